"""Files that the page sends. They are read from a private folder, and no name that a request gives leads out of it."""

import base64
import binascii
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from truss.problem import limits, values
from truss.problem.catalogues import shipped_name
from truss.problem.domain import Domain, validate_domain
from truss.problem.errors import ProblemError, quoted, within
from truss.problem.model import TABLES, Note, validate_units
from truss.reading.catalogue_table import read_catalogues
from truss.reading.design_formats import design_data
from truss.reading.findings import find_hints
from truss.reading.mesh_files import MESH_KEYS
from truss.reading.models.domain import list_included
from truss.reading.named_files import read_named_files
from truss.reading.text_files import decode_with_notes, parse_toml
from truss.web.events import Event
from truss.web.problems import page_problem
from truss.web.wording import in_a_problem_file, reword_rows

MOST_FILES = 8
NODES_ACROSS = 21
KEPT = "units", "material", "section", "design", "cost"  # of the present problem, when only its domain is replaced


def open_files(request: Any) -> Event:
    """Reads a problem file with the files that it names, or a domain or a catalogue for the present one."""
    request = values.table(request, ["files", "present", "holds"], ["files"])
    files = values.listed(request["files"], "[{name, content}]")
    limits.at_most(len(files), MOST_FILES, "files")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        names = [_store_file(values.table(file, ["name", "content"], ["name", "content"]), folder) for file in files]
        own = [name for name in names if name.lower().endswith((".toml", ".json"))]
        if len(own) > 1 or not names:
            raise ProblemError("Choose one problem file, with any files that it names.")
        if own:
            with in_a_problem_file():
                tables, notes = _problem_with_its_files(own[0], names, folder)
                with within(own[0]):
                    problem = page_problem(tables)
        else:
            tables, notes = _into_the_present(
                values.table(request.get("present"), TABLES), names, request.get("holds"), folder
            )
            problem = page_problem(tables)
    return {"problem": problem.to_dict(), "notes": reword_rows(notes)}


def _plain_name(written: object) -> str:
    name = re.sub(r"[^\w .()+-]", "_", re.split(r"[/\\]", values.text(written))[-1]).strip(". ")[-60:]
    return f"_{name}" if re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d)\b", name) or not name else name


def _store_file(file: dict[str, Any], folder: Path) -> str:
    name = _plain_name(file["name"])
    try:
        with (folder / name).open("xb") as stored:
            stored.write(base64.b64decode(values.text(file["content"]), validate=True))
    except (binascii.Error, ValueError, OSError):
        raise ProblemError(f"{quoted(name)} did not arrive whole, or two files have that name.") from None
    return name


def _references(tables: dict[str, Any]) -> Iterator[tuple[dict[str, Any], str]]:
    """Yields every key whose text a reader would take for the name of a file."""
    groups = tables.get("group", [])
    holder: Any
    for holder in (tables.get("domain"), tables.get("section"), *(groups if values.is_list(groups) else [groups])):
        for key, value in holder.items() if isinstance(holder, dict) else ():
            if isinstance(value, str) and (
                values.key_name(key) in ("nodes", "bars", *MESH_KEYS)
                or value.strip().lower().endswith(".dxf")
                or (values.key_name(key) == "catalogue" and not shipped_name(value) and "." in value)
            ):
                yield holder, key


def _problem_with_its_files(own: str, names: list[str], folder: Path) -> tuple[dict[str, Any], list[Note]]:
    with within(own):
        text, notes = decode_with_notes((folder / own).read_bytes(), own)
        tables = values.table(
            design_data(text)["problem"] if text.lstrip().startswith("{") else parse_toml(text), TABLES
        )
        known, used = {name.casefold(): name for name in names}, {own}
        for holder, key in _references(tables):
            match = re.fullmatch(r"(?is)(.*?\.xls[xm])\s*([#!].*)", holder[key])
            file, sheet = match.groups() if match else (holder[key], "")
            if (name := known.get(_plain_name(file).casefold())) is None:
                raise ProblemError(f"it names {quoted(file)}. The page opens no file by name, so choose that one too.")
            holder[key] = name + sheet
            used.update([name, *list_included(name, folder)])
        units = validate_units(tables.get("units"))
        tables["domain"], said = read_named_files(tables.get("domain"), find_hints(tables, units), folder)
        notes += said + read_catalogues(tables, units, folder)
    return tables, notes + [
        Note("Caution", f"{own} does not name {name}, so it was not read") for name in names if name not in used
    ]


def _into_the_present(
    present: dict[str, Any], names: list[str], holds: Any, folder: Path
) -> tuple[dict[str, Any], list[Note]]:
    units, holds = (
        validate_units(present.get("units")),
        values.choice(holds or "outline", ["outline", "bars", "sections"], "content"),
    )
    included = {other for name in names for other in _included_by(name, folder)}
    names = [name for name in names if name not in included] or names
    is_drawing = names[0].lower().endswith(".dxf")
    if len(names) > (1 if is_drawing or holds == "sections" else 2):
        raise ProblemError("Choose one drawing, one model, one catalogue, or the tables of nodes and bars.")
    if holds == "sections":
        kept = {
            key: value for key, value in dict(present.get("section") or {}).items() if key in ("code", "curve", "gamma")
        }
        read = {"section": kept | {"catalogue": names[0]}}
        notes = read_catalogues(read, units, folder)
        return present | read, notes
    ordered = sorted(names, key=lambda name: bool(re.search("(?i)bar|member|elem|edge|conn", name)))
    written = {"outline": names[0]} if is_drawing and holds == "outline" else {"nodes": ordered[0], "bars": ordered[-1]}
    hints = find_hints({"material": present.get("material")}, units)
    domain, notes = read_named_files(written, hints, folder)
    points = np.array(domain.get("outline") or validate_domain(Domain(**domain), units).nodes)
    if "outline" in domain:
        sizes = np.ptp(points, axis=0)
        domain["grid"] = np.maximum(np.round(NODES_ACROSS * sizes / sizes.max()), 3).astype(int).tolist()
    tables = {key: present[key] for key in KEPT if key in present} | _first_guess(points)
    notes.append(Note("Caution", "the supports and the load are only placeholders; set your own"))
    return tables | {"domain": domain, "title": Path(names[0]).stem}, notes


def _included_by(name: str, folder: Path) -> list[str]:
    """Return the files that this one includes. One that is itself included may not be readable alone."""
    try:
        return list_included(name, folder)
    except ProblemError:
        return []


def _first_guess(points: np.ndarray) -> dict[str, Any]:
    """Puts pins at the lower left and right, and a load on the highest point near the middle."""
    x, y = points[:, 0], points[:, 1]
    left, right = int((x + y).argmin()), int((y - x).argmin())
    rank = y - abs(x - x.mean())
    rank[[left, right]] = -np.inf
    force = [0, -1, 0][: points.shape[1]]
    return {
        "support": [{"at": points[k].tolist()} for k in (left, right)],
        "load": [{"at": points[rank.argmax()].tolist(), "force": force}],
    }
