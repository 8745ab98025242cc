"""The whole inverse of a sparse definite matrix, by Takahashi's recurrence on its factor L D L^T.

That costs the factor's entries times the order, which for a truss is a small part of a dense inversion.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from solvers.compiled import inner_kernel


class Fill(NamedTuple):
    """The fill lists the rows below the diagonal in each column of L."""

    starts: np.ndarray
    rows: np.ndarray


def places_and_fill(pattern: sparse.csc_array) -> tuple[np.ndarray, Fill]:
    """Return the new place of each unknown, by minimum degree. No entry cancels in a matrix with these signs."""
    links = sparse.csc_array(pattern != 0, dtype=float)
    matrix = sparse.csc_array(sparse.diags_array(links.sum(axis=0) + 1.001) - links)
    factor = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    below = sparse.tril(factor.L, -1, format="csc")
    below.sort_indices()
    return factor.perm_c.astype(np.int64), Fill(below.indptr.astype(np.int64), below.indices.astype(np.uint64))


@inner_kernel
def invert(matrix: np.ndarray, fill: Fill, factor: np.ndarray) -> bool:
    """Invert the matrix in place, with `factor` as workspace for L. Return False if it is not definite."""
    starts, rows = fill
    for j in range(len(matrix)):
        if not matrix[j, j] > 0:
            return False
        for p in range(starts[j], starts[j + 1]):
            factor[p] = matrix[j, rows[p]] / matrix[j, j]
        own_rows, own = rows[starts[j] : starts[j + 1]], factor[starts[j] : starts[j + 1]]
        for p in range(np.uint64(len(own))):
            target, amount = matrix[own_rows[p]], own[p] * matrix[j, j]
            for q in range(p, np.uint64(len(own))):
                target[own_rows[q]] -= amount * own[q]
    for j in range(len(matrix) - 1, -1, -1):
        own_rows, own = rows[starts[j] : starts[j + 1]], factor[starts[j] : starts[j + 1]]
        matrix[j, j] = 1 / matrix[j, j]
        combine_rows(matrix, j + 1, own_rows, own, -1.0, matrix[j, j + 1 :])
        for p in range(len(own)):
            matrix[j, j] -= own[p] * matrix[j, own_rows[p]]
        for k in range(j + 1, len(matrix)):
            matrix[k, j] = matrix[j, k]
    return True


@inner_kernel
def combine_rows(
    matrix: np.ndarray, first: int, rows: np.ndarray, amounts: np.ndarray, sign: float, out: np.ndarray
) -> None:
    """Combine rows of the matrix into `out` from column `first` on, four at a time to spare passes over `out`."""
    for column in range(len(out)):
        out[column] = 0.0
    whole = len(rows) // 4 * 4
    for p in range(0, whole, 4):
        one, two = matrix[rows[p], first:], matrix[rows[p + 1], first:]
        three, four = matrix[rows[p + 2], first:], matrix[rows[p + 3], first:]
        a, b, c, d = sign * amounts[p], sign * amounts[p + 1], sign * amounts[p + 2], sign * amounts[p + 3]
        for column in range(len(out)):
            out[column] += a * one[column] + b * two[column] + c * three[column] + d * four[column]
    for p in range(whole, len(rows)):
        one, a = matrix[rows[p], first:], sign * amounts[p]
        for column in range(len(out)):
            out[column] += a * one[column]
