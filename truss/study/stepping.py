"""A run of IncDec on a small problem, as a page on which the reader takes one step at a time."""

from typing import NamedTuple

import numpy as np

import solvers
from gallery import pages
from gallery.pages import Markup, tag
from gallery.teaching.stepper import stepper
from solvers.threads import one_blas_thread
from truss.ground.structure import GroundStructure
from truss.layout.first_order import thesis_form
from truss.layout.formulations import formulation_of, ground_for
from truss.layout.solver_choice import obstacle
from truss.output.scenes import problem_scenes
from truss.problem.classics import variants_of
from truss.problem.errors import InfeasibleError, ProblemError, counted, point_text, printable
from truss.problem.model import Problem
from truss.problem.units import amount
from truss.study.stepped_incdec import Iterate, as_listed, guarded

MOST_BARS, MOST_STEPS = 400, 2000  # the page holds every bar's weight at every step
DOES = {
    "increase": "gets more weight",
    "decrease": "gives up weight",
    "drop": "gives up all its weight",
    "floor": "gives up nearly all its weight",
}
GUARDS = (
    " Plain IncDec does not finish this problem within the page's steps, so this run has two guards: "
    "each bar keeps a little weight, and every other step is an increase."
)
HOW_IT_WORKS = (
    "IncDec shares a fixed amount of material among the candidate bars. A bar's share is its weight, and all start "
    "equal. Each step analyses the truss, and then gives more weight to the most strained bar or takes weight from the "
    "least strained. At the optimum, all the bars that keep some weight are strained alike."
)
HOW_TO_READ = (
    "A bar's width shows its weight, and yellow marks the bar that the next step changes. The step adds κ to that "
    "bar's weight, and divides all weights by 1 + κ. IncDec lowers ψ, the square root of the work of the loads on a "
    "truss whose volume and modulus are 1. The least possible ψ lies between the two bounds."
)


class SteppedRun(NamedTuple):
    """The part of a page that steps through a run, and a sentence on how the run ends."""

    markup: Markup
    outcome: str


def _small_ground(problem: Problem) -> GroundStructure:
    """Returns the ground structure, if IncDec can solve it and a page can show it."""
    if problem.goal.objective == "cost":
        raise ProblemError("IncDec minimises compliance or volume, and not cost. Pass --objective volume.")
    for variant in variants_of(problem)[:1]:
        raise ProblemError(f"IncDec cannot solve a problem with {variant}. Remove it, or use truss design.")
    ground = ground_for(problem)
    if ground.candidates.count > MOST_BARS:
        raise ProblemError(
            f"this problem has {ground.candidates.count:,} candidate bars, and the page can show {MOST_BARS}. "
            "Use fewer nodes, as in --grid 5x5, or list the steps in a table with truss design --solver incdec --trace."
        )
    if reason := obstacle(ground, "incdec"):
        raise ProblemError(
            f"IncDec cannot solve this problem, as {reason}. It finds the least compliance under one load case, or "
            "under several with --combine sum, and the least volume under one case with equal stress limits and no "
            "self-weight. truss design solves this problem by another method."
        )
    return ground


def unused_parts(problem: Problem) -> list[str]:
    """Returns a caution if the problem has parts that only sizing and checking would use."""
    parts = {
        "[build]": problem.build,
        "[section]": problem.section,
        "[[group]]": problem.groups,
        "[[restraint]]": problem.restraints,
        "[[mass]]": problem.masses,
        "[cost]": problem.cost,
        "the given sizes of the bars": problem.domain.areas or problem.domain.sections,
    }
    unused = ", ".join(name for name, part in parts.items() if part)
    return [f"IncDec only shares out material, and checks nothing. The page does not use {unused}."] if unused else []


def _choice(now: Iterate, ends: np.ndarray, is_guarded: bool) -> list[str]:
    """Says which bar a step changes, why, and by how much."""
    step = now.step
    assert step is not None
    least, most = now.strains[now.w > 0].min(), now.strains.max()
    why = (
        f"Strains run from {least:.0%} to {most:.0%} of their mean. "
        f"The {'most' if step.kappa > 0 else 'least'} strained bar {DOES[step.kind]}"
    )
    if step.kappa > 0 and 1 - least > most - 1 and not is_guarded:
        why += ", as losing the least strained would leave a mechanism"
    kappa = "∞, so that this bar alone is left" if np.isinf(step.kappa) else f"{step.kappa:.4g}"
    return [" to ".join(map(point_text, ends[step.index])), f"{why}.", kappa]


def _run(A: np.ndarray, d: np.ndarray, delta: float) -> tuple[list[Iterate], bool]:
    """Returns the iterates, and whether they needed guards."""
    try:
        listed = as_listed(A, d, delta, MOST_STEPS)
    except solvers.OutsideSpanError:
        raise InfeasibleError("no truss of these bars can carry the loads. Add a support, or more bars.") from None
    return (listed, False) if listed else (guarded(A, d, delta, MOST_STEPS), True)


def stepped_run(problem: Problem, delta: float = 0.1) -> SteppedRun:
    """Runs IncDec until the bounds on psi are within the fraction `delta` of each other."""
    ground = _small_ground(problem)
    bars, A, d = thesis_form(ground)
    with one_blas_thread():
        iterates, is_guarded = _run(A.toarray(), d, delta)
    ends, unit, formulation = ground.coordinates[bars], ground.force * ground.space.scale, formulation_of(ground)
    ending, states = f"The bounds on ψ are within {100 * delta:g}% of each other, so it ends.", []
    if iterates[-1].psi > (1 + delta + 1e-9) * iterates[-1].lower:
        ending = (
            f"The page stops here, at its limit of {MOST_STEPS:,} steps. With a larger --delta the run ends sooner."
        )
    for number, now in enumerate(iterates):
        value, bound = (
            amount(formulation.objective(each), problem.units, formulation.kind, 5) for each in (now.psi, now.lower)
        )
        facts = [
            f"{number} of {len(iterates) - 1}",
            *(_choice(now, ends, is_guarded) if now.step else ["none", ending, ""]),
            f"{unit * now.psi:.5g}",
            f"{unit * now.lower:.5g}",
            f"{value}; the least possible is {bound} or more",
        ]
        drawn = {"weights": now.w.round(5).tolist(), "signs": now.signs.astype(int).tolist()}
        states.append({**drawn, "chosen": now.step and now.step.index, "facts": facts})
    name = problem.goal.objective
    names = "Step", "Bar chosen", "Why", "κ", "Upper bound, ψ", "Lower bound", name.capitalize()
    outcome = (
        f"IncDec takes {counted(len(iterates) - 1, 'step')} on {counted(ground.candidates.count, 'candidate bar')}. "
        f"{ending} The least {name} is between {bound} and {value}.{GUARDS if is_guarded else ''}"
    )
    return SteppedRun(stepper(ends, problem_scenes(ground), names, states), outcome)


def steps_page(problem: Problem, run: SteppedRun) -> str:
    """Writes the page, which needs no server and no other file."""
    title = f"{printable(problem.title)}: IncDec, step by step" if problem.title else "IncDec, step by step"
    return pages.page(title, tag("p", HOW_IT_WORKS), run.markup, tag("p", HOW_TO_READ), tag("p", run.outcome))
