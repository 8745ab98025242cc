"""The properties in a table of bars: the columns that the problem names, and the areas and sections."""

import contextlib
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from truss.problem import limits
from truss.problem.errors import ProblemError, quoted, within
from truss.problem.materials import grade_name
from truss.problem.units import Units
from truss.reading.findings import ReaderHints
from truss.reading.tables import headings
from truss.reading.tables.bar_materials import find_materials, read_materials, read_moduli
from truss.reading.tables.material_headings import split_heading
from truss.reading.tables.numbers import is_quantity, why_unreadable
from truss.reading.tables.table import Properties, SheetTable

# A column that matches the bars' lengths as closely as three digits can is not one of areas.
_ROUNDED = 1e-2
_ONE_FOR_ALL = {"areas": "800 mm^2", "sections": "CHS 60.3x4", "moduli": "210 GPa", "materials": "S355"}


def read_properties(
    table: SheetTable, spare: list[int], domain: Mapping[str, Any], lengths: np.ndarray, hints: ReaderHints
) -> Properties:
    """Reads the bars' properties. A faulty column is refused if the problem names it, and else left out."""
    found = Properties()
    for key in _ONE_FOR_ALL:
        if isinstance(text := domain.get(key), str):
            with within(f"[domain] {key}"):
                column = _column_named(table, key, text.strip(), found.cautions)
            if column is not None:
                found.values[key], found.columns[key] = _read(table, key, column, hints.units), column
    spare = [column for column in spare if column not in found.columns.values()]
    of_materials = find_materials(table, spare, domain.keys(), hints, found)
    if "areas" not in domain and "sections" not in domain:
        spare = [column for column in spare if column not in (*of_materials, *found.columns.values())]
        sizes = _find_sizes(table, spare, lengths, hints.units)
        return Properties(sizes.values | found.values, sizes.columns | found.columns, sizes.cautions + found.cautions)
    return found


def _find_sizes(table: SheetTable, spare: list[int], lengths: np.ndarray, units: Units | None) -> Properties:
    """Looks for the areas and the sections among the spare columns."""
    found = Properties()
    areas = [column for column in spare if headings.is_area(table.heading(column))]
    sections = [column for column in spare if column not in areas and _holds_sections(table, column)]
    for key, columns in [("areas", areas or _unheaded_areas(table, spare, lengths)), ("sections", sections)]:
        if len(columns) > 1:
            remedy = f"Name one, as in [domain] {key} = {quoted(table.heading(columns[0]))}."
            found.cautions.append(
                f"{table.columns_text(columns)} could each hold the {key}, and are left out. {remedy}"
            )
        elif columns:
            try:
                found.values[key], found.columns[key] = _read(table, key, columns[0], units), columns[0]
            except ProblemError as fault:
                found.cautions.append(f"the {key} in {table.columns_text(columns)} are left out: {fault}")
    if not found.columns and not found.cautions and (likely := [c for c in spare if _might_be_areas(table, c)]):
        example = next((column for column in likely if not table.keys(column)[0].isdigit()), likely[0])
        name = table.name(example)
        found.cautions.append(f"no areas were read. If a column holds them, name it, as in [domain] areas = {name}.")
    return found


def _column_named(table: SheetTable, key: str, name: str, cautions: list[str]) -> int | None:
    """Finds a column by its heading, or as "column 3". Returns None if the text is one value for all the bars."""
    cells = table.headings
    exact = [column for column, cell in enumerate(cells) if cell.casefold() == name.casefold()]
    alike = [c for c, cell in enumerate(cells) if cell and split_heading(cell).name == split_heading(name).name]
    if len(matches := exact or alike) == 1:
        return matches[0]
    if (numbered := re.fullmatch(r"(?i)column\s*(\d{1,5})", name)) and int(numbered[1]) - 1 in table.columns:
        return int(numbered[1]) - 1
    if not matches and not numbered and _is_value(key, name):
        if key == "sections" and not re.search(r"\d", name):
            cautions.append(f"no column is headed {quoted(name)}, so that is taken as the section of every bar.")
        return None
    raise ProblemError(
        f"{'more than one' if matches else 'no'} column is headed {quoted(name)}. The bars have "
        f'{table.columns_text(table.columns)}. Give a heading, a number as in "column 3", '
        f"or one value for all bars, such as {quoted(_ONE_FOR_ALL[key])}."
    )


def _is_value(key: str, text: str) -> bool:
    if key != "materials":
        return bool(text) if key == "sections" else is_quantity(text)
    with contextlib.suppress(ProblemError):
        return bool(grade_name(text))
    return bool(re.search(r"\d", text))  # an unknown grade, which is refused with a list of the known ones


def _read(table: SheetTable, key: str, column: int, units: Units | None) -> list[Any]:
    if key == "moduli":
        return read_moduli(table, column, units)
    if key == "materials":
        return read_materials(table, column, units)
    if key == "sections":
        for row in table.rows:
            if fault := why_unreadable(cell := row.cell(column)):
                raise ProblemError(f"line {row.line}: {fault if cell else 'the section is missing.'}")
        return list(map(str, table.cells(column)))
    areas = table.numbers([column], "area", units)[0]
    for row, area in zip(table.rows, areas):
        if not limits.SMALLEST <= area <= limits.LARGEST:
            fault = "must be positive" if area <= 0 else "is out of range"
            raise ProblemError(f"line {row.line}: the area {quoted(row.cell(column))} {fault}.")
    return areas


def _holds_sections(table: SheetTable, column: int) -> bool:
    """Tells whether a column holds names of sections. Numbers there refer to another table."""
    return headings.is_section(table.heading(column)) and not table.is_numeric(column)


def _unheaded_areas(table: SheetTable, spare: list[int], lengths: np.ndarray) -> list[int]:
    """Takes the only spare numbers for areas, if they have fractions. Whole ones may be materials or groups."""
    numeric = [column for column in spare if table.is_numeric(column)]
    if len(numeric) != 1 or not headings.is_placeholder(table.heading(numeric[0])):
        return []
    try:
        numbers = np.array(table.numbers(numeric, "number", None)[0])
    except ProblemError:
        return []
    is_whole = bool((numbers == numbers.round()).all())
    return [] if is_whole or np.allclose(numbers, lengths, rtol=_ROUNDED) else numeric


def _might_be_areas(table: SheetTable, column: int) -> bool:
    heading = table.heading(column)
    if headings.is_placeholder(heading):
        return table.is_numeric(column) and any(key != "0" for key in table.keys(column))
    return "area" in heading.lower() or headings.is_area_unit(table.unit(column))
