"""The applications of section 2.4: the sparsest-looking solution, and two robust fits."""

from dataclasses import replace
from typing import Any, Literal, Unpack

import numpy as np
from scipy import linalg

from solvers.bookkeeping import Clock, Limits
from solvers.inputs import one_of, real_array
from solvers.methods import METHODS
from solvers.thesis.sublinear import Minimum, Sublinear, scheme_named


def least_l1(A: Any, d: Any, delta: float = 1e-6, *, method: str = "interior", **limits: Unpack[Limits]) -> Minimum:
    """Return the solution x of A x = d with the least l1 norm, by any of METHODS."""
    result = METHODS[one_of("method", method, METHODS)](A, d, delta, **limits)
    return Minimum(result.v, result.upper, result.lower, result.status, result.iterations, result.history)


def minimax_fit(X: Any, y: Any, delta: float = 1e-4, *, method: str = "smoothbis", **limits: Unpack[Limits]) -> Minimum:
    """Return the coefficients x with the least max |X x - y| (Example 2.1.2, section 2.4.1)."""
    return _fit(X, y, "max", Clock(delta, **limits), method)


def lad_fit(X: Any, y: Any, delta: float = 1e-4, *, method: str = "smoothbis", **limits: Unpack[Limits]) -> Minimum:
    """Return the coefficients x with the least sum of |X x - y|: least absolute deviations (section 2.4.2)."""
    return _fit(X, y, "sum", Clock(delta, **limits), method)


def _fit(X: Any, y: Any, kind: Literal["max", "sum"], clock: Clock, method: str) -> Minimum:
    """Fit by homogenising: the residual of (x, t) is X x - t y, and t is held at 1."""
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
