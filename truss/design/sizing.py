"""From given bars to the lightest sections that pass."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solvers.threads import one_blas_thread
from truss.building.rules import find_sizing_groups
from truss.building.sizing.sizes import choose_sections
from truss.design.analysing import judge, require_verdict
from truss.design.given import GivenTruss, given_truss, require_rigid
from truss.design.model import Design, assess
from truss.design.obstacles import obstacle_text
from truss.layout.monitor import Monitor, Progress, deadline_after
from truss.mechanics.limit_states.frequency import Frequency, frequency_refusals
from truss.mechanics.magnitudes import query_materials
from truss.mechanics.model import StructuralModel, build_model
from truss.problem.errors import InfeasibleError, ProblemError, source_prefix, within
from truss.problem.model import Problem, combinations_of


def size(
    problem: Problem | Design,
    *,
    time_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Design:
    """Find the lightest or cheapest areas or sections that pass for given bars, which all stay, in their order.

    Raises InfeasibleError, which names the obstacle, if none pass.

    Args:
        problem: A problem with its own bars, or a Design.
        time_limit: Seconds after which the best sizes so far are returned.
        progress: A function that is called with a `Progress` as the work goes on.
        stop: A function that returns true to end the work, as `time_limit` does.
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
    require_limits(build_model(ground, given.bars))
    require_rigid(given)
    with within(problem.source):
        groups, most = (
            find_sizing_groups(ground, given.bars, problem.build),
            problem.build and problem.build.max_sections,
        )
        sections = choose_sections(build_model(ground, given.bars), groups, monitor.is_late, most or None)
    assessment = assess(ground, given.bars, sections)
    early = " in the time allowed" if monitor.is_late() else ""
    if assessment.refusals and assessment[Frequency].fails:  # areas that grew in vain are no slip of the user's
        raise InfeasibleError(
            f"{source_prefix(problem.source)}No sections pass{early}: {assessment[Frequency].obstacle()}."
        )
    if assessment.refusals and not all(section.inertia for section in sections):
        _require_choice(given)
    require_verdict(assessment)
    surplus = problem.build and len(set(sections)) > (problem.build.max_sections or np.inf)
    if not assessment.passes or surplus:
        cause = "no choice within max_sections was found" if assessment.passes else obstacle_text(assessment)
        raise InfeasibleError(f"{source_prefix(problem.source)}No sections pass{early}: {cause}.")
    return judge(replace(given, sections=sections), monitor, command="size")


def _require_choice(given: GivenTruss) -> None:
    """Say what sizing lacks, if the truss could be checked with the sections that it came with."""
    if given.sections and not assess(given.ground, given.bars, given.sections).refusals:
        raise ProblemError(
            f"{source_prefix(given.ground.problem.source)}sizing chooses the sections anew, so it needs some to choose "
            "from. Under [section] or in each group, give a shape, or a catalogue such as "
            '"CHS" or ["rod 12", "rod 16"].'
        )


def require_limits(model: StructuralModel, has_members: bool = True) -> None:
    """Refuse a problem with no limits, whose lightest truss is no truss, or with a material that cannot exist."""
    problem, members = model.problem, model.members
    stiffness = any(combination.deflection for combination in combinations_of(problem))
    has_shape = bool(problem.section and problem.section.shape and model.has_modulus)
    strength = np.isfinite(members.tension_limits).all() and (
        np.isfinite(members.compression_limits).all() or has_shape
    )
    with within(problem.source):
        for query in query_materials(model):
            if query.is_impossible:
                raise ProblemError(f"{query.text}.")
        for reason in frequency_refusals(model, has_members):
            raise ProblemError(f"{reason}.")
        if stiffness and not model.has_modulus:
            raise ProblemError('[material]: a limit on deflection needs the "modulus".')
        if not (stiffness or strength or problem.goal.frequency):
            raise ProblemError(
                '[material]: sizing needs limits. Give "tension" and "compression", or a deflection limit.'
            )
