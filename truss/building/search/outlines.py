"""The lines that the chords of a textbook truss may follow: straight, or with a few deliberate kinks."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from truss.building.search.elevation import Elevation
from truss.building.search.setting_out import SAME, distinct_values, round_down

DEPTHS = np.array([1.0, 0.85, 0.7, 0.55, 0.4])  # shares of the greatest depth
END_DEPTHS = 0.0, 0.4, 0.7  # of a tapered truss, as shares of its full depth
KINKS = (0.5,), (0.3, 0.7)  # as shares of the length


@dataclass(frozen=True, eq=False)
class Outline:
    """Holds the line of a deck, as its corners, and offers lines for the free chord below it."""

    elevation: Elevation
    corners: np.ndarray
    least_angle: float

    def deck(self, places: np.ndarray) -> np.ndarray:
        return np.interp(places, *self.corners.T)

    @cached_property
    def ridge(self) -> float:
        return float(self.corners[:, 1].max())

    @cached_property
    def room(self) -> float:
        """The greatest depth of a truss under this deck."""
        return self.ridge - float(self.elevation.bottom(self.elevation.corners).min())

    @cached_property
    def _depths(self) -> np.ndarray:
        """These are the depths worth trying. Over close loads, the least angle between two webs limits them."""
        elevation, bays = self.elevation, np.diff(self.elevation.deck[:, 0])
        clear = self.ridge - elevation.clear_level(self.deck(elevation.corners))
        exact = [self.room, *([clear] if clear < self.room else []), *(self.ridge - elevation.free[:, 1])]
        angle, bay = math.radians(self.least_angle), bays.min(initial=np.inf)
        limits = np.array([bay / (2 * math.tan(angle / 2)), bay / math.tan(angle)])
        deepest = min(self.room, max(np.ptp(elevation.ends) / 3, *exact[2:], 0))
        shares = [*(deepest * DEPTHS), *limits[limits < deepest], *(min(clear, limits[0]) * DEPTHS[[2]])]
        depths = distinct_values(np.array([*exact, *round_down(np.minimum(shares, self.room), elevation.step)]))
        return depths[depths > SAME]

    def free_chords(self, places: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
        """Yield kinds of free chord, with their heights at these joints. They may miss the chord's own points."""
        deck, bottom = self.deck(places), self.elevation.bottom(places)
        yield "straight", bottom
        for depth in self._depths:
            yield "straight", np.full(len(places), self.ridge - depth)
            if np.ptp(deck) > SAME:
                yield "parallel", deck - depth
        if np.ptp(bottom) > SAME:  # a chord between two points of a hollow edge would leave the domain
            for inset in round_down(self.room * np.array([0.03, 0.08, 0.2]), self.elevation.step):
                yield "parallel", bottom + inset
        yield from self._kinked(places, deck)

    def _kinked(self, places: np.ndarray, deck: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
        """Yield chords that run straight between their own points, any kinks, and ends that are shallower."""
        elevation, own = self.elevation, self.elevation.free
        start, end = elevation.ends
        inner = [place for place in elevation.bearings[:, 0] if start + SAME < place < end - SAME]
        options = [np.array(inner), *(start + (end - start) * np.array(shares) for shares in KINKS)]
        loose = [k for k in (0, -1) if abs(own[:, 0] - places[k]).min(initial=1) > SAME]
        for targets, depth in product(options, self._depths[::-1][:4]):
            distances = abs(places[1:-1] - targets[:, None])
            kinks = places[1:-1][(distances < distances.min(axis=1, keepdims=True, initial=1) + SAME).any(axis=0)]
            kinks = kinks[abs(kinks[:, None] - own[:, 0]).min(axis=1, initial=1) > SAME]
            for share in END_DEPTHS if loose else END_DEPTHS[:1]:
                end_depth = round_down(np.array(share * depth), elevation.step)
                # With no depth at an end, the chord aims at the end of the deck.
                tips = [places[k] if end_depth else elevation.ends[k] for k in loose]
                knots = [*own.tolist(), *([x, self.ridge - depth] for x in kinks)]
                knots += [[x, float(self.deck(np.array(x)) - end_depth)] for x in tips]
                yield "kinked" if len(kinks) else "tapered", np.interp(places, *np.array(sorted(knots)).T)


def outlines(elevation: Elevation, least_angle: float) -> Iterator[Outline]:
    """Yield the decks: straight from each of its points to the next, and, where that differs, along the edge."""
    own, places = elevation.deck, distinct_values(np.concatenate([elevation.corners, elevation.deck[:, 0]]))
    edge, straight = elevation.top(places), np.interp(places, *own.T)
    on_edge = abs(elevation.top(own[:, 0]) - own[:, 1]) < SAME
    beyond = (on_edge[0] & (places < own[0, 0])) | (on_edge[-1] & (places > own[-1, 0]))
    straight = np.where(beyond, edge, np.minimum(straight, edge))
    yield Outline(elevation, np.column_stack([places, straight]), least_angle)
    if len(own) < 4 and on_edge[1:-1].all() and abs(edge - straight).max() > SAME:
        yield Outline(elevation, np.column_stack([places, edge]), least_angle)
