"""The compiled pieces of every rank-one method. A matrix is the tuple (starts, rows, values) of its columns."""

import math

import numpy as np
from scipy import sparse

from solvers.compiled import inner_kernel, lean_kernel

Columns = tuple[np.ndarray, np.ndarray, np.ndarray]
LONGEST_STEP = 100.0  # stands in for kappa = infinity, which would make U singular


def columns_of(A: sparse.csc_array) -> Columns:
    """Pad the columns with zeros into packs of four entries, so that short ones need no inner loop.

    Unsigned indices spare the compiled code a test for negative ones.
    """
    counts = np.diff(A.indptr)
    starts = np.concatenate([[0], np.cumsum(-(-counts // 4) * 4)])
    rows, values = np.zeros(starts[-1], np.uint32), np.zeros(starts[-1])
    places = np.arange(A.nnz) + np.repeat(starts[:-1] - A.indptr[:-1], counts)
    rows[places], values[places] = A.indices, A.data
    return (starts // 4).astype(np.uint64), rows.reshape(-1, 4), values.reshape(-1, 4)


@inner_kernel
def pack_dot(rows: np.ndarray, values: np.ndarray, p: int, x: np.ndarray) -> float:
    first = values[p, 0] * x[rows[p, 0]] + values[p, 1] * x[rows[p, 1]]
    return first + values[p, 2] * x[rows[p, 2]] + values[p, 3] * x[rows[p, 3]]


@inner_kernel
def column_dot(A: Columns, i: int, x: np.ndarray) -> float:
    starts, rows, values = A
    total = 0.0
    for p in range(starts[i], starts[i + 1]):
        total += pack_dot(rows, values, p, x)
    return total


@inner_kernel
def products(A: Columns, x: np.ndarray, out: np.ndarray) -> None:
    """Set out_i = a_i . x, for columns that are not empty."""
    starts, rows, values = A
    if len(rows) == len(out):
        for i in range(len(out)):
            out[i] = pack_dot(rows, values, i, x)
        return
    for i in range(len(out)):
        total = 0.0
        for p in range(starts[i], starts[i + 1]):
            total += pack_dot(rows, values, p, x)
        out[i] = total


@inner_kernel
def combination(A: Columns, y: np.ndarray, out: np.ndarray) -> None:
    """Set out = A y."""
    starts, rows, values = A
    for r in range(len(out)):
        out[r] = 0.0
    for i in range(len(y)):
        if y[i] != 0.0:
            for p in range(starts[i], starts[i + 1]):
                for q in range(4):
                    out[rows[p, q]] += y[i] * values[p, q]


@inner_kernel
def solve_column(A: Columns, j: int, inverse: np.ndarray, h: np.ndarray) -> float:
    """Set h = U^-1 a_j, and return a_j . h."""
    starts, rows, values = A
    for r in range(len(h)):
        h[r] = 0.0
    for p in range(starts[j], starts[j + 1]):
        for q in range(4):
            row, value = rows[p, q], values[p, q]
            for r in range(len(h)):
                h[r] += value * inverse[row, r]
    return column_dot(A, j, h)


@inner_kernel
def add_rank_one(inverse: np.ndarray, h: np.ndarray, gamma: float, amount: float) -> float:
    """Turn U^-1 into (U + amount a a^T)^-1 = U^-1 - c h h^T, given h = U^-1 a and gamma = a . h. Returns c."""
    c = amount / (1.0 + amount * gamma)
    for r in range(len(h)):
        factor = c * h[r]
        for s in range(len(h)):
            inverse[r, s] -= factor * h[s]
    return c


@inner_kernel
def update_gammas(A: Columns, h: np.ndarray, c: float, gammas: np.ndarray, work: np.ndarray) -> None:
    """Keep every a_i^T U^-1 a_i in step with `add_rank_one`."""
    products(A, h, work)
    for i in range(len(gammas)):
        gammas[i] -= c * work[i] * work[i]


@lean_kernel
def best_step(alpha: float, beta: float, gamma: float, weight: float) -> float:
    """Return the kappa >= -weight that minimises psi((w + kappa e_j) / (1 + kappa)) (Theorem 3.3.10)."""
    if gamma <= 1.0:
        return -weight
    slack = alpha * gamma - beta * beta
    if slack <= 0.0:  # a_j is parallel to d
        return math.inf
    return max(-weight, (abs(beta) * math.sqrt((gamma - 1.0) / slack) - 1.0) / gamma)
