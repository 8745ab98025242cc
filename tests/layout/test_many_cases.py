import numpy as np
import pytest

import truss
from cases import rolling, scattered
from helpers import Plain, cantilever
from truss import Goal, Support
from truss.ground import candidates
from truss.ground.candidates import ScanQuery
from truss.layout import finish, memory
from truss.layout.formulations import ground_for


@pytest.mark.parametrize("grid", [(6, 3), (4, 2, 2)])
@pytest.mark.parametrize(
    ("goal", "material"),
    [
        ({"objective": "volume"}, {"compression": 0.4}),
        ({"objective": "volume", "joint_cost": 0.3}, {"weight": 0.02}),
        ({}, {}),
        ({"combine": "sum"}, {}),
    ],
)
@pytest.mark.slow
def test_a_dozen_cases_agree_with_a_plain_solve(grid, goal, material, monkeypatch):
    monkeypatch.setattr(finish, "MOST_FOR_EXACT", 0)
    held = [Support([0, *corner]) for corner in np.ndindex(grid[1:])]
    tables = scattered(grid, held, 12, Goal()).to_dict() | {"design": goal, "material": material}
    design, optimum = truss.optimize(truss.Problem.from_dict(tables), "interior"), Plain(tables).optimum()
    assert design.status == "optimal" and design.lower_bound <= optimum * (1 + 1e-6) <= design.value * (1 + 2e-6)


@pytest.mark.parametrize(("goal", "optimum"), [(Goal("volume"), 95.92368), (Goal(), 1381.9483)])
@pytest.mark.slow
def test_a_rolling_load_stops_at_the_tolerance_with_clean_members(goal, optimum):
    """The optima are those of all cases factorised together, to a gap of 1e-9."""
    design = truss.optimize(rolling(goal), tol=1e-3)
    assert design.status == "optimal" and design.lower_bound <= optimum <= design.value * (1 + 1e-7)
    areas = [member.area for member in design.members]
    assert design.gap > 1e-7 and min(areas) > 1e-6 * max(areas)


def test_what_cannot_fit_is_refused_before_the_solve(monkeypatch):
    monkeypatch.setattr(memory, "memory_bytes", lambda: 2e9)
    with pytest.raises(truss.ProblemError, match=r"3,321 nodes under 40 cases need .* coarser grid or fewer cases"):
        truss.optimize(scattered((81, 41), [Support("left")], 40, Goal("volume")))


@pytest.mark.parametrize("goal", [{}, {"objective": "volume", "joint_cost": 0.5, "max_length": 3.2}])
def test_the_scan_of_a_small_grid_is_the_compiled_one(goal, monkeypatch):
    ground, found = ground_for(cantilever((5, 4, 3), **goal)), []
    field = np.random.default_rng(0).normal(size=ground.loads.shape)
    for most in (0, 1000):
        monkeypatch.setattr(candidates, "MOST_UNCOMPILED", most)
        found.append(
            (
                *ground.candidates.violations(ground.pricing, field, ScanQuery(1, 3, None, 0.1)),
                ground.candidates.every(),
            )
        )
    for compiled, listed in zip(*found):
        assert listed == pytest.approx(compiled)
