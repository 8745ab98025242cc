"""Points that are as good as one, and things that hang together."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

# Neighbours tried for each point. A bound keeps a heap of near copies from taking quadratic time.
NEIGHBOURS = 8


def linked_groups(count: int, links: np.ndarray) -> np.ndarray:
    """Gives each of `count` things the lowest index among those that pairs in `links` connect it to."""
    graph = sparse.coo_array((np.ones(len(links)), tuple(links.reshape(-1, 2).T)), shape=(count, count))
    labels = connected_components(graph, directed=False)[1]
    return np.unique(labels, return_index=True)[1][labels]


def near_pairs(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pairs each point with each of its nearest others, and returns the pairs and their distances."""
    distances, others = KDTree(points).query(points, k=list(range(1, min(NEIGHBOURS + 1, len(points)) + 1)))
    pairs = np.column_stack([np.repeat(np.arange(len(points)), others.shape[1]), others.ravel()])
    differ = pairs[:, 0] != pairs[:, 1]
    return pairs[differ], distances.ravel()[differ]


def coincident(points: np.ndarray, reach: np.ndarray) -> np.ndarray:
    """Gives each point the first of those that it merges with. Two merge when each is within the other's reach."""
    _, first, copy_of = np.unique(points + 0.0, axis=0, return_index=True, return_inverse=True)
    copy_of = copy_of.ravel()
    least_reach = np.full(len(first), np.inf)
    np.minimum.at(least_reach, copy_of, reach)
    pairs, distances = near_pairs(points[first])
    merged = first[pairs[distances <= least_reach[pairs].min(axis=1)]]
    return linked_groups(len(points), np.vstack([merged, np.column_stack([np.arange(len(points)), first[copy_of]])]))


def members(groups: np.ndarray) -> list[np.ndarray]:
    """Returns the indices in each group."""
    order = np.argsort(groups, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(groups[order])) + 1) if len(groups) else []
