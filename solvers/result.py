"""The one result type of every method."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

Status = Literal["optimal", "stopped"]


@dataclass(frozen=True)
class Bounds:
    """These bounds on psi* were proved after some steps. A callback also gets the vectors behind `upper`."""

    step: int
    seconds: float
    lower: float
    upper: float
    weights: np.ndarray | None = field(default=None, repr=False, compare=False)
    v: np.ndarray | None = field(default=None, repr=False, compare=False)

    @property
    def gap(self) -> float:
        """Return upper / lower - 1, the relative accuracy that these bounds prove."""
        return max(self.upper / self.lower - 1, 0.0) if self.lower > 0 else float("inf")


class Step(NamedTuple):
    """After this step the weights are (w + kappa e_index) / (1 + kappa), and have the value `psi`.

    `strain` is |a_index . y| / psi before it, which was the reason for the choice, and `lower` the best bound so far.
    MultWeight changes every weight: its `kind` is "multiply", its `index` the most strained, and its `kappa` 0.
    """

    index: int  # type: ignore[assignment]
    kind: str
    kappa: float
    psi: float
    strain: float
    lower: float


class Solutions(NamedTuple):
    """These are feasible points of each problem of section 3.2, all within the gap of optimal (Theorem 3.2.25)."""

    p1: np.ndarray  # x with d . x = 1 and the least max |a_i . x|
    d1: float  # the largest tau with tau d in conv{+-a_i}
    d1_prime: float  # the least tau with tau d not inside it
    p2: np.ndarray  # z with max |a_i . z| <= 1 and the largest d . z
    d2: np.ndarray  # v with A v = d and the least |v|_1
    p3: np.ndarray  # weights with the least psi


@dataclass(frozen=True, eq=False)
class Result:
    """A result holds bounds on psi* = min {|v|_1 : A v = d}, each with the vector that proves it.

    `z` has |a_i . z| <= 1 for every i and d . z = `lower`. `v` has A v = d and |v|_1 <= `upper`.
    `weights` lie on the unit simplex, with psi(weights) <= `upper`. The status is "optimal" when
    upper <= (1 + delta) * lower. Where `d` has several columns so have `z` and `v`, and each
    absolute value becomes the 2-norm along a row.

    `trace` holds every step, on request. `breakdown` says why a method as listed could not go on.
    """

    lower: float
    upper: float
    status: Status
    iterations: int
    seconds: float
    weights: np.ndarray = field(repr=False)
    v: np.ndarray = field(repr=False)
    z: np.ndarray = field(repr=False)
    history: tuple[Bounds, ...] = field(repr=False)
    trace: tuple[Step, ...] = field(default=(), repr=False)
    breakdown: str | None = None

    @property
    def gap(self) -> float:
        """Return the delta that the bounds prove."""
        return Bounds(self.iterations, self.seconds, self.lower, self.upper).gap

    def solutions(self) -> Solutions:
        """Return a feasible point of each of the thesis's equivalent problems (Theorem 3.2.25)."""
        if self.gap == float("inf"):
            raise ValueError("this run stopped before it had both bounds, so it has no solutions")
        return Solutions(self.z / self.lower, 1 / self.upper, 1 / self.lower, self.z, self.v, self.weights)
