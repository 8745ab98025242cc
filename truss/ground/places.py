"""Which nodes lie on a place, given that typed and drawn coordinates are rounded."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from truss.ground.chords import Chords
from truss.ground.space import Space
from truss.problem.errors import ProblemError, point_text
from truss.problem.loads import Load
from truss.problem.masses import as_load
from truss.problem.model import Problem, Support, place_of
from truss.problem.places import Place, place_text
from truss.problem.restraints import Restraint
from truss.problem.zones import Zone

# A node is on a place if it is within both of these. The first covers coordinates rounded to a millimetre on a truss of
# a metre or more. The second keeps a gently cambered chord, or the next row of a fine grid, from passing for the line.
OF_DOMAIN, OF_SPACING = 1e-3, 5e-3


Entry = Support | Load | Restraint


def entries(problem: Problem) -> Iterator[tuple[str, Entry]]:
    """Yield everything that has a place, with its name in messages. A mass is placed as a load is."""
    yield from ((f"support {number}", support) for number, support in enumerate(problem.supports, 1))
    yield from ((f"load {number}", load) for number, load in enumerate(problem.loads, 1) if load.temperature is None)
    yield from ((f"restraint {number}", restraint) for number, restraint in enumerate(problem.restraints, 1))
    for number, mass in enumerate(problem.masses, 1):
        yield f"mass {number}", as_load(mass, problem.domain.dimension)


def places_of(entry: Entry, space: Space) -> list[Place]:
    """Return the place of an entry; for one on evenly spaced points, each of those."""
    if isinstance(entry, Support) or entry.points is None:
        return [place_of(entry)]
    return list(map(tuple, spaced_points(entry, space).tolist()))


def spaced_points(load: Load | Restraint, space: Space) -> np.ndarray:
    """Return the coordinates of an entry's evenly spaced `points`."""
    start, end = space.ends_of(place_of(load))
    return np.linspace(start, end, load.points or 0)


def grid_tolerance(space: Space) -> float:
    return min(OF_DOMAIN, OF_SPACING * float(space.spacing.min()))


class Places:
    """This settles once which of the ground's nodes are on each place. Any other point must be on it exactly.

    In format 1 the ground's nodes must be `exact` too. From format 3, line loads follow the user's `chords`.
    """

    def __init__(self, space: Space, points: np.ndarray, format: int) -> None:
        self.space, self.points, self.exact = space, points, format == 1
        self.chords = Chords(space, points) if format >= 3 and space.domain.bars is not None else None
        self._strays: dict[Place, np.ndarray] = {}

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.points)

    def tolerances(self, nodes: np.ndarray) -> np.ndarray:
        """Return how far each of these nodes may be from a place and still be on it."""
        if self.exact or len(nodes) == 0:
            return np.full(len(nodes), self.space.near)
        if self.space.domain.grid is not None:
            return np.full(len(nodes), max(grid_tolerance(self.space), self.space.near))
        neighbour = self._tree.query(self.points[nodes], 2)[0][:, 1]
        return np.clip(OF_SPACING * neighbour, self.space.near, OF_DOMAIN)

    def within_tolerance(self, distances: np.ndarray, factor: float = 1.0) -> np.ndarray:
        """Return the nodes that are close enough, given each one's distance from something."""
        close = np.flatnonzero(distances <= factor * OF_DOMAIN)
        return close[distances[close] <= factor * self.tolerances(close)]

    def _strays_of(self, place: Place) -> np.ndarray:
        """Return the points of the nodes that are on a place only within the tolerance."""
        distances = self.space.distances(place, self.points)
        nodes = self.within_tolerance(distances)
        if len(self.space.named_points(place)) == 1 and len(nodes):
            nodes = nodes[[distances[nodes].argmin()]]
        return self.points[nodes[distances[nodes] > self.space.near]]

    def strays(self, place: Place, points: np.ndarray) -> np.ndarray:
        """Return the indices of the points that are on a place only within the tolerance."""
        if place not in self._strays:
            self._strays[place] = self._strays_of(place)
        if len(self._strays[place]) == 0:
            return np.empty(0, dtype=int)
        return np.flatnonzero(KDTree(self._strays[place]).query(points)[0] <= self.space.near)

    def nodes_on(self, place: Place, points: np.ndarray | None = None) -> np.ndarray:
        """Return the indices of the ground's nodes, or of these points, that are on a place."""
        points = self.points if points is None else points
        distances, near = self.space.distances(place, points), self.space.near
        if len(self.space.named_points(place)) == 1:
            near = min(near, distances.min())
        return np.union1d(np.flatnonzero(distances <= near), self.strays(place, points))

    def spaced_nodes(self, load: Load | Restraint) -> np.ndarray:
        """Return the node at each of an entry's evenly spaced points, or refuse a point that has none."""
        coordinates = spaced_points(load, self.space)
        distances, nodes = self._tree.query(self.space.local(coordinates))
        for point in coordinates[distances > self.tolerances(nodes)]:
            self.require_nodes(tuple(point.tolist()))
        return np.asarray(nodes)

    def require_nodes(self, place: Place) -> None:
        if len(self.nodes_on(place)):
            return
        space, message = self.space, f"no node lies at {place_text(place)}"
        named = space.local(space.named_points(place))
        if len(named) and (len(named) == 1 or space.holds(named).any()):
            nearest = space.point_text(self.points[space.distances(place, self.points).argmin()])
            outside = "" if space.holds(named).any() else ", which is outside the domain"
            raise ProblemError(f"{message}{outside}. The nearest of your nodes is {nearest}.")
        if isinstance(place, Zone) and len(self.points):
            nearest = space.point_text(self.points[space.distances(place, self.points).argmin()])
            raise ProblemError(f"{message}. The nearest is {nearest}; move or enlarge the place, or add nodes.")
        if space.solid is not None:
            raise ProblemError(f"{message}, where the domain only touches its bounding box. Give a point or a box.")
        span = f"{point_text(space.low)} to {point_text(space.high)}"
        raise ProblemError(f"{message}; it is outside the domain, which spans {span}.")
