"""The local coordinates in which all geometry is done, and the distance of points from a place."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from truss.ground.bars import bar_keys
from truss.ground.zones import zone_distances
from truss.problem.errors import ProblemError, point_text
from truss.problem.model import Problem
from truss.problem.places import Place, Rim, hole_at, pinned_axes
from truss.problem.shapes.surfaces import keeps_to
from truss.problem.zones import Zone

if TYPE_CHECKING:
    from truss.ground.envelope import Envelope

ON_SIDE = 1e-4  # of the domain: a corner this near a side marks how far that side reaches
SKIN = 1e-5  # of the domain: a mesh's coordinates often have six digits, so a point this near it is on it


class Space:
    """This is the domain in local coordinates: centred on its bounding box, whose longest side is 1."""

    def __init__(self, problem: Problem) -> None:
        self.domain = problem.domain
        self.low, self.high = self.domain.bounds()
        self.centre, self.scale = (self.low + self.high) / 2, float((self.high - self.low).max())
        rounding = 4 * np.finfo(float).eps * max(abs(self.low).max(), abs(self.high).max())
        if not self.scale > 1e6 * rounding:
            raise ProblemError("[domain]: it has no size, or is too far from the origin for its size. Move it nearer.")
        self.up = self.domain.vertical
        self.half = (self.high - self.low) / (2 * self.scale)
        # Points this close are one node; a node this close to a bar is on it.
        self.near = max(2e-8 * float(np.linalg.norm(self.half)), rounding / self.scale)
        self.on_line = max(1e-11, rounding / self.scale)

    def local(self, coordinates: Any) -> np.ndarray:
        coordinates = np.asarray(coordinates, dtype=float)
        return (coordinates - self.centre[: coordinates.shape[-1]]) / self.scale

    def world(self, points: np.ndarray) -> np.ndarray:
        return self.centre + self.scale * points

    def point_text(self, point: np.ndarray) -> str:
        """Return a computed local point in the user's coordinates, without its rounding noise."""
        return point_text(np.round(self.world(point), 6 - int(np.floor(np.log10(self.scale)))))

    @cached_property
    def region(self) -> Any:
        """Return the domain in the x-y plane; None for the user's own nodes."""
        region = self.domain.region()
        return None if region is None else shapely.transform(region, self.local)

    @cached_property
    def room(self) -> Any:
        """Return the region, widened by a hair so that whatever lies on its edge is strictly inside."""
        room = self.region.buffer(2 * self.near, join_style="mitre", mitre_limit=2)
        shapely.prepare(room)
        return room

    @cached_property
    def envelope(self) -> "Envelope | None":
        """Return the triangles of `Domain.envelope`, ready for queries; None if the domain has none."""
        if (mesh := self.domain.envelope()) is None:
            return None
        from truss.ground.envelope import Envelope  # which imports numba

        single_precision = 2e-7 * max(abs(self.low).max(), abs(self.high).max()) / self.scale
        skin = 2 * self.near if self.domain.spherical else min(max(SKIN, single_precision), 10 * SKIN)
        return Envelope(self.local(mesh[0]), mesh[1], skin)

    @property
    def solid(self) -> "Envelope | None":
        """Return the envelope if the domain is what it encloses."""
        return self.envelope if self.domain.surface is None else None

    def nearest_surface(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the nearest point of the `envelope` to each point, and the inward unit normal there.

        Beside an edge or a corner, the normal lies along the line between the two points.
        """
        assert self.envelope is not None
        feet, outward = self.envelope.nearest(points)
        distances = np.linalg.norm(points - feet, axis=1, keepdims=True)
        if self.solid is None:
            return feet, -outward
        inward = np.where(self.solid.holds(points)[:, None], points - feet, feet - points)
        return feet, np.where(distances > 2 * self.solid.skin, inward / np.maximum(distances, 1e-300), -outward)

    @cached_property
    def round_nodes(self) -> np.ndarray:
        """Return the coordinates of a polar or spherical grid's nodes, with the centre, a pole or a seam only once."""
        domain, grid = self.domain, self.domain.grid or ()
        if domain.spherical is not None:
            nodes = domain.spherical.nodes(grid, self.up).reshape(-1, 3)
        else:
            nodes = self.at_each_layer(domain.polar.nodes(grid).reshape(-1, 2))
        nodes = nodes[np.sort(np.unique(nodes, axis=0, return_index=True)[1])]
        return np.delete(nodes, KDTree(self.local(nodes)).query_pairs(self.near, output_type="ndarray")[:, 1], axis=0)

    def at_each_layer(self, flat: np.ndarray) -> np.ndarray:
        """Return coordinates of the x-y plane, repeated in 3D for each layer of the grid."""
        if len(grid := self.domain.grid or ()) == 2:
            return flat
        layers = np.linspace(self.low[2], self.high[2], grid[2])
        return np.column_stack([np.repeat(flat, grid[2], axis=0), np.tile(layers, len(flat))])

    @cached_property
    def boxes(self) -> np.ndarray:
        """Return the keep-out boxes as boxes x 2 x dimension, each less a hair, so that its faces are outside."""
        corners = np.array(self.domain.keep_out or ()).reshape(-1, 2, len(self.low))
        return self.local(corners) + 2 * self.near * np.array([[1], [-1]])

    def box_holding(self, points: np.ndarray) -> np.ndarray:
        """Return, for each point, the index of a keep-out box that it is in, or -1."""
        found = np.full(len(points), -1)
        for index, (low, high) in enumerate(self.boxes):
            found[((points > low) & (points < high)).all(axis=1)] = index
        return found

    def enters_a_box(self, ends: np.ndarray) -> np.ndarray:
        spans = ends[:, 1] - ends[:, 0]
        spans = np.where(abs(spans) > 1e-200, spans, 1e-200)
        enters = np.zeros(len(ends), dtype=bool)
        for box in self.boxes:
            # The shares of the way along each bar at which it is between each pair of faces.
            between = np.sort((box[:, None] - ends[:, 0]) / spans, axis=0)
            enters |= np.maximum(between[0].max(axis=1), 0) < np.minimum(between[1].min(axis=1), 1)
        return enters

    def holds(self, points: np.ndarray) -> np.ndarray:
        """Return which points are in the closed domain; for the user's own nodes, in their bounding box.

        A surface holds only the points that are on it.
        """
        inside = (abs(points) <= self.half + 2 * self.near).all(axis=1) & (self.box_holding(points) < 0)
        if self.solid is not None:
            return inside & self.solid.holds(points)
        if self.envelope is not None:
            return inside & (self.envelope.distances(points) <= self.envelope.skin)
        return inside if self.region is None else inside & shapely.contains_xy(self.room, points[:, 0], points[:, 1])

    def holds_bars(self, ends: np.ndarray) -> np.ndarray:
        """Return which of the bars, given as m x 2 x dimension, stay in the closed domain, or keep to a surface."""
        inside = self.holds(ends[:, 0]) & self.holds(ends[:, 1]) & ~self.enters_a_box(ends)
        if self.solid is not None:
            inside[inside] = self.solid.holds_between(ends[inside])
        elif self.domain.surface is not None:
            inside[inside] = self._keeps_to_surface(ends[inside])
        elif self.region is not None:
            flat = (ends[:, 0, :2] != ends[:, 1, :2]).any(axis=1)
            inside[flat] &= shapely.covers(self.room, shapely.linestrings(ends[flat, :, :2]))
        return inside

    def _keeps_to_surface(self, ends: np.ndarray) -> np.ndarray:
        assert self.envelope is not None
        # The problem's own bars count as they are, since an edge of a warped face may stand far off its triangles.
        distances, nodes = KDTree(self.envelope.vertices).query(ends)
        keeps = (distances <= self.near).all(axis=1) & np.isin(bar_keys(nodes), bar_keys(np.array(self.domain.bars)))
        if not keeps.all():
            keeps[~keeps] = keeps_to(self.domain.surface, self.world(ends[~keeps]))
        return keeps

    @cached_property
    def spacing(self) -> np.ndarray:
        """Return the spacing of the grid along each axis; for a round grid, the mean between neighbours."""
        if self.domain.is_round:
            points = self.local(self.round_nodes)
            return np.full(len(self.half), KDTree(points).query(points, 2)[0][:, 1].mean())
        return 2 * self.half / (np.array(self.domain.grid) - 1)

    def pulled_inside(self, points: np.ndarray) -> np.ndarray:
        """Return the nearest points of the domain."""
        if self.envelope is not None:
            held = self.solid.holds(points)[:, None] if self.solid else False
            return np.where(held, points, self.envelope.nearest(points)[0])
        pulled = np.clip(points, -self.half, self.half)
        if self.region is not None and len(points):
            shortest = shapely.shortest_line(self.region, shapely.points(pulled[:, :2]))
            pulled[:, :2] = shapely.get_coordinates(shapely.get_point(shortest, 0))
        return pulled

    def rim(self, place: Rim) -> np.ndarray:
        """Return the corners of a hole, with the first again at the end."""
        hole = (self.domain.holes or ())[hole_at(self.domain, place.point) or 0]
        return self.local([*hole, hole[0]])

    def named_points(self, at: Place) -> np.ndarray:
        """Return the points that a place names, in the user's coordinates: none for a whole side, a rim or a zone."""
        dimension = len(self.low)
        if isinstance(at, tuple):
            return np.array(at, dtype=float).reshape(-1, dimension)
        if isinstance(at, Rim | Zone) or len(pinned := pinned_axes(at, self.domain)) < dimension:
            return np.empty((0, dimension))
        share = np.array([pinned[axis] for axis in range(dimension)])
        return ((1 - share) * self.low + share * self.high)[None]

    def ends_of(self, line: Place) -> np.ndarray:
        """Return the ends of a segment, or of a side that is a line, low end first, in the user's coordinates."""
        if not isinstance(line, str):
            return self.named_points(line)
        pinned = pinned_axes(line, self.domain)
        (axis,) = set(range(len(self.low))) - set(pinned)
        shares = np.array([[pinned.get(k, end) for k in range(len(self.low))] for end in (0, 1)])
        ends = (1 - shares) * self.low + shares * self.high
        corners: Any = self.domain.nodes or (self.domain.outline if axis < 2 else None)
        if self.solid is not None:
            corners = self.world(self.solid.vertices)
        elif self.domain.polar is not None and axis < 2:
            corners = shapely.get_coordinates(self.domain.region())
        if corners is not None:
            local = self.local(corners)
            known = [k for k in pinned if k < local.shape[1]]
            on = abs(local[:, known] - self.local(ends[0])[known]).max(axis=1) <= ON_SIDE
            reach = np.array(corners)[on, axis]
            ends[:, axis] = (reach.min(), reach.max()) if on.any() else ends[:, axis]
        return ends

    def distances(self, at: Place, points: np.ndarray) -> np.ndarray:
        named = self.local(self.named_points(at))
        if len(named) == 1:
            return np.linalg.norm(points - named, axis=1)
        if isinstance(at, Zone):
            return zone_distances(at, points, self)
        if isinstance(at, Rim):
            return shapely.distance(shapely.LineString(self.rim(at)), shapely.points(points[:, :2]))
        if isinstance(at, str):
            sides = pinned_axes(at, self.domain).items()
            return np.max([abs(points[:, axis] - (2 * end - 1) * self.half[axis]) for axis, end in sides], axis=0)
        start, span = named[0], named[1] - named[0]
        along = np.clip((points - start) @ span / max(span @ span, 1e-300), 0, 1)
        return np.linalg.norm(points - start - along[:, None] * span, axis=1)
