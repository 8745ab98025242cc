"""Places as people type and draw them. The right values come from statics, or from the same problem typed exactly."""

import math
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import truss
from truss import Domain, Goal, Load, Material, Problem, Support
from truss.layout.formulations import ground_for
from truss.output.answer import summary_rows
from truss.output.toml_text import toml_text

LIGHTEST = Goal("volume")
KING_POST = Domain(nodes=[[0, 0], [4, 0], [8, 0], [4, 3]], bars=[[0, 1], [1, 2], [0, 3], [2, 3], [1, 3]])


def span(domain, width, *loads):
    return Problem(domain, [Support([0, 0]), Support([width, 0], "y")], loads, goal=LIGHTEST)


def value(problem):
    return truss.optimize(problem, "interior").value


def forces(problem):
    """The loaded nodes and their forces."""
    ground = ground_for(problem)
    loaded = ground.loads[0].any(axis=1)
    return ground.coordinates[loaded], ground.force * ground.loads[0, loaded]


def said(problem, label):
    return [text for name, text in summary_rows(truss.optimize(problem, "interior")) if name == label]


def test_a_sloping_line_is_loaded_at_every_column():
    roof, slopes = (
        Domain((11, 5), outline=[[0, 0], [10, 0], [5, 2.3]]),
        ([[0, 0], [5, 2.3]], [[5, 2.3], [10, 0]]),
    )
    by_hand = [Load([x, 0.46 * min(x, 10 - x)], [0, -2]) for x in range(1, 10)]
    assert value(span(roof, 10, *(Load(line, [0, -10]) for line in slopes))) == pytest.approx(
        value(span(roof, 10, *by_hand)), rel=1e-7
    )


@pytest.mark.parametrize("seed", range(20))
def test_any_line_on_a_grid_keeps_its_resultant_and_has_no_long_gap(seed):
    rng = np.random.default_rng(seed)
    dimension = 2 + seed % 2
    size, grid = rng.uniform(2, 9, dimension), rng.integers(4, 12, dimension)
    ends, force = rng.uniform(0, 1, (2, dimension)) * size, rng.normal(size=dimension)
    points, shares = forces(Problem(Domain(grid, size), [], [Load(ends, force)]))
    assert shares.sum(axis=0) == pytest.approx(force)
    assert shares[:, 0] @ points / force[0] == pytest.approx(ends.mean(axis=0), abs=1e-3 * size.max())
    in_order = points[np.argsort(points @ (ends[1] - ends[0]))]
    assert (abs(np.diff(in_order, axis=0)) / (size / (grid - 1))).max() < 1.61


def test_a_sloping_support_holds_nodes_all_along():
    ground = ground_for(Problem(Domain((9, 9)), [Support([[0, 0.3], [8, 2.9]])], [Load("top-right", [0, -1])]))
    assert sorted(ground.coordinates[~ground.free.any(axis=(1, 2)), 0]) == pytest.approx(range(9))


@pytest.mark.parametrize("width", [1.8, 12, 60])
def test_a_line_finds_nodes_rounded_to_a_millimetre(width):
    exact = np.array([[x, min(x, 6 - x) * 0.3712] for x in range(7)]) * width / 6
    rafters = [Load(exact[[0, 3]], [0, -6]), Load(exact[[3, 6]], [0, -6])]
    _, shares = forces(span(Domain(nodes=exact.round(3)), width, *rafters))
    assert shares[:, 1] == pytest.approx([-1, -2, -2, -2, -2, -2, -1], rel=2e-3)


def test_a_cambered_chord_is_not_taken_for_the_bottom():
    chord = [[x, 0.1 * x * (36 - x) / 18**2] for x in range(0, 37, 3)]
    problem = Problem(Domain(nodes=[*chord, [18, 4]]), [Support("bottom")], [Load([18, 4], [0, -1])])
    assert said(problem, "Support") == ['held in all directions on "bottom", 2 nodes']
    assert "leaves out the node at (3, 0.030" in said(problem, "Caution")[0]


@pytest.mark.parametrize("lean", [4e-6, -4e-6, 1e-3])
@pytest.mark.parametrize("wall", ["left", [[0, 0], [0, 40]]])
def test_a_side_that_leans_by_rounding_is_wholly_held(lean, wall):
    def bracket(lean):
        outline = [[0, 0], [80, 0], [80, 40], [lean, 40]]
        return Problem(Domain((9, 5), outline=outline), [Support(wall)], [Load([80, 0], [0, -1])], goal=LIGHTEST)

    assert (~ground_for(bracket(lean)).free.any(axis=(1, 2))).sum() == 5
    assert value(bracket(lean)) == pytest.approx(value(bracket(0)), rel=1e-4)


def test_a_point_typed_to_six_digits_names_an_own_node():
    triangle = Domain(nodes=[[0, 0], [20 / 3, 0], [10 / 3, 2]])
    # The tie carries 5, and each rafter 3 L / 2 over its length L.
    assert value(span(triangle, 6.66667, Load([3.33333, 2], [0, -6]))) == pytest.approx(100 / 3 + 3 * (100 / 9 + 4))


@pytest.mark.parametrize(("typed", "nodes"), [(3.33333, 12), (3.333, 12), (6.66666, 12), (10.0001, 12), (3.334001, 13)])
def test_on_a_grid_a_rounded_point_is_the_node_and_any_other_is_its_own(typed, nodes):
    assert (
        len(ground_for(Problem(Domain((4, 3), (10, 4)), [Support("left")], [Load([typed, 0], [0, -1])])).points)
        == nodes
    )


def test_a_point_typed_just_outside_a_sloping_edge_is_on_it():
    wedge = Domain((4, 4), outline=[[0, 0], [3, 0], [0, 1]])
    (point,), _ = forces(Problem(wedge, [Support("left")], [Load([1.3, 0.566667], [0, -1])]))
    assert point[0] / 3 + point[1] == pytest.approx(1, abs=1e-12)


def test_a_line_that_ends_between_own_nodes_leans_on_both():
    problem = span(KING_POST, 8, Load([[0, 0], [6, 0]], [0, -12]))
    assert forces(problem)[1][:, 1] == pytest.approx([-4, -7, -1])
    assert value(problem) == pytest.approx(350 / 3)


def test_a_line_that_overhangs_the_last_node_is_refused():
    with pytest.raises(truss.ProblemError, match=r"load 1: its line ends at \(10, 0\), past its last node, \(8, 0\)"):
        ground_for(span(KING_POST, 8, Load([[0, 0], [10, 0]], [0, -12])))


def test_an_even_overhang_keeps_the_resultant():
    assert forces(span(KING_POST, 8, Load([[-1, 0], [9, 0]], [0, -10])))[1][:, 1] == pytest.approx([-3, -4, -3])


def test_a_side_with_one_node_is_named_when_the_truss_would_turn_about_it():
    pointed = Domain((5, 3), outline=[[0, 1], [1, 0], [4, 0], [4, 2], [1, 2]])
    with pytest.raises(truss.InfeasibleError, match='the only node on "left"'):
        truss.optimize(Problem(pointed, [Support("left")], [Load([4, 0], [0, -1])]))


def circle(x, y, radius, corners=12):
    return [
        [x + radius * math.cos(k * math.tau / corners), y + radius * math.sin(k * math.tau / corners)]
        for k in range(corners)
    ]


@pytest.mark.parametrize("depth", [(), (3,)])
def test_a_load_around_a_hole_acts_through_its_centre(depth):
    domain = Domain((9, 5, *depth), (80, 40, *(6 for _ in depth)), holes=[circle(62, 17, 4)])
    points, shares = forces(
        Problem(domain, [Support("left")], [Load(around=[61, 18], force=[0, -1, 0][: 2 + len(depth)])])
    )
    assert np.linalg.norm(points[:, :2] - [62, 17], axis=1) == pytest.approx(4)
    assert -shares[:, 1] @ points == pytest.approx([62, 17, 3][: 2 + len(depth)])


def test_a_bolt_holds_its_whole_rim(cli):
    flags = "design --grid 9x5 --size 8x4 --hole 1.5,1.5..4.5,2.5 --support around=2,2 --objective volume"
    status, out, _ = cli(flags)
    assert status == 0 and "on the rim of the hole at (2, 2), 12 nodes" in out
    assert {r.node for r in truss.read_design("truss-out").reactions} and cli("check truss-out")[0] == 0


@pytest.mark.parametrize(
    ("support", "says"),
    [
        (Support(around=[30, 20]), r"no hole holds the point \(30, 20\). The nearest is around \(6"),
        (Support([62, 17]), 'write "around" in place of "at"'),
        (Support("left", around=[62, 17]), "not both"),
        (Support(), '"at" is missing'),
    ],
)
def test_a_wrong_rim_is_refused(support, says):
    with pytest.raises(truss.ProblemError, match=says):
        ground_for(Problem(Domain((9, 5), (80, 40), holes=[circle(62, 17, 4)]), [support], [Load("right", [0, -1])]))


NAMED = Domain(nodes=KING_POST.nodes, bars=KING_POST.bars, node_ids=["A", "n2", 12, "Top 1"], bar_ids=[*"pqrst"])


@pytest.mark.parametrize(
    ("at", "means"),
    [("a", (0, 0)), ("N2", (4, 0)), (12, (8, 0)), ("12", (8, 0)), (["A", "Top 1"], ((0, 0), (4, 3))), ([8, 0], (8, 0))],
)
def test_a_node_by_its_id(at, means):
    assert Problem(NAMED, [Support(at)], [Load("n2", [0, -1])]).supports[0].at == means


def test_without_ids_a_number_counts_from_0():
    assert Problem(KING_POST, [], [Load(3, [0, -1])]).loads[0].at == (4, 3)
    with pytest.raises(truss.ProblemError, match="numbered from 0 to 3"):
        Problem(KING_POST, [], [Load(4, [0, -1])])


def test_an_unknown_id_lists_some_known_ones():
    with pytest.raises(truss.ProblemError, match=r'"Z" is neither .* "A", "n2"'):
        Problem(NAMED, [], [Load("Z", [0, -1])])


def test_results_use_the_users_ids(cli):
    truss.optimize(span(NAMED, 8, Load("n2", [0, -6]))).save("d.json")
    status, out, _ = cli("design d.json --no-figures --support A --support 12:y --load n2:0,-6")
    assert status == 0 and "(0, 3) at node A (0, 0); (0, 3) at node 12 (8, 0)" in out
    rows = {tuple(line.split(",")[:3]) for line in Path("truss-out/members.csv").read_text().splitlines()}
    assert {("p", "A", "n2"), ("t", "n2", "Top 1")} <= rows


def pyramid(up, order):
    nodes = np.array([[0, 0, 0], [4, 0, 0], [4, 4, 0], [0, 4, 0], [2, 2, 6]])[:, order]
    load = Load(nodes[4], np.array([0, 0, -10])[order])
    supports = [Support(node) for node in nodes[:4]] if up is None else [Support("bottom")]
    return Problem(Domain(nodes=nodes, up=up), supports, [load], Material(weight=0.05), LIGHTEST)


@pytest.mark.parametrize(("up", "order"), [("z", [0, 1, 2]), ("y", [0, 2, 1])])
def test_gravity_and_bottom_follow_the_vertical_axis(up, order):
    # The legs, 44 ** 0.5 long and 6 high, carry the load and half of their own weight.
    assert value(pyramid(up, order)) == pytest.approx(10 / (6 / 44 - 0.05 / 2))
    assert said(pyramid(up, order), "Caution") == []


def test_a_model_that_looks_z_up_is_cautioned():
    assert 'up = "z"' in said(pyramid(None, [0, 1, 2]), "Caution")[0]
    assert said(pyramid(None, [0, 2, 1]), "Caution") == []


def test_up_z_draws_z_upwards():
    def drawn(problem):
        axes = truss.optimize(problem).plot(bare=True, hide="loads,supports,nodes,domain")
        return np.vstack([path.vertices for each in axes.collections for path in each.get_paths()])

    upright = np.ptp(drawn(pyramid("y", [0, 2, 1])), axis=0)
    assert np.ptp(drawn(pyramid("z", [0, 1, 2])), axis=0) == pytest.approx(upright)
    assert np.ptp(drawn(pyramid("y", [0, 1, 2])), axis=0) != pytest.approx(upright)


def test_ids_that_look_like_positions_survive_a_problem_file(tmp_path):
    problem = span(replace(KING_POST, node_ids=[2, 0, 3, 1]), 8, Load([4, 0], [0, -6]))
    (tmp_path / "p.toml").write_text(text := toml_text(problem.to_dict()))
    assert truss.read(tmp_path / "p.toml") == Problem.from_dict(tomllib.loads(text)) == problem
