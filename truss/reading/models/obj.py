"""The lines of a Wavefront OBJ file."""

from collections.abc import Iterator
from itertools import pairwise

from truss.problem.errors import counted
from truss.reading.models.lines import Files, Line
from truss.reading.models.mesh import Element, Mesh, Point

_LEFT_OUT = {"f": "faces", "fo": "faces", "surf": "surfaces", "curv2": "trimming curves", "call": "called files"}
_OF_LOOKS = [
    "o",
    "g",
    "s",
    "vt",
    "vn",
    "vp",
    "mg",
    "usemtl",
    "mtllib",
    "usemap",
    "maplib",
    "cstype",
    "parm",
    "end",
    "trim",
    "hole",
    "bevel",
    "lod",
    "ctech",
    "stech",
]


def read_obj(files: Files) -> Mesh:
    """Read polylines. Vertices count from 1, and those at one point are one node, since each line may have its own."""
    mesh, names, at_point, degree = Mesh(has_bar_ids=False), list[str](), dict[Point, str](), "1"
    polylines: list[tuple[list[int], Line]] = []
    for line, (key, *fields) in read_statements(files.read()):
        if key == "v":
            point = read_vertex(line, fields)
            names.append(at_point.setdefault(point, str(len(names) + 1)))
            mesh.add_node(names[-1], point, line)
        elif key == "deg":
            degree = "".join(fields[:1])
        elif key == "curv" and degree != "1":
            raise line.fault("this is a curve, and bars are straight. Export it as a polyline.")
        elif key in ("l", "curv"):
            numbers = [line.whole(field.partition("/")[0]) for field in (fields if key == "l" else fields[2:])]
            polylines.append(([number + len(names) + 1 if number < 0 else number for number in numbers], line))
        elif key in _LEFT_OUT:
            mesh.structure.append(_LEFT_OUT[key])
        elif key == "p":
            mesh.others.append("points")
        elif key not in _OF_LOOKS:
            mesh.structure.append(f"the unknown statement on {line.where}")
    if merged := len(names) - len(at_point):
        mesh.facts.append(f"{counted(merged, 'repeated point')} merged")
    _add_bars(mesh, polylines, names)
    return mesh


def read_vertex(line: Line, fields: list[str]) -> Point:
    if len(fields) < 2:
        raise line.fault("a vertex needs its coordinates, as in: v 0 1.5 0")
    return tuple(map(line.real, [*fields, "0"][:3]))


def read_statements(lines: list[Line]) -> Iterator[tuple[Line, list[str]]]:
    """Yield the words of each statement, without comments, and joined over continued lines."""
    words: list[str] = []
    for line in lines:
        text = line.text.partition("#")[0].rstrip()
        words += text.removesuffix("\\").lower().split()
        if words and (not text.endswith("\\") or line is lines[-1]):
            yield line, words
            words = []


def _add_bars(mesh: Mesh, polylines: list[tuple[list[int], Line]], names: list[str]) -> None:
    seen, count = set[frozenset[str]](), 0
    for numbers, line in polylines:
        if len(numbers) < 2 or not 1 <= min(numbers) <= max(numbers) <= len(names):
            raise line.fault(f"a line needs two or more of the {len(names):,} vertices, which count from 1.")
        for ends in pairwise(names[number - 1] for number in numbers):
            count += 1
            if ends[0] != ends[1] and frozenset(ends) not in seen:
                seen.add(frozenset(ends))
                mesh.elements.append(Element(str(len(seen)), ends, line))
    if count > len(seen):
        mesh.others.append(f"{counted(count - len(seen), 'line')} repeated or of no length")
