"""How many chains the search runs, for how many trials, and how hot."""

from dataclasses import dataclass, replace

import numpy as np

from truss.building.search.search_problem import SearchProblem


@dataclass(frozen=True)
class Round:
    """Plans a round of chains. Temperatures are fractions of the objective; counted trials repeat on any machine."""

    chains: int
    trials: int
    hot: float
    cold: float
    # At first and at last. It starts low, as a regular truss is hard to change a joint at a time.
    regularity_weight: tuple[float, float] = 1.0, 1.0


ROUNDS = (
    Round(32, 12_000, 0.02, 0.002, (0.15, 0.15)),
    Round(14, 60_000, 0.014, 0.001, (0.15, 0.4)),
    Round(8, 60_000, 0.008, 0.0008, (0.3, 0.8)),
    Round(4, 60_000, 0.005, 0.0005, (0.6, 1.0)),
    Round(2, 50_000, 0.003, 0.0002),
)
SIZING_ONLY = Round(300, 300, 0.01, 0.002), Round(12, 3000, 0.01, 0.0005)
# Joints and restraints are harder to size for, so then each rival gets more trials.
SIZING_AS_MADE = Round(300, 700, 0.015, 0.003), Round(12, 2500, 0.015, 0.001), Round(4, 6000, 0.015, 0.0005)
RESIZING = Round(16, 1200, 0.005, 0.0005)  # of the rivals, at the end
GRID_ROUNDS = Round(6, 20_000, 0.006, 0.0005), Round(2, 60_000, 0.003, 0.0002)
FEWER = Round(4, 30_000, 0.014, 0.0005, (0.5, 1.0))
FEWER_FRACTIONS = 0.88, 0.76, 0.64, 0.5  # of the best truss's members
MOST_MEMBERS = 100  # a larger truss gets fewer, as each takes longer
USUAL_MEMBERS = 40  # a smaller truss needs fewer trials in proportion
PLANE_TRIALS, MADE_TRIALS = 0.7, 0.35  # a plane truss settles sooner, and so does one that the further checks confine
CHUNK = 1000  # trials between two looks at the clock


def _slowness(members: float) -> float:
    return max(members / MOST_MEMBERS, 1.0) ** 1.5


def plan_sizing(problem: SearchProblem, members: int) -> list[Round]:
    """Return the rounds that size rivals of up to so many members. Each round takes only the best of the last."""
    rounds = SIZING_AS_MADE if problem.check_tables else SIZING_ONLY
    return [replace(each, chains=max(round(each.chains / _slowness(members)), 2)) for each in rounds]


def plan_search(problem: SearchProblem, members: float, effort: float, is_grid: bool) -> list[Round]:
    """Return the rounds of the search, and last that for fewer members, scaled to the effort and the trusses' size."""
    size = float(np.clip(members / USUAL_MEMBERS, 0.15, 1))
    size *= PLANE_TRIALS if problem.dimension == 2 else 1
    size *= MADE_TRIALS if problem.check_tables else 1
    size /= _slowness(members)
    rounds = GRID_ROUNDS if is_grid else ROUNDS
    return [replace(each, trials=max(int(each.trials * effort * size), CHUNK)) for each in (*rounds, FEWER)]
