"""A primal-dual interior-point method for several right-hand sides: the least sum, or the least maximum, of psi_k(w)^2.

It applies Newton's method to the conditions below, in which s_ik = a_i . y_k and the total of w is free:

    U(w) y_k = d_k,    z_i = (1 - sum_k lambda_k s_ik^2) / 2 >= 0,    w_i z_i = mu.

For the sum every lambda_k is 1. For the maximum they lie on the simplex, and only the worst cases keep theirs.
The normal matrix is one copy of U(w) for each case, coupled by a rank-one term for each i.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solvers.central_path import room
from solvers.cholesky import NormalEquations


@dataclass(frozen=True, eq=False)
class EnergyIterate:
    """`v` (m x k) has A v = d. `y` (n x k) and `case_weights` prove the lower bound."""

    weights: np.ndarray
    v: np.ndarray
    y: np.ndarray
    case_weights: np.ndarray
    lower: float


class _Point(NamedTuple):
    """An iterate or a step. `spare` is how far each case is below the worst."""

    w: np.ndarray
    z: np.ndarray
    y: np.ndarray
    s: np.ndarray
    lam: np.ndarray
    spare: np.ndarray

    def plus(self, length: float, step: "_Point") -> "_Point":
        return _Point(*(mine + length * change for mine, change in zip(self, step)))

    def products(self, worst: bool) -> float:
        return float(self.w @ self.z + (self.lam @ self.spare if worst else 0))

    def room(self, step: "_Point") -> float:
        return min(room(self.w, step.w), room(self.z, step.z), room(self.lam, step.lam), room(self.spare, step.spare))


def follow_energy_path(
    A: sparse.csc_array, d: np.ndarray, worst: bool, start: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None
) -> Iterator[EnergyIterate]:
    """An iterate a step, until rounding stops the progress. `start` is (weights, y, case_weights), strains below 1."""
    try:
        newton = _Newton(A, d, worst)
        point = newton.first_point(start)
        for _ in range(150):
            newton.linearise(point)
            guess = newton.step(0.0, None)
            length = min(1.0, point.room(guess))
            fall = max(point.plus(length, guess).products(worst) / point.products(worst), 0.1) ** 2
            target = min(fall, 1.0) * point.products(worst) / (len(point.w) + newton.case_share * len(point.lam))
            step = newton.step(target, _Point(*(length * part for part in guess)))
            if (length := min(1.0, 0.98 * point.room(step))) < 0.1:
                step = newton.step(max(target, 0.5 * float(point.w @ point.z) / len(point.w)), None)
                length = min(1.0, 0.9 * point.room(step))
            v = newton.balanced(point.w[:, None] * (point.s + step.s) + step.w[:, None] * point.s)
            point = point.plus(length, step)
            lower = float(point.lam @ (d * point.y).sum(axis=0) / np.sqrt((point.s**2 @ point.lam).max()))
            if not np.isfinite(lower):
                return
            yield EnergyIterate(point.w, v, point.y, point.lam, lower)
            if point.products(worst) < 1e-14 * point.w.sum():
                return
    except np.linalg.LinAlgError:
        return


class _Newton:
    def __init__(self, A: sparse.csc_array, d: np.ndarray, worst: bool) -> None:
        self.A, self.d, self.worst = A, d, worst
        (n, m), cases = A.shape, d.shape[1]
        # A case weight has a barrier as strong as that of many bars, or it would run ahead of them.
        self.case_share = max(1.0, 0.05 * m / cases) if worst else 0.0
        coupling = sparse.vstack([A] * cases, format="csc")
        coupling.sort_indices()
        self.coupling, self.owners = (
            coupling,
            (np.repeat(np.arange(m), np.diff(coupling.indptr)), coupling.indices // n),
        )
        self.normal = NormalEquations(
            sparse.hstack([sparse.block_diag([A] * cases, format="csc"), coupling], format="csc")
        )

    def first_point(self, start: tuple[np.ndarray, np.ndarray, np.ndarray] | None) -> _Point:
        m, cases = self.A.shape[1], self.d.shape[1]
        if start is None:
            lam = np.full(cases, 1 / cases if self.worst else 1.0)
            self.normal.factorise(np.append(np.ones(m * cases), np.zeros(m)), 1e-10)
            y = self._solve(self.d)
            scale = 1.2 * np.sqrt(((self.A.T @ y) ** 2 @ lam).max())
            w, y = np.full(m, scale), y / scale
        else:
            w, y, lam = start
        s = self.A.T @ y
        z = np.maximum((1 - s**2 @ lam) / 2, 1e-12)
        mean = float(w @ z) / m
        w = np.maximum(w, 0.3 * mean / z)
        if not self.worst:
            return _Point(w, z, y, s, lam, np.ones(cases))
        energies = self._energies(w, y, s)
        spare = energies.max() - energies + self.case_share * mean / lam[energies.argmax()]
        lam = np.maximum(lam, 0.3 * self.case_share * mean / spare)
        return _Point(w, z, y, s, lam / lam.sum(), spare)

    def _energies(self, w: np.ndarray, y: np.ndarray, s: np.ndarray) -> np.ndarray:
        return (self.d * y).sum(axis=0) - w @ s**2 / 2

    def _solve(self, right: np.ndarray) -> np.ndarray:
        return self.normal.rough_solve(right.T.ravel()).reshape(right.shape[::-1]).T

    def linearise(self, point: _Point) -> None:
        self.point, self.pulls = point, point.s * point.lam
        self.normal.A.data[-self.coupling.nnz :] = self.coupling.data * self.pulls[self.owners]
        self.normal.factorise(np.append(np.outer(point.lam, point.w), point.w / point.z))
        if self.worst:
            nothing = np.zeros(self.d.shape), np.zeros(len(point.w))
            self.responses = [self._response(*nothing, -(strains**2) / 2) for strains in point.s.T]

    def _response(self, imbalance: np.ndarray, change: np.ndarray, shortfall: np.ndarray) -> list[np.ndarray]:
        """(dw, dz, dy, ds) at fixed lambda, given the errors in U y = d, in w z and in z."""
        w, z, s = self.point.w, self.point.z, self.point.s
        dy = self._solve(self.point.lam * (imbalance - self.A @ (s * ((change - w * shortfall) / z)[:, None])))
        ds = self.A.T @ dy
        dz = shortfall - np.einsum("ik,ik->i", self.pulls, ds)
        return [(change - w * dz) / z, dz, dy, ds]

    def step(self, target: float, guess: _Point | None) -> _Point:
        """Towards w z = target. A guess at the step supplies the second-order terms."""
        w, z, y, s, lam, spare = self.point
        carried, change, shortfall = w[:, None] * s, target - w * z, (1 - s**2 @ lam) / 2 - z
        if guess is not None:
            change = change - guess.w * guess.z
            shortfall = shortfall - guess.s**2 @ lam / 2 - (s * guess.s) @ guess.lam
        parts = self._response(self.d - self.A @ carried, change, shortfall)
        if not self.worst:
            return _Point._make([*parts, 0 * lam, 0 * lam])
        # Each case's energy plus its spare must reach one common level, which is the last unknown.
        squares, cases = s.T**2 / 2, len(lam)
        system = np.zeros((cases + 1, cases + 1))
        system[:cases, :cases] = np.column_stack([squares @ response[0] for response in self.responses]) + np.diag(
            spare / lam
        )
        system[:cases, cases] = system[cases, :cases] = 1
        wanted = self.case_share * target - lam * spare
        right = self._energies(w, y, s) + spare + wanted / lam - squares @ parts[0]
        dlam = np.linalg.solve(system, np.append(right, 0))[:cases]
        for amount, response in zip(dlam, self.responses):
            parts = [part + amount * more for part, more in zip(parts, response)]
        return _Point._make([*parts, dlam, (wanted - spare * dlam) / lam])

    def balanced(self, v: np.ndarray) -> np.ndarray:
        """Forces from a whole Newton step, with the factorisation's rounding refined away."""
        nothing = np.zeros(len(v))
        for _ in range(3):
            if abs(error := self.d - self.A @ v).max() <= 1e-11 * abs(self.d).max():
                break
            dw, _, _, ds = self._response(error, nothing, nothing)
            v = v + self.point.w[:, None] * ds + dw[:, None] * self.point.s
        return v
