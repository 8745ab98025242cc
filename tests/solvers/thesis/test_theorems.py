"""The guarantees of chapter 2."""

import math

import numpy as np
import pytest
from scipy.optimize import linprog

import solvers
from helpers import least_l1
from solvers.bookkeeping import Clock
from solvers.thesis.minimisation import Minimisation
from solvers.thesis.sublinear import scheme_named

BETA = 0.25


def heavy_tailed(seed, n=12, m=80):
    rng = np.random.default_rng(seed)
    return rng.standard_t(2, size=(n, m)), rng.normal(size=n)


def most_steps(name, alpha, delta, m):
    final, loglog = (1 + 1 / delta) ** 2 / alpha**2, math.log2(math.log2(1 / alpha))
    return {
        "subsearch": math.exp(2 * BETA) * final * (1 + math.log(1 / alpha) / BETA),
        "subbis": (1 + loglog) / (alpha * BETA) ** 2 + 4 * (1 + BETA) ** 2 * final,
        "subsearchnr": 4 * math.e * final * (1 + 2 * math.log(1 / alpha)),
        "smoothbis": math.sqrt(8 * math.log(2 * m)) / alpha * (loglog / BETA + (1 + BETA) * (1 + 1 / delta)),
    }[name]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", ["subsearch", "subbis", "subsearchnr", "smoothbis"])
def test_step_counts(name, seed):
    A, d = heavy_tailed(seed)
    result = solvers.METHODS[name](A, d, delta=0.05, **({} if name == "subsearchnr" else {"beta": BETA}))
    assert result.status == "optimal"
    assert 0 < result.iterations <= most_steps(name, 1 / solvers.ellipsround(A).radius, 0.05, 80)


@pytest.mark.parametrize("name", ["subsearch", "subbis", "subsearchnr", "subbisnr", "smoothbis"])
def test_a_listing_run_to_its_end_reaches_delta(name, monkeypatch):
    """No early stop, and a poor rounding, so that the outer loops have work to do."""
    rng = np.random.default_rng(1)
    A = np.hstack([0.01 * rng.normal(size=(3, 300)), rng.normal(size=(3, 2))])
    phi, clock = solvers.Sublinear(A, [1, 0.2, 0], 1, gamma=100), Clock(0.2, max_steps=10**8)
    assert phi(phi.x0) / phi._rounded.norm(phi._rounded.x0) > 3
    monkeypatch.setattr(clock, "finished", lambda: False)
    progress = Minimisation(phi._rounded, clock).run(scheme_named(name, None if name == "subsearchnr" else BETA))
    assert progress.value * least_l1(A, [1, 0.2, 0]) <= 1.2
    if name != "subbisnr":
        assert clock.steps <= most_steps(name, phi.alpha, 0.2, 302) * (2 if name == "smoothbis" else 1)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("gamma", [1.02, 1.5])
def test_ellipsround(seed, gamma):
    A, _ = heavy_tailed(seed)
    rounding = solvers.ellipsround(A, gamma)
    assert 0 < rounding.iterations <= 12 * math.log(80) / (2 * math.log(gamma) - 1 + gamma**-2)
    assert np.sqrt((A * np.linalg.solve(rounding.U, A)).sum(axis=0)).max() == pytest.approx(rounding.radius)
    assert rounding.radius <= gamma * math.sqrt(12)
    for x in np.random.default_rng(seed).normal(size=(5, 12)):
        assert least_l1(A, rounding.U @ x / math.sqrt(x @ rounding.U @ x)) <= 1


def least_value(A, C, b, kind):
    n, m = A.shape
    spare = np.ones((m, 1)) if kind == "max" else np.eye(m)
    limits, costs = np.block([[A.T, -spare], [-A.T, -spare]]), np.r_[np.zeros(n), np.ones(spare.shape[1])]
    return linprog(costs, limits, np.zeros(2 * m), np.pad(C, ((0, 0), (0, spare.shape[1]))), b, bounds=(None, None)).fun


@pytest.mark.parametrize("kind", ["max", "sum"])
def test_any_affine_subspace(kind):
    (A, _), C, b = heavy_tailed(4, 6, 30), np.random.default_rng(4).normal(size=(2, 6)), [1, -2]
    phi, best = solvers.Sublinear(A, C, b, kind), least_value(A, C, b, kind)
    for method in ("subsearch", "subbis", "subsearchnr", "subbisnr", "smoothbis"):
        found = solvers.minimize(phi, 0.02, method=method)
        assert C @ found.x == pytest.approx(b) and phi(found.x) == pytest.approx(found.value)
        assert found.lower <= best <= found.value <= 1.02 * found.lower

    steps, spread = 2000, math.log(60) / phi.alpha**2 if kind == "max" else 15
    assert solvers.subgrad(phi, best, steps).value - best <= best / (phi.alpha * math.sqrt(steps + 1))
    assert solvers.smooth(phi, best, steps).value - best <= math.sqrt(8 * spread) * best / steps


def test_subbisnr_needs_a_small_beta():
    with pytest.raises(ValueError, match=r"beta below 0\.29"):
        solvers.subbisnr(np.eye(2), [1, 1], beta=0.3)
