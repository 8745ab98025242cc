import numpy as np
import pytest
from scipy.optimize import linprog

import solvers

GRID = np.linspace(-1, 1, 2001)
CUBIC = np.vander(GRID, 4, increasing=True)


def mass_near(weights, points):
    return [weights[abs(GRID - point) < 0.01].sum() for point in points]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("fit", "norm"), [(solvers.minimax_fit, np.inf), (solvers.lad_fit, 1)])
def test_the_fits_agree_with_linprog(fit, norm, seed):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(40, 3))
    y, spare = X @ [1, -2, 300] + rng.standard_t(2, 40), np.eye(40) if norm == 1 else np.ones((40, 1))
    lp = linprog(
        np.r_[0, 0, 0, spare.any(axis=0)], np.block([[X, -spare], [-X, -spare]]), np.r_[y, -y], bounds=(None, None)
    )
    X = np.column_stack([X, X[:, 0]]) * [1e-6, 1, 1e6, 1]
    found = fit(X, y)
    assert found.status == "optimal" and found.lower <= lp.fun * (1 + 1e-9)
    assert np.linalg.norm(X @ found.x - y, norm) == pytest.approx(found.value) == pytest.approx(lp.fun, rel=1e-4)


@pytest.mark.parametrize("fit", [solvers.minimax_fit, solvers.lad_fit])
def test_an_exact_fit(fit):
    assert fit(CUBIC, CUBIC @ [1, 2, 3, 4]).x == pytest.approx([1, 2, 3, 4])


def test_chebyshevs_best_approximation():
    assert solvers.minimax_fit(CUBIC[::10, :3], GRID[::10] ** 3).value == pytest.approx(0.25, rel=1e-4)


def test_least_l1_recovers_a_sparse_vector():
    A, x = np.random.default_rng(0).normal(size=(30, 90)), 3 * np.eye(90)[5] - np.eye(90)[70]
    assert solvers.least_l1(A, A @ x).x == pytest.approx(x, abs=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_games_agree_with_linprog(seed):
    rng = np.random.default_rng(seed)
    payoff = 1e3 * rng.random((14, 9)) * (rng.random((14, 9)) < (1, 0.4)[seed % 2])
    lp = linprog(np.eye(10)[9], np.c_[payoff, -np.ones(14)], np.zeros(14), [[1] * 9 + [0]], [1])
    game = solvers.matrix_game(payoff)
    assert game.status == "optimal" and game.value == pytest.approx(lp.fun, rel=1e-4)
    assert ((payoff @ game.columns).max(), (game.rows @ payoff).min()) == pytest.approx((game.upper, game.lower))
    assert (game.rows.sum(), game.columns.sum()) == pytest.approx((1, 1)) and min(*game.rows, *game.columns) >= 0


@pytest.mark.parametrize(
    ("payoff", "value"), [([[1, 0], [2, 0]], 0), ([[3, 2]], 2), ([[3], [0]], 3), (np.eye(4), 0.25)]
)
def test_plain_games(payoff, value):
    assert solvers.matrix_game(payoff).value == pytest.approx(value, rel=1e-4)


@pytest.mark.slow
def test_d_optimal_cubic():
    design = solvers.optimal_design(CUBIC, "D")
    assert design.status == "optimal"
    assert (
        np.linalg.det((CUBIC.T * design.weights) @ CUBIC)
        == pytest.approx(design.value)
        == pytest.approx(0.00512, rel=1e-5)
    )
    assert mass_near(design.weights, [-1, -(5**-0.5), 5**-0.5, 1]) == pytest.approx([0.25] * 4, abs=1e-3)


@pytest.mark.parametrize(("method", "delta"), [(None, 1e-6), ("incdec", 1e-4)])
def test_a_optimal_cubic(method, delta):
    design = solvers.optimal_design(CUBIC, "A", delta, method=method)
    assert np.trace(np.linalg.inv((CUBIC.T * design.weights) @ CUBIC)) == pytest.approx(37.52, abs=0.005)
    assert design.status == "optimal" and design.bound <= design.value == pytest.approx(37.52, abs=0.005)


def test_c_optimal_cubic():
    design = solvers.optimal_design(CUBIC, "c", c=[0, 0, 0, 1])
    assert design.value == pytest.approx(16, rel=1e-6)
    assert mass_near(design.weights, [-1, -0.5, 0.5, 1]) == pytest.approx([1 / 6, 1 / 3, 1 / 3, 1 / 6], abs=1e-3)


@pytest.mark.parametrize(
    ("call", "says"),
    [
        (lambda: solvers.matrix_game([[1, -1]]), "negative"),
        (lambda: solvers.lad_fit(np.eye(3), [1, 2]), "3 rows but y has 2"),
        (lambda: solvers.minimax_fit(np.eye(2), [1, 2], method="fast"), "method must be one of"),
        (lambda: solvers.optimal_design(CUBIC, "E"), "D, A, c"),
        (lambda: solvers.optimal_design(CUBIC, "c"), "needs the vector c"),
        (lambda: solvers.optimal_design(np.ones((5, 2)), "D"), "dependent"),
        (lambda: solvers.optimal_design(np.ones((5, 2)), "A"), "dependent"),
        (lambda: solvers.optimal_design(np.ones((5, 2)), "c", c=[1, 0]), "outside the span"),
        (lambda: solvers.ellipsround(np.eye(2), 1), "above 1"),
        (lambda: solvers.Sublinear(np.eye(2), [1, 1], 0), "origin"),
    ],
)
def test_bad_input(call, says):
    with pytest.raises(ValueError, match=says):
        call()
