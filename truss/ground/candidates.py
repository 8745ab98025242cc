"""The candidate bars: every pair of nodes that may be joined, or the user's own list."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from solvers.threads import cores
from truss.ground.bars import distinct, lengths_of
from truss.ground.nodes import Nodes
from truss.ground.pricing import EVERY, NEAREST, Pricing, StrainNorm
from truss.ground.space import Space

NEIGHBOURS = {2: 8, 3: 18}  # by dimension: the bars from a grid node along the edges and across the faces of its cells
OWN_NEIGHBOURS_PER_AXIS = 16  # listed bars have no such pattern, so take plenty
MOST_PAIRS_IN_A_TASK = 20_000_000  # about a tenth of a second, after which Ctrl-C is heard
MOST_UNCOMPILED = 130  # nodes
FEWEST_SOURCES_IN_A_TASK = 128  # fewer do not repay a thread


class ScanQuery(NamedTuple):
    """A query asks at each of `sources`, or at every node, for the `keep` best bars with a ratio above `threshold`.

    Among all pairs, bars longer than `reach` are marked down.
    """

    threshold: float = 0.0
    keep: int = 1
    sources: np.ndarray | None = None
    reach: float = math.inf


LARGEST_RATIO = ScanQuery()


class _ScanResult(NamedTuple):
    largest: float
    total: int
    bars: np.ndarray


class Violations(NamedTuple):
    """A scan finds the largest ratio of all, or the threshold if that is more, and the bars most worth adding."""

    largest: float
    bars: np.ndarray


class OwnBars:
    """These candidates are an explicit list of bars."""

    def __init__(self, points: np.ndarray, bars: np.ndarray, longest: float) -> None:
        bars = distinct(bars)
        self.points, self.bars = points, bars[lengths_of(points, bars) <= longest]
        self.count = len(self.bars)

    def every(self) -> np.ndarray:
        return self.bars

    def nearest(self) -> np.ndarray:
        lengths = lengths_of(self.points, self.bars)
        return self.bars[self._best_at_each_node(1 / lengths, OWN_NEIGHBOURS_PER_AXIS * self.points.shape[1])]

    def violations(self, pricing: Pricing, displacements: np.ndarray, query: ScanQuery = LARGEST_RATIO) -> Violations:
        ratios = pricing.ratios(self.points, self.bars, displacements)
        chosen = self._best_at_each_node(ratios - query.threshold, query.keep)
        return Violations(ratios.max(initial=query.threshold), self.bars[chosen])

    def _best_at_each_node(self, scores: np.ndarray, keep: int) -> np.ndarray:
        worth = np.flatnonzero(scores > 0)
        ends, owners = self.bars[worth].ravel(), np.repeat(worth, 2)
        order = np.lexsort((-scores[owners], ends))
        rank = np.arange(len(order)) - np.searchsorted(ends[order], ends[order])
        return np.unique(owners[order[rank < keep]])


class AllPairs:
    """These candidates, never stored, are all bars in the domain that pass through no third node unless `overlaps`."""

    def __init__(self, space: Space, nodes: Nodes, longest: float, overlaps: bool) -> None:
        self.nodes, self.points, self.space = nodes, nodes.points, space
        self.longest, self.overlaps = longest, overlaps
        self.xyz = np.ascontiguousarray(_in_3d(nodes.points).T)
        self.cells = _in_3d(nodes.cells).astype(np.int32)
        self.grid = (1, 1, 1) if space.domain.is_round else (*(space.domain.grid or (1, 1)), 1)[:3]
        self.coprime = np.gcd.reduce(np.indices(self.grid)) == 1
        self.walls, self.boxes = walls_of(space), _in_3d(space.boxes)
        self.solid = None if space.solid is None else space.solid.trees
        self.is_open = not (len(self.walls) or len(self.boxes) or self.solid)  # nothing but nodes is in a bar's way
        if nodes.points.shape[1] == 2:
            self.boxes[:, :, 2] = -1, 1

    def with_overlaps(self, overlaps: bool) -> "AllPairs":
        return AllPairs(self.space, self.nodes, self.longest, overlaps)

    @cached_property
    def count(self) -> int:
        if not self.is_open or not len(self.points) == len(self.cells) == math.prod(self.grid):
            return self._scan_unpriced(EVERY, keep=0).total
        # In a full box, a bar's offset fits at a number of places that has a closed form.
        offsets, grid = np.indices(self.grid).reshape(3, -1).T[1:], np.array(self.grid)
        spacing = 2 * _in_3d(self.space.half[None])[0] / np.maximum(grid - 1, 1)
        allowed = np.linalg.norm(offsets * spacing, axis=1) <= self.longest
        offsets = offsets[allowed & (self.coprime.ravel()[1:] | self.overlaps)]
        return int(((grid - offsets).prod(axis=1) * 2 ** (np.count_nonzero(offsets, axis=1) - 1)).sum())

    def every(self) -> np.ndarray:
        """Return all candidates as a list, which takes memory in proportion to the square of the nodes."""
        return distinct(self._scan_unpriced(EVERY, keep=len(self.points)).bars)

    def nearest(self) -> np.ndarray:
        """Return the shortest few candidates at each node: nearly always a rigid structure."""
        return distinct(self._scan_unpriced(NEAREST, keep=NEIGHBOURS[self.points.shape[1]]).bars)

    def violations(self, pricing: Pricing, displacements: np.ndarray, query: ScanQuery = LARGEST_RATIO) -> Violations:
        largest, _, bars = self._scan(pricing.scan_mode, pricing, displacements, query)
        return Violations(largest, bars)

    def steps_along(self, bars: np.ndarray) -> np.ndarray:
        """Return how many candidates make up each bar: several where it may not pass the grid's nodes."""
        on_grid = (bars < len(self.cells)).all(axis=1) & (not self.overlaps)
        steps = np.ones(len(bars), int)
        steps[on_grid] = np.gcd.reduce(np.diff(self.cells[bars[on_grid]], axis=1)[:, 0], axis=1)
        return steps

    def split(self, bars: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Cut bars in the domain at the grid's nodes that they pass. Return the parts, and the bar that each is of."""
        steps = self.steps_along(bars)
        owners = np.repeat(np.arange(len(bars)), steps)
        places = np.arange(len(owners)) - (steps.cumsum() - steps)[owners]
        shares = (places[:, None] + [0, 1]) / steps[owners, None]
        start, end = self.points[bars[owners]].swapaxes(0, 1)
        return KDTree(self.points).query(start[:, None] + shares[..., None] * (end - start)[:, None])[1], owners

    def _scan_unpriced(self, mode: int, keep: int) -> _ScanResult:
        return self._scan(mode, StrainNorm(), np.zeros((0, *self.points.shape)), ScanQuery(keep=keep))

    @cached_property
    def _joinable(self) -> np.ndarray:
        """Return which pairs of nodes may be joined, as nodes x nodes, for a grid with nothing in its way."""
        apart = np.linalg.norm(self.points[:, None] - self.points, axis=2)
        direct = self.coprime[tuple(abs(self.cells[:, None] - self.cells).T)] | self.overlaps
        return direct & (apart > 0) & (apart <= self.longest)

    def _scan_in_numpy(self, mode: int, pricing: Pricing, displacements: np.ndarray, query: ScanQuery) -> _ScanResult:
        """Scan as `_scan` does, in NumPy, which spares a first small run the wait for the compiler."""
        sources = np.arange(len(self.points)) if query.sources is None else query.sources
        joinable = np.tril(self._joinable) if mode == EVERY else self._joinable[sources]
        rows, ends = np.nonzero(joinable)
        bars = np.column_stack([sources[rows], ends])
        if mode == EVERY:
            return _ScanResult(0.0, len(bars), bars)
        lengths = lengths_of(self.points, bars)
        ratios = 1 / lengths if mode == NEAREST else pricing.ratios(self.points, bars, displacements)
        scores = np.zeros(joinable.shape)
        scores[rows, ends] = (ratios - query.threshold) / (1 + lengths / query.reach)
        best = np.argsort(-scores, axis=1, kind="stable")[:, : query.keep]
        row, rank = np.nonzero(np.take_along_axis(scores, best, 1) > 0)
        return _ScanResult(
            float(ratios.max(initial=query.threshold)), 0, np.column_stack([sources[row], best[row, rank]])
        )

    def _scan(self, mode: int, pricing: Pricing, displacements: np.ndarray, query: ScanQuery) -> _ScanResult:
        if len(self.cells) == len(self.points) <= MOST_UNCOMPILED and self.is_open:
            return self._scan_in_numpy(mode, pricing, displacements, query)
        from truss.ground.scan import Geometry, Prices, Shortlists, scan_nodes

        geometry = Geometry(
            self.xyz,
            self.cells,
            self.coprime,
            self.walls,
            self.boxes,
            float(self.space.on_line),
            float(self.longest),
            self.overlaps,
        )
        field = np.ascontiguousarray(_in_3d(displacements).transpose(0, 2, 1))
        limits = float(pricing.tension), float(pricing.compression)
        prices = Prices(mode, field, pricing.weight_work(displacements), *limits, float(pricing.joint_cost))
        sources = (np.arange(len(self.points)) if query.sources is None else query.sources).astype(np.int64)
        shape = len(sources), query.keep
        lists = Shortlists(
            sources, np.full(shape, -1, np.int32), np.zeros(shape), float(query.threshold), float(query.reach)
        )

        def scan(rows: slice) -> tuple[float, int]:
            return scan_nodes(geometry, prices, lists.rows(rows), self.solid)

        scan(slice(0, 0))  # compile or load here, where Ctrl-C and messages work
        tasks = _tasks(len(sources), len(self.points))
        with ThreadPoolExecutor(cores()) as pool:
            largest, counts = zip(*(pool.map if len(tasks) > 1 else map)(scan, tasks))
        row, column = np.nonzero(lists.found >= 0)
        return _ScanResult(max(largest), sum(counts), np.column_stack([sources[row], lists.found[row, column]]))


Candidates = OwnBars | AllPairs


def _tasks(sources: int, nodes: int) -> list[slice]:
    """Split the sources into two runs for each core, so that one which ends early has more to do."""
    even = max(FEWEST_SOURCES_IN_A_TASK, math.ceil(sources / (2 * cores())))
    size = max(1, min(MOST_PAIRS_IN_A_TASK // nodes, even))
    return [slice(start, start + size) for start in range(0, sources, size)]


def _in_3d(array: np.ndarray) -> np.ndarray:
    return np.concatenate([array, np.zeros((*array.shape[:-1], 3 - array.shape[-1]), array.dtype)], axis=-1)


def walls_of(space: Space) -> np.ndarray:
    """Return the domain's sides that a bar could cross, as rows (ax, ay, bx, by). A convex domain has none."""
    if space.region is None:
        return np.empty((0, 4))
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(space.room))]
    walls = np.vstack([np.hstack([ring[:-1], ring[1:]]) for ring in rings])
    core = space.room.convex_hull.buffer(-space.near / 4)
    return np.ascontiguousarray(walls[shapely.intersects(core, shapely.linestrings(walls.reshape(-1, 2, 2)))])
