"""A sheet cut into its tables, which may lie side by side or one above another, under titles and headers."""

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise

from truss.problem.ids import id_key
from truss.reading.tables import headings, material_headings
from truss.reading.tables.cells import Row, Sheet
from truss.reading.tables.numbers import is_number, is_quantity
from truss.reading.tables.table import SheetTable

# Tables that lie side by side have their headers within this many rows of the top.
_TOP_ROWS = 50
# A first cell as short as "m12" is an id, and starts no title.
_LONGEST_MARK = 3
_NO_ROW = Row(0, [])


def cut_into_tables(sheet: Sheet, holds_both: bool, node_ids: Collection[str] = ()) -> list[SheetTable]:
    """Cuts a sheet into its tables.

    `node_ids` tell a bar such as "A,B" from a header. Only a file that `holds_both` is cut without a sign.
    """
    cutter = _Cutter(sheet, holds_both, node_ids)
    tables = [table for panel in _panels(sheet.rows, holds_both) for table in cutter.cut(panel)]
    return [_without_overhang(part) for table in tables for part in _nodes_apart_from_bars(table, holds_both)]


def _key_columns(cells: list[str]) -> list[int]:
    """Returns the columns of a header that make it one of nodes or of bars."""
    axes = [column for columns in headings.axis_columns(cells).values() for column in columns]
    start, end = headings.end_point_columns(cells) or ([], [])
    return axes or [*(headings.end_columns(cells) or ()), *start, *end]


def _only(row: Row, columns: range) -> Row:
    return Row(row.line, [""] * columns.start + row.cells[columns.start : columns.stop])


def rows_within(rows: list[Row], columns: range) -> list[Row]:
    """Returns the rows that have something in these columns, with their other cells emptied."""
    return [_only(row, columns) for row in rows if any(row.cells[columns.start : columns.stop])]


def _panels(rows: list[Row], holds_both: bool) -> list[list[Row]]:
    """Splits a sheet at its empty columns, unless such a column merely spaces out one table."""
    if all(all(row.cells) for row in rows):
        return [rows]
    used = sorted({column for row in rows if len(row.filled) > 1 for column, cell in enumerate(row.cells) if cell})
    edges, end = [0], max((len(row.cells) for row in rows), default=0)
    for before, column in pairwise(used):
        if column > before + 1 and sum(edges[-1] <= other < column for other in used) > 1 and column != used[-1]:
            left, right = rows_within(rows, range(edges[-1], column)), rows_within(rows, range(column, end))
            if _are_two_tables(left, right, holds_both):
                edges.append(column)
    return [rows] if len(edges) == 1 else [rows_within(rows, range(*span)) for span in pairwise([*edges, end])]


def _are_two_tables(left: list[Row], right: list[Row], holds_both: bool) -> bool:
    headers = [next((row for row in side[:_TOP_ROWS] if _key_columns(row.cells)), None) for side in (left, right)]
    if not (header := headers[0] or headers[1]):
        return holds_both
    left_lines, right_lines = ({row.line for row in side if row.line >= header.line} for side in (left, right))
    return all(headers) or left_lines != right_lines


def _nodes_apart_from_bars(table: SheetTable, holds_both: bool) -> list[SheetTable]:
    """Separates two tables under one header, as in node, x, y, bar, from, to."""
    cells = table.headings
    axes = [columns[0] for columns in headings.axis_columns(cells).values()]
    ends = headings.end_columns(cells)
    if not table.header or not axes or not ends or not (max(axes) < min(ends) or max(ends) < min(axes)):
        return [table]
    if not holds_both and all(len(cells[column]) == 1 for column in ends):  # "a" and "b" may be anything
        return [table]
    second: headings.Content = "bars" if max(axes) < min(ends) else "nodes"
    between = range(min(max(axes), max(ends)) + 1, max(min(axes), min(ends)))
    starts = (
        column
        for column in between
        if headings.id_rank(cells[column], second) is not None or headings.content_of(cells[column]) == second
    )
    edge = next(starts, between.stop)
    return [
        replace(table, title="", header=_only(table.header, columns), rows=rows_within(table.rows, columns))
        for columns in (range(edge), range(edge, max(len(row.cells) for row in [table.header, *table.rows])))
    ]


def _without_overhang(table: SheetTable) -> SheetTable:
    """Drops the last rows, if they only belong to a longer list beside this one, such as the loads."""
    if not (content := table.headed_as):
        return table
    keys = _key_columns(table.headings)
    keys += [k for k, cell in enumerate(table.headings[: max(keys)]) if headings.id_rank(cell, content) is not None]
    while table.rows and not any(table.rows[-1].cell(column) for column in keys):
        table.rows.pop()
    return table


class _Cutter:
    """Goes down the rows, and starts a new table at each header, or title of something else."""

    def __init__(self, sheet: Sheet, holds_both: bool, node_ids: Collection[str]) -> None:
        self.sheet, self.holds_both = sheet, holds_both
        self.spellings, self.keys = set(node_ids), set(map(id_key, node_ids))

    def cut(self, rows: list[Row]) -> list[SheetTable]:
        self.tables = [SheetTable(self.sheet)]
        for position, row in enumerate(rows):
            previous = rows[position - 1] if position else row
            after_gap, is_data = row.line > previous.line + 1, self._is_data(row)
            if is_data and self.tables[-1].rows:
                self._add_data(row)
            else:
                self._add(row, rows[position + 1 : position + 3], after_gap, is_data)
        tables = [table for table in self.tables if table.rows or table.header]
        if self.holds_both and tables and not any("bars" in (t.headed_as, t.titled_as) for t in tables):
            tables[:1] = _cut_at_the_gap(tables[0])
        return tables

    def _is_data(self, row: Row) -> bool:
        """Tells whether a row is plainly data, with a number among several cells."""
        return not row.is_comment and any(map(is_number, row.cells)) and len(row.cells) - row.cells.count("") > 1

    def _add(self, row: Row, below: list[Row], after_gap: bool, is_data: bool) -> None:
        table = self.tables[-1]
        if is_data and not table.header and _is_numbered_header(row, below):
            table.header = Row(row.line, [""] * len(row.cells))
        elif is_data and not _key_columns(row.cells):  # a header may have numbers too, such as those of load cases
            self._add_first(row, below)
        elif table.header and row.filled == table.header.filled:
            pass  # repeated at a page break
        elif header := self._as_header(row, below, after_gap):
            if table.rows or table.headed_as:
                table = self._start()
            table.header = header
        elif table.header and not table.rows and not table.unit_row and self._is_unit_row(row):
            table.unit_row = row
        elif not is_data and self._is_text(row):
            self._add_text(row, after_gap)
        elif table.rows:
            self._add_data(row)
        else:
            self._add_first(row, below)

    def _start(self, title: str = "") -> SheetTable:
        self.tables.append(SheetTable(self.sheet, title))
        return self.tables[-1]

    def _add_first(self, row: Row, below: list[Row]) -> None:
        """Takes a row as a table's first, or as a title with a number, such as "Roof of the hall, 2026"."""
        table = self.tables[-1]
        numbers, numbers_below = (sum(map(is_quantity, other.cells)) for other in (row, (below or [row])[0]))
        is_text = numbers < min(numbers_below, 2) and not any(map(self._is_known, row.cells))
        starts_with_words = not is_quantity(row.filled[0]) and len(row.filled[0]) > _LONGEST_MARK
        if not table.header and is_text and (starts_with_words or not numbers):
            table.title = row.filled[0]
        else:
            table.rows.append(row)

    def _add_data(self, row: Row) -> None:
        table = self.tables[-1]
        if self.holds_both and not table.header and len(row.filled) != len(table.rows[-1].filled):
            table = self._start()
        table.rows.append(row)

    def _add_text(self, row: Row, after_gap: bool) -> None:
        table, text = self.tables[-1], " ".join(row.filled)
        content = headings.content_of(text)
        if not table.rows and not table.header:
            table.title = text if content else table.title
        elif row.is_comment and not self.holds_both:
            pass
        elif content and content != (table.headed_as or table.titled_as) and (table.rows or not table.headed_as):
            self._start(text)
        elif self.holds_both and table.rows and not table.header and is_number(text):
            self._start()  # a count of the rows that follow
        elif row.is_comment or not re.search(r"\w", text):
            pass
        elif not is_quantity(text) and (after_gap or re.search(r"\w\s+\w|:", text)):
            table.remarks.append(row)
        else:
            table.rows.append(row)  # with cells missing, which the reader will name

    def _is_known(self, cell: str) -> bool:
        return bool(cell) and id_key(cell) in self.keys

    def _is_text(self, row: Row) -> bool:
        """Tells whether a row is a title, a comment or the like. A node's id alone is a bar that lacks an end."""
        if len(row.filled) == 1 and not row.is_comment:
            return not self._is_known(row.filled[0])
        return row.is_comment or _is_keyword(row) or self._is_prose(row)

    def _is_prose(self, row: Row) -> bool:
        """Tells whether a row is a rule of dashes, or a sentence that the separator has split."""
        if any(map(self._is_known, row.cells)):
            return False
        is_split = self.sheet.separator == " " and not any(map(is_quantity, row.cells))
        return is_split or _is_phrase(row.filled[0]) or not re.search(r"\w", "".join(row.cells))

    def _is_unit_row(self, row: Row) -> bool:
        is_bar = sum(map(self._is_known, row.cells)) >= 2
        has_unit = any(headings.is_unit(cell) or material_headings.is_stress_unit(cell) for cell in row.cells)
        return has_unit and not is_bar and not any(map(is_quantity, row.cells))

    def _as_header(self, row: Row, below: list[Row], after_gap: bool) -> Row | None:
        table, following = self.tables[-1], below[0] if below else _NO_ROW
        if self.sheet.separator == " ":
            row = _rejoin_header(row, following)
        if len(row.filled) < 2:
            return None
        if not (keys := _key_columns(row.cells)):
            return row if self._heads_something_else(row, following, after_gap) else None
        if row.is_comment and row.cell(0) != "#" and (len(row.filled) != len(following.filled) or table.rows):
            return row if self.holds_both and len(row.filled) == len(following.filled) else None
        # Single letters may be nodes, unless a word such as "member" heads the first column.
        if self._is_usual(row.filled[0]) and row.filled[0] not in following.cells:
            return row
        if headings.axis_columns(row.cells):
            has_numbers = any(is_quantity(other.cell(column)) for other in below for column in keys)
            return row if has_numbers or not (table.rows or any(map(is_number, row.cells))) else None
        is_terse = any(len(row.cell(column)) == 1 for column in keys)
        if is_terse and (any(map(is_number, row.cells)) or (table.rows and not (after_gap or self.holds_both))):
            return None
        return None if self._names_nodes(row, following, keys) else row

    def _is_usual(self, cell: str) -> bool:
        return headings.is_usual_heading(cell) and not self._is_known(cell)

    def _heads_something_else(self, row: Row, following: Row, after_gap: bool) -> bool:
        """Tells whether a row is the header of loads or the like, or one in words that are not known here."""
        table = self.tables[-1]
        if row.is_comment or _is_keyword(row) or any(map(is_quantity, row.cells)):
            return False
        if any(map(self._is_known, row.cells[:2])) or sum(map(self._is_known, row.cells)) >= 2:
            return False
        if table.rows:
            return any(map(self._is_usual, row.cells)) or bool(after_gap and table.header and self._is_data(following))
        if table.header and (table.headed_as or self._is_unit_row(row)):
            return False
        if self.sheet.separator == " ":
            return len(row.filled) == len(following.filled)
        return len(row.filled) + 1 >= len(following.filled) <= len(row.cells)  # an index may have no heading

    def _names_nodes(self, row: Row, following: Row, columns: list[int]) -> bool:
        """Tells whether "a,b" is a bar. It is a header if only the rows below spell the ids as the nodes do."""
        if not all(self._is_known(row.cell(column)) for column in columns):
            return False
        is_spelt, next_is_spelt = (all(r.cell(c) in self.spellings for c in columns) for r in (row, following))
        return is_spelt or not next_is_spelt or bool(self.tables[-1].rows or self.tables[-1].header)


def _is_keyword(row: Row) -> bool:
    """Tells whether a row is a title as analysis programs write it, such as "*ELEMENT, TYPE=T2D2"."""
    return row.cell(0).startswith("*")


def _is_phrase(cell: str) -> bool:
    """Tells whether a cell is longer than an id, which may have two words."""
    return len(re.findall(r"[^\W\d]{2,}", cell)) >= 3


def _is_numbered_header(row: Row, below: list[Row]) -> bool:
    """Tells whether a row is ",0,1", as pandas heads an index and columns without names."""
    numbered = ["", *map(str, range(len(row.cells) - 1))]
    return row.cells == numbered and bool(below) and bool(below[0].cell(0))


def _rejoin_header(row: Row, following: Row) -> Row:
    """Rejoins a header that spaces have split too often, as "# x y" or "Node No. x (m) y (m)"."""
    cells = row.filled
    if len(cells) > len(following.filled) and cells[0] in ("#", "%", "//"):
        cells = cells[1:]
    joined: list[str] = []
    for cell in cells:
        is_ending = re.fullmatch(r"[(\[].*[)\]]|(?i:no\.?|id|nr\.?|number|#)", cell)
        if joined and is_ending and len(cells) > len(following.filled):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return Row(row.line, joined) if _key_columns(joined) and len(joined) <= len(following.filled) + 1 else row


def _cut_at_the_gap(table: SheetTable) -> list[SheetTable]:
    """Parts the nodes from the bars at the one empty row of a sheet without headers or titles."""
    gaps = [k for k, (above, below) in enumerate(pairwise(table.rows), 1) if below.line > above.line + 1]
    if table.header or headings.content_of(table.sheet.name) or len(gaps) != 1:
        return [table]
    return [replace(table, rows=table.rows[: gaps[0]]), SheetTable(table.sheet, rows=table.rows[gaps[0] :])]
