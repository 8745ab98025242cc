"""The motions of a truss that stretch no bar."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, sparse

from truss.ground.bars import equilibrium_matrix, in_basis
from truss.ground.boundary import basis_of
from truss.ground.rigid import rigid_motions, unresisted
from truss.ground.structure import GroundStructure
from truss.mechanics.statics import by_column

# Against the stiffest direction, with every bar a unit spring. Anything softer is lost in rounding, so it is
# a mechanism.
SOFTEST = 5e-14
SAMPLE = 64  # mechanisms that are enough to show which joints move


def factorised(matrix: sparse.sparray) -> tuple[Any, int]:
    """A symmetric matrix's factor, and by Sylvester's law of inertia its count of negative eigenvalues."""
    from scipy.sparse.linalg import splu

    factor = splu(sparse.csc_array(matrix), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    return factor, int(np.count_nonzero(factor.U.diagonal() < 0))


class Joints:
    """The free directions of a truss's joints. Rigid motions that the supports allow are no fault of the truss."""

    def __init__(self, ground: GroundStructure, bars: np.ndarray, nodes: np.ndarray | None = None) -> None:
        self.ground, self.bars = ground, bars
        used = np.isin(np.arange(len(ground.points)), bars if nodes is None else nodes)
        self.basis = basis_of(ground.free * used[:, None, None])

    @cached_property
    def matrix(self) -> sparse.csc_array:
        return in_basis(self.basis, equilibrium_matrix(self.ground.points, self.bars))

    @cached_property
    def rigid(self) -> np.ndarray:
        """Orthonormal columns that span the rigid motions which no support resists."""
        motions = rigid_motions(self.ground.points)
        allowed = self.basis.T @ by_column(motions) @ unresisted(self.ground, motions).T
        return linalg.orth(allowed, 1e-9) if allowed.size else allowed

    @cached_property
    def _shifted(self) -> tuple[Any, int]:
        unit_springs = self.matrix @ self.matrix.T
        shift = SOFTEST * max(unit_springs.diagonal().max(), 1)
        return factorised(unit_springs - shift * sparse.eye_array(unit_springs.shape[0]))

    @property
    def mechanism_count(self) -> int:
        return max(self._shifted[1] - self.rigid.shape[1], 0) if self.basis.shape[1] else 0

    def mechanisms(self, most: int | None = None) -> np.ndarray:
        """Orthonormal columns that span them, or `most` of them, by inverse iteration from a fixed random start."""
        count = self.mechanism_count if most is None else min(self.mechanism_count, most)
        modes = np.random.default_rng(0).normal(size=(self.basis.shape[1], count))
        for _ in range(3 if count else 0):
            modes = self._shifted[0].solve(modes)
            modes = np.linalg.qr(modes - self.rigid @ (self.rigid.T @ modes))[0]
        return modes

    def moved(self, modes: np.ndarray, share: float) -> tuple[int, ...]:
        """The nodes that move more than a share of the most, the most first."""
        sizes = np.sqrt(((self.basis @ modes) ** 2).reshape(len(self.ground.points), -1).sum(axis=1))
        order = np.argsort(-sizes.round(8), kind="stable")
        return tuple(order[sizes[order] > share * sizes.max()].tolist())

    def loose_joints(self) -> tuple[int, ...]:
        return self.moved(self.mechanisms(SAMPLE), 1e-5) if self.mechanism_count else ()
