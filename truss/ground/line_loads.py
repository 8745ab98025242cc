"""How a load along a line comes to the nodes: as if simple beams spanned between them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from truss.ground.chords import Route
from truss.ground.places import Places, entries
from truss.ground.space import Space
from truss.problem.errors import ProblemError
from truss.problem.loads import Load
from truss.problem.model import Problem, place_of
from truss.problem.places import Place, pinned_axes


class Line(NamedTuple):
    """These are the nodes that carry a straight line, in order. The load lies from `low` to `high` along it."""

    nodes: np.ndarray
    along: np.ndarray
    low: float
    high: float
    direction: np.ndarray


def find_line(ends: np.ndarray, nodes: np.ndarray, places: Places) -> Line:
    """Order the nodes on a line between local ends, and add those beyond it that it leans on."""
    start, end = ends
    length = float(np.linalg.norm(end - start))
    offsets, direction = places.points - start, (end - start) / length
    along = offsets @ direction
    in_line = places.within_tolerance(np.linalg.norm(offsets - np.outer(along, direction), axis=1))
    nodes = nodes[along[nodes].argsort()]
    first, last = along[nodes[[0, -1]]]
    slack = places.tolerances(nodes[[0, -1]])
    # An end that is not at a node leans on the next node beyond it.
    low, high = first if first <= slack[0] else 0.0, last if length - last <= slack[1] else length
    before, after = in_line[along[in_line] < min(low, first)], in_line[along[in_line] > max(high, last)]
    if low < first and len(before):
        nodes = np.append(before[along[before].argmax()], nodes)
    if high > last and len(after):
        nodes = np.append(nodes, after[along[after].argmin()])
    if high <= low:
        return Line(nodes[:1], along[nodes[:1]], low, high, direction)

    stations = (along[nodes] - low) / (high - low)
    if abs(stations @ beam_reactions(stations).sum(axis=1) - 0.5) * length > slack.max():
        overhang, node = (start, nodes[0]) if stations[0] > 1 - stations[-1] else (end, nodes[-1])
        raise ProblemError(
            f"its line ends at {places.space.point_text(overhang)}, past its last node, "
            f"{places.space.point_text(places.points[node])}, so the load would be shifted. "
            "End it at a node, or add one there."
        )
    return Line(nodes, along[nodes], low, high, direction)


def line_shares(line: Line) -> np.ndarray:
    """Share a straight line's load among its nodes, which keeps its resultant and line of action.

    The two columns are the shares of the triangles of load that peak at the start and at the end. Each sums to a half.
    """
    if line.high <= line.low:
        return np.full((1, 2), 0.5)
    return beam_reactions((line.along - line.low) / (line.high - line.low))


def beam_reactions(stations: np.ndarray, factors: np.ndarray | None = None) -> np.ndarray:
    """Return the reactions to the loads 1 - t and t over 0 <= t <= 1. Overhangs go to the outer stations.

    `factors` multiply the loads on the first overhang, on each span, and on the last overhang.
    """
    cuts = np.unique(np.clip(np.concatenate([[0.0, 1.0], stations]), 0, 1))
    # Two Gauss points in each piece integrate a linear load times a linear share exactly.
    t = ((cuts[:-1] + cuts[1:])[:, None] / 2 + np.outer(np.diff(cuts), [-1, 1]) / np.sqrt(12)).ravel()
    loads = np.repeat(np.diff(cuts) / 2, 2)[:, None] * np.column_stack([1 - t, t])
    if factors is not None:
        loads *= factors[np.searchsorted(stations, t), None]
    position = np.interp(t, stations, np.arange(len(stations)))
    left = position.astype(int)
    reactions = np.zeros((len(stations) + 1, 2))
    np.add.at(reactions, left, (1 - (position - left))[:, None] * loads)
    np.add.at(reactions, left + 1, (position - left)[:, None] * loads)
    return reactions[:-1]


def inwards(side: str, space: Space) -> np.ndarray:
    ((axis, end),) = pinned_axes(side, space.domain).items()
    return np.eye(len(space.low))[axis] * (1 - 2 * end)


def _is_line(place: Place, space: Space) -> bool:
    if isinstance(place, str):
        return len(pinned_axes(place, space.domain)) == len(space.low) - 1
    return len(space.named_points(place)) == 2


def find_route(load: Load, places: Places) -> tuple[Line, Route] | None:
    """Return a load's line and its route along the user's bars; None if it is not a load that follows them."""
    space, place = places.space, place_of(load)
    if places.chords is None or load.points is not None or not _is_line(place, space):
        return None
    ends, nodes = space.local(space.ends_of(place)), places.nodes_on(place)
    span = ends[1] - ends[0]
    if np.linalg.norm(np.delete(span, space.up) if load.on_plan else span) <= space.near:
        return None
    if isinstance(place, str) and load.force is not None:  # a total on a side reaches as far as the nodes on it
        ends = places.points[nodes[(places.points[nodes] @ span).argsort()[[0, -1]]]]
        if len(nodes) == 1:
            return None
    line = find_line(ends, nodes, places)
    return line, places.chords.route(line.nodes)


def chord_forces(load: Load, line: Line, nodes: np.ndarray, places: Places) -> np.ndarray:
    """Return the forces at the joints of a bent chord, whose bars each take the load by their own length and slope."""
    space, points = places.space, places.points[nodes]
    # A straight piece at each end stands for any overhang.
    spans = np.vstack([line.direction, np.diff(points, axis=0), line.direction])
    lengths = np.linalg.norm(np.delete(spans, space.up, axis=1) if load.on_plan else spans, axis=1)
    projected = line.along[0] - 1 + np.cumsum([0, *spans @ line.direction])
    unrolled = np.cumsum([0, *lengths])
    low, high = np.interp([line.low, line.high], projected, unrolled)
    stations, length = (unrolled[1:-1] - low) / (high - low), (high - low) * space.scale
    if load.pressure is None:
        total = np.array(load.force) if load.force is not None else length * np.array(load.per_length)
        return beam_reactions(stations) @ np.broadcast_to(total, (2, points.shape[1]))
    normals = spans[:, ::-1] * [1, -1] / lengths[:, None]
    if isinstance(load.at, str):
        normals *= np.sign(normals[0] @ inwards(load.at, space))
    pressures = length * np.broadcast_to(np.array(load.pressure), 2)
    return np.column_stack([beam_reactions(stations, factors) @ pressures for factors in normals.T])


def chord_warnings(problem: Problem, places: Places) -> Iterator[str]:
    """Name the joints that each line load leaves out, and those of a bent chord that it follows."""
    if places.chords is None:
        return
    routes = {
        name: found[1]
        for name, entry in entries(problem)
        if isinstance(entry, Load) and entry.settlement is None and (found := find_route(entry, places))
    }
    for name, route in routes.items():
        if route.passed:
            yield (
                f"{name} passes over the joints {places.chords.name(route.passed)}, which take none of it, as no bar "
                "runs along its line there; if they carry it, give a load for each of their bars"
            )
    for name, route in routes.items():
        if route.is_bent:
            yield f"{name} follows a chord that is not straight, and acts at {places.chords.name(route.nodes.tolist())}"
