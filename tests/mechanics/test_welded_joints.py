"""Welded joints against worked examples, and against the code's formulas by hand."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import truss
from truss import Build, Domain, Load, Material, Problem, Section, Support, Units
from truss.design.given import given_truss
from truss.design.model import assess, assessment_of, model_of
from truss.mechanics.envelopes import Range
from truss.mechanics.limit_states.joint_schedule import list_joint_checks
from truss.mechanics.limit_states.welded_joints import WeldedJoints
from truss.output.answer import summary_rows
from truss.output.drawing import drawing_of
from truss.output.options import Options

S355, EUROCODE, WELDED = Material(name="S355", weight=0), Section(code="EN 1993", curve="a"), Build(joints="welded")
METRIC = Units("mm", "kN")


def joint(*members, loaded=False, material=S355, section=EUROCODE, units=METRIC, length=3000):
    """Check a joint whose members are each (degrees or a direction, section, force)."""
    ways = [[math.cos(math.radians(w)), math.sin(math.radians(w))] if np.isscalar(w) else w for w, *_ in members]
    count, nodes = len(members), [[0] * len(ways[0]), *(length * np.array(ways)).tolist()]
    domain = Domain(nodes=nodes, bars=[[0, k + 1] for k in range(count)], sections=[name for _, name, _ in members])
    action = Load(0, np.eye(len(nodes[0]))[1]) if loaded else Load(temperature=1)
    supports = [Support(k + 1) for k in range(count)]
    problem = Problem(domain, supports, [action], material, units=units, section=section, build=WELDED)
    given = given_truss(problem, "analyse")
    analysis = assess(given.ground, given.bars, given.sections).analysis
    forces = np.array([[force] for *_, force in members], float)
    return list_joint_checks(analysis, Range(forces, forces), analysis.model.members)[0][0]


CHORD = (0, "CHS 244.5x7.1", -338), (180, "CHS 244.5x7.1", -877)


def test_the_worked_round_k_joint():
    found = joint(*CHORD, (38.7, "CHS 139.7x4.5", -300), (141.3, "CHS 88.9x3.6", 300))
    assert (found.type, found.eccentricity, found.reason) == ("K", 0, None)
    assert found.gaps == pytest.approx([122.4], abs=0.1) and found.resistance == pytest.approx(361.4, rel=1e-3)


def test_the_worked_round_y_and_x_joints():
    alone = joint(*CHORD, (38.7, "CHS 139.7x4.5", -300))
    assert alone.type == "Y" and alone.resistance == pytest.approx(352.1, rel=1e-3)
    for crossed in (
        joint(*CHORD, (30, "CHS 139.7x4.5", -300), (210, "CHS 139.7x4.5", -300)),
        joint(*CHORD, (30, "CHS 139.7x4.5", -300), loaded=True),
    ):
        assert crossed.type == "X" and crossed.resistance == pytest.approx(324.4, rel=1e-3)


def test_the_worked_factors_for_the_gap_and_the_chords_stress():
    chord = (0, "CHS 219.1x12.5", -1000), (180, "CHS 219.1x12.5", -1636)
    found = joint(*chord, (45, "CHS 139.7x5", -500), (135, "CHS 114.3x3.6", 500))
    expected = 1.761 * 0.860 * 0.355 * 12.5**2 * (1.8 + 10.2 * 139.7 / 219.1) * math.sqrt(2)
    assert found.gaps == pytest.approx([40], abs=1) and found.resistance == pytest.approx(expected, rel=3e-3)


def test_the_worked_square_k_joint_by_aisc():
    rows = [{"name": "chord", "width": 12, "wall": 0.581}, {"name": "brace", "width": 8, "wall": 0.349}]
    members = (0, "chord", 100), (180, "chord", 500), (45, "brace", -280), (135, "brace", 280)
    section, units = Section(catalogue=rows, code="AISC 360"), Units("in", "kip")
    found = joint(*members, material=Material(29000, 46, 46, expansion=1e-5), section=section, units=units, length=120)
    assert 0.99 * 415 < found.resistance <= 415 and found.mode == "chord face or wall"
    # The gap must be half of what the braces leave of the chord's width, and a sixteenth of an inch is set out.
    assert found.eccentricity == 11 / 16 and found.gaps == pytest.approx([2 * (6 + 11 / 16) - 8 * math.sqrt(2)])


SQUARE = (0, "SHS 150x150x6.3", 100), (180, "SHS 150x150x6.3", 100)


def test_a_square_t_joint_from_the_face_to_the_walls():
    face = 0.355 * 6.3**2 * (2 * 0.6 + 4 * math.sqrt(0.4)) / 0.4
    assert joint(*SQUARE, (90, "SHS 90x90x5", -50)).resistance == pytest.approx(face)
    slenderness = 3.46 * (150 / 6.3 - 2) / (math.pi * math.sqrt(210 / 0.355))
    phi = (1 + 0.49 * (slenderness - 0.2) + slenderness**2) / 2
    walls = 0.355 * 6.3 * (300 + 63) / (phi + math.sqrt(phi**2 - slenderness**2))
    assert joint(*SQUARE, (90, "SHS 150x150x6.3", -50)).resistance == pytest.approx(walls)


def test_compression_in_a_square_chord_weakens_its_face():
    area = model_of(truss.analyse(warren("SHS 150x150x6.3", "SHS 90x90x5"))).sections[0].area
    chord = (0, "SHS 150x150x6.3", -0.9 * 0.355 * area), (180, "SHS 150x150x6.3", -10)
    free, stressed = (joint(*each, (90, "SHS 90x90x5", -50)).resistance for each in (SQUARE, chord))
    assert stressed / free == pytest.approx(1.3 - 0.4 * 0.9 / 0.6)


def test_wide_square_braces_overlap():
    found = joint(*SQUARE, (60, "SHS 120x120x5", -200), (120, "SHS 120x120x5", 200))
    overlap = (120 / math.sin(math.pi / 3) - 150 / math.tan(math.pi / 3)) / (120 / math.sin(math.pi / 3))
    widths = 10 * 6.3**2 / 150 / 5 * 120 + 10 * 5 + 240 * overlap / 0.5 - 20
    assert found.eccentricity == 0 and found.overlaps == pytest.approx([overlap]) and 0.25 < overlap < 0.5
    assert found.resistance == pytest.approx(0.355 * 5 * widths)


def test_an_eccentricity_opens_the_gap_and_bends_a_compressed_chord():
    braces = (50, "CHS 88.9x4", -100), (130, "CHS 88.9x4", 100)
    found = joint((0, "CHS 139.7x8", -700), (180, "CHS 139.7x8", -830), *braces)
    needed = (8 + 88.9 / math.sin(math.radians(50))) * math.tan(math.radians(50)) / 2 - 139.7 / 2
    assert found.eccentricity == pytest.approx(math.ceil(needed)) and 8 <= found.gaps[0] < 10
    area, inertia = math.pi * 8 * 131.7, math.pi * (139.7**4 - 123.7**4) / 64
    slenderness = math.sqrt(area * 0.355 * 3000**2 / (math.pi**2 * 210 * inertia))
    phi = (1 + 0.21 * (slenderness - 0.2) + slenderness**2) / 2
    strut = 0.355 * area / (phi + math.sqrt(phi**2 - slenderness**2))
    moment = found.eccentricity * 200 * math.cos(math.radians(50)) / 2 / (0.355 * 2 * inertia / 139.7)
    assert (found.member, found.mode) == (1, "chord with the eccentric moment")
    assert found.resistance == pytest.approx(strut * (1 - moment) / (1 + 0.6 * moment))


def test_what_no_brace_balances_is_a_y_joint():
    first, second = (45, "CHS 88.9x4"), (135, "CHS 88.9x4")
    as_k, as_y = joint(*CHORD, (*first, -100), (*second, 100)), joint(*CHORD, (*first, -100))
    assert joint(*CHORD, (*first, -100), (*second, 99)).resistance == pytest.approx(as_k.resistance)
    half = joint(*CHORD, (*first, -100), (*second, 50))
    assert half.type == "K and Y" and half.utilisation == pytest.approx((as_k.utilisation + as_y.utilisation) / 2)
    assert joint(*CHORD, (*first, -100), (*second, -100)).utilisation == pytest.approx(2 * as_y.utilisation)


def test_strong_steel_and_several_planes_each_take_a_tenth():
    tie, brace = ((0, "CHS 168.3x8", 9), (180, "CHS 168.3x8", 9)), "CHS 60.3x4"
    plain, strong = (joint(*tie, (90, brace, 50), material=m) for m in (S355, Material(name="S460", weight=0)))
    assert strong.resistance / plain.resistance == pytest.approx(0.9 * 460 / 355)
    half = math.sqrt(0.5)
    chord = ([1, 0, 0], "CHS 168.3x8", 9), ([-1, 0, 0], "CHS 168.3x8", 9)
    upright = ([half, half, 0], brace, -50), ([-half, half, 0], brace, 50)
    level = ([half, 0, half], brace, -50), ([-half, 0, half], brace, 50)
    assert joint(*chord, *upright, *level).resistance == pytest.approx(0.9 * joint(*chord, *upright).resistance)


@pytest.mark.parametrize(
    ("members", "says"),
    [
        ((*CHORD, (25, "CHS 88.9x4", 9)), "under 30°"),
        ((*CHORD, (90, "CHS 42.4x4", 9)), "too narrow"),
        ((*CHORD, (90, "CHS 273x8", 9)), "wider than the chord"),
        ((*CHORD, (90, "CHS 88.9x2", 9)), "too thin"),
        (((0, "CHS 273x5", 9), (180, "CHS 273x5", 9), (90, "CHS 88.9x4", 9)), "too thin"),
        (((0, "CHS 168.3x8", 9), (180, "CHS 114.3x8", 9), (90, "CHS 88.9x4", 9)), "needs a plate"),
        ((*CHORD, (90, "SHS 80x80x4", 9)), "not all round"),
        ((*CHORD, (90, "L 80x80x8", 9)), "not all round"),
        ((*CHORD, (80, "CHS 219.1x8", 9), (100, "CHS 219.1x8", -9)), "no eccentricity"),
        ((*CHORD, *((angle, "CHS 60.3x4", 9) for angle in (35, 70, 110, 145))), "too many braces"),
    ],
)
def test_a_joint_outside_the_tables_needs_its_own_design(members, says):
    assert says in joint(*members).reason


def warren(chord, brace, load=40, bays=4, **more):
    """A Warren girder 1.5 m deep, loaded along its lower chord."""
    nodes = [[1500 * k, 1500 * (k % 2)] for k in range(2 * bays + 1)]
    bars = [[k, k + 2] for k in range(2 * bays - 1)] + [[k, k + 1] for k in range(2 * bays)]
    domain = Domain(nodes=nodes, bars=bars, sections=[chord] * (2 * bays - 1) + [brace] * 2 * bays)
    loads = [Load(2 * k, [0, -load], **more) for k in range(1, bays)]
    return Problem(
        domain, [Support(0), Support(2 * bays, "y")], loads, S355, units=METRIC, section=EUROCODE, build=WELDED
    )


def rows(design):
    return " ".join(f"{label}: {text}" for label, text in summary_rows(design))


def test_a_truss_whose_members_pass_fails_at_its_joints(tmp_path):
    problem = warren("CHS 139.7x3.6", "CHS 76.1x4", 75)
    assert truss.analyse(replace(problem, build=None), time_limit=1e-9).status == "passes"
    design = truss.analyse(problem, time_limit=1e-9)
    assert design.status == "fails" and "FAILS: a welded joint at" in rows(design) and "FAIL; the" in rows(design)
    assert max(member.utilisation for member in design.members) == assessment_of(design)[WeldedJoints].utilisation
    design.save(tmp_path / "design.json")
    assert truss.check(truss.read_design(tmp_path)) == []


def test_a_pass_is_conditional_on_the_joints_that_the_tables_leave_out():
    text = rows(truss.analyse(warren("CHS 168.3x8", "CHS 33.7x3", 5), time_limit=1e-9))
    assert "own design" not in text and "the 2 joints at the supports" in text
    text = rows(truss.analyse(warren("CHS 193.7x8", "CHS 33.7x3", 5), time_limit=1e-9))
    assert "7 joints need their own design: at" in text and "if 7 joints get their own design" in text


@pytest.mark.parametrize("sections", [("CHS 114.3x5", "CHS 60.3x4"), ("SHS 100x100x5", "SHS 60x60x4")])
def test_no_pattern_of_the_loads_is_worse_than_the_envelope(sections):
    def used(problem):
        checks = assessment_of(truss.analyse(problem, time_limit=1e-9))[WeldedJoints].schedule
        return np.array([check.utilisation or 0 for check in checks])

    problem = warren(*sections, bays=5, pattern=True)
    plain = [replace(load, pattern=False) for load in problem.loads]
    patterns = [loads for count in range(1, 5) for loads in itertools.combinations(plain, count)]
    worst, found = np.max([used(replace(problem, loads=loads)) for loads in patterns], axis=0), used(problem)
    assert (found >= worst - 1e-9).all() and found.max() <= 1.15 * worst.max()


@pytest.mark.parametrize(
    ("section", "brace", "factors"),
    [
        (EUROCODE, "CHS 60.3x4", (0.9, 0.75)),
        (EUROCODE, "L 60x60x6", (1, 1)),
        (Section(code="AISC 360"), "CHS 60.3x4", (1, 1)),
    ],
)
def test_welded_tubes_buckle_over_less_than_their_length(section, brace, factors):
    design = truss.analyse(replace(warren("CHS 114.3x5", brace), section=section), time_limit=1e-9)
    ratios = model_of(design).members.buckling_lengths / [member.length for member in design.members]
    chord, web = factors
    assert ratios == pytest.approx([chord] * 8 + [web] * 6 + [chord])


def long_strut(load, build):
    domain = Domain(nodes=[[0, 0], [8000, 0]], bars=[[0, 1]], sections="CHS 114.3x4")
    supports, loads = [Support(0), Support(1, "y")], [Load(1, [-load, 0])]
    return truss.analyse(
        Problem(domain, supports, loads, Material(name="S355"), units=METRIC, section=EUROCODE, build=build),
        time_limit=1e-9,
    )


def test_a_long_struts_own_weight_is_a_check_if_welded_and_a_caution_if_pinned():
    pinned, welded = long_strut(60, None), long_strut(60, WELDED)
    area, modulus = math.pi * 4 * 110.3, math.pi * (114.3**4 - 106.3**4) / 32 / 114.3
    moment = welded.problem.material.weight * area * 8000**2 / 8 / (0.355 * modulus)
    expected = pinned.members[0].utilisation * (1 + 0.6 * moment) / (1 - moment)
    assert welded.members[0].utilisation == pytest.approx(expected) and expected > 1
    assert (pinned.status, welded.status) == ("passes", "fails")
    assert f"would take 1 member past the limit, and member 0 (CHS 114.3x4) to {expected:.0%}" in rows(pinned)
    assert any("would take 1 member past the limit" in note for note in drawing_of(pinned, Options()).notes)
    assert "own weight" not in rows(long_strut(40, None))


@pytest.mark.parametrize(("limit", "status"), [(206, "passes"), (204, "fails")])
def test_the_slenderness_limit_holds_for_ties_too(limit, status):
    design = long_strut(-10, Build(max_slenderness=limit))  # 8 m over 39.0 mm
    assert design.status == status and "is 205 times its radius of gyration" in rows(design)
