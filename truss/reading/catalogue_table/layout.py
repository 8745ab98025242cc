"""Where a section table's header and rows are, among its titles, units and footnotes."""

import re
from typing import NamedTuple

from truss.problem.errors import ProblemError
from truss.reading.catalogue_table.columns import NUMERIC, OUTER, Column, read_column, settle_roles
from truss.reading.tables.cells import Row, Sheet, refuse_totals
from truss.reading.tables.numbers import is_number

_TOP_ROWS, _HEADER_ROWS = 60, 6


class Table(NamedTuple):
    sheet: Sheet
    titles: str
    columns: list[Column]
    rows: list[Row]
    subheadings: list[str]  # for each row, the last line of text above it
    text_lines: list[int]  # lines below the header that hold no section


def _is_value(cell: str) -> bool:
    return is_number(cell) or bool(re.fullmatch(r'[\d.,]+ ?(?:[mc]?m|in|ft|")\^?[24²⁴]?|[\d -]*\d/\d+', cell))


def _has_values(row: Row) -> bool:
    """Tell a row of sizes from one of headings, where "106 mm4" is a scale."""
    count = sum(_is_value(cell) and not re.fullmatch(r"10\d ?[mc]m[234]", cell) for cell in row.filled)
    return count >= max(1, min(len(row.filled) / 4, 3))


def find_table(sheet: Sheet) -> Table | None:
    """Find the first rows of numbers whose headings give an area or dimensions."""
    start = 0
    for first, row in enumerate(sheet.rows[:_TOP_ROWS]):
        if row.is_comment or not _has_values(row):
            continue
        above, start = sheet.rows[start:first], first + 1
        if header := _choose_header(above):
            titles = " ".join(cell for each in sheet.rows[: sheet.rows.index(header[0])] for cell in each.filled)
            columns = settle_roles(_read_header(header))
            body = [each for each in sheet.rows if each.line > header[-1].line]
            return _gather_rows(Table(sheet, titles, columns, [], [], []), header, body)
    return None


def _choose_header(above: list[Row]) -> list[Row]:
    """Return the run of rows that names the most columns, and then gives the most units."""
    rows = [row for row in above if len(row.filled) > 1 or not row.cell(0)][-_HEADER_ROWS:] or above[-1:]
    best, header = (0, 0), []
    for top in reversed(range(len(rows))):
        columns = _read_header(rows[top:])
        score = sum(bool(column.role) for column in columns), sum(bool(column.unit) for column in columns)
        if score > best and _gives_sections(columns):
            best, header = score, rows[top:]
    return header


def _gives_sections(columns: list[Column]) -> bool:
    return any(column.role in ("area", "unknown unit", *OUTER) for column in columns)


def _read_header(rows: list[Row]) -> list[Column]:
    columns, spanning = [], [""] * len(rows)
    for position in range(max(len(row.cells) for row in rows)):
        cells = [row.cell(position).lstrip("#% ") for row in rows]
        top = next((k for k, cell in enumerate(cells) if cell), len(rows))
        above = next((cell for cell in reversed(spanning[:top]) if cell), "")
        spanning[top:] = cells[top:]
        columns.append(read_column(position, list(filter(None, cells)), above))
    return columns


def _gather_rows(table: Table, header: list[Row], body: list[Row]) -> Table:
    numeric, subheading = [column.position for column in table.columns if column.role in NUMERIC], ""
    repeated = [row.filled for row in header]
    for row in body:
        if row.is_comment or row.filled in repeated:
            continue
        if len(row.filled) > 1 and not _has_values(row) and _restates_header(row, numeric):
            raise ProblemError(f"line {row.line}: a second table starts here. Give each its own file or sheet.")
        if _is_text(row, numeric):
            subheading = " ".join(row.filled)
            table.text_lines.append(row.line)
        else:
            table.rows.append(row)
            table.subheadings.append(subheading)
    if not table.rows:
        raise ProblemError("found no sections under the header.")
    refuse_totals(table.rows[-1], "section")
    return table


def _restates_header(row: Row, numeric: list[int]) -> bool:
    """Tell whether a row has headings or units where the numbers should be."""
    cells = [row.cell(position) for position in numeric]
    return any(read_column(0, [cell]).role in NUMERIC or read_column(0, ["b", cell]).unit for cell in cells if cell)


def _is_text(row: Row, numeric: list[int]) -> bool:
    if len(row.filled) == 1:
        return not _is_value(row.filled[0])
    return not any(row.cell(position) for position in numeric) and not _has_values(row)
