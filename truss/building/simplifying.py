"""The fewest members that can be found within a given loss."""

import math
from dataclasses import replace

import numpy as np

from truss.building.placed_truss import PlacedTruss, compact, on_nodes, solve_at_prices
from truss.ground.bars import lengths_of
from truss.ground.candidates import OwnBars
from truss.ground.structure import GroundStructure
from truss.ground.symmetry import symmetries
from truss.layout.solution import Stop

COSTS = 2e-4, 2.0  # the range of the joint costs tried, in lengths of the domain
HALVINGS = 9  # which finds the best cost to 2%
TRIALS, WORK = 150, 30_000  # the most joints tried, and that times the members; a count gives the same design always


def simplify(base: GroundStructure, start: PlacedTruss, allowed: float, stop: Stop) -> PlacedTruss:
    """Search over an added joint cost, which favours few long bars; then take out joints one by one."""
    # Without a joint cost, a heavy bar that passes over nodes is not one that the problem allows.
    overlaps = not base.pricing.weight or base.pricing.joint_cost > 0
    ground = (
        base
        if isinstance(base.candidates, OwnBars)
        else replace(base, candidates=base.candidates.with_overlaps(overlaps))
    )
    best, best_cost, (low, high) = start, COSTS[0], COSTS
    for _ in range(HALVINGS):
        if stop():
            return best
        cost = math.sqrt(low * high)
        trial = solve_at_prices(ground, stop, joint_cost=base.pricing.joint_cost + cost)
        if trial is None or trial.scaled_value > allowed:
            high = cost
            continue
        low = cost
        if (trial.count, trial.scaled_value) < (best.count, best.scaled_value):
            best, best_cost = trial, cost
    return _remove_joints(base, compact(best), best_cost, allowed, stop) if overlaps else best


def _remove_joints(base: GroundStructure, best: PlacedTruss, cost: float, allowed: float, stop: Stop) -> PlacedTruss:
    """Try the truss without each joint and its mirror images, the least used first."""
    failed: set[tuple[float, ...]] = set()
    for _ in range(min(TRIALS, WORK // best.count)):
        ground, layout = best.ground, best.layout
        volumes = np.bincount(layout.bars.ravel(), np.repeat(layout.areas * lengths_of(ground.points, layout.bars), 2))
        loaded = abs(ground.free_part(ground.loads)).sum(axis=(0, 2)) > 0
        options = [joint for joint in np.argsort(volumes.round(10), kind="stable") if not loaded[joint]]
        joint = next((joint for joint in options if tuple(ground.points[joint]) not in failed), None)
        if joint is None or stop():
            break
        orbit = [symmetry.nodes[joint] for symmetry in symmetries(ground)]
        failed.update(map(tuple, ground.points[orbit]))
        kept = np.delete(np.arange(len(ground.points)), orbit)
        if len(kept) < 2:
            continue
        fewer = on_nodes(base, ground, kept, overlaps=True)
        for added in (cost, cost / 10):
            trial = solve_at_prices(fewer, stop, joint_cost=base.pricing.joint_cost + added)
            if trial is not None and trial.scaled_value <= allowed and trial.count < best.count:
                best = compact(trial)
                break
    return best
