"""The nodes that curved domains and places need: on a solid's surface, and around a ring."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from truss.ground.space import Space
from truss.problem.errors import ProblemError
from truss.problem.shapes.arcs import unit_vectors
from truss.problem.shapes.meshes import vector_areas
from truss.problem.zones import Ring

CROWDED = 0.3  # of a cell: no new node goes this close to one that is there, as the bar between would be a stub
APART = 0.55  # of a cell: the least distance between the nodes that are put on a surface
TOO_THIN, THIN, THICK_ENOUGH = 0.25, 0.6, 1.0  # a solid's mean thickness, in cells
NEIGHBOURS, MOST_LINKS = 12, 2_000_000  # the bars tried at each node, and then between parts that those leave apart
SHARP = math.cos(math.radians(20))
NUDGE = 1e-7 * np.array([0.53, 0.31, 0.79])


def thickness_in_cells(space: Space) -> float:
    """Return twice the solid's volume over its area, which is a plate's thickness, with a cell as the unit."""
    assert space.envelope is not None
    corners = space.envelope.corners / space.spacing
    areas = vector_areas(corners)
    return float(2 * (corners[:, 0] * areas).sum() / 3 / np.linalg.norm(areas, axis=1).sum())


def thinness_text(space: Space) -> str:
    """Say how thin the solid is, and which grid would suit it."""
    thickness = thickness_in_cells(space)
    finer = [math.ceil((count - 1) * THICK_ENOUGH / thickness) + 1 for count in space.domain.grid or ()]
    return f"its mean thickness is {thickness:.2g} of a cell, and grid = {finer} would make that a whole one"


def is_thick_enough(space: Space) -> bool:
    """Tell whether the grid follows the solid well. Every bar between nodes fits in a convex one."""
    return space.solid is None or space.solid.trees is None or thickness_in_cells(space) >= THIN


def require_thickness(space: Space) -> None:
    if thickness_in_cells(space) < TOO_THIN:
        raise ProblemError(
            f"[domain] solid: it is too thin for its grid, so bars could not follow it: {thinness_text(space)}. "
            'Give a finer grid, or for a shell give its middle surface as "surface".'
        )


def require_reach(space: Space, points: np.ndarray, loaded: np.ndarray, held: np.ndarray) -> None:
    """Refuse a grid on which no run of bars leads through the solid from a load to a support."""
    if space.solid is None or space.solid.trees is None or not len(held):
        return
    near = KDTree(points).query(points, list(range(1, min(len(points), NEIGHBOURS) + 1)))[1]
    bars = np.column_stack([np.repeat(np.arange(len(points)), near.shape[1]), near.ravel()])
    bars = bars[space.holds_bars(points[bars])]
    while True:
        graph = sparse.coo_array((np.ones(len(bars)), tuple(bars.T)), (len(points), len(points)))
        parts = connected_components(graph, directed=False)[1]
        if not len(cut_off := loaded[~np.isin(parts[loaded], parts[held])]):
            return
        inside = parts == parts[cut_off[0]]
        if inside.sum() * (~inside).sum() > MOST_LINKS:  # the solver will tell
            return
        links = np.argwhere(inside[:, None] & ~inside)
        if not len(links := links[space.holds_bars(points[links])]):
            raise ProblemError(
                f"[domain] solid: no bar leads through it from the load at {space.point_text(points[cut_off[0]])} to a "
                "support, so somewhere it is too thin for its grid, or is in pieces. Give a finer grid, or thicken it."
            )
        bars = np.vstack([bars, links])


def surface_points(space: Space, grid: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """Return points of a solid's surface, about a cell apart: the nearest to the points of the grid beside it.

    Those on sharp edges are chosen first, since bars bend around them or run along them.
    """
    assert space.envelope is not None
    feet, normals = space.envelope.nearest(grid)
    beside = (abs(feet - grid) / space.spacing).max(axis=1) < 1 - 1e-6
    grid, feet, normals = grid[beside], feet[beside], normals[beside]
    # A point midway between two faces has no one nearest point, and a choice would spoil the symmetry.
    one, other = (space.envelope.nearest(grid + sign * NUDGE)[0] for sign in (1, -1))
    kept = (np.linalg.norm(one - other, axis=1) < 1e-6) & space.holds(feet)
    if len(nodes):
        kept &= KDTree(nodes / space.spacing).query(feet / space.spacing)[0] > CROWDED + 1e-6
    offsets, feet = (feet - grid)[kept], feet[kept]
    distances = np.linalg.norm(offsets, axis=1)
    return feet[_thin_out(feet / space.spacing, (distances + _is_smooth(space, feet, normals[kept])).round(7))]


def _is_smooth(space: Space, feet: np.ndarray, normals: np.ndarray) -> np.ndarray:
    """Return which points of the surface are on no sharp edge."""
    assert space.envelope is not None
    smooth = np.ones(len(feet), bool)
    for step in 1e-4 * (2 * np.indices((2, 2, 2)).reshape(3, -1).T - 1):
        smooth &= (space.envelope.nearest(feet + step)[1] * normals).sum(axis=1) > SHARP
    return smooth


def _thin_out(points: np.ndarray, ranks: np.ndarray) -> np.ndarray:
    """Return which points to keep: those with no kept one of a lower rank nearby. Mirror images fare alike."""
    kept = np.zeros(len(points), bool)
    neighbours = KDTree(points).query_ball_point(points, APART)
    for index in np.argsort(ranks, kind="stable"):
        rivals = [other for other in neighbours[index] if kept[other]]
        gaps = np.linalg.norm(points[rivals] - points[index], axis=1)
        kept[index] = not ((ranks[rivals] < ranks[index]) | (gaps < CROWDED / 3)).any()
    return kept


def ring_points(ring: Ring, nodes: np.ndarray, space: Space, tolerance: float) -> np.ndarray:
    """Return evenly spaced points of a ring, about a cell apart, where it is in the domain and lacks nodes."""
    on_ring = nodes[space.distances(ring, nodes) <= tolerance]
    radius = ring.radius / space.scale
    if (space.domain.is_round and len(on_ring) > 2) or not tolerance < radius < 100:
        return nodes[:0]
    count = 4 * max(round(math.pi / 2 * radius / space.spacing[abs(ring.plane).max(axis=0) > 0.5].min()), 2)
    points = space.local(ring.ring) + radius * unit_vectors(np.arange(count) * 360 / count) @ ring.plane
    if space.envelope is not None:  # a mesh cuts the corners of a rim, but its vertices are on it
        on_rim = space.envelope.vertices[space.distances(ring, space.envelope.vertices) <= tolerance]
        if len(on_rim):
            outside = ~space.holds(points)
            points[outside] = on_rim[KDTree(on_rim).query(points[outside])[1]]
    points = points[space.holds(points)]
    if len(on_ring):
        points = points[KDTree(on_ring).query(points)[0] > 0.51 * 2 * math.pi * radius / count]
    return points
