"""Supports, as the free degrees of freedom at each node."""

import numpy as np
from scipy import sparse

from truss.ground.places import Places
from truss.problem.model import Problem, Support, place_of


def held_directions(support: Support, dimension: int) -> np.ndarray:
    """Return the directions that a support holds, as rows of unit vectors."""
    if support.normal is not None:
        return np.array([support.normal]) / np.linalg.norm(support.normal)
    return np.eye(dimension)[["xyz".index(axis) for axis in support.fix or "xyz"[:dimension]]]


def free_projectors(problem: Problem, places: Places, points: np.ndarray) -> np.ndarray:
    """Return, for each point, the projector onto the directions that no support holds."""
    count, dimension = points.shape
    held = np.zeros((count, dimension, dimension))
    for support in problem.supports:
        normals = held_directions(support, dimension)
        held[places.nodes_on(place_of(support), points)] += normals.T @ normals
    return null_space_projectors(held, 1e-12)


def null_space_projectors(held: np.ndarray, negligible: float) -> np.ndarray:
    """Return, for each node, the projector onto the null space of its sum of n n^T over the held directions n."""
    free = np.tile(np.eye(held.shape[1]), (len(held), 1, 1))
    touched = held.any(axis=(1, 2))
    sizes, directions = np.linalg.eigh(held[touched])
    directions = directions * (sizes < negligible)[:, None, :]
    free[touched] = directions @ directions.transpose(0, 2, 1)
    return free


def basis_of(projectors: np.ndarray) -> sparse.csc_array:
    """Return orthonormal columns that span the degrees of freedom which the projectors keep, over all nodes."""
    count, dimension, _ = projectors.shape
    sizes, directions = np.linalg.eigh(projectors)
    node, which = np.nonzero(sizes > 0.5)
    rows = dimension * node[:, None] + np.arange(dimension)
    starts = dimension * np.arange(len(node) + 1)
    basis = sparse.csc_array((directions[node, :, which].ravel(), rows.ravel(), starts), (count * dimension, len(node)))
    basis.eliminate_zeros()
    return basis
