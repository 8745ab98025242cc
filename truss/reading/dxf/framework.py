"""Nodes and bars, from the lines and points of a drawing."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from truss.problem.errors import ProblemError, counted
from truss.reading.dxf.curves import Straight, Stroke, size_of
from truss.reading.dxf.joints import TOLERANCE, merge_points, reach_of, split_at_nodes, without_repeats
from truss.reading.dxf.layers import MEMBER_LAYERS, is_own_export, on_layers, without_aid_layers
from truss.reading.dxf.opening import open_drawing
from truss.reading.dxf.pieces import structural_bars
from truss.reading.dxf.planes import flattening_placement, plane_through
from truss.reading.dxf.remarks import Remarks, layers_text, spot_text
from truss.reading.findings import Framework, ReaderHints

# Of the drawing's size. A line shorter than this is a slip of the mouse, and points closer than this are one.
SPECK = 1e-6


@dataclass
class _Linework:
    lines: np.ndarray  # m x 2 x dimension
    points: np.ndarray
    layers: str
    is_exact: bool  # truss wrote it, so each line is one member already, however near it passes to a node
    remarks: Remarks


def read_nodes(data: bytes, layers: list[str], hints: ReaderHints) -> Framework:
    """Reads as nodes the points of a drawing, and then the ends of its lines."""
    work = _linework(data, layers, hints, hints.dimension)
    points = np.vstack([work.points, *work.lines])
    reach = np.full(len(points), SPECK * size_of(points))
    if len(work.lines) and not work.is_exact:
        reach[len(work.points) :] = np.repeat(reach_of(work.lines), 2)
    nodes, _ = merge_points(points, reach)
    return Framework(nodes.tolist(), [], work.remarks.notes(_nodes_text(nodes, work.remarks)))


def read_framework(data: bytes, layers: list[str], hints: ReaderHints) -> Framework:
    work = _linework(data, layers, hints, hints.dimension)
    reach, remarks = _reach(work), work.remarks
    ends = np.vstack(list(work.lines))
    points = np.vstack([ends, work.points])
    nodes, node_of = merge_points(points, np.append(np.repeat(reach, 2), np.full(len(work.points), reach.max())))
    lines = node_of[: len(ends)].reshape(-1, 2)
    bars, nodes = _bars(work, nodes, lines, reach)
    bars = structural_bars(nodes, bars, hints, work.layers, remarks)

    used = np.unique(bars)
    is_used = np.isin(node_of, used)
    moves = np.linalg.norm(points - nodes[node_of], axis=1)[is_used]
    remarks.note_closed_gaps(moves[moves > SPECK * size_of(ends)].tolist())
    remarks.ignored["point"] += int((~is_used[len(ends) :]).sum())
    notes = remarks.notes(counted(len(bars), "bar"), _nodes_text(nodes[used], remarks))
    return Framework(nodes[used].tolist(), np.searchsorted(used, bars).tolist(), notes)


def read_bars(data: bytes, layers: list[str], hints: ReaderHints, nodes: np.ndarray) -> Framework:
    """Reads the lines of a drawing as bars between nodes that are already given."""
    work = _linework(data, layers, hints, nodes.shape[1])
    reach = _reach(work)
    misses, lines = KDTree(nodes).query(work.lines)
    if (is_astray := misses > np.maximum(reach, SPECK * size_of(nodes))[:, None]).any():
        raise ProblemError(
            f"a line ends at {spot_text(work.lines[is_astray][0])}, where there is no node. "
            'Add that node, or remove "nodes" to take them all from the drawing.'
        )
    bars, _ = _bars(work, nodes, lines, reach)
    work.remarks.note_closed_gaps(misses[misses > SPECK * size_of(nodes)].tolist())
    work.remarks.ignored["point"] += len(work.points)
    return Framework(
        nodes.tolist(), bars.tolist(), work.remarks.notes(f"{counted(len(bars), 'bar')} on the given nodes")
    )


def _linework(data: bytes, layers: list[str], hints: ReaderHints, dimension: int | None) -> _Linework:
    strokes, remarks = open_drawing(data, layers, hints.units)
    is_exact = not layers and is_own_export(strokes)
    if is_exact:
        strokes = on_layers(strokes, MEMBER_LAYERS, remarks)
    elif not layers:
        strokes = without_aid_layers(strokes, remarks)
    runs = [curve.points for stroke in strokes for curve in stroke.curves if isinstance(curve, Straight)]
    if not runs:
        raise ProblemError('the drawing has no straight lines or points. If it is a shape, name it under "outline".')
    corners = np.vstack(runs)
    _set_curves_aside(strokes, corners, remarks)
    lines = np.concatenate([np.stack([run[:-1], run[1:]], axis=1) for run in runs])
    is_long = np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1) > SPECK * size_of(corners)
    remarks.ignored["zero-length line"] += int((~is_long).sum())
    points = np.array([stroke.rough_corners[0] for stroke in strokes if len(stroke.rough_corners) == 1]).reshape(-1, 3)
    if not is_long.any() and not len(points):
        raise ProblemError("the drawing's straight lines have no length.")
    lines, normal = lines[is_long], plane_through(corners)
    if dimension == 2 and normal is None:
        raise ProblemError("the drawing is not in one plane, but the problem is in 2D. Give points and forces a z.")
    if dimension != 3 and normal is not None:
        flat = flattening_placement(normal, remarks)
        lines, points = flat(lines), flat(points)
    return _Linework(lines, points, layers_text(stroke.layer for stroke in strokes), is_exact, remarks)


def _set_curves_aside(strokes: list[Stroke], corners: np.ndarray, remarks: Remarks) -> None:
    """Ignores curves such as a circle that marks a joint, but refuses one that runs between two joints."""
    tree, tolerance = KDTree(corners), TOLERANCE * size_of(corners)
    for curve in (curve for stroke in strokes for curve in stroke.curves if not isinstance(curve, Straight)):
        start, end = curve.corners(np.inf)[[0, -1]]
        if np.linalg.norm(end - start) > tolerance and tree.query([start, end])[0].max() <= tolerance:
            raise ProblemError(
                f"the line from {spot_text(start)} to {spot_text(end)} is curved, and a bar is straight. "
                'Draw it as straight lines, or leave it out with layer = "NAME" in [domain].'
            )
        remarks.ignored["curve"] += 1


def _reach(work: _Linework) -> np.ndarray:
    if len(work.lines) == 0:
        raise ProblemError('the drawing has points but no lines. Name it under "nodes" alone, to try every pair.')
    return np.zeros(len(work.lines)) if work.is_exact else reach_of(work.lines)


def _bars(work: _Linework, nodes: np.ndarray, lines: np.ndarray, reach: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Makes bars from lines given as pairs of nodes. Returns them and the nodes, of which some moved onto a line."""
    is_bar = lines[:, 0] != lines[:, 1]
    work.remarks.ignored["zero-length line"] += int((~is_bar).sum())
    pieces = lines[is_bar]
    if len(pieces) == 0:
        raise ProblemError("no line of the drawing joins two different nodes.")
    if not work.is_exact:
        pieces, nodes = split_at_nodes(nodes, pieces, reach[is_bar])
    if cuts := len(pieces) - int(is_bar.sum()):
        work.remarks.facts.append(f"lines split at {counted(cuts, 'joint')}")
    bars = without_repeats(pieces)
    work.remarks.ignored["duplicate"] += len(pieces) - len(bars)
    return bars, nodes


def _nodes_text(nodes: np.ndarray, remarks: Remarks) -> str:
    return f"{counted(len(nodes), 'node')} over {remarks.lengths(*np.ptp(nodes, axis=0))}"
