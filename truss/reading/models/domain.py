"""The keys of [domain] that name a model."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from truss.problem.errors import ProblemError, counted, printable, within
from truss.problem.model import Note
from truss.reading.findings import ReaderHints
from truss.reading.models import geometry
from truss.reading.models.abaqus import read_abaqus
from truss.reading.models.lines import Files
from truss.reading.models.mesh import Element, Mesh
from truss.reading.models.nastran import read_nastran
from truss.reading.models.obj import read_obj
from truss.reading.models.properties import take_areas, take_moduli, unit_factor
from truss.reading.text_files import locate, read_text

MOST_LISTED = 12
_READERS = {".bdf": read_nastran, ".nas": read_nastran, ".obj": read_obj}
# Tables are saved with these endings too, so the content decides.
_SHARED_ENDINGS = {
    ".inp": (read_abaqus, r"(?im)^[ \t]*\*[ \t]*(node|element|include|part|heading)\b"),
    ".dat": (read_nastran, r"(?ims)^[ \t]*begin[ \t]+bulk|^grid[*, \t]+\d.*^(crod|conrod|ctube|cbar|cbeam)\b"),
}


def find_reader(name: Any, folder: Path) -> Callable[[Files], Mesh] | None:
    """Return the reader for a named file; None if it is no model."""
    if not isinstance(name, str):
        return None
    if (ending := Path(name.strip()).suffix.lower()) not in _SHARED_ENDINGS:
        return _READERS.get(ending)
    with within(name):
        text = read_text(locate(name, folder))
    reader, sign = _SHARED_ENDINGS[ending]
    return reader if re.search(sign, text) else None


def list_included(name: str, folder: Path) -> list[str]:
    """Return the names of the files that a named file includes."""
    if (reader := find_reader(name, folder)) is None:
        return []
    with within(name):
        reader(files := Files(locate(name, folder), folder))
    return files.included


def read_models(domain: dict[str, Any], hints: ReaderHints, folder: Path) -> list[Note]:
    """Put plain lists in place of a model's name, and say what was taken from it and what was not."""
    of_bars = find_reader(domain.get("bars"), folder)
    name, nodes = domain["bars"] if of_bars else domain.get("nodes", ""), domain.get("nodes", domain.get("bars"))
    if (reader := of_bars or find_reader(name, folder)) is None:
        return []
    with within(name):
        if not isinstance(nodes, str) or locate(nodes, folder) != locate(name, folder):
            raise ProblemError('its bars join its own nodes, so name it as "nodes" too.')
        mesh = reader(files := Files(locate(name, folder), folder))
        cautions = list(_take_truss(domain, mesh, hints) if of_bars else _take_nodes(domain, mesh, hints))
    if files.included:
        mesh.facts.append(f"including {_list(files.included)}")
    if mesh.structure:
        cautions.append(f"the truss lacks its {_list(mesh.structure)}, so it may not behave as the model does")
    notes = [Note("Model", f"{name}: {_describe(domain, mesh, hints, bool(of_bars))}")]
    if mesh.structure or mesh.others:
        notes.append(Note("Model", f"{name}: not taken: {_list(mesh.structure + mesh.others)}"))
    return notes + [Note("Caution", f"{name}: {text}") for text in cautions]


def _list(things: list[str]) -> str:
    different = list(dict.fromkeys(map(printable, things)))
    more = len(different) - MOST_LISTED
    return ", ".join(different) if more < 2 else f"{', '.join(different[:MOST_LISTED])} and {more:,} more kinds"


def _describe(domain: dict[str, Any], mesh: Mesh, hints: ReaderHints, has_bars: bool) -> str:
    counts = counted(len(domain["nodes"]), "node") + (f" and {counted(len(domain['bars']), 'bar')}" if has_bars else "")
    text = ", ".join([counts, *mesh.facts])
    if (units := hints.units) is None:
        return text
    if mesh.units is None:
        return f"{text}; it states no units, and is read in {units.length} and {units.force}"
    return f"{text}; it is in {mesh.units.length} and {mesh.units.force}"


def _put_nodes(domain: dict[str, Any], mesh: Mesh, names: list[str], hints: ReaderHints) -> np.ndarray:
    if len(names) < 2:
        raise ProblemError("found no nodes, or only one. Name the file that holds them.")
    dimension = hints.dimension or next(map(len, hints.line_ends), None)
    points = geometry.gather_points(mesh, names, dimension if dimension in (2, 3) else None)
    points *= unit_factor(mesh, hints.units, "length")
    domain["nodes"] = points.tolist()
    domain.setdefault("node_ids", names)
    return points


def _take_nodes(domain: dict[str, Any], mesh: Mesh, hints: ReaderHints) -> list[str]:
    _put_nodes(domain, mesh, list(mesh.nodes), hints)
    mesh.others, mesh.structure = mesh.structure + mesh.others, []
    if mesh.elements:
        mesh.others.insert(0, f'its {counted(len(mesh.elements), "bar")}, since "bars" does not name it')
    return []


def _take_truss(domain: dict[str, Any], mesh: Mesh, hints: ReaderHints) -> Iterator[str]:
    if not (bars := geometry.straighten(mesh)):
        has = f", only {_list(mesh.structure)}" if mesh.structure else ""
        raise ProblemError(f"found no bars{has}. Export the members as truss, rod or beam elements, or as lines.")
    used = {node for bar in bars for node in bar.nodes}
    names = [name for name in mesh.nodes if name in used]
    if spare := len(mesh.nodes) - len(names):
        mesh.others.insert(0, f"{counted(spare, 'node')} at no bar's end")
    points, positions = _put_nodes(domain, mesh, names, hints), {name: k for k, name in enumerate(names)}
    pairs = np.array([[positions[node] for node in bar.nodes] for bar in bars])
    domain["bars"] = pairs.tolist()
    if mesh.has_bar_ids:
        domain.setdefault("bar_ids", [bar.name for bar in bars])
    yield from take_areas(domain, mesh, bars, hints)
    yield from take_moduli(domain, mesh, bars, hints)
    yield from _about_joints(bars, points, pairs)


def _about_joints(bars: list[Element], points: np.ndarray, pairs: np.ndarray) -> Iterator[str]:
    if beams := sum(bar.is_beam for bar in bars):
        yield f"its beams are taken as pin-ended bars, which carry no bending: {beams:,} of the {len(bars):,}"
    if inner := geometry.count_inner_nodes(points, pairs):
        yield (
            f"at {counted(inner, 'node')} just two bars meet in a line, and each node is a pin; "
            "if a member is meshed into several elements, make it one"
        )
