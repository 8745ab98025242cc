import itertools
import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import truss
from classics import CLASSICS
from truss import Build, Combination, Domain, Goal, Group, Load, Material, Problem, Section, Support, Units
from truss.building.sizing import continuous
from truss.building.sizing.constraints import Constraints, Demands
from truss.design.given import given_truss
from truss.mechanics.model import build_model
from truss.reading.examples import example_text

STEEL = Material(210e6, 355e3, 355e3)


def bracket(section, force=100.0, **more):
    """A level strut of 4 under 4/3 of the load, and a tie of 5 under 5/3 of it."""
    domain = Domain(nodes=[[0, 0], [0, 3], [4, 0]], bars=[[0, 2], [1, 2]])
    fields = {"material": STEEL, "goal": Goal("volume"), "units": Units("m", "kN"), "section": section} | more
    return Problem(domain, [Support(0), Support(1)], [Load(2, [0, -force])], **fields)


def areas(design):
    return [member.area for member in design.members]


@pytest.mark.parametrize("name", CLASSICS)
@pytest.mark.slow
def test_the_best_known_weights(name):
    problem, best, density = CLASSICS[name]
    design = truss.size(problem)
    assert density * design.volume == pytest.approx(best, rel=2e-5)
    assert [member.nodes for member in design.members] == list(problem.domain.bars) and truss.check(design) == []


def test_a_rod_is_sized_by_euler_and_a_tie_by_stress():
    strut = math.sqrt(4 * (400 / 3) * 4**2 / (math.pi * 210e6))
    assert areas(truss.size(bracket(Section("rod")))) == pytest.approx([strut, 500 / 3 / 355e3], rel=1e-6)


def test_under_a_limit_on_deflection_areas_follow_the_forces():
    design = truss.size(bracket(None, goal=Goal("volume", deflection=0.002)))
    work = 4 * 4 / 3 + 5 * 5 / 3
    assert areas(design) == pytest.approx([100 * force * work / (210e6 * 0.002) for force in (4 / 3, 5 / 3)], rel=1e-4)


@pytest.mark.slow
def test_a_list_gives_the_best_of_all_its_choices():
    problem, listed = CLASSICS["ten-bar"][0], [1.0, 8.0, 20.0, 34.0]
    families = [[0, 1], [2, 3], [4, 5, 9], [6, 7, 8]]
    problem = replace(problem, section=Section(catalogue=listed), groups=list(map(Group, families)))
    nodes, bars = np.array(problem.domain.nodes), np.array(problem.domain.bars)
    spans = nodes[bars[:, 1]] - nodes[bars[:, 0]]
    lengths, stretch = np.linalg.norm(spans, axis=1), np.zeros((10, 6, 2))
    stretch[range(10), bars[:, 1]], stretch[range(10), bars[:, 0]] = spans, -spans
    stretch, volumes = stretch[:, 2:].reshape(10, 8) / lengths[:, None], []
    for choice in itertools.product(listed, repeat=4):
        sizes = np.array([next(area for area, family in zip(choice, families) if k in family) for k in range(10)])
        moves = np.linalg.solve(stretch.T * (1e4 * sizes / lengths) @ stretch, [0, -100, 0, 0, 0, -100, 0, 0])
        if abs(moves).max() <= 2 and abs(1e4 * stretch @ moves / lengths).max() <= 25:
            volumes.append(sizes @ lengths)
    assert truss.size(problem).volume == pytest.approx(min(volumes))


def test_slopes_agree_with_differences_under_patterns_and_self_weight():
    problem = replace(
        CLASSICS["ten-bar"][0],
        loads=[Load(2, [10, -100], "live", pattern=True), Load(4, [-30, -70], "live", pattern=True), Load(5, [9, -20])],
        combinations=[
            Combination({"live": 1.5, "main": 1, "self_weight": 1.3}),
            Combination({"live": 1}, deflection=2),
        ],
        material=Material(1e4, 25, 25, weight=1e-3),
        goal=Goal("volume"),
    )
    given, sizes = given_truss(problem, "size"), np.random.default_rng(1).uniform(2, 20, 10)
    rows = Constraints(build_model(given.ground, given.bars))
    here = Demands(rows, sizes)
    differences = [(Demands(rows, sizes + 1e-6 * step).values - here.values) / 1e-6 for step in np.eye(10)]
    assert here.sensitivities(np.arange(len(here.values))) == pytest.approx(np.transpose(differences), abs=1e-4)


def test_the_method_for_large_trusses_comes_near_the_best_known(monkeypatch):
    monkeypatch.setattr(continuous, "MOST_FOR_SLSQP", 0)
    monkeypatch.setattr(continuous, "STARTS", 1)
    problem, best, density = CLASSICS["72-bar"]
    assert best <= density * truss.size(problem).volume <= 1.005 * best


@pytest.mark.slow
def test_max_sections_and_the_catalogue_are_kept_and_checked(cli):
    problem = replace(truss.example("girder"), build=Build(max_sections=2))
    design = truss.size(problem)
    assert len({member.section for member in design.members}) == 2
    assert design.volume > truss.size(truss.example("girder")).volume
    design.save("d.json")
    data = json.loads(Path("d.json").read_text())
    data["problem"]["build"]["max_sections"] = 1
    Path("d.json").write_text(json.dumps(data))
    assert "max_sections is 1" in cli("check d.json")[2]


@pytest.mark.slow
def test_the_largest_section_is_named_when_it_is_too_small():
    with pytest.raises(truss.InfeasibleError, match=r"largest section is too small for the member from \(0, 3\)"):
        truss.size(bracket(Section(catalogue=[1e-4, 4e-4])))


@pytest.mark.slow
def test_the_command_on_a_problem_and_on_an_optimum(cli):
    Path("girder.toml").write_text(example_text("girder"))
    assert "PASSES" in cli("size girder.toml --no-figures")[1] and cli("check truss-out")[0] == 0
    cli("design --grid 2x2 --objective volume --tension 2 --compression 1 --no-figures --out ideal")
    status, out, _ = cli("size ideal/design.json --json --no-figures")
    assert status == 0 and json.loads(out)["volume"] == pytest.approx(2)


def test_stopping_keeps_a_truss_that_passes():
    design = truss.size(CLASSICS["72-bar"][0], stop=lambda: True)
    assert design.status == "passes" and design.cut_short and truss.check(design) == []
