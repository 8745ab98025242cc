"""The triangles that make up a mesh's faces."""

from collections.abc import Sequence

import numpy as np


def triangulate(vertices: np.ndarray, faces: Sequence[Sequence[int]]) -> np.ndarray:
    """Return triangles that cover the faces, and go round as they do."""
    by_count: dict[int, list[Sequence[int]]] = {}
    for face in faces:
        by_count.setdefault(len(face), []).append(face)
    found = [np.array(by_count.pop(3, []), int).reshape(-1, 3)]
    for count, group in by_count.items():
        polygons = np.array(group)
        fans = polygons[:, [[0, k, k + 1] for k in range(1, count - 1)]]
        a, b, c = np.moveaxis(vertices[fans], 2, 0)
        areas = np.cross(b - a, c - a)
        normals = areas.sum(axis=1)
        folds = (np.einsum("ftd,fd->ft", areas, normals) < 0).any(axis=1)
        found.append(fans[~folds].reshape(-1, 3))
        found += [_clip_ears(vertices, polygon, normal) for polygon, normal in zip(polygons[folds], normals[folds])]
    return np.vstack(found)


def _clip_ears(vertices: np.ndarray, polygon: np.ndarray, normal: np.ndarray) -> np.ndarray:
    """Triangulate a face that is not convex, by cutting off corners that hold no other."""
    left, triangles, tried = polygon.tolist(), [], 0
    while len(left) > 3:
        ear = vertices[left[:3]]
        spans, others = np.roll(ear, -1, axis=0) - ear, vertices[[v for v in left[3:] if v not in left[:3]]]
        is_convex = np.cross(spans[0], spans[1]) @ normal > 0
        holds_another = (np.cross(spans, others[:, None] - ear) @ normal >= 0).all(axis=1).any()
        # A face that crosses itself may have no ear, and is then cut anywhere.
        if (is_convex and not holds_another) or tried > len(left):
            triangles.append(left[:3])
            del left[1]
            tried = 0
        left, tried = left[1:] + left[:1], tried + 1
    return np.array([*triangles, left])
