"""Moving the joints of an optimum off the grid: for its own members, or for the best truss with at most N."""

from collections.abc import Callable

import numpy as np

from truss.building.nets.descent import LEAST_GAIN, Descent
from truss.building.nets.joints import join_crossings
from truss.building.nets.neighbours import Neighbours, best_on_joints
from truss.building.nets.search import search_members
from truss.building.placed_truss import PlacedTruss, compact, embed, solve_at_prices
from truss.ground.structure import GroundStructure
from truss.layout.governing import make_safe
from truss.layout.solution import Stop
from truss.problem.errors import InfeasibleError
from truss.problem.model import is_varying

WORTH_MORE_BARS = 2e-4  # the gain for which a design may take on further members
MOST_ALTERATIONS = 3  # rounds of new bars and joints; each costs two descents, and gains less than the last
PRUNING_WORK, PRUNING_TRIALS = 1500, 4  # in all, in the units of `Descent.work`; and on one truss


def refine(base: GroundStructure, start: PlacedTruss, add_members: bool, stop: Stop) -> PlacedTruss:
    """Find a local optimum near `start`, and never worse than it."""
    descent, is_quick = Descent(base, stop), len(base.loads) == 1  # only one case has Newton's method
    growth = 3 if is_quick else 1.5
    best = descent.run(compact(start))
    for _ in range(MOST_ALTERATIONS if add_members else 0):
        before = best
        for alter in (join_crossings, lambda placed: _reconnect(descent, placed)):
            if not stop() and (altered := alter(best)) is not None and altered.count <= growth * best.count:
                trial = descent.run(altered)
                best = trial if trial.scaled_value < best.scaled_value * (1 - WORTH_MORE_BARS) else best
        if best is before:
            break
    if is_quick:
        # After simplifying, what the moved joints have gained is spent on fewer members.
        allowed = best.scaled_value * (1 + WORTH_MORE_BARS / 4) if add_members else np.inf
        best = _prune(descent, best, min(allowed, start.scaled_value * (1 - LEAST_GAIN)))
    best = _with_best_forces(best, stop)
    return best if best.scaled_value < start.scaled_value * (1 - 1e-7) else start


def _reconnect(descent: Descent, placed: PlacedTruss) -> PlacedTruss | None:
    """Return the best truss on the same joints, if other bars make a better one."""
    other = None if descent.has_listed_bars else best_on_joints(descent, placed)
    return other if other is not None and other.scaled_value < placed.scaled_value * (1 - 1e-6) else None


def _prune(descent: Descent, placed: PlacedTruss, allowed: float) -> PlacedTruss:
    """Remove fibres and joints within an allowed value, first those that gain least, as bundles do."""
    until = descent.work + PRUNING_WORK
    trials, failures = Neighbours(descent, placed, keep_symmetry=True).coarser(), 0
    while failures < PRUNING_TRIALS and descent.work < until and not descent.stop():
        trial = descent.balance(next(trials, None))
        trial = trial and descent.run(trial)
        if trial is None or trial.count >= placed.count or trial.scaled_value > allowed:
            failures += 1
        else:
            placed, trials, failures = trial, Neighbours(descent, trial, keep_symmetry=True).coarser(), 0
    return placed


def _with_best_forces(placed: PlacedTruss, stop: Stop) -> PlacedTruss:
    """Solve exactly on the truss's own bars."""
    final = solve_at_prices(placed.ground, stop)
    is_as_good = final is not None and final.scaled_value <= placed.scaled_value * (1 + LEAST_GAIN)
    return final if final is not None and is_as_good and final.count <= placed.count else placed


def limit_members(
    base: GroundStructure,
    optimum: PlacedTruss,
    most: int,
    effort: float,
    stop: Stop,
    report: Callable[[PlacedTruss], object],
) -> PlacedTruss:
    """Find the best truss with at most `most` members. If it is stopped with none, return that with the fewest."""
    loaded = int(base.free_part(base.loads).any(axis=(0, 2)).sum())
    remedy = "Raise --members" + (", or put the loads on fewer joints." if loaded > 2 else ".")
    if 2 * most < loaded:
        raise InfeasibleError(f"--members {most} is too few to reach the {loaded:,} joints that are loaded. {remedy}")
    found = search_members(Descent(base, stop), optimum, most, effort, report)
    if is_varying(base.problem):  # the states of the loads that were not among the cases may need more members
        placed = [embed(base, each) for each in found if each.count <= most] or [embed(base, found[0])]
        found = [PlacedTruss(*make_safe(each.ground, each.layout, keep_areas=True)) for each in placed]
    if fitting := [each for each in found if each.count <= most]:
        best = min(fitting, key=lambda each: each.scaled_value)
        return best if is_varying(base.problem) else _with_best_forces(best, stop)
    fewest = min(found, key=lambda each: each.count)
    if stop():
        return fewest
    raise InfeasibleError(
        f"--members {most} is too few: the simplest truss found that carries the loads has {fewest.count:,}. {remedy}"
    )
