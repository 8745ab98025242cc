"""Bars as pairs of node indices: their geometry, their equilibrium matrix, and their price under a displacement."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse


def lengths_of(points: np.ndarray, bars: np.ndarray) -> np.ndarray:
    return np.linalg.norm(points[bars[:, 1]] - points[bars[:, 0]], axis=1)


def directions_of(points: np.ndarray, bars: np.ndarray) -> np.ndarray:
    spans = points[bars[:, 1]] - points[bars[:, 0]]
    return spans / np.linalg.norm(spans, axis=1)[:, None]


def elongations(points: np.ndarray, bars: np.ndarray, displacements: np.ndarray) -> np.ndarray:
    """bars x cases, from displacements as cases x nodes x dimension."""
    moved = displacements[:, bars[:, 1]] - displacements[:, bars[:, 0]]
    return np.einsum("kmd,md->mk", moved, directions_of(points, bars))


def at_ends(points: np.ndarray, bars: np.ndarray, first: np.ndarray, second: np.ndarray) -> sparse.csc_array:
    """The matrix whose column i holds first[i] at the first node of bar i, and second[i] at the other."""
    dimension = points.shape[1]
    rows = dimension * bars[:, :, None] + np.arange(dimension)
    starts = 2 * dimension * np.arange(len(bars) + 1)
    return sparse.csc_array((np.hstack([first, second]).ravel(), rows.ravel(), starts), (points.size, len(bars)))


def equilibrium_matrix(points: np.ndarray, bars: np.ndarray) -> sparse.csc_array:
    """B, with B @ forces = the loads that the bars carry. The thesis's a_i is column i over the bar's length."""
    directions = directions_of(points, bars)
    return at_ends(points, bars, -directions, directions)


def weight_matrix(points: np.ndarray, bars: np.ndarray) -> sparse.csc_array:
    """G, with -G @ areas = the loads from bars of unit weight per volume: half at each end, along -y."""
    halves = np.outer(lengths_of(points, bars) / 2, np.eye(points.shape[1])[1])
    return at_ends(points, bars, halves, halves)


def laplacian(points: np.ndarray, bars: np.ndarray, stiffness: np.ndarray) -> sparse.csc_array:
    """The stiffness matrix of springs that resist every relative movement of a bar's ends alike."""
    axes = (np.tile(axis, (len(bars), 1)) for axis in np.eye(points.shape[1]))
    pulls = [at_ends(points, bars, -axis, axis) for axis in axes]
    return sparse.csc_array(sum((pull * stiffness) @ pull.T for pull in pulls))


def geometric_stiffness(points: np.ndarray, bars: np.ndarray, forces: np.ndarray) -> sparse.csc_array:
    """The derivative of B @ forces by the nodes' coordinates: a bar's force resists, or drives, its turning."""
    B, per_length = equilibrium_matrix(points, bars), forces / lengths_of(points, bars)
    return sparse.csc_array(laplacian(points, bars, per_length) - (B * per_length) @ B.T)


def in_basis(basis: sparse.csc_array, matrix: sparse.csc_array) -> sparse.csc_array:
    """A matrix over all nodal directions, seen along a basis. Rounding noise would pass for stiffness, so it goes."""
    reduced = sparse.csc_array(basis.T.tocsc() @ matrix)
    reduced.data[abs(reduced.data) < 1e-13] = 0
    reduced.eliminate_zeros()
    return reduced


def bar_keys(bars: np.ndarray) -> np.ndarray:
    """One integer for each bar, the same whichever end comes first."""
    i, j = bars[:, 0].astype(np.int64), bars[:, 1].astype(np.int64)
    return np.minimum(i, j) << 32 | np.maximum(i, j)


def bars_of(keys: np.ndarray) -> np.ndarray:
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF])


def distinct(bars: np.ndarray) -> np.ndarray:
    """Each bar once, lower node first, in order."""
    return bars_of(np.unique(bar_keys(bars)))


@dataclass(frozen=True)
class Pricing:
    """The ratio of a bar: the work that a unit of its area could do on a displacement field, over its cost.

    Any field u proves that the optimum is at least f.u over the largest ratio among all candidates.
    Under compliance the ratio is the 2-norm of the bar's strains in all cases.
    """

    plastic: bool = False
    tension: float = 1.0
    compression: float = 1.0
    joint_cost: float = 0.0
    weight: float = 0.0

    def sag(self, displacements: np.ndarray) -> np.ndarray:
        """At each node, the work against self-weight for each unit of a bar's volume that ends there."""
        return self.weight / 2 * displacements[:, :, 1].sum(axis=0)

    def ratios(self, points: np.ndarray, bars: np.ndarray, displacements: np.ndarray) -> np.ndarray:
        sags = self.sag(displacements)[bars].sum(axis=1) if self.weight else 0.0
        return self.ratios_from(elongations(points, bars, displacements), sags, lengths_of(points, bars))

    def ratios_from(self, stretch: np.ndarray, sags: np.ndarray | float, lengths: np.ndarray) -> np.ndarray:
        """From the bars' elongations as bars x cases, and the sum of `sag` at their two ends."""
        if not self.plastic:
            return np.linalg.norm(stretch, axis=1) / (lengths + self.joint_cost)
        work = np.maximum(self.tension * stretch, -self.compression * stretch).sum(axis=1) + lengths * sags
        return work / (lengths + self.joint_cost)
