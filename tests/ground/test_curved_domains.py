"""Arcs, round grids and surfaces, with their places and loads, against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest

import truss
from truss import Domain, Goal, Load, Problem, ProblemError, Support, Units
from truss.layout.formulations import ground_for

DOME = Domain(dome={"span": 20, "rise": 5, "rings": 6, "spokes": 48})


def applied(domain, load, **more):
    """The points at which a load acts, and its forces."""
    ground = ground_for(Problem(domain, [], [load], **more))
    nodes, forces = ground.loading.applied[0]
    return ground.coordinates[nodes], forces


def sheet(cells, height=lambda x, y: 0):
    corners = [(x + dx, y + dy) for x, y in cells for dx, dy in ((0, 0), (1, 0), (1, 1), (0, 1))]
    faces = np.arange(len(corners)).reshape(-1, 4)
    return {"vertices": [[x, y, height(x, y)] for x, y in corners], "faces": faces.tolist()}


def bars_of(domain):
    domain = Problem(domain, [], [Load(0, [0, 0, 1])]).domain
    return {tuple(sorted(tuple(map(round, domain.nodes[end][:2])) for end in bar)) for bar in domain.bars}


def test_michells_cantilever_on_a_circle():
    assert 0 < truss.optimize(truss.example("michell-circle")).value / (2 * 5 * math.log(5)) - 1 < 2e-3


def test_michells_torsion_sphere():
    exact = 4 * math.log(math.tan(math.radians(75)))
    assert 0 < truss.optimize(truss.example("torsion-sphere")).value / exact - 1 < 1e-2


def test_a_torque_across_an_annulus():
    domain = Domain((7, 54), polar={"radius": [1, 2], "spacing": "geometric", "centre": [3, 4]})
    design = truss.optimize(Problem(domain, [Support("inner")], [Load("outer", torque=1)], goal=Goal("volume")))
    assert 0 < design.value / (2 * math.log(2)) - 1 < 5e-3


@pytest.mark.parametrize(
    ("domain", "nodes", "radii"),
    [
        (Domain((3, 8), polar={"radius": 2}), 17, [0, 1, 2]),
        (Domain((3, 5), polar={"radius": [1, 4], "angles": [0, 90], "spacing": "geometric"}), 15, [1, 2, 4]),
        (Domain((5, 8), spherical={"radius": 2}), 26, [2]),
        (Domain((3, 5, 8), spherical={"radius": [0, 2]}), 53, [0, 1, 2]),
        (Domain((2, 3, 3), spherical={"radius": [1, 2], "latitudes": [0, 90], "angles": [0, 90]}), 14, [1, 2]),
    ],
)
def test_the_nodes_of_round_grids(domain, nodes, radii):
    problem = Problem(domain, [], [Load("outer", [1, 0, 0][: domain.dimension])])
    points = ground_for(problem).coordinates
    assert len(points) == nodes and np.unique(np.linalg.norm(points, axis=1).round(9)).tolist() == radii
    assert Problem.from_dict(problem.to_dict()) == problem


@pytest.mark.parametrize(
    ("domain", "axes"),
    [
        (Domain((2, 24, 3), polar={"radius": [1, 2]}, depth=2), 2),
        (Domain((2, 13, 24), spherical={"radius": [1, 2]}), 3),
    ],
)
def test_no_bar_crosses_the_hollow_of_a_round_grid(domain, axes):
    ground = ground_for(Problem(domain, [Support("inner")], [Load("outer", [1, 0, 0])]))
    start, end = ground.coordinates[ground.candidates.every(), :axes].swapaxes(0, 1)
    share = (-start * (end - start)).sum(axis=1) / np.maximum(((end - start) ** 2).sum(axis=1), 1e-30)
    assert 0.98 < np.linalg.norm(start + share.clip(0, 1)[:, None] * (end - start), axis=1).min() < 1


@pytest.mark.parametrize("order", [1, -1])
def test_arcs_and_circles(order):
    outline = [[0, 0], [4, 0], {"through": [5, 1]}, [4, 2], [0, 2], {"through": [0.5, 1]}][::order]
    domain = Domain((51, 21), outline=outline, holes=[{"circle": [4, 1], "radius": 0.5}])
    domain = Problem(domain, [], [Load([5, 1], [0, 1])]).domain
    bite = 1.25**2 * math.asin(0.8) - 0.75
    assert domain.region().area == pytest.approx(8 + math.pi / 2 - bite - math.pi / 4, rel=1e-3)
    assert np.array(domain.bounds()).tolist() == [[0, 0], [5, 2]]


def test_a_ring_on_a_square_grid_gets_its_own_nodes():
    points, forces = applied(Domain((9, 9)), Load({"ring": [4, 4], "radius": 2.5}, per_length=[0, -1]))
    assert len(points) == 16 and np.linalg.norm(points - 4, axis=1) == pytest.approx(2.5)
    assert forces == pytest.approx(np.tile([0, -5 * math.pi / 16], (16, 1)))


@pytest.mark.parametrize("degrees", [90, 330])
def test_the_rim_of_a_sector_has_the_length_of_its_arc(degrees):
    domain = Domain((2, 1 + degrees // 30), polar={"radius": [1, 2], "angles": [0, degrees]})
    for name, radius in (("inner", 1), ("outer", 2)):
        assert applied(domain, Load(name, per_length=[1, 0]))[1].sum() == pytest.approx(radius * math.radians(degrees))


@pytest.mark.parametrize(
    ("at", "count"),
    [
        ({"box": [[3, 1, 0], [1, 2, 0.5]]}, 6),
        ({"sphere": [2, 2, 2], "radius": 1}, 7),
        ({"cylinder": [[2, 2, 0], [2, 2, 3]], "radius": 1.5}, 36),
        ({"ring": [0, 2, 2], "radius": 1, "axis": "x"}, 8),
    ],
)
def test_a_torque_has_its_moment_and_no_resultant(at, count):
    load = Load(at, torque=["3000 N m", -1, 2])
    points, forces = applied(Domain((5, 5, 5)), load, units=Units("m", "kN"))
    assert len(points) == count and forces.sum(axis=0) == pytest.approx(0, abs=1e-12)
    assert np.cross(points, forces).sum(axis=0) == pytest.approx([3, -1, 2])


@pytest.mark.parametrize("up", ["y", "z"])
def test_loads_on_a_dome(up):
    dome, down = replace(DOME, up=up), -np.eye(3)["xyz".index(up)]
    plan = 24 * 100 * math.sin(math.pi / 24)
    for load, total, within in (
        (Load("surface", per_area=down, on_plan=True), plan, 1e-9),
        (Load("surface", pressure=1), plan, 1e-9),
        (Load("surface", per_area=down), 2 * math.pi * 12.5 * 5, 6e-3),
        (Load("boundary", per_length=down), 20 * math.pi, 1e-3),
        (Load({"box": [[0, -11, -11], [11, 11, 11]]}, per_area=down, on_plan=True), plan / 2, 1e-9),
    ):
        assert applied(dome, load)[1].sum(axis=0) @ down == pytest.approx(total, rel=within)


def test_bars_keep_to_a_surface():
    notched = sheet([(0, 0), (1, 0), (0, 1)])
    assert len(bars_of(Domain(surface=notched, reach=1))) == 10
    bars = bars_of(Domain(surface=notched, reach=3))
    assert {((0, 0), (1, 1)), ((0, 0), (2, 1))} <= bars
    assert not {((1, 2), (2, 1)), ((0, 0), (2, 0)), ((0, 2), (2, 1))} & bars
    folded = bars_of(Domain(surface=sheet([(0, 0), (1, 0)], lambda x, y: abs(x - 1)), reach=3))
    assert len(folded) == 11


@pytest.mark.parametrize(
    ("domain", "load", "says"),
    [
        ({"polar": {"radius": [2, 1]}, "grid": [3, 8]}, {}, "an inner and a larger outer"),
        ({"polar": {"radius": 2, "spacing": "geometric"}, "grid": [3, 8]}, {}, "inner radius above zero"),
        ({"polar": {"radius": 2}, "grid": [3, 2]}, {}, "more than 120 degrees apart"),
        ({"polar": {"radius": 2}, "grid": [3, 8], "size": [1, 1]}, {}, '"size" has no effect with "polar"'),
        ({"spherical": {"radius": 1}, "grid": [3, 5, 8]}, {}, "one radius is a shell"),
        ({"spherical": {"radius": 1, "spacing": "mercator"}, "grid": [5, 8]}, {}, "never reaches a pole"),
        ({"dome": {"span": 2, "rise": 1}, "grid": [3, 8]}, {}, '"rings" and "spokes"'),
        ({"outline": [[0, 0], {"through": [1, 0]}, [2, 0], [1, 1]], "grid": [3, 3]}, {}, "it is straight"),
        ({"solid": sheet([(0, 0)]), "grid": [3, 3, 3]}, {}, 'not closed.*4 edges.*"surface"'),
        ({"grid": [3, 3]}, {"at": "boundary"}, "free edge of a surface"),
        ({"grid": [3, 3]}, {"at": {"box": [[5, 5], [6, 6]]}}, r"no node lies at the box.*nearest is \(2, 2\)"),
        ({"grid": [3, 3]}, {"at": [1, 1], "force": None, "torque": 1}, "a pin takes no moment"),
        ({"grid": [3, 3, 3]}, {"at": "top-left", "force": None, "torque": [0, 0, 1]}, "no lever arm"),
    ],
)
def test_refusals(domain, load, says):
    with pytest.raises(ProblemError, match=says):
        ground_for(Problem.from_dict({"domain": domain, "load": [{"at": "left", "force": [0, 1]} | load]}))


def test_a_side_of_a_sector_reaches_as_far_as_the_sector():
    sector = Domain((3, 4), polar={"radius": [1, 3], "angles": [0, 90]})
    assert applied(sector, Load("left", per_length=[1, 0]))[1][:, 0] == pytest.approx([0.5, 1, 0.5])
