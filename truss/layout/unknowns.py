"""The unknowns that a solver sees: the free degrees of freedom, less those that symmetry makes redundant."""

import numpy as np
from scipy import sparse

from truss.ground.bars import bars_of, equilibrium_matrix, in_basis, lengths_of, weight_matrix
from truss.ground.structure import GroundStructure
from truss.ground.symmetry import Symmetry, leading_keys, orbit_leaders, symmetric_basis
from truss.layout.certificate import Certificate
from truss.mechanics.statics import BALANCED, Layout, Springs, by_column


class Unknowns:
    """These are a solver's unknowns. With one load case, one bar of each symmetry orbit stands for them all."""

    def __init__(self, ground: GroundStructure, group: list[Symmetry]) -> None:
        self.ground = ground
        self.group = group if len(ground.loads) == 1 else group[:1]
        folded = len(self.group) > 1
        self.basis = symmetric_basis(ground, self.group) if folded else ground.basis
        self.sources = orbit_leaders(self.group) if folded else None
        self.loads = self.basis.T @ by_column(ground.loads)
        self.loads[abs(self.loads) < 1e-14 * abs(self.loads).max(axis=0)] = 0.0
        self.movable = np.diff(self.basis.tocsr().indptr).reshape(ground.points.shape).any(axis=1)

    def keys(self, bars: np.ndarray) -> np.ndarray:
        """Return the sorted keys that stand for these bars, without those that have no end which can move."""
        return np.unique(leading_keys(self.group, bars[self.movable[bars].any(axis=1)]))

    def leaders(self, bars: np.ndarray) -> np.ndarray:
        return bars_of(self.keys(bars))

    def equilibrium(self, bars: np.ndarray) -> sparse.csc_array:
        return in_basis(self.basis, equilibrium_matrix(self.ground.points, bars))

    def weights(self, bars: np.ndarray) -> sparse.csc_array:
        """Return what a unit area of each bar adds to the left side of the equilibrium equations."""
        if not self.ground.pricing.weight:
            return sparse.csc_array((self.basis.shape[1], len(bars)))
        return self.ground.pricing.weight * in_basis(
            self.basis, weight_matrix(self.ground.points, bars, self.ground.space.up)
        )

    def costs(self, bars: np.ndarray) -> np.ndarray:
        return lengths_of(self.ground.points, bars) + self.ground.pricing.joint_cost

    def may_carry(self, layout: Layout) -> bool:
        """Return False if no forces in the layout's bars balance the loads.

        With self-weight or transmissible loads, only a solver can tell.
        """
        if self.ground.pricing.weight or self.ground.loading.lines:
            return True
        springs = Springs.along(self.ground.points, self.basis, layout.bars, np.ones(len(layout.bars)))
        left_over = self.loads - springs.matrix @ springs.carry(self.loads, layout.forces)
        return bool((abs(left_over).max(axis=0) <= BALANCED / 4 * abs(self.loads).sum(axis=0)).all())

    def reduced(self, certificate: Certificate) -> np.ndarray:
        """Return a certificate's field along the basis, with a column for each case."""
        return self.basis.T @ by_column(certificate.displacements) / (self.basis**2).sum(axis=0)[:, None]

    def certificate(self, multipliers: np.ndarray, weights: np.ndarray | None = None) -> Certificate:
        """Make a certificate from the multipliers of the equilibrium equations, one case after another."""
        cases = self.loads.shape[1]
        weights = np.ones(cases) if weights is None else weights
        displacements = self.basis @ multipliers[: self.loads.size].reshape(cases, -1).T / np.sqrt(weights)
        return Certificate(displacements.T.reshape(self.ground.loads.shape), weights)
