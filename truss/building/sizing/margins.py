"""Meeting a limit state that gives sizing no constraints, as second order does not: size, check, tighten, repeat."""

from collections.abc import Callable, Sequence

import numpy as np

from truss.building.objective import objective_of
from truss.building.sizing.constraints import Constraints
from truss.mechanics.codes import FIRST_ORDER_FACTOR
from truss.mechanics.limit_states.assessment import Assessment
from truss.mechanics.limit_states.base import Margins
from truss.problem.cross_sections import CrossSection

Sections = Sequence[CrossSection]
MOST_ROUNDS, FREE_ROUNDS = 10, 2  # margins follow the last design in the free rounds, and after them only grow
EXCESS = 1.03  # on the margins, since thicker members draw a little more force
CHEAP = 1.03  # times the first design: margins that cost no more leave nothing for a stiffer truss to gain


def meet_by_margins(constraints: Constraints, first: Sections, optimise: Callable[[Sections], Sections]) -> Sections:
    """Return the lightest sections found that pass every limit state, or else the last that were tried.

    There are two ways: stronger members on a soft truss, and a truss so stiff that first-order forces suffice.
    """
    start, none = Assessment(constraints.model.with_sections(first)), constraints.margins
    if not _needs_margins(start, none):
        return first
    found = _tighten_until_met(constraints, start, optimise)
    is_dear = objective_of(found.model) > CHEAP * objective_of(start.model)
    if not found.within_limits or (is_dear and found.analysis.buckling_factor > FIRST_ORDER_FACTOR / 2):
        constraints.set_margins(none._replace(buckling_factor=EXCESS * FIRST_ORDER_FACTOR))
        stiff = _tighten_until_met(constraints, Assessment(start.model.with_sections(optimise(first))), optimise)
        found = min(found, stiff, key=_rank)
    return found.model.sections


def _needs_margins(assessment: Assessment, margins: Margins) -> bool:
    """Tell whether the truss fails, and only in limit states that margins can mend."""
    failing = [state for state in assessment.limit_states if state.fails]
    return bool(failing) and all(state.tighten(margins) is not margins for state in failing)


def _rank(assessment: Assessment) -> tuple[float, float]:
    worst = 0.0 if assessment.within_limits else max(assessment.utilisations.values())
    return worst, objective_of(assessment.model)


def _tighten_until_met(
    constraints: Constraints, latest: Assessment, optimise: Callable[[Sections], Sections]
) -> Assessment:
    best = latest
    for number in range(MOST_ROUNDS):
        before = margins = constraints.margins
        if not (_needs_margins(latest, margins) or (latest.within_limits and 0 < number < FREE_ROUNDS)):
            break
        for state in latest.limit_states:
            margins = state.tighten(margins)
        forces, factor = EXCESS * np.array(margins[:2]), margins.buckling_factor
        if number >= FREE_ROUNDS and factor == before.buckling_factor:
            forces = EXCESS * np.maximum(forces, before[:2])
        if number >= MOST_ROUNDS // 2:  # stronger members alone are not doing it
            factor = max(factor, min(1.2 * latest.analysis.buckling_factor, EXCESS * FIRST_ORDER_FACTOR))
        constraints.set_margins(Margins(forces[0], forces[1], factor, EXCESS * margins.deflection, margins.reserve))
        latest = Assessment(latest.model.with_sections(optimise(latest.model.sections)))
        best = min(best, latest, key=_rank)
    return best
