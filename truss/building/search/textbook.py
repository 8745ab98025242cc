"""The textbook trusses for a plane problem: Warren, Pratt and Howe girders, Fink roofs and K-braced towers."""

from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np

from truss.building.search.elevation import Elevation, elevations
from truss.building.search.outlines import Outline, outlines
from truss.building.search.search_problem import LEAST_ANGLE, SearchProblem, TrussGeometry
from truss.building.search.setting_out import SAME, distinct_values, halved, round_down, round_places, subdivided
from truss.building.search.starts import MOST_JOINTS
from truss.building.search.webs import Pattern, webs

PANEL_SHAPES = 0.7, 1.0, 1.4, 2.0, 3.0  # a panel's length over the depth, where the loads leave it open
TAPERS = 1.0, 0.7, 0.4  # a tower's width at the tip over that at the foot

Sketch = tuple[str, str, TrussGeometry]  # a truss's name, the kind of its outline, and the truss


def textbook_trusses(problem: SearchProblem) -> Iterator[Sketch]:
    """Yield trusses that reach the loads and the supports. Some leave the domain or break a rule, and many repeat."""
    if problem.dimension == 3:
        return
    for elevation in elevations(problem):
        for outline in outlines(elevation, max(problem.rules.min_angle or 0, LEAST_ANGLE)):
            sketches = [*_finks(outline)]
            for stations in _choose_stations(problem, outline):
                finer = round_places(halved(stations), stations, elevation.step)
                sketches += [*_k_braced(elevation, stations), *_k_braced(elevation, finer)]
                sketches += [each for web, bars in webs(outline, stations) for each in _girders(outline, web, bars)]
            for name, kind, truss in sketches:
                yield name, kind, TrussGeometry(truss.points @ elevation.frame, truss.bars)


def _choose_stations(problem: SearchProblem, outline: Outline) -> Iterator[np.ndarray]:
    """Yield sets of panel points: at the loads and supports, with more between where those are far apart."""
    elevation = outline.elevation
    given = distinct_values(elevation.fixed[:, 0])
    if outline.room < SAME:
        return
    depth = min(outline.room, np.ptp(given) / 3)
    clear = min(depth, outline.ridge - elevation.clear_level(outline.deck(elevation.corners)))
    # The free chord's own points need no joint above them, which matters where one is nearly under a load.
    of_deck = distinct_values(np.concatenate([elevation.deck[:, 0], elevation.ends]))
    options = [subdivided(lines, shape * depth) for lines, shape in product((given, of_deck), PANEL_SHAPES)]
    if depth / 4 < clear < 0.7 * depth:
        options += [subdivided(given, shape * clear) for shape in PANEL_SHAPES[1:3]]
    if problem.on_sites:
        sites = distinct_values(problem.ground.points @ elevation.frame[0])
        options.append(sites[(sites > given[0] - SAME) & (sites < given[-1] + SAME)])
    for stations in {each.round(7).tobytes(): each for each in options}.values():
        if len(stations) <= max(len(given), MOST_JOINTS // 4):
            yield stations if problem.on_sites else round_places(stations, given, elevation.step)


def _girders(outline: Outline, web: Pattern, bars: np.ndarray) -> Iterator[Sketch]:
    """Yield a web between the deck and each free chord. A chord may bend at its last joint to reach its own end."""
    elevation, seen = outline.elevation, set()
    deck = outline.deck(web.deck)
    deck[_joints_at(web.deck, elevation.deck)] = elevation.deck[:, 1]
    own, above = _joints_at(web.free, elevation.free), np.interp(web.free, web.deck, deck)
    is_inner = (own > 0) & (own < len(web.free) - 1)
    places = np.concatenate([web.deck, web.free])
    for kind, free in outline.free_chords(web.free):
        misses = abs(free[own] - elevation.free[:, 1]) > SAME
        free[own] = elevation.free[:, 1]
        if not misses[is_inner].any() and (free < above - SAME).all() and (key := free.round(7).tobytes()) not in seen:
            seen.add(key)
            truss = TrussGeometry(np.column_stack([places, np.concatenate([deck, free])]), bars)
            shape = "kinked" if misses.any() and kind == "straight" else kind
            yield web.name, f"skew {shape}" if web.is_skew else shape, truss


def _joints_at(places: np.ndarray, points: np.ndarray) -> np.ndarray:
    return np.searchsorted(places, points[:, 0] - SAME)


def _finks(outline: Outline) -> Iterator[Sketch]:
    """Yield Fink trusses, if two rafters rise from the ends of a level tie and have up to six bays each."""
    elevation, deck = outline.elevation, outline.elevation.deck
    apex = int(deck[:, 1].argmax())
    rafters = deck[: apex + 1], deck[apex:][::-1]
    if not elevation.is_triangle or not all(3 <= len(rafter) <= 7 for rafter in rafters):
        return
    feet, spans = deck[[0, -1]], deck[apex] - deck[[0, -1]]
    # The tie's joints are square to the middles of the rafters, or at its thirds.
    for reach in ((spans**2).sum(axis=1) / (2 * spans[:, 0]), spans[:, 0] * 2 / 3):
        ties = np.column_stack([round_places(feet[:, 0] + reach, deck[:, 0], elevation.step), feet[:, 1]])
        if ties[0, 0] < ties[1, 0] - SAME:
            halves = [bar for rafter, tie in zip(rafters, ties) for bar in _fink_half(rafter, tie)]
            yield "Fink", "straight", _from_ends(np.array([ties, *halves]))


def _fink_half(rafter: np.ndarray, tie: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return the bars that truss one rafter: a fan from the tie's joint, or a strut and two smaller fans."""
    bars = list(pairwise(rafter))
    if len(rafter) <= 4:
        return bars + [(tie, joint) for joint in rafter]
    middle = len(rafter) // 2
    for part, end in ((rafter[: middle + 1], rafter[0]), (rafter[middle:], rafter[-1])):
        bars += [((end + tie) / 2, joint) for joint in (*part, tie)]
    return [*bars, (tie, rafter[middle])]


def _k_braced(elevation: Elevation, stations: np.ndarray) -> Iterator[Sketch]:
    """Yield K-braced towers, if both feet are at one end. No other web is its own image about the tower's axis."""
    feet, fixed = elevation.bearings[np.argsort(elevation.bearings[:, 1])[[0, -1]]], elevation.fixed
    if np.ptp(elevation.bearings[:, 0]) > SAME or abs(elevation.ends - feet[0, 0]).min() > SAME:
        return
    levels = stations[np.argsort(abs(stations - feet[0, 0]))]
    axis, width = feet[:, 1].mean(), np.ptp(feet[:, 1]) / 2
    at_tip = abs(fixed[abs(fixed[:, 0] - levels[-1]) < SAME, 1] - axis).max()
    tips = [at_tip] if at_tip > SAME else [width, *round_down(width * np.array(TAPERS[1:]), elevation.step)]
    for tip, pointed in product(tips, (False,) if at_tip > SAME else (False, True)):
        widths = width + (tip - width) * (levels - levels[0]) / (levels[-1] - levels[0])
        legs = [np.column_stack([levels, axis + side * widths]) for side in (-1, 1)]
        middles, bars = np.column_stack([levels, np.full(len(levels), axis)]), []
        for leg, level in product(legs, range(1, len(levels))):
            bars.append((leg[level - 1], middles[level]))
            if level < len(levels) - 1 or not pointed:
                bars += [(leg[level - 1], leg[level]), (leg[level], middles[level])]
        yield "K-braced", "straight" if tip == width else "tapered", _from_ends(np.array(bars))


def _from_ends(ends: np.ndarray) -> TrussGeometry:
    """Make a truss from the two ends of each bar."""
    points = ends.reshape(-1, 2)
    _, first, joints = np.unique(points.round(9), axis=0, return_index=True, return_inverse=True)
    return TrussGeometry(points[first], joints.reshape(-1, 2))
