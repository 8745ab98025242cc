"""The candidate bars: every pair of nodes that may be joined, or the user's own list."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from solvers.threads import cores
from truss.ground.bars import Pricing, distinct, lengths_of
from truss.ground.nodes import Nodes, Space


class Violations(NamedTuple):
    """The largest ratio among all candidates, or the threshold if that is more, and the bars most worth adding."""

    largest: float
    bars: np.ndarray


class OwnBars:
    """Candidates that are listed."""

    def __init__(self, points: np.ndarray, bars: np.ndarray, longest: float) -> None:
        bars = distinct(bars)
        self.points, self.bars = points, bars[lengths_of(points, bars) <= longest]
        self.count = len(self.bars)

    def every(self) -> np.ndarray:
        return self.bars

    def nearest(self) -> np.ndarray:
        lengths = lengths_of(self.points, self.bars)
        return self.bars[self._best_at_each_node(1 / lengths, 16 * self.points.shape[1])]

    def violations(
        self,
        pricing: Pricing,
        displacements: np.ndarray,
        threshold: float = 0.0,
        keep: int = 1,
        sources: np.ndarray | None = None,
        reach: float = math.inf,
    ) -> Violations:
        ratios = pricing.ratios(self.points, self.bars, displacements)
        chosen = self._best_at_each_node(ratios - threshold, keep)
        return Violations(ratios.max(initial=threshold), self.bars[chosen])

    def _best_at_each_node(self, scores: np.ndarray, keep: int) -> np.ndarray:
        worth = np.flatnonzero(scores > 0)
        ends, owners = self.bars[worth].ravel(), np.repeat(worth, 2)
        order = np.lexsort((-scores[owners], ends))
        rank = np.arange(len(order)) - np.searchsorted(ends[order], ends[order])
        return np.unique(owners[order[rank < keep]])


class AllPairs:
    """Every bar that stays in the domain and, unless `overlaps`, passes through no third node. None is stored."""

    def __init__(self, space: Space, nodes: Nodes, longest: float, overlaps: bool) -> None:
        self.nodes, self.points, self.space = nodes, nodes.points, space
        self.longest, self.overlaps = longest, overlaps
        self.xyz = np.ascontiguousarray(_in_3d(nodes.points).T)
        self.cells = _in_3d(nodes.cells).astype(np.int32)
        self.grid = (*(space.domain.grid or (1, 1)), 1)[:3]
        self.coprime = np.gcd.reduce(np.indices(self.grid)) == 1
        self.walls = _walls(space)

    def with_overlaps(self, overlaps: bool) -> "AllPairs":
        return AllPairs(self.space, self.nodes, self.longest, overlaps)

    @cached_property
    def count(self) -> int:
        if len(self.walls) or not len(self.points) == len(self.cells) == math.prod(self.grid):
            from truss.ground.scan import EVERY

            return self._scan(EVERY, keep=0)[1]
        # In a full box, a bar's offset fits at a number of places that has a closed form.
        offsets, grid = np.indices(self.grid).reshape(3, -1).T[1:], np.array(self.grid)
        spacing = 2 * _in_3d(self.space.half[None])[0] / np.maximum(grid - 1, 1)
        allowed = np.linalg.norm(offsets * spacing, axis=1) <= self.longest
        offsets = offsets[allowed & (self.coprime.ravel()[1:] | self.overlaps)]
        return int(((grid - offsets).prod(axis=1) * 2 ** (np.count_nonzero(offsets, axis=1) - 1)).sum())

    def every(self) -> np.ndarray:
        """All candidates as a list, which takes memory in proportion to the square of the nodes."""
        from truss.ground.scan import EVERY

        return distinct(self._scan(EVERY, keep=len(self.points))[2])

    def nearest(self) -> np.ndarray:
        """The shortest few candidates at each node: nearly always a rigid structure."""
        from truss.ground.scan import NEAREST

        return distinct(self._scan(NEAREST, keep=8 if self.points.shape[1] == 2 else 18)[2])

    def violations(
        self,
        pricing: Pricing,
        displacements: np.ndarray,
        threshold: float = 0.0,
        keep: int = 1,
        sources: np.ndarray | None = None,
        reach: float = math.inf,
    ) -> Violations:
        """The `keep` best bars at each of `sources`, scored by (ratio - threshold) / (1 + length / reach)."""
        from truss.ground.scan import ENERGY, PLASTIC

        mode = PLASTIC if pricing.plastic else ENERGY
        largest, _, bars = self._scan(mode, keep, pricing, displacements, threshold, sources, reach)
        return Violations(largest, bars)

    def _scan(
        self,
        mode: int,
        keep: int,
        pricing: Pricing | None = None,
        displacements: np.ndarray | None = None,
        threshold: float = 0.0,
        sources: np.ndarray | None = None,
        reach: float = math.inf,
    ) -> tuple[float, int, np.ndarray]:
        from truss.ground.scan import scan_nodes

        pricing = pricing or Pricing()
        displacements = np.zeros((0, *self.points.shape)) if displacements is None else displacements
        sources = np.arange(len(self.points), dtype=np.int64) if sources is None else sources.astype(np.int64)
        geometry = self.xyz, self.cells, self.coprime, self.walls, self.space.on_line, self.longest, self.overlaps
        field = np.ascontiguousarray(_in_3d(displacements).transpose(0, 2, 1))
        law = np.array([pricing.tension, pricing.compression, pricing.joint_cost])
        prices = mode, field, pricing.sag(displacements), law, float(threshold), float(reach)
        found, scores = np.full((len(sources), keep), -1, np.int32), np.zeros((len(sources), keep))

        def scan(rows: slice) -> tuple[float, int]:
            return scan_nodes(sources[rows], *geometry, *prices, found[rows], scores[rows])

        step = max(1, min(20_000_000 // len(self.points), max(128, -(-len(sources) // (2 * cores())))))
        chunks = [slice(start, start + step) for start in range(0, len(sources), step)]
        scan(slice(0, 0))  # compile or load here, where Ctrl-C and messages work
        with ThreadPoolExecutor(cores()) as pool:
            results = list((pool.map if len(chunks) > 1 else map)(scan, chunks))
        row, column = np.nonzero(found >= 0)
        bars = np.column_stack([sources[row], found[row, column]])
        return max(r[0] for r in results), sum(r[1] for r in results), bars


Candidates = OwnBars | AllPairs


def _in_3d(array: np.ndarray) -> np.ndarray:
    return np.concatenate([array, np.zeros((*array.shape[:-1], 3 - array.shape[-1]), array.dtype)], axis=-1)


def _walls(space: Space) -> np.ndarray:
    """The sides of the domain that a bar could cross, as rows (ax, ay, bx, by). A convex domain has none."""
    if space.region is None:
        return np.empty((0, 4))
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(space.room))]
    walls = np.vstack([np.hstack([ring[:-1], ring[1:]]) for ring in rings])
    core = space.room.convex_hull.buffer(-space.near / 4)
    return np.ascontiguousarray(walls[shapely.intersects(core, shapely.linestrings(walls.reshape(-1, 2, 2)))])
