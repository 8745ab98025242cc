"""Motions of the whole ground as a rigid body, and the supports that do nothing but stop them."""

import numpy as np
from scipy import linalg

from truss.ground.boundary import basis_of
from truss.ground.structure import GroundStructure


def turning_axes(dimension: int) -> np.ndarray:
    return np.eye(3)[2:] if dimension == 2 else np.eye(3)


def rigid_motions(points: np.ndarray) -> np.ndarray:
    """Return a slide along each axis, then a turn about each turning axis, as motions x nodes x dimension."""
    count, dimension = points.shape
    solid = np.pad(points, ((0, 0), (0, 3 - dimension)))
    slides = [np.tile(axis, (count, 1)) for axis in np.eye(dimension)]
    return np.array(slides + [np.cross(axis, solid)[:, :dimension] for axis in turning_axes(dimension)])


def unresisted_motions(free: np.ndarray, motions: np.ndarray) -> np.ndarray:
    """Return, as orthonormal rows, the combinations of these motions that no support resists."""
    resisted = (motions - np.einsum("nij,knj->kni", free, motions)).reshape(len(motions), -1).T
    _, sizes, directions = linalg.svd(np.linalg.qr(resisted, mode="r"))
    return directions[np.count_nonzero(sizes > 1e-9) :]


def effectively_free(ground: GroundStructure) -> np.ndarray:
    """Return `ground.free`, with every held direction freed whose reaction statics alone makes zero.

    A pin and a roller under vertical loads act as two rollers, which is a symmetric problem.
    """
    count, dimension = ground.points.shape
    held = basis_of(np.eye(dimension) - ground.free)
    motions = rigid_motions(ground.points).reshape(-1, count * dimension)
    resisted = held.T @ motions.T
    inverse = np.linalg.pinv(resisted, rcond=1e-9)
    free = ground.free.copy()
    # A reaction is determinate if some rigid motion moves its direction and no other held one.
    for index in np.flatnonzero(np.einsum("hk,kh->h", resisted, inverse) > 1 - 1e-10):
        motion = (inverse[:, index] @ motions).reshape(count, dimension)
        work = np.einsum("knd,nd->k", ground.loads, motion) / abs(ground.loads).sum(axis=(1, 2))
        if abs(work).max() < 1e-12 and not (ground.pricing.weight and abs(motion[:, ground.space.up]).max() > 1e-12):
            direction = held[:, [index]].toarray().reshape(count, dimension)
            free += direction[:, :, None] * direction[:, None, :]
    return free


def put_on_supports(ground: GroundStructure, displacements: np.ndarray) -> np.ndarray:
    """Move displacements found under `effectively_free` rigidly, until the real supports hold."""
    moved = displacements - ground.free_part(displacements)
    if abs(moved).max() <= 1e-13 * abs(displacements).max():
        return ground.free_part(displacements)
    motions = rigid_motions(ground.points)
    resisted = (motions - ground.free_part(motions)).reshape(len(motions), -1)
    amounts = np.linalg.lstsq(resisted.T, moved.reshape(len(moved), -1).T, rcond=1e-9)[0]
    return ground.free_part(displacements - np.einsum("mk,mnd->knd", amounts, motions))
