"""The nodes of a ground structure."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np
import shapely
from scipy.spatial import KDTree

from truss.ground.curved_nodes import CROWDED, require_reach, require_thickness, ring_points, surface_points
from truss.ground.places import entries, grid_tolerance, spaced_points
from truss.ground.space import Space
from truss.problem import limits
from truss.problem.errors import ProblemError, point_text, quoted, within
from truss.problem.loads import Load
from truss.problem.model import Problem, Support, place_of
from truss.problem.places import Place, Rim, hole_at, place_text
from truss.problem.zones import Ring


@dataclass(frozen=True, eq=False)
class Nodes:
    """The nodes have the user's `coordinates` and local `points`. Grid nodes come first, with `cells` unless round."""

    coordinates: np.ndarray
    points: np.ndarray
    cells: np.ndarray


def build_nodes(problem: Problem, space: Space, format: int) -> Nodes:
    """Make nodes at the domain's grid points and corners, and at the points and lines of loads and supports.

    In format 1, nothing is taken to be rounded and lines get no points but their ends.
    """
    exact = format == 1
    if format >= 3:  # earlier formats had no such limits, and their designs must open
        _limit_spaced_points(problem, space)
    if problem.domain.grid is None:
        return _own_nodes(np.array(problem.domain.nodes), space)
    if space.spacing.min() < 10 * space.near:
        raise ProblemError("[domain]: it is too thin for its grid, whose nodes would coincide.")
    if problem.domain.solid is not None:
        require_thickness(space)
    whole, corners = _whole_grid(space), _corners(space)
    inside = space.holds(whole.points)
    nodes = Nodes(whole.coordinates[inside], whole.points[inside], whole.cells[inside[: len(whole.cells)]])

    finder = _PointFinder(space, nodes.coordinates, corners, 0.0 if exact else grid_tolerance(space))
    named, places = [], []
    for name, entry in entries(problem):
        with within(name):
            named.append(finder.points_for(place_of(entry)))
            if not isinstance(entry, Support) and entry.points:
                named.append(finder.points_for_spaced(spaced_points(entry, space)))
            else:
                places.append(place_of(entry))
    nodes = _with_added(nodes, np.vstack([corners, *named]), space, space.near)
    if exact:
        return nodes

    tolerance = grid_tolerance(space)
    for ring in (place for place in dict.fromkeys(places) if isinstance(place, Ring)):
        nodes = _with_added(nodes, space.world(ring_points(ring, nodes.points, space, tolerance)), space, tolerance)
    if problem.domain.solid is not None:
        nodes = _with_added(nodes, space.world(surface_points(space, whole.points, nodes.points)), space, tolerance)
    elif not problem.domain.is_round:
        on_box = (whole.cells[:, :2] % (np.array(problem.domain.grid)[:2] - 1) == 0).any(axis=1)
        nodes = _with_added(nodes, _just_inside(whole.points[on_box & ~inside], space), space, tolerance)
    along = [_along(*ends, nodes.points, space) for place in dict.fromkeys(places) for ends in _lines_of(place, space)]
    nodes = _with_added(nodes, np.vstack([corners[:0], *along]), space, tolerance)
    if problem.domain.solid is not None and len(nodes.points):
        forces = [load for load in problem.loads if load.temperature is None]
        require_reach(
            space, nodes.points, *(_nodes_of(each, nodes.points, space) for each in (forces, problem.supports))
        )
    return nodes


def _nodes_of(placed: Sequence[Load | Support], points: np.ndarray, space: Space) -> np.ndarray:
    on_each = [space.distances(place_of(entry), points) <= grid_tolerance(space) for entry in placed]
    return np.flatnonzero(np.any(on_each, axis=0))


def _whole_grid(space: Space) -> Nodes:
    """Return every point of the grid, whether in the domain or not."""
    if space.domain.is_round:
        return Nodes(space.round_nodes, space.local(space.round_nodes), np.empty((0, len(space.half)), int))
    grid = np.array(space.domain.grid)
    cells = np.indices(grid.tolist()).reshape(len(grid), -1).T
    points = (2 * cells - (grid - 1)) / (grid - 1) * space.half
    return Nodes(space.low + cells * (space.high - space.low) / (grid - 1), points, cells)


def _limit_spaced_points(problem: Problem, space: Space) -> None:
    loads = [entry for _, entry in entries(problem) if not isinstance(entry, Support) and entry.points]
    total = sum(load.points or 0 for load in loads)
    limits.at_most(total, limits.LOAD_POINTS, '"points" of all loads together')
    if problem.domain.grid is not None and total > limits.GRID_LOAD_POINTS:
        points = space.local(np.vstack([spaced_points(load, space) for load in loads]))
        different = len(np.unique(points.round(9), axis=0))
        limits.at_most(different, limits.GRID_LOAD_POINTS, 'different "points" of loads, each a node of its own,')


def _corners(space: Space) -> np.ndarray:
    domain = space.domain
    listed = np.array([corner for ring in (domain.outline or (), *(domain.holes or ())) for corner in ring])
    if domain.is_round or domain.solid is not None:  # their regions' corners are no corners of the shape
        corners = space.at_each_layer(listed.reshape(-1, 2)) if domain.holes else np.empty((0, domain.dimension))
    else:
        corners = space.at_each_layer(np.vstack([listed.reshape(-1, 2), shapely.get_coordinates(domain.region())]))
    of_boxes = [corner for box in domain.keep_out or () for corner in product(*zip(*box))]
    corners = np.vstack([corners, np.reshape(of_boxes, (-1, corners.shape[1]))])
    return corners[space.holds(space.local(corners))]


def _with_added(nodes: Nodes, added: np.ndarray, space: Space, apart: float) -> Nodes:
    """Return the nodes with those added coordinates that are `apart` from them and from each other."""
    if len(nodes.points) and len(added):
        added = added[KDTree(nodes.points).query(space.local(added))[0] > apart]
    if len(added) == 0:
        return nodes
    added = added[np.sort(np.unique(added, axis=0, return_index=True)[1])]  # copies would make the search quadratic
    added = np.delete(added, KDTree(space.local(added)).query_pairs(apart, output_type="ndarray")[:, 1], axis=0)
    local, gaps = space.local(added), np.array(space.domain.grid) - 1
    if not space.domain.is_round:  # rounding must not put a kink into a straight run of bars along a grid line
        on_lines = (2 * np.round((local + space.half) / space.spacing) - gaps) / gaps * space.half
        local = np.where(abs(local - on_lines) <= space.on_line, on_lines, local)
    return Nodes(np.vstack([nodes.coordinates, added]), np.vstack([nodes.points, local]), nodes.cells)


class _PointFinder:
    """This finds the node that a typed point stands for: the point itself, unless rounding explains a near miss."""

    def __init__(self, space: Space, grid: np.ndarray, corners: np.ndarray, tolerance: float) -> None:
        self.space, self.reach = space, tolerance * space.scale
        drawn = space.domain.outline is not None or space.domain.holes is not None
        self.known, self.drawn = np.vstack([corners, grid]), len(corners) if drawn else 0
        if space.domain.is_round:  # no typed number is exactly one of its nodes
            corners, self.drawn = self.known, len(self.known)
        self.tree, self.corners = KDTree(self.known), KDTree(corners)

    def points_for(self, at: Place) -> np.ndarray:
        named = self.space.named_points(at)
        return np.array([self._meant(point, at, typed=True) for point in named]).reshape(named.shape)

    def points_for_spaced(self, points: np.ndarray) -> np.ndarray:
        """Return the nodes for computed points, which move only if they are outside or beside a drawn corner."""
        doubtful = ~self.space.holds(self.space.local(points))
        if self.drawn:
            doubtful |= self.corners.query(points)[0] <= 2 * self.reach
        found = points.copy()
        for index in np.flatnonzero(doubtful):
            found[index] = self._meant(points[index], tuple(points[index].tolist()), typed=False)
        return found

    def _meant(self, point: np.ndarray, at: Place, typed: bool) -> np.ndarray:
        space = self.space
        inside = bool(space.holds(space.local(point[None]))[0])
        for index in sorted(self.tree.query_ball_point(point, self.reach) if self.reach else ()):
            if index < self.drawn or not inside or (typed and _is_rounded_from(point, self.known[index])):
                return self.known[index]
        if inside:
            return point
        pulled = space.world(space.pulled_inside(space.local(point[None])))[0]
        if (box := space.box_holding(space.local(point[None]))[0]) >= 0:
            raise ProblemError(f"{point_text(point)} is in keep-out box {box + 1}, which no bar may enter.")
        if np.linalg.norm(pulled - point) <= self.reach:
            return pulled
        what = f"{place_text(at)}, at {point_text(point)}," if isinstance(at, str) else point_text(point)
        if (abs(space.local(point)) > space.half + 2 * space.near).any():
            span = f"{point_text(space.low)} to {point_text(space.high)}"
            raise ProblemError(f"{what} is outside the domain, which spans {span}.")
        if (hole := hole_at(space.domain, point)) is not None:
            raise ProblemError(
                f"{what} is in hole {hole + 1}, and so outside the domain. "
                'For the rim of the hole, as at a bolt, write "around" in place of "at".'
            )
        if space.solid is not None or space.domain.is_round:
            nearest, shape = space.point_text(space.local(pulled)), "solid" if space.domain.solid else "domain"
            raise ProblemError(f"{what} is outside the {shape}, whose nearest point is {nearest}.")
        raise ProblemError(f"{what} is outside the domain's outline.")


def _is_rounded_from(typed: np.ndarray, true: np.ndarray) -> bool:
    """Return whether they differ by under one in each last typed digit: 3.333 from 10/3, but not 2.001 from 2."""
    decimals = [len(np.format_float_positional(x, 12, fractional=False, trim="-").partition(".")[2]) for x in typed]
    # A short number such as 1.7 is meant as it stands, so at least four digits count.
    last_digit = np.minimum(10.0 ** -np.array(decimals), np.where(typed != 0, 1e-3 * abs(typed), np.inf))
    return bool((abs(typed - true) < 0.99 * last_digit).all())


def _just_inside(points: np.ndarray, space: Space) -> np.ndarray:
    """Return the points' coordinates; for those that rounding has left outside, those of the edge beside them."""
    outside = ~space.holds(points)
    pulled = points.copy()
    pulled[outside] = space.pulled_inside(points[outside])
    return space.world(pulled[(np.linalg.norm(pulled - points, axis=1) <= grid_tolerance(space)) & space.holds(pulled)])


def _lines_of(place: Place, space: Space) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return a segment, or the sides of a rim that are long enough to need nodes, by their local ends."""
    if not isinstance(place, Rim):
        named = space.local(space.named_points(place))
        return [(named[0], named[1])] if len(named) == 2 else []
    lines: list[tuple[np.ndarray, np.ndarray]] = []
    for start, end in pairwise(space.rim(place)):
        if (abs(end - start) / space.spacing[:2]).max() > 2 * CROWDED:
            flat = space.centre[:2] + space.scale * np.array([start, end])
            lines += zip(*space.local(space.at_each_layer(flat)).reshape(2, -1, len(space.half)))
    return lines


def _along(start: np.ndarray, end: np.ndarray, nodes: np.ndarray, space: Space) -> np.ndarray:
    """Return the coordinates, not yet nodes, at which a line crosses the grid lines that it meets most often."""
    span = end - start
    axis = int((abs(span) / space.spacing).round(9).argmax())
    if abs(span[axis]) <= 2 * CROWDED * space.spacing[axis]:
        return nodes[:0]
    count = round(2 * space.half[axis] / space.spacing[axis]) + 1
    grid_lines = np.linspace(-space.half[axis], space.half[axis], count)
    shares = (grid_lines - start[axis]) / span[axis]
    crossings = start + np.outer(shares[(shares > 0) & (shares < 1)], span)

    offsets = nodes - start
    off_line = np.linalg.norm(offsets - np.outer(np.clip(offsets @ span / (span @ span), 0, 1), span), axis=1)
    taken = np.append(nodes[off_line <= grid_tolerance(space), axis], [start[axis], end[axis]])
    if space.domain.is_round and (off_line <= grid_tolerance(space)).sum() > 2:  # a spoke has its own
        return nodes[:0]
    gaps = abs(crossings[:, [axis]] - taken).min(axis=1)
    return _just_inside(crossings[gaps > CROWDED * space.spacing[axis]], space)


def _own_nodes(coordinates: np.ndarray, space: Space) -> Nodes:
    points = space.local(coordinates)
    _, first, group = np.unique(points, axis=0, return_index=True, return_inverse=True)
    twins = np.column_stack([first[group.ravel()], np.arange(len(points))])
    twins = twins[twins[:, 0] != twins[:, 1]]
    if len(twins) == 0:  # many exact copies would make this search quadratic
        twins = KDTree(points).query_pairs(space.near, output_type="ndarray")
    if len(twins):
        i, j = min(twins.tolist())
        ids = space.domain.node_ids
        which = f"{quoted(ids[i])} and {quoted(ids[j])}" if ids else f"{i} and {j}, counted from 0,"
        raise ProblemError(f"[domain] nodes: nodes {which} are duplicates, both at {point_text(coordinates[i])}.")
    return Nodes(coordinates, points, np.empty((0, points.shape[1]), dtype=int))
