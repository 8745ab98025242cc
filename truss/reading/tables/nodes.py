"""The ways in which a table could give nodes, and which of them the rest of the problem bears out."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from truss.problem import limits
from truss.problem.errors import ProblemError, counted
from truss.problem.ids import id_key
from truss.reading.findings import ReaderHints
from truss.reading.tables import headings
from truss.reading.tables.numbers import is_number, is_quantity
from truss.reading.tables.table import SheetTable, cell_key, listing

_ADVICE = "Add a header that names the columns: x, y, and perhaps z and id."
# Of the truss's size. It only chooses between readings, which differ far more than a typed point is rounded.
_NEAR = 1e-3
# Of the truss's size: a CAD program's rounding, in a coordinate that is meant to be constant.
_FLAT = 1e-9
# More points than this tell nothing more, and each is compared with every node.
_MOST_HINTS = 50


@dataclass(eq=False)
class NodeReading:
    points: np.ndarray
    ids: list[str] | None = None
    id_column: int | None = None
    axes: Sequence[int] = ()  # the columns of the coordinates
    inferred: list[str] = field(default_factory=list)  # for the note
    cautions: list[str] = field(default_factory=list)

    @cached_property
    def by_id(self) -> dict[str, int]:
        return {cell_key(name): position for position, name in enumerate(self.ids or ())}

    def at(self, hints: ReaderHints) -> list[int | None]:
        """Finds the node at each point that a support or load names, where there is one."""
        return [self.node_at(point) for point in hints.points[:_MOST_HINTS] if len(point) == self.points.shape[1]]

    def node_at(self, point: Sequence[float] | np.ndarray) -> int | None:
        gaps = np.abs(self.points - point).max(axis=1)
        return int(gaps.argmin()) if gaps.min() <= self._reach else None

    @cached_property
    def _reach(self) -> float:
        return float(_NEAR * np.ptp(self.points, axis=0).max())


def read_nodes(table: SheetTable, hints: ReaderHints, suits_bars: Callable[[NodeReading], bool]) -> NodeReading:
    limits.at_most(len(table.rows), limits.NODES, "nodes")
    table.refuse_totals("node")
    if table.headed_as == "nodes":
        return _by_header(table, hints, suits_bars)
    if table.header and not all(headings.is_placeholder(table.heading(column)) for column in table.columns):
        raise ProblemError(f'line {table.header.line}: the header has no columns named "x" and "y". {_ADVICE}')
    return _without_header(table, hints, suits_bars)


def describe_nodes(nodes: NodeReading, table: SheetTable) -> str:
    with_ids = "" if nodes.id_column is None else f" with ids from {table.columns_text([nodes.id_column])}"
    return ", ".join([counted(len(nodes.points), "node") + with_ids, *nodes.inferred])


def in_plane(points: np.ndarray, axes: str, hints: ReaderHints) -> tuple[np.ndarray, list[str]]:
    """Drops a coordinate that never changes, if the problem is 2D. Returns the points, and words for the note."""
    inferred = []
    if len(axes) == 3 and hints.dimension == 2:
        extent = np.ptp(points, axis=0)
        if constant := [axis for axis in (2, 1, 0) if extent[axis] <= _FLAT * extent.max()]:
            inferred.append(f"in 2D as {axes[constant[0]]} is constant")
            points, axes = np.delete(points, constant[0], axis=1), axes.replace(axes[constant[0]], "")
    if axes in ("xz", "yz"):
        inferred.append(f"with {axes[0]} across and z up")
    return points, inferred


def _narrow_down(readings: list[NodeReading], *tests: Callable[[NodeReading], bool]) -> list[NodeReading]:
    """Applies each test in turn, and keeps the readings that pass it, unless none does."""
    for test in tests:
        if len(readings) > 1:
            readings = list(filter(test, readings)) or readings
    return readings


def _has_names(nodes: NodeReading, hints: ReaderHints) -> bool:
    return any(id_key(name) in nodes.by_id for name in hints.names)


def _by_header(table: SheetTable, hints: ReaderHints, suits_bars: Callable[[NodeReading], bool]) -> NodeReading:
    found = headings.axis_columns(table.headings)
    if table.header and (repeated := [axis for axis, columns in found.items() if len(columns) > 1]):
        raise ProblemError(f'line {table.header.line}: two columns are named "{repeated[0]}". Rename or remove one.')
    axes = [columns[0] for columns in found.values()]
    if "z" in found and len(axes) == 3 and axes[2] not in table.columns:  # a template's z column, left empty
        del found["z"], axes[2]
    points, inferred = in_plane(np.array(table.numbers(axes, "length", hints.units)).T, "".join(found), hints)
    readings = [
        NodeReading(points, None if column is None else table.cells(column), column, axes, inferred)
        for column in _id_columns(table, axes)
    ]
    return _narrow_down(readings, suits_bars, lambda nodes: _has_names(nodes, hints))[0]


def _id_columns(table: SheetTable, axes: list[int]) -> list[int | None]:
    """Lists the columns that could hold the ids, the likeliest first. None stands for having no ids."""
    others = table.others(axes)
    ranks = {c: rank for c in others if (rank := headings.id_rank(table.heading(c), "nodes")) is not None}
    headed = sorted(ranks, key=ranks.__getitem__)
    sound: list[int | None] = [column for column in headed if not table.id_fault(column)]
    # Names may be missing or shared. Faulty ids must not be passed over, or the bars would join other nodes.
    if faulty := [column for column in headed[:1] if column not in sound and ranks[column] != 1]:
        raise ProblemError(table.id_fault(faulty[0]))
    unheaded = [c for c in others if c < min(axes) and c not in ranks and table.could_be_ids(c)]
    if headed and not sound and not unheaded and all(table.cells(headed[0])):
        raise ProblemError(table.id_fault(headed[0]))
    return [*sound, *unheaded] if sound else [*unheaded, None]


def _without_header(table: SheetTable, hints: ReaderHints, suits_bars: Callable[[NodeReading], bool]) -> NodeReading:
    first, columns = table.rows[0], table.columns
    width = len(first.filled)
    if uneven := next((row for row in table.rows if len(row.filled) != width), None):
        cells = counted(len(uneven.filled), "cell")
        raise ProblemError(f"line {uneven.line}: {cells}, where line {first.line} has {width}.")

    def is_borne_out(nodes: NodeReading) -> bool:
        return bool(found := nodes.at(hints)) and None not in found

    def leaves_numbers(nodes: NodeReading) -> bool:
        return any(is_number(first.cell(column)) for column in table.others([nodes.id_column, *nodes.axes]))

    readings = list(_possible_readings(table, hints))
    is_counted = len(columns) > 2 and table.counts_rows(columns[0])
    # Leaving numbers out, or taking 1, 2, 3 for x, needs the word of the supports and loads.
    credible = [
        nodes
        for nodes in readings
        if not (leaves_numbers(nodes) or (is_counted and nodes.id_column is None))
        or (is_borne_out(nodes) and len(np.unique(nodes.points, axis=0)) == len(nodes.points))
    ]
    credible = _narrow_down(
        credible,
        lambda nodes: nodes.points.shape[1] == (hints.dimension or nodes.points.shape[1]),
        is_borne_out,
        suits_bars,
        lambda nodes: not leaves_numbers(nodes),
        lambda nodes: _has_names(nodes, hints),
        lambda nodes: (nodes.id_column is not None) == is_counted and (is_counted or not hints.dimension),
    )
    if len(credible) != 1 or (is_counted and len(columns) == 3 and not _has_dimension(credible[0], hints)):
        ways = [_layout(nodes) for nodes in readings if not leaves_numbers(nodes)]
        doubt = f"could be {listing(ways, 'or')}" if len(ways) > 1 else "are not plainly x, y and z"
        raise ProblemError(f"the {len(columns)} columns {doubt}. {_ADVICE}")
    nodes = credible[0]
    nodes.inferred.insert(0, f"{listing(list('xyz'[: len(nodes.axes)]))} from {table.columns_text(nodes.axes)}")
    if leaves_numbers(nodes):
        nodes.cautions.append(f"the nodes have no header, and were read as {_layout(nodes)}. {_ADVICE}")
    if _starts_with_column_numbers(table):
        nodes.cautions.append(f"line {first.line} was read as a node. If it only numbers the columns, remove it.")
    return nodes


def _has_dimension(nodes: NodeReading, hints: ReaderHints) -> bool:
    return nodes.points.shape[1] == hints.dimension


def _layout(nodes: NodeReading) -> str:
    return ", ".join(([] if nodes.id_column is None else ["id"]) + list("xyz"[: len(nodes.axes)]))


def _possible_readings(table: SheetTable, hints: ReaderHints) -> Iterator[NodeReading]:
    columns = table.columns
    numeric = [column for column in columns if any(map(is_quantity, table.cells(column)))]
    text = [column for column in columns if column not in numeric]
    if len(numeric) < 2:
        raise ProblemError(f"found no rows of coordinates. {_ADVICE}")
    if columns[0] in text and (fault := table.id_fault(columns[0])):
        raise ProblemError(fault)
    layouts = [(next((column for column in text if not table.id_fault(column)), None), numeric)]
    if columns[0] in numeric and len(numeric) > 2 and table.could_be_ids(columns[0]):
        is_named = not all(map(is_quantity, table.cells(columns[0])))
        layouts = [(columns[0], numeric[1:]), *([] if is_named else layouts)]
    for id_column, rest in layouts:
        try:
            coordinates = np.array(table.numbers(rest[:3], "length", hints.units)).T
        except ProblemError:
            if id_column == layouts[0][0]:
                raise
            continue  # ids such as "1a" are no coordinates
        ids = None if id_column is None else table.cells(id_column)
        for count in range(2, coordinates.shape[1] + 1):
            points, inferred = in_plane(coordinates[:, :count], "xyz"[:count], hints)
            yield NodeReading(points, ids, id_column, rest[:count], inferred)


def _starts_with_column_numbers(table: SheetTable) -> bool:
    """Tells whether the first row is pandas's heading "0,1", above numbers that all have a point."""
    first, *rest = table.rows
    is_numbered = first.cells == list(map(str, range(len(first.cells))))
    return is_numbered and all("." in cell for row in rest for cell in row.filled)
