"""From bars to their sections, by whichever method the problem's catalogues call for."""

from collections.abc import Sequence

import numpy as np

from truss.building.sizing import continuous, discrete
from truss.building.sizing.demands import Demands, Rows
from truss.ground.structure import GroundStructure
from truss.layout.solution import Stop
from truss.mechanics import sections
from truss.mechanics.sections import StressLimits
from truss.problem.catalogues import CrossSection, profiles_of
from truss.problem.errors import ProblemError
from truss.problem.model import Problem

LADDER_STEP = 1.03  # between the areas that stand in for a free one, beside catalogues or under max_sections


def lightest_sections(
    ground: GroundStructure,
    bars: np.ndarray,
    classes: np.ndarray,
    limits: StressLimits,
    stop: Stop,
    most_sections: int | None = None,
    start: Sequence[CrossSection] | None = None,
) -> list[CrossSection]:
    """For a rigid truss; if none pass, those that come nearest. With a `start` it only polishes that."""
    rows = Rows(ground, bars, limits)
    while True:
        profiles = _sized(rows, classes, stop, most_sections, start)
        areas, inertias = sections.properties(profiles)
        can_buckle = np.isfinite(rows.rules.resistances(areas, inertias).euler).any()
        # The sway of the whole truss is dear to compute and rarely governs, so it joins only once it fails.
        if rows.sway or not can_buckle or min(factor for factor, _ in Demands(rows, areas).buckling) >= 1:
            return profiles
        rows.sway = True


def _sized(
    rows: Rows, classes: np.ndarray, stop: Stop, most_sections: int | None, start: Sequence[CrossSection] | None
) -> list[CrossSection]:
    problem, options = rows.ground.problem, _catalogues(rows.ground.problem, rows.bars, classes)
    most_sections = most_sections if most_sections and most_sections <= classes.max() else None
    if not all(options):
        first = None if start is None else sections.properties(start)[0]
        sizer = continuous.Continuous(rows, classes, stop)
        areas = sizer.lightest(first, continuous.STARTS if start is None else 1)
        if not any(options) and not most_sections:
            return [sections.shaped(problem.section, area) for area in areas.tolist()]
        ladder = area_ladder(problem, areas.min(), 3 * areas.max(), LADDER_STEP)
        options = [listed or ladder for listed in options]
    picks = None
    if start is not None and all(profile in options[k] for profile, k in zip(start, classes)):
        picks = np.array(
            [options[k].index(start[bar]) for k, bar in enumerate(np.unique(classes, return_index=True)[1])]
        )
    sizer_of_lists = discrete.Discrete(rows, classes, options, most_sections, stop)
    return sizer_of_lists.lightest(picks, discrete.CHAINS if start is None else 2)


def area_ladder(problem: Problem, least: float, most: float, step: float) -> tuple[CrossSection, ...]:
    """Sections of the problem's shape, each a `step` larger than the last, over at most four decades."""
    least = max(least, most / 1e4, (problem.section and problem.section.min_area) or 0)
    areas = least * step ** np.arange(max(np.log(most / least) / np.log(step), 1) + 1)
    return tuple(sections.shaped(problem.section, area) for area in areas.tolist())


def _catalogues(problem: Problem, bars: np.ndarray, classes: np.ndarray) -> list[tuple[CrossSection, ...]]:
    """For each class; empty where its area is free."""
    found: dict[int, tuple[CrossSection, ...]] = {}
    for number, group in zip(classes.tolist(), sections.groups_of(problem, bars)):
        catalogue = sections.catalogue_for(problem, group)
        listed = () if catalogue is None else profiles_of(catalogue, problem.units)
        if found.setdefault(number, listed) is not listed:
            raise ProblemError(
                "[build]: a chord or the mirror ties together bars whose groups have different catalogues."
            )
    return [found[number] for number in range(len(found))]
