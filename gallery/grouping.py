"""The shapes that many points make: lines, rings and patches, and a few points that stand for them all."""

from typing import NamedTuple

import numpy as np
import shapely

NEIGHBOURS = 10
BREAK = 2.6  # times the spacing on either side: a longer gap parts two groups
# Even spots on a round surface of unit radius, as complex numbers.
_ROSETTE = np.concatenate(
    [radius * np.exp(2j * np.pi * np.arange(n) / n) for radius, n in ((0, 1), (0.5, 6), (0.9, 12))]
)


class Group(NamedTuple):
    """These points belong together. On a curve they are in order, and a closed one ends with its first point."""

    points: np.ndarray
    is_curve: bool
    spacing: float

    @property
    def is_closed(self) -> bool:
        return self.is_curve and len(self.points) > 2 and np.array_equal(self.points[0], self.points[-1])


class Circle(NamedTuple):
    """The rows of `plane` are two radii of unit length, at right angles."""

    centre: np.ndarray
    radius: float
    plane: np.ndarray

    def at(self, angles: np.ndarray) -> np.ndarray:
        return self.centre + self.radius * np.column_stack([np.cos(angles), np.sin(angles)]) @ self.plane

    def angles_of(self, points: np.ndarray) -> np.ndarray:
        x, y = self.plane @ (points - self.centre).T
        return np.arctan2(y, x)


def principal_axes(points: np.ndarray) -> tuple[np.ndarray, int]:
    """Returns the points' axes as rows, the longest first, and how many of them the points extend along."""
    centred = points - points.mean(axis=0)
    axes = np.linalg.eigh(centred.T @ centred)[1].T[::-1]
    extents = np.ptp(centred @ axes.T, axis=0)
    return axes, int((extents > 2e-3 * extents.max()).sum())


def find_groups(points: np.ndarray) -> list[Group]:
    """Parts points into curves and patches. Two are linked unless a third is nearer to both, or a gap parts them."""
    from scipy.sparse import coo_array, csgraph
    from scipy.spatial import KDTree

    if len(points := np.unique(points, axis=0)) < 3:
        return [Group(points, False, np.inf)]
    distances, near = (each[:, 1:] for each in KDTree(points).query(points, min(NEIGHBOURS + 1, len(points))))
    between = np.linalg.norm(points[near][:, :, None] - points[near][:, None], axis=3)
    linked = (np.maximum(between, distances[:, None]) >= 0.999 * distances[:, :, None]).all(axis=2)
    linked &= distances <= BREAK * np.maximum(distances[:, :1], distances[near, 0])
    linked &= distances <= BREAK * np.minimum(distances[:, 1:2], distances[near, 1])  # or a lone point would join
    graph = coo_array((distances[linked], (np.nonzero(linked)[0], near[linked])), (len(points),) * 2).tocsr()
    graph = graph.maximum(graph.T)
    (count, labels), degrees, groups = csgraph.connected_components(graph), np.diff(graph.indptr), []
    for label in range(count):
        members = np.flatnonzero(labels == label)
        spacing = float(graph[members].max())
        if is_curve := bool(degrees[members].max() <= 2):
            members = csgraph.depth_first_order(graph, members[degrees[members].argmin()])[0]
            members = np.append(members, members[0]) if degrees[members[0]] == 2 else members
        groups.append(Group(points[members], is_curve, spacing))
    return groups


def fit_circle(points: np.ndarray) -> Circle | None:
    """Returns the circle on which the points lie, if there is one."""
    axes, rank = principal_axes(points)
    if rank != 2:
        return None
    flat = (points - points.mean(axis=0)) @ axes[:2].T
    centre = np.linalg.lstsq(np.column_stack([2 * flat, np.ones(len(flat))]), (flat**2).sum(axis=1))[0][:2]
    radii = np.linalg.norm(flat - centre, axis=1)
    if np.ptp(radii) > 0.01 * min(radii.mean(), np.ptp(flat)):
        return None
    return Circle(points.mean(axis=0) + centre @ axes[:2], float(radii.mean()), axes[:2])


def smooth_curve(points: np.ndarray) -> np.ndarray:
    """Returns a curve through points that are in order: an arc if they lie on one, and otherwise their polyline."""
    if len(points) < 5 or (circle := fit_circle(points)) is None:
        return points
    first, *_, last = np.unwrap(circle.angles_of(points))
    return circle.at(np.linspace(first, last, int(abs(last - first) / np.radians(4)) + 3))


def stations(curve: np.ndarray, spacing: float) -> tuple[np.ndarray, np.ndarray]:
    """Returns evenly spaced points along a polyline, the ends included, and its direction at each."""
    steps = np.diff(curve, axis=0)
    lengths = np.linalg.norm(steps, axis=1)
    travelled = np.append(0, lengths.cumsum())
    wanted = np.linspace(0, travelled[-1], int(travelled[-1] / spacing) + 2)
    side = (np.searchsorted(travelled, wanted) - 1).clip(0, len(steps) - 1)
    tangents = steps[side] / lengths[side, None]
    return curve[side] + (wanted - travelled[side])[:, None] * tangents, tangents


def covered_area(flat: np.ndarray, spacing: float) -> shapely.Geometry:
    """Returns the area that points in a plane cover, which has their notches and holes."""
    triangles = shapely.get_parts(shapely.delaunay_triangles(shapely.MultiPoint(flat)))
    small = triangles[shapely.length(triangles) < 4.5 * spacing]
    return shapely.union_all(small) if len(small) else shapely.MultiPoint(flat).convex_hull


def _pick_along(points: np.ndarray, curve: np.ndarray, count: int) -> np.ndarray:
    """Picks at even distances along a curve through the points. Among few, only a whole stride looks even."""
    if len(curve) <= 4 * count:
        stride = -(-len(points) // count)
        spots = curve[(len(curve) - 1) % stride // 2 :: stride]
    else:
        spots = stations(curve, np.linalg.norm(np.diff(curve, axis=0), axis=1).sum() / (count - 1.5))[0]
    return np.unique(np.linalg.norm(points - spots[:, None], axis=2).argmin(axis=1))


def pick_evenly(points: np.ndarray, count: int) -> np.ndarray:
    """Returns the numbers of about `count` points that are evenly spread, however unevenly the rest are."""
    if len(points) <= 1.4 * count:
        return np.arange(len(points))
    axes, rank = principal_axes(points)
    if rank == 1:
        return _pick_along(points, points[np.argsort(points @ axes[0])], count)
    if len(groups := find_groups(points)) == 1 and groups[0].is_curve:
        return _pick_along(points, groups[0].points, count)
    offsets = (points - points.mean(axis=0)) @ axes[:2].T @ [1, 1j]
    rim = offsets[abs(offsets).argmax()]
    if shapely.MultiPoint(np.c_[offsets.real, offsets.imag]).convex_hull.area > 0.95 * np.pi * abs(rim) ** 2:
        return np.unique(abs(offsets - rim * _ROSETTE[:, None]).argmin(axis=1))
    picked = [int(abs(offsets).argmin())]
    distances = np.linalg.norm(points - points[picked[0]], axis=1)
    for _ in range(count - 1):  # each the farthest from those before it
        picked.append(int(distances.argmax()))
        distances = np.minimum(distances, np.linalg.norm(points - points[picked[-1]], axis=1))
    return np.unique(picked)
