"""The matrices of a truss over its degrees of freedom. Every analysis in `mechanics` assembles them here."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from truss.ground.bars import at_ends, directions_of, equilibrium_matrix, in_basis
from truss.ground.boundary import basis_of

MOST_DENSE_TANGENT = 200  # degrees of freedom


class Assembly:
    """The degrees of freedom are the directions in which the joints are free; `basis` has a column for each.

    The joints are the ends of the bars, unless `nodes` names them.
    """

    def __init__(self, points: np.ndarray, free: np.ndarray, bars: np.ndarray, nodes: np.ndarray | None = None) -> None:
        self.points, self.free, self.bars = points, free, bars
        is_joint = np.isin(np.arange(len(points)), bars if nodes is None else nodes)
        self.basis = basis_of(free * is_joint[:, None, None])
        self.size: int = self.basis.shape[1]

    @cached_property
    def full_equilibrium(self) -> sparse.csc_array:
        """B over every coordinate of every node, the held ones included."""
        return equilibrium_matrix(self.points, self.bars)

    @cached_property
    def equilibrium(self) -> sparse.csc_array:
        """B, which takes the bars' forces to the loads that they carry. Its transpose gives their elongations."""
        return in_basis(self.basis, self.full_equilibrium)

    @cached_property
    def transverse(self) -> list[sparse.csc_array]:
        """For each direction across the bars, the matrix whose transpose gives how far one end passes the other."""
        normals = _normals(directions_of(self.points, self.bars))
        return [in_basis(self.basis, at_ends(self.points, self.bars, -normal, normal)) for normal in normals]

    @cached_property
    def _deformations(self) -> sparse.csr_array:
        return sparse.csr_array(sparse.hstack([self.equilibrium, *self.transverse]).T)

    def deform(self, shape: np.ndarray) -> np.ndarray:
        """Return a row of the bars' elongations in a shape, and then a row of their sway in each direction across."""
        return (self._deformations @ shape).reshape(-1, len(self.bars))

    def stiffness(self, axial: np.ndarray) -> sparse.csc_array:
        """Assemble the elastic stiffness matrix from each bar's EA / L."""
        return sparse.csc_array((self.equilibrium * axial) @ self.equilibrium.T)

    def geometric_stiffness(self, force_densities: np.ndarray) -> sparse.csc_array:
        """Assemble the geometric stiffness matrix from each bar's N / L: tension resists its turning."""
        return sparse.csc_array(sum((across * force_densities) @ across.T for across in self.transverse))

    @cached_property
    def relative(self) -> Any:
        """The matrix that gives, bar by bar, the displacement of the second end less that of the first.

        It is dense where that is the quicker.
        """
        count, (nodes, dimension) = len(self.bars), self.points.shape
        ends = sparse.csr_array(
            (np.tile([-1.0, 1.0], count), self.bars.ravel(), 2 * np.arange(count + 1)), (count, nodes)
        )
        matrix = sparse.csr_array(sparse.kron(ends, sparse.eye_array(dimension)) @ self.basis)
        return matrix.toarray() if self.size <= MOST_DENSE_TANGENT else matrix

    def tangent_stiffness(self, directions: np.ndarray, axial: np.ndarray, force_densities: np.ndarray) -> Any:
        """Assemble the elastic and the geometric stiffness together, for bars that have turned to these directions."""
        count, dimension = directions.shape
        along = directions[:, :, None] * directions[:, None, :]
        blocks = axial[:, None, None] * along + force_densities[:, None, None] * (np.eye(dimension) - along)
        if isinstance(self.relative, np.ndarray):
            return self.relative.T @ (blocks @ self.relative.reshape(count, dimension, -1)).reshape(-1, self.size)
        return self.relative.T @ (sparse.bsr_array((blocks, np.arange(count), np.arange(count + 1))) @ self.relative)


def _normals(directions: np.ndarray) -> list[np.ndarray]:
    if directions.shape[1] == 2:
        return [directions[:, ::-1] * [-1, 1]]
    first = np.cross(directions, np.eye(3)[abs(directions).argmin(axis=1)])
    first /= np.linalg.norm(first, axis=1, keepdims=True)
    return [first, np.cross(directions, first)]


def factorise(matrix: sparse.sparray) -> tuple[Any, int]:
    """Return a symmetric matrix's factor and, by Sylvester's law of inertia, its count of negative eigenvalues."""
    from scipy.sparse.linalg import splu

    factor = splu(sparse.csc_array(matrix), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    return factor, int(np.count_nonzero(factor.U.diagonal() < 0))
