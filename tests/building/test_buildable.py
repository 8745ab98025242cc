import itertools
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely

import truss
from truss import Build, Combination, Domain, Goal, Load, Material, Problem, Section, Support, Units
from truss.building import parallel
from truss.building.quick_analysis import analyse, tabulate_combinations
from truss.building.sizing.discrete import pack_model
from truss.design.model import analysis_of, assessment_of
from truss.reading.examples import example_text

pytestmark = pytest.mark.slow  # the search alone takes a minute to compile

QUICK = {"buildable": True, "effort": 0.05}
STEEL, TUBES = Material(210e6, 355e3, 355e3, weight=77), Section(catalogue="CHS", code="EN 1993", curve="a")


def job(domain, supports, loads, **more):
    fields = {"material": STEEL, "goal": Goal("volume"), "units": Units("m", "kN"), "section": TUBES} | more
    return Problem(domain, supports, loads, **fields)


def span(**more):
    supports = [Support([0, 0]), Support([12, 0], "y")]
    return job(Domain((7, 3), (12, 2)), supports, [Load("bottom", per_length=[0, -20], points=5)], **more)


def ends_of(design):
    return design.nodes[[member.nodes for member in design.members]]


def assert_keeps_the_rules(design):
    """By plain geometry, for a plane truss."""
    rules, lines = design.problem.build, shapely.linestrings(ends_of(design))
    for (one, line), (other, other_line) in itertools.combinations(zip(design.members, lines), 2):
        if shared := set(one.nodes) & set(other.nodes):
            u, v = (design.nodes[sum(m.nodes) - min(shared)] - design.nodes[min(shared)] for m in (one, other))
            assert u @ v / one.length / other.length <= np.cos(np.radians(rules.min_angle)) + 1e-6
        else:
            assert line.distance(other_line) >= rules.clearance * (1 - 1e-5)
    assert design.problem.domain.region().buffer(1e-6).covers(lines).all()
    assert len({member.area for member in design.members}) <= (rules.max_sections or np.inf)
    assert design.status == "passes" and truss.check(design) == []


@pytest.fixture(scope="module")
def roof():
    return truss.optimize(truss.example("roof"), buildable=True, effort=0.3)


def test_the_roof_beats_the_textbook_and_looks_designed(roof):
    assert_keeps_the_rules(roof)
    (textbook,) = (other for name, other in roof.alternatives.items() if name.startswith("textbook"))
    assert roof.lower_bound < roof.volume and roof.cost < 0.99 * textbook.cost
    middles = ends_of(roof).mean(axis=1)
    assert {(x, y) for x, y in middles.round(6)} == {(round(24 - x, 6), y) for x, y in middles.round(6)}
    stations = ends_of(roof)[..., 0] / 0.05
    assert stations == pytest.approx(stations.round())


def test_alternatives_pass_and_the_curve_falls(roof):
    assert len(roof.alternatives) >= 3
    for other in roof.alternatives.values():
        assert_keeps_the_rules(other)
    counts, volumes = np.transpose(truss.optimize(span(), **QUICK).tradeoff)
    assert len(counts) > 1 and (np.diff(counts) > 0).all() and (np.diff(volumes) < 0).all()


@pytest.mark.parametrize(
    ("rule", "value", "says"),
    [
        ("min_angle", 50, "min_angle is 50"),
        ("clearance", 2, "clearance is 2"),
        ("max_members", 20, "max_members is 20"),
        ("chords", [[[0, 0], [12, 3.2]]], "does not cover the chord"),
    ],
)
def test_the_check_reads_the_rules_from_the_file(roof, cli, rule, value, says):
    roof.save("d.json")
    assert cli("check d.json")[0] == 0
    data = json.loads(Path("d.json").read_text())
    data["problem"]["build"][rule] = value
    Path("d.json").write_text(json.dumps(data))
    assert says in cli("check d.json")[2]


def test_the_quick_analysis_agrees_with_the_real_one(roof):
    for design in (roof, truss.optimize(truss.example("mast"), **QUICK)):
        real = analysis_of(design)
        structure, scratch = pack_model(real.model)
        sag = analyse(structure, scratch, real.model.areas, tabulate_combinations(real.model))
        assert sag == pytest.approx(assessment_of(design).utilisations["deflection"])
        assert real.model.scales.force * np.array([scratch.low, scratch.high]) == pytest.approx(
            np.array(real.envelope), abs=1e-6
        )


def test_any_number_of_cores_gives_the_same_design(monkeypatch):
    designs = []
    for count in (1, 3):
        monkeypatch.setattr(parallel, "cores", lambda count=count: count)
        designs.append(truss.optimize(span(), **QUICK))
    assert designs[0].members == designs[1].members and designs[0].tradeoff == designs[1].tradeoff


def random_job(seed):
    rng = np.random.default_rng(seed)
    width, height = rng.integers(6, 20), rng.integers(2, 6)
    outline = [[0, 0], [width, 0], [width, height * rng.choice([0.5, 1])], [width / 2, height], [0, height]]
    hole = np.array([[0.3, 0.3], [0.4, 0.3], [0.4, 0.5], [0.3, 0.5]]) * [width, height]
    supports = [[Support("left")], [Support([0, 0]), Support([width, 0], "y")]][rng.integers(2)]
    loads = [Load([width * rng.choice([0.25, 0.5, 0.75]), 0], rng.normal(size=2) * 80, case) for case in "ab"]
    loads += [Load("bottom", per_length=[0, -9], points=5, case="a", pattern=True)] * int(rng.integers(2))
    sections = [TUBES, Section(catalogue="HSS square", code="AISC 360"), Section("tube", 0.05, min_area=1e-4)]
    combinations = [Combination({"a": 1.5}), Combination({"a": 1, "b": 1.5}), Combination({"a": 1}, deflection=0.04)]
    domain = Domain((9, 4), outline=outline, holes=[hole] * int(rng.integers(2)))
    return job(domain, supports, loads, section=sections[seed % 3], combinations=combinations)


@pytest.mark.parametrize("seed", range(6))
def test_random_jobs_pass(seed):
    assert_keeps_the_rules(truss.optimize(random_job(seed), **QUICK))


def test_the_plain_cantilever_comes_near_its_proven_optimum():
    problem = Problem(Domain((9, 9)), [Support("left")], [Load("bottom-right", [0, -1])], goal=Goal("volume"))
    assert 0.99 < truss.optimize(problem, **QUICK).volume / truss.optimize(problem).volume < 1.1


def test_own_bars_are_the_only_ones_used():
    problem = truss.example("girder")
    design = truss.optimize(problem, **QUICK)
    assert {frozenset(member.nodes) for member in design.members} <= set(map(frozenset, problem.domain.bars))


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"section": Section(catalogue=[1e-5, 2e-5]), "build": Build(max_members=15)}, "largest section is too small"),
        ({"build": Build(min_angle=75, clearance=0.1)}, "min_angle is 75"),
        ({"build": Build(max_members=4)}, "max_members is 4, but 6"),
    ],
)
def test_a_refusal_names_the_obstacle(change, says):
    with pytest.raises(truss.InfeasibleError, match=says):
        truss.optimize(span(**change), **QUICK)


def test_a_mirror_that_the_domain_lacks_is_bad_input():
    with pytest.raises(truss.ProblemError, match="not their own image"):
        truss.optimize(replace(span(build=Build(mirror="x")), supports=[Support("left")]), **QUICK)


def test_a_time_limit_keeps_the_best_and_the_files_are_written(cli):
    Path("p.toml").write_text(example_text("footbridge"))
    status, out, errors = cli("design p.toml --buildable --time-limit 0.01")
    assert status == 4 and "PASSES" in out and "Stopped early" in errors
    assert truss.read_design("truss-out").cut_short and Path("truss-out/tradeoff.png").exists()
    for ending in ("html", "csv", "dxf"):
        assert cli(f"export truss-out out.{ending}")[0] == 0


def test_running_a_design_again_repeats_its_search(cli):
    truss.optimize(span(), **QUICK).save("d.json")
    assert cli("design d.json --no-figures")[0] == 0
    assert truss.read_design("truss-out").members == truss.read_design("d.json").members
