"""The compiled scan over all pairs of nodes. It stores no pair, and tests geometry only for those that matter."""

import math

import numpy as np

from solvers.compiled import kernel

EVERY, NEAREST, ENERGY, PLASTIC = range(4)
BLOCK = 256


@kernel
def bearing(dx: float, dy: float) -> float:
    """A cheap stand-in for the angle, which runs from 0 to 4 and never faster than the angle does."""
    size = abs(dx) + abs(dy)
    if size == 0.0:
        return 0.0
    return 1.0 - dx / size if dy >= 0.0 else 3.0 + dx / size


@kernel
def obstacles_by_sector(
    i: int, xyz: np.ndarray, walls: np.ndarray, first_blocker: int, on_line: float
) -> tuple[np.ndarray, np.ndarray]:
    """Sort what could block a bar from node i into sectors around it: walls as w >= 0, and nodes as -1 - k."""
    x, y = xyz[0, i], xyz[1, i]
    count = len(walls) + xyz.shape[1] - first_blocker
    sectors = min(max(2 * count, 128), 8192)
    first, span = np.empty(count, np.int64), np.empty(count, np.int64)
    starts = np.zeros(sectors + 2, np.int64)
    for item in range(count):
        if item < len(walls):
            ax, ay, bx, by = walls[item, 0] - x, walls[item, 1] - y, walls[item, 2] - x, walls[item, 3] - y
            low, high = bearing(ax, ay), bearing(bx, by)
            if ax * by < ay * bx:
                low, high = high, low
            low, high = low - 1e-9, high + 1e-9 + (4.0 if high < low else 0.0)
        else:
            k = first_blocker + item - len(walls)
            dx, dy = xyz[0, k] - x, xyz[1, k] - y
            width = min(4.0 * on_line / (abs(dx) + abs(dy) + 1e-300), 2.0)
            low, high = bearing(dx, dy) - width, bearing(dx, dy) + width
        first[item] = int((low + 4.0) * sectors / 4.0)
        span[item] = min(int((high + 4.0) * sectors / 4.0) - first[item] + 1, sectors)
        for s in range(span[item]):
            starts[(first[item] + s) % sectors + 2] += 1
    for s in range(sectors):
        starts[s + 2] += starts[s + 1]
    items = np.empty(starts[-1], np.int64)
    for item in range(count):
        for s in range(span[item]):
            slot = (first[item] + s) % sectors + 1
            items[starts[slot]] = item if item < len(walls) else len(walls) - 1 - first_blocker - item
            starts[slot] += 1
    return starts, items


@kernel
def score_block(
    i: int, start: int, xyz: np.ndarray, mode: int, field: np.ndarray, sag: np.ndarray, law: np.ndarray, out: np.ndarray
) -> None:
    """For the bars from node i to a block of nodes: out[0] gets the ratio of `Pricing`, and out[1] the length."""
    tension, compression, joint_cost = law[0], law[1], law[2]
    end = min(start + BLOCK, xyz.shape[1])
    xs, ys, zs, sags = xyz[0, start:end], xyz[1, start:end], xyz[2, start:end], sag[start:end]
    x, y, z, own_sag = xyz[0, i], xyz[1, i], xyz[2, i], sag[i]
    ratios, lengths = out[0], out[1]
    for b in range(len(xs)):
        lengths[b] = math.sqrt((xs[b] - x) ** 2 + (ys[b] - y) ** 2 + (zs[b] - z) ** 2)
        ratios[b] = 0.0
    for case in range(len(field)):
        us, vs, ws = field[case, 0, start:end], field[case, 1, start:end], field[case, 2, start:end]
        u, v, w = field[case, 0, i], field[case, 1, i], field[case, 2, i]
        for b in range(len(xs)):
            stretch = (us[b] - u) * (xs[b] - x) + (vs[b] - v) * (ys[b] - y) + (ws[b] - w) * (zs[b] - z)
            ratios[b] += stretch * stretch if mode == ENERGY else stretch * (tension if stretch > 0 else -compression)
    if mode == ENERGY:
        for b in range(len(xs)):
            ratios[b] = math.sqrt(ratios[b]) / (lengths[b] * (lengths[b] + joint_cost))
    elif mode == PLASTIC:
        for b in range(len(xs)):
            length = lengths[b]
            ratios[b] = (ratios[b] + length * length * (own_sag + sags[b])) / (length * (length + joint_cost))
    else:
        for b in range(len(xs)):
            ratios[b] = 1.0 / lengths[b]


@kernel
def scan_nodes(
    sources: np.ndarray,
    xyz: np.ndarray,
    cells: np.ndarray,
    coprime: np.ndarray,
    walls: np.ndarray,
    on_line: float,
    longest: float,
    overlaps: bool,
    mode: int,
    field: np.ndarray,
    sag: np.ndarray,
    law: np.ndarray,
    threshold: float,
    reach: float,
    found: np.ndarray,
    scores: np.ndarray,
) -> tuple[float, int]:
    """Fill row s of `found` with the far ends of the best candidates at sources[s] whose ratio is above `threshold`.

    Returns the largest ratio, or the threshold, and for EVERY the count of candidates to lower-numbered nodes.
    A pair with a node off the grid is looked at from that node only, which tests every other node as a blocker.
    """
    on_grid, keep = len(cells), found.shape[1]
    block = np.empty((2, BLOCK))
    largest, count = threshold, 0
    starts, items = np.empty(0, np.int64), np.empty(0, np.int64)
    for s in range(len(sources)):
        i = sources[s]
        first_blocker = xyz.shape[1] if overlaps else on_grid if i < on_grid else 0
        obstacles, sorted_yet, listed = len(walls) + xyz.shape[1] - first_blocker, False, 0
        end = i if mode == EVERY else on_grid if i < on_grid else xyz.shape[1]
        for start in range(0, end, BLOCK):
            score_block(i, start, xyz, mode, field, sag, law, block)
            cutoff = scores[s, keep - 1] if mode != EVERY else 0.0
            size, hits = min(BLOCK, end - start), 0
            for b in range(size):
                hits += (block[0, b] > largest) | (block[0, b] - threshold > cutoff * (1.0 + block[1, b] / reach))
            if hits == 0:
                continue
            for b in range(size):
                j, ratio, length = start + b, block[0, b], block[1, b]
                if not (ratio > largest or ratio - threshold > cutoff * (1.0 + length / reach)):
                    continue
                if j == i or length > longest:
                    continue
                if i < on_grid and not overlaps:
                    a, c, e = cells[j, 0] - cells[i, 0], cells[j, 1] - cells[i, 1], cells[j, 2] - cells[i, 2]
                    if not coprime[abs(a), abs(c), abs(e)]:
                        continue
                if obstacles > 0:
                    if not sorted_yet:
                        starts, items = obstacles_by_sector(i, xyz, walls, first_blocker, on_line)
                        sorted_yet = True
                    x, y, z = xyz[0, i], xyz[1, i], xyz[2, i]
                    dx, dy, dz = xyz[0, j] - x, xyz[1, j] - y, xyz[2, j] - z
                    sectors = len(starts) - 2
                    sector = min(int(bearing(dx, dy) * sectors / 4.0), sectors - 1)
                    blocked = False
                    for p in range(starts[sector], starts[sector + 1]):
                        k = items[p]
                        if k >= 0:
                            ax, ay, bx, by = walls[k, 0] - x, walls[k, 1] - y, walls[k, 2] - x, walls[k, 3] - y
                            blocked = crosses(dx, dy, ax, ay, bx, by)
                        elif -1 - k != i and -1 - k != j:
                            k = -1 - k
                            blocked = passes(dx, dy, dz, xyz[0, k] - x, xyz[1, k] - y, xyz[2, k] - z, on_line)
                        if blocked:
                            break
                    if blocked:
                        continue
                largest, score = max(largest, ratio), (ratio - threshold) / (1.0 + length / reach)
                if mode == EVERY:
                    if listed < keep:
                        found[s, listed] = j
                    listed += 1
                elif score > cutoff:
                    slot = keep - 1
                    while slot > 0 and scores[s, slot - 1] < score:
                        scores[s, slot], found[s, slot] = scores[s, slot - 1], found[s, slot - 1]
                        slot -= 1
                    scores[s, slot], found[s, slot] = score, j
                    cutoff = scores[s, keep - 1]
        count += listed
    return largest, count


@kernel
def crosses(dx: float, dy: float, ax: float, ay: float, bx: float, by: float) -> bool:
    """Whether the bar from the origin to d crosses the wall from a to b."""
    # A corner on the bar's line counts as on one side for both of its walls, so no bar slips between them.
    if (dx * ay > dy * ax) == (dx * by > dy * bx):
        return False
    ex, ey = bx - ax, by - ay
    return (ex * ay > ey * ax) != (ex * (ay - dy) > ey * (ax - dx))


@kernel
def passes(dx: float, dy: float, dz: float, x: float, y: float, z: float, on_line: float) -> bool:
    """Whether the bar from the origin to d passes through (x, y, z)."""
    along, square = dx * x + dy * y + dz * z, dx * dx + dy * dy + dz * dz
    off = (dy * z - dz * y) ** 2 + (dz * x - dx * z) ** 2 + (dx * y - dy * x) ** 2
    return 0.0 < along < square and off <= on_line * on_line * square
