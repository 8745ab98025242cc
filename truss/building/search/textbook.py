"""Pratt, Howe and Warren trusses that fit a plane domain: two chords, and a web that zigzags between them."""

from collections.abc import Iterator

import numpy as np
import shapely

from truss.building.search.search_problem import SearchProblem, TrussGeometry
from truss.ground.bars import distinct

DEPTHS = 1.0, 0.85, 0.7, 0.55, 0.4  # shares of the domain's depth, where a chord is free to come nearer
PANELS = 4, 6, 8, 10, 12  # where the loads do not set them
SAME = 1e-7


def textbook_trusses(problem: SearchProblem) -> Iterator[tuple[str, TrussGeometry]]:
    """Yield those that fit, if loads and point supports are on the upper and lower edges of a domain with no holes."""
    ground = problem.ground
    if problem.dimension == 3 or ground.space.region is None or problem.on_sites or len(problem.held) == 0:
        return
    held = ground.points[problem.held]
    lines = shapely.linestrings(
        np.stack([np.column_stack([held[:, 0], np.full(len(held), y)]) for y in (-1, 1)], axis=1)
    )
    ends = shapely.bounds(shapely.intersection(ground.space.region, lines))[:, 1::2]
    bearings = held[abs(ends - held[:, 1:]).min(axis=1) < SAME]  # of a wall, only its two ends
    fixed = np.vstack([problem.pinned(np.eye(2)[None]), bearings])
    given = np.unique(fixed[:, 0].round(9))
    if len(given) < 2:
        return
    counts = [1, 2] if len(given) > 4 else sorted({max(round(panels / (len(given) - 1)), 1) for panels in PANELS})
    for count in counts:
        stations = np.interp(np.arange((len(given) - 1) * count + 1) / count, np.arange(len(given)), given)
        for depth in DEPTHS:
            yield from _on_stations(problem, fixed, stations, depth)


def _edges(problem: SearchProblem, stations: np.ndarray) -> np.ndarray | None:
    """Return the lower and the upper edge at each station; None where the domain there is not one stretch."""
    space = problem.ground.space
    cuts = shapely.intersection(space.room, shapely.linestrings([[[x, -1], [x, 1]] for x in stations]))
    if (shapely.get_num_geometries(cuts) != 1).any() or shapely.is_empty(cuts).any():
        return None
    heights = shapely.bounds(cuts)[:, 1::2].T
    return np.array([space.pulled_inside(np.column_stack([stations, each]))[:, 1] for each in heights])


def _on_stations(
    problem: SearchProblem, fixed: np.ndarray, stations: np.ndarray, depth: float
) -> Iterator[tuple[str, TrussGeometry]]:
    places = np.interp(np.arange(2 * len(stations) - 1) / 2, np.arange(len(stations)), stations)  # and the mid-panels
    if (edges := _edges(problem, places)) is None:
        return
    at = abs(fixed[:, :1] - places).argmin(axis=1)
    taken = np.zeros(edges.shape, dtype=bool)
    for point, place in zip(fixed, at):
        side = int(abs(edges[:, place] - point[1]).argmin())
        if abs(edges[side, place] - point[1]) > SAME:
            return
        taken[side, place], edges[side, place], places[place] = True, point[1], point[0]
    deck = int(taken[1].sum() > taken[0].sum())
    if depth < 1 and taken[1 - deck].any():
        return
    edges[1 - deck] = edges[deck] + depth * (edges[1 - deck] - edges[deck])
    deep, whole = edges[1] - edges[0] > SAME, np.arange(len(places)) % 2 == 0
    inner = (places > places[0]) & (places < places[-1])
    # Diagonals that fall towards the middle of a span, or away from a cantilever's root, are in tension: Pratt's.
    supports = problem.ground.points[problem.held, 0]
    middle = (supports.min() + supports.max()) / 2
    spanned = (places >= supports.min()) & (places <= supports.max())
    falls_right = np.where(spanned, places < middle, places > middle)
    webs = [("Warren", ~whole, falls_right), ("Warren", whole & inner, np.arange(len(places)) // 2 % 2 == 1)]
    webs += [
        (name, kept, falls)
        for name, falls in (("Pratt", falls_right), ("Howe", ~falls_right))
        for kept in (whole, whole & inner)
    ]
    for name, opposite, falls in webs:
        chosen = np.zeros(edges.shape, dtype=bool)
        chosen[deck], chosen[1 - deck] = whole, (opposite | taken[1 - deck]) & deep
        if chosen[1 - deck].any():
            points, bars = _strip(places, edges, chosen, falls)
            yield name, TrussGeometry(points, bars)


def _strip(
    places: np.ndarray, edges: np.ndarray, chosen: np.ndarray, falls: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Triangulate between the two chords. Where both have a joint at a place, `falls` says which goes first."""
    joints = sorted(zip(*np.nonzero(chosen)), key=lambda joint: (joint[1], joint[0] == falls[max(joint[1] - 1, 0)]))
    last: dict[int, int] = {}
    bars = []
    for number, (side, _) in enumerate(joints):
        bars += [(other, number) for other in (last.values() if len(last) == 2 else [number - 1] if number else [])]
        if len(last) == 1 and number > 1 and side not in last:
            bars += [(other, number) for other in range(number - 1)]
        last[side] = number
    return np.array([[places[place], edges[side, place]] for side, place in joints]), distinct(np.array(bars))
