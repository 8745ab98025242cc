"""Changes to the joints of a truss: merging some, adding one at each crossing, and dropping those that only bend."""

from dataclasses import replace

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from truss.building.nets.clearance import SHORTEST
from truss.building.nets.rings import RingJoints
from truss.building.placed_truss import PlacedTruss, on_joints
from truss.ground.bars import lengths_of
from truss.mechanics.overlaps import merge_duplicates, pieces_of, unstack
from truss.mechanics.statics import Layout

MERGE_WITHIN = 0.04  # of the median member: joints this close are about to meet
HAIRLINE = 2e-3  # of the largest area
MOST_CROSSINGS = 3  # for each member


def count_freedoms(freedoms: np.ndarray) -> np.ndarray:
    return np.trace(freedoms, axis1=1, axis2=2).round()


def collapsing_pairs(placed: PlacedTruss, freedoms: np.ndarray) -> np.ndarray:
    """Return the pairs of joints that are about to meet, of which at least one may move."""
    points = placed.ground.points
    radius = MERGE_WITHIN * np.median(lengths_of(points, placed.layout.bars))
    pairs = KDTree(points).query_pairs(radius, output_type="ndarray")
    return pairs[count_freedoms(freedoms)[pairs].max(axis=1, initial=0) > 0]


def merge_joints(placed: PlacedTruss, pairs: np.ndarray, freedoms: np.ndarray) -> PlacedTruss | None:
    """Merge each cluster of paired joints at its least free ones; None if there is none, or two of one are fixed."""
    if len(pairs) == 0:
        return None
    ground, count, freedom = placed.ground, len(placed.ground.points), count_freedoms(freedoms)
    clusters, owner = connected_components(sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), (count, count)))
    if np.bincount(owner, freedom == 0).max() > 1:
        return None
    least = np.full(clusters, np.inf)
    np.minimum.at(least, owner, freedom)
    anchors = freedom == least[owner]
    total = sparse.csr_array((np.ones(count), (owner, np.arange(count))))
    points = total @ (ground.points * anchors[:, None]) / (total @ anchors)[:, None]
    RingJoints(ground).put_back(points, owner)
    layout = replace(placed.layout, bars=owner[placed.layout.bars])
    layout = layout.only(layout.bars[:, 0] != layout.bars[:, 1])
    if len(layout.bars) == 0:
        return None
    loads = np.array([total @ case for case in ground.loads])
    return with_layout(PlacedTruss(replace(ground, points=points, loads=loads), layout), merge_duplicates(layout))


def with_layout(placed: PlacedTruss, layout: Layout, points: np.ndarray | None = None) -> PlacedTruss | None:
    """Put another layout on the truss's joints, or on `points` that begin with them; None if a load is left bare."""
    ground = placed.ground
    points = ground.points if points is None else points
    loads = np.pad(ground.loads, ((0, 0), (0, len(points) - len(ground.points)), (0, 0)))
    if len(layout.bars) == 0 or loads[:, np.setdiff1d(np.arange(len(points)), layout.bars)].any():
        return None
    return on_joints(ground, points, loads, layout) if lengths_of(points, layout.bars).min() > SHORTEST else None


def join_crossings(placed: PlacedTruss) -> PlacedTruss | None:
    """Add a joint wherever two bars cross or a bar passes a joint; None if none do, or if too many do."""
    ground, layout = placed.ground, placed.layout
    if ground.pricing.joint_cost or ground.problem.domain.bars is not None:
        return None
    crossings = _crossings(ground.points, layout.bars)
    if len(crossings) > MOST_CROSSINGS * placed.count:
        return None
    points = np.vstack([ground.points, crossings])
    # Three bars through one point cross at one joint.
    stations = np.unique([min(close) for close in KDTree(points).query_ball_point(points, 1e-9)])
    bars, parents = pieces_of(points, layout.bars, stations)
    if len(bars) == placed.count:
        return None
    return with_layout(placed, merge_duplicates(Layout(bars, layout.areas[parents], layout.forces[parents])), points)


def cut_at_joints(placed: PlacedTruss) -> PlacedTruss:
    """Cut each bar at the joints that it passes through, so that it is connected there, and counts as it is drawn."""
    ground = placed.ground
    if ground.pricing.joint_cost or ground.pricing.weight or ground.problem.domain.bars is not None:
        return placed  # a cut would change its cost or its loads, or make bars that are not the user's
    layout = unstack(ground.points, placed.layout, every=True)
    return placed if len(layout.bars) == placed.count else on_joints(ground, ground.points, ground.loads, layout)


def _crossings(points: np.ndarray, bars: np.ndarray) -> np.ndarray:
    """Return the points at which two bars cross, away from their ends."""
    lines = shapely.linestrings(points[bars][:, :, :2])
    first, second = shapely.STRtree(lines).query(lines)
    first, second = bars[first[first < second]], bars[second[first < second]]
    spans = np.stack([points[first[:, 1]] - points[first[:, 0]], points[second[:, 0]] - points[second[:, 1]]], axis=2)
    apart, gram = points[second[:, 0]] - points[first[:, 0]], spans.swapaxes(1, 2) @ spans
    askew = np.linalg.det(gram) > 1e-8 * gram[:, 0, 0] * gram[:, 1, 1]
    spans, apart, starts = spans[askew], apart[askew, :, None], points[first[askew, 0]]
    shares = np.linalg.solve(gram[askew], spans.swapaxes(1, 2) @ apart)
    meet = (abs(shares - 0.5) < 0.5 - 1e-6).all(axis=(1, 2)) & (abs(spans @ shares - apart) < 1e-10).all(axis=(1, 2))
    return (starts + spans[:, :, 0] * shares[:, 0])[meet]


def without_bars(placed: PlacedTruss, removed: np.ndarray) -> PlacedTruss | None:
    """Remove bars, with any that are left dangling, and straighten those that then meet in pairs at bare joints."""
    ground, layout = placed.ground, placed.layout
    is_bare = ~ground.loads.any(axis=(0, 2)) & (count_freedoms(ground.free) == ground.points.shape[1])
    kept = ~np.isin(np.arange(placed.count), removed)
    bars, before = layout.bars.copy(), np.bincount(layout.bars.ravel())
    while True:
        degrees = np.bincount(bars[kept].ravel(), minlength=len(is_bare))
        loose = np.flatnonzero(is_bare & (degrees < before) & (degrees > 0) & (degrees <= 2))
        if len(loose) == 0:
            break
        first, *second = np.flatnonzero(kept & (bars == loose[0]).any(axis=1))
        kept[first] = False
        for bar in second:
            bars[bar, bars[bar] == loose[0]] = bars[first].sum() - loose[0]
            kept[bar] = bars[bar, 0] != bars[bar, 1]
    return with_layout(placed, merge_duplicates(replace(layout, bars=bars).only(kept))) if kept.any() else None


def without_hairlines(placed: PlacedTruss) -> PlacedTruss | None:
    """Remove the bars that are far thinner than the thickest; None if there are none."""
    thin = np.flatnonzero(placed.layout.areas < HAIRLINE * placed.layout.areas.max())
    return without_bars(placed, thin) if len(thin) else None
