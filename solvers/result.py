"""The one result type of every method."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

Status = Literal["optimal", "stopped"]


class Bounds(NamedTuple):
    """What a method had proved about psi* after some steps."""

    step: int
    seconds: float
    lower: float
    upper: float

    @property
    def gap(self) -> float:
        return max(self.upper / self.lower - 1, 0.0) if self.lower > 0 else float("inf")


@dataclass(frozen=True, eq=False)
class Result:
    """Bounds on psi* = min {|v|_1 : A v = d}, each with the vector that proves it.

    `z` has |a_i . z| <= 1 for every i and d . z = `lower`. `v` has A v = d and |v|_1 <= `upper`.
    `weights` lie on the unit simplex, with psi(weights) <= `upper`. The status is "optimal" when
    upper <= (1 + delta) * lower. Where `d` has several columns so have `z` and `v`, and each
    absolute value becomes the 2-norm along a row.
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

    @property
    def gap(self) -> float:
        """The delta that the bounds prove."""
        return Bounds(self.iterations, self.seconds, self.lower, self.upper).gap
