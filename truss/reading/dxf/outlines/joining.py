"""Flat strokes joined end to end, with copies removed and small gaps closed."""

from dataclasses import dataclass

import numpy as np

from truss.reading.dxf.curves import Stroke, size_of
from truss.reading.dxf.groups import coincident, linked_groups, members, near_pairs
from truss.reading.dxf.remarks import Remarks

# All three are shares of the shape concerned, so that a border or a stray line far away changes nothing.
ROUNDING = 1e-5  # of a stroke: ends this close are one point, as exported with six digits
GAP = 0.01  # of the lines that hang together: free ends this close were meant to meet
DEVIATION = 1 / 400  # of the same: how far a side may leave its curve, which gives a circle 40 sides


@dataclass(eq=False)
class OutlineEdge:
    """A stroke as corners. Edges that meet have the same number for that end, and exactly the same point."""

    points: np.ndarray
    layer: str
    ends: tuple[int, int]
    gaps: list[float]  # closed at its ends


def join_edges(strokes: list[Stroke], remarks: Remarks) -> list[OutlineEdge]:
    # Where a line meets an arc, the line's end is as typed, so it should be the one that stays.
    strokes = sorted(strokes, key=lambda stroke: not stroke.is_straight)
    sizes = np.array([size_of(stroke.rough_corners) for stroke in strokes])
    points = np.vstack([stroke.rough_corners[[0, -1]] for stroke in strokes])
    ends = coincident(points, np.repeat(ROUNDING * sizes, 2)).reshape(-1, 2)
    originals = _originals(strokes, points[ends], sizes)
    remarks.ignored["duplicate"] += len(strokes) - len(originals)
    strokes, ends = [strokes[index] for index in originals], ends[originals]
    gaps = _close_gaps(strokes, ends, points)

    edges = []
    for stroke, pair, size in zip(strokes, ends, _chain_sizes(strokes, ends)):
        corners = stroke.corners(DEVIATION * size).copy()
        corners[[0, -1]] = points[pair]
        closed = [gaps.pop(end) for end in pair if end in gaps]
        edges.append(OutlineEdge(corners, stroke.layer, tuple(pair.tolist()), closed))
    return edges


def chains(ends: np.ndarray) -> list[np.ndarray]:
    """Groups the indices of edges that hang together, given their ends. One that is closed by itself stands alone."""
    if len(ends) == 0:
        return []
    groups = linked_groups(ends.max() + 1, ends)[ends[:, 0]]
    return members(np.where(ends[:, 0] == ends[:, 1], -1 - np.arange(len(ends)), groups))


def _originals(strokes: list[Stroke], end_points: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Returns the indices of the strokes that do not repeat an earlier one, in either direction."""
    marks = []
    for stroke, ends in zip(strokes, end_points):
        corners = stroke.rough_corners
        sides = np.linalg.norm(np.diff(corners, axis=0), axis=1)
        centroid = sides @ (corners[:-1] + corners[1:]) / (2 * sides.sum())
        marks.append([*ends.min(axis=0), *ends.max(axis=0), *centroid, sides.sum(), _slant(ends)])
    return np.unique(coincident(np.array(marks), ROUNDING * sizes))


def _slant(ends: np.ndarray) -> float:
    """Tells the two diagonals of a box apart."""
    span = ends[1] - ends[0]
    return float(np.sign(span.prod()) * abs(span).min())


def _chain_sizes(strokes: list[Stroke], ends: np.ndarray) -> np.ndarray:
    sizes = np.empty(len(strokes))
    for chain in chains(ends):
        sizes[chain] = size_of(np.vstack([strokes[index].rough_corners for index in chain]))
    return sizes


def _close_gaps(strokes: list[Stroke], ends: np.ndarray, points: np.ndarray) -> dict[int, float]:
    """Join free ends, nearest first, by changing `ends` and `points`. Gives the width of the gap at each new joint."""
    gaps: dict[int, float] = {}
    while True:  # longer chains allow wider gaps, so go on until nothing changes
        free = np.flatnonzero(np.bincount(ends.ravel())[ends.ravel()] == 1)
        if len(free) < 2:
            return gaps
        pairs, distances = near_pairs(points[ends.flat[free]])
        pairs = free[pairs]
        near = np.flatnonzero(distances <= GAP * _chain_sizes(strokes, ends)[pairs // 2].max(axis=1))
        joined: set[int] = set()
        for index in near[distances[near].argsort(kind="stable")]:
            one, other = sorted(pairs[index].tolist())
            tips = [_tip(strokes[end // 2], end % 2) for end in (one, other)]
            is_speck = one // 2 == other // 2 and distances[index] > size_of(strokes[one // 2].rough_corners) / 2
            if not (is_speck or joined & {one, other}):
                joined |= {one, other}
                joint = ends.flat[other] = ends.flat[one]
                points[joint], gaps[joint] = _meeting_point(*tips), float(distances[index])
        if not joined:
            return gaps


def _tip(stroke: Stroke, which: int) -> tuple[np.ndarray, np.ndarray]:
    """Returns one end of a stroke, and the side that leads to it."""
    corners = stroke.rough_corners[::-1] if which else stroke.rough_corners
    return corners[0], corners[0] - corners[1]


def _meeting_point(one: tuple[np.ndarray, np.ndarray], other: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
    """Returns where the two sides cross, so that neither leans; or the first end, if they cross far away."""
    (point, side), (other_point, other_side) = one, other
    across, gap = np.array([-other_side[1], other_side[0]]), other_point - point
    if abs(gap @ across) * np.linalg.norm(side) < 3 * np.linalg.norm(gap) * abs(side @ across):
        return point + side * (gap @ across) / (side @ across)
    return point
