"""The applications of section 2.4: the sparsest-looking solution, two robust fits, and matrix games."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal, Unpack

import numpy as np
from scipy import linalg, sparse

from solvers import smoothing
from solvers.inputs import one_of, real_array, real_matrix
from solvers.methods import METHODS
from solvers.result import Status
from solvers.run import Clock, Limits
from solvers.search import Search
from solvers.sublinear import Minimum, Sublinear, minimum_of, scheme_named


def least_l1(A: Any, d: Any, delta: float = 1e-6, *, method: str = "interior", **limits: Unpack[Limits]) -> Minimum:
    """The solution x of A x = d with the least l1 norm, by any of METHODS."""
    result = METHODS[one_of("method", method, METHODS)](A, d, delta, **limits)
    return Minimum(result.v, result.upper, result.lower, result.status, result.iterations, result.history)


def minimax_fit(X: Any, y: Any, delta: float = 1e-4, *, method: str = "smoothbis", **limits: Unpack[Limits]) -> Minimum:
    """The coefficients x with the least max |X x - y| (Example 2.1.2, section 2.4.1)."""
    return _fit(X, y, "max", Clock(delta, **limits), method)


def lad_fit(X: Any, y: Any, delta: float = 1e-4, *, method: str = "smoothbis", **limits: Unpack[Limits]) -> Minimum:
    """The coefficients x with the least sum of |X x - y|: least absolute deviations (section 2.4.2)."""
    return _fit(X, y, "sum", Clock(delta, **limits), method)


def _fit(X: Any, y: Any, kind: Literal["max", "sum"], clock: Clock, method: str) -> Minimum:
    """Homogenise: the residual of (x, t) is X x - t y, and t is held at 1."""
    X, y, scheme = real_array("X", X, (2,)), real_array("y", y, (1,)), scheme_named(method)
    if len(X) != len(y):
        raise ValueError(f"X has {len(X)} rows but y has {len(y)} entries; the rows of X are the observations")
    sizes = np.where(X.any(axis=0), abs(X).max(axis=0), 1.0)
    # Fitting what least squares leaves over keeps a close fit well conditioned.
    rough = linalg.lstsq(X / sizes, y, cond=1e-12)[0] / sizes
    left = y - X @ rough
    if abs(left).max() <= 1e-13 * (abs(X) @ abs(rough)).max():
        return Minimum(rough, float(abs(left).max() if kind == "max" else abs(left).sum()), 0.0, "optimal", 0, ())
    A = np.vstack([X.T, -left])
    found = Sublinear(A, np.eye(len(A))[-1], 1.0, kind)._run(clock, scheme)
    return replace(found, x=rough + found.x[:-1])


@dataclass(frozen=True, eq=False)
class Game:
    """Playing `columns`, the payer loses at most `upper`; playing `rows`, the other player wins at least `lower`."""

    lower: float
    upper: float
    status: Status
    iterations: int
    rows: np.ndarray = field(repr=False)
    columns: np.ndarray = field(repr=False)

    @property
    def value(self) -> float:
        return (self.lower + self.upper) / 2


def matrix_game(payoff: Any, delta: float = 1e-4, **limits: Unpack[Limits]) -> Game:
    """The value of the game in which the column player pays payoff[i, j] >= 0 to the row player (section 2.4.3)."""
    clock, matrix = Clock(delta, **limits), real_matrix("payoff", payoff)
    if matrix.min() < 0:
        raise ValueError("payoff must have no negative entry; adding a constant to all of them adds it to the value")
    rows, free = np.zeros(matrix.shape[0]), np.diff(matrix.indptr) == 0
    if free.any():
        return Game(0.0, 0.0, "optimal", 0, rows + 1 / len(rows), free / free.sum())
    from solvers.rounded import OnSimplex

    clock.scale, useful = float(matrix.max()), np.unique(matrix.indices)
    search = Search(OnSimplex(sparse.csc_array(matrix.T[:, useful] / clock.scale)), clock).run(smoothing.smoothbis)
    rows[useful], found = search.y, minimum_of(clock, search.x)
    return Game(found.lower, found.value, found.status, found.iterations, rows, found.x)
