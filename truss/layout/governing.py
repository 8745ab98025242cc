"""The optimum under patterns and turning loads: solve for a few states, add those that govern, and repeat.

The states that are cases give a true lower bound, and a pattern check makes the last layout safe for all the others.
"""

import math
from dataclasses import replace

import numpy as np

from truss.ground.structure import GroundStructure
from truss.layout.feasibility import carrying_layout
from truss.layout.formulations import formulation_of
from truss.layout.load_patterns.base import Overload
from truss.layout.monitor import Monitor
from truss.layout.optimum import best_layout
from truss.mechanics.statics import Layout
from truss.problem.errors import InfeasibleError, TrussError
from truss.problem.model import is_varying

WORK = 8e6  # a solve costs about its cases times its nodes to the power 2.5; this allows 29 cases on 150 nodes
FEWEST_ADDED, MOST_ADDED = 3, 30  # cases, over the whole run
ADDED_IN_A_ROUND = 6
SHARE_OF_GAP = 0.5  # for the solve, which leaves the rest for the states that are not cases


def governing_layout(
    ground: GroundStructure, solver: str, tol: float, finish: bool, monitor: Monitor, most_cases: int | None = None
) -> tuple[GroundStructure, Layout, int]:
    """Return the ground with the governing states as its cases, their best layout, and the solver's steps."""
    if not is_varying(ground.problem):
        return ground, *best_layout(ground, solver, tol, finish, monitor)
    affordable = (most_cases or round(WORK / len(ground.points) ** 2.5)) - len(ground.patterns)
    most = len(ground.patterns) + int(np.clip(affordable, FEWEST_ADDED, MOST_ADDED))
    allowed = 1 + formulation_of(ground).scaled_gap(tol) * (1 - SHARE_OF_GAP)
    while True:
        layout, steps = best_layout(ground, solver, tol * SHARE_OF_GAP, finish, monitor)
        if monitor.stop() or (room := most - len(ground.patterns)) <= 0:
            return ground, layout, steps
        if not (overloads := formulation_of(ground).pattern_check(layout).overloads(allowed)):
            return ground, layout, steps
        if (more := with_overloads(ground, overloads, min(room, ADDED_IN_A_ROUND))) is ground:
            return ground, layout, steps
        ground = more
        monitor.start_again(ground, solver, monitor.layout)


def with_overloads(ground: GroundStructure, overloads: list[Overload], count: int) -> GroundStructure:
    """Add overloads to the ground's cases: the worst, and then each time the one least like any case."""
    worst = overloads[0].ratio
    options = [each.pattern for each in overloads if each.ratio == math.inf or each.ratio - 1 >= (worst - 1) / 4]
    loads = ground.free_part(ground.loading.loads(options, len(ground.points)))
    if not (carried := abs(loads).max(axis=(1, 2)) > 1e-9).any():
        return ground
    options, loads = [option for option, counts in zip(options, carried) if counts], loads[carried]
    chosen, unlike = [0], np.min([_distances(loads, case) for case in ground.free_part(ground.loads)], axis=0)
    while len(chosen) < min(count, len(options)):
        unlike = np.minimum(unlike, _distances(loads, loads[chosen[-1]]))
        if unlike.max() == 0:
            break
        chosen.append(int(unlike.argmax()))
    return ground.with_patterns([*ground.patterns, *(options[k] for k in chosen)])


def _distances(loads: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.linalg.norm((loads - other).reshape(len(loads), -1), axis=1)


def make_safe(ground: GroundStructure, layout: Layout, keep_areas: bool = False) -> tuple[GroundStructure, Layout]:
    """Make the layout safe for every state of the loads. The ground may gain a case."""
    if not is_varying(ground.problem):
        return ground, layout
    pattern_check = formulation_of(ground).pattern_check(layout)
    if not pattern_check.variations:
        return ground, layout
    ground, safe = pattern_check.make_safe(_spare_bars(ground), keep_areas)
    if (balanced := formulation_of(ground).rebalance(safe, keep_areas=True)) is None:
        raise TrussError("The solver lost too much precision on these patterns to balance the loads.")
    return ground, balanced


def _spare_bars(ground: GroundStructure) -> np.ndarray:
    """Return short bars that carry each share of the loads by itself."""
    columns = ground.loading.on(len(ground.points)).toarray().T.reshape(-1, *ground.points.shape)
    columns = columns[abs(ground.free_part(columns)).max(axis=(1, 2)) > 1e-12]
    patterns = ground.patterns[:1] * len(columns)  # only for its name in a refusal
    found = carrying_layout(replace(ground, loads=columns, patterns=patterns))
    return ground.candidates.nearest() if isinstance(found, InfeasibleError) else found.bars
