"""The compiled search reads tables and a quick analysis. Neither may pass what the full check would fail."""

from dataclasses import replace

import numpy as np
import pytest

import truss
import verdicts
from solvers.compiled import kernel
from truss import Build, Domain, Goal, Group, Load, Mass, Material, Problem, Restraint, Section, Support, Units
from truss.building.fabrication.sections import weldable
from truss.building.quick_analysis import analyse, is_stable, is_stable_in_each, tabulate_combinations
from truss.building.section_table import tabulate_resistances, tabulated_utilisation
from truss.building.sizing.constraints import Constraints
from truss.building.sizing.discrete import DiscreteSizer, pack_model
from truss.building.sizing.sizes import area_ladder
from truss.design.given import given_truss
from truss.design.model import assess, assessment_of
from truss.mechanics.limit_states.assessment import Assessment, axial_resistances
from truss.mechanics.limit_states.frequency import Frequency
from truss.mechanics.limit_states.lateral_buckling import LateralBuckling
from truss.mechanics.limit_states.welded_joints import WeldedJoints
from truss.mechanics.members import member_properties
from truss.mechanics.model import build_model
from truss.mechanics.responses import list_states
from truss.mechanics.sections import sections_open_to, tabulate_sections
from truss.mechanics.stability import LinearBuckling
from truss.problem.catalogues import list_sections

SECTIONS = [
    Section(catalogue="CHS", code="EN 1993", curve="a", gamma=1.1),
    Section(catalogue="SHS", code="EN 1993", curve="c"),
    Section(catalogue="HSS square", code="AISC 360"),
    Section(catalogue="HSS round"),
    Section("tube", 0.02, code="EN 1993", curve="b"),
    Section(catalogue="RHS", code="EN 1993", curve="a"),
    Section("rod"),
    Section(),
]


@kernel
def quick_utilisation(table, kind, section, length, low, high):
    return tabulated_utilisation(table, kind, section, (length, length, length**2), low, high)


@kernel
def quickly_stable(packed, scratch, areas, factor):
    return is_stable(packed, scratch, areas, scratch.low, factor)


@kernel
def quickly_stable_in_each(packed, scratch, areas, table, factor):
    return is_stable_in_each(packed, scratch, areas, table, factor)


def frame(section, groups=()):
    nodes, bars = [[0, 0], [4, 0], [0, 3], [4, 3]], [[0, 2], [1, 3], [2, 3], [0, 3], [1, 2]]
    loads = [Load([0, 3], [20, -300]), Load([4, 3], [0, -300], pattern=True)]
    parts = {"units": Units("m", "kN"), "section": section, "groups": groups}
    return Problem(
        Domain(nodes=nodes, bars=bars), [Support(0), Support(1)], loads, Material(210e6, 355e3, 355e3), **parts
    )


def model_for(problem):
    given = given_truss(problem, "size")
    return build_model(given.ground, given.bars)


@pytest.mark.parametrize("family", SECTIONS)
def test_a_tabulated_resistance_is_a_little_below_the_true_one(family):
    problem = frame(
        family, [Group([0], buckling_length=6.5), Group([1], compression=200e3), Group([2], material="6061-T6")]
    )
    model, rng = model_for(problem), np.random.default_rng(0)
    sections = (
        list_sections(family.catalogue, problem.units) if family.catalogue else area_ladder(problem, 1e-5, 0.1, 1.1)
    )
    table = tabulate_resistances(model, sections)
    for _ in range(400):
        kind, pick, length = rng.integers(4), rng.integers(len(sections)), 10 ** rng.uniform(-1, 1.3)
        low, high = np.sort(rng.normal(size=2) * 200)
        member = member_properties(problem, model.members.kinds, np.array([kind]), np.array([length]), model.limits)
        (true,) = axial_resistances(member, tabulate_sections([sections[pick]])).utilisations(low, high)
        forces = low / model.scales.force, high / model.scales.force
        quick = quick_utilisation(table, kind, pick, length / model.scales.length, *forces)
        assert true <= quick
        # Past the table's end, the inverse square is up to a tenth low. A wall that no rule covers resists nothing.
        assert quick <= 1.11 * true or true > 1e6


@pytest.mark.parametrize("seed", range(10))
def test_the_quick_stability_test_is_never_kinder(seed):
    given = given_truss(frame(Section("rod")), "size")
    ladder = area_ladder(given.ground.problem, 1e-6, 1e-3, 1.5)
    analysis = assess(given.ground, given.bars, np.random.default_rng(seed).choice(ladder, 5).tolist()).analysis
    model, (packed, scratch) = analysis.model, pack_model(analysis.model)
    analyse(packed, scratch, model.areas, tabulate_combinations(model))
    critical = analysis.buckling_factor / model.scales.stiffness
    assert quickly_stable(packed, scratch, model.areas, 0.999 * critical)
    assert not quickly_stable(packed, scratch, model.areas, 1.001 * critical)


@pytest.mark.parametrize("seed", [4, 14, 24, 5, 15, 6])
def test_the_quick_test_of_each_combination_covers_every_pattern_and_direction(seed):
    problem, _ = verdicts.random_job(seed)
    loads = [replace(load, force=20 * np.array(load.force)) if load.turning else load for load in problem.loads]
    given = given_truss(replace(problem, loads=loads, section=Section("rod")), "size")
    ladder, rng = area_ladder(given.ground.problem, 1e-4, 3e-3, 1.5), np.random.default_rng(seed)
    analysis = assess(given.ground, given.bars, rng.choice(ladder, len(given.bars)).tolist()).analysis
    model, (packed, scratch), table = analysis.model, pack_model(analysis.model), tabulate_combinations(analysis.model)
    states = [state for each in analysis.combinations for state in list_states(model, each, 256, 36)[0]]
    true = min(mode.factor for mode in LinearBuckling(analysis.truss).solve(analysis.solver.respond(states).forces))
    analyse(packed, scratch, model.areas, table)
    assert not quickly_stable_in_each(packed, scratch, model.areas, table, 1.001 * true / model.scales.stiffness)
    assert quickly_stable_in_each(packed, scratch, model.areas, table, 0.5 * true / model.scales.stiffness)


@pytest.mark.parametrize("family", SECTIONS[:3])
def test_a_welded_members_tabulated_resistance_allows_for_its_weight(family):
    problem = replace(frame(family), material=Material(name="S355"), build=Build(joints="welded"))
    model, rng, sections = model_for(problem), np.random.default_rng(0), list_sections(family.catalogue, problem.units)
    table = tabulate_resistances(model, sections)
    for _ in range(200):
        pick, length, (low, high) = rng.integers(len(sections)), rng.uniform(1, 7), np.sort(rng.normal(size=2) * 200)
        member = member_properties(problem, model.members.kinds, np.zeros(1, int), np.array([length]), model.limits)
        member = replace(member, weight_moments=member.weights * length**2 / 8)
        (true,) = axial_resistances(member, tabulate_sections([sections[pick]])).utilisations(low, high)
        forces = low / model.scales.force, high / model.scales.force
        assert true <= quick_utilisation(table, 0, pick, length / model.scales.length, *forces)


def random_girder(seed, **more):
    """A Warren girder of random proportions, held along its top chord and perhaps by a spring below."""
    rng = np.random.default_rng(seed)
    bays, depth, load = rng.integers(3, 7), rng.uniform(1.2, 2), rng.uniform(10, 40)
    nodes = [[1.5 * k + rng.uniform(-0.2, 0.2), depth * (k % 2)] for k in range(2 * bays + 1)]
    bars = [[k, k + 2] for k in range(2 * bays - 1)] + [[k, k + 1] for k in range(2 * bays)]
    loads = [Load(k, [0, -load], "down", pattern=seed % 2 == 0) for k in range(1, 2 * bays, 2)]
    loads += [Load(k, [1, 0.7 * load], "up") for k in range(1, 2 * bays, 2)]
    held = [Restraint(k) for k in range(1, 2 * bays, 2 + 2 * (seed % 3 == 0))]
    held += [Restraint(2 * (bays // 2), stiffness=rng.uniform(10, 200))] * (seed % 4 == 1)
    parts = {"units": Units("m", "kN"), "section": SECTIONS[seed % 3], "restraints": held} | more
    return Problem(
        Domain(nodes=nodes, bars=bars), [Support(0), Support(2 * bays, "y")], loads, Material(name="S355"), **parts
    )


def quick_and_full(problem, limit_state, seed):
    """Yield whether the annealers' check passes, and the full check's utilisation, for ever heavier sections."""
    model, rng = model_for(problem), np.random.default_rng(seed)
    sections, count = weldable(model, sections_open_to(problem, None)), len(model.bars)
    groups = np.where(np.arange(count) < count // 2, np.arange(count) % 2, 2)
    sizer = DiscreteSizer(Constraints(model), groups, [sections] * 3, None, lambda: False)
    for chord in np.linspace(0.05, 0.6, 14) * len(sections):
        picks = (chord * rng.uniform([0.8, 0.8, 0.3], [1.2, 1.2, 0.8])).astype(int)
        full = Assessment(model.with_sections([sections[pick] for pick in picks[groups]]))
        if full.axial_utilisations.max() <= 1:
            state = full[limit_state]
            yield sizer.judge_further(picks)[0] == 0, np.inf if getattr(state, "uncovered", None) else state.utilisation


@pytest.mark.parametrize(
    ("limit_state", "more", "surely"),
    [
        (LateralBuckling, {}, 0.75),
        (LateralBuckling, {"build": Build(joints="welded")}, 0),
        (WeldedJoints, {"restraints": (), "build": Build(joints="welded")}, 0.99),
        (Frequency, {"restraints": (), "masses": [Mass(3, 4000)], "goal": Goal("volume", frequency=[9, 20])}, 0.999),
    ],
)
@pytest.mark.slow
def test_the_further_checks_are_never_kinder_and_not_much_harsher(limit_state, more, surely):
    found = [each for seed in range(9) for each in quick_and_full(random_girder(seed, **more), limit_state, seed)]
    passed, failed = ([used for passes, used in found if passes is wanted] for wanted in (True, False))
    assert len(passed) > 8 and len(failed) > 8 and max(passed) <= 1 and min(failed) > surely


@pytest.mark.slow
def test_the_search_itself_keeps_to_the_groups():
    groups = [Group([0, 1], buckling_length=9), Group([3, 4], compression=100e3)]
    design = truss.optimize(frame(SECTIONS[0], groups), buildable=True, effort=0.05)
    assert truss.check(design) == [] and assessment_of(design).passes
    # The curve comes straight from the search, so a search that ignored the groups would list lighter trusses.
    assert min(volume for _, volume in design.tradeoff) == pytest.approx(design.volume, rel=0.02)
