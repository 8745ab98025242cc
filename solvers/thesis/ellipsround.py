"""Ellipsoids that fit closely inside conv{+-a_i}: EllipsRound (Algorithm 8), and the diagonal one of section 2.4.3."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from solvers.cholesky import dense_gram
from solvers.independent_rows import System, prepare
from solvers.inputs import OutsideSpanError, positive, real_matrix
from solvers.threads import one_blas_thread

GAMMA = 1.1


@dataclass(frozen=True, eq=False)
class Rounding:
    """The ellipsoid {g : g^T U^-1 g <= 1} lies in conv{+-a_i}, which lies in `radius` times it. U = U(weights)."""

    radius: float
    iterations: int
    U: np.ndarray = field(repr=False)
    weights: np.ndarray = field(repr=False)


def validate_gamma(gamma: float) -> float:
    if positive("gamma", gamma) <= 1:
        raise ValueError(f"gamma must be above 1, not {gamma!r}")
    return float(gamma)


def spanning_system(A: sparse.csc_array, message: str) -> System:
    """Return the system with d = I, which exists only if the a_i span the whole space."""
    try:
        return prepare(A, np.eye(A.shape[0]), several=True)
    except OutsideSpanError:
        raise ValueError(message) from None


@one_blas_thread()
def ellipsround(A: Any, gamma: float = GAMMA) -> Rounding:
    """Find a rounding of radius at most gamma sqrt(n) by Khachiyan's method. The a_i are the columns of A."""
    gamma, matrix = validate_gamma(gamma), real_matrix("A", A)
    system = spanning_system(matrix, "the columns of A must span the whole space")
    weights, radius, steps = round_system(system, gamma)
    weights = system.spread(weights)
    return Rounding(radius, steps, dense_gram(matrix, weights), weights)


def round_system(
    system: System, gamma: float, *, decrease: bool = False, stop: Callable[[int], bool] = lambda _: False
) -> tuple[np.ndarray, float, int]:
    """Return the rounding's weights, its radius and the steps taken. `stop` is told the steps, and may end it."""
    from solvers.thesis.ellipsround_steps import rounding_steps
    from solvers.thesis.rank_one import columns_of

    (n, m), columns = system.A.shape, columns_of(system.A)
    weights, steps, limit = np.full(m, 1 / m), 0, gamma**2 * n
    batch = max(1, min(max(4 * n, 500), 200_000_000 // (n * n + system.A.nnz)))
    while True:
        weights /= weights.sum()
        inverse = system.inverse(weights)
        gammas = system.leverages(inverse)
        if gammas.max() <= limit or stop(steps):
            return weights, math.sqrt(gammas.max()), steps
        steps += rounding_steps(columns, inverse, weights, gammas, limit, decrease, batch)


def round_diagonally(A: sparse.csc_array, gamma: float = GAMMA) -> tuple[np.ndarray, float]:
    """Return a diagonal u and a radius with |x|_u <= max a_i . x <= radius |x|_u for x >= 0, given a_i >= 0.

    u = sum w_i a_i^2, where a multiplicative update of w raises the determinant until the radius is gamma sqrt(n).
    """
    (n, m), squares = A.shape, A.power(2)
    weights = np.full(m, 1 / m)
    while True:
        diagonal = squares @ weights
        gammas = squares.T @ (1 / diagonal)
        if gammas.max() <= gamma**2 * n:
            return diagonal, math.sqrt(gammas.max())
        weights = weights * gammas / n
