"""Buckling and stability against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest

import truss
from analysis import space_frame
from helpers import cantilever
from truss import Domain, Goal, Load, Material, Problem, Section, Support
from truss.design.model import analysis_of, assess, ground_of, local_layout
from truss.layout.formulations import ground_for
from truss.mechanics import stability
from truss.mechanics.sections import section_of_area
from truss.output.answer import summary_rows
from truss.output.summary import headline

E, LIMIT = 210e9, 355e6
STEEL = {"material": Material(E, LIMIT, LIMIT), "goal": Goal("volume")}


def column(section):
    supports = [Support([0, 0]), Support([0, 3], "x")]
    return Problem(Domain(nodes=[[0, 0], [0, 3]]), supports, [Load([0, 3], [0, -1e4])], section=section, **STEEL)


def steel(problem):
    loads = [replace(load, force=5e4 * np.array(load.force)) for load in problem.loads]
    return replace(problem, loads=loads, section=Section("tube", 0.05), **STEEL)


@pytest.mark.parametrize(("section", "bore"), [(Section("rod"), 0), (Section("tube", 0.1), 0.8)])
@pytest.mark.slow
def test_a_slender_column(section, bore):
    def euler(diameter):
        return math.pi**2 * E * math.pi * diameter**4 * (1 - bore**4) / 64 / 3**2

    design = truss.optimize(column(section))
    (member,) = design.members
    assert math.pi * member.diameter**2 * (1 - bore**2) / 4 == pytest.approx(1e4 / LIMIT)
    assert (member.euler_load, member.utilisation) == pytest.approx(
        (euler(member.diameter), 1e4 / euler(member.diameter))
    )
    assert design.stability.buckling[0].member_factor == pytest.approx(euler(member.diameter) / 1e4)

    sized = truss.optimize(column(section), buckling=True)
    assert euler(sized.members[0].diameter) == pytest.approx(1e4, rel=1e-5) and sized.status == "local"


def analysed(nodes, bars, areas, loads):
    problem = Problem(Domain(nodes=nodes, bars=bars), [Support("bottom")], loads, section=Section("rod"), **STEEL)
    ground = ground_for(problem)
    return assess(ground, np.array(bars), [section_of_area(problem.section, a) for a in areas]).analysis.stability


def test_a_braced_frame():
    # Two stiff posts under P each, a stiff beam and one diagonal: it sways when 2 P / h is E A cos^2 / d.
    w, h, area, load = 4, 3, 1e-6, 1e3
    loads = [Load([0, h], [0, -load]), Load([w, h], [0, -load])]
    frame = [[0, 0], [w, 0], [0, h], [w, h]], [[0, 2], [1, 3], [2, 3], [0, 3]]
    stability = analysed(*frame, [1, 1, 1, area], loads)
    assert stability.mechanisms == 0 and set(stability.buckling[0].joints) == {2, 3}
    assert stability.buckling[0].factor == pytest.approx(E * area * (w / 5) ** 2 / 5 * h / (2 * load), rel=1e-4)

    unbraced = analysed(frame[0], frame[1][:3], [1, 1, 1], loads)
    assert (unbraced.mechanisms, set(unbraced.joints), unbraced.buckling[0].factor) == (1, {2, 3}, 0)


def test_a_shallow_arch():
    # Its linear buckling load is 2 E A sin^3 / cos^2.
    stability = analysed([[0, 0], [24, 0], [12, 5]], [[0, 2], [1, 2]], [1e-3, 1e-3], [Load([12, 5], [0, -1e5])])
    assert stability.buckling[0].factor * 1e5 == pytest.approx(2 * E * 1e-3 * (5 / 13) ** 3 / (12 / 13) ** 2)


def test_tension_steadies_a_mechanism():
    stability = truss.optimize(steel(cantilever((2, 2), "top-right", [1, 0]))).stability
    assert stability.mechanisms == 1 and stability.buckling[0].factor is None


def test_a_free_body_is_no_mechanism():
    loads = [Load([0, 0], [0, 1]), Load([2, 1], [0, -2]), Load([4, 0], [0, 1])]
    assert truss.optimize(Problem(Domain(nodes=[[0, 0], [2, 1], [4, 0]]), [], loads)).stability.mechanisms == 0


@pytest.mark.parametrize("flags", ["", "--modulus 2e5", "--section rod"])
def test_no_buckling_is_claimed_without_a_modulus_and_a_section(cli, flags):
    out = cli(f"design --grid 3x3 --no-figures {flags}")[1]
    assert "Buckling" not in out and ("for want of a modulus" in out) == ("section" in flags)
    status, _, errors = cli(f"design --grid 3x3 --objective volume --buckling {flags}")
    assert status == 2 and "needs a modulus and a section" in errors


@pytest.mark.slow
def test_the_headline_says_when_a_design_buckles():
    assert "NOT SAFE" in headline(truss.optimize(column(Section("rod"))))
    assert "NOT SAFE" not in headline(truss.optimize(column(Section("rod")), buckling=True))


def test_a_plastic_design_says_when_it_relies_on_yielding():
    assert "Yielding" in dict(summary_rows(truss.optimize(truss.example("crane"))))
    assert "Yielding" not in dict(summary_rows(truss.optimize(truss.example("ten-bar"))))


@pytest.mark.slow
def test_re_optimising_beats_merely_thickening_the_struts():
    problem = steel(cantilever((7, 5), "right-middle"))
    plain, safe = truss.optimize(problem), truss.optimize(problem, buckling=True)
    thickened = sum(m.length * m.area * max(1, math.sqrt(max(-m.forces[0], 0) / m.euler_load)) for m in plain.members)
    assert max(member.utilisation for member in plain.members) > 2
    assert max(member.utilisation for member in safe.members) <= 1 + 1e-6
    assert plain.value < safe.value < 0.98 * thickened


@pytest.mark.slow
def test_stacked_chords_become_one_chain_of_short_struts():
    design = truss.optimize(replace(truss.example("bridge"), section=Section("tube", 0.05)), simplify=2, buckling=True)
    assert max(member.length for member in design.members if member.forces[0] < 0) < 20


def rank_deficit(design):
    ground, bars = ground_of(design), local_layout(design).bars
    rows = np.zeros((len(bars), *design.nodes.shape))
    for row, (i, j) in zip(rows, bars):
        row[i], row[j] = design.nodes[i] - design.nodes[j], design.nodes[j] - design.nodes[i]
    free = np.isin(np.arange(len(design.nodes)), bars) & ground.free.any(axis=(1, 2))
    return free.sum() * design.nodes.shape[1] - np.linalg.matrix_rank(rows[:, free].reshape(len(bars), -1), 1e-7)


@pytest.mark.parametrize(
    "problem",
    [
        cantilever((3, 3), "top-right", [-1, 0], objective="volume"),
        cantilever((5, 3, 3), "right-middle", [0, -1, 0.5]),
        steel(cantilever((5, 3, 3), "right-middle")),
    ],
)
def test_bracing_removes_every_mechanism(problem):
    plain, braced = truss.optimize(problem), truss.optimize(problem, brace=True)
    assert plain.stability.mechanisms == rank_deficit(plain) > 0
    assert braced.stability.mechanisms == rank_deficit(braced) == 0
    assert plain.value < braced.value == pytest.approx(braced.changes[-1].value)
    assert all(case.factor >= 1 for case in braced.stability.buckling)


def test_a_plane_truss_in_space_is_braced_through_new_joints():
    supports = [Support([0, 0, 0]), Support([4, 0, 0]), Support([0, 0, 2])]
    design = truss.optimize(Problem(Domain([5, 3, 3]), supports, [Load([2, 0, 0], [0, -1, 0])]), brace=True)
    assert design.stability.mechanisms == 0


@pytest.mark.parametrize("areas", [0.004, 0.00002])
@pytest.mark.slow
def test_a_bound_on_the_buckling_factor_is_never_above_the_true_one(monkeypatch, areas):
    problem = space_frame(8)
    problem = replace(problem, domain=replace(problem.domain, areas=areas), combinations=problem.combinations[:16])
    exact = [case.factor for case in truss.analyse(problem, time_limit=1e-9).stability.buckling]
    monkeypatch.setattr(stability, "BOUND_FROM", 100)
    design = truss.analyse(problem, time_limit=1e-9)
    modes = analysis_of(design).buckling_modes
    for mode, true in zip(modes, exact):
        assert mode.factor <= 1.02 * true and (mode.is_bound or mode.factor == pytest.approx(true, rel=0.02))
    assert min(mode.factor for mode in modes) >= 0.98 * min(*exact, stability.AMPLE)
    assert any(mode.is_bound for mode in modes) or min(exact) < stability.AMPLE
