"""A mesh of flat faces, and the checks that make it a solid or a surface."""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
from scipy import sparse

from truss.problem import limits, values
from truss.problem.errors import ProblemError, counted, point_text
from truss.problem.shapes.triangulating import triangulate
from truss.problem.units import Units

WELD = 1e-6  # of the mesh's size: vertices this close are one
EXAMPLE = "{ vertices = [[0, 0, 0], [1, 0, 0], [0, 1, 0]], faces = [[0, 1, 2]] }"


class Mesh:
    """A mesh has `vertices`, and `faces` that list theirs anticlockwise as seen from outside. It never changes."""

    def __init__(self, vertices: np.ndarray, faces: Sequence[Sequence[int]]) -> None:
        self.vertices, self.faces = vertices, tuple(map(tuple, faces))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mesh) and self.faces == other.faces and np.array_equal(self.vertices, other.vertices)

    def __hash__(self) -> int:
        return hash(self.faces)

    def __repr__(self) -> str:
        return f"Mesh({len(self.vertices)} vertices, {len(self.faces)} faces)"

    def as_plain(self) -> dict[str, Any]:
        return {"vertices": self.vertices.tolist(), "faces": list(map(list, self.faces))}

    @cached_property
    def triangles(self) -> np.ndarray:
        return triangulate(self.vertices, self.faces)

    @cached_property
    def owners(self) -> np.ndarray:
        """Return the face of each of the `sides`."""
        return np.repeat(np.arange(len(self.faces)), list(map(len, self.faces)))

    @cached_property
    def sides(self) -> np.ndarray:
        """Return the sides of every face in turn, each from a vertex to the next."""
        return np.column_stack(
            [np.fromiter(chain(*self.faces), int), np.fromiter(chain(*(f[1:] + f[:1] for f in self.faces)), int)]
        )

    @cached_property
    def edge_numbers(self) -> np.ndarray:
        """Return a number for each of the `sides`, which those along one edge share."""
        return np.unique(self.sides.min(axis=1) << 32 | self.sides.max(axis=1), return_inverse=True)[1]

    @cached_property
    def boundary(self) -> np.ndarray:
        """Return the sides that belong to one face only."""
        return self.sides[np.bincount(self.edge_numbers)[self.edge_numbers] == 1]

    @cached_property
    def areas(self) -> np.ndarray:
        """Return each triangle's area times its outward normal."""
        return vector_areas(self.vertices[self.triangles])

    @property
    def volume(self) -> float:
        return float(((self.vertices[self.triangles[:, 0]] - self.vertices.mean(axis=0)) * self.areas).sum() / 3)

    def flipped(self, which: np.ndarray | bool = True) -> "Mesh":
        """Return the mesh with all faces, or some, turned over."""
        flips = np.broadcast_to(which, len(self.faces))
        if not flips.any():
            return self
        return Mesh(self.vertices, [face[::-1] if flip else face for face, flip in zip(self.faces, flips)])


def vector_areas(corners: np.ndarray) -> np.ndarray:
    """Return each triangle's area times its normal, given triangles x 3 x 3."""
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


def _components(pairs: np.ndarray, count: int) -> np.ndarray:
    from scipy.sparse.csgraph import connected_components

    return connected_components(sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), (count, count)), False)[1]


def weld(vertices: np.ndarray, faces: Sequence[Sequence[int]]) -> Mesh:
    """Return a mesh whose coincident vertices are one, less unused vertices and collapsed faces, in the given order."""
    from scipy.spatial import KDTree

    used = np.unique(np.fromiter(chain(*faces), int))
    points, copy_of = np.unique(vertices[used] + 0.0, axis=0, return_inverse=True)
    close = KDTree(points).query_pairs(WELD * np.ptp(points, axis=0).max(), output_type="ndarray")
    groups = _components(close, len(points))[copy_of.ravel()]
    first = np.zeros(len(vertices), int)
    first[used] = used[np.unique(groups, return_index=True)[1]][groups]
    names = first.tolist()
    merged = ([names[v] for k, v in enumerate(face) if names[v] != names[face[k - 1]]] for face in faces)
    kept = [face for face in merged if len(set(face)) > 2]
    if not kept:
        raise ProblemError("none of its faces has an area.")
    used = np.unique(np.fromiter(chain(*kept), int))
    names = (np.cumsum(np.bincount(used)) - 1).tolist()
    return Mesh(vertices[used] + 0.0, [[names[v] for v in face] for face in kept])


def orient_alike(mesh: Mesh) -> Mesh:
    """Turn over the faces that disagree with most of their neighbours, since exporters often leave a few so."""
    order, count = np.argsort(mesh.edge_numbers, kind="stable"), len(mesh.faces)
    one, other = order[np.bincount(mesh.edge_numbers)[mesh.edge_numbers[order]] == 2].reshape(-1, 2).T
    clash = count * (mesh.sides[one, 0] == mesh.sides[other, 0])
    # Each face appears as it is and turned over, and is linked to the state of its neighbour that agrees with it.
    links = np.column_stack([mesh.owners[one], mesh.owners[other] + clash])
    states = _components(np.vstack([links, (links + count) % (2 * count)]), 2 * count).reshape(2, count)
    votes = np.bincount(states[0], minlength=states.max() + 1)[states]
    return mesh.flipped((votes[1] > votes[0]) | ((votes[1] == votes[0]) & (states[1] < states[0])))


def validate_mesh(written: Any, units: Units | None) -> Mesh:
    """Read a table of vertices and faces, or any object that has them, as trimesh's meshes do."""
    if isinstance(written, str):
        raise ProblemError(f"only a problem file can name a .stl or an .obj file. Otherwise give {EXAMPLE}.")
    if hasattr(written, "vertices") and hasattr(written, "faces"):
        written = {"vertices": written.vertices, "faces": written.faces}
    table = values.table(written, ["vertices", "faces"], ["vertices", "faces"])
    rows, faces = values.listed(table["vertices"], "[[0, 0, 0], [1, 0, 0]]"), table["faces"]
    limits.at_most(len(values.listed(faces, "[[0, 1, 2]]")), limits.FACES, "faces")
    limits.at_most(len(rows), 3 * limits.FACES, "vertices")
    is_array = isinstance(rows, np.ndarray) and rows.dtype.kind == "f" and rows.shape[1:] == (3,)
    if is_array and (abs(np.asarray(rows, float)) <= limits.LARGEST).all():
        vertices = np.array(rows, float)
    else:
        vertices = np.array([values.vector(row, 3, "length", units) for row in rows])
    faces = faces.tolist() if isinstance(faces, np.ndarray) else faces
    if not faces or not all(values.is_list(face) and len(face) > 2 for face in faces):
        raise ProblemError("give one or more faces, each a list of 3 or more vertices such as [0, 1, 2].")
    limits.at_most(max(map(len, faces)), limits.FACE_CORNERS, "corners of one face")
    faces = [[v if type(v) is int else values.whole(v) for v in face] for face in faces]
    if min(map(min, faces)) < 0 or max(map(max, faces)) >= len(vertices):
        raise ProblemError(f"a face names a missing vertex; the vertices are numbered from 0 to {len(vertices) - 1}.")
    return weld(vertices, faces)


def without_repeats(mesh: Mesh) -> Mesh:
    """Return the mesh with each face once, whichever way round its copies go."""
    faces = {frozenset(face): face for face in mesh.faces}
    return mesh if len(faces) == len(mesh.faces) else Mesh(mesh.vertices, list(faces.values()))


def _unpaired(mesh: Mesh) -> np.ndarray:
    """Return the sides along whose edge more faces run one way than the other."""
    balance = np.bincount(mesh.edge_numbers, np.sign(mesh.sides[:, 1] - mesh.sides[:, 0]))
    return mesh.sides[balance[mesh.edge_numbers] != 0]


def as_solid(mesh: Mesh) -> Mesh:
    """Return a mesh with its faces outwards, or refuse one that is not closed."""
    if len(_unpaired(mesh)):
        mesh = orient_alike(mesh)
    if len(_unpaired(mesh)):
        mesh = orient_alike(without_repeats(mesh))
    if len(sides := _unpaired(mesh)):
        start, end = (point_text(float(f"{x:.5g}") for x in p) for p in mesh.vertices[[*mesh.boundary, *sides][0]])
        fault = (
            f"it has {counted(len(mesh.boundary), 'edge')} with a face on one side only"
            if len(mesh.boundary)
            else "its faces do not pair up along some edges"
        )
        raise ProblemError(
            f"the mesh is not closed, so it has no inside: {fault}, as from {start} to {end}. Export it again as one "
            'watertight solid, or mend it in a mesh editor. For a shell, write "surface" in place of "solid".'
        )
    size = np.ptp(mesh.vertices, axis=0).max()
    if abs(mesh.volume) <= WELD * size * np.linalg.norm(mesh.areas, axis=1).sum():
        raise ProblemError('the mesh encloses no volume. For a shell, write "surface" in place of "solid".')
    return mesh.flipped(mesh.volume < 0)
