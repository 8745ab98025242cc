"""A primal-dual interior-point method for min c.x with A x = b and x >= 0, where c > 0.

With c > 0, y = 0 is strictly feasible for the dual, max b.y with A^T y <= c, and every later y stays so.
Each iterate therefore proves the lower bound b.y. The slacks are z = c - A^T y.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solvers.cholesky import NormalEquations
from solvers.interior_point.step_length import COLD_SHIFT, LEAST_WARM_PRODUCT, ROUNDING, max_step_length

MOST_STEPS = 300  # a few dozen are usual, so a run that gets here is lost
TO_BOUNDARY = 0.995  # the share of the longest step that is taken, so that x and z stay positive
SHORT_STEP, MOST_SHORT_STEPS = 1e-2, 5  # more short steps than this in a row mean that the path is lost
UNBOUNDED = 1e30  # a dual value that shows the program to be infeasible
IMBALANCE_SHARE = 1e-3  # of the relative gap: the error in A x = b that a step may leave without slowing the next
LEAST_FALL = 0.02  # keeps Mehrotra's target, the cube of the predicted fall, from asking for too much at once

# Gondzio's correctors cost a solve each and no factorisation. They pull outlying products x z towards the target.
CORRECTORS = 2
LONG_ENOUGH = 0.9  # a step that needs no corrector
ASPIRATION = 0.3  # how much longer a corrector tries to make the step
WORTHWHILE_GAIN = 0.02  # in the two step lengths together
LOWEST_PRODUCT, HIGHEST_PRODUCT = 0.1, 10  # times the target: products in this band are left alone


@dataclass(frozen=True, eq=False)
class Program:
    A: sparse.csc_array
    b: np.ndarray
    c: np.ndarray


@dataclass(frozen=True, eq=False)
class Iterate:
    """This is one point of the path. `imbalance` is the largest entry of |b - A x| over that of |b|.

    `balanced` is where the whole step would have led: it has A x = b, but may have negative entries.
    """

    x: np.ndarray
    balanced: np.ndarray
    y: np.ndarray
    primal: float
    dual: float
    imbalance: float

    @property
    def gap(self) -> float:
        return abs(self.primal / self.dual - 1) if self.dual > 0 else np.inf


class _Step(NamedTuple):
    """A step restores balance, and to first order adds `change` to the products x z."""

    dx: np.ndarray
    dy: np.ndarray
    dz: np.ndarray
    change: np.ndarray


def follow_path(
    program: Program, start: tuple[np.ndarray, np.ndarray] | None = None, normal: NormalEquations | None = None
) -> Iterator[Iterate]:
    """Yield the iterates of Mehrotra's method with Gondzio's correctors, until rounding stops the progress.

    `start` is a guess (x, y) with x >= 0 and A^T y < c. If the program is infeasible, b.y grows without bound.
    `normal` may be equations that know the structure of A.
    """
    A, b, c = program.A, program.b, program.c
    normal, size = normal or NormalEquations(A), abs(b).max()
    try:
        if start is not None and (c - A.T @ start[1]).min() <= 0:  # rounding has put it on its limits
            start = None
        x, y = _cold_start(program, normal) if start is None else _warm_start(program, *start)
        z = c - normal.transposed @ y
        residual, short_steps = b - A @ x, 0
        for _ in range(MOST_STEPS):
            newton = _Newton(normal, x, z, residual)
            step, target = newton.predict_and_correct()
            step = newton.recentre(step, target)
            step = newton.refine(step, IMBALANCE_SHARE * min(size, x @ z / (c @ x) * size))

            forward, backward = newton.lengths(step, TO_BOUNDARY)
            balanced = x + step.dx
            x, y, z = x + forward * step.dx, y + backward * step.dy, z + backward * step.dz
            residual = b - A @ x
            iterate = Iterate(x, balanced, y, float(c @ x), float(b @ y), float(abs(residual).max() / size))
            if not np.isfinite(iterate.primal + iterate.dual):
                return
            yield iterate

            short_steps = short_steps + 1 if max(forward, backward) < SHORT_STEP else 0
            if short_steps > MOST_SHORT_STEPS or x @ z < ROUNDING * iterate.primal or iterate.dual > UNBOUNDED:
                return
            if iterate.primal < ROUNDING * iterate.dual:  # no x reaches b, so x dwindles, and would underflow to 0
                return
    except np.linalg.LinAlgError:
        return


def _cold_start(program: Program, normal: NormalEquations) -> tuple[np.ndarray, np.ndarray]:
    """Return the least-squares x, moved well inside the positive orthant."""
    c = program.c
    normal.factorise(1 / c**2, COLD_SHIFT)
    costs = normal.transposed @ normal.rough_solve(program.b) / c
    typical = abs(costs).mean()
    return (np.maximum(2 * costs, 0) + (typical if typical > 0 else 1.0)) / c, np.zeros(len(program.b))


def _warm_start(program: Program, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Raise x wherever x z is far below its mean, new columns above all."""
    z = program.c - program.A.T @ y
    return np.maximum(x, LEAST_WARM_PRODUCT * (x @ z) / len(x) / z), y


class _Newton:
    """This holds Newton's equations at one iterate: factorised once, then solved for several targets."""

    def __init__(self, normal: NormalEquations, x: np.ndarray, z: np.ndarray, residual: np.ndarray) -> None:
        self.normal, self.x, self.z, self.residual = normal, x, z, residual
        self.weights = x / z
        normal.factorise(self.weights)

    def step(self, change: np.ndarray) -> _Step:
        push = change / self.z
        dy = self.normal.rough_solve(self.residual - self.normal.A @ push)
        dz = -(self.normal.transposed @ dy)
        return _Step(push - self.weights * dz, dy, dz, change)

    def lengths(self, step: _Step, share: float = 1.0) -> tuple[float, float]:
        """Return how far x and z may each go."""
        return min(1.0, share * max_step_length(self.x, step.dx)), min(1.0, share * max_step_length(self.z, step.dz))

    def moved(self, step: _Step, forward: float, backward: float) -> tuple[np.ndarray, np.ndarray]:
        return self.x + forward * step.dx, self.z + backward * step.dz

    def predict_and_correct(self) -> tuple[_Step, float]:
        """See how far the products would fall if aimed at zero; then aim at a target that fits that fall."""
        products = self.x * self.z
        predictor = self.step(-products)
        forward, backward = self.lengths(predictor)
        x, z = self.moved(predictor, forward, backward)
        mean = products.mean()
        target = mean * min(1.0, max(x @ z / len(x) / mean, LEAST_FALL)) ** 3
        return self.step(target - products - forward * backward * predictor.dx * predictor.dz), target

    def recentre(self, step: _Step, target: float) -> _Step:
        """Add Gondzio's correctors to the step, for as long as they lengthen it."""
        forward, backward = self.lengths(step)
        for _ in range(CORRECTORS):
            if min(forward, backward) > LONG_ENOUGH:
                break
            x, z = self.moved(step, min(1.0, forward + ASPIRATION), min(1.0, backward + ASPIRATION))
            hoped = x * z
            pull = np.clip(hoped, LOWEST_PRODUCT * target, HIGHEST_PRODUCT * target) - hoped
            attempt = self.step(step.change + np.maximum(pull, -HIGHEST_PRODUCT * target))
            longer = self.lengths(attempt)
            if sum(longer) < forward + backward + WORTHWHILE_GAIN:
                break
            step, (forward, backward) = attempt, longer
        return step

    def refine(self, step: _Step, tolerance: float) -> _Step:
        """Refine the step until the imbalance left by the shift and by rounding is within `tolerance`."""
        error = self.residual - self.normal.A @ step.dx
        if not abs(error).max() > tolerance:
            return step
        correction = self.normal.solve(error, tolerance, refinements=2)
        shift = self.normal.transposed @ correction
        return _Step(step.dx + self.weights * shift, step.dy + correction, step.dz - shift, step.change)
