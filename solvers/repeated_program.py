"""One linear program for many right-hand sides or bounds, each solved by HiGHS's simplex method from the last basis."""

from typing import Any

import numpy as np
from scipy import sparse

OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "solver": "simplex",
    "presolve": "off",
    "small_matrix_value": 1e-12,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}


class RepeatedProgram:
    """This program minimises c.x with x >= 0, `equalities` x = b to within a margin, and `inequalities` x <= 0."""

    def __init__(self, c: np.ndarray, equalities: sparse.sparray, inequalities: sparse.sparray) -> None:
        A, self.rows = sparse.vstack([equalities, inequalities], format="csc"), equalities.shape[0]
        self.highs = _load(c, A)
        self.bounds = np.full((self.rows, 2), np.nan)

    def solve(self, b: np.ndarray, margin: float) -> tuple[np.ndarray, np.ndarray] | None:
        """Return x and the multipliers of the equalities, or None if the solver fails."""
        bounds = b[:, None] + [-margin, margin]
        for row in np.flatnonzero((bounds != self.bounds).any(axis=1)).tolist():
            self.highs.changeRowBounds(row, *bounds[row])
        self.bounds = bounds
        found = _run(self.highs)
        return found and (found[0], found[1][: self.rows])


class BoxedProgram:
    """This program minimises c.x with A x = b, for many b and many bounds on x. It must always have an optimum."""

    def __init__(self, c: np.ndarray, A: sparse.csc_array) -> None:
        self.highs, self.b = _load(c, A), np.full(A.shape[0], np.nan)
        self.lower, self.upper = np.zeros(len(c)), np.full(len(c), np.inf)

    def solve(self, b: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return x and the multipliers, which are all zero if the solver fails."""
        for row in np.flatnonzero(b != self.b).tolist():
            self.highs.changeRowBounds(row, b[row], b[row])
        changed = np.flatnonzero((lower != self.lower) | (upper != self.upper)).astype(np.int32)
        self.highs.changeColsBounds(len(changed), changed, lower[changed], upper[changed])
        self.b, self.lower, self.upper = b, lower, upper
        return _run(self.highs) or (np.zeros(len(lower)), np.zeros(len(b)))


def _load(c: np.ndarray, A: sparse.csc_array) -> Any:
    """Return HiGHS, holding the program min c.x with x >= 0 and A x <= 0."""
    import highspy

    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = A.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = c, np.zeros(len(c)), np.full(len(c), np.inf)
    lp.row_lower_, lp.row_upper_ = np.full(A.shape[0], -np.inf), np.zeros(A.shape[0])
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = A.indptr, A.indices, A.data
    highs = highspy.Highs()
    for name, value in OPTIONS.items():
        highs.setOptionValue(name, value)
    highs.passModel(lp)
    return highs


def _run(highs: Any) -> tuple[np.ndarray, np.ndarray] | None:
    import highspy

    for _ in range(2):
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            solution = highs.getSolution()
            return np.array(solution.col_value), np.array(solution.row_dual)
        highs.clearSolver()  # the last basis may be what is wrong
    return None
