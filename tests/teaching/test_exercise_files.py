import re
from pathlib import Path

import pytest

from truss.teaching.answers.arithmetic import evaluate
from truss.teaching.exercises import exercise_named
from truss.teaching.working import formula_text

AS_TYPED = {"×": "*", "√": "sqrt", "²": "^2", "⁴": "^4", "π": "pi"}
OWN = re.search(r"(?s)```toml\n(.*?)```", (Path(__file__).parents[2] / "docs" / "teaching.md").read_text("utf-8"))[1]


def test_the_manuals_exercise_has_the_textbook_answers(tmp_path):
    (tmp_path / "own.toml").write_text(OWN, "utf-8")
    sheet = exercise_named(str(tmp_path / "own.toml")).sheet("3")
    span, rise, load = (sheet.data[key] for key in "LHP")
    assert sheet.solution()[1]["tie"] == pytest.approx(load * span / 4 / rise) and f"{load:g} kN" in sheet.data["task"]


def test_a_shipped_file_is_a_start(cli):
    Path("mine.toml").write_text(cli("exercise source virtual-work")[1], "utf-8")
    assert exercise_named("mine.toml").sheet("1").solution() == exercise_named("virtual-work").sheet("1").solution()


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ('ask = "force"', 'ask = "forse"', 'question 2: unknown thing to ask "forse"'),
        ('member = "AB"', 'member = "AX"', "question 2"),
        ("areas = ", "# areas = ", 'give "areas"'),
        ("tie / 0.0004", "tie / 0.4", "A formula works in kN/m²"),
        ('key = "tie"', 'key = "Reaction"', 'would be read as "reaction"'),
        ('key = "tie"', 'key = "Seed"', 'would be read as "seed"'),
        ("marks = 3", "marks = 0", "question 2: marks"),
        ("2 / H", "2 / cos(H)", 'no function "cos"'),
        ("2 / H", "3 / H", "its formula gives"),
        ("{P} kN", "{lode} kN", 'text: "lode"'),
        ("to = 12", "to = 2", "[vary] L"),
        ('key = "tie"', 'key = "L"', "used twice"),
        ("{P} kN", "{__import__('os')} kN", "text"),
    ],
)
def test_a_fault_in_an_exercise_is_named(cli, old, new, says):
    assert old in OWN
    Path("own.toml").write_text(OWN.replace(old, new), "utf-8")
    status, _, error = cli("exercise show own.toml")
    assert status == 2 and says in error


def test_each_question_is_worth_its_marks(cli):
    Path("own.toml").write_text(OWN, "utf-8")
    Path("class.csv").write_text("id\n7\n")
    data = exercise_named("own.toml").sheet("7").data
    Path("7.txt").write_text(f"seed = 7\nN_BA = {data['P'] * data['L'] / 4 / data['H']}")
    assert "6 marks: 1 for reaction, 3 for tie" in cli("exercise show own.toml")[1]
    assert cli("exercise grade own.toml 7.txt --roster class.csv")[0] == 0
    assert "graded,50,0,3,0,0," in Path("gradebook.csv").read_text("utf-8")


def test_names_and_keys_may_have_capitals(tmp_path):
    text = (
        OWN.replace("[vary]", "[vary]\np = 2").replace("P / 2", "P / p").replace('key = "stress"', 'key = "Sigma_AB"')
    )
    (tmp_path / "own.toml").write_text(text, "utf-8")
    sheet = (exercise := exercise_named(str(tmp_path / "own.toml"))).sheet("1")
    stress = sheet.data["P"] * sheet.data["L"] / 4 / sheet.data["H"] / 0.4
    assert sheet.grade(exercise.read(f"sigma ab = {stress}".encode(), "a.txt").given).marks["Sigma_AB"] == 1


@pytest.mark.parametrize("name", ["method-of-joints", "virtual-work", "strut-buckling", "moving-load"])
def test_a_solution_has_only_numbers_and_the_forms_keys_and_adds_up(name):
    sheet = exercise_named(name).sheet("3")
    working, answer = sheet.solution()
    sums = re.sub(r"\n +=", " =", "\n".join(line for line in working if line.startswith(" ")))
    assert set(re.findall(r"[A-Za-z]\w*", sums.translate(dict.fromkeys(map(ord, "²⁴"))))) <= {
        *answer,
        "max",
        "min",
        "kN",
        "N",
        "mm",
    }
    for line in sums.splitlines():
        *_, numbers, result = line.split(" = ")
        typed = re.sub(r"\|(.*)\|", r"abs(\1)", numbers).translate(str.maketrans(AS_TYPED))
        assert evaluate(typed) == pytest.approx(float(result.split()[0]), 1e-3)


@pytest.mark.parametrize(
    ("formula", "text"),
    [
        ("a - (b - a)", "-2 - (3 - (-2))"),
        ("b / (a * b)", "3 / (-2 × 3)"),
        ("a^2 - b^-a", "(-2)² - 3^(-(-2))"),
        ("-(a + b) * sind(b * 10)", "-(-2 + 3) × sin((3 × 10)°)"),
    ],
)
def test_a_formula_keeps_its_brackets(formula, text):
    assert formula_text(formula, {"a": -2, "b": 3}) == text


def test_the_form_gives_the_sign_convention_and_its_own_words_are_read(tmp_path):
    text = OWN + '\n[[question]]\nkey = "sag"\nask = "movement"\nnode = "B"\naxis = "y"\n'
    (tmp_path / "own.toml").write_text(text, "utf-8")
    sheet = (exercise := exercise_named(str(tmp_path / "own.toml"))).sheet("1")
    assert exercise.blanks["sag"].endswith("positive upwards")
    stress = sheet.data["P"] * sheet.data["L"] / 4 / sheet.data["H"] / 0.4
    answer = exercise.read(f"the stress in AB = {stress} N/mm2 (not sure)".encode(), "a.txt")
    assert sheet.grade(answer.given).marks["stress"] == 1
