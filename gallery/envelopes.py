"""A mesh that bounds a domain, as the faint shade and the few lines that show its shape."""

import numpy as np
import shapely

from gallery.camera import Camera

CREASE = np.cos(np.radians(32))
MOST_SHADED = 20_000  # triangles


def _edges(triangles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Returns each edge's ends, and the third corners of the triangles on its two sides. A free edge has one twice."""
    vertices, faces = np.unique(triangles.reshape(-1, 3), axis=0, return_inverse=True)
    corners = np.vstack([np.roll(faces.reshape(-1, 3), turn, axis=1) for turn in range(3)])
    keys = corners[:, :2].min(axis=1) * len(vertices) + corners[:, :2].max(axis=1)
    first, last = np.unique(keys, return_index=True)[1], len(keys) - 1 - np.unique(keys[::-1], return_index=True)[1]
    return vertices[corners[first, :2]], vertices[np.column_stack([corners[first, 2], corners[last, 2]])]


def feature_edges(triangles: np.ndarray, camera: Camera | None = None) -> np.ndarray:
    """Returns a mesh's free edges and creases, and with a camera its silhouette too."""
    ends, wings = _edges(triangles)
    normals = np.cross(ends[:, 1:] - ends[:, :1], wings - ends[:, :1])
    normals /= np.maximum(np.linalg.norm(normals, axis=2, keepdims=True), 1e-300)
    drawn = -(normals[:, 0] * normals[:, 1]).sum(axis=1) < CREASE
    if camera is not None:
        drawn |= (normals * camera.towards_eye(ends[:, 0])[:, None]).sum(axis=2).prod(axis=1) > 1e-12
    return ends[drawn]


def shadow_rings(triangles: np.ndarray, camera: Camera) -> list[np.ndarray]:
    """Returns the outline of a mesh in the picture, with its holes wound the other way."""
    if len(triangles) > MOST_SHADED:
        return []
    flat = shapely.polygons(camera.project(triangles))
    size = float(np.ptp(triangles.reshape(-1, 3), axis=0).max())
    shadow = shapely.union_all(flat[shapely.area(flat) > 1e-9 * size**2]).buffer(1e-4 * size, quad_segs=1)
    parts = shapely.get_parts(shapely.normalize(shadow.simplify(2e-4 * size)))
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(parts)]
