"""The subgradient schemes of chapter 2 (Richtárik 2007, Algorithms 1 to 5, and 9), in the thesis's letters."""

import math

import numpy as np

from solvers.thesis.minimisation import Minimisation, bisect, step_count


def descend(
    progress: Minimisation, start: np.ndarray, R: float, N: int, longest: float = math.inf
) -> tuple[np.ndarray, int]:
    """Run Subgrad (Algorithm 1) for N steps of length R / sqrt(N + 1). Returns the best point, and -1.

    It returns sooner, with i, on meeting a subgradient a_i whose norm is above `longest`.
    """
    from solvers.thesis.sublinear_steps import subgradient_steps

    phi, x, large = progress.phi, start.copy(), -1
    best, y_sum, recent = np.append(start, phi(start)), np.zeros(len(phi.weights)), np.zeros(len(phi.weights))
    length, rounding = R / math.sqrt(N + 1), (phi.inverse, phi.projected, phi.gammas)
    while N > 0 and large < 0:
        y = np.zeros(len(y_sum))
        taken, large = subgradient_steps(
            phi.columns, phi.kind, *rounding, x, best, y, length, longest, progress.batch(N)
        )
        progress.clock.steps, N = progress.clock.steps + taken, N - taken
        # The mean of all subgradients carries the theorem; that of recent ones usually proves more.
        y_sum, recent = y_sum + y, 0.7 * recent + y
        progress.see(best[:-1], recent if N > 0 else y_sum)
    return best[:-1], large


def _final_count(progress: Minimisation, c: float) -> int:
    return step_count((c / progress.phi.alpha * (1 + 1 / progress.delta)) ** 2)


def subsearch(progress: Minimisation, beta: float = 0.5) -> None:
    """Run Algorithm 2: start again from x0, with a smaller radius, while the value falls by a factor of e^beta."""
    phi, c = progress.phi, math.exp(beta)
    previous, value = math.inf, phi(phi.x0)
    while value < previous / c:
        previous, value = value, phi(descend(progress, phi.x0, value, _final_count(progress, c))[0])


def subbis(progress: Minimisation, beta: float = 0.5) -> None:
    """Run Algorithm 3: find the radius by bisection, then make one long run from x0."""
    phi = progress.phi
    N = step_count(1 / (phi.alpha * beta) ** 2)
    best = bisect(progress, beta, lambda R, _: (descend(progress, phi.x0, R, N)[0], (1 + beta) * R))
    descend(progress, phi.x0, phi(best), _final_count(progress, 2 * (1 + beta)))


def subsearchnr(progress: Minimisation) -> None:
    """Run Algorithm 4: as SubSearch, but each run starts from the best point, with twice the radius."""
    phi, c = progress.phi, math.sqrt(math.e)
    previous, (x, _) = phi.x0, descend(progress, phi.x0, phi(phi.x0), _final_count(progress, c))
    while phi(x) < phi(previous) / c:
        previous, (x, _) = x, descend(progress, x, 2 * phi(x), _final_count(progress, 2 * c))


def subbisnr(progress: Minimisation, beta: float = 0.25) -> None:
    """Run Algorithm 5: as SubBis, but each run starts from the best point."""
    phi = progress.phi
    N = step_count(1 / (phi.alpha * beta) ** 2)

    def attempt(R: float, best: np.ndarray) -> tuple[np.ndarray, float]:
        return descend(progress, best, R + phi.norm(best), N)[0], (1 + beta) * R + beta * phi(best)

    best = bisect(progress, beta, attempt)
    descend(progress, best, 2 * phi(best), _final_count(progress, 4 * (1 + beta)))


def subround(progress: Minimisation, gamma: float) -> None:
    """Run Algorithm 9: start from even weights, and take a rounding step only on meeting a long subgradient."""
    from solvers.thesis.ellipsround_steps import rounding_step

    phi = progress.phi
    while True:
        N = step_count(1 / (phi.alpha**4 * progress.delta**2))
        _, large = descend(progress, phi.x0, phi(phi.x0), N, gamma * math.sqrt(len(phi.x0)))
        if large < 0:
            return
        weights = phi.weights.copy()
        rounding_step(phi.columns, large, phi.inverse, weights, phi.gammas)
        phi.set_weights(weights / weights.sum())
