"""A catalogue of sections, from a table that a problem file names."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from truss.problem import values
from truss.problem.catalogues import shipped_name
from truss.problem.errors import ProblemError, counted, quoted, within
from truss.problem.model import Note
from truss.problem.units import Kind, Units
from truss.reading.tables.cells import Row, Sheet, refuse_totals
from truss.reading.tables.files import file_and_sheet, read_sheets
from truss.reading.tables.headings import ColumnHeading, heading
from truss.reading.tables.numbers import NumberReader, is_quantity

_NAME = "name|section(?:name)?|designation|profile|label|shape|size|id|aiscmanuallabel"
_COLUMNS: dict[str, tuple[str, Kind]] = {
    "area": ("(?:cross)?(?:section(?:al)?)?area|a|ag", "area"),
    # A table may give one for each axis, and the least of them counts.
    "inertia": (
        "(?:least|min)?(?:inertia|momentofinertia|secondmoment(?:ofarea)?|i)(?:min|xx?|yy?|zz?|uu?|vv?)?",
        "inertia",
    ),
    "radius": ("(?:least|min)?(?:radiusofgyration|gyrationradius|r(?:min|xx?|yy?|zz?|uu?|vv?))", "length"),
    "diameter": ("(?:outer|outside)?diameter|od|d|dia", "length"),
    "width": ("width|side|b", "length"),
    "height": ("height|depth|h|ht", "length"),
    "wall": ("wall(?:thickness)?|thickness|t|tdes", "length"),
}


def read_catalogues(tables: dict[str, Any], units: Units | None, folder: Path) -> list[Note]:
    """Puts rows in place of each file's name under [section] and [[group]]."""
    notes: list[Note] = []
    groups = tables.get("group", [])
    holder: Any
    for holder in (tables.get("section"), *(groups if values.is_list(groups) else [groups])):
        for key, name in holder.items() if isinstance(holder, dict) else ():
            if values.key_name(key) == "catalogue" and isinstance(name, str) and not shipped_name(name) and "." in name:
                with within(name):
                    holder[key], said = read_catalogue(name, units, folder)
                notes += [note for note in said if note not in notes]
    return notes


def read_catalogue(name: str, units: Units | None, folder: Path) -> tuple[list[dict[str, Any]], list[Note]]:
    path, sheet_name = file_and_sheet(name, folder)
    sheets, notes = read_sheets(path, sheet_name)
    found = [(sheet, k) for sheet in sheets for k, row in enumerate(sheet.rows[:50]) if _is_header(row)]
    if len({sheet.name for sheet, _ in found}) > 1:
        raise ProblemError(f'several sheets hold sections. Name one, as in "{name}#{found[0][0].name}".')
    if not found:
        raise ProblemError('found no header with "diameter" and "wall", or with "area" and the least "inertia".')
    sheet, top = found[0]
    rows, used, bare = _rows(sheet, top, units)
    unused = [quoted(cell) for column, cell in enumerate(sheet.rows[top].cells) if cell and column not in used]
    text = f"{path.name}: {counted(len(rows), 'section')}"
    if unused:
        text += f"; not used: {', '.join(unused[:6])}{' and more' if len(unused) > 6 else ''}"
    if units and bare:
        notes = [
            *notes,
            Note("Caution", f"{path.name}: no unit is given for {', '.join(bare)}, so lengths are in {units.length}"),
        ]
    return rows, [Note("Catalogue", text), *notes]


def _matching(headings: list[ColumnHeading], pattern: str) -> list[int]:
    return [column for column, each in enumerate(headings) if re.fullmatch(pattern, each.name)]


def _is_header(row: Row) -> bool:
    headings = list(map(heading, row.cells))
    has = {key for key, (pattern, _) in _COLUMNS.items() if _matching(headings, pattern)}
    return "area" in has or ("wall" in has and bool(has & {"diameter", "width"}))


def _rows(sheet: Sheet, top: int, units: Units | None) -> tuple[list[dict[str, Any]], set[int], list[str]]:
    """Returns the sections, the columns that gave them, and the headings of those that have no unit."""
    header, *rows = sheet.rows[top:]
    rows = [row for row in rows if not row.is_comment and row.cells != header.cells]
    headings = list(map(heading, header.cells))
    columns = {key: _matching(headings, pattern) for key, (pattern, _) in _COLUMNS.items()}
    numeric = [column for found in columns.values() for column in found]
    if rows and not any(is_quantity(rows[0].cell(column)) for column in numeric):  # a row of units
        headings = [each._replace(unit=each.unit or rows[0].cell(k).strip("([])")) for k, each in enumerate(headings)]
        rows = rows[1:]
    # In section tables a small i is the radius of gyration, which its unit gives away.
    radii = [k for k in columns["inertia"] if _is_radius(header.cell(k), headings[k].unit)]
    columns["inertia"] = [k for k in columns["inertia"] if k not in radii]
    columns["radius"] = columns["radius"] + radii if columns["area"] and not columns["inertia"] else []
    if not rows:
        raise ProblemError("found no sections under the header.")
    refuse_totals(rows[-1], "section")
    reader = NumberReader((row.cell(column) for row in rows for column in numeric), sheet.separator, units)
    sizes = {}
    for key, found in columns.items():
        if len(found) > 1 and key not in ("inertia", "radius"):
            raise ProblemError(f"line {header.line}: two columns give the {key}. Remove one.")
        if found:
            read = [reader.column(rows, column, headings[column].unit, _COLUMNS[key][1]) for column in found]
            sizes[key] = list(map(min, zip(*read)))
    if "radius" in sizes:
        sizes["inertia"] = [area * radius**2 for area, radius in zip(sizes["area"], sizes["radius"])]
    named = _matching(headings, _NAME)[:1]
    names = [(named and row.cell(named[0])) or f"line {row.line}" for row in rows]
    sections = [_section(name, {key: column[k] for key, column in sizes.items()}) for k, name in enumerate(names)]
    used = [column for found in columns.values() for column in found]
    bare = [k for k in used if not headings[k].unit and not re.search("[a-z]{2}", rows[0].cell(k))]
    return sections, {*named, *used}, [quoted(header.cell(k)) for k in bare]


def _is_radius(cell: str, unit: str) -> bool:
    return not re.search("[4⁴]", unit) if unit else bool(re.fullmatch("i_?[a-z]{0,3}", cell))


def _section(name: str, sizes: Mapping[str, float]) -> dict[str, Any]:
    """Makes a catalogue's entry. Round and square tubes may give dimensions; other shapes need their properties."""
    is_tube = "wall" in sizes and ("diameter" in sizes) != ("width" in sizes)
    is_tube &= sizes.get("height", sizes.get("width")) == sizes.get("width")
    if not is_tube and "area" not in sizes:
        raise ProblemError(f'{quoted(name)} is not a round or a square tube, so give its "area" and least "inertia".')
    kept = ("area", "inertia", "diameter", "width", "wall") if is_tube else ("area", "inertia")
    return {"name": name} | {key: sizes[key] for key in kept if key in sizes}
