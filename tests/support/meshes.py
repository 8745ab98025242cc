"""Meshes whose insides are known exactly."""

import numpy as np


def voxel_mesh(filled):
    """The table of the solid made of the unit cubes that are marked in a 3D array, with square faces."""
    padded, corners = np.pad(filled, 1), []
    for axis in range(3):
        one, u, v = np.roll(np.eye(3, dtype=int), -axis, axis=0)
        for side in (0, 1):
            for cell in np.argwhere(padded & ~np.roll(padded, 1 - 2 * side, axis)) - 1:
                corners.append((cell + side * one + np.array([0 * u, u, u + v, v]))[:: 2 * side - 1])
    vertices = np.reshape(corners, (-1, 3))
    return {"vertices": vertices.tolist(), "faces": np.arange(len(vertices)).reshape(-1, 4).tolist()}


def l_block():
    """A block of 4 by 4 by 2, less its upper right quarter."""
    filled = np.ones((4, 4, 2), bool)
    filled[2:, 2:] = False
    return voxel_mesh(filled)


def obj_text(mesh):
    lines = [f"v {x} {y} {z}" for x, y, z in mesh["vertices"]]
    return "\n".join(lines + ["f " + " ".join(str(v + 1) for v in face) for face in mesh["faces"]]) + "\n"
