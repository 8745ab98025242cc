"""A section table's rows, each read as a name, a family and numbers."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

from truss.problem import values
from truss.problem.designations import name_key, read_size
from truss.problem.errors import ProblemError, quoted, within
from truss.problem.units import Kind, Units
from truss.reading.catalogue_table import families
from truss.reading.catalogue_table.columns import NUMERIC, OUTER, POWERS, Column
from truss.reading.catalogue_table.layout import Table
from truss.reading.tables.cells import Row
from truss.reading.tables.numbers import NumberReader, StoredNumber, is_number

KILOGRAMS_PER_METRE = {"kg/m": 1.0, "lb/ft": 0.45359237 / 0.3048}
_KINDS: dict[int, Kind] = {1: "length", 2: "area", 4: "inertia"}
_NOTHING = re.compile(r"[-–—‒―_.*\s]*|n/?a|n\.a\.|nan|none|null|#n/a", re.IGNORECASE)


@dataclass
class Entry:
    """One row. Its numbers are in the problem's units and in kg/m, once their columns' units are known."""

    row: Row
    name: str
    family: str = ""
    finish: Literal["hot", "cold"] | None = None
    numbers: dict[Column, float] = field(default_factory=dict)
    fault: str = ""

    def list_numbers(self, *roles: str) -> list[float]:
        return [number for column, number in self.numbers.items() if column.role in roles]

    def find_least(self, *roles: str) -> float | None:
        return min(self.list_numbers(*roles), default=None)

    def quote(self, *roles: str) -> str:
        """Quote the row's cells for these roles, after their headings."""
        columns = [column for column in self.numbers if column.role in roles]
        return ", ".join(f"{quoted(column.label)} = {self.row.cell(column.position)}" for column in columns)


def read_entries(table: Table, file_name: str, units: Units | None) -> tuple[list[Entry], list[Column]]:
    """Return the table's entries, and the columns that gave them."""
    naming = _choose_name_columns(table)
    rows = _fill_down(table, naming)
    entries = [Entry(row, name) for row, name in zip(rows, _list_names(rows, naming, table.columns))]
    numeric = [column for column in table.columns if column.role in NUMERIC]
    cells = (row.cell(column.position) for row in rows for column in numeric)
    reader = NumberReader(cells, table.sheet.separator, units)
    used = [*naming, *(column for column in table.columns if column.role in ("type", "finish", "slope"))]
    for column in numeric:
        with within(quoted(column.label)):
            used += _read_numbers(entries, column, reader)
    for entry, subheading in zip(entries, table.subheadings):
        _find_family(entry, table.columns, [subheading, table.titles, table.sheet.name, file_name])
    return entries, used


def _choose_name_columns(table: Table) -> list[Column]:
    """Return the column that tells the rows apart best, and those without a heading that continue it."""

    def count_names(column: Column) -> int:
        return len({row.cell(column.position) for row in table.rows})

    def is_text(column: Column) -> bool:
        return sum(bool(re.search(r"[^\W\d]", row.cell(column.position))) for row in table.rows) > len(table.rows) / 2

    named = [column for column in table.columns if column.role == "label"]
    named = named or [column for column in table.columns if column.role == "name"]
    named = named or [c for c in table.columns if c.role == "type" and count_names(c) > len(table.rows) / 2]
    named = named or [c for c in table.columns[:3] if c.role in ("", "type") and is_text(c)]
    if not named:
        return []
    chosen = [max(named, key=lambda column: (is_text(column), count_names(column)))]
    for column in table.columns[chosen[0].position + 1 :]:
        if column.label:
            break
        chosen.append(column)
    if all(is_number(row.cell(chosen[0].position)) for row in table.rows):  # "IPE" in one column and "200" in the next
        chosen[:0] = [column for column in table.columns[: chosen[0].position] if column.role == "type"][-1:]
    return chosen


def _fill_down(table: Table, naming: list[Column]) -> list[Row]:
    """Repeat a size that is printed only on the first row of its group, if an area or a mass can confirm it."""
    first = next(column for column in table.columns if column.role or column in naming)
    if not any(column.role in ("area", "mass") for column in table.columns):
        return table.rows
    if first.role not in OUTER and first not in naming[:1]:
        return table.rows
    rows, last = [], ""
    for row in table.rows:
        last = row.cell(first.position) or last
        cells = [row.cell(position) for position in range(max(len(row.cells), first.position + 1))]
        continues = first.role in OUTER or len(naming) > 1 or re.fullmatch(r"[\d.,]+ ?[x×] ?[\d.,]+", last)
        cells[first.position] = last if continues else cells[first.position]
        rows.append(Row(row.line, cells))
    return rows


def _list_names(rows: list[Row], naming: list[Column], columns: list[Column]) -> list[str]:
    """Name each row. Where a name covers several thicknesses, or there is none, the dimensions complete it."""

    def join(row: Row, parts: list[Column], mark: str) -> str:
        cells = (re.sub(r"(?:^|\s)[*#†‡+]+$", "", row.cell(column.position)) for column in parts)
        return mark.join(cell for cell in cells if not _NOTHING.fullmatch(cell))

    walls = [column for column in columns if column.role in ("t", "wall", "T")][:1]
    outer = [column for column in columns if column.role in OUTER][:2]
    names = [join(row, naming, " ") or join(row, [*outer, *walls], " x ") or f"line {row.line}" for row in rows]
    if naming and naming[0].label.upper() == "NPS":  # a nominal size, which the name must not pass off as a real one
        names = [f"NPS {name}" for name in names]
    longer = [f"{name} x {join(row, walls, '')}".removesuffix(" x ") for name, row in zip(names, rows)]
    return longer if len(set(longer)) > 1.2 * len(set(names)) and naming else names


def _read_numbers(entries: list[Entry], column: Column, reader: NumberReader) -> list[Column]:
    """Put a column's numbers in the entries, and return the column if it has any."""
    cells = [(entry, _clean(entry.row.cell(column.position))) for entry in entries]
    cells = [(entry, cell) for entry, cell in cells if cell]
    if column.role not in ("area", "inertia", "radius") and not any(re.search(r"\d", cell) for _, cell in cells):
        return []
    kind, unit, scale = _KINDS.get(POWERS.get(column.role, 0), "number"), "", column.scale
    if column.role == "mass":
        scale *= KILOGRAMS_PER_METRE.get(column.unit, 1)
    elif column.unit:
        unit = f"{column.unit}^{POWERS[column.role]}".removesuffix("^1")
        values.quantity(f"1 {unit}", kind, reader.units)
    has_own_units = not column.unit and any(re.search(r"\d ?(?:[mc]?m|in|ft)", cell) for _, cell in cells)
    column = column._replace(unit="its own") if has_own_units and column.role != "mass" else column
    for entry, cell in cells:
        try:
            if column.unit == "its own" and is_number(cell):
                raise ProblemError(f"{quoted(cell)} has no unit, which the others in its column have.")
            number = scale * reader.column([Row(entry.row.line, [cell])], 0, unit, kind)[0]
            if number:
                entry.numbers[column] = values.positive(abs(number) if column.role == "product" else number)
        except ProblemError as error:
            if column.role not in ("mass", "torsion", "corner", "e", "bore"):  # those are only further evidence
                entry.fault = entry.fault or f"{quoted(column.label)}: {re.sub(r'^line [0-9]+: ', '', str(error))}"
    return [column] if any(column in entry.numbers for entry in entries) else []


def _clean(cell: str) -> str:
    """Return a cell without a footnote's mark, with a fraction as a decimal, and "" for a dash."""
    if is_number(cell):
        return cell
    if _NOTHING.fullmatch(cell):
        return ""
    cell = re.sub(r"(?<=\d)\s*[*#†‡+]+$", "", cell).replace('"', " in")
    if fraction := re.fullmatch(r"((?:\d{1,3}[- ]+)?\d{1,3}/[1-9]\d?)( +in)?", cell):
        size = read_size(re.sub("[- ]+", "-", fraction[1]))
        return f"{size:.5f} in" if fraction[2] else StoredNumber(size)
    return cell


def _find_family(entry: Entry, columns: list[Column], surroundings: list[str]) -> None:
    """Take an entry's family and finish from the nearest thing that states them."""
    cells = {
        role: [entry.row.cell(c.position) for c in columns if c.role == role] for role in ("type", "finish", "slope")
    }
    own = [families.find_family_of_type(cell) for cell in cells["type"] if cell != entry.name]
    own.append(families.find_family_of_name(entry.name))
    found = [family for family in own if family] or list(filter(None, map(families.find_family_of_title, surroundings)))
    if found[:1] == ["hollow"]:
        found += map(families.find_family_of_title, surroundings)
        found = [family for family in found if family.endswith("tube")] or ["hollow"]
    entry.family = found[0] if found else ""
    roles = {column.role for column in entry.numbers}
    is_round = roles & {"diameter", "d"} and not roles & {"height", "width", "web", "flange"}
    if not entry.family and is_round and roles & {"t", "wall", "s", "T", "e", "bore"}:  # only a tube has just those
        entry.family = "round tube"
    if entry.family in ("I", "channel", "tee") and any(_clean(cell) not in ("", "0", "90") for cell in cells["slope"]):
        entry.family = f"tapered {entry.family}"
    texts = [*cells["finish"], re.sub(r"[\d.]+", " ", entry.name), *cells["type"], *surroundings]
    entry.finish = next(filter(None, map(families.find_finish, texts)), None)


def tell_apart(entries: list[Entry]) -> list[str]:
    """Add their finish or their line to different entries of one name, and return the new names."""
    kinds = {(name_key(entry.name), entry.finish, tuple(entry.numbers.items())) for entry in entries}
    by_name, by_finish = Counter(kind[0] for kind in kinds), Counter(kind[:2] for kind in kinds)
    alike = [entry for entry in entries if by_name[name_key(entry.name)] > 1]
    for entry in alike:
        is_enough = entry.finish and by_finish[name_key(entry.name), entry.finish] == 1
        entry.name += f" ({entry.finish})" if is_enough else f" (line {entry.row.line})"
    return [entry.name for entry in alike]
