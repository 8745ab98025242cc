"""Regular double-layer grids that fit a flat solid domain. One that is a single bay wide is a girder.

The deck is the layer that carries the loads. Places in plan are counted in half bays, so the deck's joints have two
even indices, and the middles of its cells two odd ones.
"""

from collections.abc import Callable, Iterator
from itertools import product

import numpy as np
from scipy.interpolate import RegularGridInterpolator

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
DECK, OTHER = 0, 1

Joint = tuple[int, int, int]  # its layer, and its place in plan
Bars = list[tuple[Joint, Joint]]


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
        for others in _other_layers(problem, heights, face, bay, fixed[:, 2]):
            places = np.stack([np.dstack([plan, heights]), np.dstack([plan, others])])[..., np.argsort(order)]
            for name, bars in _patterns(len(lines[0]) - 1, len(lines[1]) - 1, deck_on_top=face < 0):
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


def _patterns(across: int, along: int, deck_on_top: bool) -> Iterator[tuple[str, Bars]]:
    """Yield each kind of grid on so many bays. A name gives the top layer first."""
    deck, cells = _square_layer(DECK, across, along), list(product(range(across), range(along)))
    if min(across, along) == 1:
        yield "triangular girder", deck + _pyramids(cells)
        yield "box girder", deck + _vertical_trusses(across, along, deck_on_top)
        return
    yield "square-on-square grid", deck + _pyramids(cells)
    yield "two-way lattice grid", deck + _vertical_trusses(across, along, deck_on_top)
    # Cells are counted from the nearer edges, which keeps a pattern symmetric and its rim whole.
    counted = {(i, j): (min(i, across - 1 - i), min(j, along - 1 - j)) for i, j in cells}
    if min(across, along) > 2:
        larger = [cell for cell, (i, j) in counted.items() if i % 2 == 0 or j % 2 == 0]
        name = "square-on-larger-square grid" if deck_on_top else "larger-square-on-square grid"
        yield name, deck + _pyramids(larger)
    if min(across, along) > 4:
        central = sum(max(counted.values()))  # without a pyramid there, the middle joint would be loose
        chequered = [cell for cell, (i, j) in counted.items() if (i + j - central) % 2 == 0 or min(i, j) == 0]
        yield "square-on-diagonal grid" if deck_on_top else "diagonal-on-square grid", deck + _pyramids(chequered)


def _square_layer(layer: int, across: int, along: int) -> Bars:
    return [
        ((layer, i, j), (layer, i + di, j + dj))
        for i, j in product(range(0, 2 * across + 1, 2), range(0, 2 * along + 1, 2))
        for di, dj in ((2, 0), (0, 2))
        if i + di <= 2 * across and j + dj <= 2 * along
    ]


def _pyramids(cells: list[tuple[int, int]]) -> Bars:
    """Put a pyramid on each cell, and join the apexes of cells that share a side, or else only a corner."""
    middles = {(2 * i + 1, 2 * j + 1) for i, j in cells}
    bars: Bars = []
    for i, j in sorted(middles):
        bars += [((OTHER, i, j), (DECK, i + di, j + dj)) for di, dj in product((-1, 1), repeat=2)]
        beside = [(i + 2, j), (i, j + 2)]
        beside += [(i + 2, j + dj) for dj in (-2, 2) if not middles & {(i + 2, j), (i, j + dj)}]
        bars += [((OTHER, i, j), (OTHER, *other)) for other in beside if other in middles]
    return bars


def _vertical_trusses(across: int, along: int, deck_on_top: bool) -> Bars:
    """Put a Pratt truss on every line of the deck, with its diagonals falling towards the middle."""
    top, bottom = (DECK, OTHER) if deck_on_top else (OTHER, DECK)
    bars = _square_layer(OTHER, across, along)
    for (_, *start), (_, *end) in list(bars):
        is_before_middle = start[0] < across if start[0] != end[0] else start[1] < along
        outer, inner = (start, end) if is_before_middle else (end, start)
        bars.append(((top, outer[0], outer[1]), (bottom, inner[0], inner[1])))
    posts = product(range(0, 2 * across + 1, 2), range(0, 2 * along + 1, 2))
    return bars + [((DECK, i, j), (OTHER, i, j)) for i, j in posts]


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
