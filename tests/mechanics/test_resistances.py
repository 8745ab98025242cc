"""Struts of real sections and materials, against worked examples and the codes' formulas by hand."""

import math
from dataclasses import replace
from pathlib import Path

import pytest

import truss
from truss import Combination, Domain, Group, Load, Material, Problem, Section, Support, Units
from truss.output.answer import summary_rows
from truss.output.toml_text import toml_text


def strut(length, material, section, units=("m", "kN"), groups=(), **size):
    domain = Domain(nodes=[[0, 0], [0, length]], bars=[[0, 1]], **size)
    supports, loads = [Support(0), Support(1, "x")], [Load(1, [0, -1])]
    material = Material(name=material, weight=0) if isinstance(material, str) else material
    return Problem(domain, supports, loads, material, units=Units(*units), section=section, groups=groups)


def resistance(problem):
    return 1 / truss.analyse(problem, time_limit=1e-9).members[0].utilisation


def said(problem, label):
    return " ".join(text for name, text in summary_rows(truss.analyse(problem, time_limit=1e-9)) if name == label)


def eurocode(curve, **more):
    return Section(code="EN 1993", curve=curve, **more)


def braced_strut(buckling_length):
    group = Group([0], "post", buckling_length=buckling_length)
    return strut(5, "S355", eurocode("a"), groups=[group], sections="CHS 88.9x4")


@pytest.mark.parametrize(
    ("name", "curve", "length", "expected"),
    [
        ("L 100x100x10", "b", 2, 277),
        ("L 100x100x10", "b", 2.5, 194),
        ("SHS 180x180x12.5", "c", 8, 798),
        ("RHS 400x200x6", "c", 2, 1776),
    ],
)
def test_worked_examples_of_en_1993(name, curve, length, expected):
    assert resistance(strut(length, "S355", eurocode(curve), sections=name)) == pytest.approx(expected, rel=3e-3)


def test_a_slender_angle_by_aisc():
    row = {"name": "L6", "shape": "angle", "width": 6, "height": 6, "wall": 5 / 16, "area": 3.67, "inertia": 5.2}
    problem = strut(48, "A992", Section(catalogue=[row], code="AISC 360"), ("in", "kip"), sections="L6")
    assert resistance(problem) == pytest.approx(104, abs=0.5)
    assert "torsional buckling" in said(problem, "Not checked") and "eccentric" in said(problem, "Not checked")


def test_walls_are_slender_at_the_members_own_grade():
    problem = strut(0.5, "S235", eurocode("a"), sections="SHS 200x200x5")
    assert said(problem, "Slender walls") == ""
    plate = 37 / (28.4 * math.sqrt(235 / 460) * 2)
    effective = resistance(problem) / 235e3 - 4 * 0.185 * 0.005 * (1 - (plate - 0.22) / plate**2)
    stronger = replace(problem, groups=[Group([0], compression="460 MPa")])
    assert resistance(stronger) == pytest.approx(effective * 460e3) and "84%" in said(stronger, "Slender walls")


@pytest.mark.parametrize(
    ("code", "fraction", "end"),
    [
        (eurocode("a"), math.sqrt(90 * 235 / 355 / 100), 220 * 235 / 355),
        (Section(code="AISC 360"), 0.9 * (0.038 * 210e3 / 35500 + 2 / 3), 0.45 * 210e3 / 355),
    ],
)
def test_a_thin_round_tube(code, fraction, end):
    def tube(ratio):
        return strut(0.2, "S355", replace(code, shape="tube", wall=1 / ratio), areas=5e-4)

    assert resistance(tube(100)) == pytest.approx(fraction * 5e-4 * 355e3, rel=2e-3)
    with pytest.raises(truss.ProblemError, match="too slender"):
        resistance(tube(1.01 * end))


def test_a_shape_gets_no_kinder_curve_than_its_own():
    kind, own = (strut(2, "S355", eurocode(curve), sections="L 100x100x10") for curve in "ab")
    assert resistance(kind) == resistance(own) and "curve b is used" in said(kind, "Caution")


@pytest.mark.parametrize("section", [None, Section(code="EN 1995"), eurocode("a")])
def test_timber_follows_en_1995(section):
    side, length = 0.1, 3
    slenderness = length / (side / math.sqrt(12)) / math.pi * math.sqrt(21 / 7400)
    k = (1 + 0.2 * (slenderness - 0.3) + slenderness**2) / 2
    expected = side**2 * 21e3 * 0.6 / 1.3 / (k + math.sqrt(k**2 - slenderness**2))
    section = replace(section or Section(), catalogue=[{"name": "post", "area": side**2, "inertia": side**4 / 12}])
    found = resistance(strut(length, "C24", section, sections="post"))
    assert 0.99 * expected < found <= expected
    brief = strut(length, Material(name="C24", weight=0, kmod=0.9), section, sections="post")
    assert resistance(brief) == pytest.approx(1.5 * found)


def test_another_timber_on_the_command_line_keeps_the_files_kmod(cli):
    problem = strut(3, Material(name="C24", kmod=0.5), None, sections="timber 100x100")
    Path("post.toml").write_text(toml_text(problem.to_dict()))
    cli("analyse", "post.toml", "--material", "C30", "--out", "out")
    assert truss.read_design("out/design.json").problem.material.kmod == 0.5


@pytest.mark.slow
def test_sizing_chooses_from_a_list_of_names():
    rods = Section(catalogue=["rod 6", "rod 20", "rod 12"])  # 1 kN needs 1,930 mm⁴, which is 14.1 mm across
    assert truss.size(strut(2, "S355", rods)).members[0].section == "rod 20"


def test_aluminium_follows_en_1999():
    area, inertia = math.pi * 0.005 * 0.075, math.pi * (0.08**4 - 0.07**4) / 64
    slenderness = math.sqrt(area * 240e3 * 2**2 / (math.pi**2 * 70e6 * inertia))
    phi = (1 + 0.2 * (slenderness - 0.1) + slenderness**2) / 2
    expected = area * 240e3 / 1.1 / (phi + math.sqrt(phi**2 - slenderness**2))
    assert resistance(strut(2, "6061-T6", Section(code="EN 1999"), sections="CHS 80x5")) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("problem", "says"),
    [
        (strut(2, "S355", eurocode("a"), areas=1e-3), "without its least inertia"),
        (strut(2, Material("11 GPa", "14 MPa", "21 MPa"), eurocode("c", shape="rod"), areas=1e-2), "are for steel"),
        (strut(2, Material(210e9, 355e6, 355e6), None, areas=1e-3), "modulus is read as 2.1e\\+08 MPa"),
        (strut(5, "S355", None, areas=150), "150 m²"),
        (braced_strut("2.5 mm"), "buckling_length is read as"),
    ],
)
def test_what_cannot_be_judged_is_refused(problem, says):
    with pytest.raises(truss.ProblemError, match=says):
        truss.analyse(problem)


@pytest.mark.parametrize(
    ("problem", "says"),
    [
        (strut(2, Material("210 GPa", 355, 355), None, areas=1e-3), "limit in tension is read as 0.355 MPa"),
        (strut(2, Material(name="S355", density=7.85), None, areas=1e-3), "density is read as 7.85 kg/m³"),
        (strut(2, "S355", None, groups=[Group([0], "post", modulus=11)], areas=1e-3), "modulus of post"),
        (strut(2, "S355", None, sections="CHS 88.9x4"), "Euler's load alone"),
        (braced_strut(0.25), "buckling_length is read as 0.25 m"),
        (replace(braced_strut(2), combinations=[Combination({"main": 1}, deflection=20)]), "is read as 20 m"),
        (replace(braced_strut(2), loads=[Load(1, [0, -1]), Load(0, settlement=[0, -2])]), "settlement in load 2"),
    ],
)
def test_what_is_doubtful_is_queried(problem, says):
    assert says in said(problem, "Caution")


@pytest.mark.parametrize("code", ["EN 1993-1-4", "EN 1993-1-3", "en1993-3-1", "EN 1992"])
def test_another_part_of_the_eurocode_is_not_taken_for_the_first(code):
    with pytest.raises(truss.ProblemError, match="Part 1-1"):
        strut(2, "S355", Section(code=code, curve="a"))


@pytest.mark.parametrize("code", ["EN 1993-1-1", "EN1993", "EC3", "Eurocode 3", "BS EN 1993-1-1:2005+A1:2014"])
def test_spellings_of_en_1993(code):
    assert strut(2, "S355", Section(code=code, curve="a")).section.code == "EN 1993"
