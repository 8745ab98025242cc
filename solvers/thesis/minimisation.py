"""The state of one minimisation by the methods of chapter 2, and the bisection that three of them share."""

import contextlib
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from solvers.bookkeeping import Clock, Run

if TYPE_CHECKING:
    from solvers.thesis.feasible_sets import OnSimplex, OnSubspace


class _FinishedError(Exception):
    """This leaves a scheme from the inside, so that its code need say no more than its listing."""


class Minimisation:
    """A minimisation keeps the best point `x` and dual `y`, and tells the clock the bounds that they prove."""

    def __init__(self, phi: "OnSubspace | OnSimplex", clock: Clock, to_the_end: bool = False) -> None:
        self.to_the_end = to_the_end
        self.phi: Any = phi
        self.clock, self.delta = clock, clock.delta
        self.x, self.value = phi.x0, phi(phi.x0)
        self.bound, self.y = phi.bound(phi.first_dual())

    def run(self, scheme: Callable[["Minimisation"], object]) -> "Minimisation":
        with contextlib.suppress(_FinishedError):
            self.see(self.phi.x0, self.phi.first_dual())
            scheme(self)
        return self

    def see(self, x: np.ndarray, y: np.ndarray) -> None:
        """Take in a point and a dual. This ends the scheme at a limit, or else once delta is proved."""
        x = self.phi.feasible(x)
        if (value := self.phi(x)) < self.value:
            self.x, self.value = x, value
        bound, y = self.phi.bound(y)
        if bound > self.bound:
            self.bound, self.y = bound, y
        if isinstance(self.clock, Run):  # (P1), whose optimum is 1 / psi*
            self.clock.offer_lower(self.x)
            self.clock.offer_upper(self.y / self.bound)
        else:
            self.clock.lower, self.clock.upper = self.bound, self.value
        if self.clock.finished() and (self.clock.halted or not self.to_the_end):
            raise _FinishedError

    def batch(self, remaining: int) -> int:
        return min(self.clock.batch(self.phi.work_per_step), remaining)


def step_count(bound: float) -> int:
    return int(min(bound, 1e30))


def bisect(
    progress: Minimisation, beta: float, attempt: Callable[[float, np.ndarray], tuple[np.ndarray, float]]
) -> np.ndarray:
    """Narrow the bounds on phi* to a ratio of c = 2 (1 + beta), and return the best point (Algorithms 3, 5 and 7).

    `attempt(R, best)` returns a point, and a value that the point is sure to reach if phi* <= R.
    """
    phi, best = progress.phi, progress.phi.x0
    low, high = phi.norm(best), phi(best)
    while high / low > 2 * (1 + beta):
        radius = math.sqrt(low * high / (1 + beta))
        x, promised = attempt(radius, best)
        if phi(x) > promised:
            low = radius
        if phi(x) < high:
            best, high = x, phi(x)
    return best
