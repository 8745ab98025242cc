"""Guesses earn nothing, honest work keeps its marks, and the usual symbols are understood."""

import math
from itertools import combinations

import numpy as np
import pytest

import solvers
from truss.teaching.exercises import exercise_named

BY_HAND = ["two-bars", "method-of-joints", "virtual-work", "strut-buckling", "moving-load", "incdec-step"]
JOINTS = exercise_named("method-of-joints")


@pytest.mark.parametrize("name", BY_HAND)
def test_a_trivial_answer_earns_only_what_is_really_right(name):
    rng = np.random.default_rng(0)
    for seed in "12":
        sheet = exercise_named(name).sheet(seed)
        right = sheet.solution()[1]
        for size, signs in [(1, [1]), (1, [1, -1]), (1, [1, 0, -1]), (0, [1]), (7, [1]), (10, [1, -1])] * 3:
            guess = {key: (size * rng.choice(signs, np.shape(value))).tolist() for key, value in right.items()}
            earned = [key for key, mark in sheet.grade(guess).marks.items() if mark]
            assert all(np.allclose(guess[key], right[key], rtol=0.05) for key in earned), guess


def test_guesses_add_nothing_to_two_right_reactions():
    sheet = JOINTS.sheet("1")
    answer = {
        key: value if "reaction" in key else math.copysign(3, value) for key, value in sheet.solution()[1].items()
    }
    assert sheet.grade(answer).score == pytest.approx(2 / 9)
    assert sheet.grade({"force_ce": -7, "force_be": 7, "force_ad": -4, "force_bd": 4}).score == 0


def test_one_honest_slip_costs_one_mark_though_its_numbers_repeat():
    """Without the side load's moment the reactions are equal, and so are all four sloping bars."""
    sheet = JOINTS.sheet("1")
    bay, height, down, side = (sheet.data[key] for key in ("bay", "height", "down", "side"))
    sloping, chord = down / 2 * math.hypot(bay / 2, height) / height, down / 4 * bay / height
    values = down / 2, down / 2, -sloping, chord, sloping, -2 * chord, -sloping, sloping, side + chord
    assert sheet.grade(dict(zip(sheet.blanks, values))).score == pytest.approx(8 / 9)


def test_a_field_of_ones_counts_only_with_its_bound():
    sheet = exercise_named("lower-bound").sheet("1")
    width, height, load = (sheet.data[key] for key in ("width", "height", "load"))
    field = {"move_c": [0, -1], "move_d": [0, -1]}  # which strains only the diagonals
    assert sheet.grade(field | {"bound": 1}).score == 0
    assert sheet.grade(field | {"bound": load * (width**2 + height**2) / height}).score > 0.5


@pytest.mark.parametrize(
    "symbol", ["Ay", "A_y", "RAy", "R_Ay", "R_{A,y}", "RyA", "RA", "V_A", "Av", "F_Ay", "Vertical reaction at A"]
)
def test_the_symbols_for_a_reaction(symbol):
    text = f"{symbol} = 30\nAx = 5\n{symbol.replace('A', 'C')}: 40"
    assert JOINTS.read(text.encode(), "a.txt").given == {"reaction_a": "30", "reaction_c": "40"}


def test_no_step_of_incdec_has_identical_bars():
    for seed in range(150):
        data = exercise_named("incdec-step").sheet(str(seed), personal=seed > 99).data
        for (a, b), other in combinations((data[key] for key in ("a1", "a2", "a3")), 2):
            assert other not in [(a, b), (-a, -b)]


def test_an_answer_to_a_released_sheet_with_identical_bars_still_counts():
    A, d = np.array([[2, 1], [0, 1], [2, 1]]).T, [5, -2]  # seed 3, as it was released
    y = np.linalg.solve(A @ A.T / 3, d)
    step, j = solvers.inc(A, d, 1e-9, as_listed=True, max_steps=1), abs(A.T @ y).argmax()
    answer = {"y": y.tolist(), "alpha": y @ d, "j": j + 1, "beta": A[:, j] @ y, "weights": step.weights.tolist()}
    grade = exercise_named("incdec-step").sheet("3").grade(answer)
    assert grade.score == 5 / 8 and "earlier sheet" in grade.feedback[-1]
