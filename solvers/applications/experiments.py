"""Optimal designs of experiments (section 3.5.2)."""

import math
from dataclasses import dataclass, field
from typing import Any, Unpack

import numpy as np
from scipy import sparse

from solvers.bookkeeping import Clock, Limits
from solvers.inputs import OutsideSpanError, one_of, real_array, real_matrix
from solvers.methods import METHODS
from solvers.result import Status
from solvers.thesis.ellipsround import round_system, spanning_system
from solvers.threads import one_blas_thread

_DEPENDENT = "the columns of X are dependent, so no design can estimate every parameter"


@dataclass(frozen=True, eq=False)
class ExperimentDesign:
    """An optimal design of experiments gives each experiment its share of the runs.

    With M = sum w_i x_i x_i^T, `value` is det M, trace M^-1 or c^T M^-1 c. No design does better than `bound`.
    """

    value: float
    bound: float
    status: Status
    iterations: int
    weights: np.ndarray = field(repr=False)


@one_blas_thread()
def optimal_design(
    X: Any,
    criterion: str = "D",
    delta: float = 1e-6,
    *,
    c: Any = None,
    method: str | None = None,
    **limits: Unpack[Limits],
) -> ExperimentDesign:
    """Return the "D"-, "A"- or "c"-optimal weights on the rows of X, with an efficiency of at least 1 / (1 + delta).

    "A" and "c" are problem (P3), and use `method` from METHODS, by default "interior". "D" is EllipsRound with
    decrease steps.
    """
    criterion, A = one_of("criterion", criterion, ("D", "A", "c")), sparse.csc_array(real_matrix("X", X).T)
    clock, n = Clock(delta, **limits), A.shape[0]
    if (c is None) == (criterion == "c"):
        raise ValueError('the criterion "c" needs the vector c, and no other criterion takes it')
    if criterion == "D":
        if method is not None:
            raise ValueError('the criterion "D" has one method only, so leave `method` out')
        return _d_optimal(A, clock)
    d = np.eye(n) if c is None else real_array("c", c, (1,))
    if len(d) != n or not d.any():
        raise ValueError(f"c must have {n} entries, one for each column of X, and not all of them zero")
    known = METHODS if criterion == "c" else ("interior", "incdec", "inc", "multweight")
    try:
        result = METHODS[one_of("method", method or "interior", known)](A, d, math.sqrt(1 + delta) - 1, **limits)
    except OutsideSpanError:
        raise ValueError(
            _DEPENDENT if c is None else "c is outside the span of the rows of X, so no design can estimate it"
        ) from None
    return ExperimentDesign(result.upper**2, result.lower**2, result.status, result.iterations, result.weights)


def _d_optimal(A: sparse.csc_array, clock: Clock) -> ExperimentDesign:
    def stop(steps: int) -> bool:
        clock.steps = steps
        return clock.finished()

    system, n = spanning_system(A, _DEPENDENT), A.shape[0]
    weights, radius, steps = round_system(system, math.sqrt(1 + clock.delta), decrease=True, stop=stop)
    # The restated system is well conditioned, and its determinant differs by that of the transform, twice.
    transform = system.transform.toarray() if sparse.issparse(system.transform) else system.transform
    logarithm = -np.linalg.slogdet(system.inverse(weights))[1] - 2 * np.linalg.slogdet(transform)[1]
    with np.errstate(over="ignore"):
        value, bound = np.exp([logarithm, logarithm + n * math.log(max(radius**2 / n, 1))])
    status: Status = "optimal" if radius**2 <= (1 + clock.delta) * n * (1 + 1e-14) else "stopped"
    return ExperimentDesign(float(value), float(bound), status, steps, system.spread(weights))
