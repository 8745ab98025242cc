"""Straight lines made into bars between shared nodes."""

from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from truss.reading.dxf.curves import size_of
from truss.reading.dxf.groups import coincident

# Ends meet when they are this close, as a share of the drawing's size: 1 mm in each metre.
TOLERANCE = 1e-3
# But never further than this share of a line's own length, so that short bars and close joints survive.
SHARE_OF_LINE = 0.02


def reach_of(lines: np.ndarray) -> np.ndarray:
    """Returns how far the ends of each of m x 2 x dimension lines may move."""
    lengths = np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1)
    return np.minimum(TOLERANCE * size_of(lines.reshape(-1, lines.shape[2])), SHARE_OF_LINE * lengths)


def merge_points(points: np.ndarray, reach: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Merges close points into nodes, each where most of its points are. Returns them, and each point's node."""
    groups = coincident(points, reach)
    _, copy_of, copies = np.unique(points + 0.0, axis=0, return_inverse=True, return_counts=True)
    by_votes = np.lexsort((-copies[copy_of.ravel()], groups))
    firsts, winners = np.unique(groups[by_votes], return_index=True)
    return points[by_votes[winners]], np.searchsorted(firsts, groups)


def split_at_nodes(nodes: np.ndarray, bars: np.ndarray, reach: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Cuts the bars at every node that lies on them, and moves those nodes so that chords stay straight."""
    tree, moved, pieces = KDTree(nodes), nodes.copy(), list[tuple[int, int]]()
    for (first, last), tolerance in zip(bars.tolist(), reach):
        start, span = nodes[first], nodes[last] - nodes[first]
        near = np.array(tree.query_ball_point(start + span / 2, np.linalg.norm(span) / 2), dtype=int)
        near = near[(near != first) & (near != last)]
        along = (nodes[near] - start) @ span / (span @ span)
        feet = start + along[:, None] * span
        misses = np.linalg.norm(nodes[near] - feet, axis=1)
        is_on = misses <= tolerance
        is_beside = is_on & (misses > 1e-9 * tolerance)
        moved[near[is_beside]] = feet[is_beside]
        pieces += pairwise([first, *near[is_on][along[is_on].argsort()].tolist(), last])
    return np.array(pieces), moved


def without_repeats(bars: np.ndarray) -> np.ndarray:
    return bars[np.sort(np.unique(np.sort(bars, axis=1), axis=0, return_index=True)[1])]
