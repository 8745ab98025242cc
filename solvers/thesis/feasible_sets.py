"""Sublinear functions on their feasible sets, each with a norm that rounds it: |x|_U <= phi(x) <= |x|_U / alpha."""

import math

import numpy as np
from scipy import sparse

from solvers.independent_rows import System
from solvers.thesis.ellipsround import round_diagonally
from solvers.thesis.rank_one import columns_of
from solvers.thesis.sublinear_steps import MAX, MAX_ABS, SUM_ABS


class OnSubspace:
    """This phi is max |a_i . x|, or their sum, on {x : d^T x = b}, with U = U(weights). The thesis's gamma_0 is 1.

    `x0` is the feasible point of least norm. `operator_norm` and `spread` are |A|_{1,2} and D_2 of section 2.4.
    """

    def __init__(self, system: System, b: np.ndarray, weights: np.ndarray | None) -> None:
        """Without weights, phi is the sum, which U = A A^T rounds (Lemma 2.4.2)."""
        self.system, self.b, self.transposed, self.columns = system, b, system.A.T, columns_of(system.A)
        self.kind, m = SUM_ABS if weights is None else MAX_ABS, system.A.shape[1]
        self.spread = m / 2 if weights is None else math.log(2 * m)
        self.work_per_step = system.A.shape[0] ** 2 + 4 * system.A.nnz
        self.set_weights(np.ones(m) if weights is None else weights)

    def set_weights(self, weights: np.ndarray) -> None:
        d = self.system.d
        self.weights, self.inverse = weights, self.system.inverse(weights)
        self.gammas = self.system.leverages(self.inverse)
        solved = self.inverse @ d
        self.lift = solved @ np.linalg.inv(d.T @ solved)
        self.x0, self.projected = self.lift @ self.b, np.ascontiguousarray(self.inverse - self.lift @ solved.T)
        self.operator_norm = math.sqrt(self.gammas.max()) if self.kind == MAX_ABS else 1.0
        self.alpha = 1 / (self.operator_norm if self.kind == MAX_ABS else math.sqrt(len(weights)))

    def __call__(self, x: np.ndarray) -> float:
        terms = abs(self.transposed @ x)
        return float(terms.max() if self.kind == MAX_ABS else terms.sum())

    def norm(self, x: np.ndarray) -> float:
        return math.sqrt(self.weights @ (self.transposed @ x) ** 2)

    def feasible(self, x: np.ndarray) -> np.ndarray:
        """Return x without the drift that rounding gives it over many steps."""
        return x + self.lift @ (self.b - x @ self.system.d)

    def first_dual(self) -> np.ndarray:
        return self.weights * (self.transposed @ self.x0)

    def bound(self, y: np.ndarray) -> tuple[float, np.ndarray]:
        """Return a lower bound on phi*, and the y that proves it: the given one, moved until y . A^T x is constant."""
        for _ in range(2):
            y = y - self.weights * (self.transposed @ (self.projected @ (self.system.A @ y)))
        size = abs(y).sum() if self.kind == MAX_ABS else abs(y).max()
        return (float(y @ (self.transposed @ self.x0) / size), y / size) if size > 0 else (0.0, y)


class OnSimplex:
    """This phi is max a_i . x on the unit simplex, for nonnegative a_i, with a diagonal U (section 2.4.3)."""

    kind = MAX

    def __init__(self, A: sparse.csc_array) -> None:
        self.A, self.transposed, self.columns = A, A.T, columns_of(A)
        self.diagonal, self.operator_norm = round_diagonally(A)
        self.alpha, self.spread = 1 / self.operator_norm, math.log(max(A.shape[1], 2))
        self.projected = 1 / self.diagonal[None]
        self.x0 = self.feasible(1 / self.diagonal)
        self.work_per_step = 20 * A.shape[0] + 4 * A.nnz

    def __call__(self, x: np.ndarray) -> float:
        return float((self.transposed @ x).max())

    def norm(self, x: np.ndarray) -> float:
        return math.sqrt(self.diagonal @ x**2)

    def feasible(self, x: np.ndarray) -> np.ndarray:
        return np.maximum(x, 0) / np.maximum(x, 0).sum()

    def first_dual(self) -> np.ndarray:
        return np.ones(self.A.shape[1])

    def bound(self, y: np.ndarray) -> tuple[float, np.ndarray]:
        return float((self.A @ y).min() / y.sum()), y / y.sum()
