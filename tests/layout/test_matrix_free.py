"""The matrix-free method, against a plain solve of every bar and against the interior point."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import truss
from helpers import cantilever
from solvers.compiled import kernel
from solvers.primal_dual import _shrink
from truss import Domain, Goal, Load, Material, Problem, Support
from truss.ground import candidates
from truss.layout import bar_pool, matrix_free


def random_problem(seed):
    """Each of the low bits of the seed adds one feature."""
    rng, dimension = np.random.default_rng(seed), 2 + seed % 2
    grid = tuple(rng.integers(*((12, 16), (5, 8))[seed % 2], dimension))
    size = np.array(grid) * rng.uniform(0.7, 1.3, dimension)
    hole = [np.array([[0.3, 0.3], [0.55, 0.3], [0.55, 0.6], [0.3, 0.6]]) * size[:2]] if seed % 5 == 0 else None
    places = [size * [1, *rng.uniform(0, 1, dimension - 1)] for _ in range(2)]
    loads = [Load(at, rng.normal(size=dimension), case) for at, case in zip(places, "ab" if seed % 3 == 0 else "aa")]
    material = Material(tension=1, compression=0.4 if seed & 2 else 1, weight=0.01 if seed & 4 else None)
    goal = Goal("volume", joint_cost=0.3 if seed & 8 else None, max_length=7 if seed % 7 == 0 else None)
    supports = [Support("left")] + [Support("bottom", "y")] * (seed % 4 == 3)
    return Problem(Domain(grid, size, holes=hole), supports, loads, material, goal)


def ran_alone(design):
    return design.solver == "pdhg" and not any(moment.round for moment in design.history if moment.stage == "finish")


@pytest.fixture(autouse=True)
def coarse_grids_for_small_problems(monkeypatch):
    monkeypatch.setattr(matrix_free, "COARSEST", 100)


@pytest.mark.parametrize("seed", range(14))
@pytest.mark.slow
def test_it_finds_the_optimum_that_the_interior_point_does(seed):
    ours, theirs = (truss.optimize(random_problem(seed), solver, 1e-3) for solver in ("pdhg", "interior"))
    assert ours.status == "optimal" and ran_alone(ours) and truss.check(ours) == []
    assert ours.lower_bound <= theirs.value * (1 + 1e-9) and theirs.lower_bound <= ours.value * (1 + 1e-9)


@pytest.mark.parametrize("goal", [{"objective": "volume"}, {}])
def test_a_symmetric_box_has_the_published_volume_of_its_middle_plane(goal):
    design = truss.optimize(cantilever((21, 11, 5), "right-middle", **goal))
    assert ran_alone(design) and design.value == pytest.approx(70.747260 if goal else 70.747260**2 / 2, rel=1e-4)


def test_auto_keeps_the_interior_point_where_that_wins():
    assert truss.optimize(cantilever((7, 5, 5), objective="volume")).solver != "pdhg"
    assert truss.optimize(cantilever((13, 7, 7), objective="volume"), tol=1e-7).solver == "interior"


def test_in_the_plane_auto_takes_it_for_a_joint_cost():
    design = truss.optimize(cantilever((81, 41), objective="volume", joint_cost=1), tol=1e-3)
    assert (design.solver, design.status) == ("pdhg", "optimal")


def test_any_number_of_cores_gives_the_same_design(monkeypatch):
    designs = []
    for count in (1, 3):
        monkeypatch.setattr(candidates, "cores", lambda count=count: count)
        designs.append(truss.optimize(random_problem(1), "pdhg", 1e-3))
    assert designs[0].members == designs[1].members and designs[0].lower_bound == designs[1].lower_bound


def test_the_interior_point_takes_over_if_it_stalls(monkeypatch):
    expected = truss.optimize(random_problem(1), "pdhg").value
    monkeypatch.setattr(bar_pool, "STEP_WEIGHT", 1e-9)
    monkeypatch.setattr(matrix_free, "PATIENCE", 2)
    design = truss.optimize(random_problem(1), "pdhg")
    assert design.status == "optimal" and not ran_alone(design) and design.value == pytest.approx(expected, rel=1e-4)


def test_stopped_at_once_it_keeps_a_true_design():
    design = truss.optimize(cantilever((21, 11, 11), [20, 2, 3], objective="volume"), time_limit=1e-9)
    assert (design.solver, design.status) == ("pdhg", "stopped") and truss.check(design) == []
    assert design.lower_bound < 71.7596 < design.value < 1.1 * 71.7596


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"supports": [Support("left", "x")]}, "slide along y"),
        ({"material": Material(weight=50)}, "its own weight"),
        ({"goal": Goal("volume", max_length=1)}, "mechanism"),
    ],
)
def test_what_no_truss_can_carry_is_refused_as_ever(change, says):
    parts = {"supports": [Support("left")], "loads": [Load([12, 2, 3], [0, -1, 0])], "goal": Goal("volume")} | change
    with pytest.raises(truss.InfeasibleError, match=says):
        truss.optimize(Problem(Domain((13, 7, 7)), **parts))


@kernel
def shrink(forces, price, compression):
    return _shrink(forces, 0, price, compression)


@pytest.mark.parametrize("seed", range(10))
def test_the_step_under_several_cases_is_the_proximal_one(seed):
    rng = np.random.default_rng(seed)
    forces, price, compression = rng.normal(size=(5, 1)), rng.uniform(0.1, 3), rng.uniform(0.3, 2)

    def cost(area):
        return price * area + ((forces - forces.clip(-compression * area, area)) ** 2).sum() / 2

    best = minimize_scalar(cost, bounds=(0, 20), options={"xatol": 1e-9}).x
    assert shrink(forces.copy(), price, compression) == pytest.approx(best, abs=1e-6)
