"""Bars given by their end points, in a table whose header does not say so."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from truss.problem.errors import ProblemError
from truss.reading.findings import ReaderHints
from truss.reading.tables.bars import BarReading, read_bars
from truss.reading.tables.end_points import bars_by_end_points, read_ends
from truss.reading.tables.nodes import NodeReading
from truss.reading.tables.numbers import is_quantity
from truss.reading.tables.table import SheetTable

Columns = tuple[list[int], list[int]]
Reading = tuple[NodeReading, BarReading]

_ADVICE = "Add a header that names the columns, such as x1, y1, x2, y2."
_SAMPLE_ROWS = 50
# Columns of other numbers, such as ids and areas, that may come before the coordinates.
_MOST_BEFORE = 4
# Of the ends. If so many are at nodes, the others are slips, and the numbers are no ids.
_AT_NODES = 0.75


def ends_without_nodes(table: SheetTable, hints: ReaderHints) -> Reading | None:
    """Reads bars from the columns of points that make one truss, with a joint at each support and load."""
    readings: list[Reading] = []
    for columns in _possible_columns(table):
        with contextlib.suppress(ProblemError):
            reading = _read(table, columns, None, hints)
            if _is_truss(*reading, hints) and not any(_is_same(reading, other) for other in readings):
                readings.append(reading)
    if not readings:
        return None
    closed = [reading for reading in readings if not _has_loose_ends(*reading, hints)]
    if len(closed or readings) > 1:
        raise ProblemError(f"cannot tell which columns are the bars' end points. {_ADVICE}")
    nodes, bars = (closed or readings)[0]
    if len(readings) > 1 or not closed:
        bars.cautions.append(f"the bars' end points were taken from {table.columns_text(bars.columns)}. {_ADVICE}")
    return nodes, bars


def ends_at_nodes(table: SheetTable, nodes: NodeReading, hints: ReaderHints) -> BarReading | None:
    """Reads bars from the columns of points that are these nodes. Returns None if there are no such columns."""
    sample = replace(table, rows=table.rows[:_SAMPLE_ROWS], remarks=[])
    shares = [(_share_at_nodes(sample, columns, nodes, hints), columns) for columns in _possible_columns(sample)]
    best = max((share for share, _ in shares), default=0)
    if best < _AT_NODES:
        return None
    first, *others = (_read(table, columns, nodes, hints)[1] for share, columns in shares if share == best)
    if any(other.pairs != first.pairs for other in others):
        raise ProblemError(f"cannot tell which columns are the bars' end points. {_ADVICE}")
    if _could_name_nodes(table, nodes, hints):
        raise ProblemError(
            "the numbers could be the bars' end points, or name their nodes. "
            'Add a header: x1, y1, x2, y2 for points, or "from" and "to" for nodes.'
        )
    return first


def _possible_columns(table: SheetTable) -> Iterator[Columns]:
    """Yields neighbouring columns of numbers as x1, y1, x2, y2 and as x1, x2, y1, y2, in 3D and in 2D."""
    numeric = [c for c in table.columns if any(is_quantity(row.cell(c)) for row in table.rows[:2])]
    for count in (3, 2):
        for start in range(min(len(numeric) - 2 * count, _MOST_BEFORE) + 1):
            run = numeric[start : start + 2 * count]
            yield run[:count], run[count:]
            yield run[::2], run[1::2]


def _read(table: SheetTable, columns: Columns, nodes: NodeReading | None, hints: ReaderHints) -> Reading:
    nodes, bars = bars_by_end_points(table, columns, nodes, hints)
    bars.inferred[0] += f" from {table.columns_text(columns[0])} to {table.columns_text(columns[1])}"
    return nodes, bars


def _is_truss(nodes: NodeReading, bars: BarReading, hints: ReaderHints) -> bool:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    count, dimension = nodes.points.shape
    if dimension != (hints.dimension or dimension) or None in nodes.at(hints):
        return False
    links = coo_array((np.ones(len(bars.pairs)), tuple(np.array(bars.pairs).T)), shape=(count, count))
    return bool(connected_components(links, directed=False)[0] == 1)


def _is_same(one: Reading, other: Reading) -> bool:
    return one[1].pairs == other[1].pairs and np.array_equal(one[0].points, other[0].points)


def _has_loose_ends(nodes: NodeReading, bars: BarReading, hints: ReaderHints) -> bool:
    """Tells whether some joint has only one bar, and no support or load at its point."""
    return bool(set(np.flatnonzero(np.bincount(np.ravel(bars.pairs)) == 1).tolist()) - set(nodes.at(hints)))


def _share_at_nodes(table: SheetTable, columns: Columns, nodes: NodeReading, hints: ReaderHints) -> float:
    """Returns the share of the ends in these columns that are at a node, and apart from their bar's other end."""
    try:
        ends = read_ends(table, columns, hints)[0]
    except ProblemError:
        return 0
    if ends.shape[1] != nodes.points.shape[1]:
        return 0
    at_nodes = np.array([nodes.node_at(end) is not None for end in ends])
    return float(np.mean(at_nodes & np.repeat((ends[::2] != ends[1::2]).any(axis=1), 2)))


def _could_name_nodes(table: SheetTable, nodes: NodeReading, hints: ReaderHints) -> bool:
    try:
        return read_bars(table, nodes, hints).joins_all(nodes)
    except ProblemError:
        return False
