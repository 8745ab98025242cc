"""Transmissible loads, ties or struts only, and fail-safe design, against full programs and closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from full_programs import least_volume

import truss
from truss import Combination, Domain, Goal, Load, Material, Problem, Support

LIGHTEST, FAIL_SAFE = Goal("volume"), Goal("volume", fail_safe=True)
TIES, STRUTS = Material(tension=1, compression=0), Material(tension=0, compression=1)
LIMITS = (1, 1), (1, 0.4), (2, 0), (0, 3)


def random_parts(seed, grids, case_counts, may_move):
    """Pins at the corners, and slanting loads. The limits and the count of cases go through their choices in turn."""
    rng, grid = np.random.default_rng(seed), grids[seed % len(grids)]
    pins = (np.indices([2] * len(grid)).reshape(len(grid), -1).T * (np.array(grid) - 1)).tolist()
    points = [p for p in rng.permutation(np.indices(grid).reshape(len(grid), -1).T).tolist() if p not in pins]
    cases, loads = case_counts[seed // 4 % len(case_counts)], []
    for k in range(cases + 1):
        force = rng.integers(-1, 2, len(grid)) * rng.uniform(0.5, 2)
        force[1] = force[1] or -1
        loads.append((points[k], force.tolist(), f"case {k % cases}", may_move and bool(rng.random() < 0.7)))
    return grid, pins, loads, *LIMITS[seed % 4], 0.03 * (rng.random() < 0.3)


def assert_as_the_full_program(parts, goal, solver="auto"):
    grid, pins, loads, tension, compression, weight = parts
    problem = Problem(
        Domain(grid),
        list(map(Support, pins)),
        [Load(at, force, case, transmissible=moves) for at, force, case, moves in loads],
        Material(tension=tension, compression=compression, weight=weight),
        goal,
    )
    if (least := least_volume(*parts, fail_safe=goal.fail_safe)) is None:
        with pytest.raises(truss.InfeasibleError):
            truss.optimize(problem, solver)
        return
    design = truss.optimize(problem, solver)
    assert design.status == "optimal"
    assert least * (1 - 1e-4) <= design.lower_bound <= least * (1 + 1e-7)
    assert least * (1 - 1e-6) <= design.value <= least * (1 + 1e-4)


@pytest.mark.parametrize("seed", range(24))
def test_moving_loads_and_zero_limits_match_the_full_program(seed):
    parts = random_parts(seed, [(5, 4), (6, 3), (3, 3, 2)], [1, 2, 4], may_move=seed % 7 > 1)
    assert_as_the_full_program(parts, LIGHTEST, ["auto", "auto", "highs", "auto", "clarabel"][seed % 5])


@pytest.mark.parametrize("seed", range(10))
def test_fail_safe_matches_the_program_with_every_damage_state(seed):
    assert_as_the_full_program(random_parts(seed, [(3, 3), (4, 3), (3, 2, 2)], [1, 2, 1], may_move=False), FAIL_SAFE)


def span(grid=(9, 9), material=STRUTS, goal=LIGHTEST, loads=None, size=None, **more):
    loads = loads or [Load("bottom", per_length=[0, -1], transmissible=True)]
    supports = [Support("bottom-left"), Support("bottom-right")]
    return Problem(Domain(grid, size), supports, loads, material, goal, **more)


def test_the_arch_of_struts_is_a_parabola():
    design = truss.optimize(span((13, 43), size=(1, 0.5052)))
    # A polygon of n sides, whose end shares go straight into the pins, is lighter by sqrt(1 - 1 / n²).
    assert design.value == pytest.approx(math.sqrt(1 - 1 / 12**2) / math.sqrt(3), rel=1e-4)
    x, y = design.nodes[[each.node for each in design.placements]].T
    assert y == pytest.approx(math.sqrt(3) * x * (1 - x), abs=1e-3) and len(design.members) == 12


def test_a_load_takes_one_place_in_all_its_combinations():
    combinations = [Combination({"main": 1}), Combination({"main": 1.5})]
    assert truss.optimize(span(combinations=combinations)).value == pytest.approx(1.5 * truss.optimize(span()).value)


def test_symmetric_loads_of_which_only_one_moves_are_not_folded():
    loads = [([1, 0], [0, -1], "main", True), ([5, 0], [0, -1], "main", False)]
    assert_as_the_full_program(((7, 4), [[0, 0], [6, 0]], loads, 1, 1, 0), LIGHTEST)


def test_struts_do_not_mirror_into_ties():
    loads = [([3, 1], [0, -1], "main", False)]
    assert_as_the_full_program(((5, 3), [[0, 0], [0, 2], [4, 0], [4, 2]], loads, 0, 1, 0), LIGHTEST)


@pytest.mark.parametrize("material", [STRUTS, Material()])
def test_the_least_compliance_has_the_layout_of_least_volume(material):
    lightest, stiffest = (truss.optimize(span(material=material, goal=goal)) for goal in (LIGHTEST, Goal()))
    assert stiffest.status == "optimal" and stiffest.value == pytest.approx(lightest.value**2 / 2)


def test_moved_joints_keep_to_struts():
    problem = span((5, 4), loads=[Load([1, 3], [0, -1]), Load([3, 2], [0, -2])])
    design = truss.optimize(problem, refine=True)
    assert max(member.forces[0] for member in design.members) <= 0
    assert design.value <= truss.optimize(problem).value * (1 + 1e-9)


def fan(bars, **more):
    """A joint that hangs from three pins."""
    domain = Domain(nodes=[[0, 0], [-1, 1], [0, 1], [1, 1]], bars=bars, **more)
    return Problem(domain, [Support([[-1, 1], [1, 1]])], [Load([0, 0], [0, -1])], goal=FAIL_SAFE)


def test_a_fail_safe_fan_needs_its_hanger_and_both_diagonals_in_full():
    design = truss.optimize(fan([[0, 1], [0, 2], [0, 3]]))
    assert [member.area for member in design.members] == pytest.approx([0.5**0.5, 1, 0.5**0.5], rel=1e-4)


def test_a_bar_that_cannot_be_spared_is_named():
    with pytest.raises(truss.InfeasibleError, match=r"stand in for the one from \(0, 0\) to \(0, 1\).*Add bars"):
        truss.optimize(fan([[0, 1], [0, 2]]))


@pytest.mark.parametrize("goal", [LIGHTEST, FAIL_SAFE])
def test_ties_cannot_hold_a_load_above_their_supports(goal):
    with pytest.raises(truss.InfeasibleError, match=r'ties only, the load at \(2, 2\).*"compression" a limit'):
        truss.optimize(span((5, 3), TIES, goal, [Load([2, 2], [0, -1])]))


PATTERNED = [Load("top", per_length=[0, -1], pattern=True)]
TWO_CASES = [Load([2, 4], [0, -1], "a"), Load([5, 4], [0, -1], "b")]


@pytest.mark.parametrize(
    ("problem", "options", "says"),
    [
        (span(loads=PATTERNED), {}, "tension = 0 cannot be combined with patterns"),
        (span(loads=TWO_CASES, goal=Goal()), {}, "one case only"),
        (span(goal=FAIL_SAFE), {}, "cannot be combined with transmissible"),
        (span(loads=TWO_CASES, goal=Goal(fail_safe=True)), {}, 'objective = "volume"'),
        (span(loads=TWO_CASES, goal=replace(FAIL_SAFE, joint_cost=1)), {}, "joint_cost"),
        (span((21, 21), loads=TWO_CASES, goal=FAIL_SAFE), {}, "coarser grid"),
        (span(loads=TWO_CASES, goal=FAIL_SAFE), {"solver": "highs"}, "These do: interior.$"),
        (span(), {"solver": "pdhg"}, "These do: interior, highs, clarabel"),
        (span(material=Material()), {"solver": "incdec"}, "cannot take transmissible"),
        (span(material=Material()), {"buildable": True}, "cannot take transmissible"),
        (span(material=Material()), {"refine": True}, "lines of action"),
        (span(loads=TWO_CASES, goal=FAIL_SAFE), {"simplify": 1}, "do not keep a truss fail-safe"),
        (span(loads=TWO_CASES), {"brace": True}, "struts only"),
        (span(loads=[Load([0, 4], [0, -1], transmissible=True)]), {}, "slide along their lines"),
    ],
)
def test_what_cannot_be_honoured_is_refused(problem, options, says):
    with pytest.raises(truss.ProblemError, match=says):
        truss.optimize(problem, **options)


def test_both_limits_cannot_be_zero():
    with pytest.raises(truss.ProblemError, match="both 0"):
        span(material=Material(tension=0, compression=0))


def test_a_verdict_says_what_it_leaves_out():
    problem = fan([[0, 1], [0, 2], [0, 3]], areas=[1, 1, 1])
    assert "does not check the loss of a bar" in truss.analyse(problem).problem.notes[-1].text
    with pytest.raises(truss.ProblemError, match="does not keep a truss fail-safe"):
        truss.size(problem)
    with pytest.raises(truss.ProblemError, match="cannot take tension = 0"):
        truss.analyse(replace(problem, material=STRUTS))


def test_analysis_of_an_optimum_keeps_its_loads_where_they_went():
    design = truss.optimize(span((5, 4), Material(), loads=[Load([2, 0], [0, -1], transmissible=True)]))
    analysed = truss.analyse(design)
    assert design.value == pytest.approx(4) and analysed.status == "passes"
    assert [tuple(load.at) for load in analysed.problem.loads] == [(2, 2)]
