"""Compiled tests of whether a wall of the domain, a third node or a keep-out box is in the way of a bar."""

import numpy as np

from solvers.compiled import kernel

FEWEST_SECTORS, MOST_SECTORS = 128, 8192  # about two for each obstacle, within what is quick to clear and to fill


@kernel
def bearing(dx: float, dy: float) -> float:
    """Return a cheap stand-in for the angle, which runs from 0 to 4 and never faster than the angle does."""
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
    sectors = min(max(2 * count, FEWEST_SECTORS), MOST_SECTORS)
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
def crosses(dx: float, dy: float, ax: float, ay: float, bx: float, by: float) -> bool:
    """Return whether the bar from the origin to d crosses the wall from a to b."""
    # A corner on the bar's line counts as on one side for both of its walls, so no bar slips between them.
    if (dx * ay > dy * ax) == (dx * by > dy * bx):
        return False
    ex, ey = bx - ax, by - ay
    return (ex * ay > ey * ax) != (ex * (ay - dy) > ey * (ax - dx))


@kernel
def passes(dx: float, dy: float, dz: float, x: float, y: float, z: float, on_line: float) -> bool:
    """Return whether the bar from the origin to d passes through (x, y, z)."""
    along, square = dx * x + dy * y + dz * z, dx * dx + dy * dy + dz * dz
    off = (dy * z - dz * y) ** 2 + (dz * x - dx * z) ** 2 + (dx * y - dy * x) ** 2
    return 0.0 < along < square and off <= on_line * on_line * square


@kernel
def enters(x: float, y: float, z: float, dx: float, dy: float, dz: float, box: np.ndarray) -> bool:
    """Return whether the bar from (x, y, z) along d enters a box, given by its lowest and its highest corner."""
    first, last = 0.0, 1.0
    for axis, (start, span) in enumerate(((x, dx), (y, dy), (z, dz))):
        span = span if abs(span) > 1e-200 else 1e-200
        one, other = (box[0, axis] - start) / span, (box[1, axis] - start) / span
        first, last = max(first, min(one, other)), min(last, max(one, other))
    return first < last
