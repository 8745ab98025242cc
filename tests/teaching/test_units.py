"""The unit that a form shows is the unit that is marked. The truth is a bracket worked by hand, in N, m and kg."""

import csv
import math
import re
from pathlib import Path

import pytest

from truss.teaching.asking import ASKS
from truss.teaching.exercises import exercise_named
from truss.teaching.handouts import answer_form, sheet_parts
from truss.teaching.questions import KINDS

FOOT, INCH, KIP = 0.3048, 0.0254, 4448.2216
SIZES = {"m": 1, "mm": 1e-3, "cm": 0.01, "ft": FOOT, "in": INCH, "N": 1, "kN": 1e3, "kip": KIP}
SIZES |= {"MPa": 1e6, "ksi": KIP / INCH**2, "kg": 1, "t": 1e3, "lb": 0.45359237}
SYSTEMS = [
    'length = "m", force = "kN"',
    'length = "m", force = "kN", stress = "MPa", movement = "mm", area = "cm^2", mass = "t"',
    'length = "ft", force = "kip", stress = "ksi", movement = "in", area = "in^2"',
]
# A strut AC of 4 m and a tie BC of 5 m, both rods of 60 mm, carry 30 kN at C.
AREA, INERTIA, E = math.pi * 0.03**2, math.pi * 0.06**4 / 64, 200e9
WORK = (40e3**2 * 4 + 50e3**2 * 5) / (E * AREA)
TRUTH = {
    "force": ('member = "AC"', -40e3),
    "least_force": ('member = "AC"', -40e3),
    "greatest_force": ('member = "BC"', 50e3),
    "stress": ('member = "BC"', 50e3 / AREA),
    "length": ('member = "BC"', 5),
    "area": ('member = "BC"', AREA),
    "euler_load": ('member = "AC"', math.pi**2 * E * INERTIA / 16),
    "resistance": ('member = "BC"', 250e6 * AREA),
    "utilisation": ('member = "BC"', 50e3 / (250e6 * AREA)),
    "reaction": ('node = "B"\naxis = "y"', 30e3),
    "movement": ('node = "C"\naxis = "y"', -WORK / 30e3),
    "volume": ("", 9 * AREA),
    "optimum": ("", (40e3 * 4 + 50e3 * 5) / 250e6),
}
# The powers of length, force and mass in each kind that a formula may have.
POWERS = {"length": (1, 0, 0), "movement": (1, 0, 0), "area": (2, 0, 0), "volume": (3, 0, 0), "inertia": (4, 0, 0)}
POWERS |= {"force": (0, 1, 0), "line load": (-1, 1, 0), "stress": (-2, 1, 0), "weight": (-3, 1, 0), "energy": (1, 1, 0)}
POWERS |= {"moment": (1, 1, 0), "mass": (0, 0, 1), "line mass": (-1, 0, 1), "density": (-3, 0, 1), "number": (0, 0, 0)}
BRACKET = """
title = "A bracket"
text = "Find everything."
[problem]
units = { %s }
material = { modulus = "200 GPa", tension = "250 MPa", compression = "250 MPa" }
design = { objective = "volume" }
support = [{ at = "A" }, { at = "B" }]
load = [{ at = "C", force = [0, "-30 kN"] }]
section = { shape = "rod" }
[problem.domain]
node_ids = ["A", "B", "C"]
nodes = [[0, 0], [0, "3 m"], ["4 m", 0]]
bar_ids = ["AC", "BC"]
bars = [[0, 2], [1, 2]]
areas = ["2827.4334 mm^2", "2827.4334 mm^2"]
"""


def size_of(unit):
    """Works out a label such as kN/m² in N, m and kg."""
    size = 1.0
    for over, name, power in re.findall(r"(/?)([A-Za-z]+)([²³⁴]?)", unit):
        size *= SIZES[name] ** ((-1 if over else 1) * {"": 1, "²": 2, "³": 3, "⁴": 4}[power])
    return size


def bracket(folder, system, questions):
    path = folder / "bracket.toml"
    path.write_text(BRACKET % system + "".join(f"[[question]]\n{question}\n" for question in questions), "utf-8")
    return exercise_named(str(path))


def marks_for(exercise, text):
    return exercise.sheet("1").grade(exercise.read(text.encode(), "a.txt").given).marks


def assert_shown_is_marked(exercise, truth):
    sheet = exercise.sheet("1")
    form = dict(re.findall(r"(?m)^(\w+) = +# (?!the )([^,\n]+)", answer_form(sheet, {})))
    shown = {key: (value / size_of(form.get(key, "")), form.get(key, "")) for key, value in truth.items()}
    for line in ("{0} = {1}", "{0} = {1} {2}", "{0} = {1}  # {2}"):
        assert all(marks_for(exercise, "\n".join(line.format(key, *each) for key, each in shown.items())).values())
    assert not any(marks_for(exercise, "\n".join(f"{key} = {1e3 * v}" for key, (v, _) in shown.items())).values())
    worked = re.sub(r"\n +=", " =", dict(sheet_parts(exercise, sheet, {}, solved=True))["Worked solution"])
    for key, (value, unit) in shown.items():
        number, _, label = re.search(rf"(?m)^ +{key} (?:.* )?= (.*)$", worked)[1].partition(" ")
        assert (float(number), label) == (pytest.approx(value, 1e-4), unit)
    return form


@pytest.mark.parametrize("system", SYSTEMS)
def test_everything_that_can_be_asked(tmp_path, system):
    assert set(ASKS) - set(TRUTH) == {"buckling_factor"}  # which has no unit
    questions = [f'key = "my_{ask}"\nask = "{ask}"\n{where}' for ask, (where, _) in TRUTH.items()]
    truth = {f"my_{ask}": value for ask, (_, value) in TRUTH.items()}
    form = assert_shown_is_marked(bracket(tmp_path, system, questions), truth)
    for key, unit in re.findall(r'(stress|movement|area) = "(.*?)"', system):
        assert form[f"my_{key}"] == unit.replace("^2", "²")


@pytest.mark.parametrize("system", SYSTEMS)
def test_every_kind_of_formula(tmp_path, system):
    assert set(POWERS) == set(KINDS)
    named = {"mass": "lb" if "ft" in system else "kg"} | dict(re.findall(r'(\w+) = "(.*?)"', system))
    bases = [SIZES[named[key]] for key in ("length", "force", "mass")]
    keys = {kind: f"my_{kind.replace(' ', '_')}" for kind in POWERS}
    questions = [f'key = "{key}"\nkind = "{kind}"\nformula = "7.3"' for kind, key in keys.items()]
    truth = {keys[kind]: 7.3 * math.prod(map(pow, bases, powers)) for kind, powers in POWERS.items()}
    assert_shown_is_marked(bracket(tmp_path, system, questions), truth)


def test_other_units_and_errors_carried_between_units(tmp_path):
    questions = ['key = "s"\nask = "stress"\nmember = "BC"', 'key = "e"\nkind = "movement"\nformula = "s / 2e8 * 5"']
    exercise, stress = bracket(tmp_path, SYSTEMS[1], questions), 50e3 / AREA
    assert marks_for(exercise, "s = 40\ne = 1.0") == {"s": 0, "e": 1}  # 40 MPa over 200 GPa, along 5 m
    assert marks_for(exercise, f"s = {stress / 1e3} kN/m²\ne = {stress / E * 500} cm") == {"s": 1, "e": 1}
    assert marks_for(exercise, f"s (kPa) = {stress / 1e3}\ne = {stress / E * 5}   # m") == {"s": 1, "e": 1}


def test_the_key_of_a_class_is_in_the_forms_units(cli):
    bracket(Path(), SYSTEMS[1], ['key = "s"\nask = "stress"\nmember = "BC"'])
    Path("class.csv").write_text("id\n1\n")
    assert cli("exercise issue bracket.toml --roster class.csv --secret secret.txt")[0] == 0
    with Path("truss-class/solutions/answers.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert (float(row["s"]), row["units"]) == (pytest.approx(50e-3 / AREA), "s in MPa")
    assert "# MPa" in Path("truss-class/students/1/answer.txt").read_text("utf-8")
