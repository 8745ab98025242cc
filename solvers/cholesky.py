"""The normal equations A diag(w) A^T y = r: analysed once, then factorised for many w.

LAPACK takes small or dense matrices, and our own threaded factorisation large ones. Between them, where compiling and
ordering would cost more than they save, it is CHOLMOD if cvxopt can be imported, and otherwise SuperLU.
"""

import importlib
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from scipy import linalg, sparse

if TYPE_CHECKING:
    from solvers.factorising.supernodal import Supernodal

Solve = Callable[[np.ndarray], np.ndarray]


# Entries of the lower triangle from which our own factorisation is the faster, over the few that a round needs.
OWN_FROM = {"cholmod": 60_000, "superlu": 15_000}
FIRST_SHIFT = 1e-14


@cache
def _has(module: str) -> bool:
    try:
        importlib.import_module(module)
    except Exception:  # one that is installed may still lack a library, or be built for another system
        return False
    return True


def has_cholmod() -> bool:
    return _has("cvxopt.cholmod")


def dense_gram(A: sparse.csc_array, weights: np.ndarray) -> np.ndarray:
    if A.nnz == A.shape[0] * A.shape[1] and A.has_sorted_indices:
        dense = A.data.reshape(A.shape[::-1])
        return (dense.T * weights) @ dense
    weighted = sparse.csc_array((A.data * np.repeat(weights, np.diff(A.indptr)), A.indices, A.indptr), A.shape)
    return (weighted @ A.T).toarray()


class NormalEquations:
    """These equations are A diag(w) A^T y = r, for many w.

    A may lack rank. A small shift of the diagonal makes up for that, and `solve` refines its effect away.
    """

    def __init__(self, A: sparse.csc_array) -> None:
        A.sum_duplicates()
        self.A, self.transposed = A, A.T
        counts = np.diff(A.indptr).astype(np.int64)
        products = int((counts * (counts + 1) // 2).sum())
        dense = A.shape[0] <= 200 or (A.shape[0] <= 5000 and counts.mean() > 0.1 * A.shape[0])
        self._factorise = self._dense if dense else _Sparse(A, products).factorise

    def factorise(self, weights: np.ndarray, shift: float = FIRST_SHIFT) -> None:
        """Factorise for these weights. Raise LinAlgError if no modest shift makes the matrix positive definite."""
        self.weights = weights
        while True:
            try:
                self._solve = self._factorise(weights, shift)
                return
            except np.linalg.LinAlgError:
                if (shift := 100 * shift) > 1e-5:
                    raise

    def rough_solve(self, right: np.ndarray) -> np.ndarray:
        return self._solve(right)

    def solve(self, right: np.ndarray, tolerance: float = 0.0, refinements: int = 3) -> np.ndarray:
        """Refine until no entry of the residual is above `tolerance`, or it stops falling."""
        y = self.rough_solve(right)
        residual = right - self._apply(y)
        for _ in range(refinements):
            if (size := abs(residual).max()) <= tolerance:
                break
            better = y + self.rough_solve(residual)
            residual = right - self._apply(better)
            if abs(residual).max() < size:
                y = better
            if not abs(residual).max() < size / 2:
                break
        return y

    def _apply(self, y: np.ndarray) -> np.ndarray:
        return self.A @ ((self.transposed @ y).T * self.weights).T

    def _dense(self, weights: np.ndarray, shift: float) -> Solve:
        gram = dense_gram(self.A, weights)
        np.fill_diagonal(gram, _shifted(gram.diagonal(), shift))
        factor = linalg.cho_factor(gram, overwrite_a=True, check_finite=False)
        return lambda right: linalg.cho_solve(factor, right, check_finite=False)


def _shifted(diagonal: np.ndarray, shift: float) -> np.ndarray:
    return np.where(diagonal > 0, diagonal * (1 + shift), 1.0)


class _Sparse:
    def __init__(self, A: sparse.csc_array, products: int) -> None:
        from solvers.assembly import find_slots

        n = A.shape[0]
        ones = sparse.csc_array((np.ones(A.nnz, np.float32), A.indices, A.indptr), A.shape)
        self.lower = sparse.tril(ones @ ones.T + sparse.eye_array(n), format="csc").astype(float)
        self.lower.sort_indices()
        self.starts, self.values = A.indptr.astype(np.int64), A.data
        self.slots = np.empty(products, np.uint32)
        pattern = self.lower.indptr.astype(np.int64), self.lower.indices.astype(np.int64)
        find_slots(self.starts, A.indices.astype(np.int64), *pattern, self.slots)
        self.backend = _backend(self.lower)

    def factorise(self, weights: np.ndarray, shift: float) -> Solve:
        from solvers.assembly import assemble

        values, diagonal = self.lower.data, self.lower.indptr[:-1]
        assemble(self.starts, self.values, np.ascontiguousarray(weights), self.slots, values)
        values[diagonal] = _shifted(values[diagonal], shift)
        return self.backend.factorise(values)


def _backend(lower: sparse.csc_array) -> "Supernodal | _Cholmod | _SuperLU":
    if lower.nnz >= OWN_FROM["cholmod" if has_cholmod() else "superlu"] and _has("pymetis"):
        from solvers.factorising.supernodal import Supernodal

        return Supernodal(lower)
    return _Cholmod(lower) if has_cholmod() else _SuperLU(lower)


class _Cholmod:
    def __init__(self, lower: sparse.csc_array) -> None:
        from cvxopt import cholmod, matrix, spmatrix

        entries = lower.tocoo()
        rows, columns = (matrix(index.astype(np.int64)) for index in (entries.row, entries.col))
        self.matrix = spmatrix(1.0, rows, columns, lower.shape)
        self.factor = cholmod.symbolic(self.matrix)

    def factorise(self, values: np.ndarray) -> Solve:
        from cvxopt import cholmod, matrix

        self.matrix.V = matrix(values)
        try:
            cholmod.numeric(self.matrix, self.factor)
        except ArithmeticError:
            raise np.linalg.LinAlgError("not positive definite") from None

        def solve(right: np.ndarray) -> np.ndarray:
            solution = matrix(np.ascontiguousarray(right))
            cholmod.solve(self.factor, solution)
            return np.array(solution).reshape(right.shape)

        return solve


class _SuperLU:
    """This backend reuses the ordering of its first factorisation, since SuperLU cannot keep an analysis."""

    def __init__(self, lower: sparse.csc_array) -> None:
        numbered = sparse.csc_array((np.arange(1, lower.nnz + 1), lower.indices, lower.indptr), lower.shape)
        self.full = sparse.csc_array(numbered + sparse.triu(numbered.T, 1))
        self.order: np.ndarray | None = None

    def factorise(self, values: np.ndarray) -> Solve:
        from scipy.sparse.linalg import splu

        full, order = self.full, self.order
        matrix = sparse.csc_array((values[full.data - 1], full.indices, full.indptr), full.shape)
        ordering = "MMD_AT_PLUS_A" if order is None else "NATURAL"
        try:
            factor = splu(matrix, ordering, diag_pivot_thresh=0.0, options={"SymmetricMode": True})
        except RuntimeError:
            raise np.linalg.LinAlgError("singular") from None
        if order is None:
            self.order = np.argsort(factor.perm_c)
            self.full = sparse.csc_array(full[self.order][:, self.order])
            self.full.sort_indices()
            return factor.solve
        back = np.argsort(order)
        return lambda right: factor.solve(right[order])[back]
