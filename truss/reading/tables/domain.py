"""The keys of [domain] that name a table."""

from pathlib import Path
from typing import Any

import numpy as np

from truss.problem import ids, limits, values
from truss.problem.errors import ProblemError, counted, within
from truss.problem.model import Note
from truss.reading.findings import ReaderHints
from truss.reading.tables import headings
from truss.reading.tables.bar_properties import read_properties
from truss.reading.tables.bars import BarReading, bar_id_column, read_bars, written_bars
from truss.reading.tables.end_points import bars_by_end_points
from truss.reading.tables.files import file_and_sheet, read_sheets
from truss.reading.tables.nodes import NodeReading, describe_nodes, read_nodes
from truss.reading.tables.side_by_side import find_side_by_side, refuse_bars_beside, refuse_remnant
from truss.reading.tables.source import Source
from truss.reading.tables.table import SheetTable
from truss.reading.tables.unheaded_ends import ends_at_nodes, ends_without_nodes


def read_tables(domain: dict[str, Any], hints: ReaderHints, folder: Path) -> list[Note]:
    """Put plain lists in place of the files' names, and say how the files were understood."""
    sources, notes = _open(domain, folder)
    nodes = None
    if "nodes" in sources:
        if sources["nodes"].holds_both:
            _settle_unmarked(sources["nodes"], hints)
        nodes = _take_nodes(domain, sources, hints, notes)
    elif "bars" in sources and "nodes" in domain:
        nodes = _written_nodes(domain, hints)
    if "bars" in sources:
        _take_bars(domain, sources["bars"], nodes, hints, notes)
    elif "bars" in domain and "node_ids" in domain and values.is_list(domain.get("nodes")):
        notes += _take_written_bars(domain)
    for source in {id(source): source for source in sources.values()}.values():
        notes += source.leftovers()
    return notes


def _open(domain: dict[str, Any], folder: Path) -> tuple[dict[str, Source], list[Note]]:
    names = {key: domain[key] for key in ("nodes", "bars") if isinstance(domain.get(key), str)}
    places = {key: file_and_sheet(name, folder) for key, name in names.items()}
    holds_both = len(places) == 2 and places["nodes"] == places["bars"]
    sources, notes = {}, []
    for key in ["nodes"] if holds_both else names:
        with within(names[key]):
            sheets, cautions = read_sheets(*places[key])
        sources[key] = Source(names[key], sheets, holds_both)
        notes += cautions
    return dict.fromkeys(names, sources["nodes"]) if holds_both else sources, notes


def _settle_unmarked(source: Source, hints: ReaderHints) -> None:
    """Looks in a file of both, with no headers, for nodes and bars side by side, or for bars by their end points."""
    if not (sheets := source.unmarked_sheets()):
        return
    with within(source.name):
        layout, table = find_side_by_side(sheets, hints), source.only_table()
        ends = ends_without_nodes(table, hints) if table and not table.header and table.titled_as != "nodes" else None
        is_of_ends = ends is not None and not ends[1].cautions
        if layout and ends:
            raise ProblemError(
                "the columns could be nodes beside bars, or the bars' end points. "
                'Add a header, such as "x", "y", "from", "to", or x1, y1, x2, y2.'
            )
    if layout:
        source.settle({"nodes": layout[0], "bars": layout[1]})
    elif table and is_of_ends:
        source.settle({"bars": table})


def _take_nodes(
    domain: dict[str, Any], sources: dict[str, Source], hints: ReaderHints, notes: list[Note]
) -> NodeReading | None:
    """Reads the nodes into `domain`. Returns None if the file has only bars, whose ends may give the nodes."""
    source = sources["nodes"]
    if (table := source.table("nodes")) is None:
        if source.holds_both and any(sheet.rows for sheet in source.sheets):
            return None
        raise ProblemError(f'{source.name}: found no rows of coordinates, under headings such as "x" and "y".')

    def suits_bars(nodes: NodeReading) -> bool:
        try:
            if "bars" not in sources:
                return "bars" not in domain or bool(
                    written_bars(domain["bars"], nodes.by_id, len(nodes.points)) or not nodes.ids
                )
            bar_table = sources["bars"].table("bars", nodes.ids or ())
            return bool(bar_table and not _nodes_and_bars(bar_table, nodes, hints)[1].cautions)
        except ProblemError:
            return False

    with source.reading(table):
        nodes = read_nodes(table, hints, suits_bars)
        if source.holds_both:
            refuse_bars_beside(table, [nodes.id_column, *nodes.axes], nodes)
    domain["nodes"] = nodes.points.tolist()
    if "node_ids" in domain:
        nodes = NodeReading(nodes.points, _written_ids(domain), None, nodes.axes, nodes.inferred, nodes.cautions)
    elif nodes.ids:
        domain["node_ids"] = list(map(str, nodes.ids))
    unused = table.others([nodes.id_column, *nodes.axes])
    notes += _notes(source.label(table), describe_nodes(nodes, table), table, unused, nodes.cautions)
    return nodes


def _written_ids(domain: dict[str, Any]) -> list[str] | None:
    if "node_ids" not in domain:
        return None
    with within("[domain] node_ids"):
        return list(ids.validate_ids(domain["node_ids"], len(domain["nodes"]), "node"))


def _written_nodes(domain: dict[str, Any], hints: ReaderHints) -> NodeReading:
    with within("[domain] nodes"):
        rows = values.listed(domain["nodes"], "[[0, 0], [4, 0], [4, 2]]")
        if len(rows) < 2 or len(values.listed(rows[0], "[0, 0]")) not in (2, 3):
            raise ProblemError("give 2 or more nodes, each [x, y] or [x, y, z].")
        points = np.array([values.vector(row, len(rows[0]), "length", hints.units) for row in rows])
    return NodeReading(points, _written_ids(domain))


def _take_written_bars(domain: dict[str, Any]) -> list[Note]:
    by_id = ids.positions(_written_ids(domain) or ())
    with within("[domain] bars"):
        if (pairs := written_bars(domain["bars"], by_id, len(domain["nodes"]))) is not None:
            domain["bars"] = pairs
            return []
    return [Note("Caution", "[domain] bars do not all name the nodes' ids, so they were taken to count from 0.")]


def _take_bars(
    domain: dict[str, Any], source: Source, nodes: NodeReading | None, hints: ReaderHints, notes: list[Note]
) -> None:
    table = source.table("bars", (nodes and nodes.ids) or ())
    if table is None:
        advice = 'Each row should name two nodes, under headings such as "from" and "to".'
        raise ProblemError(f"{source.name}: found no bars. {advice}")
    with source.reading(table):
        limits.at_most(len(table.rows), limits.OWN_BARS, "bars")
        had_nodes = nodes is not None
        nodes, bars = _nodes_and_bars(table, nodes, hints)
        if source.holds_both:
            refuse_remnant(table, bars, nodes)
        id_column = None if "bar_ids" in domain else bar_id_column(table, bars.columns)
        spare = table.others([id_column, *bars.columns])
        ends = nodes.points[np.array(bars.pairs)]
        properties = read_properties(table, spare, domain, np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1), hints)

    domain.update(properties.values, bars=bars.pairs)
    said = [counted(len(bars.pairs), "bar"), *bars.inferred]
    if id_column is not None and id_column not in properties.columns.values():
        domain["bar_ids"] = list(map(str, table.cells(id_column)))
        said[0] += f" with ids from {table.columns_text([id_column])}"
    if not had_nodes:
        domain["nodes"] = nodes.points.tolist()
        said.append(f"which give {counted(len(nodes.points), 'node')}")
    if bars.counted_from == 1 and not nodes.ids:
        domain["node_ids"] = [str(number + 1) for number in range(len(nodes.points))]
    said += [f"{key} from {table.columns_text([column])}" for key, column in properties.columns.items()]
    unused = [column for column in spare if column not in properties.columns.values()]
    notes += _notes(source.label(table), ", ".join(said), table, unused, bars.cautions + properties.cautions)


def _nodes_and_bars(table: SheetTable, nodes: NodeReading | None, hints: ReaderHints) -> tuple[NodeReading, BarReading]:
    names_nodes = headings.end_columns(table.headings)
    if nodes and names_nodes:
        return nodes, read_bars(table, nodes, hints)
    if end_points := headings.end_point_columns(table.headings):
        return bars_by_end_points(table, end_points, nodes, hints)
    if nodes:
        return nodes, ends_at_nodes(table, nodes, hints) or read_bars(table, nodes, hints)
    if names_nodes or not (reading := ends_without_nodes(table, hints)):
        raise ProblemError(
            'found bars, but no nodes for them to join. Give [domain] nodes a table with the columns "x" and "y", '
            "or give the bars' ends under a header such as x1, y1, x2, y2."
        )
    return reading


def _notes(label: str, understood: str, table: SheetTable, unused: list[int], cautions: list[str]) -> list[Note]:
    if unused:
        understood += f"; {table.columns_text(unused)} {'are' if len(unused) > 1 else 'is'} not used"
    return [Note("Table", f"{label}: {understood}"), *(Note("Caution", f"{label}: {text}") for text in cautions)]
