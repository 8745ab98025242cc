"""Line loads on cambered and kinked chords, against the same loads put on each bar by hand."""

from itertools import pairwise

import numpy as np
import pytest

from truss import Domain, Load, Problem, ProblemError, Support
from truss.ground.warnings import input_warnings
from truss.layout.formulations import ground_for

ROOF = {"A": (0, 0), "B": (3, 0), "C": (6, 0), "D": (9, 0), "E": (12, 0), "F": (3, 1.5), "G": (6, 2), "H": (9, 1.5)}
CHORDS = "AB BC CD DE AF FG GH HE BF CG DH"


def ground_of(load, nodes=ROOF, bars=f"{CHORDS} FC HC", format=3):
    domain = Domain(nodes=list(nodes.values()), node_ids=list(nodes), bars=list(map(list, bars.split())))
    return ground_for(Problem(domain, [], [load]), format)


def forces_of(ground):
    nodes, forces = ground.loading.applied[0]
    return {ground.problem.domain.node_ids[node]: force for node, force in zip(nodes, forces)}


def by_hand(points, intensity, on_plan=False):
    """Sum many short pieces of each bar onto its two ends, by the lever rule."""
    spans = np.diff(points, axis=0)
    lengths = np.linalg.norm(np.delete(spans, 1, axis=1) if on_plan else spans, axis=1)
    forces = np.zeros(points.shape)
    for k, span in enumerate(spans):
        for t in (np.arange(400) + 0.5) / 400:
            piece = intensity((lengths[:k].sum() + t * lengths[k]) / lengths.sum(), span, lengths) * lengths[k] / 400
            forces[k : k + 2] += np.outer([1 - t, t], piece)
    return forces


@pytest.mark.parametrize("web", ["FC HC", "BG DG"])
@pytest.mark.parametrize(
    ("keys", "intensity"),
    [
        ({"force": [1, -9]}, lambda t, span, lengths: np.array([1, -9]) / lengths.sum()),
        ({"per_length": [0, -2]}, lambda t, span, lengths: np.array([0, -2])),
        ({"per_length": [[0, -1], [0, -4]]}, lambda t, span, lengths: np.array([0, -1 - 3 * t])),
        ({"per_length": [[0, -1], [0, -4]], "on_plan": True}, lambda t, span, lengths: np.array([0, -1 - 3 * t])),
        ({"pressure": [2, 5]}, lambda t, span, lengths: (2 + 3 * t) * np.array([span[1], -span[0]]) / np.hypot(*span)),
    ],
)
def test_each_bar_of_a_bent_chord_takes_its_own_load(keys, intensity, web):
    ground = ground_of(Load(["A", "G"], **keys), bars=f"{CHORDS} {web}")
    expected = by_hand(np.array([ROOF[name] for name in "AFG"], float), intensity, keys.get("on_plan"))
    assert list(forces_of(ground)) == list("AFG")
    assert np.array(list(forces_of(ground).values())) == pytest.approx(expected, abs=1e-5)
    assert "load 1 follows a chord that is not straight, and acts at A, F, G" in input_warnings(ground)


def test_a_chord_in_space_has_a_share_of_a_pattern_for_each_joint():
    nodes = {name: (0.6 * x, y, 0.8 * x) for name, (x, y) in ROOF.items()}
    ground = ground_of(Load(["G", "E"], per_length=[0, -2, 0], on_plan=True, pattern=True), nodes)
    assert {name: force[1] for name, force in forces_of(ground).items()} == pytest.approx({"G": -3, "H": -6, "E": -3})
    assert len(ground.loading.optional) == 3


@pytest.mark.parametrize("at", [["A", "E"], "bottom"])
def test_a_slight_camber_is_meant_and_not_the_arch_above_it(at):
    nodes = ROOF | {"B": (3, 0.09), "C": (6, 0.12), "D": (9, 0.09)}
    for load in (Load(at, per_length=[0, -1], on_plan=True), Load(at, force=[0, -12])):
        downwards = {name: -force[1] for name, force in forces_of(ground_of(load, nodes)).items()}
        assert downwards == pytest.approx({"A": 1.5, "B": 3, "C": 3, "D": 3, "E": 1.5}, rel=1e-3)
    total = sum(forces_of(ground_of(Load(at, pressure=1), nodes)).values())
    assert total == pytest.approx([0, 12 if at == "bottom" else -12])


def test_the_two_chords_of_a_lens_are_refused():
    with pytest.raises(ProblemError, match=r"load 1: .* A to E.* through B, C, D, or those through F, G, H"):
        ground_of(Load(["A", "E"], force=[0, -1]), ROOF | {"B": (3, -0.75), "C": (6, -1), "D": (9, -0.75)})


@pytest.mark.parametrize(
    ("nodes", "bars"), [(ROOF, "AB BC BF FC CG"), (ROOF | {"F": (2, 2.6)}, "AB BC BF FC CG AF FG")]
)
def test_joints_that_are_passed_over_are_named(nodes, bars):
    ground = ground_of(Load(["A", "G"], force=[0, -1]), nodes, bars)
    assert list(forces_of(ground)) == ["A", "G"]
    assert any("passes over the joints F" in text for text in input_warnings(ground))


def test_points_straight_chords_and_stored_designs_keep_their_loads():
    assert list(forces_of(ground_of(Load(["A", "G"], force=[0, -1], points=2)))) == ["A", "G"]
    assert not list(input_warnings(ground_of(Load(["A", "E"], force=[0, -1]))))
    for format in (1, 2):
        assert list(forces_of(ground_of(Load(["A", "G"], force=[0, -1]), format=format))) == ["A", "G"]


@pytest.mark.parametrize("rise", [0.05, 0.5, 1, 2, 3, 4])
@pytest.mark.parametrize("depth", [0.8, 1.7, 2.9])
@pytest.mark.parametrize("web", ["pratt", "howe", "crossed"])
def test_either_chord_of_an_arched_girder_is_followed_and_never_the_other(rise, depth, web):
    x = np.linspace(0, 24, 9)
    y = rise * x * (24 - x) / 144
    nodes = np.vstack([np.column_stack([x, y]), np.column_stack([x, y + depth])])
    bars = [*pairwise(range(9)), *pairwise(range(9, 18)), *((k, k + 9) for k in range(9))]
    bars += [(k + 9, k + 1) for k in range(8) if web == "crossed" or (k < 4) == (web == "pratt")]
    bars += [(k, k + 10) for k in range(8) if web == "crossed" or (k < 4) != (web == "pratt")]
    for first in (0, 9):
        load = Load([[first], [first + 8]], per_length=[0, -1], on_plan=True)
        try:
            applied = ground_for(Problem(Domain(nodes=nodes, bars=bars), [], [load])).loading.applied[0]
        except ProblemError as refusal:  # in a slender arch, an end diagonal is as straight on as the chord
            assert rise > 3 * depth and "could follow" in str(refusal)
            continue
        assert applied.nodes.tolist() == list(range(first, first + 9))
        assert -applied.forces[:, 1] == pytest.approx([1.5, *[3] * 7, 1.5])


@pytest.mark.parametrize(("count", "limit"), [(400, "200,000"), (21, "20,000")])
def test_too_many_points_are_refused_unless_a_stored_design_has_them(count, limit):
    loads = [Load([[0, k / 100], [8, k / 100]], [0, -1], points=1000) for k in range(count)]
    problem = Problem(Domain((9, 5)), [Support("left")], loads)
    with pytest.raises(ProblemError, match=f'"points" of .* above the limit of {limit}'):
        ground_for(problem)
    if count < 100:
        assert ground_for(problem, 2).loading.applied[-1].forces.sum(axis=0) == pytest.approx([0, -1])
