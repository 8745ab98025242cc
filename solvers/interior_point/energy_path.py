"""A primal-dual interior-point method for several right-hand sides: the least sum, or the least maximum, of psi_k(w)^2.

It applies Newton's method to the conditions below, in which s_ik = a_i . y_k and the total of w is free:

    U(w) y_k = d_k,    z_i = (1 - sum_k lambda_k s_ik^2) / 2 >= 0,    w_i z_i = mu.

For the sum every lambda_k is 1. For the maximum they lie on the simplex, and only the worst cases keep theirs.
The normal matrix is one copy of U(w) for each case, coupled by a rank-one term for each i.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import sparse

from solvers.cholesky import FIRST_SHIFT, NormalEquations
from solvers.interior_point.step_length import COLD_SHIFT, LEAST_WARM_PRODUCT, ROUNDING, max_step_length

if TYPE_CHECKING:
    from solvers.factorising.schur_complement import SchurComplement

MOST_STEPS = 150  # a few dozen are usual, so a run that gets here is lost
LEAST_FALL = 0.1  # the limits are curved, so the target is only the square of the predicted fall, and this at least
TO_BOUNDARY = 0.98  # the share of the longest step that is taken
SHORT_STEP = 0.1  # below this the iterate is off centre, and a centring step is taken instead
CENTRING_TARGET, CENTRING_TO_BOUNDARY = 0.5, 0.9  # of the mean product, and of the longest step
COLD_MARGIN = 1.2  # a cold start's largest strain is this far below its limit
LEAST_SLACK = 1e-12  # a warm start may touch its limits, by rounding
BARS_PER_CASE_WEIGHT = 0.05  # a case weight's barrier is that of this share of the bars, or it would run ahead of them
BALANCED, REFINEMENTS = 1e-11, 3  # the relative error in A v = d that is good enough, and the tries to reach it


@dataclass(frozen=True, eq=False)
class EnergyIterate:
    """In this iterate `v` (m x k) has A v = d, and `y` (n x k) and `case_weights` prove the lower bound."""

    weights: np.ndarray
    v: np.ndarray
    y: np.ndarray
    case_weights: np.ndarray
    lower: float


class _PrimalDual(NamedTuple):
    """These variables make an iterate or a step. `spare` is how far each case is below the worst."""

    w: np.ndarray
    z: np.ndarray
    y: np.ndarray
    s: np.ndarray
    lam: np.ndarray
    spare: np.ndarray

    def plus(self, length: float, step: "_PrimalDual") -> "_PrimalDual":
        return _PrimalDual(*(mine + length * change for mine, change in zip(self, step)))

    def times(self, length: float) -> "_PrimalDual":
        return _PrimalDual(*(length * part for part in self))

    def lower_bound(self, d: np.ndarray) -> float:
        """Return the weighted work of the loads, over the largest strain."""
        return float(self.lam @ (d * self.y).sum(axis=0) / np.sqrt((self.s**2 @ self.lam).max()))

    def products(self, worst: bool) -> float:
        return float(self.w @ self.z + (self.lam @ self.spare if worst else 0))

    def max_step_length(self, step: "_PrimalDual") -> float:
        return min(
            max_step_length(self.w, step.w),
            max_step_length(self.z, step.z),
            max_step_length(self.lam, step.lam),
            max_step_length(self.spare, step.spare),
        )


def follow_energy_path(
    A: sparse.csc_array,
    d: np.ndarray,
    worst: bool,
    start: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None,
    use_schur: bool = False,
) -> Iterator[EnergyIterate]:
    """Yield iterates until rounding stops the progress. `start` is (weights, y, case_weights), strains below 1."""
    try:
        newton = _EnergyNewton(
            A, d, worst, _make_schur_complement(A, d.shape[1]) if use_schur else _CoupledEquations(A, d.shape[1])
        )
        point = newton.first_point(start)
        for _ in range(MOST_STEPS):
            newton.linearise(point)
            step, length = _next_step(newton)
            v = newton.forces_after(step)
            point = point.plus(length, step)
            if not np.isfinite(lower := point.lower_bound(d)):
                return
            yield EnergyIterate(point.w, v, point.y, point.lam, lower)
            if point.products(worst) < ROUNDING * point.w.sum():
                return
    except np.linalg.LinAlgError:
        return


def _next_step(newton: "_EnergyNewton") -> tuple[_PrimalDual, float]:
    """Return a predictor and its corrector; or if that cannot go far, a step back towards the central path."""
    point, products = newton.point, newton.point.products(newton.worst)
    predictor = newton.step(0.0)
    length = min(1.0, point.max_step_length(predictor))
    fall = max(point.plus(length, predictor).products(newton.worst) / products, LEAST_FALL) ** 2
    target = min(fall, 1.0) * products / (len(point.w) + newton.case_share * len(point.lam))

    corrector = newton.step(target, predictor.times(length))
    length = min(1.0, TO_BOUNDARY * point.max_step_length(corrector))
    if not length < SHORT_STEP:
        return corrector, length
    centring = newton.step(max(target, CENTRING_TARGET * float(point.w @ point.z) / len(point.w)))
    return centring, min(1.0, CENTRING_TO_BOUNDARY * point.max_step_length(centring))


def _make_schur_complement(A: sparse.csc_array, cases: int) -> "SchurComplement":
    from solvers.factorising.schur_complement import SchurComplement

    return SchurComplement(A, cases)


class _CoupledEquations:
    """This solves the equations of `SchurComplement` as one sparse matrix, which is faster for a few cases."""

    def __init__(self, A: sparse.csc_array, cases: int) -> None:
        n, m = A.shape
        # Column i of the coupling is a_i once for each case, each time scaled by that bar's pull in that case.
        self.coupling = sparse.vstack([A] * cases, format="csc")
        self.coupling.sort_indices()
        self.bar_and_case = np.repeat(np.arange(m), np.diff(self.coupling.indptr)), self.coupling.indices // n
        copies = sparse.block_diag([A] * cases, format="csc")
        self.normal = NormalEquations(sparse.hstack([copies, self.coupling], format="csc"))

    def factorise(self, weights: np.ndarray, multiples: np.ndarray, e: np.ndarray, shift: float) -> None:
        self.e, entries = e, self.coupling.data * multiples.T[self.bar_and_case]
        self.normal.A.data[-self.coupling.nnz :] = entries
        self.pulls = sparse.csc_array((entries, self.coupling.indices, self.coupling.indptr), self.coupling.shape)
        self.normal.factorise(np.append(weights, e), shift)

    def solve(self, right: np.ndarray) -> np.ndarray:
        return self.normal.rough_solve(right.ravel()).reshape(right.shape)

    def solve_schur(self, right: np.ndarray) -> np.ndarray:
        e = self.e[:, None]
        return e * (right - self.pulls.T @ self.normal.rough_solve(self.pulls @ (e * right)))


class _EnergyNewton:
    """This holds Newton's equations: analysed once, factorised at each iterate, and solved for several targets."""

    def __init__(
        self, A: sparse.csc_array, d: np.ndarray, worst: bool, normal: "_CoupledEquations | SchurComplement"
    ) -> None:
        self.A, self.d, self.worst, self.normal = A, d, worst, normal
        m, cases = A.shape[1], d.shape[1]
        self.case_share = max(1.0, BARS_PER_CASE_WEIGHT * m / cases) if worst else 0.0

    def first_point(self, start: tuple[np.ndarray, np.ndarray, np.ndarray] | None) -> _PrimalDual:
        """Return the start, with every product that is far below the mean raised."""
        w, y, lam = self._cold_start() if start is None else start
        s = self.A.T @ y
        z = np.maximum((1 - s**2 @ lam) / 2, LEAST_SLACK)
        mean = float(w @ z) / len(w)
        w = np.maximum(w, LEAST_WARM_PRODUCT * mean / z)
        if not self.worst:
            return _PrimalDual(w, z, y, s, lam, np.ones(len(lam)))
        energies = self._energies(w, y, s)
        spare = energies.max() - energies + self.case_share * mean / lam[energies.argmax()]
        lam = np.maximum(lam, LEAST_WARM_PRODUCT * self.case_share * mean / spare)
        return _PrimalDual(w, z, y, s, lam / lam.sum(), spare)

    def _cold_start(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Equal weights, so large that every strain is below its limit."""
        m, cases = self.A.shape[1], self.d.shape[1]
        lam = np.full(cases, 1 / cases if self.worst else 1.0)
        self.normal.factorise(np.ones((cases, m)), np.zeros((cases, m)), np.ones(m), COLD_SHIFT)
        y = self._solve(self.d)
        scale = COLD_MARGIN * np.sqrt(((self.A.T @ y) ** 2 @ lam).max())
        return np.full(m, scale), y / scale, lam

    def _energies(self, w: np.ndarray, y: np.ndarray, s: np.ndarray) -> np.ndarray:
        return (self.d * y).sum(axis=0) - w @ s**2 / 2

    def _solve(self, right: np.ndarray) -> np.ndarray:
        return self.normal.solve(np.ascontiguousarray(right.T)).T

    def linearise(self, point: _PrimalDual) -> None:
        self.point, self.pulls = point, point.s * point.lam
        self.normal.factorise(np.outer(point.lam, point.w), self.pulls.T, point.w / point.z, FIRST_SHIFT)
        if self.worst:  # how the weights' answer to each case's lambda softens every case
            self.softening = point.s.T**2 / 2 @ self.normal.solve_schur(point.s**2 / 2)

    def _response(self, imbalance: np.ndarray, change: np.ndarray, shortfall: np.ndarray) -> list[np.ndarray]:
        """Return (dw, dz, dy, ds) at fixed lambda, given the errors in U y = d, in w z and in z."""
        w, z, s = self.point.w, self.point.z, self.point.s
        dy = self._solve(self.point.lam * (imbalance - self.A @ (s * ((change - w * shortfall) / z)[:, None])))
        ds = self.A.T @ dy
        dz = shortfall - np.einsum("ik,ik->i", self.pulls, ds)
        return [(change - w * dz) / z, dz, dy, ds]

    def step(self, target: float, guess: _PrimalDual | None = None) -> _PrimalDual:
        """Return the step towards w z = target. A guess at the step supplies the second-order terms."""
        w, z, _, s, lam, _ = self.point
        carried, change, shortfall = w[:, None] * s, target - w * z, (1 - s**2 @ lam) / 2 - z
        if guess is not None:
            change = change - guess.w * guess.z
            shortfall = shortfall - guess.s**2 @ lam / 2 - (s * guess.s) @ guess.lam
        parts = self._response(self.d - self.A @ carried, change, shortfall)
        return self._with_case_weights(parts, target) if self.worst else _PrimalDual._make([*parts, 0 * lam, 0 * lam])

    def _with_case_weights(self, parts: list[np.ndarray], target: float) -> _PrimalDual:
        """Change lambda so that each case's energy plus its spare reaches one common height, the last unknown."""
        w, _, y, s, lam, spare = self.point
        squares, cases = s.T**2 / 2, len(lam)
        system = np.zeros((cases + 1, cases + 1))
        system[:cases, :cases] = self.softening + np.diag(spare / lam)
        system[:cases, cases] = system[cases, :cases] = 1
        wanted = self.case_share * target - lam * spare
        right = self._energies(w, y, s) + spare + wanted / lam - squares @ parts[0]
        dlam = np.linalg.solve(system, np.append(right, 0))[:cases]
        response = self._response(np.zeros(self.d.shape), np.zeros(len(w)), -dlam @ squares)
        parts = [part + more for part, more in zip(parts, response)]
        return _PrimalDual._make([*parts, dlam, (wanted - spare * dlam) / lam])

    def forces_after(self, step: _PrimalDual) -> np.ndarray:
        """Return the forces after a whole Newton step, with the factorisation's rounding refined away."""
        w, s = self.point.w, self.point.s
        v, nothing = w[:, None] * (s + step.s) + step.w[:, None] * s, np.zeros(len(w))
        for _ in range(REFINEMENTS):
            if abs(error := self.d - self.A @ v).max() <= BALANCED * abs(self.d).max():
                break
            dw, _, _, ds = self._response(error, nothing, nothing)
            v = v + w[:, None] * ds + dw[:, None] * s
        return v
