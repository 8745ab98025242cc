"""The best truss that can be found with at most N members, whose joints are free to move.

The search keeps the best truss for each count of members. It starts from optima under falling joint costs, refines the
efficient trusses that have too few members, and coarsens those that have too many.
"""

import os
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from truss.building.nets.descent import Descent
from truss.building.nets.joints import join_crossings, without_hairlines
from truss.building.nets.neighbours import Neighbours, best_on_joints
from truss.building.placed_truss import PlacedTruss, compact

JOINT_COSTS = 0.001 * 2.5 ** np.arange(11)  # in lengths of the domain
WORK, WORK_FOR_A_MEMBER = 6000, 20  # in the units of `Descent.work`, at an effort of 1
FIRST_SWEEP = 4
RICH = 80
PATIENCE = 3
ROUNDS_OF_COARSENING = 3
# A regular net of n members is about 0.08 / n above the limit. More members must gain a fortieth of what they do there.
WORTH = 0.002
TRIALS_IN_A_TURN = 2
BEYOND = 1.3  # times N: trusses are refined this far, as coarsening one may lead back to a better one


def topology_key(placed: PlacedTruss) -> int:
    """Return a number that is the same for trusses with the same bars and senses, wherever their free joints are."""
    ground, bars = placed.ground, placed.layout.bars
    is_loaded, senses = ground.loads.any(axis=(0, 2)), np.sign(placed.layout.forces[:, 0])
    axes = np.sqrt([2.0, 3.0, 5.0])[: ground.points.shape[1]]
    labels = is_loaded * (1 + ground.points @ axes) + np.trace(ground.free, axis1=1, axis2=2)
    for _ in range(8):  # as in Weisfeiler and Leman's test
        heard = np.sin(3 * labels[bars[:, ::-1]] + senses[:, None])
        labels = labels / 2 + np.bincount(bars.ravel(), heard.ravel()) / 2
    return hash((len(bars), round(float(np.sin(labels).sum()), 6)))


class Turn(NamedTuple):
    placed: PlacedTruss
    is_finer: bool
    keep_symmetry: bool = True


class Frontier:
    """Holds the best truss found for each count of members, and the changes not yet tried on it."""

    def __init__(self, descent: Descent, most: int, report: Callable[[PlacedTruss], object], largest: float) -> None:
        self.descent, self.most, self.report = descent, most, report
        self.largest = largest
        self.trusses: dict[int, PlacedTruss] = {}
        self.values: dict[int, float] = {}
        self.untried: dict[Turn, Iterator[PlacedTruss]] = {}
        self.seen: set[int] = set()

    def keep(self, placed: PlacedTruss) -> None:
        if (value := placed.scaled_value) < self.values.get(placed.count, np.inf) * (1 - 1e-7):
            self.trusses[placed.count], self.values[placed.count] = placed, value
            if placed is self.best:
                self.report(placed)

    def offer(self, trial: PlacedTruss | None) -> PlacedTruss | None:
        """Balance a trial, move its joints and keep it if it is the best of its count; None if it is nothing new."""
        if trial is None or trial.count > self.largest or (key := topology_key(trial)) in self.seen:
            return None
        if (balanced := self.descent.balance(trial)) is None:
            return None
        self.keep(placed := self.descent.run(balanced, is_trial=True))
        if os.environ.get("NETS"):
            print(trial.count, balanced.count, placed.count, f"{placed.scaled_value:.6f}", int(self.descent.work), "*" * (self.trusses.get(placed.count) is placed))
        self.seen |= {key, topology_key(placed)}
        return placed

    @property
    def front(self) -> list[int]:
        """Return the counts, in order, whose trusses are better than all with fewer members."""
        front: list[int] = []
        for count in sorted(self.values):
            if not front or self.values[count] < self.values[front[-1]] * (1 - WORTH / front[-1] + WORTH / count):
                front.append(count)
        return front

    @property
    def best(self) -> PlacedTruss | None:
        return next((self.trusses[count] for count in reversed(self.front) if count <= self.most), None)

    def efficient(self) -> list[int]:
        """Return the counts below N on the lower convex hull of value against count: the best at some price a member."""
        hull: list[int] = []
        for count in (count for count in self.front if count < self.most):
            while len(hull) > 1 and self._slope(hull[-2], hull[-1]) >= self._slope(hull[-1], count):
                hull.pop()
            hull.append(count)
        return hull

    def _slope(self, first: int, second: int) -> float:
        return (self.values[second] - self.values[first]) / (second - first)

    def _turns(self) -> Iterator[Turn]:
        """Yield the trusses to change: upwards to N, from just past N down again, and then the best either way."""
        done: set[PlacedTruss] = set()
        while placed := self._next(self.efficient(), done):
            yield Turn(placed, is_finer=True)
        done.clear()
        beyond = next((count for count in self.front if count > self.most), self.most)
        while placed := self._next([count for count in self.front if self.most < count <= beyond][::-1], done):
            yield Turn(placed, is_finer=False)
        # Members that are left over may serve one side alone.
        for count in self.efficient()[-2:] if len(self.descent.matrices) > 1 else ():
            yield Turn(self.trusses[count], is_finer=True, keep_symmetry=False)
        for is_finer in (True, False):
            if self.best is not None:
                yield Turn(self.best, is_finer)

    def _trials(self, turn: Turn) -> Iterator[PlacedTruss]:
        """Return the next few changes of a turn that lead to something new."""
        if turn not in self.untried:
            neighbours = Neighbours(self.descent, turn.placed, turn.keep_symmetry)
            room = int(BEYOND * self.most) + 4 - turn.placed.count
            changes = neighbours.finer(room) if turn.is_finer else neighbours.coarser()
            self.untried[turn] = (trial for trial in changes if trial and topology_key(trial) not in self.seen)
        return islice(self.untried[turn], TRIALS_IN_A_TURN + (turn.is_finer and turn.placed.count < RICH))

    def sweep(self, until: float) -> None:
        """Try the next few changes to each promising truss, up to this much work."""
        for turn in self._turns():
            for trial in self._trials(turn):
                self.offer(trial)
                if self.descent.stop() or self.descent.work > until:
                    return

    def coarsen(self, placed: PlacedTruss | None, until: float) -> None:
        """Coarsen a truss step by step, each time by the trial that loses least for each member that it saves."""
        while placed is not None and self.descent.work < until and not self.descent.stop():
            value, count, found = placed.scaled_value, placed.count, []
            for _ in range(ROUNDS_OF_COARSENING):
                trials = [self.offer(trial) for trial in self._trials(Turn(placed, is_finer=False))]
                if found := [trial for trial in trials if trial and trial.count < count]:
                    break
            placed = min(found, key=lambda each: (each.scaled_value - value) / (count - each.count), default=None)

    def _next(self, counts: list[int], done: set[PlacedTruss]) -> PlacedTruss | None:
        placed = next((self.trusses[count] for count in counts if self.trusses[count] not in done), None)
        done.update([placed] if placed else [])
        return placed


def _starts(descent: Descent, optimum: PlacedTruss, most: int) -> list[PlacedTruss]:
    """Return the optimum and its like under rising joint costs, the coarsest first. Each keeps to the last's joints."""
    starts = [optimum]
    for cost in JOINT_COSTS:
        if descent.stop() or (cost > 1 and starts[-1].count <= most):
            break
        start = best_on_joints(descent, starts[-1], cost)
        start = start and (descent.balance(without_hairlines(start)) or start)
        if start is not None and start.count < starts[-1].count:
            starts.append(start)
    return starts[::-1]


def search_members(
    descent: Descent, optimum: PlacedTruss, most: int, effort: float, report: Callable[[PlacedTruss], object]
) -> Frontier:
    """Search for the best truss with at most `most` members. `report` hears of each that is the best so far."""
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
    idle = 0
    while descent.work < allowed and idle < PATIENCE * effort and not descent.stop():
        before = frontier.best
        frontier.sweep(until=allowed)
        idle = idle + 1 if frontier.best is before else 0
    for start in starts:
        frontier.keep(start)
    return frontier
