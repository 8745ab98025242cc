"""How a load on a ring, a region or a curved surface comes to the nodes, and how a torque does."""

import numpy as np
from scipy.spatial import KDTree

from truss.ground.places import OF_DOMAIN, Places
from truss.ground.space import Space
from truss.problem.errors import ProblemError
from truss.problem.loads import Load
from truss.problem.shapes.arcs import unit_vectors
from truss.problem.shapes.meshes import Mesh, vector_areas
from truss.problem.zones import Part, Ring, Zone

OPEN_GAP = 2.5  # times the usual gap between a ring's nodes: a wider one among the user's own nodes is left unloaded
COARSE, FINE = 0.5, 0.01  # of a cell: the pieces of a solid's loaded surface, and those along the edge of the load


def zone_shares(zone: Zone, places: Places) -> tuple[np.ndarray, np.ndarray]:
    """Return a zone's nodes and their shares of a total: by length on a ring, by area on a surface, or else equal."""
    nodes = places.nodes_on(zone)
    sizes = np.ones(len(nodes))
    if zone.extent == "ring" and len(nodes) > 1:
        sizes = _tributary_lengths(zone, nodes, places, on_plan=False)
    elif zone.extent == "surface":
        owners, areas = _tributary_areas(zone, nodes, places)
        sizes = np.bincount(owners, np.linalg.norm(areas, axis=1), len(places.points))[nodes]
    return nodes, sizes / sizes.sum()


def spread_on_zone(load: Load, zone: Zone, places: Places) -> tuple[np.ndarray, np.ndarray]:
    """Return the nodes and the forces of a load per length or per area, or of a pressure, in the user's units."""
    space, nodes = places.space, places.nodes_on(zone)
    if load.per_length is not None:
        if len(nodes) == 1:
            raise ProblemError(f'only one node is on {zone}, so it has no length to load. For a total, write "force".')
        return nodes, np.outer(_tributary_lengths(zone, nodes, places, load.on_plan) * space.scale, load.per_length)
    owners, areas = _tributary_areas(zone, nodes, places)
    sizes = np.maximum(areas[:, space.up], 0) if load.on_plan else np.linalg.norm(areas, axis=1)
    if sizes.sum() <= space.near:
        raise ProblemError(f'no part of {zone} faces up, so it has no area on plan. Remove "on_plan".')
    pieces = np.outer(sizes, load.per_area or ()) if load.pressure is None else -np.array(load.pressure) * areas
    forces = np.zeros(places.points.shape)
    np.add.at(forces, owners, pieces * space.scale**2)
    return np.unique(owners), forces[np.unique(owners)]


def torque_forces(torque: np.ndarray, points: np.ndarray, shares: np.ndarray, space: Space) -> np.ndarray:
    """Return a couple whose forces are in proportion to their shares and their arms, as in a group of bolts."""
    arms = np.pad(points - shares @ points, ((0, 0), (0, 3 - points.shape[1])))
    moment = torque if torque.ndim else np.array([0, 0, torque])
    spread = (shares * arms.T) @ arms
    inertia = np.trace(spread) * np.eye(3) - spread
    turn = np.linalg.pinv(inertia, 1e-9) @ moment
    if np.linalg.norm(inertia @ turn - moment) > 1e-6 * np.linalg.norm(moment):
        raise ProblemError("its nodes all lie on the torque's axis, so they have no lever arm. Give a ring around it.")
    return (shares[:, None] * np.cross(turn, arms))[:, : points.shape[1]] / space.scale


def _tributary_lengths(zone: Zone, nodes: np.ndarray, places: Places, on_plan: bool) -> np.ndarray:
    """Return the length of a ring, or of a mesh's boundary, that each of its nodes carries."""
    space, points = places.space, places.points
    if isinstance(zone, Ring):
        sides, lengths = _arcs_between(zone, nodes, places)
    else:
        sides = space.domain.surface.boundary
        lengths = np.linalg.norm(points[sides[:, 1]] - points[sides[:, 0]], axis=1)
    if on_plan:
        spans = points[sides[:, 1]] - points[sides[:, 0]]
        lengths = lengths * np.linalg.norm(np.delete(spans, space.up, axis=1), axis=1) / np.linalg.norm(spans, axis=1)
    return np.bincount(sides.ravel(), np.repeat(lengths / 2, 2), len(points))[nodes]


def _arcs_between(ring: Ring, nodes: np.ndarray, places: Places) -> tuple[np.ndarray, np.ndarray]:
    """Return the pairs of successive nodes on a ring, and the arcs between them, except where it leaves the domain."""
    space = places.space
    centre, radius = space.local(ring.ring), ring.radius / space.scale
    x, y = ring.plane @ (places.points[nodes] - centre).T
    order = np.argsort(np.arctan2(y, x))
    angles = np.arctan2(y, x)[order]
    gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
    widest = OPEN_GAP * np.sort(gaps)[(len(gaps) - 1) // 2]
    kept = gaps <= widest
    if space.domain.grid is not None:
        middles = centre + radius * unit_vectors(np.degrees(angles + gaps / 2)) @ ring.plane
        bulges = radius * (1 - np.cos(np.minimum(gaps, min(widest, np.pi / 2)) / 2))  # beyond a rim made of chords
        kept = np.linalg.norm(space.pulled_inside(middles) - middles, axis=1) <= bulges + OF_DOMAIN
    if not kept.any():
        raise ProblemError(f"{ring} only touches the domain, so it has no length to load. Give points or a box.")
    return np.column_stack([nodes[order], np.roll(nodes[order], -1)])[kept], radius * gaps[kept]


def _tributary_areas(zone: Zone, nodes: np.ndarray, places: Places) -> tuple[np.ndarray, np.ndarray]:
    """Cut the surface within a zone into pieces. Return each one's node, and its area times its outward normal."""
    if places.space.domain.surface is not None:
        owners, areas = _pieces_of_faces(places.space.domain.surface, nodes, places.points)
    else:
        owners, areas = _pieces_of_solid(zone, nodes, places)
    if not len(owners):
        raise ProblemError(f'{zone} holds no face of the surface, or no node on one. Enlarge it, or give a "force".')
    return owners, areas


def _pieces_of_faces(mesh: Mesh, nodes: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Share each face whose corners are all among the nodes between them, which keeps its resultant's line."""
    counts, faces = np.bincount(mesh.owners), mesh.owners
    centres, totals = np.zeros((2, len(counts), 3))
    np.add.at(centres, faces, points[mesh.sides[:, 0]] / counts[faces, None])
    # Each side makes a triangle with the centre. Its ends take a third each, and all corners share the centre's.
    thirds = vector_areas(np.concatenate([points[mesh.sides], centres[faces, None]], axis=1)) / 3
    np.add.at(totals, faces, thirds)
    loaded = (np.bincount(faces, np.isin(mesh.sides[:, 0], nodes)) == counts)[faces]
    starts = thirds + totals[faces] / counts[faces, None]
    return mesh.sides[loaded].T.ravel(), np.vstack([starts[loaded], thirds[loaded]])


def _pieces_of_solid(zone: Zone, nodes: np.ndarray, places: Places) -> tuple[np.ndarray, np.ndarray]:
    """Halve a solid's triangles until they are small, and give each to the nearest of the zone's nodes on them."""
    space, envelope = places.space, places.space.envelope
    assert envelope is not None
    nodes = nodes[envelope.distances(places.points[nodes]) <= places.tolerances(nodes)]
    if not len(nodes):
        return nodes, np.empty((0, 3))

    def distances(points: np.ndarray) -> np.ndarray:
        return np.zeros(len(points)) if isinstance(zone, Part) else space.distances(zone, points) - envelope.skin

    cell, corners, pieces = float(np.median(space.spacing)), envelope.corners, []
    while len(corners):
        sides = np.linalg.norm(np.roll(corners, -1, axis=1) - corners, axis=2)
        longest, away = sides.max(axis=1), distances(corners.reshape(-1, 3)).reshape(-1, 3)
        is_cut = (away.max(axis=1) > 0) & (away.min(axis=1) < longest)
        is_large = longest > cell * np.where(is_cut, FINE, COARSE)
        pieces.append(corners[~is_large & (distances(corners.mean(axis=1)) <= 0)])
        halved = np.flatnonzero(is_large & (away.min(axis=1) < longest))
        a, b, c = (corners[halved, (sides[halved].argmax(axis=1) + k) % 3] for k in range(3))
        corners = np.vstack([np.stack([a, (a + b) / 2, c], axis=1), np.stack([(a + b) / 2, b, c], axis=1)])
    corners = np.vstack(pieces)
    return nodes[KDTree(places.points[nodes]).query(corners.mean(axis=1))[1]], vector_areas(corners)
