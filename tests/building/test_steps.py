"""Refining and simplifying. Every design that `optimize` returns has passed the check."""

import numpy as np
import pytest
import shapely

import truss
from helpers import cantilever, random_tables
from truss import Domain, Goal, Load, Problem, Support

MICHELL = 4.498115
L_SHAPE = [[0, 0], [1, 0], [1, 0.4], [0.4, 0.4], [0.4, 1], [0, 1]]


def joints(design):
    return design.nodes[np.unique([member.nodes for member in design.members])]


@pytest.mark.parametrize(("grid", "excess"), [((7, 5), 0.0155), ((13, 9), 0.007)])
def test_refining_nears_michells_cantilever(grid, excess):
    design = truss.optimize(
        cantilever(grid, "right-middle", domain={"size": [1.5, 1]}, objective="volume"), refine=True
    )
    assert MICHELL <= design.value <= MICHELL * (1 + excess)
    assert (design.status, design.lower_bound, design.gap) == ("local", None, None)
    assert design.value < design.grid_lower_bound == pytest.approx(design.changes[0].value)
    assert sorted(joints(design)[:, 1]) == pytest.approx(sorted(1 - joints(design)[:, 1]), abs=1e-6)


def test_a_supported_joint_slides_along_its_segment_to_the_best_place():
    # Two bars at 45 degrees have a volume of 2 P L. No node of the 2x2 grid is where they meet the wall.
    problem = Problem(Domain([2, 2], [1, 6]), [Support([[0, 0], [0, 6]])], [Load([1, 3], [0, -1])], goal=Goal("volume"))
    design = truss.optimize(problem, refine=True)
    assert design.value == pytest.approx(2, rel=1e-4)
    assert np.array(sorted(joints(design).tolist())) == pytest.approx(np.array([[0, 2], [0, 4], [1, 3]]), abs=0.02)


def test_refined_bars_stay_in_a_concave_domain():
    problem = Problem(Domain([6, 6], outline=L_SHAPE), [Support("top")], [Load([1, 0.2], [0, -1])])
    design = truss.optimize(problem, refine=True)
    assert design.value < 0.99 * design.changes[0].value
    room = shapely.Polygon(L_SHAPE).buffer(1e-7)
    assert all(room.covers(shapely.LineString(design.nodes[list(member.nodes)])) for member in design.members)


@pytest.mark.parametrize(
    "problem",
    [
        cantilever((6, 3, 3), "right-middle", [0, -1, 0.5]),
        cantilever((5, 3), objective="volume", material={"weight": 0.03}),
        cantilever((7, 4), objective="volume", joint_cost=0.3, max_length=3),
        *(
            Problem(
                Domain([5, 3]), [Support("left")], [Load([4, 0], [0, -1], "a"), Load([4, 2], [3, 0], "b")], goal=goal
            )
            for goal in (Goal(), Goal(combine="sum"), Goal("volume"))
        ),
    ],
)
@pytest.mark.slow
def test_refining_gains_under_every_formulation(problem):
    design = truss.optimize(problem, refine=True)
    assert design.value < 0.999 * design.changes[0].value


@pytest.mark.parametrize("seed", [400, 401, 402, 404, 405, 406, 408, 409])
@pytest.mark.slow
def test_no_step_breaks_its_promise(seed):
    design = truss.optimize(Problem.from_dict(random_tables(seed)), "interior", simplify=2, refine=True)
    optimum, simple, refined = design.changes
    assert simple.value <= 1.02 * optimum.value and refined.value <= simple.value
    assert refined.members <= simple.members <= optimum.members
    assert design.value == pytest.approx(refined.value)


def test_an_optimum_that_cannot_move_stays_proven():
    design = truss.optimize(cantilever((3, 3), "top-right", [1, 0]), refine=True, simplify=5)
    assert design.status == "optimal" and len(design.members) == 1


@pytest.mark.parametrize(("percent", "most"), [(1, 26), (3, 8)])
def test_simplify(percent, most):
    design = truss.optimize(cantilever((21, 11), "right-middle", objective="volume"), simplify=percent)
    assert design.changes[0].members > 100 and len(design.members) <= most
    assert design.status == "adapted" and design.gap <= percent / 100
    assert design.lower_bound == pytest.approx(70.74726057)


def test_simplify_counts_the_loss_in_compliance():
    design = truss.optimize(cantilever((21, 11), "right-middle"), simplify=2)
    assert design.value <= 1.02 * 70.74726057**2 / 2 and len(design.members) <= 26


def test_a_stop_between_steps_is_reported():
    seen = []
    design = truss.optimize(
        cantilever(), refine=True, progress=seen.append, stop=lambda: bool(seen) and seen[-1].stage == "refine"
    )
    assert design.status == "stopped" and [change.step for change in design.changes] == ["solve"]


def test_a_refined_design_is_stored_and_checked(cli):
    status, out, _ = cli("design --grid 5x3 --refine")
    assert status == 0 and "no longer applies" in out and "local optimum" in out
    assert cli("check truss-out")[0] == 0 and truss.read_design("truss-out").gap is None
