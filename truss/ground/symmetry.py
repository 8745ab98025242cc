"""The mirrors and quarter turns that map a problem onto itself."""

from dataclasses import dataclass
from itertools import permutations, product

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from truss.ground.bars import bar_keys
from truss.ground.boundary import basis_of
from truss.ground.candidates import OwnBars
from truss.ground.rigid import effectively_free
from truss.ground.space import Space
from truss.ground.structure import GroundStructure


@dataclass(frozen=True, eq=False)
class Symmetry:
    """A symmetry's `matrix` takes node i to nodes[i], and the loads of case k to signs[k] times those of cases[k]."""

    matrix: np.ndarray
    nodes: np.ndarray
    cases: np.ndarray
    signs: np.ndarray


def identity(ground: GroundStructure) -> Symmetry:
    (count, dimension), cases = ground.points.shape, len(ground.loads)
    return Symmetry(np.eye(dimension), np.arange(count), np.arange(cases), np.ones(cases))


def symmetries(ground: GroundStructure) -> list[Symmetry]:
    """Return the problem's whole symmetry group, the identity first."""
    dimension = ground.points.shape[1]
    tree, free, found = KDTree(ground.points), effectively_free(ground), []
    tolerance = 10 * ground.space.on_line
    for order in permutations(range(dimension)):
        if abs(ground.space.half[list(order)] - ground.space.half).max() > tolerance:
            continue
        for signs in product((1.0, -1.0), repeat=dimension):
            matrix = np.eye(dimension)[list(order)] * signs
            if ground.pricing.weight and matrix[ground.space.up, ground.space.up] != 1:
                continue
            distance, nodes = tree.query(ground.points @ matrix.T, distance_upper_bound=tolerance)
            if np.isinf(distance).any() or abs(free[nodes] - matrix @ free @ matrix.T).max() > 1e-10:
                continue
            if (cases := _matching_cases(ground, free, matrix, nodes)) and _keeps_candidates(ground, matrix, nodes):
                found.append(Symmetry(matrix, nodes, *map(np.array, zip(*cases))))
    return found


def _matching_cases(
    ground: GroundStructure, free: np.ndarray, matrix: np.ndarray, nodes: np.ndarray
) -> list[tuple[int, float]] | None:
    loads = np.einsum("nij,knj->kni", free, ground.loads)
    # Reversing a load reverses every force, which changes nothing only if tension and compression are alike.
    signs = (
        (1.0, -1.0) if ground.pricing.compression == ground.pricing.tension and not ground.pricing.weight else (1.0,)
    )
    matches, unmatched = [], list(range(len(loads)))
    for load, factor in zip(loads, ground.weight_factors):
        turned, tolerance = load @ matrix.T, 1e-10 * abs(load).max()
        options = (
            (k, sign)
            for k in unmatched
            for sign in signs
            if not ground.pricing.weight or ground.weight_factors[k] == factor
        )
        match = next(
            ((k, sign) for k, sign in options if abs(sign * loads[k, nodes] - turned).max() <= tolerance), None
        )
        if match is None:
            return None
        matches.append(match)
        unmatched.remove(match[0])
    return matches


def _keeps_candidates(ground: GroundStructure, matrix: np.ndarray, nodes: np.ndarray) -> bool:
    candidates = ground.candidates
    if isinstance(candidates, OwnBars):
        return np.array_equal(np.sort(bar_keys(nodes[candidates.bars])), bar_keys(candidates.bars))
    return keeps_domain(ground.space, matrix)


def keeps_domain(space: Space, matrix: np.ndarray) -> bool:
    """Return whether a matrix that keeps the bounding box also maps the domain onto itself."""
    turned = np.sort(space.boxes @ matrix.T, axis=1)
    if not all(abs(space.boxes - box).max(axis=(1, 2)).min() < space.near for box in turned):
        return False
    if space.envelope is not None:
        return space.envelope.is_kept_by(matrix)
    if space.region is None or space.room.covers(shapely.box(*-space.half[:2], *space.half[:2])):
        return True
    plane = matrix[:2, :2]
    return np.count_nonzero(plane) == 2 and space.room.covers(shapely.transform(space.region, lambda p: p @ plane.T))


def orbit_leaders(group: list[Symmetry]) -> np.ndarray:
    """Return the lowest-numbered node of each orbit."""
    lowest = np.min([symmetry.nodes for symmetry in group], axis=0)
    return np.flatnonzero(lowest == np.arange(len(lowest)))


def leading_keys(group: list[Symmetry], bars: np.ndarray) -> np.ndarray:
    """Return, for each bar, the key of the one that stands for its orbit."""
    return np.min([bar_keys(symmetry.nodes[bars]) for symmetry in group], axis=0)


def symmetric_basis(ground: GroundStructure, group: list[Symmetry]) -> sparse.csc_array:
    """Return columns, each about 1 at its nodes, that span the free displacements with a single case's symmetry."""
    count = len(ground.points)
    leaders = orbit_leaders(group)
    fixes = np.array([symmetry.nodes[leaders] == leaders for symmetry in group])
    actions = np.array([symmetry.signs[0] * symmetry.matrix for symmetry in group])
    repeats = fixes.sum(axis=0)
    projectors = np.zeros(ground.free.shape)
    projectors[leaders] = (
        np.einsum("gn,gij->nij", fixes, actions) / repeats[:, None, None] @ effectively_free(ground)[leaders]
    )
    copies = sum(
        sparse.kron(sparse.csr_array((1 / repeats, (symmetry.nodes[leaders], leaders)), (count, count)), action)
        for symmetry, action in zip(group, actions)
    )
    return sparse.csc_array(copies @ basis_of(projectors))
