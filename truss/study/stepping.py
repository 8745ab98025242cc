"""A run of IncDec on a small problem, as a page on which the reader takes one step at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import solvers
from gallery import pages
from gallery.pages import Markup, tag
from gallery.teaching.stepper import stepper
from solvers.result import Step
from truss.ground.structure import GroundStructure
from truss.layout.first_order import thesis_form
from truss.layout.formulations import formulation_of, ground_for
from truss.layout.solver_choice import obstacle
from truss.output.scenes import problem_scenes
from truss.problem.classics import variants_of
from truss.problem.errors import InfeasibleError, ProblemError, counted, point_text, printable
from truss.problem.model import Problem
from truss.problem.units import amount

MOST_BARS, MOST_STEPS = 400, 2000  # the page holds every bar's weight at every step
DOES = {"increase": "gets more weight", "decrease": "gives up weight", "drop": "gives up all its weight"}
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


def weights_after(w: np.ndarray, step: Step) -> np.ndarray:
    chosen = np.eye(1, len(w), step.index)[0]
    return chosen if np.isinf(step.kappa) else (w + step.kappa * chosen) / (1 + step.kappa)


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


def _iterates(A: np.ndarray, d: np.ndarray, steps: list[Step]) -> Iterator[tuple[np.ndarray, float, np.ndarray]]:
    """Yields the weights, psi and each a_i . y, before each step and after the last."""
    w = np.full(A.shape[1], 1 / A.shape[1])
    for step in [*steps, None]:
        y = np.linalg.lstsq((A * w) @ A.T, d, rcond=1e-13)[0]  # U is singular if the bars leave a mechanism
        yield w, float(np.sqrt(np.vdot(d, y))), A.T @ y
        w = weights_after(w, step) if step else w


def _reason(step: Step, least: float, most: float) -> str:
    is_forced = step.kappa > 0 and 1 - least > most - 1
    kept = ", as losing the least strained would leave a mechanism" if is_forced else ""
    return (
        f"Strains run from {least:.0%} to {most:.0%} of their mean. "
        f"The {'most' if step.kappa > 0 else 'least'} strained bar {DOES[step.kind]}{kept}."
    )


def _ending(result: solvers.Result, delta: float) -> str:
    if result.status == "optimal":
        return f"The bounds are within {100 * delta:g}% of each other, so it ends."
    if result.breakdown:
        return f"IncDec cannot go on: {result.breakdown}. truss design guards against this."
    return f"The page stops here, at its limit of {MOST_STEPS:,} steps. A larger --delta ends sooner."


def stepped_run(problem: Problem, delta: float = 0.1) -> SteppedRun:
    """Runs IncDec as the thesis lists it, until the bounds on psi are within the fraction `delta`."""
    ground = _small_ground(problem)
    bars, columns, d = thesis_form(ground)
    A, ends, unit = columns.toarray(), ground.coordinates[bars], ground.force * ground.space.scale
    try:
        result = solvers.incdec(A, d, delta, as_listed=True, trace=True, max_steps=MOST_STEPS)
    except solvers.OutsideSpanError:
        raise InfeasibleError("no truss of these bars can carry the loads. Add a support, or more bars.") from None
    steps, formulation, states, lower = list(result.trace), formulation_of(ground), [], 0.0
    for number, (w, psi, betas) in enumerate(_iterates(A, d, steps)):
        strains, step = np.linalg.norm(betas, axis=1) / psi, steps[number] if number < len(steps) else None
        lower = max(lower, psi / strains.max(), 0 if step else result.lower)
        choice = ["none", _ending(result, delta), ""]
        if step:
            kappa = "∞, so that this bar alone is left" if np.isinf(step.kappa) else f"{step.kappa:.4g}"
            bar = " to ".join(map(point_text, ends[step.index]))
            choice = [bar, _reason(step, strains[w > 0].min(), strains.max()), kappa]
        value, bound = (
            amount(formulation.objective(each), problem.units, formulation.kind, 5) for each in (psi, lower)
        )
        facts = [f"{number} of {len(steps)}", *choice, f"{unit * psi:.5g}", f"{unit * lower:.5g}"]
        facts.append(f"{value}; the least possible is {bound} or more")
        signs = np.where(strains > 1e-9, np.sign(betas[:, 0]), 0).astype(int).tolist()
        states.append({"weights": w.round(5).tolist(), "signs": signs, "chosen": step and step.index, "facts": facts})
    name = problem.goal.objective
    names = "Step", "Bar chosen", "Why", "κ", "Upper bound, ψ", "Lower bound", name.capitalize()
    outcome = (
        f"IncDec takes {counted(len(steps), 'step')} on {counted(len(bars), 'candidate bar')}. "
        f"{_ending(result, delta)} The least {name} is between {bound} and {value}."
    )
    return SteppedRun(stepper(ends, problem_scenes(ground), names, states), outcome)


def steps_page(problem: Problem, run: SteppedRun) -> str:
    """Writes the page, which needs no server and no other file."""
    title = f"{printable(problem.title)}: IncDec, step by step" if problem.title else "IncDec, step by step"
    return pages.page(title, tag("p", HOW_IT_WORKS), run.markup, tag("p", HOW_TO_READ), tag("p", run.outcome))
