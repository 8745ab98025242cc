"""A solid or a surface in local coordinates, with the questions that are asked of it."""

from functools import cached_property

import numpy as np
from scipy.spatial import ConvexHull

from truss.ground.containment import SolidTrees, mark_held_bars, mark_held_points
from truss.problem.shapes.meshes import vector_areas
from truss.problem.shapes.triangle_tree import build_tree, nearest_points

MOST_HULL_TESTS = 3e8  # pairs of a triangle and a corner of the hull; past this, every triangle is taken as a wall


class Envelope:
    """The triangles that bound a domain. Whatever is within `skin` of them is on them, since meshes are rounded."""

    def __init__(self, vertices: np.ndarray, triangles: np.ndarray, skin: float) -> None:
        self.vertices, self.corners, self.skin = vertices, vertices[triangles], skin
        self.tree = build_tree(self.corners, skin)

    @cached_property
    def walls(self) -> np.ndarray:
        """Return the corners of the triangles that a bar could cross. A convex solid has none."""
        hull = self.vertices[ConvexHull(self.vertices).vertices]
        if len(hull) * len(self.corners) > MOST_HULL_TESTS:
            return self.corners
        areas = vector_areas(self.corners)
        runs = np.array_split(areas, 1 + len(hull) * len(areas) // 10**6)
        beyond = np.concatenate([(run @ hull.T).max(axis=1) for run in runs]) - (areas * self.corners[:, 0]).sum(axis=1)
        return self.corners[beyond > self.skin / 10 * np.linalg.norm(areas, axis=1)]

    @cached_property
    def trees(self) -> SolidTrees | None:
        """Return what the scan needs to keep bars inside; None if no bar between points of the solid can leave it."""
        return SolidTrees(self.tree, build_tree(self.walls, self.skin)) if len(self.walls) else None

    def holds(self, points: np.ndarray) -> np.ndarray:
        held = np.empty(len(points), bool)
        mark_held_points(self.tree, np.array(points, float, order="C"), held)
        return held

    def holds_between(self, ends: np.ndarray) -> np.ndarray:
        """Return which bars stay in the solid, given that their ends are in it."""
        held = np.ones(len(ends), bool)
        if self.trees is not None:
            starts, spans = (np.array(each, float, order="C") for each in (ends[:, 0], ends[:, 1] - ends[:, 0]))
            mark_held_bars(self.trees, starts, spans, held)
        return held

    def nearest(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the nearest point of the triangles to each point, and the outward normal of its triangle."""
        return nearest_points(self.tree, points)

    def distances(self, points: np.ndarray) -> np.ndarray:
        return np.linalg.norm(points - self.nearest(points)[0], axis=1)

    def is_kept_by(self, matrix: np.ndarray) -> bool:
        """Return whether a matrix maps the surface onto itself, however the faces were cut into triangles."""
        weights = np.array([[2, 2, 2], [3, 3, 0], [0, 3, 3], [3, 0, 3], [4, 1, 1], [1, 4, 1], [1, 1, 4]]) / 6
        samples = self.vertices[:50], self.vertices, (weights @ self.corners).reshape(-1, 3)
        return all(self.distances(points @ matrix.T).max() <= self.skin / 10 for points in samples)
