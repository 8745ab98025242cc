"""The symmetries that a buildable truss may be given. Each is a group of matrices, the identity first."""

from itertools import permutations, product

import numpy as np
from scipy.spatial import KDTree

from truss.building.rules import chord_tolerance, mirrors
from truss.building.search.search_problem import SearchProblem, TrussGeometry
from truss.ground.loading import ACROSS, ALONG, OPTIONAL, STEADY
from truss.ground.symmetry import keeps_domain
from truss.problem.errors import ProblemError
from truss.problem.model import combinations_of


def groups_to_try(problem: SearchProblem) -> list[np.ndarray]:
    """Return the rules' symmetry group, or else the problem's own, the largest first. In 2D, only the largest."""
    dimension = problem.dimension
    if problem.rules.mirror is not None:
        for axis, matrix in zip(problem.rules.mirror, mirrors(problem.rules, dimension)):
            if not _keeps_the_design_space(problem, matrix):
                raise ProblemError(
                    f"[build] mirror: the domain, supports or chords are not their own image along {axis}."
                )
        return [_generate_group(mirrors(problem.rules, dimension), dimension)]
    upright = [
        matrix
        for order, signs in product(permutations(range(dimension)), product((1.0, -1.0), repeat=dimension))
        if (matrix := np.eye(dimension)[list(order)] * signs)[problem.ground.space.up, problem.ground.space.up] == 1
    ]
    own = [
        matrix for matrix in upright if _keeps_the_design_space(problem, matrix) and _keeps_the_loads(problem, matrix)
    ]
    symmetry_groups: list[np.ndarray] = []
    seen = set()
    for pair in product(own, own):
        group = _generate_group(list(pair), dimension)
        if len(group) <= 4 and _key(group) not in seen:
            symmetry_groups.append(group)
            seen |= {_key(matrix @ group @ matrix.T) for matrix in own}  # the same, seen from another side
    symmetry_groups.sort(key=lambda group: -len(group))
    return symmetry_groups[:1] if dimension == 2 else symmetry_groups[:-1] or symmetry_groups


def group_of(problem: SearchProblem, truss: TrussGeometry, symmetry_groups: list[np.ndarray]) -> np.ndarray | None:
    """Return the first of the groups that the truss has; failing that, in 3D, no symmetry, if the rules allow it."""
    # A member's middle alone would not tell a diagonal from its image.
    starts, ends = truss.points[truss.bars[:, 0]], truss.points[truss.bars[:, 1]]
    marks = np.vstack([0.7 * starts + 0.3 * ends, 0.3 * starts + 0.7 * ends])
    for group in symmetry_groups:
        if all(_images(problem, marks, matrix) is not None for matrix in group):
            return group
    return symmetry_groups[0][:1] if problem.rules.mirror is None and problem.dimension == 3 else None


def _generate_group(matrices: list[np.ndarray], dimension: int) -> np.ndarray:
    group = [np.eye(dimension)]
    for member in group:
        for matrix in matrices:
            if not any(np.array_equal(member @ matrix, other) for other in group):
                group.append(member @ matrix)
    return np.array(group)


def _key(group: np.ndarray) -> frozenset[tuple[float, ...]]:
    return frozenset(tuple(matrix.ravel()) for matrix in group)


def _images(problem: SearchProblem, points: np.ndarray, matrix: np.ndarray) -> np.ndarray | None:
    if len(points) == 0:
        return np.empty(0, dtype=int)
    distance, images = KDTree(points).query(points @ matrix.T)
    return images if distance.max() <= chord_tolerance(problem.ground) else None


def _keeps_the_design_space(problem: SearchProblem, matrix: np.ndarray) -> bool:
    """Test whether the domain, supports and chords are their own image. A pin and a roller count as alike."""
    ground = problem.ground
    sets = (
        ground.points[problem.held],
        problem.chords.mean(axis=1),
        ground.points if problem.on_sites else ground.points[:0],
    )
    fits = abs(abs(matrix) @ ground.space.half - ground.space.half).max() <= ground.space.near
    return (
        fits and keeps_domain(ground.space, matrix) and all(_images(problem, each, matrix) is not None for each in sets)
    )


def _keeps_the_loads(problem: SearchProblem, matrix: np.ndarray) -> bool:
    """Test whether each combination's image is a combination too."""
    ground, loading = problem.ground, problem.ground.loading
    if (images := _images(problem, ground.points[problem.loaded], matrix)) is None:
        return False
    loads = loading.on(len(ground.points)).toarray().reshape(*ground.points.shape, -1)[problem.loaded]
    factors = np.array([loading.factors(each) for each in combinations_of(ground.problem)])
    steady, optional, along, across = (
        np.einsum("ndc,kc->knd", loads, factors * (loading.roles == role)) for role in (STEADY, OPTIONAL, ALONG, ACROSS)
    )
    swing = np.hypot(along, across)
    states = np.stack([steady, optional, swing], axis=1)
    mapped = np.stack([steady @ matrix.T, optional @ matrix.T, swing @ abs(matrix).T], axis=1)
    close = 1e-3 * abs(states).max()
    return all(abs(states[:, :, images] - state).max(axis=(1, 2, 3)).min() <= close for state in mapped)
