"""The balance of given bars, in local units. Optimal trusses are often mechanisms, which is allowed."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from solvers.cholesky import NormalEquations
from truss.ground.bars import equilibrium_matrix, in_basis, lengths_of, weight_matrix
from truss.ground.structure import GroundStructure

BALANCED = 2e-7  # the largest force left over at a node, as a share of its case's total load
SIGN_ROUNDS = 8  # times that forces which have turned round are set to zero, and the others balanced again


@dataclass(frozen=True, eq=False)
class Layout:
    """Bars with their areas, and their forces as bars x cases."""

    bars: np.ndarray
    areas: np.ndarray
    forces: np.ndarray

    def only(self, kept: np.ndarray) -> "Layout":
        return Layout(self.bars[kept], self.areas[kept], self.forces[kept])

    def thickest(self, count: int) -> "Layout":
        return self.only(np.argsort(-self.areas, kind="stable")[: min(count, np.count_nonzero(self.areas > 0))])


def by_column(vectors: np.ndarray) -> np.ndarray:
    """Reshape cases x nodes x dimension to one column for each case."""
    return vectors.reshape(len(vectors), -1).T


def own_weight(ground: GroundStructure, layout: Layout) -> np.ndarray:
    """Return the layout's weight as a load, nodes x dimension."""
    weights = ground.pricing.weight * (weight_matrix(ground.points, layout.bars, ground.space.up) @ layout.areas)
    return -weights.reshape(ground.points.shape)


def applied_loads(ground: GroundStructure, layout: Layout) -> np.ndarray:
    """Return the loads with the layout's own weight, as cases x nodes x dimension."""
    if not ground.pricing.weight:
        return ground.loads
    return ground.loads + ground.weight_factors[:, None, None] * own_weight(ground, layout)


def left_over(ground: GroundStructure, layout: Layout, loads: np.ndarray | None = None) -> np.ndarray:
    """Return the net force of loads and bars on each node: what the supports must take, and zero elsewhere.

    `loads` stands in for `applied_loads`, where the members are not all of one material.
    """
    carried = equilibrium_matrix(ground.points, layout.bars) @ layout.forces
    return (applied_loads(ground, layout) if loads is None else loads) - carried.T.reshape(ground.loads.shape)


def imbalance(ground: GroundStructure, layout: Layout, loads: np.ndarray | None = None) -> np.ndarray:
    """Return, as cases x nodes, the unbalanced force over the case's total load."""
    totals = abs(ground.free_part(ground.loads)).sum(axis=(1, 2))
    totals = np.where(totals > 0, totals, np.maximum(abs(layout.forces).max(axis=0), 1.0))
    return abs(ground.free_part(left_over(ground, layout, loads))).max(axis=2) / totals[:, None]


def plastic_areas(ground: GroundStructure, forces: np.ndarray) -> np.ndarray:
    """Return the least areas within the stress limits. A force against a limit of 0 is left to `forbidden_forces`."""
    tension, compression = ground.pricing.tension, ground.pricing.compression
    return np.maximum(forces / (tension or compression), -forces / (compression or tension)).max(axis=1)


def forbidden_forces(ground: GroundStructure, forces: np.ndarray) -> np.ndarray:
    """Return which forces push where only ties are allowed, or pull where only struts are."""
    return ground.pricing.sense * forces < 0


def volume_of(ground: GroundStructure, layout: Layout) -> float:
    """Return the layout's volume in the user's units."""
    return float(layout.areas @ lengths_of(ground.points, layout.bars)) * ground.area_unit * ground.space.scale


class Springs:
    """Bars as springs, given their equilibrium matrix over the degrees of freedom."""

    def __init__(self, equilibrium: sparse.csc_array, stiffness: np.ndarray) -> None:
        self.matrix, self.stiffness = equilibrium, stiffness
        self.equations = NormalEquations(self.matrix)
        self.equations.factorise(stiffness)

    @classmethod
    def along(cls, points: np.ndarray, basis: sparse.csc_array, bars: np.ndarray, stiffness: np.ndarray) -> "Springs":
        return cls(in_basis(basis, equilibrium_matrix(points, bars)), stiffness)

    def carry(self, loads: np.ndarray, forces: np.ndarray | None = None) -> np.ndarray:
        """Return the forces that balance the loads at the least strain energy, or that differ least from `forces`."""
        forces = np.zeros((len(self.stiffness), loads.shape[1])) if forces is None else forces
        sizes = np.maximum(abs(loads).max(axis=0), 1e-300)
        residual = loads - self.matrix @ forces
        for _ in range(30):
            if (error := abs(residual / sizes).max()) < 1e-14:
                break
            better = forces + self.stiffness[:, None] * (self.matrix.T @ self.equations.rough_solve(residual))
            residual = loads - self.matrix @ better
            if not abs(residual / sizes).max() < 0.9 * error:
                break
            forces = better
        return forces


def carry_one_way(ground: GroundStructure, layout: Layout, loads: np.ndarray) -> np.ndarray:
    """Return forces of the allowed sign, near the layout's, that come nearest to balancing loads along the basis."""
    matrix = in_basis(ground.basis, equilibrium_matrix(ground.points, layout.bars))
    forces = np.where(forbidden_forces(ground, layout.forces), 0.0, layout.forces)
    for case in range(forces.shape[1]):
        for _ in range(SIGN_ROUNDS):
            # Each force changes in proportion to itself, so a small change turns none round.
            found = Springs(matrix, abs(forces[:, case])).carry(loads[:, [case]], forces[:, [case]])[:, 0]
            forces[:, case] = np.where(wrong := forbidden_forces(ground, found), 0.0, found)
            if not wrong.any():
                break
    return forces
