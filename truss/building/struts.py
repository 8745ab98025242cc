"""Least volume with every member elastically within its resistance, buckling included.

A strut's area grows as its length times the root of its force, which is not convex. So there are two tries: optima at
other prices, thickened, which may be mechanisms; and the search among rigid trusses.
"""

import copy
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from truss.building.placed_truss import PlacedTruss, compact, embed, pairs_among, solve_at_prices
from truss.ground.bars import lengths_of
from truss.ground.candidates import OwnBars
from truss.ground.structure import GroundStructure
from truss.layout.finish import join_collinear
from truss.layout.formulations import formulation_of
from truss.layout.solution import Stop
from truss.mechanics import sections, statics
from truss.mechanics.elastic import ElasticTruss, elastic_forces
from truss.mechanics.envelopes import force_envelope
from truss.mechanics.overlaps import unstack
from truss.mechanics.statics import Layout
from truss.problem.build import Build
from truss.problem.model import is_varying

# Starts, as a divisor of the compression limit and a joint cost. The one shortens struts, the other makes them few.
STARTS = (1, 0.1), (3, 0.02), (3, 0.3), (10, 0.1), (30, 0.5)
MOST_PASSES = 200
EFFORT = 0.35  # of that of --buildable: joints that keep to the grid, under no rules, settle sooner
MOST_LOADED = 60  # joints; the search would take minutes for more
POLISHED = 4  # the search's areas are in steps, so its few best are sized exactly before one is chosen


def thickened(ground: GroundStructure, layout: Layout) -> PlacedTruss | None:
    """The same bars, on the problem's nodes, thick enough.

    Thicker bars weigh more and draw more force, so this repeats.
    """
    lengths = lengths_of(ground.points, layout.bars) * ground.space.scale
    rules = sections.MemberRules.of(ground.problem, layout.bars, lengths, formulation_of(ground).stress_limits)
    ratio, areas = sections.inertia_ratio(ground.problem.section), layout.areas * ground.area_unit
    for number in range(MOST_PASSES):
        truss = ElasticTruss(ground, replace(layout, areas=areas / ground.area_unit))
        low, high = (ground.force * each for each in force_envelope(truss))
        needed = areas
        for _ in range(40):  # a resistance grows no faster than the square of the area, so this comes up from below
            needed = needed * np.sqrt(np.maximum(rules.resistances(needed, ratio * needed**2).shares(low, high), 1))
        if (needed <= areas * (1 + 1e-9)).all():
            safe = replace(truss.layout, forces=truss.forces(truss.case_loads))
            return PlacedTruss(ground, safe) if statics.imbalance(ground, safe).max() <= statics.BALANCED / 2 else None
        if needed.max() > 1e9 * layout.areas.max() * ground.area_unit:
            break
        # The slight excess grows with the passes, to end a slow creep of force from bar to bar.
        areas = np.where(needed > areas * (1 + 1e-9), needed * (1 + 1e-6 * 1.1**number), areas)
    return None


def without_buckling(
    base: GroundStructure, start: PlacedTruss, simplified: bool, refined: bool, effort: float, stop: Stop
) -> list[PlacedTruss]:
    """The lightest of each try, if it found any."""
    optima = (embed(base, optimum) for optimum in _optima(base, start, simplified, stop))
    thick = list(filter(None, (thickened(each.ground, each.layout) for each in optima)))
    rigid = [] if stop() else _searched(base, start, simplified, refined, effort, stop)
    return [min(found, key=lambda each: each.scaled_value) for found in (thick, rigid) if found]


def _optima(base: GroundStructure, start: PlacedTruss, simplified: bool, stop: Stop) -> Iterator[PlacedTruss]:
    ground, found = base, [start]
    if start.ground is not base:  # keep to the joints that the earlier steps chose
        small = compact(start)
        points, bars, own = small.ground.points, small.layout.bars, simplified or base.problem.domain.bars is not None
        ground = replace(
            small.ground, candidates=OwnBars(points, bars, base.longest) if own else pairs_among(base, points)
        )
    for weaker, cost in () if is_varying(base.problem) else STARTS:
        prices = {"compression": ground.pricing.compression / weaker, "joint_cost": ground.pricing.joint_cost + cost}
        if not stop() and (trial := solve_at_prices(ground, stop, **prices)) is not None:
            found.append(trial)
    yield from found
    # A strut is shorter for being pinned to the joints that it passes.
    for each in found:
        if cut := formulation_of(each.ground).rebalance(unstack(each.ground.points, each.layout, every=True)):
            yield PlacedTruss(each.ground, join_collinear(each.ground, cut))


def _searched(
    base: GroundStructure, start: PlacedTruss, simplified: bool, refined: bool, effort: float, stop: Stop
) -> list[PlacedTruss]:
    from truss.building.search import selection
    from truss.building.search.multistart import MultistartSearch
    from truss.building.search.search_problem import MOST_SITES, SearchProblem
    from truss.building.search.starts import MOST_JOINTS, make_rigid

    # These steps know strength alone, and leave a limit on deflection to be reported.
    problem = base.problem
    strength = tuple(each for each in problem.combinations if each in base.loading.strength)
    problem = copy.copy(problem)
    vars(problem).update(goal=replace(problem.goal, deflection=None), combinations=strength, build=None)
    ground = replace(base.with_patterns(base.loading.as_written), problem=problem)
    small, own_nodes = compact(start), problem.domain.grid is None
    directions = small.ground.basis.shape[1]
    rules = Build(max_members=max(start.count, directions) if simplified else None)
    terms = SearchProblem(ground, rules, formulation_of(base).stress_limits, on_sites=own_nodes or not refined)
    if len(terms.loaded) > MOST_LOADED or (own_nodes and len(base.points) > MOST_SITES):
        return []
    fits = len(small.ground.points) <= MOST_JOINTS // 2 and len(terms.sites) == len(base.points)
    braced = make_rigid(terms, np.eye(terms.dimension)[None], small.ground.points, small.layout.bars) if fits else None
    search = MultistartSearch(terms, EFFORT * effort, stop, lambda _: None).run(
        [braced] if braced else [], alternatives=False
    )
    distinct = {(each.members, round(each.volume, 9)): each for each in reversed(search.results)}
    found = []
    for _, truss in islice(
        selection.check_candidates(search, sorted(distinct.values(), key=lambda each: each.rank)), POLISHED
    ):
        placed = base.with_joints(truss.ground.points[len(base.points) :])
        layout = Layout(truss.bars, truss.analysis.areas / base.area_unit, np.empty(0))
        found.append(thickened(placed, replace(layout, forces=elastic_forces(placed, layout))))
    return list(filter(None, found))
