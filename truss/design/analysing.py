"""From a given truss to a verdict."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from solvers.threads import one_blas_thread
from truss.design.assembling import assemble_verdict
from truss.design.given import GivenTruss, given_truss, require_rigid
from truss.design.model import Design
from truss.layout.bounding import lower_bound
from truss.layout.monitor import Monitor, Progress, deadline_after
from truss.mechanics.limit_states.assessment import Assessment
from truss.mechanics.model import build_model
from truss.mechanics.statics import Layout
from truss.problem.errors import ProblemError, within
from truss.problem.model import Problem


def analyse(
    problem: Problem | Design,
    *,
    time_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Design:
    """Analyse a truss with given areas or sections, and return a Design whose status is "passes" or "fails".

    The result's `lower_bound` is the least volume of any truss for the same loads within its outline. Raises
    InfeasibleError, with the `motion`, if the truss is a mechanism.

    Args:
        problem: A problem with its own bars and their areas or sections, or a Design.
        time_limit: Seconds after which the search for that lower bound ends. The analysis itself is always completed.
        progress: A function that is called with a `Progress` as the work goes on.
        stop: A function that returns true to end the work, as `time_limit` does.
    """
    return analyse_given(given_truss(problem, "analyse"), time_limit, progress, stop)


@one_blas_thread()
def analyse_given(
    given: GivenTruss,
    time_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Design:
    monitor = Monitor(given.ground, deadline_after(time_limit), progress, stop)
    if given.sections is None:
        with within(given.ground.problem.source):
            raise ProblemError(
                '[domain]: give each bar its size, as "areas" or "sections" or a column of its table. '
                "truss size finds them."
            )
    require_rigid(given)
    return judge(given, monitor, command="analyse")


def judge(given: GivenTruss, monitor: Monitor, **run: Any) -> Design:
    """Assess a rigid truss whose bars have their sections, and find the lower bound to set it against."""
    assert given.sections is not None
    assessment = Assessment(build_model(given.ground, given.bars).with_sections(given.sections), given.kinematics)
    require_verdict(assessment)
    run["cut_short"] = run.get("cut_short") or monitor.halted
    bound = lower_bound(given.ground, Layout(given.bars, assessment.model.areas, np.empty(0)), monitor)
    design = assemble_verdict(
        given.ground, assessment, bound if bound and bound.volume > 0 else None, seconds=0.0, **run
    )
    object.__setattr__(design, "seconds", time.perf_counter() - monitor.started)
    return design


def require_verdict(assessment: Assessment) -> None:
    """Refuse a truss that can be said neither to pass nor to fail."""
    for reason in assessment.refusals[:1]:
        with within(assessment.model.problem.source):
            raise ProblemError(f"{reason}.")
