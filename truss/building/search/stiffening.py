"""The mechanisms of a regular truss, and the few bars that remove them."""

import numpy as np
from scipy import linalg
from scipy.spatial import KDTree

from truss.building.rules import sharpest_joint
from truss.building.search.search_problem import LEAST_ANGLE, SearchProblem, TrussGeometry
from truss.building.search.starts import INDEPENDENT, crosses, elongations_in, joint_images
from truss.building.search.state import SAME
from truss.ground.bars import bar_keys, distinct, lengths_of

UNSTRAINED = 1e-6  # a unit displacement that strains the bars less than this is a mechanism


def find_mechanisms(problem: SearchProblem, truss: TrussGeometry) -> np.ndarray:
    """Return the mechanisms as orthonormal columns. As in the search, only the ground's own nodes are supported."""
    ground = problem.ground
    distances, nodes = KDTree(ground.points[problem.held]).query(truss.points)
    free = np.where((distances <= SAME)[:, None, None], ground.free[problem.held[nodes]], np.eye(problem.dimension))
    sizes, axes = np.linalg.eigh(free)
    motions = linalg.block_diag(*axes)[:, sizes.ravel() > 0.5]
    return _left_by(truss.points, truss.bars, motions)


def stiffen(problem: SearchProblem, operations: np.ndarray, truss: TrussGeometry) -> TrussGeometry | None:
    """Add bars, each with its images, until the truss is rigid. Return None if the rules and the symmetry forbid it."""
    points, bars = truss.points, truss.bars
    images = joint_images(problem, operations, points)
    if images is None or len(distinct(images[:, bars].reshape(-1, 2))) > len(bars):
        return None
    mechanisms, pairs = find_mechanisms(problem, truss), _rank_braces(problem, truss)
    least_angle = max(problem.rules.min_angle or 0, LEAST_ANGLE)
    least_angle = min(least_angle, sharpest_joint(points, bars)[0]) - 1e-6
    while mechanisms.shape[1]:
        pairs = pairs[np.linalg.norm(elongations_in(points, pairs, mechanisms), axis=1) > INDEPENDENT / 10]
        if not len(pairs):
            return None
        orbit = distinct(images[:, pairs[0]])
        pairs = pairs[~np.isin(bar_keys(pairs), bar_keys(orbit))]
        neighbours = np.vstack([orbit, bars[np.isin(bars, orbit).any(axis=1)]])
        if not crosses(points, orbit, bars) and sharpest_joint(points, neighbours)[0] >= least_angle:
            bars, mechanisms = np.vstack([bars, orbit]), _left_by(points, orbit, mechanisms)
    return TrussGeometry(points, bars)


def _left_by(points: np.ndarray, bars: np.ndarray, motions: np.ndarray) -> np.ndarray:
    """Return the combinations of these motions that strain none of the bars."""
    elongations = elongations_in(points, bars, motions)
    squares, combinations = np.linalg.eigh(elongations.T @ elongations)
    return motions @ combinations[:, squares < UNSTRAINED**2]


def _rank_braces(problem: SearchProblem, truss: TrussGeometry) -> np.ndarray:
    """Return the bars that may be added, the shortest first, and of those the outermost, as bracing is usually put."""
    points, ground = truss.points, problem.ground
    reach = min(1.5 * lengths_of(points, truss.bars).max(), ground.longest)
    pairs = KDTree(points).query_pairs(reach, output_type="ndarray")
    pairs = pairs[ground.space.holds_bars(points[pairs])]
    from_centre = np.linalg.norm(points[pairs].mean(axis=1), axis=1)
    return pairs[np.lexsort((*pairs.T, -from_centre.round(9), lengths_of(points, pairs).round(9)))]
