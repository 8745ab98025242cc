"""Regular double-layer grids that fit a flat solid domain. One that is a single bay wide is a girder."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from truss.building.search.grid_patterns import Bars, grid_patterns, spine_girders
from truss.building.search.search_problem import SearchProblem, TrussGeometry
from truss.building.search.setting_out import (
    SAME,
    distinct_values,
    halved,
    round_down,
    round_step,
    subdivided,
    support_nodes,
)
from truss.building.search.starts import MOST_JOINTS
from truss.building.search.stiffening import stiffen
from truss.ground.bars import distinct

DEPTHS = 1.0, 0.8, 0.6  # shares of the greatest depth
DEEPEST = 1.5  # bays
BAY_SHAPES = 1.4, 2.0, 3.0  # a bay's width over the depth, where the loads leave it open
MOST_GRID_JOINTS = MOST_JOINTS * 3 // 2  # two layers, with as many loaded joints as the search takes


def double_layer_grids(problem: SearchProblem, groups: list[np.ndarray]) -> Iterator[tuple[str, TrussGeometry]]:
    """Yield the grids that fit, each made rigid with the first of the symmetry groups that allows it."""
    space = problem.ground.space
    if problem.dimension == 2 or space.half[space.up] >= space.half.max() / 2:
        return
    order = [axis for axis in range(3) if axis != space.up] + [space.up]  # two axes in plan, and then the height
    pinned = problem.pinned(np.eye(3)[None])[:, order]
    supports = [problem.ground.points[nodes][:, order] for nodes in support_nodes(problem)]
    deck, height_at = _find_deck(pinned)
    # The other layer lies on the side that has more room.
    face = -space.half[space.up] if deck[:, 2].max() >= -deck[:, 2].min() - SAME else space.half[space.up]
    for lines in _choose_lines(deck, pinned, supports, abs(deck[:, 2] - face).max()):
        plan = np.stack(np.meshgrid(*map(halved, lines), indexing="ij"), axis=-1)
        heights = height_at(plan)
        fixed = np.vstack([pinned, *(_bearings(points, lines) for points in supports)])
        bay = float(np.median(np.concatenate([np.diff(each) for each in lines])))
        bays = len(lines[0]) - 1, len(lines[1]) - 1
        patterns = [*spine_girders(*bays, (np.ptp(deck[:, :2], axis=0) < SAME).tolist())] or [
            *grid_patterns(*bays, face < 0)
        ]
        for others in _other_layers(problem, heights, face, bay, fixed[:, 2]):
            places = np.stack([np.dstack([plan, heights]), np.dstack([plan, others])])[..., np.argsort(order)]
            for name, bars in patterns:
                grid = _attach(_place(problem, places, bars), fixed[:, np.argsort(order)], space.up)
                if len(grid.bars) and len(grid.points) <= MOST_GRID_JOINTS:
                    rigid = (stiffen(problem, group, grid) for group in groups)
                    if found := next(filter(None, rigid), None):
                        yield name, found


def _find_deck(pinned: np.ndarray) -> tuple[np.ndarray, Callable[[np.ndarray], np.ndarray]]:
    """Return the deck's points, and its height as a function of plan. It may slope, if every joint is loaded."""
    lines = [distinct_values(pinned[:, axis]) for axis in range(2)]
    shape = len(lines[0]), len(lines[1])
    in_plan = np.unique(pinned[:, :2].round(9), axis=0)
    if np.ptp(pinned[:, 2]) > SAME and min(shape) > 1 and len(in_plan) == len(pinned) == shape[0] * shape[1]:
        heights = pinned[np.lexsort(pinned[:, 1::-1].round(9).T), 2].reshape(shape)
        return pinned, RegularGridInterpolator(lines, heights, bounds_error=False, fill_value=None)
    level_with = abs(pinned[:, 2:] - pinned[:, 2]) < SAME
    deck = pinned[level_with[level_with.sum(axis=1).argmax()]]
    return deck, lambda plan: np.full(plan.shape[:-1], deck[0, 2])


def _choose_lines(
    deck: np.ndarray, pinned: np.ndarray, supports: list[np.ndarray], depth: float
) -> Iterator[list[np.ndarray]]:
    """Yield the deck's lines along each axis. They pass through its loads, with more between where bays are wide."""
    ends = np.vstack([pinned, *([points.min(axis=0), points.max(axis=0)] for points in supports)])
    in_deck = np.vstack([deck, ends[abs(ends[:, 2] - deck[0, 2]) < SAME], ends.min(axis=0), ends.max(axis=0)])
    given = [distinct_values((in_deck if len(distinct_values(deck[:, k])) > 2 else ends)[:, k]) for k in range(2)]
    if min(map(len, given)) < 2:
        return
    seen = set()
    for shape in BAY_SHAPES:
        lines = [subdivided(each, shape * depth) for each in given]
        counts = len(lines[0]), len(lines[1])
        is_given = counts == (len(given[0]), len(given[1]))
        if counts not in seen and (is_given or 2 * counts[0] * counts[1] - sum(counts) < MOST_JOINTS):
            seen.add(counts)
            yield lines
    if not seen:
        yield given


def _bearings(points: np.ndarray, lines: list[np.ndarray]) -> np.ndarray:
    """Return the points of one support that a grid uses. Of an edge or a wall, those are its rim on the lines."""
    if len(points) == 1:
        return points
    on_lines = np.all([abs(points[:, axis, None] - lines[axis]).min(axis=1) < SAME for axis in range(2)], axis=0)
    at_rim = (points[:, 2] < points[:, 2].min() + SAME) | (points[:, 2] > points[:, 2].max() - SAME)
    return points[on_lines & at_rim]


def _other_layers(
    problem: SearchProblem, heights: np.ndarray, face: float, bay: float, levels: np.ndarray
) -> Iterator[np.ndarray]:
    """Yield the other layer's heights: level with any supports or loads off the deck, or else at a few depths."""
    side = np.sign(face)
    nearest = side * (side * heights).max()
    room = abs(face - nearest)
    own = [level for level in distinct_values(levels) if SAME < side * (level - nearest) <= DEEPEST * bay]
    shares = np.array(DEPTHS) * min(room, DEEPEST * bay)
    depths = distinct_values(np.where(shares < room - SAME, round_down(shares, round_step(problem)), room))[::-1]
    for level in own or nearest + side * depths[depths > SAME]:
        yield np.full_like(heights, level)
    if np.ptp(heights) > SAME:
        yield from (heights + side * depth for depth in depths[depths > SAME])


def _place(problem: SearchProblem, places: np.ndarray, bars: Bars) -> TrussGeometry:
    """Put a pattern in its place, less the bars that leave the domain and the joints that those leave loose."""
    points = places.reshape(-1, 3)
    pairs = np.ravel_multi_index(tuple(np.moveaxis(np.array(bars), -1, 0)), places.shape[:3])
    pairs = pairs[problem.ground.space.holds_bars(points[pairs])]
    while (loose := (np.bincount(pairs.ravel(), minlength=len(points))[pairs] < 3).any(axis=1)).any():
        pairs = pairs[~loose]
    used, ends = np.unique(pairs, return_inverse=True)
    return TrussGeometry(points[used], ends.reshape(-1, 2))


def _attach(grid: TrussGeometry, fixed: np.ndarray, up: int) -> TrussGeometry:
    """Add the loaded and supported points that the grid lacks, joined to the nearest joints level with them and not."""
    points, bars = list(grid.points), grid.bars.tolist()
    for point in fixed if bars else ():
        if np.linalg.norm(np.array(points) - point, axis=1).min() < SAME:
            continue
        distances = np.linalg.norm(grid.points - point, axis=1)
        is_level = abs(grid.points[:, up] - point[up]) < SAME
        for among in (is_level, ~is_level):
            nearest = among & (distances < distances[among].min(initial=np.inf) + SAME)
            bars += [[joint, len(points)] for joint in np.flatnonzero(nearest)]
        points.append(point)
    return TrussGeometry(np.array(points), distinct(np.array(bars, dtype=int).reshape(-1, 2)))
