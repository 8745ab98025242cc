"""An outline and its holes, from a drawing."""

import copy

import numpy as np

from truss.problem import limits
from truss.problem.errors import ProblemError, counted
from truss.reading.dxf.curves import Stroke, size_of
from truss.reading.dxf.layers import DOMAIN_LAYERS, is_own_export, on_layers, without_aid_layers, without_dashes
from truss.reading.dxf.opening import open_drawing
from truss.reading.dxf.outlines.borders import apart_from, check_borders, within_borders
from truss.reading.dxf.outlines.choosing import choose_part
from truss.reading.dxf.outlines.joining import join_edges
from truss.reading.dxf.outlines.loops import find_loops
from truss.reading.dxf.outlines.open_shapes import NoOutline, check_loose_lines, open_shapes
from truss.reading.dxf.outlines.parts import Part, nest_parts
from truss.reading.dxf.planes import lay_flat
from truss.reading.dxf.remarks import Remarks
from truss.reading.findings import Outline, ReaderHints


def read_outline(data: bytes, layers: list[str], hints: ReaderHints) -> Outline:
    strokes, remarks = open_drawing(data, layers, hints.units)
    if not layers and is_own_export(strokes) and any(stroke.layer in DOMAIN_LAYERS for stroke in strokes):
        strokes = on_layers(strokes, DOMAIN_LAYERS, remarks)
    lines = [stroke for stroke in strokes if _has_length(stroke)]
    remarks.ignored["point"] += len(strokes) - len(lines)
    if not lines:
        raise ProblemError('the drawing has only points. To use them as nodes, name it under "nodes".')
    part, remarks = _part_with_or_without_aids(lines, bool(layers), hints, remarks)

    rims = [part.rim, *(hole.rim for hole in part.holes)]
    limits.at_most(sum(len(rim.corners) for rim in rims), limits.CORNERS, "corners")
    remarks.note_closed_gaps([gap for rim in rims for edge in rim.edges for gap in edge.gaps])
    remarks.ignored["island"] += part.count() - len(rims)
    if dividers := sum(rim.dividers for rim in rims):
        remarks.cautions.append(
            f"The drawing has {counted(dividers, 'line')} across a closed shape. Only the rim around them all is used."
        )
    corners, *holes = (rim.corners.tolist() for rim in rims)
    size = remarks.lengths(*np.ptp(corners, axis=0))
    return Outline(
        corners, holes, remarks.notes(f"outline {size}", counted(len(holes), "hole") if holes else "no holes")
    )


def _has_length(stroke: Stroke) -> bool:
    """Tells whether a stroke is longer than the rounding of its coordinates."""
    return size_of(stroke.rough_corners) > max(1e-12 * abs(stroke.rough_corners).max(), limits.SMALLEST)


def _part_with_or_without_aids(
    strokes: list[Stroke], has_chosen_layers: bool, hints: ReaderHints, remarks: Remarks
) -> tuple[Part, Remarks]:
    """Finds the part, with dashed lines and layers such as "Dimensions" only if none else suits the hints."""
    attempts = [(strokes, copy.deepcopy(remarks))]
    plain = without_dashes(strokes if has_chosen_layers else without_aid_layers(strokes, remarks), remarks)
    if len(plain) < len(strokes):
        attempts.insert(0, (plain, remarks))
    outcomes: list[tuple[Part, Remarks] | ProblemError] = []
    for lines, said in attempts:
        try:
            outcomes.append((part := _part(lines, hints, said), said))
            if part.suits(hints):
                return part, said
        except ProblemError as error:
            outcomes.append(error)
            if not isinstance(error, NoOutline):
                break
    if isinstance(outcomes[0], ProblemError):
        raise outcomes[0]
    return outcomes[0]  # the problem's own checks will say which point is outside


def _part(strokes: list[Stroke], hints: ReaderHints, remarks: Remarks) -> Part:
    edges = join_edges(lay_flat(strokes, remarks), remarks)
    loops, loose = find_loops(edges, remarks)
    if not loops:
        if left_open := open_shapes(loose):
            raise NoOutline(f"the outline {left_open[0].fault()}")
        raise NoOutline('the drawing has no closed shape. If its lines are bars, name it under "bars".')
    parts, borders = within_borders(nest_parts(loops), hints, edges)
    part = choose_part(parts, hints, edges, remarks)
    check_borders(borders, part, hints, edges, remarks)
    check_loose_lines(apart_from(borders, loose), part, hints, remarks)
    remarks.ignored["sheet border"] += len(borders)
    remarks.ignored["other shape"] += len(loops) - part.count() - len(borders)
    remarks.ignored["loose line"] += len(loose)
    return part
