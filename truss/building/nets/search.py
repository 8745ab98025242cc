"""The best truss that can be found with at most N members, whose joints are free to move.

The search keeps the best truss for each count of members. It starts from optima under falling joint costs, refines the
efficient trusses that have too few members, and coarsens those that have too many.
"""

import os
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from truss.building.nets.descent import Descent
from truss.building.nets.joints import join_crossings
from truss.building.nets.neighbours import Trials, best_on_joints, coarser, finer
from truss.building.placed_truss import PlacedTruss, compact

JOINT_COSTS = 10 * 0.4 ** np.arange(13)  # in lengths of the domain
WORK, WORK_FOR_A_MEMBER = 6000, 30  # in the units of `Descent.work`, at an effort of 1
WORTH_A_MEMBER = 1e-6  # a truss with more members must be this much better for each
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


class Frontier:
    """Holds the best truss found for each count of members, and the changes not yet tried on it."""

    def __init__(self, descent: Descent, most: int, report: Callable[[PlacedTruss], object]) -> None:
        self.descent, self.most, self.report = descent, most, report
        self.trusses: dict[int, PlacedTruss] = {}
        self.values: dict[int, float] = {}
        self.untried: dict[tuple[PlacedTruss, bool], Trials] = {}
        self.seen: set[int] = set()

    def keep(self, placed: PlacedTruss) -> None:
        if (value := placed.scaled_value) < self.values.get(placed.count, np.inf) * (1 - 1e-7):
            self.trusses[placed.count], self.values[placed.count] = placed, value
            if placed is self.best:
                self.report(placed)

    def offer(self, trial: PlacedTruss | None) -> PlacedTruss | None:
        """Balance a trial, move its joints and keep it if it is the best of its count; None if it is nothing new."""
        if trial is None or (key := topology_key(trial)) in self.seen:
            return None
        if (balanced := self.descent.balance(trial)) is None:
            return None
        self.keep(placed := self.descent.run(balanced))
        if os.environ.get("NETS"):
            print(trial.count, balanced.count, placed.count, f"{placed.scaled_value:.6f}", int(self.descent.work), "*" * (self.trusses.get(placed.count) is placed))
        self.seen |= {key, topology_key(placed)}
        return placed

    @property
    def front(self) -> list[int]:
        """Return the counts, in order, whose trusses are better than all with fewer members."""
        front: list[int] = []
        for count in sorted(self.values):
            if not front or self.values[count] < self.values[front[-1]] * (1 - WORTH_A_MEMBER * (count - front[-1])):
                front.append(count)
        return front

    @property
    def best(self) -> PlacedTruss | None:
        return next((self.trusses[count] for count in reversed(self.front) if count <= self.most), None)

    @property
    def efficient(self) -> list[int]:
        """Return the counts on the lower convex hull of value against count: each is the best at some price a member."""
        hull: list[int] = []
        for count in self.front:
            while len(hull) > 1 and self._slope(hull[-2], hull[-1]) >= self._slope(hull[-1], count):
                hull.pop()
            hull.append(count)
        return hull

    def _slope(self, first: int, second: int) -> float:
        return (self.values[second] - self.values[first]) / (second - first)

    def take_turn(self, placed: PlacedTruss, is_finer: bool) -> Iterator[None]:
        """Try the next few changes to a truss. Yields after each."""
        if (placed, is_finer) not in self.untried:
            room = int(BEYOND * self.most) + 4 - placed.count
            changes = finer(self.descent, placed, room) if is_finer else coarser(self.descent, placed)
            self.untried[placed, is_finer] = (trial for trial in changes if trial and topology_key(trial) not in self.seen)
        for trial in islice(self.untried[placed, is_finer], TRIALS_IN_A_TURN):
            self.offer(trial)
            yield

    def sweep(self) -> Iterator[None]:
        """Refine the efficient trusses from the coarsest up to N, then coarsen from just past N. Yields after each trial."""
        done: set[PlacedTruss] = set()
        while placed := self._next([count for count in self.efficient if count < self.most], done):
            yield from self.take_turn(placed, is_finer=True)
        if self.best is not None:
            yield from self.take_turn(self.best, is_finer=True)
        done.clear()
        beyond = next((count for count in self.efficient if count > self.most), self.most)
        while placed := self._next([count for count in self.front if self.most < count <= beyond][::-1], done):
            yield from self.take_turn(placed, is_finer=False)
        if self.best is not None:
            yield from self.take_turn(self.best, is_finer=False)

    def _next(self, counts: list[int], done: set[PlacedTruss]) -> PlacedTruss | None:
        placed = next((self.trusses[count] for count in counts if self.trusses[count] not in done), None)
        done.update([placed] if placed else [])
        return placed


def search_members(
    descent: Descent, optimum: PlacedTruss, most: int, effort: float, report: Callable[[PlacedTruss], object]
) -> Frontier:
    """Search for the best truss with at most `most` members. `report` hears of each that is the best so far."""
    frontier, optimum = Frontier(descent, most, report), compact(optimum)
    allowed = effort * (WORK + WORK_FOR_A_MEMBER * most)
    frontier.keep(optimum)
    for cost in JOINT_COSTS:
        if descent.stop() or (frontier.best and descent.work > allowed / 3):
            break
        if (start := best_on_joints(descent, optimum, cost)) is None:
            continue
        frontier.keep(start)
        if start.count > 2 * most + 10 and frontier.best:
            break
        frontier.offer(start)
    if optimum.count <= BEYOND * most:
        frontier.offer(optimum)
    while not descent.stop() and descent.work < allowed:
        before = descent.work
        for _ in frontier.sweep():
            if descent.stop() or descent.work > allowed:
                break
        if descent.work == before:
            break
    return frontier
