"""One suite for every method, against an independent linear program."""

import math
import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse

import solvers
from helpers import least_l1, thesis_grid

every_method = pytest.mark.parametrize("name", solvers.METHODS)


def instance(kind, seed):
    """A, d and psi*. Scaling the rows leaves psi* as it is, so the LP gets them unscaled."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(3, 8), rng.integers(15, 40)
    A = rng.normal(size=(n, m))
    if kind == "sparse":
        A *= rng.random(A.shape) < 0.25
    if kind == "badly scaled":
        A *= 10 ** rng.uniform(-3, 3, m)
    if kind == "dependent":
        A = np.vstack([A, A[0] - 2 * A[1], np.zeros(m)])
    d = A @ rng.normal(size=m)
    best, rows = least_l1(A, d), 10 ** rng.uniform(-8, 8, len(A)) if kind == "badly scaled" else np.ones(len(A))
    return sparse.csr_matrix(A) if kind == "sparse" else A * rows[:, None], d * rows, best


@every_method
@pytest.mark.parametrize("kind", ["dense", "sparse", "badly scaled", "dependent"])
@pytest.mark.parametrize("seed", range(3))
def test_the_bounds_bracket_the_optimum_and_the_vectors_prove_them(name, kind, seed):
    A, d, best = instance(kind, seed)
    kept = A.copy(), d.copy()
    delta = 2e-2 if name.startswith("sub") else 1e-3
    result = solvers.METHODS[name](A, d, delta=delta)
    assert type(result) is solvers.Result and result.status == "optimal"
    assert result.lower <= best * (1 + 1e-7) and best * (1 - 1e-7) <= result.upper <= (1 + delta) * result.lower
    assert abs(A - kept[0]).max() == 0 and (d == kept[1]).all()

    A, points = sparse.csr_array(A).toarray(), result.solutions()
    assert (abs(A @ points.d2 - d) <= 1e-8 * abs(A).max(axis=1) * best).all()
    assert abs(points.d2).sum() <= result.upper * (1 + 1e-12)
    assert (abs(A.T @ points.p2).max(), d @ points.p2) == pytest.approx((1, result.lower))
    assert (d @ points.p1, abs(A.T @ points.p1).max()) == pytest.approx((1, points.d1_prime))
    assert points.d1 * best <= 1 + 1e-7 and points.p3.min() >= 0 and points.p3.sum() == pytest.approx(1)
    used = points.p3 > 0
    assert math.sqrt((points.d2[used] ** 2 / points.p3[used]).sum()) <= result.upper * (1 + 1e-9)


@every_method
@pytest.mark.parametrize(
    ("A", "d", "best"), [([[2.0]], [3], 1.5), ([[1, -4, 2]], [2], 0.5), (np.eye(3), [1, -2, 0], 3)]
)
def test_the_smallest_problems(name, A, d, best):
    result = solvers.METHODS[name](A, d, delta=1e-2)
    assert result.status == "optimal" and result.upper == pytest.approx(best, rel=1e-2)


@pytest.mark.parametrize("name", [name for name in solvers.METHODS if name != "highs"])
@pytest.mark.parametrize("limit", [{"max_steps": 2}, {"time_limit": 1e-9}])
def test_a_limit_gives_stopped_with_true_bounds(name, limit):
    result = solvers.METHODS[name](*thesis_grid(5), delta=1e-9, **limit)
    assert result.status == "stopped" and result.iterations <= 2
    assert 0 < result.lower <= 11 <= result.upper < math.inf


@every_method
@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"d": [1, 2]}, "3 rows but d has 2"),
        ({"A": [1, 2, 3]}, "A must be a matrix"),
        ({"A": np.full((3, 4), np.nan)}, "A contains NaN"),
        ({"d": [1, np.inf, 0]}, "d contains NaN or infinity"),
        ({"d": [1j, 0, 0]}, "real numbers"),
        ({"d": [0, 0, 0]}, "d is zero"),
        ({"A": np.ones((3, 4))}, "outside the span"),
        ({"A": sparse.eye_array(3, 2)}, "outside the span"),
        ({"delta": 0}, "delta must be a positive"),
        ({"delta": math.nan}, "delta must be a positive"),
    ],
)
def test_bad_input(name, change, says):
    with pytest.raises(ValueError, match=says):
        solvers.METHODS[name](**{"A": np.eye(3), "d": [1, 2, 3], "delta": 0.1} | change)


@pytest.mark.parametrize("name", ["interior", "highs"])
def test_large_sparse_input(name):
    n = 800
    A = sparse.hstack([sparse.eye_array(n), sparse.eye_array(n) + sparse.eye_array(n, k=1)])
    assert solvers.METHODS[name](A, np.ones(n), delta=1e-8).upper == pytest.approx(n / 2)
    with pytest.raises(solvers.OutsideSpanError):
        solvers.METHODS[name](sparse.vstack([A, A.tocsr()[[0]]]), np.r_[np.ones(n), 2])


def test_importing_solvers_loads_nothing_else():
    code = "import sys, solvers; print({'truss', 'gallery', 'matplotlib', 'numba'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
