"""The textbook patterns of web members: where each chord has its joints, and which way the diagonals fall."""

import math
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from truss.building.search.elevation import Elevation
from truss.building.search.outlines import Outline
from truss.building.search.setting_out import SAME, distinct_values, halved, round_places


class Pattern(NamedTuple):
    """Holds the places of the joints on each chord, and the middles of the panels whose diagonal falls to the right."""

    name: str
    deck: np.ndarray
    free: np.ndarray
    falls: np.ndarray = np.empty(0)
    is_skew: bool = False  # the free chord's panels ignore the deck's


def webs(outline: Outline, stations: np.ndarray) -> Iterator[tuple[Pattern, np.ndarray]]:
    """Yield the patterns on these panel points, each once, with their bars. The deck's joints are numbered first."""
    elevation, seen = outline.elevation, set()
    start, end = elevation.ends
    for pattern, upright, thinned in product(_patterns(outline, stations), (False, True), (False, True)):
        free = _clear_of_own_points(outline, pattern.free) if thinned else pattern.free
        deck, free = _with_ends(elevation, pattern.deck, free, upright)
        if len(deck) == 0 or len(free) == 0:
            continue
        bars = _triangulate(elevation, deck, free, pattern.falls)
        if (key := (deck.tobytes(), free.tobytes(), bars.tobytes())) not in seen:
            seen.add(key)
            inner = free[(free > start + SAME) & (free < end - SAME)]
            verticals = np.count_nonzero(abs(deck[:, None] - inner) < SAME)
            has_verticals = pattern.name == "Warren" and 2 * verticals > len(inner)
            name = "Warren with verticals" if has_verticals else pattern.name
            yield pattern._replace(name=name, deck=deck, free=free), bars


def _patterns(outline: Outline, stations: np.ndarray) -> Iterator[Pattern]:
    elevation, middles = outline.elevation, (stations[1:] + stations[:-1]) / 2
    yield Pattern("Warren", stations, round_places(middles, stations, elevation.step))
    # Pratt's diagonals are in tension. They slope the other way where the elevation is upside down, or under rafters.
    is_reversed = (elevation.frame[1, 1] < 0) != elevation.is_triangle
    pratt = _falls_rightwards(elevation, middles) != is_reversed
    # A middle panel has no diagonal that is its own mirror image, so it gets two.
    free = np.union1d(stations, middles[abs(middles - elevation.bearings[:, 0].mean()) < SAME])
    yield Pattern("Pratt", stations, free, middles[pratt])
    yield Pattern("Howe", stations, free, middles[~pratt])
    for phase in (0, 1):
        yield Pattern("Warren", stations[phase::2], stations[1 - phase :: 2], middles[phase::2])
        yield Pattern("Warren", stations, stations[1 - phase :: 2], middles[phase::2])
        yield Pattern("Warren", stations, stations, middles[phase::2])
    yield from (Pattern("Warren", stations, free, middles[pratt], True) for free in _skew_panels(outline, stations))


def _skew_panels(outline: Outline, stations: np.ndarray) -> Iterator[np.ndarray]:
    """Yield joints for a free chord with panels of its own: equal ones, and ones that grow with the depth."""
    elevation, bays = outline.elevation, len(stations) - 1
    for count in range(max(bays - 2, 2), bays + 2):
        equal = np.linspace(stations[0], stations[-1], count + 1)
        yield round_places(equal, elevation.fixed[:, 0], elevation.step)
    places = round_places(halved(stations), stations, elevation.step)
    middles = (places[1:] + places[:-1]) / 2
    depths = np.maximum(outline.deck(middles) - elevation.bottom(middles), outline.room / 4)
    if np.ptp(depths) > outline.room / 4:
        progress = np.append(0, np.cumsum(np.diff(places) / depths))
        for count in range(max(bays // 2, 2), bays + 2):
            targets = np.linspace(0, progress[-1], count + 1)
            yield places[np.unique(abs(progress - targets[:, None]).argmin(axis=1))]


def _clear_of_own_points(outline: Outline, free: np.ndarray) -> np.ndarray:
    """Omit the free chord's joints that are so near a support or a load on it that two webs would meet too sharply."""
    places, heights = outline.elevation.free.T
    least = (outline.deck(places) - heights) * math.tan(math.radians(min(outline.least_angle, 45)))
    return free[(abs(free[:, None] - places) >= least).all(axis=1)]


def _falls_rightwards(elevation: Elevation, middles: np.ndarray) -> np.ndarray:
    """Return where a diagonal in tension falls to the right, which is away from the nearest support."""
    supports = distinct_values(elevation.bearings[:, 0])
    return supports[abs(middles[:, None] - supports).argmin(axis=1)] < middles


def _with_ends(
    elevation: Elevation, deck: np.ndarray, free: np.ndarray, upright: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Give each chord its own points, and both chords the ends of the truss only if the end posts are upright."""
    start, end = elevation.ends
    chords = []
    for places, own in ((deck, elevation.deck), (free, elevation.free)):
        kept = places if upright else places[(places > start + SAME) & (places < end - SAME)]
        kept = kept[abs(kept[:, None] - own[:, 0]).min(axis=1, initial=1) > SAME]
        chords.append(np.sort(np.concatenate([kept, own[:, 0]])))
    return chords[0], chords[1]


def _triangulate(elevation: Elevation, deck: np.ndarray, free: np.ndarray, falls: np.ndarray) -> np.ndarray:
    """Fill the strip between the chords with triangles, each on the next chord member along.

    Where a panel has a member of each chord, its diagonal falls to the right if its middle is in `falls`.
    """
    places = np.concatenate([deck, free])
    chords = [list(range(len(deck))), list(range(len(deck), len(places)))]
    bars = []
    for end in (0, -1):  # a joint that is alone at its end of the truss is joined to both chords
        outer, inner = sorted(chords, key=lambda chord: abs(places[chord[end]] - elevation.ends[end]))
        if abs(places[outer[end]] - places[inner[end]]) > SAME and len(outer) > 1:
            apex = outer.pop(end)
            bars += [(apex, outer[end]), (apex, inner[end])]
    members = []
    for side, chord in enumerate(chords):
        for left, right in pairwise(chord):
            middle = (places[left] + places[right]) / 2
            goes_first = side == (abs(falls - middle) < SAME).any()
            members.append((round(middle, 7), not goes_first, side, right))
    last = [chords[0][0], chords[1][0]]
    bars.append((last[0], last[1]))
    for *_, side, joint in sorted(members):
        bars += [(last[0], joint), (last[1], joint)]
        last[side] = joint
    return np.array(bars)
