"""How far points are from a zone."""

from typing import TYPE_CHECKING

import numpy as np

from truss.problem.zones import Box, Cylinder, Part, Ring, Sphere, Zone

if TYPE_CHECKING:
    from truss.ground.space import Space


def zone_distances(zone: Zone, points: np.ndarray, space: "Space") -> np.ndarray:
    """Return the distances of local points from a zone, which are zero within it."""
    if isinstance(zone, Ring):
        offsets = points - space.local(zone.ring)
        flat = offsets @ zone.plane.T
        off_plane = np.linalg.norm(offsets - flat @ zone.plane, axis=1)
        return np.hypot(np.linalg.norm(flat, axis=1) - zone.radius / space.scale, off_plane)
    if isinstance(zone, Box):
        return np.linalg.norm(points - points.clip(*space.local(zone.box)), axis=1)
    if isinstance(zone, Sphere):
        return np.maximum(np.linalg.norm(points - space.local(zone.sphere), axis=1) - zone.radius / space.scale, 0)
    if isinstance(zone, Cylinder):
        start, end = space.local(zone.cylinder)
        length = np.linalg.norm(end - start)
        along = (points - start) @ (end - start) / length
        across = np.linalg.norm(points - start - np.outer(along / length, end - start), axis=1)
        return np.hypot(np.maximum(across - zone.radius / space.scale, 0), along - along.clip(0, length))
    assert isinstance(zone, Part)
    return _part_distances(zone.name, points, space)


def _part_distances(name: str, points: np.ndarray, space: "Space") -> np.ndarray:
    domain = space.domain
    if name == "surface":
        assert space.envelope is not None
        return space.envelope.distances(points)
    if name == "boundary":  # only the mesh's own vertices can be on it
        from scipy.spatial import KDTree

        return KDTree(space.local(domain.surface.vertices[np.unique(domain.surface.boundary)])).query(points)[0]
    shape, axes = domain.polar or domain.spherical, 2 if domain.polar else 3
    radius = np.ravel(shape.radius)[0 if name == "inner" else -1] / space.scale
    return abs(np.linalg.norm(points[:, :axes] - space.local(shape.centre or [0] * axes), axis=1) - radius)
