"""The compiled scan over all pairs of nodes. It stores no pair, and tests geometry only for those that matter."""

import math
from typing import NamedTuple

import numpy as np

from solvers.compiled import inlined_kernel, kernel
from truss.ground.containment import SolidTrees, leaves_solid
from truss.ground.obstacles import bearing, crosses, enters, obstacles_by_sector, passes
from truss.ground.pricing import EVERY, PLASTIC_WORK, STRAIN_NORM

BLOCK = 256  # nodes scored at once: enough to vectorise, and few enough to stay in the first cache


class Geometry(NamedTuple):
    """The geometry decides whether two nodes may be joined."""

    xyz: np.ndarray  # 3 x nodes, those of the grid first
    cells: np.ndarray  # of the grid's nodes
    coprime: np.ndarray  # for each offset between cells, whether no grid point lies between
    walls: np.ndarray  # rows (ax, ay, bx, by)
    boxes: np.ndarray  # to keep out of, as boxes x 2 x 3
    on_line: float  # a node this close to a bar is on it
    longest: float
    overlaps: bool  # whether a bar may pass through nodes


class Prices(NamedTuple):
    """The prices decide a bar's ratio: they are a `Pricing` and a displacement field, as plain numbers."""

    mode: int
    field: np.ndarray  # cases x 3 x nodes
    weight_work: np.ndarray
    tension: float
    compression: float
    joint_cost: float


class Shortlists(NamedTuple):
    """Each source node has a row with the far ends of its best bars, or -1, and their scores in falling order.

    A bar scores (ratio - threshold) / (1 + length / reach).
    """

    sources: np.ndarray
    found: np.ndarray
    scores: np.ndarray
    threshold: float
    reach: float

    def rows(self, rows: slice) -> "Shortlists":
        return self._replace(sources=self.sources[rows], found=self.found[rows], scores=self.scores[rows])


@kernel
def score_block(i: int, start: int, xyz: np.ndarray, prices: Prices, out: np.ndarray) -> None:
    """Score the bars from node i to a block of nodes: out[0] gets the ratio of `Pricing`, and out[1] the length."""
    mode, field, weight_work, tension, compression, joint_cost = prices
    end = min(start + BLOCK, xyz.shape[1])
    xs, ys, zs, weight_works = xyz[0, start:end], xyz[1, start:end], xyz[2, start:end], weight_work[start:end]
    x, y, z, own_work = xyz[0, i], xyz[1, i], xyz[2, i], weight_work[i]
    ratios, lengths = out[0], out[1]
    for b in range(len(xs)):
        lengths[b] = math.sqrt((xs[b] - x) ** 2 + (ys[b] - y) ** 2 + (zs[b] - z) ** 2)
        ratios[b] = 0.0
    for case in range(len(field)):
        us, vs, ws = field[case, 0, start:end], field[case, 1, start:end], field[case, 2, start:end]
        u, v, w = field[case, 0, i], field[case, 1, i], field[case, 2, i]
        for b in range(len(xs)):
            stretch = (us[b] - u) * (xs[b] - x) + (vs[b] - v) * (ys[b] - y) + (ws[b] - w) * (zs[b] - z)
            limit = tension if stretch > 0 else -compression
            ratios[b] += stretch * stretch if mode == STRAIN_NORM else stretch * limit
    if mode == STRAIN_NORM:
        for b in range(len(xs)):
            ratios[b] = math.sqrt(ratios[b]) / (lengths[b] * (lengths[b] + joint_cost))
    elif mode == PLASTIC_WORK:
        for b in range(len(xs)):
            length = lengths[b]
            ratios[b] = (ratios[b] + length * length * (own_work + weight_works[b])) / (length * (length + joint_cost))
    else:
        for b in range(len(xs)):
            ratios[b] = 1.0 / lengths[b]


@kernel
def scan_nodes(geometry: Geometry, prices: Prices, lists: Shortlists, solid: SolidTrees | None) -> tuple[float, int]:
    """Fill the shortlists with the best candidates whose ratio is above the threshold.

    Returns the largest ratio, or the threshold, and for EVERY the count of candidates to lower-numbered nodes.
    A pair with a node off the grid is looked at from that node only, which tests every other node as a blocker.
    Without a `solid`, its test is not even compiled.
    """
    xyz, walls, on_grid = geometry.xyz, geometry.walls, len(geometry.cells)
    sources, found, scores, threshold, reach = lists
    mode, keep = prices.mode, found.shape[1]
    block = np.empty((2, BLOCK))
    largest, count = threshold, 0
    starts, items = np.empty(0, np.int64), np.empty(0, np.int64)
    if solid is not None:
        stretches = np.empty((len(solid.walls.slabs), 2))
    for s in range(len(sources)):
        i = sources[s]
        first_blocker = xyz.shape[1] if geometry.overlaps else on_grid if i < on_grid else 0
        obstacles, sorted_yet, accepted = len(walls) + xyz.shape[1] - first_blocker, False, 0
        end = i if mode == EVERY else on_grid if i < on_grid else xyz.shape[1]
        for start in range(0, end, BLOCK):
            score_block(i, start, xyz, prices, block)
            cutoff = scores[s, keep - 1] if mode != EVERY else 0.0
            # Most blocks hold nothing of interest, which a loop without branches finds fastest.
            size, hits = min(BLOCK, end - start), 0
            for b in range(size):
                hits += matters(block[0, b], block[1, b], largest, cutoff, threshold, reach)
            if hits == 0:
                continue
            for b in range(size):
                j, ratio, length = start + b, block[0, b], block[1, b]
                if not matters(ratio, length, largest, cutoff, threshold, reach):
                    continue
                if (
                    j == i
                    or length > geometry.longest
                    or passes_grid_node(geometry, i, j)
                    or enters_box(geometry, i, j)
                ):
                    continue
                if obstacles > 0:
                    if not sorted_yet:
                        starts, items = obstacles_by_sector(i, xyz, walls, first_blocker, geometry.on_line)
                        sorted_yet = True
                    if meets_obstacle(geometry, i, j, starts, items):
                        continue
                if solid is not None:
                    span = xyz[0, j] - xyz[0, i], xyz[1, j] - xyz[1, i], xyz[2, j] - xyz[2, i]
                    if leaves_solid(solid, (xyz[0, i], xyz[1, i], xyz[2, i]), span, stretches):
                        continue
                largest, score = max(largest, ratio), (ratio - threshold) / (1.0 + length / reach)
                if mode == EVERY:
                    if accepted < keep:
                        found[s, accepted] = j
                    accepted += 1
                elif score > cutoff:
                    cutoff = insert_in_shortlist(found, scores, s, j, score)
        count += accepted
    return largest, count


@inlined_kernel
def matters(ratio: float, length: float, largest: float, cutoff: float, threshold: float, reach: float) -> bool:
    """Return whether a bar has the largest ratio so far, or scores above the shortlist's cutoff."""
    return (ratio > largest) | (ratio - threshold > cutoff * (1.0 + length / reach))


@inlined_kernel
def passes_grid_node(geometry: Geometry, i: int, j: int) -> bool:
    """Return whether a bar between grid nodes passes through a third one, where that is not allowed."""
    cells = geometry.cells
    if i >= len(cells) or geometry.overlaps:
        return False
    a, b, c = cells[j, 0] - cells[i, 0], cells[j, 1] - cells[i, 1], cells[j, 2] - cells[i, 2]
    return not geometry.coprime[abs(a), abs(b), abs(c)]


@inlined_kernel
def enters_box(geometry: Geometry, i: int, j: int) -> bool:
    xyz, blocked = geometry.xyz, False
    x, y, z = xyz[0, i], xyz[1, i], xyz[2, i]
    for box in range(len(geometry.boxes)):
        blocked |= enters(x, y, z, xyz[0, j] - x, xyz[1, j] - y, xyz[2, j] - z, geometry.boxes[box])
    return blocked


@inlined_kernel
def meets_obstacle(geometry: Geometry, i: int, j: int, starts: np.ndarray, items: np.ndarray) -> bool:
    """Return whether a wall or a node blocks the bar from i to j, given `obstacles_by_sector` for node i."""
    xyz, walls = geometry.xyz, geometry.walls
    x, y, z = xyz[0, i], xyz[1, i], xyz[2, i]
    dx, dy, dz = xyz[0, j] - x, xyz[1, j] - y, xyz[2, j] - z
    sectors = len(starts) - 2
    sector = min(int(bearing(dx, dy) * sectors / 4.0), sectors - 1)
    for p in range(starts[sector], starts[sector + 1]):
        w, k = items[p], -1 - items[p]
        if w >= 0:
            if crosses(dx, dy, walls[w, 0] - x, walls[w, 1] - y, walls[w, 2] - x, walls[w, 3] - y):
                return True
        elif k != i and k != j and passes(dx, dy, dz, xyz[0, k] - x, xyz[1, k] - y, xyz[2, k] - z, geometry.on_line):
            return True
    return False


@inlined_kernel
def insert_in_shortlist(found: np.ndarray, scores: np.ndarray, row: int, j: int, score: float) -> float:
    """Put node j in its place in a row of the shortlists, and return the score that the next must beat."""
    last = slot = found.shape[1] - 1
    while slot > 0 and scores[row, slot - 1] < score:
        scores[row, slot], found[row, slot] = scores[row, slot - 1], found[row, slot - 1]
        slot -= 1
    scores[row, slot], found[row, slot] = score, j
    return scores[row, last]
