"""The motions of a truss that stretch no bar."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, sparse

from truss.ground.rigid import rigid_motions, unresisted_motions
from truss.mechanics.assembly import Assembly, factorise
from truss.mechanics.statics import by_column

# Against the stiffest direction, with every bar a unit spring. Anything softer is lost in rounding, so it is
# a mechanism.
SOFTEST = 5e-14
SAMPLE = 64  # mechanisms that are enough to show which joints move


class Kinematics:
    """The mechanisms of a truss. Rigid-body motions that the supports allow are kept apart, and are not counted."""

    def __init__(self, assembly: Assembly) -> None:
        self.assembly = assembly

    @cached_property
    def rigid_body_modes(self) -> np.ndarray:
        """Orthonormal columns that span the rigid-body motions which no support resists."""
        motions = rigid_motions(self.assembly.points)
        allowed = self.assembly.basis.T @ by_column(motions) @ unresisted_motions(self.assembly.free, motions).T
        return linalg.orth(allowed, 1e-9) if allowed.size else allowed

    def without_rigid_body(self, modes: np.ndarray) -> np.ndarray:
        return modes - self.rigid_body_modes @ (self.rigid_body_modes.T @ modes)

    @cached_property
    def _shifted(self) -> tuple[Any, int]:
        unit_springs = self.assembly.equilibrium @ self.assembly.equilibrium.T
        shift = SOFTEST * max(unit_springs.diagonal().max(), 1)
        return factorise(unit_springs - shift * sparse.eye_array(unit_springs.shape[0]))

    @property
    def mechanism_count(self) -> int:
        return max(self._shifted[1] - self.rigid_body_modes.shape[1], 0) if self.assembly.size else 0

    def mechanisms(self, most: int | None = None) -> np.ndarray:
        """Return orthonormal columns that span the mechanisms, or `most` of them, found by inverse iteration."""
        count = self.mechanism_count if most is None else min(self.mechanism_count, most)
        modes = np.random.default_rng(0).normal(size=(self.assembly.size, count))
        for _ in range(3 if count else 0):
            modes = np.linalg.qr(self.without_rigid_body(self._shifted[0].solve(modes)))[0]
        return modes

    def joints_moved_by(self, modes: np.ndarray, fraction: float) -> tuple[int, ...]:
        """Return the joints that move more than a fraction of the most, the most first."""
        sizes = np.sqrt(((self.assembly.basis @ modes) ** 2).reshape(len(self.assembly.points), -1).sum(axis=1))
        order = np.argsort(-sizes.round(8), kind="stable")
        return tuple(order[sizes[order] > fraction * sizes.max()].tolist())

    def loose_joints(self) -> tuple[int, ...]:
        return self.joints_moved_by(self.mechanisms(SAMPLE), 1e-5) if self.mechanism_count else ()
