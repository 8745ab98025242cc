"""A v = d, restated with independent rows of even size. No method's answer depends on the restatement."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg, sparse

from solvers.cholesky import dense_gram
from solvers.inputs import OutsideSpanError, matrix_and_targets

MAX_DENSE_ROWS = 4000
_MAX_DENSE_ENTRIES = 30_000_000


@dataclass(frozen=True, eq=False)
class System:
    """This restates A v = d: `A` = transform @ original[:, columns], `d` = transform @ original d / scale (n x k)."""

    A: sparse.csc_array
    d: np.ndarray
    transform: Any
    scale: float
    columns: np.ndarray
    width: int
    flat: bool

    def inverse(self, weights: np.ndarray) -> np.ndarray:
        """Return U(w)^-1, dense. Raises LinAlgError when U(w) is singular to working precision."""
        factor = linalg.cholesky(dense_gram(self.A, weights), check_finite=False)
        upper, _ = linalg.lapack.dpotri(factor, overwrite_c=True)
        return np.ascontiguousarray(upper + np.triu(upper, 1).T)

    def leverages(self, inverse: np.ndarray) -> np.ndarray:
        """Return a_i^T U^-1 a_i for every column, working on a block of columns at a time."""
        rows = self.A.T
        blocks = (rows[start : start + 4096] for start in range(0, rows.shape[0], 4096))
        return np.concatenate([block.multiply(block @ inverse).sum(axis=1) for block in blocks])

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Return the values with one row for each of the caller's columns, the zero ones included."""
        full = np.zeros((self.width, *values.shape[1:]))
        full[self.columns] = values
        return full


def prepare(A: Any, d: Any, *, several: bool = False, dense_method: bool = True) -> System:
    """Check the input and restate it. A method that is not dense gets large inputs with their rows merely scaled."""
    matrix, targets = matrix_and_targets(A, d, several=several)
    flat, width = targets.ndim == 1, matrix.shape[1]
    targets = targets.reshape(len(targets), -1)
    columns = np.flatnonzero(np.diff(matrix.indptr))
    sizes = abs(matrix).max(axis=1).toarray().ravel()
    if targets[sizes == 0].any():
        raise OutsideSpanError
    rows = np.flatnonzero(sizes)
    transform = sparse.csr_array((1 / sizes[rows], (np.arange(len(rows)), rows)), (len(rows), len(sizes)))
    matrix = sparse.csc_array(transform @ matrix[:, columns])
    if dense_method and len(rows) > MAX_DENSE_ROWS:
        raise ValueError(
            f"A has {len(rows):,} rows, above the limit of {MAX_DENSE_ROWS:,} for a method that keeps a dense "
            "n x n matrix; use solvers.interior"
        )
    if dense_method or len(rows) <= 500:
        reduction = _reduction(matrix, transform @ targets)
        matrix, transform = sparse.csc_array(reduction @ matrix), reduction @ transform
    matrix.sort_indices()
    targets = transform @ targets
    scale = float(abs(targets).max())
    return System(matrix, np.ascontiguousarray(targets / scale), transform, scale, columns, width, flat)


def _reduction(A: sparse.csc_array, d: np.ndarray) -> Any:
    """Return a matrix T such that T A has independent, well-conditioned rows; sparse where choosing rows is enough."""
    n, m = A.shape
    if A.nnz < 0.3 * n * m or n * m > _MAX_DENSE_ENTRIES:
        gram = (A @ A.T).toarray()
        size = np.sqrt(gram.diagonal())
        factor, order, rank, _ = linalg.lapack.dpstrf(gram / size / size[:, None], tol=1e-12)
        rows, rest = order[:rank] - 1, order[rank:] - 1
        implied = linalg.solve_triangular(factor[:rank, :rank], factor[:rank, rank:]).T * size[rest, None] / size[rows]
        # The Gram matrix hides what is below 1e-6, so confirm the dependent rows on A itself.
        probe = A @ np.random.default_rng(0).standard_normal((m, 1))
        clear = factor[rank - 1, rank - 1] > 1e-3 and _follows(probe, rows, rest, implied, 1e-12)
        if clear or n * m > _MAX_DENSE_ENTRIES:
            if not _follows(d, rows, rest, implied, 1e-8):
                raise OutsideSpanError
            return sparse.eye_array(n, format="csr")[np.sort(rows)]
    return _whitening(A.toarray(), d)


def _whitening(A: np.ndarray, d: np.ndarray) -> np.ndarray:
    """Return T with (T A)(T A)^T = I. The rank is read with columns of even size, so that a short a_i counts."""
    even = A / abs(A).max(axis=0)
    size = np.linalg.norm(even, axis=1)
    factor, order = linalg.qr((even / size[:, None]).T, mode="r", pivoting=True)
    rank = int((abs(factor.diagonal()) > 1e-12).sum())
    rows, rest = order[:rank], order[rank:]
    implied = linalg.solve_triangular(factor[:rank, :rank], factor[:rank, rank : len(A)]).T
    if not _follows(d / size[:, None], rows, rest, implied, 1e-8):
        raise OutsideSpanError
    transform = np.zeros((rank, len(A)))
    transform[:, rows] = linalg.solve_triangular(np.linalg.qr(A[rows].T, mode="r"), np.eye(rank), trans="T")
    return transform


def _follows(values: np.ndarray, rows: np.ndarray, rest: np.ndarray, implied: np.ndarray, tolerance: float) -> bool:
    """Return whether the dependent rows of `values` are what the independent rows imply."""
    return bool(abs(values[rest] - implied @ values[rows]).max(initial=0) <= tolerance * abs(values).max())
