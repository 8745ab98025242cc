"""How a load on a point, a line, a face, a rim or a zone comes to the nodes."""

from typing import Any

import numpy as np
import shapely
from scipy.spatial import Voronoi

from truss.ground.line_loads import beam_reactions, chord_forces, find_line, find_route, inwards, line_shares
from truss.ground.places import Places
from truss.ground.space import Space
from truss.ground.zone_loads import spread_on_zone, torque_forces, zone_shares
from truss.problem.errors import ProblemError
from truss.problem.loads import Load
from truss.problem.model import place_of
from truss.problem.places import Place, Rim
from truss.problem.zones import Zone


def nodal_forces(load: Load, places: Places) -> tuple[np.ndarray, np.ndarray]:
    """Return the nodes that take a load, and the force on each, in the user's units."""
    space, place = places.space, place_of(load)
    if load.torque is not None:
        nodes, shares = _shares_of(place, places)
        return nodes, torque_forces(np.array(load.torque), places.points[nodes], shares, space)
    if isinstance(place, Zone) and load.force is None:
        return spread_on_zone(load, place, places)
    on_face = load.per_area is not None or (load.pressure is not None and len(space.low) == 3)
    line, route = find_route(load, places) or (None, None)
    if line and route and route.is_bent:
        return route.nodes, chord_forces(load, line, route.nodes, places)
    if on_face or (load.force is not None and load.points is None):
        nodes, shares = _shares_of(place, places)
        return nodes, np.outer(shares, _on_face(load, places.points[nodes], space) if on_face else load.force or ())
    ends = space.ends_of(place)
    if (ends[0] == ends[1]).all():
        raise ProblemError("that side is a single point, so it has no length to load. Give a segment.")
    if load.points is None:
        line = line or find_line(space.local(ends), places.nodes_on(place), places)
        nodes, shares = line.nodes, line_shares(line)
    else:
        nodes, shares = places.spaced_nodes(load), beam_reactions(np.linspace(0, 1, load.points))
    return nodes, shares @ np.broadcast_to(_on_line(load, ends[1] - ends[0], space), ends.shape)


def _on_line(load: Load, span: np.ndarray, space: Space) -> np.ndarray:
    """Return the total load at the intensity of the line's start, and of its end; one row if those are the same."""
    if load.force is not None:
        return np.array(load.force)
    if load.pressure is not None:
        across = inwards(load.at, space) * np.linalg.norm(span) if isinstance(load.at, str) else span[::-1] * [1, -1]
        return np.outer(np.array(load.pressure), across)
    length = np.linalg.norm(np.delete(span, space.up) if load.on_plan else span)
    if length <= space.near * space.scale:
        raise ProblemError('the line is vertical, so it has no length on plan. Remove "on_plan".')
    return length * np.array(load.per_length)


def _on_face(load: Load, points: np.ndarray, space: Space) -> np.ndarray:
    """Return the total force of a load on a face."""
    normal = inwards(str(load.at), space)
    if load.on_plan and not normal[space.up]:
        raise ProblemError('the face is vertical, so it has no area on plan. Remove "on_plan".')
    area = _face(points, int(abs(normal).argmax()), space).area * space.scale**2
    if area <= space.near * space.scale**2:
        raise ProblemError('the nodes of that side lie on a line, so it has no area. Give "per_length" on that line.')
    return area * (np.array(load.per_area) if load.pressure is None else np.array(load.pressure) * normal)


def _face(points: np.ndarray, normal: int, space: Space) -> Any:
    if space.domain.solid is not None and space.envelope is not None:
        corners = space.envelope.corners
        level = corners[(abs(corners[..., normal] - points[0, normal]) <= 2 * space.envelope.skin).all(axis=1)]
        if len(level):
            triangles = shapely.polygons(np.delete(level, normal, axis=2))
            return shapely.union_all(triangles[shapely.area(triangles) > 0])
    if normal == 2 and space.region is not None and space.solid is None:
        return space.region
    return shapely.MultiPoint(np.delete(points, normal, axis=1)).convex_hull


def _shares_of(place: Place, places: Places) -> tuple[np.ndarray, np.ndarray]:
    """Return the nodes that take a uniform load on a place, and the share of each."""
    if isinstance(place, Zone):
        return zone_shares(place, places)
    space, nodes = places.space, places.nodes_on(place)
    if isinstance(place, Rim):
        return nodes, _rim_shares(places.points[nodes], space.rim(place))
    if len(named := space.local(space.named_points(place))) == 2 and not places.exact:
        line = find_line(named, nodes, places)
        return line.nodes, line_shares(line).sum(axis=1)
    return nodes, _tributary_shares(places.points[nodes], space, places.tolerances(nodes).max())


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
