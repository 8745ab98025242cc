"""A catalogue of sections, from a table that a problem file names."""

from pathlib import Path
from typing import Any

from truss.problem import limits, parts, values
from truss.problem.catalogues import shipped_name
from truss.problem.cross_sections import has_dimensions
from truss.problem.errors import ProblemError, counted, quoted, within
from truss.problem.model import Note
from truss.problem.units import Units
from truss.reading.catalogue_table.columns import Column
from truss.reading.catalogue_table.entries import Entry, read_entries, tell_apart
from truss.reading.catalogue_table.layout import Table, find_table
from truss.reading.catalogue_table.scales import Scales
from truss.reading.catalogue_table.sections import Reading, make_section
from truss.reading.tables.files import file_and_sheet, read_sheets

_SHORT_TABLE = 20  # rows: in a table no longer than this, a row that cannot be used is mended and not passed over


def read_catalogues(tables: dict[str, Any], units: Units | None, folder: Path) -> list[Note]:
    """Put rows in place of each file's name under [section] and [[group]]."""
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
    """Return a table's sections as the rows of a catalogue, with notes on what was and was not understood."""
    path, sheet_name = file_and_sheet(name, folder)
    sheets, notes = read_sheets(path, sheet_name)
    found = [table for sheet in sheets if (table := find_table(sheet))]
    if len(found) > 1:
        raise ProblemError(f'several sheets hold sections. Name one, as in "{name}#{found[0].sheet.name}".')
    if not found:
        raise ProblemError(
            'found no header with "diameter" and "wall", with a "shape" and its dimensions, '
            'or with "area" and the least "inertia", and rows of numbers under it.'
        )
    limits.at_most(len(found[0].rows), limits.SECTIONS, "sections")
    entries, used = read_entries(found[0], path.stem, units)
    scales = Scales(entries, used, units)
    scales.settle()
    renamed = tell_apart(entries)
    readings, faults = _make_sections(entries, units)
    cautions = _list_cautions(scales, readings, faults, renamed)
    summary = _summarise(found[0], used, scales, len(readings))
    notes = [Note("Catalogue", f"{path.name}: {summary}"), *notes]
    notes += [Note("Caution", f"{path.name}: {text}") for text in cautions]
    return [parts.plain(reading.section) for reading in readings], notes


def _make_sections(entries: list[Entry], units: Units | None) -> tuple[list[Reading], dict[int, str]]:
    """Return the sections that can be used, and by line what is wrong with the others, if they are few among many."""
    readings, faults = {}, {}
    for entry in entries:
        try:
            readings[entry.row.line] = make_section(entry, units)
        except ProblemError as error:
            faults[entry.row.line] = f"line {entry.row.line}, {quoted(entry.name)}: {error}"
    lacking = [line for line, (each, _) in readings.items() if not (each.inertia or has_dimensions(each))]
    for line in lacking if len(lacking) < len(readings) else ():
        name = quoted(readings.pop(line).section.name)
        faults[line] = f'line {line}, {name}: it has no "inertia", which the others have, so it could not be checked.'
    if faults and (len(entries) <= _SHORT_TABLE or len(faults) > len(readings)):
        others = f" {counted(len(faults) - 1, 'other row')} cannot be used either." if len(faults) > 1 else ""
        raise ProblemError(faults[min(faults)] + others)
    return list(readings.values()), dict(sorted(faults.items()))


def _list_some(names: list[str], most: int) -> str:
    names = list(dict.fromkeys(names))
    return ", ".join(map(quoted, names[:most])) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def _list_lines(lines: list[int]) -> str:
    """Name lines by their runs, as in "lines 3, 7-9"."""
    known = set(lines)
    firsts, lasts = [k for k in lines if k - 1 not in known], [k for k in lines if k + 1 not in known]
    runs = ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in zip(firsts, lasts))
    return f"line{'' if len(lines) == 1 else 's'} {runs}"


def _summarise(table: Table, used: list[Column], scales: Scales, count: int) -> str:
    numbered = {column for entry in scales.entries for column in entry.numbers}
    used = sorted({column for column in used if column.role != "mass" or column in numbered})
    positions = {column.position for column in used}
    unused = [column.label for column in table.columns if column.label and column.position not in positions]
    text = f"{counted(count, 'section')} from {_list_some([column.label for column in used if column.label], 24)}"
    if scales.proven:
        text += f"; the table's numbers prove its units to be {', '.join(scales.proven)}"
    if unused:  # without an inertia, the user needs to see every heading that may have held it
        has_inertia = any(column.role in ("inertia", "radius") for column in used)
        text += f"; not used: {_list_some(unused, 8 if has_inertia else 100)}"
    if table.text_lines:
        text += f"; no section on {_list_lines(table.text_lines)}"
    return text


def _list_cautions(scales: Scales, readings: list[Reading], faults: dict[int, str], renamed: list[str]) -> list[str]:
    cautions = list(scales.corrected)
    if scales.assumed:
        bare = _list_some([label for labels in scales.assumed.values() for label in labels], 8)
        cautions.append(f"no unit is given for {bare}, so the numbers are taken as {', '.join(scales.assumed)}")
    if faults:
        first = next(iter(faults.values())).removesuffix(".")
        cautions.append(f"left out {counted(len(faults), 'row')}, on {_list_lines(list(faults))}. The first is {first}")
    if renamed:
        cautions.append(f"different sections share a name, and are told apart as {_list_some(renamed, 2)}")
    for remark in filter(None, dict.fromkeys(reading.remark for reading in readings)):
        names = [reading.section.name for reading in readings if reading.remark == remark]
        cautions.append(f"{_list_some(names, 2)}: {remark}")
    return cautions
