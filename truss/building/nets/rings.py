"""Joints that slide around a ring of supports, which unlike a line or a face is curved."""

import numpy as np
from scipy import sparse

from truss.ground.structure import GroundStructure
from truss.problem.model import place_of
from truss.problem.zones import Ring


class RingJoints:
    """Lists the joints on rings of supports, with the centre, radius and plane of each one's ring."""

    def __init__(self, ground: GroundStructure) -> None:
        places = dict.fromkeys(map(place_of, ground.problem.supports))
        rings = [place for place in places if isinstance(place, Ring)]
        found = [(joint, ring) for ring in rings for joint in ground.places.nodes_on(ring, ground.points)]
        dimension = ground.points.shape[1]
        self.joints = np.array([joint for joint, _ in found], dtype=int)
        self.centres = ground.space.local(np.reshape([ring.ring for _, ring in found], (-1, dimension)))
        self.radii = np.array([ring.radius for _, ring in found]) / ground.space.scale
        self.planes = np.reshape([ring.plane.T @ ring.plane for _, ring in found], (-1, dimension, dimension))

    def outward(self, points: np.ndarray) -> np.ndarray:
        """Return the unit vector from its ring's centre towards each of these points, one for each joint."""
        offsets = np.einsum("nij,nj->ni", self.planes, points - self.centres)
        return offsets / np.maximum(np.linalg.norm(offsets, axis=1, keepdims=True), 1e-300)

    def radial(self, points: np.ndarray) -> np.ndarray:
        """Return, for each joint, the projector onto its radius."""
        outward = self.outward(points[self.joints])
        return outward[:, :, None] * outward[:, None]

    def put_back(self, points: np.ndarray, places: np.ndarray) -> None:
        """Move points onto the rings: that at `places[j]` onto the ring of joint j."""
        points[places[self.joints]] = self.centres + self.radii[:, None] * self.outward(points[places[self.joints]])

    def gaps(self, points: np.ndarray) -> np.ndarray:
        """Return how far outside its ring each joint is, and then how far inside. Neither may be negative."""
        outside = np.linalg.norm(points[self.joints] - self.centres, axis=1) - self.radii
        return np.concatenate([outside, -outside])

    def jacobian(self, points: np.ndarray) -> sparse.csr_array:
        outward, dimension = self.outward(points[self.joints]), points.shape[1]
        columns = np.tile((dimension * self.joints[:, None] + np.arange(dimension)).ravel(), 2)
        starts = dimension * np.arange(2 * len(outward) + 1)
        return sparse.csr_array((np.append(outward, -outward), columns, starts), (2 * len(outward), points.size))
