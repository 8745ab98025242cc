"""The best truss found so far for each count of members, and the order in which they are changed."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from truss.building.nets.descent import Descent
from truss.building.nets.joints import cut_at_joints
from truss.building.nets.neighbours import Neighbours
from truss.building.placed_truss import PlacedTruss

# A regular net of n members is about 0.08 / n above the limit. More members must gain a fortieth of what they do there.
WORTH = 0.002
TRIALS_IN_A_TURN, ROUNDS_OF_COARSENING = 2, 3
FEW = 80  # members: a trial on so few is cheap, so refining gets one more in each turn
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
    """Holds the best truss found for each count of members, and the changes not yet tried on it.

    The `best` has at most `most` members, and `report` hears of each. Trials with more than `largest` are passed over.
    """

    def __init__(self, descent: Descent, most: int, report: Callable[[PlacedTruss], object], largest: float) -> None:
        self.descent, self.most, self.report = descent, most, report
        self.largest = largest
        self.trusses: dict[int, PlacedTruss] = {}
        self.values: dict[int, float] = {}
        self.untried: dict[Turn, Iterator[PlacedTruss]] = {}
        self.seen: set[int] = set()

    def keep(self, placed: PlacedTruss) -> PlacedTruss:
        """Connect a truss at every joint, and keep it if it is the best of its count. Return it as connected."""
        placed = cut_at_joints(placed)
        if (value := placed.scaled_value) < self.values.get(placed.count, np.inf) * (1 - 1e-7):
            self.trusses[placed.count], self.values[placed.count] = placed, value
            if placed is self.best:
                self.report(placed)
        return placed

    def offer(self, trial: PlacedTruss | None) -> PlacedTruss | None:
        """Balance a trial, move its joints and keep it if it is the best of its count; None if it is nothing new."""
        if trial is None or trial.count > self.largest or (key := topology_key(trial)) in self.seen:
            return None
        if (balanced := self.descent.balance(trial)) is None:
            return None
        placed = self.keep(self.descent.run(balanced, is_trial=True))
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
        """Return the counts below N that are the best at some price on members: those on the lower convex hull."""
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
        return islice(self.untried[turn], TRIALS_IN_A_TURN + (turn.is_finer and turn.placed.count < FEW))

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
