"""Supports as the free directions at each node, and loads as nodal forces."""

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import Voronoi

from truss.ground.nodes import Space
from truss.problem.errors import ProblemError, point_text, quoted, within
from truss.problem.model import Problem, Support
from truss.problem.places import Place, place_text


def held_directions(support: Support, dimension: int) -> np.ndarray:
    """Unit vectors, as rows."""
    if support.normal is not None:
        return np.array([support.normal]) / np.linalg.norm(support.normal)
    return np.eye(dimension)[["xyz".index(axis) for axis in support.fix or "xyz"[:dimension]]]


def free_projectors(problem: Problem, space: Space, points: np.ndarray) -> np.ndarray:
    """For each point, the projector onto the directions that no support holds."""
    count, dimension = points.shape
    held = np.zeros((count, dimension, dimension))
    for support in problem.supports:
        normals = held_directions(support, dimension)
        held[space.on_place(support.at, points)] += normals.T @ normals
    return unheld(held, 1e-12)


def unheld(held: np.ndarray, negligible: float) -> np.ndarray:
    """For each node, the projector onto the null space of its sum of n n^T over the held directions n."""
    free = np.tile(np.eye(held.shape[1]), (len(held), 1, 1))
    touched = held.any(axis=(1, 2))
    sizes, directions = np.linalg.eigh(held[touched])
    directions = directions * (sizes < negligible)[:, None, :]
    free[touched] = directions @ directions.transpose(0, 2, 1)
    return free


def basis_of(projectors: np.ndarray) -> sparse.csc_array:
    """Orthonormal columns that span the directions which the projectors keep, over all nodes."""
    count, dimension, _ = projectors.shape
    sizes, directions = np.linalg.eigh(projectors)
    node, which = np.nonzero(sizes > 0.5)
    rows = dimension * node[:, None] + np.arange(dimension)
    starts = dimension * np.arange(len(node) + 1)
    basis = sparse.csc_array((directions[node, :, which].ravel(), rows.ravel(), starts), (count * dimension, len(node)))
    basis.eliminate_zeros()
    return basis


def require_nodes(at: Place, space: Space, points: np.ndarray) -> None:
    if len(space.on_place(at, points)):
        return
    message = f"no node lies at {place_text(at)}"
    if len(named := space.local(space.named_points(at))) == 1:
        nearest = points[np.linalg.norm(points - named, axis=1).argmin()]
        outside = "" if space.holds(named)[0] else ", which is outside the domain"
        raise ProblemError(f"{message}{outside}. The nearest of your nodes is {space.point_text(nearest)}.")
    raise ProblemError(
        f"{message}; it is outside the domain, which spans {point_text(space.low)} to {point_text(space.high)}."
    )


def nodal_loads(problem: Problem, space: Space, points: np.ndarray, free: np.ndarray) -> np.ndarray:
    """The forces as cases x nodes x dimension. A case that would strain nothing is refused."""
    cases = problem.cases
    loads = np.zeros((len(cases), *points.shape))
    for load in problem.loads:
        at = space.on_place(load.at, points)
        loads[cases.index(load.case), at] += np.outer(tributary_shares(points[at], space), load.force)
    for case, forces in zip(cases, loads):
        numbers = [number for number, load in enumerate(problem.loads, 1) if load.case == case]
        largest = max(np.abs(problem.loads[number - 1].force).max() for number in numbers)
        with within(f"load {numbers[0]}"):
            what = f"the load of case {quoted(case)}" if len(cases) > 1 else "the load"
            if abs(forces).max() <= max(1e-12 * largest, 1e-40):
                raise ProblemError(
                    f"{what} {'is' if len(numbers) == 1 else 'adds up to'} zero, so there is nothing to carry."
                )
            if abs(np.einsum("nij,nj->ni", free, forces)).max() <= 1e-12 * abs(forces).max():
                raise ProblemError(
                    f"{what} goes straight into a support, so no bar is needed. Move the load, or free that direction."
                )
    return loads


def tributary_shares(points: np.ndarray, space: Space) -> np.ndarray:
    """Each point's share of the line or the face that the points lie on."""
    if len(points) == 1:
        return np.ones(1)
    centred = points - points.mean(axis=0)
    direction = np.linalg.svd(centred, full_matrices=False)[2][0]
    along = centred @ direction
    if abs(centred - np.outer(along, direction)).max() <= 4 * space.near:
        order = along.argsort()
        spans = np.diff(along[order])
        shares = np.empty(len(points))
        shares[order] = np.append(spans, 0) + np.append(0, spans)
    else:
        normal = int(np.ptp(points, axis=0).argmin())
        flat = np.delete(points, normal, axis=1)
        face = space.region if normal == 2 and space.region is not None else shapely.MultiPoint(flat).convex_hull
        # Four distant points close the cells along the edge without changing them on the face.
        diagram = Voronoi(np.vstack([flat, [[-4, -4], [-4, 4], [4, -4], [4, 4]]]))
        owners = diagram.point_region[: len(flat)]
        cells = [shapely.MultiPoint(diagram.vertices[diagram.regions[owner]]).convex_hull for owner in owners]
        shares = shapely.area(shapely.intersection(cells, face)) / np.bincount(owners)[owners]
    return shares / shares.sum()
