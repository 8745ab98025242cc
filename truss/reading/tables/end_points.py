"""Bars given by the coordinates of their ends, as x1, y1, x2, y2."""

import numpy as np

from truss.problem.errors import ProblemError, point_text
from truss.reading.findings import ReaderHints
from truss.reading.tables.bars import BarReading
from truss.reading.tables.nodes import NodeReading, in_plane
from truss.reading.tables.table import SheetTable

# Of the shortest bar. Ends this close are one joint that was rounded in two ways.
_SAME_JOINT = 1e-3


def read_ends(
    table: SheetTable, columns: tuple[list[int], list[int]], hints: ReaderHints
) -> tuple[np.ndarray, list[str]]:
    """Reads each bar's start and then its end, as rows of coordinates. Returns them, and words for the note."""
    ends = np.array(table.numbers([*columns[0], *columns[1]], "length", hints.units)).T.reshape(-1, len(columns[0]))
    return in_plane(ends, "xyz"[: len(columns[0])], hints)


def bars_by_end_points(
    table: SheetTable, columns: tuple[list[int], list[int]], nodes: NodeReading | None, hints: ReaderHints
) -> tuple[NodeReading, BarReading]:
    """Reads bars from their ends' coordinates. Without `nodes`, the ends become nodes as they appear."""
    from scipy.spatial import KDTree

    table.refuse_totals("bar")
    used = [*columns[0], *columns[1]]
    ends, inferred = read_ends(table, columns, hints)
    lengths = np.linalg.norm(ends[::2] - ends[1::2], axis=1)
    if lengths.min() == 0:
        raise ProblemError(f"line {table.rows[lengths.argmin()].line}: the bar's two ends are the same point.")
    reach = _SAME_JOINT * lengths.min()
    if nodes is None:
        distinct = ends[np.sort(np.unique(ends, axis=0, return_index=True)[1])]
        repeats = KDTree(distinct).query_pairs(reach, output_type="ndarray")[:, 1]
        nodes = NodeReading(np.delete(distinct, repeats, axis=0))
    if nodes.points.shape[1] != ends.shape[1]:
        raise ProblemError(f"the bars' ends have {ends.shape[1]} coordinates, and the nodes {nodes.points.shape[1]}.")
    distances, nearest = KDTree(nodes.points).query(ends)
    if distances[stray := int(distances.argmax())] > 2 * reach:  # twice, since a repeat may repeat a repeat
        raise ProblemError(f"line {table.rows[stray // 2].line}: there is no node at {point_text(ends[stray])}.")
    if distances.max() > 0:
        inferred.append(f"joined across gaps of up to {distances.max():.2g}")
    return nodes, BarReading(nearest.reshape(-1, 2).tolist(), used, inferred=["by their end points", *inferred])
