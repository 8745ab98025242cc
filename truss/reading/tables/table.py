"""One table of a sheet: its header, if it has one, and its rows."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from truss.problem.errors import ProblemError, quoted
from truss.problem.ids import id_key
from truss.problem.units import Kind, Units
from truss.reading.tables import headings
from truss.reading.tables.cells import Row, Sheet, refuse_totals
from truss.reading.tables.headings import Content
from truss.reading.tables.numbers import NumberReader, is_number, why_unreadable

_MOST_NAMED = 6  # columns in one note


@dataclass
class Properties:
    """What the further columns of a table of bars give, by the keys of [domain]."""

    values: dict[str, list[Any]] = field(default_factory=dict)
    columns: dict[str, int] = field(default_factory=dict)
    cautions: list[str] = field(default_factory=list)


@dataclass(eq=False)
class SheetTable:
    """A table within a sheet. Cells keep their place in its rows, so "column 3" is the third that the user sees."""

    sheet: Sheet
    title: str = ""
    header: Row | None = None
    unit_row: Row | None = None
    rows: list[Row] = field(default_factory=list)
    remarks: list[Row] = field(default_factory=list)  # text between the rows, which is passed over
    # Each reading that is tried asks for the same columns again.
    _cells: dict[int, list[str]] = field(default_factory=dict, init=False, repr=False)
    _keys: dict[int, list[str]] = field(default_factory=dict, init=False, repr=False)

    @property
    def headings(self) -> list[str]:
        return self.header.cells if self.header else []

    @cached_property
    def columns(self) -> list[int]:
        """The indices of the columns that hold something."""
        width = max((len(row.cells) for row in self.rows), default=0)
        return [column for column in range(width) if any(row.cell(column) for row in self.rows)]

    @property
    def headed_as(self) -> Content | None:
        if headings.axis_columns(self.headings):
            return "nodes"
        return "bars" if headings.end_columns(self.headings) or headings.end_point_columns(self.headings) else None

    @property
    def titled_as(self) -> Content | None:
        return headings.content_of(self.title) or headings.content_of(self.sheet.name)

    @property
    def place(self) -> str:
        lines = [row.line for row in [self.header, *self.rows] if row]
        return f"lines {lines[0]} to {lines[-1]}" if len(lines) > 1 else f"line {lines[0]}"

    def heading(self, column: int) -> str:
        return self.header.cell(column) if self.header else ""

    def name(self, column: int) -> str:
        """Returns the text, in quotes, by which a problem file names a column."""
        return quoted(self.heading(column) or f"column {column + 1}")

    def unit_below(self, column: int) -> str:
        return self.unit_row.cell(column).strip("([])-") if self.unit_row else ""

    def unit(self, column: int) -> str:
        return self.unit_below(column) or headings.heading(self.heading(column)).unit

    def cells(self, column: int) -> list[str]:
        if column not in self._cells:
            self._cells[column] = [row.cell(column) for row in self.rows]
        return self._cells[column]

    def keys(self, column: int) -> list[str]:
        """Returns a column's cells as ids that can be compared."""
        if column not in self._keys:
            self._keys[column] = list(map(cell_key, self.cells(column)))
        return self._keys[column]

    def is_numeric(self, column: int) -> bool:
        return all(map(is_number, set(self.cells(column))))

    def columns_text(self, columns: Iterable[int]) -> str:
        """Names columns for a message, as in `column "Area"` or `columns 1 and 2`."""
        names = [quoted(self.heading(column) or column + 1) for column in columns]
        if len(names) > _MOST_NAMED:
            names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1} more"]
        return f"column{'s' if len(names) > 1 else ''} {listing(names)}"

    def others(self, used: Collection[int | None]) -> list[int]:
        return [column for column in self.columns if column not in used]

    def numbers(
        self, columns: list[int], kind: Kind, units: Units | None, unit: str | None = None
    ) -> list[list[float]]:
        """Reads the values of each of these columns, in the problem's units. `unit` replaces the headings' own."""
        for row in self.rows if self.header and self.sheet.separator == "," else ():
            if any(row.cells[len(self.headings) :]):
                raise ProblemError(f"line {row.line}: more cells than the header has. Is there a comma in a number?")
        if self.unit_row and units is None and (stated := next(filter(None, map(self.unit, columns)), "")):
            raise ProblemError(
                f"line {self.unit_row.line}: this row of units gives {quoted(stated)}, but the problem has no units. "
                'Add [units] with length = "m" and force = "kN", say, or remove the row.'
            )
        reader = NumberReader((cell for column in columns for cell in self.cells(column)), self.sheet.separator, units)
        if not reader.is_proven and not reader.mark:  # other columns may show the decimal mark
            numeric = (cell for row in self.rows for cell in row.cells if is_number(cell))
            reader = NumberReader(numeric, self.sheet.separator, units)
        return [reader.column(self.rows, c, self.unit(c) if unit is None else unit, kind) for c in columns]

    def id_fault(self, column: int) -> str:
        """Says why a column cannot be the ids, or returns "" if it can."""
        seen = set()
        for row, cell, key in zip(self.rows, self.cells(column), self.keys(column)):
            if cell.startswith("="):
                return f"line {row.line}: {why_unreadable(cell)}"
            if not key or key in seen:
                return f"line {row.line}: the id {quoted(cell)} is {'repeated' if key else 'empty'}."
            seen.add(key)
        return ""

    def could_be_ids(self, column: int) -> bool:
        """Tells whether a column has only whole numbers or names, each of them once."""
        are_whole = all(key.isdigit() or not is_number(key) for key in self.keys(column))
        return are_whole and not self.id_fault(column)

    def counts_rows(self, column: int) -> bool:
        """Tells whether a column reads 1, 2, 3 or 0, 1, 2."""
        keys = self.keys(column)
        return all(key == str(number) for number, key in enumerate(keys, 0 if keys[0] == "0" else 1))

    def refuse_totals(self, noun: str) -> None:
        refuse_totals(self.rows[-1], noun)


def cell_key(cell: str) -> str:
    """Returns `id_key`, with a short cut for the plain numbers that large tables have."""
    return cell if cell.isascii() and cell.isdigit() and cell[0] != "0" else id_key(cell)


def listing(words: list[str], joint: str = "and") -> str:
    return f" {joint} ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
