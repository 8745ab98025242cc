"""Problem (P) of chapter 2: the least value of a sublinear function on an affine subspace."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal, Unpack

import numpy as np

from solvers.bookkeeping import Clock, Limits
from solvers.independent_rows import prepare
from solvers.inputs import OutsideSpanError, one_of, positive, real_array, real_matrix
from solvers.result import Bounds, Status
from solvers.thesis import smoothing, subgradient
from solvers.thesis.ellipsround import GAMMA, round_system, validate_gamma
from solvers.thesis.minimisation import Minimisation
from solvers.threads import one_blas_thread

# Each scheme, with the bound that its beta must stay below; None if it has no beta.
SCHEMES: dict[str, tuple[Callable[..., None], float | None]] = {
    "subsearch": (subgradient.subsearch, 100),
    "subbis": (subgradient.subbis, 100),
    "subsearchnr": (subgradient.subsearchnr, None),
    "subbisnr": (subgradient.subbisnr, 1 - math.sqrt(0.5)),
    "smoothbis": (smoothing.smoothbis, 100),
}


def scheme_named(name: str, beta: float | None = None) -> Callable[[Minimisation], None]:
    scheme, limit = SCHEMES[one_of("method", name, SCHEMES)]
    if beta is None:
        return scheme
    if limit is None or positive("beta", beta) >= limit:
        raise ValueError(f"{name} takes no beta" if limit is None else f"{name} needs a beta below {limit:.4g}")
    return partial(scheme, beta=beta)


@dataclass(frozen=True, eq=False)
class Minimum:
    """A minimum holds a feasible `x` with its `value`, and a proven `lower` bound on the least value."""

    x: np.ndarray
    value: float
    lower: float
    status: Status
    iterations: int
    history: tuple[Bounds, ...] = field(repr=False)


def minimum_of(clock: Clock, x: np.ndarray) -> Minimum:
    now = clock.bounds()
    return Minimum(x, now.upper, now.lower, clock.status, now.step, tuple(clock.history))


class Sublinear:
    """This is phi(x) = max |a_i . x|, or with kind="sum" their sum, on {x : C x = b}. The a_i are the columns of A.

    It is rounded once, here, so that |x|_U <= phi(x) <= |x|_U / `alpha`. `x0` is the feasible point of least U-norm.
    """

    @one_blas_thread()
    def __init__(self, A: Any, C: Any, b: Any, kind: Literal["max", "sum"] = "max", gamma: float = GAMMA) -> None:
        from solvers.thesis.feasible_sets import OnSubspace

        self._A, self._kind = real_matrix("A", A), one_of("kind", kind, ("max", "sum"))
        C, b = np.atleast_2d(real_array("C", C, (1, 2))), real_array("b", np.atleast_1d(b), (1,))
        if C.shape != (len(b), self._A.shape[0]):
            raise ValueError(f"C must have a row for each entry of b and a column for each row of A, but is {C.shape}")
        if not b.any():
            raise ValueError("b is zero, so the subspace holds the origin, where phi is 0")
        if np.linalg.matrix_rank(C) < len(C):
            raise ValueError("the rows of C must be independent")
        try:
            self._system = prepare(self._A, C.T, several=True)
        except OutsideSpanError:
            raise ValueError("the rows of C must lie in the span of the columns of A") from None
        weights = round_system(self._system, validate_gamma(gamma))[0] if self._kind == "max" else None
        self._rounded = OnSubspace(self._system, b / self._system.scale, weights)
        self.alpha: float = self._rounded.alpha
        self.x0: np.ndarray = self._system.transform.T @ self._rounded.x0

    def __call__(self, x: Any) -> float:
        terms = abs(self._A.T @ np.asarray(x, dtype=float))
        return float(terms.max() if self._kind == "max" else terms.sum())

    @one_blas_thread()
    def _run(self, clock: Clock, scheme: Callable[[Minimisation], object]) -> Minimum:
        return minimum_of(clock, self._system.transform.T @ Minimisation(self._rounded, clock).run(scheme).x)


def minimize(
    phi: Sublinear,
    delta: float = 1e-4,
    *,
    method: str = "smoothbis",
    beta: float | None = None,
    **limits: Unpack[Limits],
) -> Minimum:
    """Return a point with phi(x) <= (1 + delta) phi*, by subsearch, subbis, subsearchnr, subbisnr or smoothbis."""
    return phi._run(Clock(delta, **limits), scheme_named(method, beta))


def subgrad(phi: Sublinear, radius: float, steps: int, delta: float = 1e-12, **limits: Unpack[Limits]) -> Minimum:
    """Run Algorithm 1 from x0. If radius >= phi*, then phi(x) - phi* <= radius / (alpha sqrt(steps + 1))."""
    R, N = positive("radius", radius), int(positive("steps", steps))
    return phi._run(Clock(delta, **limits), lambda progress: subgradient.descend(progress, progress.phi.x0, R, N))


def smooth(phi: Sublinear, radius: float, steps: int, delta: float = 1e-12, **limits: Unpack[Limits]) -> Minimum:
    """Run Algorithm 6 from x0. If radius >= phi*, then phi(x) - phi* falls as radius / steps (Theorem 2.3.5)."""
    R, N = positive("radius", radius), max(int(positive("steps", steps)) - 1, 0)
    return phi._run(Clock(delta, **limits), lambda progress: smoothing.accelerate(progress, R, N))
