"""The best truss that can be found with at most N members, whose joints are free to move.

The search starts from optima under rising joint costs. It coarsens the richest of them, then refines the efficient
trusses fibre by fibre up to N, and spends what work is left on the next likeliest changes.
"""

from collections.abc import Callable

import numpy as np

from truss.building.nets.descent import Descent
from truss.building.nets.frontier import BEYOND, Frontier
from truss.building.nets.joints import cut_at_joints, join_crossings, without_hairlines
from truss.building.nets.neighbours import best_on_joints
from truss.building.placed_truss import PlacedTruss, compact

JOINT_COSTS = 0.001 * 2.5 ** np.arange(11)  # in lengths of the domain
RICH = 80  # members more than the coarsest start has: enough to hold every kind of fibre, and few enough to be quick
WORK, WORK_FOR_A_MEMBER = 5000, 15  # in the units of `Descent.work`, at an effort of 1
FIRST_SWEEP = 6  # times that work: the first sweep may run over, since it alone reaches N
PATIENCE = 3  # sweeps in a row that find nothing better


def search_members(
    descent: Descent, optimum: PlacedTruss, most: int, effort: float, report: Callable[[PlacedTruss], object]
) -> list[PlacedTruss]:
    """Return the trusses found, each better than all that have fewer members, with the fewest first.

    They are sought for at most `most` members, and `report` hears of each that is the best of those so far.
    """
    starts = _starts(descent, compact(optimum), most)
    frontier = Frontier(descent, most, report, largest=BEYOND * max(most, starts[0].count) + 2 * RICH)
    budget = effort * (WORK + WORK_FOR_A_MEMBER * most) * len(optimum.ground.loads) ** 0.7
    allowed = descent.work + budget
    coarse = [start for start in starts if start.count <= starts[0].count + RICH]
    found = [frontier.offer(start) for start in coarse]
    # Refining only multiplies the fibres that a truss has. One that is coarsened from a rich start has every kind.
    if richest := next((each for each in reversed(found) if each), None):
        frontier.coarsen(frontier.offer(join_crossings(richest)) or richest, until=descent.work + budget / 2)
    frontier.sweep(until=descent.work + FIRST_SWEEP * budget)
    for start in starts[len(coarse) :]:
        if start.count <= 2 * most and descent.work < allowed:
            frontier.offer(join_crossings(start) or start)
    for start in starts:
        frontier.keep(start)
    for _ in range(PATIENCE):  # a refusal deserves more work than a slightly better truss does
        if frontier.best is None:
            frontier.coarsen(frontier.trusses[frontier.front[0]], until=descent.work + budget)
    idle = 0
    while descent.work < allowed and idle < PATIENCE * effort and not descent.stop():
        before = frontier.best
        frontier.sweep(until=allowed)
        idle = idle + 1 if frontier.best is before else 0
    if frontier.best is not None:
        frontier.keep(descent.run(frontier.best))
    return [frontier.trusses[count] for count in frontier.front]


def _starts(descent: Descent, optimum: PlacedTruss, most: int) -> list[PlacedTruss]:
    """Return the optimum and its like under rising joint costs, the coarsest first. Each keeps to the last's joints."""
    starts = [optimum]
    for cost in JOINT_COSTS:
        if descent.stop() or (cost > 1 and starts[-1].count <= most):
            break
        start = best_on_joints(descent, starts[-1], cost)
        start = start and (descent.balance(without_hairlines(start)) or start)
        if start is not None and (start := cut_at_joints(start)).count < starts[-1].count:
            starts.append(start)
    return starts[::-1]
