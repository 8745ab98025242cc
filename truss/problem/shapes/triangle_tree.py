"""A bounding volume hierarchy over triangles, with compiled queries. Importing it imports numba."""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from solvers.compiled import inlined_kernel, inner_kernel, lean_kernel
from truss.problem.shapes.meshes import vector_areas

Point = tuple[float, float, float]


class TriangleTree(NamedTuple):
    """This is a complete binary tree. Node 1 is the root, k has the children 2k and 2k + 1, and a leaf is a triangle.

    Five slabs bound each triangle together with a thin skin around it: the first lies along its normal, the next
    three across its sides, and the last along its longest side, which blunts the tips of a sliver.
    """

    boxes: np.ndarray  # nodes x 6: the lowest corner, then the highest
    corners: np.ndarray  # leaves x 3 x 3
    slabs: np.ndarray  # leaves x 5 x 5: a direction, and the least and the greatest distance along it


def build_tree(corners: np.ndarray, skin: float) -> TriangleTree:
    """Build the tree of those triangles, given as triangles x 3 x 3, that have an area."""
    corners = corners[np.linalg.norm(vector_areas(corners), axis=1) > 1e-6 * skin**2]
    leaves = 1 << max(len(corners) - 1, 0).bit_length()
    spare = np.full((leaves - len(corners), 3, 3), np.nan)
    corners = np.concatenate([corners, spare])
    corners = corners[_split_at_medians(corners.mean(axis=1))]
    boxes = np.full((2 * leaves, 6), np.nan)
    boxes[leaves:] = np.hstack([corners.min(axis=1) - 2 * skin, corners.max(axis=1) + 2 * skin])
    for level in reversed(range(leaves.bit_length() - 1)):
        pairs = boxes[2 << level : 4 << level].reshape(-1, 2, 6)
        lowest, highest = np.fmin.reduce(pairs[..., :3], axis=1), np.fmax.reduce(pairs[..., 3:], axis=1)
        boxes[1 << level : 2 << level] = np.hstack([lowest, highest])
    sides, normals = np.roll(corners, -1, axis=1) - corners, vector_areas(corners)[:, None]
    longest = sides[np.arange(leaves), (sides**2).sum(axis=2).argmax(axis=1)][:, None]
    directions = np.concatenate([normals, np.cross(normals, sides), longest], axis=1)
    directions /= np.linalg.norm(directions, axis=2, keepdims=True)
    along = directions @ corners.swapaxes(1, 2)
    limits = np.stack([along.min(axis=2) - skin, along.max(axis=2) + skin], axis=2)
    # The box of a spare leaf is far away, where no query goes.
    return TriangleTree(np.nan_to_num(boxes, nan=1e100), corners, np.concatenate([directions, limits], axis=2))


def _split_at_medians(centres: np.ndarray) -> np.ndarray:
    """Return the order in which each half, each quarter and so on is cut across its longest side. NaN comes last."""
    order = np.arange(len(centres))
    for level in range(len(centres).bit_length() - 1):
        runs = order.reshape(1 << level, -1)
        points = centres[runs]
        axes = (np.fmax.reduce(points, axis=1) - np.fmin.reduce(points, axis=1)).argmax(axis=1)
        order = np.take_along_axis(runs, points[np.arange(len(runs)), :, axes].argsort(axis=1), axis=1).ravel()
    return order


def nearest_points(tree: TriangleTree, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the nearest point of the triangles to each point, and the normal of the triangle that holds it."""
    real = np.flatnonzero(~np.isnan(tree.corners[:, 0, 0]))
    points = np.ascontiguousarray(points, float)
    leaves, feet = real[KDTree(tree.corners[real].mean(axis=1)).query(points)[1]], np.empty(points.shape)
    _improve_nearest(tree, points, leaves, feet)
    return feet, tree.slabs[leaves, 0, :3]


@inlined_kernel
def skip_subtree(node: int) -> int:
    """Return the node that follows all those under this one, or 0 at the end."""
    while node & 1:
        node >>= 1
    return node + 1 if node else 0


@inlined_kernel
def _foot_on_side(corners: np.ndarray, leaf: int, side: int, p: Point) -> Point:
    end = (side + 1) % 3
    x, y, z = corners[leaf, side, 0], corners[leaf, side, 1], corners[leaf, side, 2]
    dx, dy, dz = corners[leaf, end, 0] - x, corners[leaf, end, 1] - y, corners[leaf, end, 2] - z
    t = min(max(((p[0] - x) * dx + (p[1] - y) * dy + (p[2] - z) * dz) / (dx * dx + dy * dy + dz * dz), 0.0), 1.0)
    return x + t * dx, y + t * dy, z + t * dz


@inlined_kernel
def height_over(tree: TriangleTree, leaf: int, slab: int, p: Point) -> float:
    """Return how far a point is above a triangle's plane (slab 0), or within one of its sides (slabs 1 to 3)."""
    corner, height = max(slab - 1, 0), 0.0
    for axis in range(3):
        height += tree.slabs[leaf, slab, axis] * (p[axis] - tree.corners[leaf, corner, axis])
    return height


@inner_kernel
def _foot_on_triangle(tree: TriangleTree, leaf: int, p: Point) -> tuple[float, Point]:
    height, slabs = height_over(tree, leaf, 0, p), tree.slabs
    foot = p[0] - height * slabs[leaf, 0, 0], p[1] - height * slabs[leaf, 0, 1], p[2] - height * slabs[leaf, 0, 2]
    least = math.inf
    for side in range(3):
        if height_over(tree, leaf, side + 1, p) < 0:
            q = _foot_on_side(tree.corners, leaf, side, p)
            square = (q[0] - p[0]) ** 2 + (q[1] - p[1]) ** 2 + (q[2] - p[2]) ** 2
            if square < least:
                least, foot = square, q
    return height * height if least == math.inf else least, foot


@lean_kernel
def _improve_nearest(tree: TriangleTree, points: np.ndarray, leaves: np.ndarray, feet: np.ndarray) -> None:
    """Replace a guess at each point's nearest leaf by the true one, and fill in the nearest points."""
    boxes, first_leaf = tree.boxes, len(tree.corners)
    for k in range(len(points)):
        p = points[k, 0], points[k, 1], points[k, 2]
        least, foot = _foot_on_triangle(tree, leaves[k], p)
        node = 1
        while node:
            square = 0.0
            for axis in range(3):
                square += max(boxes[node, axis] - p[axis], p[axis] - boxes[node, axis + 3], 0.0) ** 2
            if square < least and node < first_leaf:
                node *= 2
                continue
            if square < least:
                square, q = _foot_on_triangle(tree, node - first_leaf, p)
                if square < least:
                    least, foot, leaves[k] = square, q, node - first_leaf
            node = skip_subtree(node)
        feet[k, 0], feet[k, 1], feet[k, 2] = foot
