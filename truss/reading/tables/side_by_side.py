"""Nodes and bars that lie side by side with no header, which only their numbers can tell apart."""

import contextlib
from collections.abc import Iterator
from itertools import dropwhile, pairwise

import numpy as np

from truss.problem.errors import ProblemError
from truss.reading.findings import ReaderHints
from truss.reading.tables import headings
from truss.reading.tables.bars import BarReading, read_bars, share_of_bars
from truss.reading.tables.cells import Row, Sheet
from truss.reading.tables.cutting import rows_within
from truss.reading.tables.nodes import NodeReading, read_nodes
from truss.reading.tables.numbers import is_quantity
from truss.reading.tables.table import SheetTable

Layout = tuple[SheetTable, SheetTable]  # the nodes, and the bars

_ADVICE = 'Add a header above each table, such as "x", "y" and "from", "to".'
# Nodes have an id and three coordinates at most; bars may add an id and a few properties to their ends.
_MOST_COLUMNS = 12


def find_side_by_side(sheets: list[Sheet], hints: ReaderHints) -> Layout | None:
    """Finds the one way to part a sheet between two columns into nodes, and bars that join them all."""
    found = [layout for sheet in sheets for layout in _possible_layouts(sheet) if _is_sound(*layout, hints)]
    if len(found) > 1:
        raise ProblemError(f"cannot tell which columns are the nodes, and which the bars. {_ADVICE}")
    return found[0] if found else None


def refuse_bars_beside(table: SheetTable, used: list[int | None], nodes: NodeReading) -> None:
    """Refuses a table with no header if two of its unused columns look like bars, which would be lost."""
    for pair in () if table.headed_as else pairwise(table.others(used)):
        if share_of_bars(table, list(pair), nodes) > 0.5:
            raise ProblemError(
                f"{table.columns_text(pair)} of {table.place} look like bars, but it is not clear where the tables "
                f"begin and end. {_ADVICE}"
            )


def refuse_remnant(table: SheetTable, bars: BarReading, nodes: NodeReading) -> None:
    """Refuses unmarked bars that leave most nodes out, since they may be only the last rows of another table."""
    joined = len({node for pair in bars.pairs for node in pair})
    if not table.header and not table.titled_as and 2 * joined < len(nodes.points):
        raise ProblemError(f"the bars in {table.place} join only {joined} of the {len(nodes.points)} nodes. {_ADVICE}")


def _possible_layouts(sheet: Sheet) -> Iterator[Layout]:
    columns = SheetTable(sheet, rows=sheet.rows).columns
    for edge in columns[2:-1] if len(columns) <= _MOST_COLUMNS else ():
        left, right = (_block(sheet, span) for span in (range(edge), range(edge, columns[-1] + 1)))
        if not left or not right or (sheet.separator == " " and len(left.rows) != len(right.rows)):
            continue  # spaces keep no empty cells, so the longer table's last rows could be either's
        for nodes, bars in ((left, right), (right, left)):
            if nodes.titled_as in (None, "nodes") and bars.titled_as in (None, "bars"):
                yield nodes, bars


def _block(sheet: Sheet, columns: range) -> SheetTable | None:
    """Returns these columns as a table, if below any titles they are a block with no empty cell."""
    whole = rows_within(sheet.rows, columns)
    rows = list(dropwhile(_is_title, whole))
    table = SheetTable(sheet, " ".join(row.filled[0] for row in whole[: len(whole) - len(rows)]), rows=rows)
    if len(rows) < 2 or len(table.columns) < 2:
        return None
    width = table.columns[-1] - table.columns[0] + 1
    return table if all(len(row.filled) == width for row in rows) else None


def _is_title(row: Row) -> bool:
    text = row.filled[0]
    return len(row.filled) == 1 and not is_quantity(text) and bool(" " in text or headings.content_of(text))


def _is_sound(node_table: SheetTable, bar_table: SheetTable, hints: ReaderHints) -> bool:
    """Tells whether every column on one side gives distinct nodes, and the other side bars that join them all."""

    def are_joined(nodes: NodeReading) -> bool:
        with contextlib.suppress(ProblemError):
            bars = read_bars(bar_table, nodes, hints)
            refuse_bars_beside(bar_table, [*bars.columns], nodes)
            return bars.joins_all(nodes) and not bars.cautions
        return False

    try:
        nodes = read_nodes(node_table, hints, are_joined)
    except ProblemError:
        return False
    dimension = nodes.points.shape[1]
    return (
        not node_table.others([nodes.id_column, *nodes.axes])
        and dimension == (hints.dimension or dimension)
        and len(np.unique(nodes.points, axis=0)) == len(nodes.points)
        and None not in nodes.at(hints)
        and are_joined(nodes)
    )
