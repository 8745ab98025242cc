"""How a load on a point, a line, a face or a rim comes to the nodes."""

from typing import Any

import numpy as np
import shapely
from scipy.spatial import Voronoi

from truss.ground.places import Places, places_of
from truss.ground.space import Space
from truss.problem.errors import ProblemError
from truss.problem.loads import Load
from truss.problem.model import place_of
from truss.problem.places import Place, Rim, pinned_axes


def nodal_forces(load: Load, places: Places) -> tuple[np.ndarray, np.ndarray]:
    """Return the nodes that take a load, and the force on each, in the user's units."""
    space, place = places.space, place_of(load)
    on_face = load.per_area is not None or (load.pressure is not None and len(space.low) == 3)
    if on_face or (load.force is not None and load.points is None):
        nodes, shares = _shares_of(place, places)
        return nodes, np.outer(shares, _on_face(load, places.points[nodes], space) if on_face else load.force or ())
    ends = space.ends_of(place)
    if (ends[0] == ends[1]).all():
        raise ProblemError("that side is a single point, so it has no length to load. Give a segment.")
    if load.points is None:
        nodes, shares = _segment_shares(space.local(ends), places.nodes_on(place), places)
    else:
        nodes = np.array([places.nodes_on(point)[0] for point in places_of(load, space)])
        shares = _beam_reactions(np.linspace(0, 1, load.points))
    return nodes, shares @ np.broadcast_to(_on_line(load, ends[1] - ends[0], space), ends.shape)


def _inwards(side: str, space: Space) -> np.ndarray:
    ((axis, end),) = pinned_axes(side, space.domain).items()
    return np.eye(len(space.low))[axis] * (1 - 2 * end)


def _on_line(load: Load, span: np.ndarray, space: Space) -> np.ndarray:
    """Return the total load at the intensity of the line's start, and of its end; one row if those are the same."""
    if load.force is not None:
        return np.array(load.force)
    if load.pressure is not None:
        across = _inwards(load.at, space) * np.linalg.norm(span) if isinstance(load.at, str) else span[::-1] * [1, -1]
        return np.outer(np.array(load.pressure), across)
    length = np.linalg.norm(np.delete(span, space.up) if load.on_plan else span)
    if length <= space.near * space.scale:
        raise ProblemError('the line is vertical, so it has no length on plan. Remove "on_plan".')
    return length * np.array(load.per_length)


def _on_face(load: Load, points: np.ndarray, space: Space) -> np.ndarray:
    """Return the total force of a load on a face."""
    inwards = _inwards(str(load.at), space)
    if load.on_plan and not inwards[space.up]:
        raise ProblemError('the face is vertical, so it has no area on plan. Remove "on_plan".')
    area = _face(points, int(abs(inwards).argmax()), space).area * space.scale**2
    if area <= space.near * space.scale**2:
        raise ProblemError('the nodes of that side lie on a line, so it has no area. Give "per_length" on that line.')
    return area * (np.array(load.per_area) if load.pressure is None else np.array(load.pressure) * inwards)


def _face(points: np.ndarray, normal: int, space: Space) -> Any:
    if normal == 2 and space.region is not None:
        return space.region
    return shapely.MultiPoint(np.delete(points, normal, axis=1)).convex_hull


def _shares_of(place: Place, places: Places) -> tuple[np.ndarray, np.ndarray]:
    """Return the nodes that take a uniform load on a place, and the share of each."""
    space, nodes = places.space, places.nodes_on(place)
    if isinstance(place, Rim):
        return nodes, _rim_shares(places.points[nodes], space.rim(place))
    if len(named := space.local(space.named_points(place))) == 2 and not places.exact:
        nodes, shares = _segment_shares(named, nodes, places)
        return nodes, shares.sum(axis=1)
    return nodes, _tributary_shares(places.points[nodes], space, places.tolerances(nodes).max())


def _segment_shares(ends: np.ndarray, nodes: np.ndarray, places: Places) -> tuple[np.ndarray, np.ndarray]:
    """Share a line load as if simple beams spanned between nodes, which keeps its resultant and line of action.

    The two columns are the shares of the triangles of load that peak at the start and at the end. Each sums to a half.
    """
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
        return nodes[:1], np.full((1, 2), 0.5)

    stations = (along[nodes] - low) / (high - low)
    shares = _beam_reactions(stations)
    if abs(stations @ shares.sum(axis=1) - 0.5) * length > slack.max():
        overhang, node = (start, nodes[0]) if stations[0] > 1 - stations[-1] else (end, nodes[-1])
        raise ProblemError(
            f"its line ends at {places.space.point_text(overhang)}, past its last node, "
            f"{places.space.point_text(places.points[node])}, so the load would be shifted. "
            "End it at a node, or add one there."
        )
    return nodes, shares


def _beam_reactions(stations: np.ndarray) -> np.ndarray:
    """Return the reactions to the loads 1 - t and t over 0 <= t <= 1. Overhangs go to the outer stations."""
    cuts = np.unique(np.clip(np.concatenate([[0.0, 1.0], stations]), 0, 1))
    # Two Gauss points in each piece integrate a linear load times a linear share exactly.
    t = ((cuts[:-1] + cuts[1:])[:, None] / 2 + np.outer(np.diff(cuts), [-1, 1]) / np.sqrt(12)).ravel()
    loads = np.repeat(np.diff(cuts) / 2, 2)[:, None] * np.column_stack([1 - t, t])
    position = np.interp(t, stations, np.arange(len(stations)))
    left = position.astype(int)
    reactions = np.zeros((len(stations) + 1, 2))
    np.add.at(reactions, left, (1 - (position - left))[:, None] * loads)
    np.add.at(reactions, left + 1, (position - left)[:, None] * loads)
    return reactions[:-1]


def _rim_shares(points: np.ndarray, rim: np.ndarray) -> np.ndarray:
    """Share a load among points by length around the rim, and in 3D by thickness too."""
    ring = shapely.LinearRing(rim)
    around = shapely.line_locate_point(ring, shapely.points(points[:, :2]))
    layers, layer = np.unique(points[:, 2:].sum(axis=1).round(9), return_inverse=True)
    thickness = np.diff(np.pad(layers, 1, "edge"))
    shares = np.empty(len(points))
    for index in range(len(layers)):
        order = np.flatnonzero(layer == index)[around[layer == index].argsort()]
        gaps = np.diff(around[order], append=around[order[0]] + ring.length)
        shares[order] = (gaps + np.roll(gaps, 1)) * ((thickness[index] + thickness[index + 1]) or 1.0)
    return shares / shares.sum()


def _tributary_shares(points: np.ndarray, space: Space, tolerance: float) -> np.ndarray:
    """Return each point's share of the line or the face that the points lie on."""
    if len(points) == 1:
        return np.ones(1)
    centred = points - points.mean(axis=0)
    direction = np.linalg.svd(centred, full_matrices=False)[2][0]
    along = centred @ direction
    if abs(centred - np.outer(along, direction)).max() <= 4 * tolerance:
        order = along.argsort()
        spans = np.diff(along[order])
        shares = np.empty(len(points))
        shares[order] = np.append(spans, 0) + np.append(0, spans)
    else:
        normal = int(np.ptp(points, axis=0).argmin())
        flat = np.delete(points, normal, axis=1)
        face = _face(points, normal, space)
        # Four distant points close the cells along the edge without changing them on the face.
        diagram = Voronoi(np.vstack([flat, [[-4, -4], [-4, 4], [4, -4], [4, 4]]]))
        owners = diagram.point_region[: len(flat)]
        cells = [shapely.MultiPoint(diagram.vertices[diagram.regions[owner]]).convex_hull for owner in owners]
        shares = shapely.area(shapely.intersection(cells, face)) / np.bincount(owners)[owners]
    return shares / shares.sum()
