import csv
import json
import math
from pathlib import Path

import numpy as np
import pytest

import solvers
import truss
from truss.output.toml_text import toml_keys
from truss.teaching.exercises import EXERCISES, exercise_named, grade_file
from truss.teaching.handouts import answer_form, sheet_parts

SEEDS = ["1", "20261234", "s77x"]
MORE_IF_SLOW = [SEEDS[0], *(pytest.param(seed, marks=pytest.mark.slow) for seed in SEEDS[1:])]


def sheet_for(name, seed):
    return exercise_named(name).sheet(seed)


def changed(key, factor):
    return lambda answer, _: answer | {key: (factor * np.array(answer[key])).tolist()}


def one_bar(_, data):
    return {"nodes": [[0, data["level"]], [data["width"], data["level"]]], "bars": [[0, 1]]}


def unscaled_bound(answer, _):
    return answer | {key: (3 * np.array(answer[key])).tolist() for key in ("move_c", "move_d", "bound")}


SLIPS = [
    ("two-bars", changed("force_ac", -1), "compression negative"),
    ("two-bars", changed("compliance", 2), "factor ½"),
    ("two-bars", lambda answer, _: answer | {"volume": answer["area_ac"] + answer["area_bc"]}, "sum of the areas"),
    ("incdec-step", changed("y", 1 / 3), "each weight ⅓"),
    ("lower-bound", unscaled_bound, "Divide the work"),
    ("beat-the-optimiser", one_bar, "collapses"),
    ("towards-michell", changed("excess", 0.01), "percent"),
    ("fragile", lambda answer, _: answer | {"volume_two": 2 * answer["volume_one"]}, "acted at once"),
]


@pytest.fixture
def graded(tmp_path):
    def graded(name, seed, answer):
        (tmp_path / "a.toml").write_text(answer if isinstance(answer, str) else toml_keys(answer))
        return grade_file(exercise_named(name), tmp_path / "a.toml", seed)

    return graded


@pytest.mark.parametrize("seed", MORE_IF_SLOW)
@pytest.mark.parametrize("name", EXERCISES)
def test_right_and_malformed_answers(graded, name, seed):
    _, answer = sheet_for(name, seed).solution()
    assert graded(name, seed, answer).score == 1
    broken = graded(name, seed, answer | {next(iter(answer)): "__import__('os')"})
    assert broken.score < 1 and sum(mark < 1 for mark in broken.marks.values()) <= 2
    stray = graded(name, seed, answer | {"volme": 1})
    assert stray.score == 1 and '"volme", names no question' in stray.feedback[-1]
    with pytest.raises(truss.ProblemError, match=r"a\.toml: no line in it names a question"):
        graded(name, seed, "x = = 3")


def test_the_sheets_of_a_seed_stay_as_released():
    for key, data in json.loads((Path(__file__).parents[1] / "samples" / "seeds.json").read_text()).items():
        assert json.loads(json.dumps(sheet_for(*key.split()).data)).items() >= data.items()


def test_an_error_is_carried_forward(graded):
    """With sine and cosine swapped, both forces are wrong, and all that follows from them earns its mark."""
    data = sheet_for("two-bars", "1").data
    reach, height, load = data["reach"], data["height"], data["force"]
    tie, strut = load * math.hypot(reach, height) / reach, -load * height / reach
    areas = tie / data["tension"], -strut / data["compression"]
    answer = {"force_bc": tie, "force_ac": strut, "area_bc": areas[0], "area_ac": areas[1]}
    grade = graded("two-bars", "1", answer | {"volume": areas[0] * math.hypot(reach, height) + areas[1] * reach})
    assert [grade.marks[key] for key in ("force_bc", "area_bc", "area_ac", "volume", "compliance")] == [0, 1, 1, 1, 0]


def test_zeros_earn_nothing_by_following_from_zeros(graded):
    assert graded("method-of-joints", "1", dict.fromkeys(exercise_named("method-of-joints").blanks, 0)).score == 0


@pytest.mark.parametrize("name", ["beat-the-optimiser", "beat-the-pratt"])
def test_pasting_the_form_scores_nothing(graded, name):
    assert graded(name, "1", answer_form(sheet_for(name, "1"), {}).replace("# as", "")).score == 0


def test_the_pratt_truss_scores_nothing(graded):
    bay, depth = (sheet_for("beat-the-pratt", "1").data[key] for key in ("bay", "depth"))
    nodes = [[k * bay, 0] for k in range(5)] + [[k * bay, depth] for k in (1, 2, 3)]
    bars = "0-1 1-2 2-3 3-4 5-6 6-7 0-5 4-7 1-5 2-6 3-7 2-5 2-7"
    grade = graded("beat-the-pratt", "1", {"nodes": nodes, "bars": bars})
    assert grade.score == 0 and "collapses" not in grade.feedback[0]


@pytest.mark.parametrize("seed", MORE_IF_SLOW)
@pytest.mark.parametrize(("name", "slip", "says"), SLIPS)
def test_a_typical_slip_is_named(graded, name, slip, says, seed):
    sheet = sheet_for(name, seed)
    grade = graded(name, seed, slip(sheet.solution()[1], sheet.data))
    assert grade.score < 1 and says in " ".join(grade.feedback)


@pytest.mark.parametrize("name", EXERCISES)
def test_the_seed_varies_the_data(name):
    assert len({str(sheet_for(name, str(seed)).data) for seed in range(8)}) >= 5


@pytest.mark.parametrize("seed", SEEDS)
def test_the_hand_solutions_agree_with_the_solvers(seed):
    data, (_, answer) = (sheet := sheet_for("two-bars", seed)).data, sheet.solution()
    material = truss.Material(data["modulus"], data["tension"], data["compression"])
    domain, load = (
        truss.Domain(nodes=[[0, 0], [0, data["height"]], [data["reach"], 0]]),
        truss.Load("right", [0, -data["force"]]),
    )
    design = truss.optimize(truss.Problem(domain, [truss.Support("left")], [load], material, truss.Goal("volume")))
    assert (design.value, -data["force"] * design.displacements[0, 2, 1] / 2) == pytest.approx(
        (answer["volume"], answer["compliance"])
    )

    data, (_, answer) = (sheet := sheet_for("incdec-step", seed)).data, sheet.solution()
    step = solvers.inc(np.array([data[key] for key in ("a1", "a2", "a3")]).T, data["d"], 1e-9, max_steps=1)
    assert [*step.weights, step.upper] == pytest.approx([*answer["weights"], answer["psi"]])


def test_an_answer_may_carry_units(graded):
    _, answer = sheet_for("two-bars", "1").solution()
    assert graded("two-bars", "1", answer | {"force_bc": f"{answer['force_bc'] / 1000} kN"}).score == 1


def test_a_students_truss_is_sized_and_scored(graded):
    data = sheet_for("beat-the-optimiser", "1").data
    w, h, y, load = (data[key] for key in ("width", "height", "level", "load"))
    grade = graded("beat-the-optimiser", "1", {"nodes": [[0, 0], [0, h], [w, y]], "bars": [[0, 2], [1, 2]]})
    assert f"{load * (math.hypot(w, y) ** 2 + math.hypot(w, h - y) ** 2) / h:.6g}" in grade.feedback[0]
    assert grade.score == 0
    outside = graded("beat-the-optimiser", "1", {"nodes": [[0, 0], [0, 2 * h], [w, y]], "bars": [[0, 2], [1, 2]]})
    assert outside.score == 0 and "leaves the domain" in outside.feedback[0]


def test_a_solution_is_shown_on_request(cli):
    assert "Worked solution" in cli("exercise show two-bars --solution")[1]


@pytest.mark.parametrize("name", EXERCISES)
def test_a_sheet_hides_its_solution(cli, name):
    assert name in cli("exercise list")[1]
    status, out, _ = cli(f"exercise show {name} --seed 001")
    assert status == 0 and "Worked" not in out and Path(f"{name}-1.png").exists() and "{" not in out
    *_, (worked, _), (_, full) = sheet_parts(exercise_named(name), sheet_for(name, "1"), {"seed": "1"}, solved=True)
    Path("full.txt").write_text(full, "utf-8")
    assert worked == "Worked solution" and grade_file(exercise_named(name), Path("full.txt"), None).score == 1


def test_a_collapse_is_drawn(cli):
    Path("a.toml").write_text(toml_keys(one_bar(None, sheet_for("beat-the-optimiser", "1").data)))
    status, out, _ = cli("exercise grade beat-the-optimiser a.toml --seed 1")
    assert status == 0 and "Score: 0.0%" in out and Path("feedback.png").exists()


def test_a_folder_of_answers(cli):
    Path("in").mkdir()
    right = toml_keys({"seed": 5, **sheet_for("two-bars", "5").solution()[1]})
    Path("in/=a.toml").write_bytes(right.upper().replace("\n", "\r\n").encode("utf-16"))
    Path("in/blank.toml").write_text(answer_form(sheet_for("two-bars", "6"), {"seed": "6"}))
    Path("in/essay.docx").write_bytes(b"PK\x03\x04\x01")
    Path("in/no-seed.toml").write_text("volume = 3")
    assert cli("exercise grade two-bars in")[0] == 0
    with Path("marks.csv").open(encoding="utf-8-sig") as file:
        rows = [(row["file"], row["status"], row["percent"]) for row in csv.DictReader(file)]
    assert rows == [
        ("'=a.toml", "graded", "100"),
        ("blank.toml", "graded", "0"),
        ("essay.docx", "unreadable", ""),
        ("no-seed.toml", "unreadable", ""),
    ]
