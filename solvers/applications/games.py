"""Matrix games (section 2.4.3)."""

from dataclasses import dataclass, field
from typing import Any, Unpack

import numpy as np
from scipy import sparse

from solvers.bookkeeping import Clock, Limits
from solvers.inputs import real_matrix
from solvers.result import Status
from solvers.thesis import smoothing
from solvers.thesis.minimisation import Minimisation
from solvers.thesis.sublinear import minimum_of


@dataclass(frozen=True, eq=False)
class Game:
    """In a solved game the payer loses at most `upper` by `columns`, and the other wins at least `lower` by `rows`."""

    lower: float
    upper: float
    status: Status
    iterations: int
    rows: np.ndarray = field(repr=False)
    columns: np.ndarray = field(repr=False)

    @property
    def value(self) -> float:
        """Return the value of the game, to within its two bounds."""
        return (self.lower + self.upper) / 2


def matrix_game(payoff: Any, delta: float = 1e-4, **limits: Unpack[Limits]) -> Game:
    """Solve the game in which the column player pays payoff[i, j] >= 0 to the row player (section 2.4.3)."""
    clock, matrix = Clock(delta, **limits), real_matrix("payoff", payoff)
    if matrix.min() < 0:
        raise ValueError("payoff must have no negative entry; adding a constant to all of them adds it to the value")
    rows, free = np.zeros(matrix.shape[0]), np.diff(matrix.indptr) == 0
    if free.any():
        return Game(0.0, 0.0, "optimal", 0, rows + 1 / len(rows), free / free.sum())
    from solvers.thesis.feasible_sets import OnSimplex

    clock.scale, useful = float(matrix.max()), np.unique(matrix.indices)
    progress = Minimisation(OnSimplex(sparse.csc_array(matrix.T[:, useful] / clock.scale)), clock).run(
        smoothing.smoothbis
    )
    rows[useful], found = progress.y, minimum_of(clock, progress.x)
    return Game(found.lower, found.value, found.status, found.iterations, rows, found.x)
