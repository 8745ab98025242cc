import numpy as np
import pytest

import truss
from helpers import cantilever
from truss import Domain, Goal, Load, Problem, Support

SPAN = [Support("bottom-left"), Support("bottom-right", "y")]
MIRRORED_CASES = [Load([2, 0], [0, -1], "a"), Load([6, 0], [0, -1], "b")]


def shape(design, flip=None):
    nodes = design.nodes.copy()
    if flip is not None:
        nodes[:, flip] = nodes[:, flip].max() - nodes[:, flip]
    return {frozenset(map(tuple, nodes[list(m.nodes)].round(9))): m.area for m in design.members}


@pytest.mark.parametrize("solver", ["auto", "interior", "clarabel"])
@pytest.mark.parametrize(
    ("problem", "axis"),
    [
        (cantilever((9, 5), "right-middle"), 1),
        (cantilever((5, 3, 3), "right-middle"), 2),
        (Problem(Domain([13, 5]), SPAN, [Load("bottom", [0, -1])]), 0),
        (Problem(Domain([9, 4]), SPAN, MIRRORED_CASES, goal=Goal("volume")), 0),
        (Problem(Domain([9, 4]), SPAN, MIRRORED_CASES), 0),
    ],
)
def test_a_symmetric_problem_gets_a_symmetric_design(problem, axis, solver):
    design = truss.optimize(problem, solver)
    assert shape(design, axis) == pytest.approx(shape(design), rel=1e-9)


def test_unequal_limits_break_the_symmetry():
    design = truss.optimize(cantilever((9, 5), "right-middle", material={"compression": 0.3}, objective="volume"))
    assert shape(design, 1) != pytest.approx(shape(design), rel=1e-3)


def test_no_hairlines_and_no_needless_joints():
    design = truss.optimize(cantilever((9, 9)))
    areas = [member.area for member in design.members]
    assert min(areas) > 1e-3 * max(areas)
    assert frozenset({(0, 0), (8, 0)}) in shape(design)


def test_bars_are_not_joined_past_the_longest_allowed():
    design = truss.optimize(cantilever((9, 2), "top-right", [1, 0], max_length=3))
    assert max(member.length for member in design.members) <= 3


def test_a_small_load_keeps_its_thin_bars():
    problem = Problem(Domain([5, 5]), [Support("left")], [Load([4, 0], [1, 0]), Load([2, 4], [1e-5, 0])])
    areas = sorted(member.area for member in truss.optimize(problem).members)
    assert areas[0] / areas[1] == pytest.approx(1e-5)


def test_no_finish_keeps_the_iterate():
    design = truss.optimize(cantilever(), tol=1e-3, finish=False)
    assert design.status == "optimal" and len(design.members) > 150
    assert design.lower_bound < 60.5 < design.value < 60.5 * 1.001
    assert {moment.stage for moment in design.history} == {"incdec"}


@pytest.mark.parametrize("solver", ["incdec", "interior", "highs", "clarabel"])
@pytest.mark.parametrize("reports", [0, 2])
def test_a_stopped_run_keeps_a_true_design(solver, reports):
    seen = []
    design = truss.optimize(cantilever((9, 9)), solver, progress=seen.append, stop=lambda: len(seen) >= reports)
    assert design.status == "stopped" and truss.check(design) == []
    assert 0 < design.lower_bound < 238.7517 < design.value


def test_a_stopped_run_with_self_weight_keeps_a_true_design():
    design = truss.optimize(cantilever((11, 6), material={"weight": 0.03}, objective="volume"), time_limit=1e-9)
    assert design.status == "stopped" and design.lower_bound < 55.6367 < design.value


def test_the_history_brackets_the_optimum():
    history = truss.optimize(cantilever((21, 11), "right-middle", objective="volume")).history
    values, bounds = np.array([(moment.value, moment.lower_bound) for moment in history]).T
    assert values.min() >= 70.7472605 and bounds.max() <= 70.7472606
    assert (np.diff(bounds) >= -1e-9).all()
