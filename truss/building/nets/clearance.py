"""What limits the moving of joints: loads, supports, the domain's edge and the longest bar."""

from collections.abc import Iterable, Iterator

import numpy as np
import shapely
from scipy import sparse
from shapely.geometry.polygon import orient

from truss.building.nets.rings import RingJoints
from truss.ground.bars import at_ends, equilibrium_matrix, lengths_of
from truss.ground.boundary import basis_of, null_space_projectors
from truss.ground.space import SKIN, Space
from truss.ground.structure import GroundStructure
from truss.problem.model import place_of
from truss.problem.places import Rim, pinned_axes
from truss.problem.zones import Ring, Zone

REACH = 0.15  # of the domain: no step goes so far, so more distant limits are left out
SHORTEST = 1e-7  # of the domain: a shorter bar has no direction to speak of
PROBES = 0.03 * np.vstack([np.zeros(3), np.eye(3), -np.eye(3)])
HalfSpaces = tuple[np.ndarray, np.ndarray, np.ndarray]  # joints, and for each an inward normal and a point of the plane


class DomainBoundary:
    """Holds the domain's edge in the x-y plane: its sides with their inward normals, and its re-entrant corners."""

    def __init__(self, ground: GroundStructure) -> None:
        region = ground.space.region
        parts = [] if region is None else [orient(part) for part in shapely.get_parts(region)]
        rings = [shapely.get_coordinates(ring)[:-1] for part in parts for ring in shapely.get_rings(part)]
        self.starts, self.ends, before = (
            np.vstack([np.empty((0, 2)), *(np.roll(ring, shift, axis=0) for ring in rings)]) for shift in (0, -1, 1)
        )
        self.normals, previous = _left_of(self.ends - self.starts), _left_of(self.starts - before)
        juts = previous[:, 0] * self.normals[:, 1] - previous[:, 1] * self.normals[:, 0] < -1e-9
        self.corners, self.bisectors = self.starts[juts], (previous + self.normals)[juts]


def _left_of(spans: np.ndarray) -> np.ndarray:
    return spans[:, ::-1] * [-1, 1] / np.maximum(np.linalg.norm(spans, axis=1, keepdims=True), 1e-300)


def _along(points: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    spans = ends - starts
    return ((points - starts) * spans).sum(axis=-1) / np.maximum((spans**2).sum(axis=-1), 1e-300)


def slide_projectors(ground: GroundStructure, boundary: DomainBoundary) -> np.ndarray:
    """Return for each joint the projector onto the directions in which it may move."""
    space, (count, dimension) = ground.space, ground.points.shape
    held, one = np.zeros((count, dimension, dimension)), np.eye(dimension)
    held[ground.loads.any(axis=(0, 2)) | (space.domain.surface is not None)] += one
    for support in ground.problem.supports:
        named = space.named_points(place := place_of(support))
        if isinstance(place, Ring):
            across = one - place.plane.T @ place.plane
        elif len(named) == 1 or isinstance(place, Rim | Zone) or space.region is None:
            across = one
        elif isinstance(place, str):
            across = np.diag([float(axis in pinned_axes(place, space.domain)) for axis in range(dimension)])
        else:
            span = named[1] - named[0]
            across = one - np.outer(span, span) / (span @ span)
        held[ground.places.nodes_on(place, ground.points)] += across
        held[ground.places.strays(place, ground.points)] += one  # anywhere else, they would be off the support
    # A joint on a jutting corner holds the bars that bend around it.
    distances = np.linalg.norm(ground.points[:, None, :2] - boundary.corners, axis=2)
    rings = RingJoints(ground)
    distances[rings.joints] = 1.0
    held[rings.joints] += rings.radial(ground.points)
    held[distances.min(axis=1, initial=1) <= space.near] += np.diag([1.0, 1.0, 0.0][:dimension])
    return null_space_projectors(held, 1e-9)


def slide_basis(ground: GroundStructure, freedoms: np.ndarray) -> sparse.csc_array:
    """Return the directions of a step. On a ring they include the radius, along which `Clearances` hold the joint."""
    rings, freedoms = RingJoints(ground), freedoms.copy()
    freedoms[rings.joints] += rings.radial(ground.points) * freedoms[rings.joints].any(axis=(1, 2), keepdims=True)
    return basis_of(freedoms)


def _half_spaces(ground: GroundStructure, boundary: DomainBoundary, reach: float) -> Iterator[HalfSpaces]:
    """Yield the half-spaces that keep joints in the box, between the ends of their supports, and in the outline."""
    points, space, (count, dimension) = ground.points, ground.space, ground.points.shape
    for axis in range(0 if space.region is None else 2, dimension):
        for sign in (1, -1):
            yield np.arange(count), sign * np.eye(dimension)[axis], -sign * space.half
    for support in ground.problem.supports:
        if len(named := space.local(space.named_points(place := place_of(support)))) == 2:
            for start, end in (named, named[::-1]):
                yield ground.places.nodes_on(place, points), (end - start) / np.linalg.norm(end - start), start
    if space.solid is not None:
        yield _solid_half_spaces(space, points)
    flat, solid, starts, ends = points[:, None, :2], ((0, 0), (0, dimension - 2)), boundary.starts, boundary.ends
    feet = starts + np.clip(_along(flat, starts, ends), 0, 1)[..., None] * (ends - starts)
    is_near = np.linalg.norm(flat - feet, axis=2) < reach
    is_near[RingJoints(ground).joints] = False  # a ring may be the edge itself, whose corners would stop them
    node, side = np.nonzero(is_near)
    away = points[node, :2] - feet[node, side]
    distance = np.linalg.norm(away, axis=1, keepdims=True)
    normal = np.where(distance > 1e-6, away / np.maximum(distance, 1e-6), boundary.normals[side])
    yield node, np.pad(normal, solid), np.pad(feet[node, side], solid)


def _solid_half_spaces(space: Space, points: np.ndarray) -> HalfSpaces:
    """Return the tangent planes of a solid around each joint, as probes along the axes find them."""
    joints = np.repeat(np.arange(len(points)), len(PROBES))
    feet, normals = space.nearest_surface((points[:, None] + PROBES).reshape(-1, 3))
    gaps = ((points[joints] - feet) * normals).sum(axis=1)
    # A joint is behind the plane of a face that juts in; one within the mesh's rounding is on its face.
    _, once = np.unique(np.column_stack([joints, normals.round(6)]), axis=0, return_index=True)
    kept = once[gaps[once] > -10 * SKIN]
    return joints[kept], normals[kept], (feet + normals * np.minimum(gaps, 0)[:, None])[kept]


def _near_planes(points: np.ndarray, spaces: Iterable[HalfSpaces], reach: float) -> tuple[sparse.csr_array, np.ndarray]:
    """Write the half-spaces whose planes are within reach as `planes @ points.ravel() >= offsets`."""
    dimension, near = points.shape[1], []
    for nodes, normal, point in spaces:
        normal = np.broadcast_to(normal, (len(nodes), dimension))
        offset = (normal * point).sum(axis=1)
        close = (normal * points[nodes]).sum(axis=1) - offset < reach
        near.append((nodes[close], normal[close], offset[close]))
    joints, normals, offsets = map(np.concatenate, zip(*near))
    columns, starts = dimension * joints[:, None] + np.arange(dimension), dimension * np.arange(len(joints) + 1)
    return sparse.csr_array((normals.ravel(), columns.ravel(), starts), (len(joints), points.size)), offsets


def _passed_corners(
    points: np.ndarray, boundary: DomainBoundary, bars: np.ndarray, reach: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each bar that passes a re-entrant corner, that corner, and the side of it on which the bar must stay."""
    first, second = points[bars[:, 0], None, :2], points[bars[:, 1], None, :2]
    along, left = _along(boundary.corners, first, second), _left_of((second - first)[:, 0])
    beside = ((first - boundary.corners) * left[:, None]).sum(axis=2)
    bar, corner = np.nonzero((along > 1e-6) & (along < 1 - 1e-6) & (abs(beside) < reach))
    beside, touching = beside[bar, corner], (left[bar] * boundary.bisectors[corner]).sum(axis=1)
    return bars[bar], corner, np.sign(np.where(abs(beside) > 1e-6, beside, touching))


class Clearances:
    """Measures the distances that must not turn negative while the joints move a little from where they are now."""

    def __init__(self, ground: GroundStructure, boundary: DomainBoundary, bars: np.ndarray, reach: float) -> None:
        self.boundary, self.longest = boundary, ground.longest - ground.space.on_line
        self.rings = RingJoints(ground)
        self.long_bars = bars[lengths_of(ground.points, bars) > self.longest - reach]
        self.planes, self.offsets = _near_planes(ground.points, _half_spaces(ground, boundary, reach), reach)
        self.passing, self.corner, self.sides = _passed_corners(ground.points, boundary, bars, reach)

    def gaps(self, points: np.ndarray) -> np.ndarray:
        first, second = points[self.passing[:, 0], :2], points[self.passing[:, 1], :2]
        normals = self.sides[:, None] * _left_of(second - first)
        distances = [
            self.planes @ points.ravel() - self.offsets,
            ((first - self.boundary.corners[self.corner]) * normals).sum(axis=1),
            self.longest - lengths_of(points, self.long_bars),
            self.rings.gaps(points),
        ]
        return np.concatenate(distances)

    def jacobian(self, points: np.ndarray) -> sparse.csr_array:
        """Differentiate the gaps by the joints' coordinates."""
        if len(self.passing) == len(self.long_bars) == len(self.rings.joints) == 0:
            return self.planes
        first, second = points[self.passing[:, 0], :2], points[self.passing[:, 1], :2]
        corners, normals = self.boundary.corners[self.corner], self.sides[:, None] * _left_of(second - first)
        along, pushes = _along(corners, first, second)[:, None], np.pad(normals, ((0, 0), (0, points.shape[1] - 2)))
        blocks = [
            self.planes,
            at_ends(points, self.passing, (1 - along) * pushes, along * pushes).T,
            -equilibrium_matrix(points, self.long_bars).T,
            self.rings.jacobian(points),
        ]
        return sparse.vstack(blocks, format="csr")
