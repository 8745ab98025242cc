"""The normal equations of many cases that share their bars, in work that grows only in proportion to the cases.

The matrix is one stiffness K_k = B diag(w_k) B^T for each case, plus C diag(e) C^T, where column i of C has a part
C_ki in each case. By Woodbury's identity it is enough to invert each K_k, and to factorise one dense matrix over the
bars, the Schur complement S = diag(1 / e) + the sum of C_k^T K_k^-1 C_k.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from solvers.compiled import lean_kernel
from solvers.factorising.sparse_inverse import Fill, combine_rows, invert, places_and_fill
from solvers.threads import cores

ROWS_AT_ONCE = 64  # of S: enough to vectorise, and their products with an inverse stay in the cache
LEAST_FOR_THREADS = 3e6  # multiplications
LEAST_SHIFT, MOST_SHIFT = 1e-11, 1e-5  # with less, a mechanism's huge inverse would round away all the rest


class _Bars(NamedTuple):
    """These arrays hold each bar's column, padded to the same count of entries."""

    rows: np.ndarray
    values: np.ndarray


def cost(unknowns: int, bars: int, cases: int) -> float:
    """Estimate the cost of one factorisation, in multiplications at the speed of BLAS."""
    return cases * (20.0 * unknowns**2.5 + 25.0 * bars * (bars / 2 + unknowns)) + bars**3 / 3


class SchurComplement:
    """This solves the normal equations of many cases through the Schur complement S on the bars.

    C_ki is a multiple of column i of B, plus `own[k]` times that of G. Vectors have a row for each case.
    """

    def __init__(
        self, B: sparse.csc_array, cases: int, G: sparse.csc_array | None = None, own: np.ndarray | None = None
    ) -> None:
        self.B, self.G, self.own = B, G, np.zeros(cases) if own is None else own
        pattern = sparse.csc_array(abs(B) if G is None else abs(B) + abs(G))
        counts, (n, m) = np.diff(pattern.indptr), B.shape
        rows, columns = np.zeros((m, max(counts.max(), 4)), np.uint64), np.repeat(np.arange(m), counts)
        entries = columns, np.arange(pattern.nnz) - pattern.indptr[columns]
        self.places, self.fill = places_and_fill(pattern @ pattern.T)
        self.order, rows[entries] = np.argsort(self.places), self.places[pattern.indices]

        def padded(matrix: sparse.csc_array | None) -> np.ndarray:
            values = np.zeros(rows.shape)
            values[entries] = 0.0 if matrix is None else matrix[pattern.indices, columns]
            return values

        self.bars, self.weighing = _Bars(rows, padded(B)), padded(G)
        self.inverses, self.schur = np.empty((cases, n, n)), np.empty((m, m))
        self.threads = cores() if cost(n, m, cases) > LEAST_FOR_THREADS else 1

    def factorise(self, weights: np.ndarray, multiples: np.ndarray, e: np.ndarray, shift: float) -> None:
        """Factorise for these weights. Raise LinAlgError if no modest shift makes the matrix positive definite."""
        self.multiples, count, shift = multiples, self.threads, max(shift, LEAST_SHIFT)
        weights, m = np.ascontiguousarray(weights), len(e)
        couplings = multiples[:, :, None] * self.bars.values + self.own[:, None, None] * self.weighing
        # A motion that only the areas resist has next to no stiffness in its case, so the shift rests on both.
        floors = np.ascontiguousarray(multiples**2 * e)

        def invert_some(first: int, shift: float) -> bool:
            workspace = np.empty(len(self.fill.rows))
            return _invert_cases(self.fill, workspace, self.bars, weights, floors, shift, self.inverses, first, count)

        def gather_some(first: int) -> None:
            n = self.B.shape[0]
            work = np.empty((ROWS_AT_ONCE, n)), np.empty((n, ROWS_AT_ONCE)), np.empty((m, ROWS_AT_ONCE))
            _gather(self.bars.rows, couplings, self.inverses, self.schur, first, count, *work)

        invert_some(len(weights), shift)  # compile or load here, where Ctrl-C and messages work
        gather_some(m)
        with ThreadPoolExecutor(count) as pool:
            each = pool.map if count > 1 else map
            while shift <= MOST_SHIFT:
                if all(list(each(invert_some, range(count), [shift] * count))):
                    list(each(gather_some, range(count)))
                    self.schur[np.diag_indices(m)] = (self.schur.diagonal() + 1 / e) * (1 + shift - LEAST_SHIFT)
                    if linalg.lapack.dpotrf(self.schur.T, lower=True, clean=False, overwrite_a=True)[1] == 0:
                        return
                shift *= 100
        raise np.linalg.LinAlgError("not positive definite")

    def stretches(self, y: np.ndarray) -> np.ndarray:
        """Return C_k^T y_k for each case."""
        along = self.multiples * (self.B.T @ y.T).T
        return along if self.G is None else along + self.own[:, None] * (self.G.T @ y.T).T

    def pulls(self, amounts: np.ndarray) -> np.ndarray:
        """Return C_k times the amounts, for each case."""
        along = (self.B @ (self.multiples * amounts).T).T
        return along if self.G is None else along + (self.G @ (self.own[:, None] * amounts).T).T

    def solve_schur(self, right: np.ndarray) -> np.ndarray:
        """Return S^-1 right."""
        return linalg.cho_solve((self.schur.T, True), right, check_finite=False)

    def _solve_uncoupled(self, right: np.ndarray) -> np.ndarray:
        return (self.inverses @ right[:, self.order, None])[:, self.places, 0]

    def solve(self, right: np.ndarray) -> np.ndarray:
        shared = self.solve_schur(self.stretches(self._solve_uncoupled(right)).sum(axis=0))
        return self._solve_uncoupled(right - self.pulls(shared))


@lean_kernel
def _invert_cases(
    fill: Fill,
    workspace: np.ndarray,
    bars: _Bars,
    weights: np.ndarray,
    floors: np.ndarray,
    shift: float,
    inverses: np.ndarray,
    first: int,
    step: int,
) -> bool:
    rows, values = bars
    for case in range(first, len(weights), step):
        matrix = inverses[case]
        for row in range(len(matrix)):
            for column in range(len(matrix)):
                matrix[row, column] = 0.0
        for bar in range(len(rows)):
            for one in range(rows.shape[1]):
                row, value = rows[bar, one], values[bar, one]
                matrix[row, row] += shift * (weights[case, bar] + floors[case, bar]) * value**2
                for other in range(rows.shape[1]):
                    matrix[row, rows[bar, other]] += weights[case, bar] * value * values[bar, other]
        for row in range(len(matrix)):
            matrix[row, row] = matrix[row, row] if matrix[row, row] > 0 else 1.0
        if not invert(matrix, fill, workspace):
            return False
    return True


@lean_kernel
def _gather(
    rows: np.ndarray,
    couplings: np.ndarray,
    inverses: np.ndarray,
    schur: np.ndarray,
    first: int,
    step: int,
    moved: np.ndarray,
    turned: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Sum the cases into every `step`-th block of the rows of S, from the diagonal on."""
    count = len(rows)
    for start in range(first * ROWS_AT_ONCE, count, step * ROWS_AT_ONCE):
        size = min(ROWS_AT_ONCE, count - start)
        for bar in range(start, count):
            for k in range(ROWS_AT_ONCE):
                sums[bar, k] = 0.0
        for case in range(len(inverses)):
            for k in range(ROWS_AT_ONCE):
                bar = start + min(k, size - 1)
                combine_rows(inverses[case], 0, rows[bar], couplings[case, bar], 1.0, moved[k])
            for row in range(len(turned)):
                for k in range(ROWS_AT_ONCE):
                    turned[row, k] = moved[k, row]
            for bar in range(start, count):
                target, where, amounts = sums[bar], rows[bar], couplings[case, bar]
                one, two, three, four = turned[where[0]], turned[where[1]], turned[where[2]], turned[where[3]]
                a, b, c, d = amounts[0], amounts[1], amounts[2], amounts[3]
                for k in range(len(target)):
                    target[k] += a * one[k] + b * two[k] + c * three[k] + d * four[k]
                for entry in range(4, len(where)):
                    one, a = turned[where[entry]], amounts[entry]
                    for k in range(len(target)):
                        target[k] += a * one[k]
        for k in range(size):
            for bar in range(start, count):
                schur[start + k, bar] = sums[bar, k]
