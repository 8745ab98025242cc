"""The step `--buckling`: least volume with every member elastically within its resistance.

A strut's area grows as its length times the root of its force, which is not convex. So there are two tries: optima at
other prices, thickened, which may be mechanisms; and the search among rigid trusses.
"""

import copy
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from truss.building.placed_truss import PlacedTruss, compact, embed, pairs_among, solve_at_prices
from truss.building.sizing.thickening import strengthen
from truss.ground.candidates import OwnBars
from truss.ground.structure import GroundStructure
from truss.layout.finish import join_collinear
from truss.layout.formulations import formulation_of
from truss.layout.solution import Stop
from truss.mechanics.elastic import elastic_forces
from truss.mechanics.overlaps import unstack
from truss.mechanics.statics import Layout
from truss.problem.build import Build
from truss.problem.model import is_varying

# Starts, as a divisor of the compression limit and a joint cost. The one shortens struts, the other makes them few.
STARTS = (1, 0.1), (3, 0.02), (3, 0.3), (10, 0.1), (30, 0.5)
EFFORT = 0.35  # of that of --buildable: joints that keep to the grid, under no rules, settle sooner
MOST_LOADED = 60  # joints; the search would take minutes for more
POLISHED = 4  # the search's areas are in steps, so its few best are sized exactly before one is chosen


def _strengthen(ground: GroundStructure, layout: Layout) -> PlacedTruss | None:
    strong = strengthen(ground, layout)
    return PlacedTruss(ground, strong) if strong else None


def size_against_buckling(
    base: GroundStructure, start: PlacedTruss, simplified: bool, refined: bool, effort: float, stop: Stop
) -> list[PlacedTruss]:
    """Return the lightest truss of each try, if it found any."""
    optima = (embed(base, optimum) for optimum in _optima(base, start, simplified, stop))
    thick = list(filter(None, (_strengthen(each.ground, each.layout) for each in optima)))
    rigid = [] if stop() else _search_rigid(base, start, simplified, refined, effort, stop)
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


def _search_rigid(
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
    goal = replace(problem.goal, deflection=None, frequency=None)
    vars(problem).update(goal=goal, combinations=strength, build=None, restraints=(), masses=(), cost=None)
    ground = replace(base.with_patterns(base.loading.as_written), problem=problem)
    small, own_nodes = compact(start), problem.domain.grid is None
    directions = small.ground.basis.shape[1]
    rules = Build(max_members=max(start.count, directions) if simplified else None)
    search_problem = SearchProblem(ground, rules, formulation_of(base).stress_limits, on_sites=own_nodes or not refined)
    if len(search_problem.loaded) > MOST_LOADED or (own_nodes and len(base.points) > MOST_SITES):
        return []
    fits = len(small.ground.points) <= MOST_JOINTS // 2 and len(search_problem.sites) == len(base.points)
    braced = (
        make_rigid(search_problem, np.eye(search_problem.dimension)[None], small.ground.points, small.layout.bars)
        if fits
        else None
    )
    search = MultistartSearch(search_problem, EFFORT * effort, stop, lambda _: None).run(
        [braced] if braced else [], alternatives=False
    )
    distinct = {(each.members, f"{each.value:.9g}"): each for each in reversed(search.results)}
    found = []
    for _, truss in islice(
        selection.check_candidates(search, sorted(distinct.values(), key=lambda each: each.rank)), POLISHED
    ):
        placed = base.with_joints(truss.ground.points[len(base.points) :])
        layout = Layout(truss.model.bars, truss.model.areas, np.empty(0))
        found.append(_strengthen(placed, replace(layout, forces=elastic_forces(placed, layout))))
    return list(filter(None, found))
