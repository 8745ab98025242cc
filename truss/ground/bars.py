"""Bars as pairs of node indices: their geometry and their matrices."""

import numpy as np
from scipy import sparse


def lengths_of(points: np.ndarray, bars: np.ndarray) -> np.ndarray:
    return np.linalg.norm(points[bars[:, 1]] - points[bars[:, 0]], axis=1)


def directions_of(points: np.ndarray, bars: np.ndarray) -> np.ndarray:
    spans = points[bars[:, 1]] - points[bars[:, 0]]
    return spans / np.linalg.norm(spans, axis=1)[:, None]


def elongations(points: np.ndarray, bars: np.ndarray, displacements: np.ndarray) -> np.ndarray:
    """Return the elongations as bars x cases, from displacements as cases x nodes x dimension."""
    moved = displacements[:, bars[:, 1]] - displacements[:, bars[:, 0]]
    return np.einsum("kmd,md->mk", moved, directions_of(points, bars))


def at_ends(points: np.ndarray, bars: np.ndarray, first: np.ndarray, second: np.ndarray) -> sparse.csc_array:
    """Return the matrix whose column i holds first[i] at the first node of bar i, and second[i] at the other."""
    dimension = points.shape[1]
    rows = dimension * bars[:, :, None] + np.arange(dimension)
    starts = 2 * dimension * np.arange(len(bars) + 1)
    return sparse.csc_array((np.hstack([first, second]).ravel(), rows.ravel(), starts), (points.size, len(bars)))


def equilibrium_matrix(points: np.ndarray, bars: np.ndarray) -> sparse.csc_array:
    """Return B, with B @ forces = the loads carried. The thesis's a_i is column i over the bar's length."""
    directions = directions_of(points, bars)
    return at_ends(points, bars, -directions, directions)


def weight_matrix(points: np.ndarray, bars: np.ndarray, up: int) -> sparse.csc_array:
    """Return G, with -G @ areas = the loads from bars of unit weight per volume: half at each end, down `up`."""
    halves = np.outer(lengths_of(points, bars) / 2, np.eye(points.shape[1])[up])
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
    """Project a matrix over all degrees of freedom onto a basis, less the noise that would pass for stiffness."""
    reduced = sparse.csc_array(basis.T.tocsc() @ matrix)
    reduced.data[abs(reduced.data) < 1e-13] = 0
    reduced.eliminate_zeros()
    return reduced


def bar_keys(bars: np.ndarray) -> np.ndarray:
    """Return one integer for each bar, the same whichever end comes first."""
    i, j = bars[:, 0].astype(np.int64), bars[:, 1].astype(np.int64)
    return np.minimum(i, j) << 32 | np.maximum(i, j)


def bars_of(keys: np.ndarray) -> np.ndarray:
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF])


def distinct(bars: np.ndarray) -> np.ndarray:
    """Return each bar once, lower node first, in order."""
    return bars_of(np.unique(bar_keys(bars)))
