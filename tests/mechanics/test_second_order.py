"""The deformed shape, against the closed form of two rafters and against CalculiX."""

import math
import re
from dataclasses import replace

import pytest
from scipy.optimize import brentq, minimize_scalar

import truss
import verdicts
from truss import Combination, Domain, Goal, Group, Load, Material, Problem, Section, Support, Units
from truss.mechanics import assembly
from truss.output.answer import summary_rows
from truss.output.summary import headline

HALF, RISE, AREA = 3, 0.18, math.pi * 0.005 * 0.1347
TUBES = Section(catalogue="CHS", code="EN 1993", curve="a")
REAL = {"material": Material(name="S355", weight=0), "units": Units("m", "kN"), "section": TUBES}


def rafters(load, **more):
    domain = Domain(nodes=[[0, 0], [HALF, RISE], [2 * HALF, 0]], bars=[[0, 1], [1, 2]], sections="CHS 139.7x5")
    return Problem(domain, [Support(0), Support(2)], [Load(1, [0, -load])], **(REAL | more))


def thrust(height):
    return 210e6 * AREA * (1 - math.hypot(HALF, height) / math.hypot(HALF, RISE))


def carried(height):
    return 2 * thrust(height) * height / math.hypot(HALF, height)


LIMIT = minimize_scalar(lambda height: -carried(height), bounds=(0, RISE), method="bounded")


def rows(design):
    found = {}
    for label, text in summary_rows(design):
        found[label] = found.get(label, "") + text
    return found


@pytest.mark.parametrize("load", [20, 30, 36])
@pytest.mark.parametrize("dense", [200, 0])
def test_rafters_below_their_limit_load(load, dense, monkeypatch):
    monkeypatch.setattr(assembly, "MOST_DENSE_TANGENT", dense)
    design = truss.analyse(rafters(load))
    expected = thrust(brentq(lambda height: carried(height) - load, LIMIT.x, RISE))
    assert design.status == "passes" and truss.check(design) == []
    assert design.members[0].envelope[0] == pytest.approx(-expected, rel=2e-3)
    assert design.members[0].forces[0] == pytest.approx(-load / 2 * math.hypot(HALF, RISE) / RISE)


@pytest.mark.parametrize("load", [37.5, 55, 120, 185])
def test_rafters_snap_through(load):
    design = truss.analyse(rafters(load))
    assert design.status == "fails" and min(member.utilisation for member in design.members) > 1
    stated = float(re.search(r"snaps through or buckles at (\d+)%", rows(design)["Second order"])[1])
    assert stated == pytest.approx(100 * -LIMIT.fun / load, abs=1.3)


def test_first_order_forces_stand_from_a_factor_of_ten():
    design = truss.analyse(rafters(18))
    assert design.stability.buckling[0].factor > 10 and "Second order" not in rows(design)
    assert design.members[0].envelope[0] == pytest.approx(design.members[0].forces[0])


def test_without_a_code_a_low_factor_is_a_caution():
    for section, sizes in ((Section(catalogue="CHS"), {}), (None, {"sections": None, "areas": AREA})):
        problem = rafters(27.5, section=section)
        design = truss.analyse(replace(problem, domain=replace(problem.domain, **sizes)))
        assert "buckling factor of the whole truss is 6.97" in rows(design)["Caution"]


def test_without_a_code_real_sections_that_snap_fail():
    assert truss.analyse(rafters(55, section=Section(catalogue="CHS"))).status == "fails"


def test_nearness_to_a_snap_governs_and_the_supports_are_warned():
    found = rows(truss.analyse(rafters(36)))
    used = re.search(r"stability on the deformed shape governs, at (\d+)%", " ".join(found.values()))
    assert float(used[1]) == pytest.approx(100 * 36 / -LIMIT.fun, abs=1)
    assert "reactions are first-order" in found["Caution"]


@pytest.mark.parametrize(("share", "status"), [(0.78, "passes"), (0.82, "fails")])
def test_aisc_takes_four_fifths_of_the_stiffness(share, status):
    problem = rafters(-LIMIT.fun * share, section=Section(catalogue="CHS", code="AISC 360"))
    assert truss.analyse(problem).status == status


def sag_under(load):
    return RISE - brentq(lambda height: carried(height) - load, LIMIT.x, RISE)


def with_limit(load, deflection):
    strength, service = Combination({"main": 1.2}), Combination({"main": 1}, deflection=deflection)
    return rafters(load, combinations=[strength, service])


@pytest.mark.parametrize("load", [12, 24])
@pytest.mark.parametrize(("share", "status"), [(1.01, "passes"), (0.99, "fails")])
def test_a_deflection_limit_holds_on_the_deformed_shape(load, share, status):
    assert truss.analyse(with_limit(load, share * sag_under(load))).status == status


@pytest.mark.parametrize("section", [TUBES, Section("tube", 0.05, code="EN 1993", curve="a")])
@pytest.mark.slow
def test_sizing_meets_a_deflection_limit_on_the_deformed_shape(section):
    problem = with_limit(24, 0.02)
    design = truss.size(replace(problem, section=section, domain=replace(problem.domain, sections=None)))
    assert 0.8 * 0.02 < sag_under(24 * AREA / design.members[0].area) <= 0.02


def portal(bars, loads, code=TUBES, groups=()):
    sections = ["CHS 219.1x10"] * 3 + ["CHS 21.3x2.6"] * len(bars)
    domain = Domain(nodes=[[0, 0], [1, 0], [0, 4], [1, 4]], bars=[[0, 2], [1, 3], [2, 3], *bars], sections=sections)
    return Problem(domain, [Support(0), Support(1)], loads, **(REAL | {"section": code, "groups": groups}))


@pytest.mark.parametrize(
    ("code", "slope", "stiffness"), [(TUBES, 1 / 200, 1), (Section(code="AISC 360"), 1 / 500, 0.8)]
)
def test_the_sway_imperfection_loads_an_idle_brace(code, slope, stiffness):
    # With stiff posts, the brace takes the weight times the lean, amplified by 1 / (1 - 1 / factor).
    design = truss.analyse(portal([[0, 3]], [Load(2, [0, -200]), Load(3, [0, -200])], code))
    factor, brace = design.stability.buckling[0].factor, design.members[3]
    natural = 200 * 4 / (210e6 * design.members[0].area) * 4 / 4  # the posts shorten, so the brace leans the frame
    assert 3 < factor < 10 and brace.forces[0] == pytest.approx(0, abs=1e-9)
    expected = 400 * (slope + natural / stiffness) * math.sqrt(17) / (1 - 1 / (stiffness * factor))
    assert brace.envelope[1] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("code", [TUBES, Section(catalogue="CHS")])
def test_one_slack_rod_does_not_hold_a_frame_and_two_do(code):
    loads = [Load(2, [0, -40]), Load(3, [0, -40])]
    one = truss.analyse(portal([[0, 3]], loads, code, [Group([3], compression=0)]))
    assert one.status == "fails" and "go slack" in rows(one)["Second order"]
    assert truss.analyse(portal([[0, 3], [1, 2]], loads, code, [Group([3, 4], compression=0)])).status == "passes"


def test_a_plane_truss_passes_on_a_condition(tmp_path):
    design = truss.analyse(rafters(10))
    assert rows(design)["Verdict"].startswith("PASSES if held laterally at all 3 joints")
    assert "if held laterally" in headline(design) and "self-weight" in rows(design)["Not checked"]
    design.save(tmp_path / "drawing.dxf")
    assert "PASSES if held laterally" in (tmp_path / "drawing.dxf").read_text("utf-8")


@pytest.mark.parametrize("section", [TUBES, Section("tube", 0.05, code="EN 1993", curve="a")])
@pytest.mark.slow
def test_sizing_finds_rafters_that_do_not_snap(section):
    design = truss.size(rafters(55, section=section))
    least = 55 / -LIMIT.fun * AREA
    assert least < design.members[0].area < 1.3 * least and truss.check(design) == []


@pytest.mark.slow
def test_the_search_gives_a_shallow_span_that_does_not_snap():
    loads = [Load([3, 0.18], [0, -55])]
    problem = Problem(Domain((3, 2), (6, 0.18)), [Support([0, 0]), Support([6, 0])], loads, goal=Goal("volume"), **REAL)
    design = truss.optimize(problem, buildable=True, effort=0.02)
    assert design.status == "passes" and truss.check(design) == []


@pytest.mark.parametrize("seed", [1, 3, 4, 5, 7, 12, 16, 18])
@pytest.mark.slow
def test_what_passes_holds_in_calculix(seed, need):
    need("ccx")
    assert 0.5 < verdicts.true_utilisation(verdicts.design_for(seed), seed, tries=3) < verdicts.ALLOWANCE


@pytest.mark.slow
def test_calculix_would_catch_a_truss_sized_to_first_order(need):
    need("ccx")
    problem, _ = verdicts.random_job(3)
    ideal = truss.size(replace(problem, section=replace(problem.section, code=None, curve=None)), time_limit=1)
    assert verdicts.true_utilisation(replace(ideal, problem=problem)) > 2


@pytest.mark.slow
def test_large_displacements_agree_with_calculix(need):
    need("ccx")
    design = verdicts.design_for(1)
    assert design.stability.buckling[0].factor < 10
    ours = max(member.utilisation for member in design.members)
    assert verdicts.true_utilisation(design) == pytest.approx(ours, rel=1e-3)
