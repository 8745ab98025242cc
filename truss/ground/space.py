"""The local coordinates in which all geometry is done, and the distance of points from a place."""

from functools import cached_property
from typing import Any

import numpy as np
import shapely

from truss.problem.errors import ProblemError, point_text
from truss.problem.model import Problem
from truss.problem.places import Place, Rim, hole_at, pinned_axes

ON_SIDE = 1e-4  # of the domain: a corner this near a side marks how far that side reaches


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
        """Return which points are in the closed domain; for the user's own nodes, in their bounding box."""
        inside = (abs(points) <= self.half + 2 * self.near).all(axis=1) & (self.box_holding(points) < 0)
        return inside if self.region is None else inside & shapely.contains_xy(self.room, points[:, 0], points[:, 1])

    def holds_bars(self, ends: np.ndarray) -> np.ndarray:
        """Return which of the bars, given as m x 2 x dimension, stay in the closed domain."""
        inside = self.holds(ends[:, 0]) & self.holds(ends[:, 1]) & ~self.enters_a_box(ends)
        if self.region is not None:
            flat = (ends[:, 0, :2] != ends[:, 1, :2]).any(axis=1)
            inside[flat] &= shapely.covers(self.room, shapely.linestrings(ends[flat, :, :2]))
        return inside

    @cached_property
    def spacing(self) -> np.ndarray:
        """Return the spacing of the grid along each axis."""
        return 2 * self.half / (np.array(self.domain.grid) - 1)

    def pulled_inside(self, points: np.ndarray) -> np.ndarray:
        """Return the nearest points of the domain."""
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
        """Return the points that a place names, in the user's coordinates: none for a whole side or a rim."""
        dimension = len(self.low)
        if isinstance(at, tuple):
            return np.array(at, dtype=float).reshape(-1, dimension)
        if isinstance(at, Rim) or len(pinned := pinned_axes(at, self.domain)) < dimension:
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
        corners = self.domain.nodes or (self.domain.outline if axis < 2 else None)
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
        if isinstance(at, Rim):
            return shapely.distance(shapely.LineString(self.rim(at)), shapely.points(points[:, :2]))
        if isinstance(at, str):
            sides = pinned_axes(at, self.domain).items()
            return np.max([abs(points[:, axis] - (2 * end - 1) * self.half[axis]) for axis, end in sides], axis=0)
        start, span = named[0], named[1] - named[0]
        along = np.clip((points - start) @ span / max(span @ span, 1e-300), 0, 1)
        return np.linalg.norm(points - start - along[:, None] * span, axis=1)
