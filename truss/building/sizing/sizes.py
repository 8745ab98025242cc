"""From bars to their sections, by whichever method the problem's catalogues call for."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from truss.building.fabrication.sections import weldable
from truss.building.sizing import continuous, discrete
from truss.building.sizing.constraints import Constraints
from truss.building.sizing.margins import meet_by_margins
from truss.ground.restraints import states_restraints
from truss.layout.solution import Stop
from truss.mechanics.limit_states.slenderness import longest_allowed, slenderness_limit
from truss.mechanics.members import groups_of
from truss.mechanics.model import StructuralModel
from truss.mechanics.sections import section_of_area, sections_open_to, tabulate_sections
from truss.problem.cross_sections import CrossSection
from truss.problem.errors import ProblemError
from truss.problem.model import Problem, is_welded

LADDER_STEP = 1.03  # between the areas that stand in for a free one, beside catalogues or under max_sections


def choose_sections(
    model: StructuralModel, sizing_groups: np.ndarray, stop: Stop, most_sections: int | None = None
) -> Sequence[CrossSection]:
    """Return the lightest sections found that pass, or else those that come nearest, for a rigid truss.

    Bars in one of the `sizing_groups` get one section. If the model has sections already, they are only polished.
    """
    constraints = Constraints(model)

    def optimise(start: Sequence[CrossSection]) -> Sequence[CrossSection]:
        while True:
            sections = _optimise(constraints, sizing_groups, stop, most_sections, start)
            if not constraints.activate_failing(tabulate_sections(sections)):
                return sections

    return meet_by_margins(constraints, optimise(model.sections), optimise)


def _optimise(
    constraints: Constraints, groups: np.ndarray, stop: Stop, most_sections: int | None, start: Sequence[CrossSection]
) -> list[CrossSection]:
    problem, options = constraints.model.problem, _catalogues(constraints.model, groups)
    most_sections = most_sections if most_sections and most_sections <= groups.max() else None
    if not all(options):
        starts = 2 if constraints.model.members.tension_only.any() else continuous.STARTS  # each analysis is dearer
        sizer = continuous.ContinuousSizer(constraints, groups, stop)
        areas = sizer.minimise(tabulate_sections(start).areas, 1) if start else sizer.minimise(None, starts)
        if not any(options) and not most_sections and not _needs_annealing(problem):
            return [section_of_area(problem.section, area) for area in areas.tolist()]
        ladder = area_ladder(problem, areas.min(), 3 * areas.max(), LADDER_STEP)
        options = [listed or ladder for listed in options]
    options = _within_the_rules(constraints.model, groups, options)
    picks = None
    if start and all(section in options[group] for section, group in zip(start, groups)):
        firsts = np.unique(groups, return_index=True)[1]
        picks = np.array([options[group].index(start[bar]) for group, bar in enumerate(firsts)])
    chains = 2 if start else discrete.CHAINS
    return discrete.DiscreteSizer(constraints, groups, options, most_sections, stop).minimise(picks, chains)


def _needs_annealing(problem: Problem) -> bool:
    """Tell whether the problem has prices or checks that are not smooth in the areas."""
    return problem.goal.objective == "cost" or is_welded(problem) or states_restraints(problem)


def _within_the_rules(
    model: StructuralModel, groups: np.ndarray, options: list[tuple[CrossSection, ...]]
) -> list[tuple[CrossSection, ...]]:
    """Leave out of each sizing group's options those too slender or unfit to weld, unless that would leave none."""
    if not model.members.are_welded and np.isinf(slenderness_limit(model.problem)):
        return options
    longest, firsts = np.zeros(len(options)), np.unique(groups, return_index=True)[1]
    np.maximum.at(longest, groups, model.lengths * model.scales.length)
    known: dict[tuple[int, int], tuple[tuple[CrossSection, ...], np.ndarray]] = {}
    kept = []
    for listed, kind, length in zip(options, model.members.kind_of[firsts].tolist(), longest):
        if (id(listed), kind) not in known:
            fit = weldable(model, listed, kind)
            known[id(listed), kind] = fit, longest_allowed(model.problem, tabulate_sections(fit))
        fit, allowed = known[id(listed), kind]
        kept.append(tuple(compress(fit, allowed >= min(length, allowed.max()))))
    return kept


def area_ladder(problem: Problem, least: float, most: float, step: float) -> tuple[CrossSection, ...]:
    """Return sections of the problem's shape, each a `step` larger than the last, over at most four decades."""
    least = max(least, most / 1e4, (problem.section and problem.section.min_area) or 0)
    areas = least * step ** np.arange(max(np.log(most / least) / np.log(step), 1) + 1)
    return tuple(section_of_area(problem.section, area) for area in areas.tolist())


def _catalogues(model: StructuralModel, sizing_groups: np.ndarray) -> list[tuple[CrossSection, ...]]:
    """Return the sections open to each sizing group, which are none where its area is free."""
    found: dict[int, tuple[CrossSection, ...]] = {}
    for number, group in zip(sizing_groups.tolist(), groups_of(model.problem, model.bars)):
        listed = sections_open_to(model.problem, group)
        if found.setdefault(number, listed) is not listed:
            raise ProblemError(
                "[build]: a chord or the mirror ties together bars whose groups have different catalogues."
            )
    return [found[number] for number in range(len(found))]
