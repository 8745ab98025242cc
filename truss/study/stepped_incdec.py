"""The steps of IncDec on a small problem, with the analysis before each, for a reader to follow."""

from typing import NamedTuple

import numpy as np

import solvers
from solvers.result import Step
from solvers.thesis.rank_one import best_step


class Iterate(NamedTuple):
    """The weights before a step, with what their analysis gives. The last of a run has no `step`."""

    w: np.ndarray
    psi: float
    lower: float  # the best bound so far
    strains: np.ndarray  # in size, over their mean
    signs: np.ndarray  # of the forces in the first case
    step: Step | None = None


def weights_after(w: np.ndarray, step: Step) -> np.ndarray:
    chosen = np.eye(1, len(w), step.index)[0]
    return chosen if np.isinf(step.kappa) else (w + step.kappa * chosen) / (1 + step.kappa)


def _solve(A: np.ndarray, w: np.ndarray, right: np.ndarray) -> np.ndarray:
    return np.linalg.lstsq((A * w) @ A.T, right, rcond=1e-13)[0]  # U is singular if the bars leave a mechanism


def _analyse(A: np.ndarray, d: np.ndarray, w: np.ndarray, lower: float) -> Iterate:
    y = _solve(A, w, d)
    psi, betas = float(np.sqrt(np.vdot(d, y))), A.T @ y
    strains = np.linalg.norm(betas, axis=1) / psi
    return Iterate(w, psi, max(lower, psi / strains.max()), strains, np.sign(betas[:, 0]) * (strains > 1e-9))


def as_listed(A: np.ndarray, d: np.ndarray, delta: float, most_steps: int) -> list[Iterate] | None:
    """Runs the thesis's listing. Returns None if it does not finish, as it often stalls near a mechanism."""
    result = solvers.incdec(A, d, delta, as_listed=True, trace=True, max_steps=most_steps)
    if result.status != "optimal":
        return None
    iterates, now = [], _analyse(A, d, np.full(A.shape[1], 1 / A.shape[1]), 0.0)
    for step in result.trace:
        iterates.append(now._replace(step=step))
        now = _analyse(A, d, weights_after(now.w, step), now.lower)
    return [*iterates, now._replace(lower=max(now.lower, result.lower))]


def guarded(A: np.ndarray, d: np.ndarray, delta: float, most_steps: int) -> list[Iterate]:
    """Runs IncDec with the two guards that keep `solvers.incdec` going, in a form whose every step can be shown.

    No decrease takes a weight below a floor, which keeps the truss rigid, and every other step is an increase.
    """
    floor = min(delta, 0.1) / 2 / A.shape[1]
    iterates: list[Iterate] = []
    now = _analyse(A, d, np.full(A.shape[1], 1 / A.shape[1]), 0.0)
    while now.psi > (1 + delta) * now.lower and len(iterates) < most_steps:
        up, down = int(now.strains.argmax()), int(np.where(now.w > 2 * floor, now.strains, np.inf).argmin())
        j = down if len(iterates) % 2 == 0 and 1 - now.strains[down] > now.strains[up] - 1 else up
        gamma, spare = float(A[:, j] @ _solve(A, now.w, A[:, j])), max(now.w[j] - floor, 0.0)
        kappa = min(best_step(now.psi**2, now.psi * now.strains[j], gamma, spare), 1 / floor)
        kind = "increase" if kappa > 0 else "floor" if kappa == -spare else "decrease"
        iterates.append(now._replace(step=(step := Step(j, kind, kappa, now.psi, now.strains[j], now.lower))))
        now = _analyse(A, d, weights_after(now.w, step), now.lower)
    return [*iterates, now]
