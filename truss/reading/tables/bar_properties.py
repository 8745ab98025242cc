"""The areas and sections in a table of bars."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from truss.problem import limits
from truss.problem.errors import ProblemError, quoted, within
from truss.problem.units import Units
from truss.reading.tables import headings
from truss.reading.tables.numbers import why_unreadable
from truss.reading.tables.table import SheetTable

# A column that matches the bars' lengths as closely as three digits can is not one of areas.
_ROUNDED = 1e-2


@dataclass
class Properties:
    values: dict[str, list[Any]] = field(default_factory=dict)  # by their key in [domain]
    columns: dict[str, int] = field(default_factory=dict)
    cautions: list[str] = field(default_factory=list)


def named_columns(table: SheetTable, domain: Mapping[str, Any]) -> dict[str, int]:
    """Finds the columns that `areas` and `sections` name, by their heading or as "column 3"."""
    found = {}
    for key in ("areas", "sections"):
        if isinstance(name := domain.get(key), str):
            with within(f"[domain] {key}"):
                found[key] = _column_named(table, name.strip())
    return found


def read_properties(
    table: SheetTable, spare: list[int], domain: Mapping[str, Any], lengths: np.ndarray, units: Units | None
) -> Properties:
    """Reads the areas and sections. A faulty column is refused if the problem names it, and else left out."""
    found = Properties(columns=named_columns(table, domain))
    for key, column in found.columns.items():
        found.values[key] = _read(table, key, column, units)
    if "areas" in domain or "sections" in domain:
        return found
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
        name = quoted(table.heading(example) or f"column {example + 1}")
        found.cautions.append(f"no areas were read. If a column holds them, name it, as in [domain] areas = {name}.")
    return found


def _column_named(table: SheetTable, name: str) -> int:
    cells = table.headings
    exact = [column for column, cell in enumerate(cells) if cell.casefold() == name.casefold()]
    alike = [c for c, cell in enumerate(cells) if cell and headings.heading(cell).name == headings.heading(name).name]
    if len(matches := exact or alike) == 1:
        return matches[0]
    if (numbered := re.fullmatch(r"(?i)column\s*(\d{1,5})", name)) and int(numbered[1]) - 1 in table.columns:
        return int(numbered[1]) - 1
    raise ProblemError(
        f"{'more than one' if matches else 'no'} column is headed {quoted(name)}. The bars have "
        f'{table.columns_text(table.columns)}. Give a heading, or a number as in "column 3".'
    )


def _read(table: SheetTable, key: str, column: int, units: Units | None) -> list[Any]:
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
