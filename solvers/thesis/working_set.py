"""The part of a problem that IncDec's next steps can touch.

Between two rebuilds of U^-1 it chooses only among the weights above their floor and the bars that are most strained.
A step on one of those changes U on their rows alone, so that block of U^-1 follows it exactly, and the rest can wait.
"""

import numpy as np
from scipy import linalg, sparse

from solvers.independent_rows import System
from solvers.thesis.incdec_steps import BLOCK, IncDecState
from solvers.thesis.rank_one import columns_of

NEAR_ENOUGH = 0.1  # the gap from which the layout is clear enough
FEWEST_BARS = 1000  # with fewer, a step is too quick to gain by it
STRAINED_PER_ROW = 0.3
WHOLE_STEPS, PART_STEPS = 4, 10  # for each row, between two rebuilds


class WorkingSet:
    """A working set holds the `bars` and `rows` that the next steps may touch, and IncDec's `state` on those."""

    def __init__(
        self,
        system: System,
        inverse: np.ndarray,
        y: np.ndarray,
        excess: np.ndarray,
        floor: float,
        gammas: np.ndarray,
        gap: float,
    ) -> None:
        A, (n, m) = system.A, system.A.shape
        self.bars, self.rows, self.is_whole = np.arange(m), np.arange(n), True
        if gap < NEAR_ENOUGH and m > FEWEST_BARS and 2 * np.count_nonzero(excess) < m:
            strains = np.linalg.norm(A.T @ y.T, axis=1) * (excess == 0)
            strained = np.argsort(-strains, kind="stable")[: int(STRAINED_PER_ROW * n) + 10]
            self.bars, self.is_whole = np.union1d(np.flatnonzero(excess), strained), False
            A = A[:, self.bars]
            self.rows = np.union1d(A.indices, np.flatnonzero(system.d.any(axis=1)))
            A, self.across = sparse.csc_array(A[self.rows]), inverse[self.rows]
        y = np.ascontiguousarray(y[:, self.rows])
        self.state = IncDecState(
            A=columns_of(A),
            d=np.ascontiguousarray(system.d[self.rows].T),
            excess=excess[self.bars],
            floors=m * floor,
            inverse=inverse if self.is_whole else self.across[:, self.rows].copy(),
            y=y,
            y_sum=np.zeros(y.shape),
            y_best=np.zeros(y.shape),
            gammas=gammas[self.bars] if len(gammas) else gammas,
            betas=np.zeros(len(self.bars)),
            squares=np.zeros(len(self.bars)),
            pending=np.zeros((BLOCK, len(self.rows))),
            factors=np.zeros(BLOCK),
        )
        self.per_step = len(self.rows) ** 2 + 4 * A.nnz
        self.steps_between_rebuilds = n * (WHOLE_STEPS if self.is_whole else PART_STEPS)

    def extend(self, y: np.ndarray) -> np.ndarray:
        """Extend y to all the rows. The others carry no load, and follow through bars that have not changed."""
        if self.is_whole:
            return y
        try:
            return linalg.cho_solve(linalg.cho_factor(self.across[:, self.rows]), y.T).T @ self.across
        except (np.linalg.LinAlgError, ValueError):
            return 0 * self.across[: len(y)]
