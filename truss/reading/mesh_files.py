"""The keys of [domain] that name a mesh, and the faces of STL and OBJ files."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from truss.problem import limits, values
from truss.problem.errors import ProblemError, counted, printable, quoted, within
from truss.problem.model import Note
from truss.problem.shapes.meshes import as_solid, validate_mesh
from truss.reading.findings import ReaderHints
from truss.reading.models.lines import Files, Line
from truss.reading.models.obj import read_statements, read_vertex
from truss.reading.text_files import locate, read_bytes

MESH_KEYS = ("solid", "surface")
_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
_HEADER = 84  # bytes of a binary STL, of which the last four count its triangles
_NOT_FACES = {"l": "lines", "p": "points", "curv": "curves", "surf": "free-form surfaces", "call": "called files"}

Faces = tuple[np.ndarray, list[list[int]], list[str]]  # vertices, faces, and the kinds of things that were left out


def read_meshes(domain: dict[str, Any], hints: ReaderHints, folder: Path) -> list[Note]:
    """Put vertices and faces in place of a mesh file's name, and say what was read."""
    named, unit, notes = (
        [key for key in MESH_KEYS if isinstance(domain.get(key), str)],
        domain.pop("mesh_unit", None),
        [],
    )
    with within("[domain] mesh_unit"):
        if unit is not None and not named:
            raise ProblemError("has no effect without a .stl or an .obj file as the solid or the surface.")
        factor = 1.0 if unit is None else values.positive(f"1 {values.text(unit)}", "length", hints.units)
    for key in named:
        with within(name := printable(domain[key])):
            vertices, faces, left_out = _read_faces(locate(domain[key], folder), folder)
            mesh = validate_mesh({"vertices": factor * vertices, "faces": faces}, None)
            mesh = as_solid(mesh) if key == "solid" else mesh
        domain[key] = mesh.as_plain()
        size = " × ".join(f"{side:.4g}" for side in np.ptp(mesh.vertices, axis=0))
        text = f"{name}: a {key} of {counted(len(mesh.faces), 'face')}, {size}"
        if hints.units:
            text += f" {hints.units.length}" + ("; if it was drawn in another unit, give mesh_unit" * (unit is None))
        notes.append(Note("Mesh", text))
        if left_out:
            notes.append(Note("Caution", f"{name}: only its faces are taken, and not its {' or '.join(left_out)}"))
    return notes


def _read_faces(path: Path, folder: Path) -> Faces:
    if (ending := path.suffix.lower()) not in (".stl", ".obj"):
        raise ProblemError("a mesh must be a .stl or an .obj file. Export it as one of those.")
    if ending == ".obj":
        found = _read_obj(Files(path, folder).read())
    elif _is_binary(data := read_bytes(path)):
        found = _read_binary_stl(data)
    else:
        found = _read_text_stl(Files(path, folder).read())
    if not found[1]:
        has = f", only {' and '.join(found[2])}" if found[2] else ""
        hint = ' For a truss of lines, name it as "nodes" and "bars".' if "lines" in found[2] else ""
        raise ProblemError(f"found no faces{has}. Export the shape as a mesh of triangles or polygons.{hint}")
    return found


def _is_binary(data: bytes) -> bool:
    """Tell the two forms of STL apart by their content, since a binary one may begin with "solid" too."""
    if len(data) == _HEADER + _RECORD.itemsize * int.from_bytes(data[80:_HEADER], "little"):
        return True
    start = data[:4000].replace(b"\0", b"").lower()
    return b"\0" in data[:4000] and not re.search(rb"facet\s+normal|outer\s+loop", start)


def _read_binary_stl(data: bytes) -> Faces:
    stated, (count, spare) = int.from_bytes(data[80:_HEADER], "little"), divmod(len(data) - _HEADER, _RECORD.itemsize)
    if 0 < stated <= count:
        count = stated
    elif count < 0 or spare or stated:  # a writer that streams its triangles leaves the count at zero
        raise ProblemError("the file is cut off, or is not an STL: it is too short for its triangles. Export it again.")
    limits.at_most(count, limits.FACES, "faces")
    corners = np.frombuffer(data, _RECORD, count, _HEADER)["corners"].ravel()
    if not np.isfinite(corners).all():
        raise ProblemError("some of its coordinates are not numbers. Export it again.")
    # The shortest decimal that single precision stands for is the number that was drawn, as 0.1 for 0.100000001.
    different, which = np.unique(corners, return_inverse=True)
    return different.astype(str).astype(float)[which].reshape(-1, 3), np.arange(3 * count).reshape(-1, 3).tolist(), []


def _read_text_stl(lines: list[Line]) -> Faces:
    vertices: list[list[float]] = []
    faces, start = [], 0
    for line in lines:
        key, *fields = line.text.lower().split()
        if key == "vertex":
            if len(fields) != 3:
                raise line.fault("a vertex needs three coordinates, as in: vertex 0 1.5 0")
            # Some programs write their country's decimal comma, which in an STL can mean nothing else.
            vertices.append([line.real(field.replace(",", ".")) for field in fields])
        elif key in ("endloop", "endfacet", "facet") and len(vertices) > start:
            if len(vertices) < start + 3:
                raise line.fault("the facet that ends here has fewer than three vertices. Export it again.")
            faces.append(list(range(start, start := len(vertices))))
        elif "vertex" in fields and key not in ("solid", "endsolid"):
            raise line.fault(f"expected each vertex at the start of a line, not after {quoted(key)}. Export it again.")
    if len(vertices) > start:
        raise lines[-1].fault("the file is cut off within a facet. Export it again.")
    return np.array(vertices), faces, []


def _read_obj(lines: list[Line]) -> Faces:
    vertices, faces, left_out = [], [], []
    for line, (key, *fields) in read_statements(lines):
        if key == "v":
            vertices.append(read_vertex(line, fields))
        elif key in ("f", "fo"):
            numbers = [line.whole(field.partition("/")[0]) for field in fields]
            faces.append(([number + len(vertices) if number < 0 else number - 1 for number in numbers], line))
        elif key in _NOT_FACES:
            left_out.append(_NOT_FACES[key])
    for face, line in faces:
        if len(face) < 3 or not 0 <= min(face) <= max(face) < len(vertices):
            raise line.fault(f"a face needs three or more of the {len(vertices):,} vertices, which count from 1.")
    return np.array(vertices), [face for face, _ in faces], list(dict.fromkeys(left_out))
