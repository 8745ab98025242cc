"""The best truss with at most N members. Every design that `optimize` returns has passed the check."""

import csv
import math

import numpy as np
import pytest
import shapely

import truss
from helpers import cantilever, random_tables
from truss import Domain, Goal, Load, Material, Problem, Support
from truss.building.nets.descent import Descent
from truss.building.nets.fibres import Net
from truss.building.nets.newton import Iterate, NewtonModel
from truss.building.placed_truss import compact, solve_at_prices
from truss.layout.formulations import formulation_of, ground_for

MICHELL = 4.498115
PRAGER = {8: 1.52, 18: 0.558, 32: 0.287, 72: 0.117, 200: 0.039}  # percent above that, with joints moved by BFGS
L_SHAPE = [[0, 0], [1, 0], [1, 0.4], [0.4, 0.4], [0.4, 1], [0, 1]]
QUICK = {"effort": 0.1}


def three_by_two(grid=(7, 5), **goal):
    return cantilever(grid, "right-middle", domain={"size": [1.5, 1]}, **{"objective": "volume"} | goal)


def descended(problem):
    ground = ground_for(problem)
    descent = Descent(ground, lambda: False)
    return descent, descent.run(compact(solve_at_prices(ground, lambda: False)))


def ends(design):
    return design.nodes[[member.nodes for member in design.members]]


def test_splitting_fibres_leads_through_pragers_nets():
    descent, placed = descended(three_by_two())
    excess = {}
    while placed.count <= 200:
        excess[placed.count] = 100 * (formulation_of(placed.ground).value(placed.layout) / MICHELL - 1)
        net = Net(placed, descent.freedoms(placed))
        placed = descent.run(descent.balance(net.split(net.fibres()[0])))
    assert {count: excess[count] for count in PRAGER} == pytest.approx(PRAGER, rel=0.01)


@pytest.mark.slow
def test_the_search_finds_a_regular_net_from_an_irregular_optimum():
    design = truss.optimize(three_by_two((13, 9)), members=32, **QUICK)
    assert 100 * (design.value / MICHELL - 1) == pytest.approx(PRAGER[32], rel=0.01)
    degrees = np.bincount(np.ravel([member.nodes for member in design.members]))
    assert sorted(degrees[degrees > 0]) == [2] + [3] * 6 + [4] * 11
    assert (design.status, design.lower_bound, design.steps["members"]) == ("local", None, 32)


def test_the_stiffest_net_is_the_lightest_one():
    design = truss.optimize(three_by_two(objective="compliance"), members=18, **QUICK)
    assert design.value == pytest.approx((MICHELL * (1 + PRAGER[18] / 100)) ** 2 / 2, rel=1e-4)


def test_the_half_wheel_gains_equal_sectors():
    supports = [Support([0, 0]), Support([2, 0], "y")]
    problem = Problem(Domain([7, 5], [2, 1.2]), supports, [Load([1, 0], [0, -1])], goal=Goal("volume"))
    design = truss.optimize(problem, members=15, **QUICK)
    assert design.value == pytest.approx(2 * 7 * math.tan(math.pi / (2 * 7)), rel=1e-5)


def test_no_member_passes_a_joint_unconnected():
    problem = Problem(Domain([7, 3]), [Support([0, 0]), Support([6, 0], "y")], [Load([3, 0], [0, -1])])
    design = truss.optimize(problem, members=6, **QUICK)
    joints = shapely.points(np.unique(ends(design).reshape(-1, 2), axis=0))
    touched = shapely.dwithin(shapely.linestrings(ends(design))[:, None], joints, 1e-6).sum(axis=1)
    assert len(design.members) <= 6 and (touched == 2).all()


def test_newtons_matrix_is_the_derivative_of_the_lagrangians_gradient():
    material = {"tension": 1, "compression": 0.5, "weight": 0.1}
    descent, placed = descended(cantilever((4, 3), objective="volume", joint_cost=0.2, material=material))
    model, random = (
        NewtonModel(placed, descent.boundary, np.zeros(len(placed.ground.points), bool)),
        np.random.default_rng(1),
    )
    at = model.start()._replace(
        displacements=(placed.ground.free @ random.normal(size=(len(placed.ground.points), 2, 1)))[..., 0]
    )

    def lagrangian(step):
        change = model.basis @ step
        moved = model.moved(at, change)
        displacements = at.displacements.ravel() + change[model.u]
        return model.value(moved) + displacements @ model.left_over(Iterate(moved.points, moved.densities, None))

    first, second = 1e-4 * random.normal(size=(2, model.basis.shape[1]))
    found = sum(a * b * lagrangian(a * first + b * second) for a in (1, -1) for b in (1, -1)) / 4
    assert first @ model.matrix(at, 0.0) @ second == pytest.approx(found, rel=1e-4)


def test_a_net_keeps_to_a_concave_domain():
    problem = Problem(Domain([6, 6], outline=L_SHAPE), [Support("top")], [Load([1, 0.2], [0, -1])])
    design = truss.optimize(problem, members=17, **QUICK)
    assert len(design.members) <= 17 and design.value < 0.99 * design.changes[0].value
    assert shapely.covers(shapely.Polygon(L_SHAPE).buffer(1e-7), shapely.linestrings(ends(design))).all()


def test_supported_joints_slide_around_a_ring():
    tables = truss.example("michell-circle").to_dict()
    tables["domain"]["grid"] = [5, 12]
    problem = Problem.from_dict(tables)
    design = truss.optimize(problem, members=16, **QUICK)
    held = design.nodes[[reaction.node for reaction in design.reactions]]
    assert np.linalg.norm(held, axis=1) == pytest.approx(min(problem.domain.polar.radius))
    assert max(reaction.node for reaction in design.reactions) >= 60  # not one of the grid's
    assert design.value < design.changes[0].value


@pytest.mark.parametrize(
    ("problem", "most"),
    [
        (cantilever((5, 3, 3), "right-middle", [0, -1, 0.5]), 10),
        (cantilever((7, 4), objective="volume", material={"tension": 1, "compression": 0.4, "weight": 0.02}), 10),
        (Problem(Domain([5, 3]), [Support("left")], [Load([4, 0], [0, -1], "a"), Load([2, 2], [3, 0], "b")]), 8),
        (Problem(Domain([5, 3]), [Support("left")], [Load([[2, 0], [4, 0]], [0, -1], pattern=True)]), 12),
    ],
)
@pytest.mark.slow
def test_the_limit_holds_under_every_formulation(problem, most):
    design = truss.optimize(problem, members=most, **QUICK)
    assert len(design.members) <= most and design.value < 1.1 * design.changes[0].value


@pytest.mark.parametrize("seed", [400, 402, 406])
@pytest.mark.slow
def test_room_for_the_optimums_members_never_loses(seed):
    problem = Problem.from_dict(random_tables(seed))
    optimum = truss.optimize(problem, "interior")
    design = truss.optimize(problem, "interior", members=len(optimum.members), effort=0.02)
    assert len(design.members) <= len(optimum.members) and design.value <= optimum.value * (1 + 1e-3)


def test_struts_stay_struts():
    supports, loads = [Support([0, 0]), Support([6, 0])], [Load([2, 3], [0, -1]), Load([4, 3], [0, -1])]
    problem = Problem(Domain([7, 4]), supports, loads, Material(tension=0, compression=1), Goal("volume"))
    assert max(member.forces[0] for member in truss.optimize(problem, members=5, **QUICK).members) < 0


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        ("--members 1", 3, "the simplest truss found that carries the loads has 2. Raise --members"),
        ("--members 1 --load bottom:0,-1", 3, "too few to reach the 4 joints that are loaded"),
        ("--members 0", 2, "--members: it must be from 1 to 2,000"),
        ("--members 8 --simplify 1", 2, "Give one of them"),
        ("--members 8 --buildable", 2, "drop --members"),
    ],
)
def test_bad_limits_are_named(cli, flags, status, words):
    found, _, errors = cli(f"design --grid 5x3 --no-figures {flags}")
    assert found == status and words in " ".join(errors.split())


@pytest.mark.slow
def test_a_sweep_over_the_members(cli):
    flags = "--grid 7x5 --size 1.5x1 --load right-middle:0,-1 --objective volume --effort 0.1 --jobs 1 --no-figures"
    assert cli(f"sweep {flags} --vary members=2,8,18")[0] == 0
    with open("truss-sweep/sweep.csv", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    expected = [5.0, *(MICHELL * (1 + PRAGER[count] / 100) for count in (8, 18))]
    assert [float(row["value"]) for row in rows] == pytest.approx(expected, rel=1e-4)


def dome(decimals):
    polar, around = np.meshgrid(np.linspace(0.25, 1.3, 5), np.arange(12) * np.pi / 6, indexing="ij")
    rings = np.stack([np.sin(polar) * np.cos(around), np.cos(polar), np.sin(polar) * np.sin(around)], axis=2)
    nodes = [[0, 1, 0], *rings.reshape(-1, 3).round(decimals).tolist()]
    loads = [Load(node, [0, -1, 0]) for node in nodes[:-12]]
    return Problem(Domain(nodes=nodes), [Support(node) for node in nodes[-12:]], loads, goal=Goal("volume"))


@pytest.mark.parametrize("decimals", [4, 6])
def test_rounded_coordinates_leave_no_hairlines(decimals):
    problem = dome(decimals)
    design, exact = truss.optimize(problem), truss.optimize(dome(15))
    areas = np.array([member.area for member in design.members])
    assert design.status == "optimal" and areas.min() > 0.01 * areas.max()
    assert design.value == pytest.approx(exact.value, rel=10 * 0.1**decimals)
    assert 0 < abs(design.nodes - problem.domain.nodes).max() <= 0.1**decimals
    assert "within their rounding" in design.problem.notes[-1].text and not exact.problem.notes
