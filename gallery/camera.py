"""How points in space are laid flat, with or without perspective."""

from dataclasses import dataclass

import numpy as np

OBLIQUE = 33.0, 21.0  # along no short diagonal of a grid, so that few bars hide each other
DISTANCE = 2.6  # of the eye, in diagonals of what it sees


def view_axes(azimuth: float, elevation: float) -> np.ndarray:
    """Returns a view matrix for angles in degrees. Its rows point right, up and towards the viewer, with y up."""
    a, e = np.radians([azimuth, elevation])
    right, towards = (
        np.array([np.cos(a), 0, -np.sin(a)]),
        np.array([np.sin(a) * np.cos(e), np.sin(e), np.cos(a) * np.cos(e)]),
    )
    return np.array([right, np.cross(towards, right), towards])


@dataclass(frozen=True, eq=False)
class Camera:
    """A camera looks along its last axis at `target`, from a `distance`. Lengths at the target keep their size."""

    axes: np.ndarray
    target: np.ndarray | None = None
    distance: float = np.inf

    def magnification(self, points: np.ndarray) -> np.ndarray:
        if self.target is None:
            return np.ones(points.shape[:-1])
        return 1 / np.maximum(1 - (points - self.target) @ self.axes[2] / self.distance, 0.05)

    def project(self, points: np.ndarray) -> np.ndarray:
        if self.target is None:
            return points @ self.axes[:2].T
        return (points - self.target) @ self.axes[:2].T * self.magnification(points)[..., None]

    def nearness(self, points: np.ndarray) -> np.ndarray:
        """Returns how far points are towards the viewer, in a measure that is linear along a projected line."""
        centred = points if self.target is None else points - self.target
        return centred @ self.axes[2] * self.magnification(points)

    def towards_eye(self, points: np.ndarray) -> np.ndarray:
        if self.target is None:
            return np.broadcast_to(self.axes[2], points.shape)
        rays = self.target + self.distance * self.axes[2] - points
        return rays / np.linalg.norm(rays, axis=-1, keepdims=True)


def perspective_camera(axes: np.ndarray, points: np.ndarray) -> Camera:
    low, high = points.min(axis=0), points.max(axis=0)
    return Camera(axes, (low + high) / 2, DISTANCE * (float(np.linalg.norm(high - low)) or 1.0))
