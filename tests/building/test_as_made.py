"""Sizing and the search under prices, welded joints, restraints and frequencies."""

import itertools
import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import truss
from truss import Build, Cost, Domain, Goal, Load, Mass, Material, Problem, Restraint, Section, Support, Units
from truss.building.cost import cost_of
from truss.design.given import given_truss
from truss.design.model import assess, assessment_of, model_of
from truss.mechanics.limit_states.welded_joints import WeldedJoints
from truss.mechanics.sections import sections_open_to
from truss.output.answer import summary_rows

pytestmark = pytest.mark.slow

PRICES = Cost(per_mass=1.5, per_surface=12, per_piece=35, per_section=60)
RULES = Build(min_angle=30, clearance=0.1, joints="welded", max_slenderness=200, max_piece=8)
TUBES, QUICK = Section(catalogue="CHS", code="EN 1993", curve="a"), {"buildable": True, "effort": 0.1}


def girder(**more):
    """A span of 12 m, whose deck holds the bottom chord."""
    parts = {
        "domain": Domain((7, 3), (12, 1.5)),
        "supports": [Support([0, 0]), Support([12, 0], "y")],
        "loads": [Load("bottom", per_length=[0, -20], points=5)],
        "material": Material(name="S355"),
        "goal": Goal("cost"),
        "units": Units("m", "kN"),
        "section": TUBES,
        "build": replace(RULES, chords=["bottom"]),
        "restraints": [Restraint("bottom")],
        "cost": replace(PRICES, per_restraint=90),
    }
    return Problem(**parts | more)


def rival_of(design):
    (rival,) = (other for name, other in design.alternatives.items() if name.startswith("textbook"))
    return rival


def count_pieces(design, stock):
    """By plain geometry: members of one section on one line, which touch, are one run."""
    lines = {}
    for member in design.members:
        start, end = sorted(design.nodes[list(member.nodes)].tolist())
        way = np.subtract(end, start) / member.length
        key = member.section, *way.round(7), round(way[0] * start[1] - way[1] * start[0], 6)
        lines.setdefault(key, []).append((way @ start, way @ end))
    count = 0
    for spans in lines.values():
        spans.sort()
        breaks = [0, *(k for k in range(1, len(spans)) if spans[k][0] > spans[k - 1][1] + 1e-6), len(spans)]
        count += sum(math.ceil((spans[b - 1][1] - spans[a][0]) / stock - 1e-9) for a, b in itertools.pairwise(breaks))
    return count


def assert_is_made(design):
    assert design.status == "passes" and truss.check(design) == []
    assert not assessment_of(design)[WeldedJoints].uncovered and assessment_of(design)[WeldedJoints].worst


@pytest.fixture(scope="module")
def made():
    return truss.optimize(girder(), **QUICK)


def test_the_cost_is_what_a_fabricator_would_add_up(made):
    assert_is_made(made)
    diameters = np.array([float(member.section[4:].split("x")[0]) / 1000 for member in made.members])
    surface, pieces = math.pi * diameters @ [member.length for member in made.members], count_pieces(made, 8)
    added = sum(made.nodes[node][1] > 0 for node in made.restraints)
    sections = len({member.section for member in made.members})
    assert len(made.pieces) == pieces < len(made.members)
    assert made.cost == pytest.approx(
        1.5 * 7850 * made.volume + 12 * surface + 35 * pieces + 60 * sections + 90 * added
    )


def test_the_rival_passes_the_same_rules_and_costs_no_less(made):
    assert_is_made(rival_of(made))
    assert made.cost <= rival_of(made).cost
    assert min(cost for _, cost in made.tradeoff) == pytest.approx(made.cost, rel=0.03)


def test_a_truss_held_along_one_line_gets_restraints_and_keeps_them(made, tmp_path):
    assert model_of(made).added_restraints
    made.save(tmp_path / "design.json")
    stored = truss.read_design(tmp_path)
    assert stored.restraints == made.restraints and truss.check(stored) == []
    assert truss.analyse(stored, time_limit=1e-9).restraints == made.restraints


@pytest.mark.parametrize(
    ("change", "says"),
    [
        (lambda data: data.update(cost=data["cost"] - 1), "not the stated"),
        (lambda data: data.update(restraints=[k for k in data["restraints"] if data["nodes"][k][1] == 0]), "fails"),
        (lambda data: data["problem"]["cost"].pop("per_restraint"), "no price for"),
    ],
)
def test_the_check_finds_a_wrong_cost_or_restraint(made, cli, change, says):
    made.save("d.json")
    data = json.loads(Path("d.json").read_text())
    change(data)
    Path("d.json").write_text(json.dumps(data))
    status, _, errors = cli("check d.json")
    assert status == 1 and says in errors


def test_dear_pieces_give_fewer(made):
    dear = truss.optimize(girder(cost=replace(PRICES, per_piece=600, per_restraint=90)), **QUICK)
    cheap = truss.optimize(girder(cost=replace(PRICES, per_piece=1, per_section=1, per_restraint=90)), **QUICK)
    assert len(dear.pieces) < len(cheap.pieces)


def test_the_search_meets_a_frequency(made):
    masses = [Mass("bottom", per_length=500, points=5)]
    free = truss.analyse(replace(made, problem=replace(made.problem, masses=masses)), time_limit=1e-9).frequencies[0]
    design = truss.optimize(girder(masses=masses, goal=Goal("cost", frequency=1.3 * free)), **QUICK)
    assert_is_made(design)
    assert 1.3 * free <= design.frequencies[0] < 1.45 * free


def test_a_cantilever_in_square_tubes_under_aisc():
    problem = girder(
        domain=Domain((7, 3), (24, 6)),
        supports=[Support("left")],
        loads=[Load("top", per_length=[0, -0.8], points=5)],
        material=Material(name="A992"),
        units=Units("ft", "kip"),
        section=Section(catalogue="HSS square", code="AISC 360"),
        build=Build(joints="welded"),
        restraints=[Restraint("top", points=5)],
    )
    design = truss.optimize(problem, **QUICK)
    assert_is_made(design)
    assert design.cost <= rival_of(design).cost


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"cost": PRICES}, "held only along one line"),
        ({"section": replace(TUBES, catalogue=["CHS 168.3x4"]), "loads": [Load([6, 0], [0, -300])]}, "thicker chord"),
        ({"masses": [Mass([6, 0], 1e5)], "goal": Goal("cost", frequency=60)}, "frequency"),
    ],
)
def test_a_refusal_names_the_check_and_what_would_help(change, says):
    with pytest.raises(truss.InfeasibleError, match=says):
        truss.optimize(girder(**change), buildable=True, effort=0.02)


@pytest.mark.parametrize("catalogue", ["L", ["RHS 200x100x8"]])
def test_sections_that_the_tables_never_cover_are_refused_before_the_search(catalogue):
    with pytest.raises(truss.ProblemError, match="not all round, or all square"):
        truss.optimize(girder(section=replace(TUBES, catalogue=catalogue)), buildable=True)


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"masses": [Mass("bottom", per_length=0.4)]}, "added mass is read as 4.8 kg in all"),
        ({"restraints": [Restraint("bottom"), Restraint("top", stiffness=4e5)]}, "restraint 2 is read as 400000 kN/m"),
    ],
)
def test_a_mass_or_a_spring_in_the_wrong_unit_is_queried(change, says):
    problem = warren(**change)
    design = truss.analyse(replace(problem, domain=replace(problem.domain, sections="CHS 88.9x5")), time_limit=1e-9)
    assert any(says in text for _, text in summary_rows(design))


def warren(**more):
    nodes = [[1.5 * k, 1.5 * (k % 2)] for k in range(9)]
    bars = [[k, k + 2] for k in range(7)] + [[k, k + 1] for k in range(8)]
    held = [Restraint("bottom"), Restraint([4.5, 1.5]), Restraint([7.5, 1.5])]
    return girder(
        **{"domain": Domain(nodes=nodes, bars=bars), "restraints": held, "cost": PRICES, "build": RULES} | more
    )


def test_sizing_finds_the_cheapest_of_every_choice():
    names = ["CHS 48.3x3.2", "CHS 60.3x4", "CHS 88.9x3.2", "CHS 88.9x5", "CHS 114.3x5"]
    groups = [
        truss.Group([0, 2, 4, 6], "bottom"),
        truss.Group([1, 3, 5], "top"),
        truss.Group(list(range(7, 15)), "web"),
    ]
    problem, costs = warren(section=replace(TUBES, catalogue=names), groups=groups), []
    given = given_truss(problem, "size")
    for bottom, top, web in itertools.product(sections_open_to(problem, None), repeat=3):
        found = assess(given.ground, given.bars, [bottom, top] * 3 + [bottom] + [web] * 8)
        if found.passes and not found[WeldedJoints].uncovered:
            costs.append((cost_of(found.model), found.utilisations["lateral buckling"]))
    # The annealer's own lateral check is a little on the safe side.
    clear = min(cost for cost, lateral in costs if lateral < 0.95)
    assert 1 < len(costs) < 60 and min(costs)[0] <= truss.size(problem).cost <= clear * (1 + 1e-9)


def test_sizing_free_tubes_mends_the_joints_too():
    pinned = truss.size(
        warren(section=Section("tube", 0.06, code="EN 1993", curve="a"), build=None, goal=Goal("volume"))
    )
    assert_is_made(welded := truss.size(warren(section=pinned.problem.section, goal=Goal("volume"))))
    assert truss.analyse(replace(pinned, problem=welded.problem), time_limit=1e-9).status == "fails"


@pytest.mark.parametrize("section", [TUBES, Section("tube", 0.05, code="EN 1993", curve="a")])
def test_sizing_keeps_to_the_slenderness(section):
    light = {"loads": [Load([6, 0], [0, -1])], "restraints": (), "goal": Goal("volume"), "section": section}
    design = truss.size(warren(**light, build=Build(max_slenderness=120)))
    ratios = [m.length / math.sqrt(s.inertia / s.area) for m, s in zip(design.members, model_of(design).sections)]
    assert 100 < max(ratios) <= 120 * (1 + 1e-6)


def test_the_proven_optimum_of_a_priced_problem_is_that_by_volume():
    design = truss.optimize(girder())
    assert design.objective == "volume" and design.status == "optimal"
    assert any("this is the optimum by volume" in text for _, text in summary_rows(design))


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"cost": None}, "needs a \\[cost\\] table"),
        ({"cost": Cost(per_mass=-1)}, "per_mass"),
        ({"material": Material(210e6, 355e3, 355e3)}, 'needs the "density"'),
        ({"section": Section(catalogue=[1e-3, 2e-3]), "build": None}, "surface is not known"),
        ({"build": Build(joints="bolted")}, "welded"),
        ({"restraints": [Restraint([3, 0], points=3)]}, "this place is a point"),
        ({"masses": [Mass([3, 0], per_length=3)]}, "needs a line"),
    ],
)
def test_bad_input_is_named(change, says):
    with pytest.raises(truss.ProblemError, match=says):
        truss.size(warren(**change))


def test_a_space_frame_stays_a_regular_grid_and_costs_no_more_than_one():
    design = truss.optimize(truss.example("space-frame"), buildable=True, effort=0.02)
    assert design.status == "passes" and truss.check(design) == [] and design.cost <= rival_of(design).cost
    assert len({(member.section, round(member.length, 6)) for member in design.members}) <= 12
