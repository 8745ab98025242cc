"""The page's messages name its controls, and never a file's keys or a command's flags."""

import base64
import re
from pathlib import Path

import pytest

from truss.problem.errors import TrussError
from truss.reading.examples import example_text
from truss.web import solving, wording
from truss.web.events import design_event
from truss.web.uploads import open_files

JARGON = r"\[\[?[a-z]+\]|--[a-z]|\b[a-z]+_[a-z]+\b|\b[a-z]+ = |truss (design|size|analyse)"
PLAIN = {"domain": {"grid": [3, 3]}, "support": [{"at": "left"}], "load": [{"at": [2, 0], "force": [0, -1]}]}
REAL = {"units": {"length": "m", "force": "kN"}, "material": {"name": "S355"}, "design": {"objective": "volume"}}


def solve(tables, **request):
    return solving.solve({"problem": PLAIN | tables, **request}, lambda _: None, lambda: False)


@pytest.mark.parametrize(
    ("tables", "request_", "control", "cause"),
    [
        ({"load": []}, {}, "Add load", "load"),
        ({"material": {"name": "S355"}}, {}, "Units", "material name"),
        ({"material": {"modulus": "210 GPa"}}, {}, "Units", "material modulus"),
        ({"material": {"tension": 0, "compression": 0}}, {}, "Tension limit", "material"),
        ({"domain": {"grid": [1, 3]}}, {}, "Nodes in x", "domain grid"),
        ({"build": {"min_angle": -3}}, {}, "Least angle", "build min_angle"),
        ({"design": {"fail_safe": True}}, {}, "Find the", ""),
        ({"design": {"objective": "cost"}}, {}, "Per mass", "design objective"),
        ({"restraint": [{"at": [2, 0], "stiffness": -1}]}, {}, "Spring stiffness", "restraint 1"),
        ({}, {"members": 0}, "Members, at most", "members"),
        (REAL | {"build": {"max_members": 1}}, {"job": "buildable"}, "Most members", ""),
        ({"design": {"objective": "volume", "fail_safe": True}}, {"job": "buildable"}, "Fail-safe", ""),
    ],
)
def test_an_error_names_its_control(tables, request_, control, cause):
    with pytest.raises(TrussError) as refusal:
        solve(tables, **request_)
    message, found = wording.describe_error(refusal.value)
    assert f"“{control}”" in message and not re.search(JARGON, message) and found == cause


def test_the_summary_and_its_cautions_name_controls():
    unused = {
        "section": {"catalogue": "CHS"},
        "restraint": [{"at": "top"}],
        "cost": {"per_mass": 1},
        "mass": [{"at": [2, 0], "mass": 5}],
        "design": {"objective": "volume", "frequency": 900, "deflection": 1e-5},
    }
    text = " ".join(text for _, text in design_event(solve(REAL | unused), lambda _: "")["rows"])
    assert "“Make it buildable”" in text and "“Prices”" in text and not re.search(JARGON, text)


def test_every_control_that_a_message_names_is_on_the_page():
    page = " ".join(path.read_text("utf-8") for path in Path(wording.__file__).with_name("static").iterdir())
    names = {name for table in (wording.GROUPS, wording.FIELDS, wording.COMMANDS) for name in table.values()}
    names |= set(re.findall("“(.*?)”", " ".join(wording.ADVICE.values())))
    assert [name for name in names if not re.search(f'["`>]{name}["< ]', page)] == []


def test_the_name_of_a_case_is_left_alone():
    text = '(0, -1) at (2, 0), in case "tension"'
    assert wording.reword(text) == text


TORQUE = "domain = {grid = [3, 3]}\nload = [{at = {ring = [1, 1], radius = 1}, torque = 1}]"
ZONE = "domain = {grid = [3, 3]}\nload = [{at = {box = [[0, 0], [1, 1]]}, force = [0, 1]}]"


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (example_text("dome"), "cannot draw a round grid, a surface or a solid"),
        (TORQUE, "cannot draw rings, regions or torques"),
        (ZONE, "cannot draw rings, regions or torques"),
        ("domain = {grid = [1, 3]}", "[domain] grid"),  # it must be mended in the file, so the key is named
    ],
    ids=["dome", "torque", "zone", "faulty"],
)
def test_a_file_that_the_page_cannot_take_is_refused(text, says):
    with pytest.raises(TrussError) as refusal:
        open_files({"files": [{"name": "p.toml", "content": base64.b64encode(text.encode()).decode()}]})
    assert says in wording.describe_error(refusal.value)[0]
