"""From what the search found to trusses that are shown to pass: the best, and a few that really differ from it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from scipy.spatial import KDTree

from truss.building.fabrication.checks import is_made
from truss.building.objective import objective_of
from truss.building.rules import breaches, find_sizing_groups
from truss.building.search.chain import SOFTNESS
from truss.building.search.multistart import Candidate, MultistartSearch
from truss.building.search.search_problem import TrussGeometry
from truss.building.sizing.sizes import choose_sections
from truss.ground.structure import GroundStructure
from truss.mechanics.limit_states.assessment import Assessment
from truss.mechanics.limit_states.welded_joints import WeldedJoints
from truss.mechanics.model import StructuralModel, build_model
from truss.problem.cross_sections import CrossSection

MOST_ALTERNATIVES, MOST_TRIED, MOST_SOFT = 3, 12, 3
MOST_MENDED, MENDED = 3, 1.01  # so many are tried, while the full check makes each so much heavier
ONLY_SOFT = SOFTNESS, 2 * SOFTNESS, 3 * SOFTNESS  # the violations of a truss that only has a low buckling factor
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
        """Whether it passes, keeps the rules, and leaves no joint but its bearings to a design of its own."""
        return self.assessment.passes and not self.breaches and not self.assessment[WeldedJoints].uncovered

    @property
    def value(self) -> float:
        return objective_of(self.model)


def check_candidate(search: MultistartSearch, candidate: Candidate, polishes: bool = True) -> CheckedTruss:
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
    has_own_catalogues = any(group.catalogue for group in ground.problem.groups)
    # Sections from a catalogue gain little by it, and those of a priced or welded truss would take long.
    is_final = search.is_hurried or (bool(own.model.sections[0].name) and (is_made(ground.problem) or not polishes))
    if is_final and (own.passes or candidate.violation not in (0, *ONLY_SOFT)) and not has_own_catalogues:
        return own
    groups = find_sizing_groups(ground, bars, problem.rules, list(candidate.operations[1:]))
    most = problem.rules.max_sections
    if most and not own.model.sections[0].name and not ground.problem.groups:  # free areas: those alike stay so
        groups = np.unique(found.sections, return_inverse=True)[1]
    polished = with_sections(choose_sections(own.model, groups, lambda: False, most))
    # The search knows only the problem's catalogue, so a group's own is for the polish to bring in.
    options = [polished] if has_own_catalogues else [own, polished]
    return min(options, key=lambda each: (not each.passes, each.value if each.passes else 0.0))


def check_candidates(
    search: MultistartSearch, candidates: list[Candidate], polishes: bool = True
) -> Iterator[tuple[Candidate, CheckedTruss]]:
    """Yield those of the first few candidates that pass the full analysis.

    A truss whose only fault in the search was a low buckling factor may yet pass on its deformed shape.
    """
    only_soft = [each for each in candidates if each.violation in ONLY_SOFT]
    for candidate in [each for each in candidates if not each.violation][:MOST_TRIED] + only_soft[:MOST_SOFT]:
        if (truss := check_candidate(search, candidate, polishes)).passes:
            yield candidate, truss


def choose_rival(search: MultistartSearch) -> tuple[Candidate, CheckedTruss] | None:
    """Return the best textbook truss that passes, by the objective alone."""
    return next(check_candidates(search, sorted(search.textbook, key=lambda each: each.value)), None)


def choose_best(
    search: MultistartSearch, rival: tuple[Candidate, CheckedTruss] | None
) -> tuple[Candidate, CheckedTruss] | None:
    """Return the first result that passes, or a later one if that needed heavier sections to.

    However tidy it is, it must be no worse than the rival.
    """
    results = {(each.members, f"{each.value:.9g}"): each for each in reversed(search.results)}
    better = [
        each for each in search.results if each in results.values() and (not rival or each.value <= rival[0].value)
    ]
    found = [rival] if rival else []
    for candidate, truss in islice(check_candidates(search, better), MOST_MENDED):
        found.insert(0, (candidate, truss))
        if truss.value <= MENDED * candidate.value or search.is_hurried:
            break
    return min(found, key=lambda each: each[1].value, default=None)


def choose_alternatives(search: MultistartSearch, best: Candidate, rival: Candidate | None) -> list[CheckedTruss]:
    """Choose a more symmetric truss, one with far fewer members, and then the lightest that are unlike those."""
    options = [
        each for each in search.results if not each.violation and not each.name and each.value <= HEAVIEST * best.value
    ]
    most_symmetric = max(options, key=lambda each: len(each.operations), default=best)
    fewest = min(options, key=lambda each: (each.members, each.rank), default=best)
    notable = [most_symmetric] if len(most_symmetric.operations) > len(best.operations) else []
    if fewest.members < FAR_FEWER * best.members and fewest not in notable:
        notable.append(fewest)
    chosen, shapes = (
        list[CheckedTruss](),
        [search.problem.geometry_of(each.truss) for each in filter(None, (best, rival))],
    )
    for number, candidate in enumerate(notable + options):
        shape = search.problem.geometry_of(candidate.truss)
        most_shared = 0.99 if number < len(notable) else MOST_SHARED
        differs = all(_shared_fraction(shape, other) <= most_shared for other in shapes)
        if len(chosen) < MOST_ALTERNATIVES and differs:
            shapes.append(shape)
            chosen += [truss for _, truss in check_candidates(search, [candidate], polishes=False)]
    return sorted(chosen, key=lambda each: each.value)


def _shared_fraction(one: TrussGeometry, other: TrussGeometry) -> float:
    ends, others = one.points[one.bars], other.points[other.bars]
    both_ways = np.vstack([others, others[:, ::-1]]).reshape(2 * len(others), -1)
    distances = KDTree(both_ways).query(ends.reshape(len(ends), -1))[0]
    same = distances < ALIKE_WITHIN * np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    return same.sum() / max(len(ends), len(others))


def tradeoff(search: MultistartSearch, checked: list[CheckedTruss]) -> tuple[tuple[int, float], ...]:
    """Return the least objective found for each count of members, where no truss with fewer is as light."""
    points = [(each.members, each.value) for each in search.passing]
    front: list[tuple[int, float]] = []
    for members, value in sorted([*points, *((len(each.model.bars), each.value) for each in checked)]):
        if not front or (members > front[-1][0] and value < front[-1][1]):
            front.append((members, value))
    return tuple(front)
