"""Buckling out of the plane, against closed forms and against CalculiX."""

import math
from dataclasses import replace

import calculix
import numpy as np
import pytest

import truss
from truss import Domain, Group, Load, Material, Problem, Restraint, Section, Support, Units
from truss.design.model import assessment_of
from truss.mechanics.limit_states.lateral_buckling import LateralBuckling
from truss.output.answer import summary_rows
from truss.output.tables import table_csv

STEEL = {"material": Material(name="S355", weight=0), "units": Units("m", "kN")}
EN = Section(catalogue="CHS", code="EN 1993", curve="a")
TUBES = {"CHS 48.3x3.2": (0.0483, 0.0032), "CHS 60.3x4": (0.0603, 0.004), "CHS 88.9x5": (0.0889, 0.005)}


def tube(diameter, wall):
    """Return the area and the inertia."""
    bore = diameter - 2 * wall
    return math.pi / 4 * (diameter**2 - bore**2), math.pi / 64 * (diameter**4 - bore**4)


def by_curve_a(area, critical):
    slenderness = math.sqrt(area * 355e3 / critical)
    phi = (1 + 0.21 * (slenderness - 0.2) + slenderness**2) / 2
    return area * 355e3 / (phi + math.sqrt(phi**2 - slenderness**2))


def lateral(design):
    return assessment_of(design)[LateralBuckling]


def rows(design):
    return dict(summary_rows(design))


def column(force, *restraints, name="CHS 88.9x5", **more):
    """A strut of two 3 m members. Two tension-only stays hold its middle in the plane alone."""
    nodes, bars = [[0, 0], [3, 0], [6, 0], [3, 2], [3, -2]], [[0, 1], [1, 2], [1, 3], [1, 4]]
    supports = [Support(0), Support(2, "y"), Support(3), Support(4)]
    parts = STEEL | {"section": EN, "groups": [Group([2, 3], compression=0)]} | more
    domain = Domain(nodes=nodes, bars=bars, sections=name)
    return Problem(domain, supports, [Load(2, [-force, 0])], restraints=[Restraint(0), *restraints], **parts)


AREA, INERTIA = tube(0.0889, 0.005)
EULER = math.pi**2 * 210e6 * INERTIA / 6**2


def test_a_column_buckles_between_its_restraints_and_follows_its_curve():
    design = truss.analyse(column(50))
    assert lateral(design).factor == pytest.approx(EULER / 50, rel=1e-4)
    assert design.members[0].utilisation == pytest.approx(50 / by_curve_a(AREA, EULER), rel=1e-4)
    assert design.status == "passes" and truss.check(design) == []
    assert lateral(truss.analyse(column(50, Restraint(1)))).factor == pytest.approx(4 * EULER / 50, rel=1e-3)


def test_a_factor_above_one_is_no_pass():
    design = truss.analyse(column(0.95 * EULER))
    assert lateral(design).factor > 1 and design.status == "fails"
    assert "add a restraint at (3, 0)" in assessment_of(design).obstacle()


@pytest.mark.parametrize("half_wave", [1.7, 2.2, 2.9])
def test_a_column_on_a_spring(half_wave):
    """With u = a √(P / EI) for a half length a, the spring that gives P is 2 P / (a (1 - tan u / u))."""
    critical = 210e6 * INERTIA * (half_wave / 3) ** 2
    spring = 2 * critical / (3 * (1 - math.tan(half_wave) / half_wave))
    design = truss.analyse(column(230, Restraint(1, stiffness=spring)))
    assert lateral(design).factor == pytest.approx(critical / 230, rel=1e-3)
    assert "stiffen the spring at (3, 0)" in lateral(design).obstacle()


def test_timber_takes_its_fifth_percentile_modulus():
    timber = {"material": Material(name="C24", weight=0), "section": Section(shape="rod", code="EN 1995")}
    problem = column(5, **timber)
    design = truss.analyse(replace(problem, domain=replace(problem.domain, sections=None, areas=[0.01] * 4)))
    assert lateral(design).factor == pytest.approx(math.pi * 11e6 * 2 / 3 * 0.01**2 / 4 / 6**2 / 5, rel=1e-4)


def test_a_higher_mode_governs_a_stockier_strut():
    """Two separate columns: the slender one has the lower factor and passes, and the stocky one fails."""
    nodes = [[0, 0], [3, 0], [6, 0], [3, 2], [0, 4], [3, 4], [6, 4]]
    bars, names = [[0, 1], [1, 2], [1, 3], [4, 5], [5, 6], [5, 3]], 3 * ["CHS 88.9x5"] + 3 * ["CHS 219.1x8"]
    area, inertia = tube(0.2191, 0.008)
    stocky = math.pi**2 * 210e6 * inertia / 6**2
    supports = [Support(0), Support(2, "y"), Support(3), Support(4), Support(6, "y")]
    loads = [Load(2, [-EULER / 1.2, 0]), Load(6, [-stocky / 1.3, 0])]
    parts = {"section": EN, "groups": [Group([2, 5], compression=0)], "restraints": [Restraint(0)]}
    design = truss.analyse(Problem(Domain(nodes=nodes, bars=bars, sections=names), supports, loads, **STEEL, **parts))
    assert lateral(design).factor == pytest.approx(1.2, rel=1e-4) and lateral(design).member_utilisations[0] < 1
    assert lateral(design).utilisation == pytest.approx(stocky / 1.3 / by_curve_a(area, stocky), rel=1e-4)
    assert lateral(design).fails


def triangle(rise, *restraints):
    domain = Domain(nodes=[[0, 0], [4, 0], [2, rise]], bars=[[0, 1], [0, 2], [1, 2]], sections="CHS 88.9x5")
    held = [Restraint(0), *restraints]
    return Problem(domain, [Support(0), Support(1, "y")], [Load(2, [0, -10])], section=EN, restraints=held, **STEEL)


def test_a_truss_held_along_one_line_rolls_over_unless_it_hangs():
    standing, hanging = truss.analyse(triangle(1)), truss.analyse(triangle(-1))
    assert standing.status == "fails" and truss.check(standing) == []
    assert "rolls over; hold a joint off that line, such as (2, 1)" in rows(standing)["Lateral"]
    assert hanging.status == "passes" and "keeps it upright" in " ".join(assessment_of(hanging).cautions())
    assert truss.analyse(triangle(1, Restraint(2))).status == "passes"


def test_a_truss_in_neutral_balance_rolls_over_too():
    """Its load is on the line of its restraints, and it has no weight, so nothing turns it either way."""
    nodes, bars = [[0, 0], [4, 0], [2, 1], [2, 0]], [[0, 3], [3, 1], [0, 2], [1, 2], [2, 3]]
    domain = Domain(nodes=nodes, bars=bars, sections="CHS 88.9x5")
    design = truss.analyse(replace(triangle(1), domain=domain, loads=[Load(3, [0, -10])]))
    assert design.status == "fails" and "rolls over" in rows(design)["Lateral"]


def test_a_spring_stops_the_roll_when_it_outdoes_the_load_over_its_height():
    assert lateral(truss.analyse(triangle(1, Restraint(2, stiffness=0.5)))).factor == pytest.approx(0.05, rel=1e-3)


def test_the_verdict_names_the_restraints_and_no_longer_every_joint():
    design = truss.analyse(column(50))
    assert "PASSES, held at its 4 lateral restraints; lateral buckling governs" in rows(design)["Verdict"]
    assert [line.split(",")[-1] for line in table_csv(design, "movements.csv").splitlines()[1:5]] == [
        "yes",
        "no",
        "yes",
        "yes",
    ]
    assert "should each resist 1 kN" in rows(design)["Not checked"]


def test_without_an_inertia_the_verdict_stays_conditional():
    problem = column(50, section=None)
    design = truss.analyse(replace(problem, domain=replace(problem.domain, sections=None, areas=[0.01] * 4)))
    assert "if held laterally at all 5 joints" in rows(design)["Verdict"]
    assert "lateral buckling between the restraints, for want of" in rows(design)["Not checked"]


def seeded_girder(seed):
    """A Warren girder with uneven joints and tubes, held at its deck and at one top joint, by a spring or rigidly."""
    random = np.random.default_rng(seed)
    bays = int(random.integers(3, 6))
    top = np.column_stack([4 * np.arange(bays) + 2, np.full(bays, 3.0)]) + random.uniform(-0.6, 0.6, (bays, 2))
    nodes = [[4.0 * k, 0.0] for k in range(bays + 1)] + top.round(2).tolist()
    bars = [[k, k + 1] for k in range(2 * bays) if k != bays]
    bars += [[k + side, bays + 1 + k] for k in range(bays) for side in (0, 1)]
    names = random.choice(list(TUBES), len(bars)).tolist()
    loads = {k: [float(random.uniform(-2, 2)), -float(random.uniform(5, 15))] for k in range(1, 2 * bays + 1, 2)}
    held = dict.fromkeys(range(1, bays, 1 + seed % 2)) | {
        bays + 1 + int(random.integers(bays)): [None, 20.0][seed // 2 % 2]
    }
    return nodes, bars, names, {0: (1, 2), bays: (2,)}, held, loads


@pytest.mark.parametrize("seed", range(4))
def test_factors_agree_with_calculix(seed, need, tmp_path):
    need("ccx")
    nodes, bars, names, supports, held, loads = seeded_girder(seed)
    problem = Problem(
        Domain(nodes=nodes, bars=bars, sections=names),
        [Support(node, "xy"[-len(axes) :]) for node, axes in supports.items()],
        [Load(node, force) for node, force in loads.items()],
        restraints=[Restraint(node, stiffness=stiffness) for node, stiffness in held.items()],
        section=Section(catalogue="CHS"),
        **STEEL,
    )
    expected = calculix.lateral_factor(nodes, bars, [TUBES[n] for n in names], 210e6, supports, held, loads, tmp_path)
    assert lateral(truss.analyse(problem)).factor == pytest.approx(expected, rel=0.012)


def test_the_spring_in_the_calculix_deck_matches_the_closed_form(need, tmp_path):
    need("ccx")
    nodes, bars, tubes = [[0, 0], [3, 0], [6, 0]], [[0, 1], [1, 2]], 2 * [TUBES["CHS 88.9x5"]]
    critical = 210e6 * INERTIA * (2.2 / 3) ** 2
    spring = 2 * critical / (3 * (1 - math.tan(2.2) / 2.2))
    supports = {0: (1, 2, 4), 2: (2,)}
    found = calculix.lateral_factor(nodes, bars, tubes, 210e6, supports, {1: spring}, {2: [-100, 0]}, tmp_path)
    assert found == pytest.approx(critical / 100, rel=0.01)
