"""Thin calls to the general solvers, HiGHS and Clarabel, each imported on use."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import sparse

from solvers.callbacks import errors_deferred


class SolverAnswer(NamedTuple):
    """This is a general solver's answer. `y` has a multiplier for each row, signed so that b.y is the dual value."""

    status: Literal["solved", "infeasible", "failed"]
    x: np.ndarray
    y: np.ndarray
    steps: int


def run_highs(
    c: np.ndarray,
    A: sparse.csc_array,
    b: np.ndarray,
    equalities: int,
    *,
    method: Literal["interior", "vertex"],
    tolerance: float = 1e-9,
    stop: Callable[[], bool] = lambda: False,
) -> SolverAnswer:
    """Minimise c.x with A x = b in the first `equalities` rows, A x <= b in the rest, and x >= 0."""
    import highspy

    A = sparse.csc_array(A)
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = A.shape
    lp.col_cost_ = c
    lp.col_lower_, lp.col_upper_ = np.zeros(len(c)), np.full(len(c), np.inf)
    lp.row_lower_, lp.row_upper_ = np.where(np.arange(len(b)) < equalities, b, -np.inf), b
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = A.indptr, A.indices, A.data
    options: dict[str, Any] = {
        "output_flag": False,
        "small_matrix_value": 1e-12,
        "primal_feasibility_tolerance": 1e-9,
        "dual_feasibility_tolerance": 1e-9,
        "ipm_optimality_tolerance": tolerance,
        "ipm_iteration_limit": 300,
    }
    if method == "interior":
        options |= {"solver": "ipm", "run_crossover": "off", "presolve": "off"}
    else:
        options["solver"] = "simplex" if len(c) < 3000 else "ipm"
    highs = highspy.Highs()
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.passModel(lp)
    with errors_deferred(stop) as should_stop:
        for callback in (highs.cbIpmInterrupt, highs.cbSimplexInterrupt):
            callback.subscribe(lambda event: event.interrupt(should_stop()))
        highs.run()
    solution, info, status = highs.getSolution(), highs.getInfo(), highs.getModelStatus()
    x, y = np.array(solution.col_value), np.array(solution.row_dual)
    steps = max(info.ipm_iteration_count, 0) + max(info.simplex_iteration_count, 0)
    states = highspy.HighsModelStatus
    # "Unknown" is HiGHS's word for an interior point a little short of its tolerances; callers recheck every answer.
    if status == states.kOptimal or (status == states.kUnknown and solution.value_valid and solution.dual_valid):
        return SolverAnswer("solved", x, y, steps)
    return SolverAnswer(
        "infeasible" if status in (states.kInfeasible, states.kUnboundedOrInfeasible) else "failed", x, y, steps
    )


def run_clarabel(
    c: np.ndarray,
    A: sparse.csc_array,
    b: np.ndarray,
    equalities: int,
    cones: Sequence[int] = (),
    *,
    quadratic: sparse.sparray | None = None,
    tolerance: float = 1e-9,
    stop: Callable[[], bool] = lambda: False,
) -> SolverAnswer:
    """Minimise c.x with b - A x zero in the first rows, in second-order `cones` in the last, else nonnegative.

    A `quadratic` matrix P adds x.P x / 2. If the problem is infeasible, `y` is the ray that proves it.
    """
    import clarabel

    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.direct_solve_method = "faer"  # supernodal, and several times faster than the default in 3D
    settings.max_threads = 1  # threads would make the last digits differ from run to run
    settings.tol_gap_abs = settings.tol_gap_rel = tolerance
    settings.tol_feas = min(max(tolerance / 10, 1e-11), 1e-6)
    kinds = [clarabel.ZeroConeT(equalities), clarabel.NonnegativeConeT(len(b) - equalities - sum(cones))]
    kinds += [clarabel.SecondOrderConeT(size) for size in cones]
    P = sparse.csc_matrix((len(c), len(c)) if quadratic is None else sparse.triu(quadratic))
    solver = clarabel.DefaultSolver(P, c, sparse.csc_matrix(A), b, kinds, settings)
    with errors_deferred(stop) as should_stop:
        solver.set_termination_callback(lambda _: should_stop())
        solution = solver.solve()
    x, y, status = np.array(solution.x), -np.array(solution.z), str(solution.status)
    if "PrimalInfeasible" in status:
        return SolverAnswer("infeasible", x, y, solution.iterations)
    usable = status != "CallbackTerminated" and solution.r_prim < 1e-5 and np.isfinite(x).all() and np.isfinite(y).all()
    return SolverAnswer("solved" if usable else "failed", x, y, solution.iterations)
