"""A truss on its own joints, which may be anywhere in the domain: what the steps after the optimum work on."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from truss.ground.boundary import free_projectors
from truss.ground.candidates import AllPairs, Candidates, OwnBars
from truss.ground.nodes import Nodes
from truss.ground.structure import GroundStructure
from truss.layout.formulations import formulation_of
from truss.layout.optimum import quick_layout
from truss.layout.solution import Stop
from truss.mechanics.overlaps import unstack
from truss.mechanics.statics import Layout


@dataclass(frozen=True, eq=False)
class PlacedTruss:
    """Pairs a layout with the ground structure whose nodes its bars join."""

    ground: GroundStructure
    layout: Layout

    @property
    def scaled_value(self) -> float:
        return formulation_of(self.ground).scaled_value(self.layout)

    @property
    def count(self) -> int:
        return len(self.layout.bars)


def on_joints(ground: GroundStructure, points: np.ndarray, loads: np.ndarray, layout: Layout) -> PlacedTruss:
    """Place a layout on new points, less those that it does not use. Its only candidates are its own bars."""
    used, bars = np.unique(layout.bars, return_inverse=True)
    points, bars = points[used], bars.reshape(-1, 2)
    moved = replace(
        ground,
        points=points,
        coordinates=ground.space.world(points),
        loads=loads[:, used],
        free=free_projectors(ground.problem, ground.places, points),
        candidates=OwnBars(points, bars, np.inf),
    )
    return PlacedTruss(moved, replace(layout, bars=bars))


def compact(placed: PlacedTruss) -> PlacedTruss:
    """Drop the nodes that the truss does not use."""
    return on_joints(placed.ground, placed.ground.points, placed.ground.loads, placed.layout)


def embed(base: GroundStructure, placed: PlacedTruss) -> PlacedTruss:
    """Place the truss on the nodes of the ground structure, followed by its joints that are not among them."""
    placed = compact(placed)
    ground, nodes = base.including(placed.ground.points)
    return PlacedTruss(ground, replace(placed.layout, bars=nodes[placed.layout.bars]))


def pairs_among(base: GroundStructure, points: np.ndarray, overlaps: bool = False) -> Candidates:
    """Return the bars that the problem allows between these points."""
    if isinstance(base.candidates, OwnBars):
        distance, index = KDTree(points).query(base.points)
        present = (distance <= base.space.on_line)[base.candidates.bars].all(axis=1)
        return OwnBars(points, index[base.candidates.bars[present]], base.longest)
    nodes = Nodes(base.space.world(points), points, np.empty((0, points.shape[1]), dtype=int))
    return AllPairs(base.space, nodes, base.longest, overlaps or base.pricing.joint_cost > 0)


def on_nodes(base: GroundStructure, ground: GroundStructure, kept: np.ndarray, overlaps: bool) -> GroundStructure:
    """Return a ground structure of some of the nodes, with all the bars between them that the problem allows."""
    return replace(
        ground,
        points=ground.points[kept],
        coordinates=ground.coordinates[kept],
        loads=ground.loads[:, kept],
        free=ground.free[kept],
        candidates=pairs_among(base, ground.points[kept], overlaps),
    )


def solve_at_prices(ground: GroundStructure, stop: Stop, **prices: float) -> PlacedTruss | None:
    """Find the optimum on a ground's candidates at other prices, sized for the true ones; None if there is none."""
    layout = quick_layout(replace(ground, pricing=replace(ground.pricing, **prices)), stop)  # type: ignore[arg-type]
    if layout is not None and prices:
        # Overlapping bars gain nothing without a true joint cost.
        layout = formulation_of(ground).rebalance(
            layout if ground.pricing.joint_cost else unstack(ground.points, layout)
        )
    return None if layout is None else PlacedTruss(ground, layout)
