"""Named and mixed materials, slack members, settlement and temperature, against closed forms and plain solves."""

import itertools
import json
import math
import subprocess
from dataclasses import replace
from pathlib import Path

import clarabel
import numpy as np
import pytest
from scipy import sparse

import truss
from truss import Combination, Domain, Goal, Group, Load, Material, Problem, Section, Support, Units
from truss.building.sizing.constraints import Constraints, Demands
from truss.design.given import given_truss
from truss.mechanics.limit_states.overall_buckling import OverallBuckling
from truss.mechanics.model import build_model
from truss.output.answer import summary_rows

METRES, WEIGHTLESS = Units("m", "kN"), Material(name="S355", weight=0)


def fan(loads, material=WEIGHTLESS, groups=(), combinations=(), **sizes):
    """Three bars that hang a joint from three pins: the middle one 3 long, and the others 5."""
    domain = Domain(nodes=[[0, 3], [4, 3], [8, 3], [4, 0]], bars=[[0, 3], [1, 3], [2, 3]], **{"areas": 1e-3} | sizes)
    parts = {"units": METRES, "groups": groups, "combinations": combinations}
    return Problem(domain, [Support(k) for k in range(3)], loads, material, **parts)


def forces(problem):
    design = truss.analyse(problem, time_limit=1e-9)
    assert truss.check(design) == []
    return np.array([member.forces for member in design.members])


def test_a_name_brings_the_numbers_and_only_the_name_is_stored():
    problem = fan([Load(3, [0, -1])], Material(name="steel", compression="200 MPa"))
    material = problem.material
    assert (material.modulus, material.tension, material.compression, material.density) == (210e6, 355e3, 200e3, 7850)
    assert material.weight == pytest.approx(7850 * 9.80665e-3) and material.expansion == 1.2e-5
    assert problem.to_dict()["material"] == {"name": "S355", "compression": 200e3}
    assert replace(problem, material=replace(material, name="S235")).material.tension == 235e3
    assert Problem.from_dict(json.loads(json.dumps(problem.to_dict()))) == problem


@pytest.mark.parametrize(
    ("written", "name"),
    [("s355 J2H", "S355"), ("ASTM A500 Gr. B", "A500-B"), ("EN AW-6082 T6", "6082-T6"), ("gl24H", "GL24h")],
)
def test_spellings_of_grades(written, name):
    assert fan([Load(3, [0, -1])], Material(name=written)).material.name == name


def test_the_flag_names_a_material(cli):
    status, out, _ = cli("design --grid 3x3 --units m,kN --material S275 --objective volume --no-figures")
    assert status == 0 and "S275, modulus 210 GPa, strength 275 MPa, 7850 kg/m³" in out
    assert "self-weight of S275 is left out" in cli("design --grid 3x3 --units m,kN --material S275 --no-figures")[1]
    assert "taken in metres and forces in kilonewtons" in cli("design --grid 3x3 --material S275 --no-figures")[1]
    assert "Choose from S235" in cli("design --grid 3x3 --units m,kN --material S999")[2]


@pytest.mark.parametrize(
    "how",
    [
        {"groups": [Group([0, 2], modulus="11 GPa")]},
        {"groups": [Group([0, 2], material="C24", weight=0)]},
        {"moduli": ["11 GPa", "210 GPa", "11 GPa"]},
        {"moduli": ["11 GPa", "210 GPa", "11 GPa"], "material": Material()},
    ],
)
def test_each_bar_takes_its_share_by_its_own_modulus(how):
    middle, outer = 210 / 3, 11 / 5 * 0.6
    expected = 90 * np.array([outer, middle, outer]) / (middle + 2 * 0.6 * outer)
    assert forces(fan([Load(3, [0, -90])], **how))[:, 0] == pytest.approx(expected)


def test_each_bar_has_its_own_weight_and_mass():
    design = truss.analyse(fan([], Material(), materials=["C24", "S355", "C24"]))
    mass = 1e-3 * (10 * 420 + 3 * 7850)
    assert design.mass == pytest.approx(mass) and truss.check(design) == []
    assert sum(reaction.forces[0][1] for reaction in design.reactions) == pytest.approx(mass * 9.80665e-3)


def test_temperature_and_settlement():
    # Lengthening the middle bar by d, or lowering its pin by d, pushes it against the other two.
    middle, outer = 210e3 / 3, 2 * 0.36 * 210e3 / 5
    push = -middle * outer / (middle + outer) * 1.2e-5 * 40 * 3
    expected = [-push / 1.2, push, -push / 1.2]
    groups = [Group([1], "hanger")]
    for load in (
        Load(temperature=40, bars=[1]),
        Load(temperature="72 °F", group="Hanger"),
        Load(1, settlement=[0, "-1.44 mm"]),
    ):
        assert forces(fan([load], groups=groups))[:, 0] == pytest.approx(expected)
    loads = [Load(temperature=40, bars=[1], case="sun"), Load(3, [0, -90], "dead")]
    factored = forces(fan(loads, combinations=[Combination({"sun": 1.5, "dead": 1.35})]))
    assert factored[:, 0] == pytest.approx(forces(fan(loads)) @ [1.5, 1.35])


def test_a_determinate_truss_follows_freely():
    domain = Domain(nodes=[[0, 0], [8, 0], [4, 3]], bars=[[0, 1], [0, 2], [1, 2]], areas=1e-3)
    loads = [Load(temperature=50, case="sun"), Load(1, settlement=[0, -0.016], case="sink")]
    design = truss.analyse(Problem(domain, [Support(0), Support(1, "y")], loads, WEIGHTLESS, units=METRES))
    assert {member.forces for member in design.members} == {(0, 0)} and truss.check(design) == []
    assert design.displacements[:, 2] == pytest.approx(np.array([[4 * 6e-4, 3 * 6e-4], [0.006, -0.008]]))


@pytest.mark.parametrize(
    ("load", "material", "says"),
    [
        (Load(3, settlement=[0, -0.01]), WEIGHTLESS, "no support holds"),
        (Load(temperature=40), Material(210e6), '"expansion"'),
        (Load(0, settlement=[0, -0.01]), Material(), '"modulus"'),
        (Load(3, temperature=40), WEIGHTLESS, '"at" has no effect'),
        (Load(temperature=40, group="roof"), WEIGHTLESS, "no group"),
        (Load(3, [0, -1], bars=[0]), WEIGHTLESS, '"bars" has no effect'),
        (Load(0, settlement=[0, -0.01], pattern=True), WEIGHTLESS, '"pattern" has no effect'),
    ],
)
def test_a_bad_action_is_refused(load, material, says):
    with pytest.raises(truss.ProblemError, match=says):
        truss.analyse(fan([load], material))


@pytest.mark.parametrize(
    "problem",
    [
        fan([Load(3, [0, -1]), Load(temperature=40)]),
        fan([Load(3, [0, -1])], groups=[Group([0], modulus=1e6)]),
        fan([Load(3, [0, -1])], groups=[Group([0], compression=0)]),
        fan([], Material(name="S355")),
    ],
)
def test_the_optimum_ignores_nothing(problem):
    with pytest.raises(truss.ProblemError, match="truss analyse"):
        truss.optimize(replace(problem, goal=Goal("volume")))


def test_the_optimum_says_that_it_leaves_out_the_bars_own_moduli():
    design = truss.optimize(replace(fan([Load(3, [0, -355])], moduli="11 GPa"), goal=Goal("volume")))
    assert design.volume == pytest.approx(3e-3)
    assert any("without the bars' own" in text for _, text in summary_rows(design))


def braced_tower(seed, storeys=3, **more):
    rng = np.random.default_rng(seed)
    nodes = [[4 * side + rng.uniform(-0.4, 0.4), 3 * level] for level in range(storeys + 1) for side in (0, 1)]
    frame = [bar for k in range(0, 2 * storeys, 2) for bar in ([k, k + 2], [k + 1, k + 3], [k + 2, k + 3])]
    rods = [bar for k in range(0, 2 * storeys, 2) for bar in ([k, k + 3], [k + 1, k + 2])]
    domain = Domain(nodes=nodes, bars=frame + rods, areas=10 ** rng.uniform(-3.7, -2.5, len(frame + rods)))
    loads = [Load(k, rng.normal(size=2) * [20, 40] - [0, 30], pattern=k % 2 == 0) for k in range(2, len(nodes))]
    groups = [Group([len(frame) + k], compression=0) for k in range(len(rods))]
    parts = {"loads": loads, "material": WEIGHTLESS, "units": METRES, "groups": groups} | more
    return Problem(domain, [Support(0), Support(1)], **parts)


def least_complementary_energy(problem, acting):
    """The forces that balance the loads with no rod pushing, and store the least energy."""
    nodes, bars = np.array(problem.domain.nodes), np.array(problem.domain.bars)
    spans = nodes[bars[:, 1]] - nodes[bars[:, 0]]
    lengths, B, f = np.linalg.norm(spans, axis=1), np.zeros((*nodes.shape, len(bars))), np.zeros(nodes.shape)
    for k, (i, j) in enumerate(bars):
        B[i, :, k], B[j, :, k] = -spans[k] / lengths[k], spans[k] / lengths[k]
    for load in acting:
        f[np.linalg.norm(nodes - load.at, axis=1).argmin()] += load.force
    rods, settings = [bar for group in problem.groups for bar in group.bars], clarabel.DefaultSettings()
    settings.verbose, settings.tol_gap_rel, settings.tol_gap_abs = False, 1e-14, 1e-14
    rows = sparse.csc_matrix(np.vstack([B[2:].reshape(-1, len(bars)), -np.eye(len(bars))[rods]]))
    cones = [clarabel.ZeroConeT(f[2:].size), clarabel.NonnegativeConeT(len(rods))]
    energy, right = (
        sparse.diags(1e-4 * lengths / problem.domain.areas, format="csc"),
        np.append(f[2:], np.zeros(len(rods))),
    )
    return clarabel.DefaultSolver(energy, np.zeros(len(bars)), rows, right, cones, settings).solve().x


@pytest.mark.parametrize("seed", range(12))
def test_slack_rods_under_every_pattern(seed):
    problem = braced_tower(seed)
    design = truss.analyse(problem, time_limit=1e-9)
    choices = itertools.product(*([[load], []] if load.pattern else [[load]] for load in problem.loads))
    states = np.array([least_complementary_energy(problem, itertools.chain(*choice)) for choice in choices])
    assert [member.forces[0] for member in design.members] == pytest.approx(states[0], abs=1e-3)
    envelope = np.column_stack([states.min(axis=0), states.max(axis=0)])
    assert np.array([member.envelope for member in design.members]) == pytest.approx(envelope, abs=1e-3)
    assert truss.check(design) == []


def test_a_rod_that_would_have_to_push_is_a_collapse():
    problem = fan([Load(3, [0, 10])], groups=[Group([0, 1, 2], compression=0)])
    for run in (truss.analyse, truss.size):
        with pytest.raises(truss.InfeasibleError, match="goes slack"):
            run(problem)


@pytest.mark.parametrize("slack", [False, True])
def test_sensitivities_with_every_action(slack):
    problem = braced_tower(1, 2, material=Material(name="S355"), section=Section("rod"))
    loads = [*problem.loads, Load(temperature=30, bars=[0, 6]), Load(1, settlement=[0.002, -0.003])]
    groups = [Group([0, 1], material="C24"), *(problem.groups if slack else ())]
    given = given_truss(replace(problem, loads=loads, groups=groups), "size")
    constraints, areas = Constraints(build_model(given.ground, given.bars)), np.array(problem.domain.areas)
    constraints.active.append(OverallBuckling)
    here = Demands(constraints, areas)
    differences = [(Demands(constraints, areas * (1 + 1e-6 * step)).values - here.values) / 1e-6 for step in np.eye(10)]
    found = here.sensitivities(np.arange(len(here.values))) * areas
    linear = len(constraints.response)
    assert found[:linear] == pytest.approx(np.transpose(differences)[:linear], abs=2e-3)
    assert found[linear] == pytest.approx(np.transpose(differences)[linear], rel=1e-3, abs=1e-7)


@pytest.mark.parametrize("section", [Section(catalogue="CHS"), Section("tube", 0.05, min_area=5e-5)])
@pytest.mark.slow
def test_sizing_lets_slack_rods_be_thin(section):
    section = replace(section, code="EN 1993", curve="a")
    problem = braced_tower(2, 2, section=section)
    design = truss.size(problem)
    rods = design.members[6:]
    assert truss.check(design) == [] and min(rod.envelope[0] for rod in rods) == 0
    assert all(rod.area < 1.6e-4 or rod.utilisation > 0.7 for rod in rods)


def test_sizing_minimises_mass_and_not_volume():
    # Under one limit on deflection, each of two like bars gets an area in proportion to 1 / sqrt(E rho).
    domain = Domain(nodes=[[0, 3], [8, 3], [4, 0]], bars=[[0, 2], [1, 2]], materials=["S355", "6061-T6"])
    goal, groups = Goal("volume", deflection=[1, 1e-4]), [Group([k], weight=0) for k in (0, 1)]
    problem = Problem(domain, [Support(0), Support(1)], [Load(2, [0, -10])], goal=goal, units=METRES, groups=groups)
    steel, aluminium = (member.area for member in truss.size(problem).members)
    assert aluminium / steel == pytest.approx(math.sqrt(210 * 7850 / (70 * 2700)), rel=1e-3)


def test_sizing_carries_a_settlement():
    sunk = truss.size(fan([Load(3, [0, -300]), Load(1, settlement=[0, -0.002])]))
    assert truss.check(sunk) == [] and max(member.utilisation for member in sunk.members) == pytest.approx(1, abs=1e-4)


@pytest.mark.slow
def test_the_search_takes_a_temperature_and_mixed_materials():
    problem = braced_tower(3, 2, section=Section(catalogue="CHS", code="EN 1993", curve="a"))
    loads, groups = [*problem.loads, Load(temperature=30, bars=[2])], [Group([2, 5], material="S235")]
    design = truss.optimize(replace(problem, loads=loads, groups=groups), buildable=True, effort=0.03)
    assert design.status == "passes" and truss.check(design) == []


def test_every_export_takes_them_and_calculix_agrees(cli, need):
    need("ccx")
    loads = [Load(3, [10, -50]), Load(temperature=30, case="sun"), Load(1, settlement=[0, -0.002], case="sink")]
    design = truss.analyse(fan(loads, groups=[Group([0], material="6061-T6")]))
    assert "a settlement of (0, -2) mm" in " ".join(text for _, text in summary_rows(design))
    design.save("d.json")
    for ending in ("csv", "xlsx", "dxf", "svg", "html", "stl", "ifc", "inp"):
        assert cli("export d.json", f"job.{ending}")[0] == 0
    assert cli("export d.json sun.png --show-as sun")[0] == 0
    subprocess.run(["ccx", "job"], capture_output=True, check=True)
    found = [line.split()[1:3] for line in Path("job.dat").read_text().splitlines() if line.split()[:1] == ["4"]]
    assert np.array(found, float) == pytest.approx(design.displacements[:, 3], rel=1e-3, abs=1e-8)
    assert math.isclose(design.displacements[2, 1, 1], -0.002)
