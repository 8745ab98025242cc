import numpy as np
import pytest
from scipy.optimize import minimize

import truss
from truss.layout.programs.light_cases import top_up, worst_energy


def one_heavy_case(seed):
    """A cantilever whose other cases are 3 to 30,000 times lighter than its first."""
    random = np.random.default_rng(seed)
    loads = [
        {
            "at": [int(random.integers(1, 4)), int(random.integers(4))],
            "force": (random.normal(size=2) * (10 ** random.uniform(-4.5, -0.5) if case else 1)).tolist(),
            "case": f"case {case}",
        }
        for case in range(6)
    ]
    tables = {"domain": {"grid": [4, 4]}, "support": [{"at": "left"}], "load": loads, "design": {"combine": "worst"}}
    return truss.Problem.from_dict(tables)


@pytest.mark.parametrize("seed", [3, 7, 13, 21, 27, 37])
def test_light_cases_do_not_stop_the_worst_compliance_short(seed):
    ours, general = (truss.optimize(one_heavy_case(seed), solver) for solver in ("interior", "clarabel"))
    assert (ours.status, general.status) == ("optimal", "optimal")
    assert ours.value == pytest.approx(general.value, rel=1e-4)


def test_a_soft_light_case_is_stiffened_with_the_least_volume():
    volumes, demands = np.array([1, 0.01, 0.02, 0.03]), np.array([[1, 0, 0, 0], [0.1, 0.1, 0.12, 0.01]]).T
    limit = {"type": "ineq", "fun": lambda thicker: 1 - demands[:, 1] ** 2 @ (1 / thicker)}
    least = minimize(np.sum, 2 * volumes, bounds=[(v, None) for v in volumes], constraints=limit, tol=1e-12).x
    assert top_up(volumes, demands, np.array([1.0, 0.0])) == pytest.approx(least, rel=1e-4)


def test_topping_up_never_makes_a_layout_worse():
    random = np.random.default_rng(0)
    for _ in range(50):
        volumes, demands = random.random(3), random.normal(size=(3, 4))
        thicker = top_up(volumes, demands, random.dirichlet(np.ones(4)))
        assert worst_energy(thicker, demands) <= worst_energy(volumes, demands)
