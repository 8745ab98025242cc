"""The nodes of a ground structure, and the local frame in which all geometry is done."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from truss.problem.errors import ProblemError, point_text, within
from truss.problem.model import Load, Problem, Support
from truss.problem.places import Place, pinned_axes, place_text


class Space:
    """The domain in local coordinates: centred on its bounding box, whose longest side is 1."""

    def __init__(self, problem: Problem) -> None:
        self.domain = problem.domain
        self.low, self.high = self.domain.bounds()
        self.centre, self.scale = (self.low + self.high) / 2, float((self.high - self.low).max())
        rounding = 4 * np.finfo(float).eps * max(abs(self.low).max(), abs(self.high).max())
        if not self.scale > 1e6 * rounding:
            raise ProblemError("[domain]: it has no size, or is too far from the origin for its size. Move it nearer.")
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
        """A computed local point in the user's coordinates, without its rounding noise."""
        return point_text(np.round(self.world(point), 6 - int(np.floor(np.log10(self.scale)))))

    @cached_property
    def region(self) -> Any:
        """The domain in the x-y plane; None for the user's own nodes."""
        region = self.domain.region()
        return None if region is None else shapely.transform(region, self.local)

    @cached_property
    def room(self) -> Any:
        """The region, widened by a hair so that whatever lies on its edge is strictly inside."""
        room = self.region.buffer(2 * self.near, join_style="mitre", mitre_limit=2)
        shapely.prepare(room)
        return room

    def holds(self, points: np.ndarray) -> np.ndarray:
        """Which points are in the closed domain; for the user's own nodes, in their bounding box."""
        inside = (abs(points) <= self.half + 2 * self.near).all(axis=1)
        return inside if self.region is None else inside & shapely.contains_xy(self.room, points[:, 0], points[:, 1])

    def holds_bars(self, ends: np.ndarray) -> np.ndarray:
        """Which of the bars, given as m x 2 x dimension, stay in the closed domain."""
        inside = self.holds(ends[:, 0]) & self.holds(ends[:, 1])
        if self.region is not None:
            flat = (ends[:, 0, :2] != ends[:, 1, :2]).any(axis=1)
            inside[flat] &= shapely.covers(self.room, shapely.linestrings(ends[flat, :, :2]))
        return inside

    def named_points(self, at: Place) -> np.ndarray:
        """The points that a place names, in the user's coordinates: none for a whole side."""
        if not isinstance(at, str):
            return np.array(at, dtype=float).reshape(-1, len(self.low))
        pinned = pinned_axes(at, len(self.low))
        if len(pinned) < len(self.low):
            return np.empty((0, len(self.low)))
        share = np.array([pinned[axis] for axis in range(len(self.low))])
        return ((1 - share) * self.low + share * self.high)[None]

    def on_place(self, at: Place, points: np.ndarray) -> np.ndarray:
        """The indices of the points that lie on a place."""
        named = self.local(self.named_points(at))
        if len(named) == 1:
            distance = np.linalg.norm(points - named, axis=1)
            return np.flatnonzero(distance <= min(self.near, distance.min()))
        if isinstance(at, str):
            sides = pinned_axes(at, len(self.low)).items()
            distance = np.max([abs(points[:, axis] - (2 * end - 1) * self.half[axis]) for axis, end in sides], axis=0)
        else:
            start, span = named[0], named[1] - named[0]
            along = np.clip((points - start) @ span / max(span @ span, 1e-300), 0, 1)
            distance = np.linalg.norm(points - start - along[:, None] * span, axis=1)
        return np.flatnonzero(distance <= self.near)


@dataclass(frozen=True, eq=False)
class Nodes:
    """The user's `coordinates`, and the same as local `points`. Grid nodes come first, with their `cells`."""

    coordinates: np.ndarray
    points: np.ndarray
    cells: np.ndarray


def entries(problem: Problem) -> Iterator[tuple[str, Support | Load]]:
    """Every support and load, with its name in messages."""
    yield from ((f"support {number}", support) for number, support in enumerate(problem.supports, 1))
    yield from ((f"load {number}", load) for number, load in enumerate(problem.loads, 1))


def build_nodes(problem: Problem, space: Space) -> Nodes:
    """Grid points in the domain, its corners, and the points that loads and supports name. Nothing is snapped."""
    domain = problem.domain
    if domain.grid is None:
        return _own_nodes(np.array(domain.nodes), space)
    grid = np.array(domain.grid)
    cells = np.indices(domain.grid).reshape(len(grid), -1).T
    points = (2 * cells - (grid - 1)) / (grid - 1) * space.half
    inside = space.holds(points)
    cells, points = cells[inside], points[inside]
    coordinates = space.low + cells * (space.high - space.low) / (grid - 1)
    if (2 * space.half / (grid - 1)).min() < 10 * space.near:
        raise ProblemError("[domain]: it is too thin for its grid, whose nodes would coincide.")

    corners = np.array([corner for ring in (domain.outline or (), *(domain.holes or ())) for corner in ring])
    corners = np.vstack([corners.reshape(-1, 2), shapely.get_coordinates(domain.region())])
    if len(grid) == 3:
        layers = np.linspace(space.low[2], space.high[2], grid[2])
        corners = np.column_stack([np.repeat(corners, grid[2], axis=0), np.tile(layers, len(corners))])
    extra = [corners[space.holds(space.local(corners))]]
    for name, entry in entries(problem):
        with within(name):
            extra.append(_inside(entry.at, space))
    added = np.vstack(extra)
    if len(points):
        added = added[KDTree(points).query(space.local(added))[0] > space.near]
    added = np.delete(added, KDTree(space.local(added)).query_pairs(space.near, output_type="ndarray")[:, 1], axis=0)
    # Rounding must not put a kink into a straight run of bars along a grid line.
    local, spacing = space.local(added), 2 * space.half / (grid - 1)
    on_lines = (2 * np.round((local + space.half) / spacing) - (grid - 1)) / (grid - 1) * space.half
    local = np.where(abs(local - on_lines) <= space.on_line, on_lines, local)
    return Nodes(np.vstack([coordinates, added]), np.vstack([points, local]), cells)


def _inside(at: Place, space: Space) -> np.ndarray:
    """The points that a place names, which must be in the domain."""
    named = space.named_points(at)
    for point in named[~space.holds(space.local(named))]:
        what = f"{place_text(at)}, at {point_text(point)}," if isinstance(at, str) else point_text(point)
        if (abs(space.local(point)) > space.half + 2 * space.near).any():
            span = f"{point_text(space.low)} to {point_text(space.high)}"
            raise ProblemError(f"{what} is outside the domain, which spans {span}.")
        for number, hole in enumerate(space.domain.holes or (), 1):
            if shapely.intersects_xy(shapely.Polygon(hole), *point[:2]):
                raise ProblemError(f"{what} is in hole {number}, and so outside the domain.")
        raise ProblemError(f"{what} is outside the domain's outline.")
    return named


def _own_nodes(coordinates: np.ndarray, space: Space) -> Nodes:
    points = space.local(coordinates)
    _, first, group = np.unique(points, axis=0, return_index=True, return_inverse=True)
    twins = np.column_stack([first[group.ravel()], np.arange(len(points))])
    twins = twins[twins[:, 0] != twins[:, 1]]
    if len(twins) == 0:  # many exact copies would make this search quadratic
        twins = KDTree(points).query_pairs(space.near, output_type="ndarray")
    if len(twins):
        i, j = min(twins.tolist())
        raise ProblemError(
            f"[domain] nodes: nodes {i} and {j}, counted from 0, are duplicates, both at {point_text(coordinates[i])}."
        )
    return Nodes(coordinates, points, np.empty((0, points.shape[1]), dtype=int))
