"""Compiled tests of whether points and bars stay in a solid, whose faces, edges and corners count as inside.

A bar is cut into the stretches that lie within the skin of a triangle, and the gaps between them. No gap meets the
surface, so one point of it tells whether it is inside. Bars along faces and through edges thus need no special case.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled import inlined_kernel, inner_kernel, kernel, lean_kernel
from truss.problem.shapes.triangle_tree import Point, TriangleTree, height_over, skip_subtree

RAY = (4.0, 0.0517638090205, 0.1118033988750)  # longer than the domain, and along no line that a designer would draw


class SolidTrees(NamedTuple):
    """These hold all of a solid's triangles, and its `walls`: those inside its convex hull, which a bar could cross."""

    faces: TriangleTree
    walls: TriangleTree


@inlined_kernel
def _next_leaf(boxes: np.ndarray, node: int, p: Point, inverse: Point) -> int:
    """Return the first leaf from this node on whose box the segment meets, or 0."""
    while node:
        first, last = 0.0, 1.0
        for axis in range(3):
            one, other = (
                (boxes[node, axis] - p[axis]) * inverse[axis],
                (boxes[node, axis + 3] - p[axis]) * inverse[axis],
            )
            first, last = max(first, min(one, other)), min(last, max(one, other))
        if first > last:
            node = skip_subtree(node)
        elif 2 * node >= len(boxes):
            break
        else:
            node *= 2
    return node


@inlined_kernel
def _reciprocal(x: float) -> float:
    return 1.0 / x if abs(x) > 1e-100 else 1e100


@inlined_kernel
def _stretch_in_skin(slabs: np.ndarray, leaf: int, p: Point, d: Point) -> tuple[float, float]:
    """Return the part of a segment, from 0 to 1, that is in a triangle's skin. It is empty if its ends are crossed."""
    first, last = 0.0, 1.0
    for s in range(5):
        x, y, z = slabs[leaf, s, 0], slabs[leaf, s, 1], slabs[leaf, s, 2]
        start, rate = x * p[0] + y * p[1] + z * p[2], _reciprocal(x * d[0] + y * d[1] + z * d[2])
        one, other = (slabs[leaf, s, 3] - start) * rate, (slabs[leaf, s, 4] - start) * rate
        first, last = max(first, min(one, other)), min(last, max(one, other))
        if first > last:
            break
    return first, last


@inner_kernel
def holds_point(tree: TriangleTree, p: Point) -> bool:
    """Return whether a point is in the skin or has a winding number, so that bodies which overlap count as one."""
    inverse, winding, slabs = (1 / RAY[0], 1 / RAY[1], 1 / RAY[2]), 0, tree.slabs
    node = _next_leaf(tree.boxes, 1, p, inverse)
    while node:
        leaf = node - len(slabs)
        first, last = _stretch_in_skin(slabs, leaf, p, RAY)
        if first <= last:
            if first == 0.0:
                return True
            rate = slabs[leaf, 0, 0] * RAY[0] + slabs[leaf, 0, 1] * RAY[1] + slabs[leaf, 0, 2] * RAY[2]
            t = -height_over(tree, leaf, 0, p) * _reciprocal(rate)
            hit = p[0] + t * RAY[0], p[1] + t * RAY[1], p[2] + t * RAY[2]
            within = min(height_over(tree, leaf, 1, hit), height_over(tree, leaf, 2, hit))
            if t > 0 and min(within, height_over(tree, leaf, 3, hit)) >= 0:
                winding += 1 if rate > 0 else -1
        node = _next_leaf(tree.boxes, skip_subtree(node), p, inverse)
    return winding != 0


@inner_kernel
def leaves_solid(solid: SolidTrees, p: Point, d: Point, stretches: np.ndarray) -> bool:
    """Return whether the bar from p along d, with both ends in the solid, leaves it. `stretches` is a workspace."""
    boxes, slabs = solid.walls.boxes, solid.walls.slabs
    inverse, count = (_reciprocal(d[0]), _reciprocal(d[1]), _reciprocal(d[2])), 0
    node = _next_leaf(boxes, 1, p, inverse)
    while node:
        first, last = _stretch_in_skin(slabs, node - len(slabs), p, d)
        if first <= last:
            slot = count
            while slot > 0 and stretches[slot - 1, 0] > first:
                stretches[slot, 0], stretches[slot, 1] = stretches[slot - 1, 0], stretches[slot - 1, 1]
                slot -= 1
            stretches[slot, 0], stretches[slot, 1] = first, last
            count += 1
        node = _next_leaf(boxes, skip_subtree(node), p, inverse)
    reached = stretches[0, 1]
    for k in range(1, count):  # a gap that holds an end of the bar is inside, as that end is
        if stretches[k, 0] > reached:
            t = (reached + stretches[k, 0]) / 2
            if not holds_point(solid.faces, (p[0] + t * d[0], p[1] + t * d[1], p[2] + t * d[2])):
                return True
        reached = max(reached, stretches[k, 1])
    return False


@lean_kernel
def mark_held_points(tree: TriangleTree, points: np.ndarray, held: np.ndarray) -> None:
    for k in range(len(points)):
        held[k] = holds_point(tree, (points[k, 0], points[k, 1], points[k, 2]))


@kernel
def mark_held_bars(solid: SolidTrees, starts: np.ndarray, spans: np.ndarray, held: np.ndarray) -> None:
    stretches = np.empty((len(solid.walls.slabs), 2))
    for k in range(len(starts)):
        p, d = (starts[k, 0], starts[k, 1], starts[k, 2]), (spans[k, 0], spans[k, 1], spans[k, 2])
        held[k] = not leaves_solid(solid, p, d, stretches)
