"""Which nodes each bar joins: the columns that say so, and whether they name ids or count from 0 or from 1."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from truss.problem import values
from truss.problem.errors import ProblemError, quoted
from truss.problem.ids import id_key
from truss.reading.findings import ReaderHints
from truss.reading.tables import headings, material_headings
from truss.reading.tables.nodes import NodeReading
from truss.reading.tables.numbers import why_unreadable
from truss.reading.tables.table import SheetTable

_WHICH_COLUMNS = 'cannot tell which two columns name the nodes. Head them "from" and "to".'
# A list of bars may repeat a few. A node's column beside one of materials repeats many pairs.
_DISTINCT_SHARE = 0.8


@dataclass
class BarReading:
    pairs: Sequence[Sequence[int]]  # of positions among the nodes
    columns: list[int]
    counted_from: int | None = None  # None where they name ids or points
    inferred: list[str] = field(default_factory=list)  # for the note
    cautions: list[str] = field(default_factory=list)

    def joins_all(self, nodes: NodeReading) -> bool:
        return len({node for pair in self.pairs for node in pair}) == len(nodes.points)


def read_bars(table: SheetTable, nodes: NodeReading, hints: ReaderHints) -> BarReading:
    table.refuse_totals("bar")
    if headed := headings.end_columns(table.headings):
        return _from_columns(table, list(headed), nodes, hints)
    if len(table.columns) < 2:
        raise ProblemError("found no bars. Each row should name two nodes.")
    is_pair = len(table.columns) == 2
    bars = (
        _from_columns(table, table.columns, nodes, hints) if is_pair else _from_likeliest_columns(table, nodes, hints)
    )
    if table.header or not is_pair:
        bars.inferred.insert(0, f"ends from {table.columns_text(bars.columns)}")
    return bars


def bar_id_column(table: SheetTable, used: list[int]) -> int | None:
    """Finds the column of the bars' ids. They only label the results, so a faulty one is passed over."""
    others = table.others(used)
    ranks = {c: rank for c in others if (rank := headings.id_rank(table.heading(c), "bars")) is not None}
    if headed := [column for column in sorted(ranks, key=ranks.__getitem__) if not table.id_fault(column)]:
        return headed[0]
    first = table.columns[0]
    is_property = _is_property(table.heading(first)) or headings.is_section(table.heading(first))
    return first if first in others and not is_property and table.could_be_ids(first) else None


def _is_property(heading: str) -> bool:
    return headings.is_area(heading) or material_headings.is_of_material(heading)


def written_bars(bars: Any, by_id: dict[str, int], count: int) -> list[list[int]] | None:
    """Turns the ids in a problem file's bars into positions. Gives None if they count from 0, or are malformed."""
    if not values.is_list(bars) or not all(values.is_list(bar) and len(bar) == 2 for bar in bars):
        return None
    if not (strangers := [end for bar in bars for end in bar if id_key(end) not in by_id]):
        if looped := [bar for bar in bars if id_key(bar[0]) == id_key(bar[1])]:
            raise ProblemError(f"a bar joins the node {quoted(looped[0][0])} to itself.")
        return [[by_id[id_key(end)] for end in bar] for bar in bars]
    if all(id_key(end).isdecimal() and int(id_key(end)) < count for bar in bars for end in bar):
        return None
    raise ProblemError(f"a bar joins a missing node, {quoted(strangers[0])}; no node has that id.")


def _from_columns(table: SheetTable, columns: list[int], nodes: NodeReading, hints: ReaderHints) -> BarReading:
    firsts, seconds = map(table.keys, columns)
    count, start = len(nodes.points), _counting_start({*firsts, *seconds}, nodes, hints)
    known = nodes.by_id if start is None else {str(start + position): position for position in range(count)}
    rule = "no node has that id" if start is None else f"the nodes are numbered from {start} to {start + count - 1}"
    for row, first, second in zip(table.rows, firsts, seconds):
        if first not in known or second not in known:
            end = row.cell(columns[1] if first in known else columns[0])
            fault = why_unreadable(end) or f"the bar joins a missing node, {quoted(end)}; {rule}."
            raise ProblemError(f"line {row.line}: {fault}")
        if first == second:
            raise ProblemError(f"line {row.line}: the bar joins a node to itself.")
    pairs = [(known[first], known[second]) for first, second in zip(firsts, seconds)]
    bars = BarReading(pairs, columns, start, [] if start is None else [f"counted from {start}"])
    if nodes.ids and start is not None:
        bars.cautions.append(f"the bars do not name the nodes' ids, so they were taken to count the rows from {start}.")
    return bars


def _counting_start(used: set[str], nodes: NodeReading, hints: ReaderHints) -> int | None:
    """Returns the number by which the bars call the first node, or None if they name ids."""
    count = len(nodes.points)
    if nodes.ids:
        if used <= nodes.by_id.keys() or len(used) != count:
            return None
        # One mistyped id must not renumber a truss, so from 1 the numbers may have nothing in common with the ids.
        starts = [0, 1] if used.isdisjoint(nodes.by_id) else [0]
        return next((start for start in starts if used == {str(start + k) for k in range(count)}), None)
    if "0" in used or str(count) in used:
        return 0 if "0" in used else 1
    if not used <= set(map(str, range(count))):
        return 1  # either way a node is missing, which the caller names
    # Either the first node or the last has no bar, and it cannot be one with a support or a load.
    needed = {node for node in nodes.at(hints) if node is not None}
    starts = [start for start in (0, 1) if all(str(node + start) in used for node in needed)]
    if len(starts) != 1:
        raise ProblemError(
            f"no bar uses node 0 or node {count}, so they could be numbered from 0 or from 1. "
            'Give the nodes an "id" column.'
        )
    return starts[0]


def _from_likeliest_columns(table: SheetTable, nodes: NodeReading, hints: ReaderHints) -> BarReading:
    """Reads the bars from the two neighbouring columns that make a truss of these nodes."""
    bar_id = bar_id_column(table, [])
    is_headed = bar_id is not None and headings.id_rank(table.heading(bar_id), "bars") is not None
    columns = [c for c in table.columns if not _is_property(table.heading(c)) and not (is_headed and c == bar_id)]
    neighbours = [list(pair) for pair in pairwise(columns)]
    shares = [share_of_bars(table, pair, nodes) for pair in neighbours]
    readings, faults = [], []
    for pair, share in zip(neighbours, shares):
        if share >= _DISTINCT_SHARE or share == max(shares) > 0.5:
            try:
                readings.append(_from_columns(table, pair, nodes, hints))
            except ProblemError as fault:
                faults.append(fault)
    readings = [bars for bars in readings if bars.joins_all(nodes)] or ([] if faults else readings)
    if len(readings) == 1:
        return readings[0]
    raise faults[0] if len(faults) == 1 and not readings else ProblemError(_WHICH_COLUMNS)


def share_of_bars(table: SheetTable, columns: list[int], nodes: NodeReading) -> float:
    """Returns the share of the rows in which these columns name a new pair of two nodes."""
    known = nodes.by_id.keys() | map(str, range(len(nodes.points) + 1))
    ends = zip(*map(table.keys, columns))
    return len({(i, j) if i < j else (j, i) for i, j in ends if i != j and i in known and j in known}) / len(table.rows)
