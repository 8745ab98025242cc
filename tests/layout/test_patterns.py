"""The proven layout under patterns and turning loads, against every state written out as a case."""

import itertools
import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import truss
from truss import Domain, Goal, Load, Material, Problem, Support
from truss.layout import governing
from truss.layout.load_patterns import strength, superposition

SPAN = [Support("bottom-left"), Support("bottom-right", "y")]


def deck(seed, goal="volume"):
    rng = np.random.default_rng(seed)
    loads = [Load([x, rng.integers(2)], [rng.normal() / 3, -rng.uniform(0.5, 2)], pattern=True) for x in (1, 3, 4)]
    material = Material(compression=0.7, weight=0.02 * (seed % 2)) if goal == "volume" else Material()
    return Problem(Domain((6, 3)), SPAN, [Load([2, 0], [0, -0.3]), *loads], material, Goal(goal))


def written_out(problem):
    optional = [load for load in problem.loads if load.pattern]
    steady = [load for load in problem.loads if not load.pattern]
    states = enumerate(itertools.product((0, 1), repeat=len(optional)))
    loads = [
        replace(q, case=str(k), pattern=False)
        for k, ons in states
        for q in (*steady, *itertools.compress(optional, ons))
    ]
    return replace(problem, loads=loads)


def carries(design, problem):
    """The factor by which the design's areas must grow to carry a steady problem's cases plastically."""
    from scipy.optimize import linprog

    bars, areas = np.array([m.nodes for m in design.members]), np.array([m.area for m in design.members])
    nodes, count = design.nodes, len(bars)
    columns = np.zeros((*nodes.shape, count))
    weights = np.zeros(nodes.shape)
    for k, (i, j) in enumerate(bars):
        columns[j, :, k] = (nodes[j] - nodes[i]) / design.members[k].length
        columns[i, :, k] = -columns[j, :, k]
        weights[[i, j], 1] -= (problem.material.weight or 0) * areas[k] * design.members[k].length / 2
    free = np.ones(nodes.shape, dtype=bool)
    for reaction_node, axes in problem_holds(problem, nodes):
        free[reaction_node, axes] = False
    limits = np.block(
        [[np.eye(count), -areas[:, None]], [-np.eye(count), -(problem.material.compression or 1) * areas[:, None]]]
    )
    worst = 0
    for case in problem.cases:
        loads = weights.copy()
        for load in (load for load in problem.loads if load.case == case):
            loads[np.linalg.norm(nodes - load.at, axis=1).argmin()] += load.force
        balance = np.pad(columns[free], ((0, 0), (0, 1)))
        answer = linprog(np.eye(count + 1)[-1], limits, np.zeros(2 * count), balance, loads[free], bounds=(None, None))
        worst = max(worst, answer.fun if answer.success else math.inf)
    return worst


def problem_holds(problem, nodes):
    corners = {"bottom-left": nodes.min(axis=0), "bottom-right": [nodes[:, 0].max(), 0]}
    for support in problem.supports:
        node = np.linalg.norm(nodes - corners.get(support.at, support.at), axis=1).argmin()
        yield node, ["xyz".index(axis) for axis in support.fix or "xyz"[: nodes.shape[1]]]


@pytest.mark.parametrize(
    ("seed", "goal"), [*((seed, "volume") for seed in range(4)), (0, "compliance"), (1, "compliance")]
)
def test_the_optimum_is_that_of_all_patterns_written_out(seed, goal):
    design, whole = truss.optimize(deck(seed, goal)), truss.optimize(written_out(deck(seed, goal)))
    assert design.status == "optimal" and design.value == pytest.approx(whole.value, rel=1e-4)
    assert design.lower_bound <= whole.value * (1 + 1e-9)


def test_the_published_value_for_sixteen_patterns():
    # From the test suite of layopt.
    loads = [Load([x, 4], [0, size], pattern=size < -1) for x in (6, 8, 10, 12) for size in (-0.204, -3.546)]
    problem = Problem(Domain((19, 5)), [Support([0, 0]), Support([18, 0])], loads, goal=Goal("volume"))
    design = truss.optimize(problem, tol=1e-6)
    assert design.value == pytest.approx(319.170902, rel=1e-6) and len(design.cases) < 16


@pytest.mark.parametrize("way", ["stopped", "few cases", "superposed", "elastic", "simplified", "refined"])
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_however_it_ends_it_is_safe_and_its_bound_holds(way, seed, monkeypatch):
    if way in ("few cases", "superposed", "elastic"):
        monkeypatch.setattr(governing, "FEWEST_ADDED", 1)
        monkeypatch.setattr(governing, "MOST_ADDED", 1)
    if way in ("superposed", "elastic"):
        monkeypatch.setattr(strength, "MOST_LISTED", 0)
    if way == "elastic":
        monkeypatch.setattr(superposition, "MOST_FORCES", 0)
    options = {
        "stopped": {"stop": lambda: True},
        "simplified": {"simplify": 5},
        "refined": {"simplify": 5, "refine": True},
    }
    design, whole = truss.optimize(deck(seed), **options.get(way, {})), written_out(deck(seed))
    assert carries(design, whole) <= 1 + 1e-6
    assert design.grid_lower_bound <= truss.optimize(whole).value * (1 + 1e-9)
    assert design.status != "optimal" or design.gap <= 1e-4


def test_a_tripod_in_wind_from_any_side():
    feet = [[math.cos(k * math.tau / 3), 0, math.sin(k * math.tau / 3)] for k in range(3)]
    domain = Domain(nodes=[*feet, [0, 2, 0]])
    problem = Problem(domain, list(map(Support, feet)), [Load(3, [0.6, -1, 0.8], turning=True)], goal=Goal("volume"))
    # A leg carries L (V / 3 h + 2 H / 3 r) when the wind blows towards it.
    assert truss.optimize(problem).value == pytest.approx(3 * 5 * (1 / 6 + 2 / 3), rel=1e-4)


def test_a_mast_is_safe_in_every_direction():
    feet = [Support([x, 0, z]) for x in (0, 1) for z in (0, 1)]
    problem = Problem(
        Domain((2, 3, 2), (1, 3, 1)), feet, [Load([0.5, 3, 0.5], [1, -1, 0], turning=True)], goal=Goal("volume")
    )
    design = truss.optimize(problem, tol=0.01)
    sampled = [Load([0.5, 3, 0.5], [math.cos(a), -1, math.sin(a)], str(a)) for a in np.arange(37) * 0.17]
    assert 0.98 < carries(design, replace(problem, loads=sampled)) <= 1 + 1e-6 and design.status == "optimal"


def test_the_check_finds_a_design_that_holds_only_for_its_listed_cases(cli):
    problem = deck(0)
    truss.optimize(replace(problem, loads=[replace(load, pattern=False) for load in problem.loads])).save("d.json")
    Path("d.json").write_text(json.dumps(json.loads(Path("d.json").read_text()) | {"problem": problem.to_dict()}))
    status, _, errors = cli("check d.json")
    assert status == 1 and "does not hold under every pattern" in errors


def test_a_patterned_design_is_stored_whole(cli):
    (design := truss.optimize(deck(1))).save("d.json")
    assert truss.read_design("d.json").cases == design.cases and cli("check d.json")[0] == 0
