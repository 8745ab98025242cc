"""One linear program for many right-hand sides, each solved by HiGHS's simplex method from the last basis."""

from typing import Any

import numpy as np
from scipy import sparse


class RepeatedProgram:
    """This program minimises c.x with x >= 0, `equalities` x = b to within a margin, and `inequalities` x <= 0."""

    def __init__(self, c: np.ndarray, equalities: sparse.sparray, inequalities: sparse.sparray) -> None:
        import highspy

        A, self.rows = sparse.vstack([equalities, inequalities], format="csc"), equalities.shape[0]
        lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = A.shape
        lp.col_cost_, lp.col_lower_, lp.col_upper_ = c, np.zeros(len(c)), np.full(len(c), np.inf)
        lp.row_lower_, lp.row_upper_ = np.full(A.shape[0], -np.inf), np.zeros(A.shape[0])
        lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = A.indptr, A.indices, A.data
        self.highs, self.solved = highspy.Highs(), highspy.HighsModelStatus.kOptimal
        options: dict[str, Any] = {
            "output_flag": False,
            "solver": "simplex",
            "presolve": "off",
            "small_matrix_value": 1e-12,
        }
        for name, value in (
            options | {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
        ).items():
            self.highs.setOptionValue(name, value)
        self.highs.passModel(lp)
        self.bounds = np.full((self.rows, 2), np.nan)

    def solve(self, b: np.ndarray, margin: float) -> tuple[np.ndarray, np.ndarray] | None:
        """Return x and the multipliers of the equalities, or None if the solver fails."""
        bounds = b[:, None] + [-margin, margin]
        for row in np.flatnonzero((bounds != self.bounds).any(axis=1)).tolist():
            self.highs.changeRowBounds(row, *bounds[row])
        self.bounds = bounds
        for _ in range(2):
            self.highs.run()
            if self.highs.getModelStatus() == self.solved:
                solution = self.highs.getSolution()
                return np.array(solution.col_value), np.array(solution.row_dual)[: self.rows]
            self.highs.clearSolver()  # the last basis may be what is wrong
        return None
