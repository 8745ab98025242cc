"""The bookkeeping that all methods share: limits, the best bounds so far, and their history."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypedDict

import numpy as np

from solvers.independent_rows import System
from solvers.inputs import positive, real_array
from solvers.result import Bounds, Result, Status, Step

MAX_STEPS = 10_000_000


class Limits(TypedDict, total=False):
    """These keywords limit every method. The callback gets the bounds as they improve, and returns True to stop."""

    max_steps: int | None
    time_limit: float | None
    callback: Callable[[Bounds], bool | None] | None


class Clock:
    """A clock counts steps against the limits, and keeps the best bounds on a positive optimum."""

    def __init__(
        self,
        delta: float,
        max_steps: int | None = None,
        time_limit: float | None = None,
        callback: Callable[[Bounds], bool | None] | None = None,
    ) -> None:
        self.delta = positive("delta", delta)
        self.max_steps = MAX_STEPS if max_steps is None else int(positive("max_steps", max_steps))
        self.time_limit = math.inf if time_limit is None else positive("time_limit", time_limit)
        self.callback = callback
        self.started = time.perf_counter()
        self.steps = 0
        self.lower, self.upper = 0.0, math.inf
        self.scale = 1.0
        self.halted = False
        self.history: list[Bounds] = []

    @property
    def gap(self) -> float:
        return self.upper / self.lower - 1 if self.lower > 0 else math.inf

    @property
    def proven(self) -> bool:
        return self.upper * self.scale <= (1 + self.delta) * (self.lower * self.scale)

    @property
    def status(self) -> Status:
        return "optimal" if self.proven else "stopped"

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    def bounds(self) -> Bounds:
        return Bounds(self.steps, self.seconds, min(self.lower, self.upper) * self.scale, self.upper * self.scale)

    def with_vectors(self, bounds: Bounds) -> Bounds:
        return bounds

    def batch(self, work_per_step: int) -> int:
        """Return the steps for a compiled call: few at first, for a smooth curve, and never enough to delay Ctrl-C."""
        return max(1, min(self.steps // 8, 50_000_000 // work_per_step, self.max_steps - self.steps))

    def finished(self) -> bool:
        """Report the bounds, and say whether the run is over."""
        now = self.bounds()
        # Keep about 50 points for each tenfold rise in steps, and always the latest.
        if len(self.history) > 1 and self.history[-1].step <= 1.04 * self.history[-2].step:
            self.history.pop()
        self.history.append(now)
        asked = self.callback is not None and bool(self.callback(self.with_vectors(now)))
        self.halted = self.halted or asked or self.steps >= self.max_steps or now.seconds >= self.time_limit
        return self.proven or self.halted


class Run(Clock):
    """A run is a clock for psi* that accepts a bound only together with the vector that proves it."""

    def attach(self, system: System) -> System:
        self.system, self.scale = system, system.scale
        n, m = system.A.shape
        self.z, self.v = np.zeros(system.d.shape), np.zeros((m, system.d.shape[1]))
        self.weights = np.full(m, 1 / m)
        self.transposed = system.A.T
        self.trace: list[Step] = []
        self.breakdown: str | None = None
        self.work_per_step = n * n + 4 * system.A.nnz
        return system

    def first_weights(self, start: Any) -> np.ndarray:
        """Return the weights `start` on the nonzero columns, scaled to sum to 1; or even ones if it is None."""
        if start is None:
            return self.weights.copy()
        weights = real_array("start", start, (1,))
        if len(weights) != self.system.width or weights.min() < 0 or not weights[self.system.columns].any():
            raise ValueError(f"start must be {self.system.width} weights, none negative and not all zero")
        return weights[self.system.columns] / weights[self.system.columns].sum()

    def note(self, column: int, kind: str, kappa: float, psi: float, strain: float, lower: float) -> None:
        numbers = map(float, (kappa, psi * self.scale, strain, lower * self.scale))
        self.trace.append(Step(int(self.system.columns[column]), kind, *numbers))

    def with_vectors(self, bounds: Bounds) -> Bounds:
        v = self.system.spread(self.v * self.scale)
        return replace(bounds, weights=self.system.spread(self.weights), v=v[:, 0] if self.system.flat else v)

    def offer_lower(self, y: np.ndarray) -> None:
        """Keep the lower bound psi* >= d.y / max |a_i.y|, which any y proves, if it is the best so far."""
        y = y.reshape(self.z.shape)
        largest = np.linalg.norm(self.transposed @ y, axis=1).max()
        if largest > 0 and (bound := float(np.vdot(self.system.d, y) / largest)) > self.lower:
            self.lower, self.z = bound, y / largest

    def offer_upper(self, v: np.ndarray, weights: np.ndarray | None = None) -> None:
        """Keep the upper bound that v proves, if it is the best so far.

        Any v with A v = d proves psi(w)^2 <= sum v_i^2 / w_i, if it is 0 where w is. The best w is |v| / |v|_1.
        """
        v = v.reshape(self.v.shape)
        if not abs(self.system.A @ v - self.system.d).max() <= 1e-9:
            return
        sizes = np.linalg.norm(v, axis=1)
        if weights is None:
            bound, weights = float(sizes.sum()), sizes / sizes.sum()
        else:
            bound = math.sqrt((sizes[weights > 0] ** 2 / weights[weights > 0]).sum())
        if bound < self.upper:
            self.upper, self.v, self.weights = bound, v, weights

    def offer_weights(self, weights: np.ndarray, inverse: np.ndarray) -> np.ndarray:
        """Offer both bounds of positive weights, given U(w)^-1. Returns y = U(w)^-1 d."""
        A, d = self.system.A, self.system.d
        y = inverse @ d
        v = weights[:, None] * (self.transposed @ y)
        for _ in range(2):
            correction = inverse @ (d - A @ v)
            y += correction
            v += weights[:, None] * (self.transposed @ correction)
        self.offer_lower(y)
        self.offer_upper(v, weights)
        return y

    def result(self) -> Result:
        system, now = self.system, self.bounds()
        v, z = system.spread(self.v * self.scale), system.transform.T @ self.z
        if system.flat:
            v, z = v[:, 0], z[:, 0]
        history = (*(point for point in self.history if point.step < now.step), now)
        weights = system.spread(self.weights)
        return Result(
            now.lower,
            now.upper,
            self.status,
            now.step,
            now.seconds,
            weights,
            v,
            z,
            history,
            tuple(self.trace),
            self.breakdown,
        )
