"""The smoothing schemes of chapter 2 (Richtárik 2007, Algorithms 6 and 7), in the thesis's letters."""

import math

import numpy as np

from solvers.thesis.minimisation import Minimisation, bisect, step_count


def accelerate(progress: Minimisation, R: float, N: int) -> np.ndarray:
    """Run Smooth (Algorithm 6) within R of x0, for k = 0 to N, with the mu of Lemma 2.3.6. Returns the best point."""
    from solvers.thesis.sublinear_steps import smooth_steps

    phi, k = progress.phi, 0
    mu = phi.operator_norm * R / (N + 1) * math.sqrt(2 / phi.spread)
    lipschitz = phi.operator_norm**2 / mu
    state, best = np.zeros((3, 2, len(phi.x0))), np.append(phi.x0, phi(phi.x0))
    y_sum = np.zeros(phi.transposed.shape[0])
    while k <= N:
        steps = progress.batch(N + 1 - k)
        smooth_steps(phi.columns, phi.kind, phi.projected, phi.x0, state, best, y_sum, R, mu, lipschitz, k, steps)
        progress.clock.steps, k = progress.clock.steps + steps, k + steps
        progress.see(best[:-1], y_sum)
    return best[:-1]


def smoothbis(progress: Minimisation, beta: float = 0.5) -> None:
    """Run Algorithm 7: find the radius by bisection, then make one long run."""
    phi, c = progress.phi, 2 * (1 + beta)
    unit = phi.operator_norm * math.sqrt(8 * phi.spread)
    best = bisect(progress, beta, lambda R, _: (accelerate(progress, R, step_count(unit / beta)), (1 + beta) * R))
    accelerate(progress, phi(best), step_count(unit * c * (1 + 1 / progress.delta)))
