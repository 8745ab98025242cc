import json
from collections import Counter

import numpy as np
import pytest
from made_trusses import double_layer_grid, plane_truss, pratt_roof, warren

import truss
from truss.design.splices import place_splices


def pieces_of(design, section):
    return sorted((piece for piece in design.pieces if piece.section == section), key=lambda piece: min(piece.points))


def test_a_rafter_is_one_piece_and_mirror_images_share_a_mark():
    roof = pratt_roof()
    left, right = pieces_of(roof, "CHS 114.3x5")
    assert (left.mark, left.members, left.spliced) == ("M1", (8, 9, 10, 11), (False, False))
    assert np.array(left.points) == pytest.approx(np.array([[0, 1], [12, 3.2]]))
    assert right.mark == "M1" and right.length == pytest.approx(12.2)
    # Besides the tie and the king post, every piece has one twin.
    assert sorted(Counter(piece.mark for piece in roof.pieces).values()) == [1, 1, *[2] * 9]


def test_a_long_chord_is_spliced_symmetrically_and_clear_of_its_joints(tmp_path):
    bridge = warren(12, build={"max_piece": 14})
    chord = pieces_of(bridge, "CHS 114.3x5")
    assert [piece.length for piece in chord] == pytest.approx([11.4, 13.2, 11.4])  # a fifth of a panel from 12 m
    assert [sum(piece.spliced) for piece in chord] == [1, 2, 1] and chord[0].mark == chord[2].mark
    assert [sorted(piece.members) for piece in chord] == [[0, 1, 2, 3], [3, 4, 5, 6, 7, 8], [8, 9, 10, 11]]
    bridge.save(tmp_path / "a.json")
    stored = json.loads((tmp_path / "a.json").read_text())["pieces"]
    assert len(stored) == 3 + 3 + 24 and set(stored[0]) == set(vars(chord[0]))


def test_mirrored_runs_get_mirrored_splices():
    rafters = pieces_of(pratt_roof(build={"max_piece": 8}), "CHS 114.3x5")
    assert [piece.length for piece in rafters] == pytest.approx([5.4, 6.8, 6.8, 5.4])


def test_stock_with_nothing_to_spare_is_never_exceeded():
    assert [piece.length for piece in pieces_of(warren(12, build={"max_piece": 12}), "CHS 114.3x5")] == [
        pytest.approx(12)
    ] * 3


@pytest.mark.parametrize("seed", range(40))
def test_splices_always_fit_the_stock(seed):
    random = np.random.default_rng(seed)
    stations, stock = np.append(0, random.uniform(0.5, 5, random.integers(1, 15)).cumsum()), random.uniform(0.4, 14)
    count = int(np.ceil(stations[-1] / stock))
    lengths = np.diff([0, *place_splices(stations, count, stock, (0.1, 0.01)), stations[-1]])
    assert len(lengths) == count and lengths.min() > 0.2 * lengths.max() and lengths.max() <= stock * (1 + 1e-9)


def test_a_member_longer_than_the_stock_is_cut_evenly():
    assert place_splices(np.array([0, 20.0]), 4, 6, (0.1, 0.01)) == pytest.approx([5, 10, 15])


def test_imperial_splices_are_at_round_lengths():
    joist = warren(7, 10, 6.5, units={"length": "ft", "force": "kip"}, build={"max_piece": 40})
    assert [piece.length for piece in pieces_of(joist, "CHS 114.3x5")] == pytest.approx([33, 37])


def test_equal_lengths_with_other_cuts_get_other_marks():
    """Both posts are 2 m long, but only the second stands under a sloping chord."""
    lower, upper = [[0, 0], [3, 0], [6, 0], [9, 0]], [[0, 2], [3, 2], [6, 2], [9, 1]]
    webs = [(0, 0), (1, 1), (2, 2), (3, 3), (1, 0), (2, 1), (2, 3)]
    design = plane_truss(lower, upper, webs, ("CHS 88.9x5", "CHS 114.3x5", "CHS 48.3x3.2"))
    marks = {piece.points[0][0]: piece.mark for piece in design.pieces if piece.length == pytest.approx(2)}
    assert marks[0] == marks[3] != marks[6]


def test_a_bolted_grid_has_one_mark_for_its_diagonals():
    assert Counter(piece.mark for piece in pieces_of(double_layer_grid(2), "CHS 48.3x3.2")).most_common()[0][1] == 16


def test_a_single_bar_is_a_piece():
    problem = truss.Problem(truss.Domain((2, 2)), [truss.Support("left")], [truss.Load("bottom-right", [1, 0])])
    (piece,) = truss.optimize(problem).pieces
    assert (piece.mark, piece.section, piece.length) == ("M1", None, pytest.approx(1))
