"""A list of ids in quotes is never taken for a point."""

import pytest

import truss
from truss import Domain, Load, Problem

NODES = [[0, 0], [2, 0], [2, 4], [4, 0]]


def place(at, node_ids=("1", "2", "3", "4"), nodes=NODES):
    domain = Domain(nodes=nodes, node_ids=node_ids)
    return Problem(domain, loads=[Load(at, [0, -1, 0][: len(nodes[0])])]).loads[0].at


@pytest.mark.parametrize(
    "given",
    [
        (["2", "4"],),
        (["1", "2"],),
        (["2", 4],),
        (["1", "2"], None),
        (["1", "2", "3"], list("1234"), [[*n, 0] for n in NODES]),
    ],
)
def test_numbers_in_quotes_that_are_nodes_are_ambiguous(given):
    with pytest.raises(truss.ProblemError, match=r'ambiguous.*without quotes.*\[\["'):
        place(*given)


@pytest.mark.parametrize("at", [[2, 4], ["2.0", "4.0"], ["2", "0"], ["2", "2"]])
def test_other_numbers_are_a_point(at):
    assert place(at) == tuple(map(float, at))


@pytest.mark.parametrize(
    ("at", "node_ids"),
    [([["2"], ["4"]], "1234"), ([[2], [4]], "1234"), (["2", "D"], "123D"), (["1b", "2b"], ["1a", "1b", "2a", "2b"])],
)
def test_ids_that_can_be_no_point_are_a_line(at, node_ids):
    assert place(at, list(node_ids)) == ((2, 0), (4, 0))


def test_two_ids_in_3d_are_a_line():
    assert place(["2", "4"], nodes=[[*node, 0] for node in NODES]) == ((2, 0, 0), (4, 0, 0))


def test_a_flag_s_numbers_are_a_point(cli):
    with open("p.toml", "w") as file:
        file.write(f"[domain]\nnodes = {NODES}\nnode_ids = [0, 1, 2, 4]")
    cli("design p.toml --support 0,0 --support 4,0 --load 2,4:0,-1 --out out --no-figures")
    problem = truss.read("out/design.json")
    assert (problem.loads[0].at, problem.supports[1].at) == ((2, 4), (4, 0))
