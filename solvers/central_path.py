"""A primal-dual interior-point method for min c.x with A x = b and x >= 0, where c > 0.

With c > 0, y = 0 is strictly feasible for the dual, max b.y with A^T y <= c, and every later y stays so.
Each iterate therefore proves the lower bound b.y.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from solvers.cholesky import NormalEquations

CORRECTORS = 2


@dataclass(frozen=True, eq=False)
class Program:
    A: sparse.csc_array
    b: np.ndarray
    c: np.ndarray


@dataclass(frozen=True, eq=False)
class Iterate:
    """`imbalance` is the largest entry of |b - A x| over that of |b|.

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


def follow_path(program: Program, start: tuple[np.ndarray, np.ndarray] | None = None) -> Iterator[Iterate]:
    """Mehrotra's predictor and corrector with Gondzio's, an iterate a step, until rounding stops the progress.

    `start` is a guess (x, y) with x >= 0 and A^T y < c. If the program is infeasible, b.y grows without bound.
    """
    A, b, c = program.A, program.b, program.c
    normal, size = NormalEquations(A), abs(b).max()
    try:
        x, y = _cold_start(program, normal) if start is None else _warm_start(program, *start)
        z = c - normal.transposed @ y
        residual, stalls = b - A @ x, 0
        for _ in range(300):
            dx, dy, dz = _direction(normal, x, z, residual, 1e-3 * min(size, x @ z / (c @ x) * size))
            forward, backward = min(1.0, 0.995 * room(x, dx)), min(1.0, 0.995 * room(z, dz))
            balanced = x + dx
            x, y, z = x + forward * dx, y + backward * dy, z + backward * dz
            residual = b - A @ x
            iterate = Iterate(x, balanced, y, float(c @ x), float(b @ y), float(abs(residual).max() / size))
            if not np.isfinite(iterate.primal + iterate.dual):
                return
            yield iterate
            stalls = stalls + 1 if max(forward, backward) < 1e-2 else 0
            if stalls > 5 or x @ z < 1e-14 * iterate.primal or iterate.dual > 1e30:
                return
    except np.linalg.LinAlgError:
        return


def _cold_start(program: Program, normal: NormalEquations) -> tuple[np.ndarray, np.ndarray]:
    """The least-squares x, moved well inside the positive orthant."""
    c = program.c
    normal.factorise(1 / c**2, 1e-10)
    costs = normal.transposed @ normal.rough_solve(program.b) / c
    level = abs(costs).mean()
    return (np.maximum(2 * costs, 0) + (level if level > 0 else 1.0)) / c, np.zeros(len(program.b))


def _warm_start(program: Program, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Raise x wherever x z is far below its mean, new columns above all."""
    z = program.c - program.A.T @ y
    return np.maximum(x, 0.3 * (x @ z) / len(x) / z), y


def room(value: np.ndarray, change: np.ndarray) -> float:
    """The longest step that keeps a positive vector nonnegative."""
    return 1 / max(-float((change / value).min()), 1e-30)


def _direction(
    normal: NormalEquations, x: np.ndarray, z: np.ndarray, residual: np.ndarray, tolerance: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    weights, products = x / z, x * z
    normal.factorise(weights)

    def newton(change: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The step that restores balance and alters x z by `change`, to first order."""
        push = change / z
        dy = normal.rough_solve(residual - normal.A @ push)
        dz = -(normal.transposed @ dy)
        return push - weights * dz, dy, dz

    def lengths(step: tuple[np.ndarray, np.ndarray, np.ndarray]) -> tuple[float, float]:
        return min(1.0, room(x, step[0])), min(1.0, room(z, step[2]))

    dx, _, dz = step = newton(-products)
    forward, backward = lengths(step)
    mean = products.mean()
    target = mean * min(1.0, max((x + forward * dx) @ (z + backward * dz) / len(x) / mean, 0.02)) ** 3
    change = target - products - forward * backward * dx * dz
    step = newton(change)
    forward, backward = lengths(step)

    for _ in range(CORRECTORS):
        if min(forward, backward) > 0.9:
            break
        trial = (x + min(1.0, forward + 0.3) * step[0]) * (z + min(1.0, backward + 0.3) * step[2])
        centred = change + np.maximum(np.clip(trial, 0.1 * target, 10 * target) - trial, -10 * target)
        longer = lengths(attempt := newton(centred))
        if sum(longer) < forward + backward + 0.02:
            break
        change, step, (forward, backward) = centred, attempt, longer

    dx, dy, dz = step
    error = residual - normal.A @ dx
    if abs(error).max() > tolerance:
        correction = normal.solve(error, tolerance, refinements=2)
        shift = normal.transposed @ correction
        dx, dy, dz = dx + weights * shift, dy + correction, dz - shift
    return dx, dy, dz
