"""The fibres of a truss: runs of ties or of struts that go on through its joints, as the curves of Michell's nets do.

Splitting a fibre in two refines a net, and removing one coarsens it.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from truss.building.nets.joints import count_freedoms, with_layout
from truss.building.nets.rings import RingJoints
from truss.building.placed_truss import PlacedTruss
from truss.ground.bars import directions_of, lengths_of
from truss.mechanics.overlaps import merge_duplicates
from truss.mechanics.statics import Layout

SHARPEST = 0.2  # the cosine between two bars from a joint, above which one does not continue the other
SPREAD = 0.25  # of the bars across a fibre: how far each half of it starts from where it was


class Fibre(NamedTuple):
    """A fibre lists its bars in order, and the joints at and between their ends.

    `worth` estimates, for each bar, what splitting it would gain: its volume times the square of the kinks it makes.
    """

    bars: list[int]
    joints: list[int]
    worth: float


class Net:
    """Finds the fibres of a truss, whose joints may move as `freedoms` project."""

    def __init__(self, placed: PlacedTruss, freedoms: np.ndarray) -> None:
        self.placed, self.freedoms = placed, freedoms
        self.points, self.bars, forces = placed.ground.points, placed.layout.bars, placed.layout.forces
        self.lengths, self.directions = lengths_of(self.points, self.bars), directions_of(self.points, self.bars)
        self.senses = forces / np.maximum(np.linalg.norm(forces, axis=1, keepdims=True), 1e-300)
        self.at_joint: list[list[int]] = [[] for _ in self.points]
        for bar, ends in enumerate(self.bars.tolist()):
            for joint in ends:
                self.at_joint[joint].append(bar)
        self.is_inner = (count_freedoms(freedoms) > 0) & (count_freedoms(placed.ground.free) == self.points.shape[1])
        self.onward = [self._pair_bars(joint) if inner else {} for joint, inner in enumerate(self.is_inner)]

    def outward(self, joint: int, bar: int) -> np.ndarray:
        return self.directions[bar] if self.bars[bar, 0] == joint else -self.directions[bar]

    def _pair_bars(self, joint: int) -> dict[int, int]:
        """Return the bar that continues each bar at a joint: the straightest of the same sense."""
        bars, onward = self.at_joint[joint], dict[int, int]()
        cosines = ((self.outward(joint, a) @ self.outward(joint, b), a, b) for a, b in combinations(bars, 2))
        for cosine, a, b in sorted(cosines):
            if cosine < SHARPEST and self.senses[a] @ self.senses[b] > 0 and a not in onward and b not in onward:
                onward |= {a: b, b: a}
        # Where a tie and a strut meet on a chord, one is the other's reflection.
        if onward and len(rest := [bar for bar in bars if bar not in onward]) == 2:
            onward |= {rest[0]: rest[1], rest[1]: rest[0]}
        return onward

    def fibres(self) -> list[Fibre]:
        """Return all the fibres, those most worth splitting first."""
        found, seen = [], set[int]()
        for first in range(len(self.bars)):
            if first in seen:
                continue
            bars, joints = [first], self.bars[first].tolist()
            for _ in range(2):
                while (bar := self.onward[joints[-1]].get(bars[-1])) is not None and bar not in bars:
                    bars.append(bar)
                    joints.append(int(self.bars[bar].sum()) - joints[-1])
                bars, joints = bars[::-1], joints[::-1]
            seen.update(bars)
            volume = self.placed.layout.areas[bars] @ self.lengths[bars]
            kinks = [self._kink(joint, bars) for joint in joints if self.is_inner[joint]] or [0.0]
            found.append(Fibre(bars, joints, float(volume * np.mean(np.square(kinks)) / len(bars))))
        return sorted(found, key=lambda fibre: -float(f"{fibre.worth:.6g}"))

    def _kink(self, joint: int, fibre: list[int]) -> float:
        """Return the angle by which the straightest other fibre turns at a joint, reflections aside."""
        pairs = [
            (a, b) for a, b in self.onward[joint].items() if a not in fibre and self.senses[a] @ self.senses[b] > 0
        ]
        return min(
            (float(np.linalg.norm(self.outward(joint, a) + self.outward(joint, b))) for a, b in pairs), default=0
        )

    def _offset(self, joint: int, fibre: Fibre) -> np.ndarray:
        """Return how far one half of a split fibre moves at a joint: zero where both halves keep to that joint."""
        across = [bar for bar in self.at_joint[joint] if bar not in fibre.bars]
        if not across or not self.is_inner[joint]:
            return np.zeros(self.points.shape[1])
        heaviest = max(across, key=lambda bar: self.placed.layout.areas[bar])
        direction = self.outward(joint, heaviest)
        if (onward := self.onward[joint].get(heaviest)) is not None:
            direction = direction - self.outward(joint, onward)
        return SPREAD * self.lengths[across].min() * self.freedoms[joint] @ direction / np.linalg.norm(direction)

    def _offsets(self, fibre: Fibre) -> np.ndarray:
        """Return the offset at each joint of a fibre, all to the same side of it."""
        offsets = np.array([self._offset(joint, fibre) for joint in fibre.joints])
        for k, bar in enumerate(fibre.bars):
            along = self.directions[bar]
            if offsets[k] @ offsets[k + 1] < (offsets[k] @ along) * (offsets[k + 1] @ along):
                offsets[k + 1] *= -1
        for end, inner in ((0, 1), (-1, -2)):
            # A fibre with a sliding support to itself splits there too. Among others it is part of a fan.
            if len(self.at_joint[joint := fibre.joints[end]]) <= 2 and not self.is_inner[joint]:
                offsets[end] = self.freedoms[joint] @ offsets[inner]
        return offsets

    def split(self, fibre: Fibre) -> PlacedTruss | None:
        """Return the truss with two fibres in place of one, nearly in balance; None if they cannot part."""
        offsets, layout = self._offsets(fibre), self.placed.layout
        parted = {j: offset for j, offset in zip(fibre.joints, offsets) if np.linalg.norm(offset) > 1e-6}
        if not parted:
            return None
        twins = {joint: len(self.points) + k for k, joint in enumerate(parted)}
        points = np.vstack([self.points, [self.points[joint] + offset for joint, offset in parted.items()]])
        points[list(parted)] -= np.array(list(parted.values()))
        bars, shares = self.bars.copy(), np.where(np.isin(np.arange(len(self.bars)), fibre.bars), 0.5, 1.0)[:, None]
        new_bars = [[twins.get(joint, joint) for joint in ends] for ends in self.bars[fibre.bars].tolist()]
        new_forces = list(layout.forces[fibre.bars] / 2)
        for joint, offset in parted.items():
            pull = np.zeros(layout.forces.shape[1])
            for bar in self.at_joint[joint]:
                share = self.outward(joint, bar) @ offset / np.linalg.norm(offset)
                if bar in fibre.bars or share > 0:
                    pull += share * shares[bar] * layout.forces[bar]
                if bar not in fibre.bars and share > 0:
                    bars[bar, bars[bar] == joint] = twins[joint]
            if self.is_inner[joint]:
                new_bars.append([joint, twins[joint]])
                new_forces.append(pull)
        forces = np.vstack([layout.forces * shares, new_forces])
        split = merge_duplicates(Layout(np.vstack([bars, new_bars]), abs(forces).max(axis=1) + 1e-9, forces))
        points, rings = self.placed.ground.space.pulled_inside(points), RingJoints(self.placed.ground)
        for places in (range(len(self.points)), [twins.get(joint, joint) for joint in range(len(self.points))]):
            rings.put_back(points, np.array(places))
        return with_layout(self.placed, split, points)
