"""From what the search found to trusses that are shown to pass: the best, and a few that really differ from it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from truss.building.objective import objective_of
from truss.building.rules import breaches, find_sizing_groups
from truss.building.search.chain import SOFTNESS
from truss.building.search.multistart import Candidate, MultistartSearch
from truss.building.search.search_problem import TrussGeometry
from truss.building.sizing.sizes import choose_sections
from truss.ground.structure import GroundStructure
from truss.mechanics.limit_states.assessment import Assessment
from truss.mechanics.model import StructuralModel, build_model
from truss.problem.cross_sections import CrossSection

MOST_ALTERNATIVES, MOST_TRIED, MOST_SOFT = 3, 12, 3
HEAVIEST = 1.3  # times the best: a heavier truss is no alternative
ALIKE_WITHIN = 0.25  # of a member's length: another whose ends are this near is the same member
FAR_FEWER = 0.9
MOST_SHARED = 0.6  # of the members of two trusses that count as different


@dataclass(frozen=True, eq=False)
class CheckedTruss:
    """Holds a truss with its full analysis, and the [build] rules that it breaks."""

    ground: GroundStructure
    assessment: Assessment
    breaches: list[str]

    @property
    def model(self) -> StructuralModel:
        return self.assessment.model

    @property
    def passes(self) -> bool:
        return self.assessment.passes and not self.breaches

    @property
    def volume(self) -> float:
        return objective_of(self.model)


def check_candidate(search: MultistartSearch, candidate: Candidate) -> CheckedTruss:
    """Analyse a candidate in full, with its sections polished by exact sizing where that passes and is lighter."""
    problem, found = search.problem, search.problem.geometry_of(candidate.truss)
    assert found.sections is not None
    ground, bars = problem.place_on_ground(found)
    model = build_model(ground, bars, limits=problem.limits)

    def with_sections(sections: Sequence[CrossSection]) -> CheckedTruss:
        broken = list(breaches(ground, bars, sections, problem.rules))
        return CheckedTruss(ground, Assessment(model.with_sections(sections)), broken)

    own = with_sections([problem.sections[section] for section in found.sections])
    if own.assessment.analysis.truss.kinematics.mechanism_count:
        return own
    groups = find_sizing_groups(ground, bars, problem.rules, list(candidate.operations[1:]))
    most = problem.rules.max_sections
    if most and not own.model.sections[0].name and not ground.problem.groups:  # free areas: those alike stay so
        groups = np.unique(found.sections, return_inverse=True)[1]
    polished = with_sections(choose_sections(own.model, groups, lambda: False, most))
    # The search knows only the problem's catalogue, so a group's own is for the polish to bring in.
    options = [polished] if any(group.catalogue for group in ground.problem.groups) else [own, polished]
    return min(options, key=lambda each: (not each.passes, each.volume if each.passes else 0.0))


def check_candidates(search: MultistartSearch, candidates: list[Candidate]) -> Iterator[tuple[Candidate, CheckedTruss]]:
    """Yield those of the first few candidates that pass the full analysis.

    A truss whose only fault in the search was a low buckling factor may yet pass on its deformed shape.
    """
    only_soft = [each for each in candidates if each.violation in (SOFTNESS, 2 * SOFTNESS, 3 * SOFTNESS)]
    for candidate in [each for each in candidates if not each.violation][:MOST_TRIED] + only_soft[:MOST_SOFT]:
        if (truss := check_candidate(search, candidate)).passes:
            yield candidate, truss


def choose_alternatives(search: MultistartSearch, best: Candidate) -> list[CheckedTruss]:
    """Choose a more symmetric truss, one with far fewer members, and then the lightest that are unlike those."""
    options = [
        each
        for each in search.results
        if not each.violation and not each.name and each.volume <= HEAVIEST * best.volume
    ]
    most_symmetric = max(options, key=lambda each: len(each.operations), default=best)
    fewest = min(options, key=lambda each: (each.members, each.rank), default=best)
    notable = [most_symmetric] if len(most_symmetric.operations) > len(best.operations) else []
    if fewest.members < FAR_FEWER * best.members and fewest not in notable:
        notable.append(fewest)
    chosen, shapes = list[CheckedTruss](), [search.problem.geometry_of(best.truss)]
    for number, candidate in enumerate(notable + options):
        shape = search.problem.geometry_of(candidate.truss)
        differs = number < len(notable) or all(_shared_fraction(shape, other) <= MOST_SHARED for other in shapes)
        if len(chosen) < MOST_ALTERNATIVES and differs:
            shapes.append(shape)
            chosen += [truss for _, truss in check_candidates(search, [candidate])]
    return sorted(chosen, key=lambda each: each.volume)


def _shared_fraction(one: TrussGeometry, other: TrussGeometry) -> float:
    ends, others = one.points[one.bars], other.points[other.bars]
    both_ways = np.vstack([others, others[:, ::-1]]).reshape(2 * len(others), -1)
    distances = KDTree(both_ways).query(ends.reshape(len(ends), -1))[0]
    same = distances < ALIKE_WITHIN * np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    return same.sum() / max(len(ends), len(others))


def tradeoff(search: MultistartSearch, checked: list[CheckedTruss]) -> tuple[tuple[int, float], ...]:
    """Return the least volume found for each count of members, where no truss with fewer is as light."""
    unit = search.problem.ground.area_unit * search.problem.ground.space.scale
    points = [(each.members, each.volume * unit) for each in search.passing]
    front: list[tuple[int, float]] = []
    for members, volume in sorted([*points, *((len(each.model.bars), each.volume) for each in checked)]):
        if not front or (members > front[-1][0] and volume < front[-1][1]):
            front.append((members, volume))
    return tuple(front)
