"""From a given truss to a verdict."""

import time
from collections.abc import Callable
from typing import Any

from solvers.threads import one_blas_thread
from truss.design.assembling import judged
from truss.design.given import Given, given_truss, require_rigid
from truss.design.model import Design, analysis_on, member_names
from truss.ground.warnings import unit_hint
from truss.layout.bounding import lower_bound
from truss.layout.monitor import Monitor, Progress, deadline_after
from truss.mechanics import codes
from truss.problem.errors import ProblemError, quoted, within
from truss.problem.model import Problem


def analyse(
    problem: Problem | Design,
    *,
    time_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Design:
    """What a truss with given areas or sections does: a Design whose status is "passes" or "fails".

    Its `lower_bound` is the least volume of any truss for the same loads within its outline. `time_limit` and `stop`
    cut only the search for that bound short. Raises InfeasibleError, with the `motion`, if the truss is a mechanism.
    """
    return analysed(given_truss(problem, "analyse"), time_limit, progress, stop)


@one_blas_thread()
def analysed(
    given: Given,
    time_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Design:
    monitor = Monitor(given.ground, deadline_after(time_limit), progress, stop)
    if given.profiles is None:
        with within(given.ground.problem.source):
            raise ProblemError(
                '[domain]: give each bar its size, as "areas" or "sections" or a column of its table. '
                "truss size finds them."
            )
    require_rigid(given)
    return verdict_on(given, monitor, command="analyse")


def verdict_on(given: Given, monitor: Monitor, **run: Any) -> Design:
    """For a rigid truss whose bars have their sections."""
    assert given.profiles is not None
    analysis, problem = analysis_on(given.ground, given.bars, given.profiles, judged=True), given.ground.problem
    if slender := analysis.slender_struts():
        profile, name = given.profiles[slender[0]], member_names(judged(analysis, None, seconds=0.0))[slender[0]]
        limit = codes.width_to_thickness_limits(problem)[profile.diameter is None]
        ratio, called = (profile.diameter or profile.width or 0) / (profile.wall or 1), f", {quoted(profile.name)},"
        with within(problem.source):
            raise ProblemError(
                f"the section of member {quoted(name)}{called * bool(profile.name)} is slender: its outer size is "
                f"{ratio:.3g} times its wall, and the rule of {codes.code_of(problem.section)} for struts ends at "
                f"{limit:.3g}. Use a thicker wall." + (f" Note that {hint}." if (hint := unit_hint(problem)) else "")
            )
    run["cut_short"] = monitor.halted
    bound = lower_bound(given.ground, analysis.truss.layout, monitor)
    design = judged(analysis, bound if bound and bound.volume > 0 else None, seconds=0.0, **run)
    object.__setattr__(design, "seconds", time.perf_counter() - monitor.started)
    return design
