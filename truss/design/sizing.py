"""From given bars to the lightest sections that pass."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solvers.threads import one_blas_thread
from truss.building.rules import find_sizing_groups
from truss.building.sizing.sizes import choose_sections
from truss.design.analysing import judge
from truss.design.given import GivenTruss, given_truss, require_rigid
from truss.design.model import Design, assess
from truss.design.obstacles import obstacle_text
from truss.layout.monitor import Monitor, Progress, deadline_after
from truss.mechanics.model import build_model
from truss.mechanics.sections import can_buckle
from truss.problem.errors import InfeasibleError, ProblemError, source_prefix, within
from truss.problem.model import Problem, combinations_of


def size(
    problem: Problem | Design,
    *,
    time_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Design:
    """Find the lightest areas or sections that pass for given bars, which all stay, in their order.

    After `time_limit` seconds, or once `stop()` is true, the lightest so far comes back. Raises InfeasibleError, which
    names the obstacle, if none pass.
    """
    return size_given(given_truss(problem, "size"), time_limit, progress, stop)


@one_blas_thread()
def size_given(
    given: GivenTruss,
    time_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Design:
    ground, problem = given.ground, given.ground.problem
    monitor = Monitor(ground, deadline_after(time_limit), progress, stop)
    require_limits(problem)
    require_rigid(given)
    with within(problem.source):
        groups, most = (
            find_sizing_groups(ground, given.bars, problem.build),
            problem.build and problem.build.max_sections,
        )
        sections = choose_sections(build_model(ground, given.bars), groups, monitor.is_late, most or None)
    assessment = assess(ground, given.bars, sections)
    surplus = problem.build and len(set(sections)) > (problem.build.max_sections or np.inf)
    if not assessment.passes or surplus:
        cause = "no choice within max_sections was found" if assessment.passes else obstacle_text(assessment)
        early = " in the time allowed" if monitor.is_late() else ""
        raise InfeasibleError(f"{source_prefix(problem.source)}No sections pass{early}: {cause}.")
    return judge(replace(given, sections=sections), monitor, command="size")


def require_limits(problem: Problem) -> None:
    """Refuse a problem with no limits, whose lightest truss is no truss."""
    material = problem.material
    stiffness = any(combination.deflection for combination in combinations_of(problem))
    with within(problem.source):
        if stiffness and material.modulus is None:
            raise ProblemError('[material]: a limit on deflection needs the "modulus".')
        if not (stiffness or (material.tension and (material.compression or can_buckle(problem)))):
            raise ProblemError(
                '[material]: sizing needs limits. Give "tension" and "compression", or a deflection limit.'
            )
