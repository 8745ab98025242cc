"""From a problem to a checked design."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from solvers.threads import one_blas_thread
from truss.building.placed_truss import PlacedTruss
from truss.building.steps import Change, Steps, adapt, change_to
from truss.building.unrounding import unround
from truss.design.assembling import assemble_optimum
from truss.design.checks import check
from truss.design.model import Design, ground_of, local_layout
from truss.ground.structure import GroundStructure
from truss.layout.formulations import ground_for
from truss.layout.governing import governing_layout, make_safe
from truss.layout.monitor import Monitor, Progress, deadline_after
from truss.layout.solver_choice import choose_solver
from truss.problem import values
from truss.problem.errors import ProblemError, TrussError, within
from truss.problem.loads import is_imposed
from truss.problem.model import Note, Problem, has_own_materials, is_varying, with_notes
from truss.reading.design_formats import validate_members


@one_blas_thread()
def optimize(
    problem: Problem,
    solver: str = "auto",
    tol: float = 1e-4,
    *,
    finish: bool = True,
    members: int | None = None,
    simplify: float | None = None,
    refine: bool = False,
    buckling: bool = False,
    brace: bool = False,
    buildable: bool = False,
    effort: float = 1.0,
    time_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Design:
    """Find the best truss for a problem, proven to within a relative gap of `tol`.

    Then, on request and in this order: `simplify` looks for the fewest members within that loss in percent, `refine`
    moves the joints, `buckling` sizes and arranges the struts so that none buckles, and `brace` makes it stable.
    In place of the first two, `members` searches for the best truss with at most that many, with free joints.

    `buildable` searches instead for joints, members and sections that pass an elastic analysis under the problem's
    `build` rules. Its status is "passes", and `effort` multiplies the trials of either search.

    `finish=False` keeps a first-order method's own iterate. `progress` is told the bounds as they improve.
    After `time_limit` seconds, or once `stop()` is true, the best design so far comes back with its true gap
    and the status "stopped". Raises ProblemError for bad input, and InfeasibleError if no truss can carry the loads.
    """
    started = time.perf_counter()
    if not isinstance(problem, Problem):
        raise ProblemError(
            f"optimize needs a truss.Problem, not {type(problem).__name__}. truss.read gives one from a file."
        )
    with within("tol"):
        tol = values.positive(tol)
    watch = partial(Monitor, deadline=deadline_after(time_limit), progress=progress, stop=stop)
    with within("--members"):
        members = None if members is None else validate_members(members)
    with within("--effort"):
        steps = Steps(simplify, refine, buckling, brace, values.positive(effort), members)
    if buildable:
        return _search(problem, solver, finish, steps, watch)
    steps.require_possible(problem, finish)
    with within(problem.source):
        problem = _by_volume_for_cost(_with_one_material(problem))
        _require_plain(problem)
    ground = ground_for(problem)
    with within(problem.source):
        ground.loading.require_loads()
    design = _solve(watch(ground), solver, tol, finish, steps)
    if finish and not steps and design.status == "optimal":
        design = _without_hairlines(design, lambda moved: _solve(watch(moved), solver, tol, finish, steps))
    if faults := check(design):
        raise TrussError(f"The design failed its own check, which is a bug in truss. {faults[0]}")
    return replace(design, seconds=time.perf_counter() - started)


def _without_hairlines(design: Design, solve: Callable[[GroundStructure], Design]) -> Design:
    """Solve again on unrounded nodes, and keep that design if it is the same problem's, with fewer members."""
    if design.problem.domain.nodes is None:
        return design
    ground = ground_of(design)
    if (problem := unround(PlacedTruss(ground, local_layout(design)))) is None:
        return design
    try:
        moved = ground_for(problem)
    except ProblemError:  # a place no longer finds its node
        return design
    if not (np.allclose(moved.free, ground.free) and np.allclose(moved.loads, ground.loads, rtol=1e-2, atol=0)):
        return design
    again = solve(moved)
    return again if again.status == "optimal" and len(again.members) < len(design.members) else design


def _with_one_material(problem: Problem) -> Problem:
    """Leave out the materials of single bars, which a table may bring unasked, as it does their sizes."""
    if not (problem.domain.moduli or problem.domain.materials):
        return problem
    note = Note("Caution", "this optimum is all of [material], without the bars' own; see truss analyse and truss size")
    plain = replace(problem, domain=replace(problem.domain, moduli=None, materials=None))
    return with_notes(plain, [*problem.notes, note])


def _by_volume_for_cost(problem: Problem) -> Problem:
    """Stand the least volume in for the least cost, which has no proven optimum."""
    if problem.goal.objective != "cost":
        return problem
    note = Note("Caution", "this is the optimum by volume; --buildable or truss size finds the least cost")
    return with_notes(replace(problem, goal=replace(problem.goal, objective="volume")), [*problem.notes, note])


def _require_plain(problem: Problem) -> None:
    """Refuse what the proven optimum, which has one material and only forces, would have to ignore."""
    beyond = {
        "a settlement or a temperature": any(map(is_imposed, problem.loads)),
        "a group's own material": has_own_materials(problem),
        "a group of tension-only members": any(group.compression == 0 for group in problem.groups),
    }
    for what in (what for what, is_given in beyond.items() if is_given):
        raise ProblemError(f"the proven optimum cannot take {what}. Use truss analyse, truss size or --buildable.")


def _search(problem: Problem, solver: str, finish: bool, steps: Steps, watch: Callable[..., Monitor]) -> Design:
    if steps or not finish or solver != "auto":
        raise ProblemError(
            "--buildable chooses the joints, struts and bracing by its own search, so drop --members, --simplify, "
            "--refine, --buckling, --brace, --solver and --no-finish."
        )
    from truss.design.buildable import buildable_design, buildable_ground

    ground = buildable_ground(problem)
    return buildable_design(ground, steps.effort, watch(ground))


def _solve(monitor: Monitor, solver: str, tol: float, finish: bool, steps: Steps) -> Design:
    """Find the optimum on the monitor's ground structure, adapt it as asked, and make it safe under every pattern."""
    varies = is_varying(monitor.ground.problem)
    solver = monitor.stage = choose_solver(monitor.ground, solver, finish, tol)
    ground, layout, iterations = governing_layout(monitor.ground, solver, tol, finish, monitor)
    final, changes = PlacedTruss(ground, layout), list[Change]()
    if steps and not monitor.halted:
        if steps.buckling:  # elastic sizing needs bars that carry every state
            ground, layout = make_safe(ground, layout)
        final, changes = adapt(ground, layout, steps, monitor)
    final = PlacedTruss(*make_safe(final.ground, final.layout, keep_areas=bool(steps)))
    if changes and varies:
        changes.append(change_to(final, "patterns"))

    assert monitor.certificate is not None
    return assemble_optimum(
        ground.with_patterns(final.ground.patterns),
        final.ground,
        final.layout,
        monitor.certificate,
        monitor.halted and (bool(steps) or varies),
        tol=tol,
        solver=solver,
        iterations=iterations,
        history=tuple(monitor.history),
        changes=tuple(changes),
        steps=steps.as_keywords(),
    )
