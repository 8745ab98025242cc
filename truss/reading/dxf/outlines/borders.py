"""Telling a sheet's border with a part in it from a plate with a hole. No one sign settles that."""

import re
from collections import Counter

import numpy as np
import shapely

from truss.problem.errors import ProblemError, counted
from truss.reading.dxf.outlines.joining import ROUNDING, OutlineEdge, chains
from truss.reading.dxf.outlines.parts import Part
from truss.reading.dxf.remarks import Remarks
from truss.reading.findings import ReaderHints

ENOUGH_SIGNS = 2
# So many lines joined to a frame are its tables, which may also stick out of the rectangle.
RULED_LINES = 10
# Of a frame's width or height. A part that spans more leaves no room for dimensions, as one on a sheet does.
FILLING = 0.9
# A0 to A4 in mm, and ANSI A to E in inches.
_ISO_SHEETS = [(841, 1189), (594, 841), (420, 594), (297, 420), (210, 297)]
_ANSI_SHEETS = [(8.5, 11), (11, 17), (17, 22), (22, 34), (34, 44)]
# What usual margins take from a sheet's sides, in mm.
_MARGINS = [(0, 0), (10, 10), (20, 20), (20, 30), (30, 20), (10, 30), (30, 10)]
_SHEETS = np.array(
    [np.subtract(sheet, margin) for sheet in _ISO_SHEETS for margin in _MARGINS]
    + [np.multiply(sheet, unit) for sheet in _ANSI_SHEETS for unit in (1, 25.4)]
)
_BORDER_LAYER = re.compile("border|frame|sheet|paper|title|format|rahmen|cadre|marco", re.IGNORECASE)
_HOLE_LAYER = re.compile("hole|cut.?out|opening|void|inner|interior|drill|bohr", re.IGNORECASE)


def within_borders(parts: list[Part], hints: ReaderHints, edges: list[OutlineEdge]) -> tuple[list[Part], list[Part]]:
    """Returns the parts, with each border replaced by what it holds; and those borders."""
    inner, borders = [], []
    for part in parts:
        if border_signs(part, hints, edges) < ENOUGH_SIGNS:
            inner.append(part)
            continue
        borders.append(part)
        if margin := next((shape for shape in part.holes if _is_margin(shape, part)), None):
            borders.append(margin)
            inner += [shape for shape in _contents(part) if shape is not margin] + _contents(margin)
        else:
            inner += _contents(part)
    return inner, borders


def border_signs(frame: Part, hints: ReaderHints, edges: list[OutlineEdge]) -> int:
    """Counts the signs that this shape only surrounds the real part."""
    margins = [shape for shape in frame.holes if _is_margin(shape, frame)]
    candidates = _contents(margins[0] if margins else frame)
    inner = next((part for part in candidates if part.suits(hints)), None)
    if inner is None or any(map(_HOLE_LAYER.search, inner.rim.layers)):
        return 0
    is_located = _is_located(hints)
    is_all_there = is_located and not hints.names
    is_ruled = frame.rim.dividers >= RULED_LINES
    if frame.rim.shape.area < (0.9 if is_ruled else 0.999) * frame.rim.shape.envelope.area:
        return ENOUGH_SIGNS if is_all_there and not frame.suits(hints) else 0
    has_own_layer = not frame.rim.layers & inner.rim.layers
    is_named = has_own_layer and any(map(_BORDER_LAYER.search, frame.rim.layers))
    looks = [is_named, _is_sheet_size(frame), is_ruled or _has_title_block(frame, edges), bool(margins)]
    return sum([*looks, any(looks) and has_own_layer, is_located, is_all_there, _has_holes_of_its_own(inner)])


def check_borders(
    borders: list[Part], part: Part, hints: ReaderHints, edges: list[OutlineEdge], remarks: Remarks
) -> None:
    """Queries a border that could be the edge of a panel, with the part as a cut-out or a pocket in it."""
    around = [border for border in borders if border.rim.shape.covers(part.rim.shape.representative_point())]
    if not around or (_is_located(hints) and not hints.names):
        return
    frame, sign = around[0], _sign_of_a_panel(around, part)
    is_titled = any(border.rim.dividers >= RULED_LINES or _has_title_block(border, edges) for border in around)
    is_sheet = _is_sheet_size(frame) and len(around) > 1
    if is_titled and (is_sheet or not sign):
        return
    remedy = "If it is the part's edge, give a support or a load on it by its coordinates."
    if sign and not is_titled:
        raise ProblemError(
            f"the rectangle of {frame.text(remarks)} could be a sheet's border, or the edge of a panel, since {sign}. "
            f"{remedy} If it is a border, remove it, or put the part on its own layer and set "
            'layer = "NAME" in [domain]. Remove any lines that only mark a fold or a pocket.'
        )
    remarks.cautions.append(
        f"The rectangle of {frame.text(remarks)} is taken as the sheet's border, and the part is the shape of "
        f"{part.text(remarks)} inside it. {remedy}"
    )


def _sign_of_a_panel(borders: list[Part], part: Part) -> str:
    """Says what makes these frames look like a panel's edge, or returns "" if nothing does."""
    others = [shape for border in borders for shape in _contents(border) if shape is not part and shape not in borders]
    # Arrowheads are triangles; holes are round, or come in patterns.
    areas = Counter(f"{shape.rim.shape.area:.3g}" for shape in others if len(shape.rim.corners) > 3)
    if holes := [shape for shape in others if _is_round(shape) or areas[f"{shape.rim.shape.area:.3g}"] > 1]:
        return f"it seems to have {counted(len(holes), 'hole')} of its own"
    if _is_round(part) and len(part.holes) < 2 and not (len(borders) > 1 and _is_sheet_size(borders[0])):
        return "the shape inside it looks like a hole"
    if (np.ptp(part.rim.corners, axis=0) > FILLING * np.ptp(borders[0].rim.corners, axis=0)).any():
        return "the shape inside it reaches almost from side to side"
    return ""


def apart_from(borders: list[Part], loose: list[OutlineEdge]) -> list[OutlineEdge]:
    """Drops the loose lines that hang on a border, as they are the sheet's own."""
    if not borders:
        return loose
    rims = shapely.union_all([border.rim.shape.boundary.buffer(ROUNDING * border.rim.size) for border in borders])
    runs = [[loose[index] for index in chain] for chain in chains(np.array([edge.ends for edge in loose]))]
    return [
        edge
        for run in runs
        if not rims.intersects(shapely.MultiLineString([edge.points for edge in run]))
        for edge in run
    ]


def _is_located(hints: ReaderHints) -> bool:
    return bool(hints.points or hints.line_ends or len(hints.in_holes) > 1)


def _is_round(part: Part) -> bool:
    return bool(part.rim.shape.length**2 < 1.02 * 4 * np.pi * part.rim.shape.area)


def _contents(frame: Part) -> list[Part]:
    """Returns what is inside a border, less the boxes that lean on it."""
    rim, reach = frame.rim.shape.boundary, 1e-4 * frame.rim.size
    return [part for part in frame.holes if part.rim.shape.distance(rim) > reach]


def _is_sheet_size(frame: Part) -> bool:
    """Tells whether a frame has a standard paper size in mm, cm or m, at a scale of 1 to a power of ten."""
    scales = np.log10(np.sort(np.ptp(frame.rim.corners, axis=0)) / _SHEETS)
    return bool((abs(scales - scales[:, :1].round()) < 5e-4).all(axis=1).any())


def _is_margin(inner: Part, frame: Part) -> bool:
    """Tells whether a shape is a second frame close inside the sheet's edge, with something drawn in it."""
    shape = inner.rim.shape
    return shape.area > max(0.9 * shape.envelope.area, 0.75 * frame.rim.shape.area) and bool(inner.holes)


def _has_holes_of_its_own(inner: Part) -> bool:
    """Tells whether a part has holes other than a counterbore or a chamfer, which is centred in it."""
    centre = inner.rim.shape.centroid
    if len(inner.holes) == 1 and inner.holes[0].rim.shape.centroid.distance(centre) < 0.01 * inner.rim.size:
        return not _is_round(inner) and inner.holes[0].rim.shape.area < inner.rim.shape.area / 2
    return bool(inner.holes)


def _has_title_block(frame: Part, edges: list[OutlineEdge]) -> bool:
    """Tells whether lines box off the lower right corner."""
    left, bottom, right, top = frame.rim.shape.bounds
    tolerance = 1e-4 * frame.rim.size
    meets_right = meets_bottom = False
    for edge in edges:
        x, y = edge.points.T
        if x.min() >= left - tolerance and y.max() < (bottom + top) / 2:
            meets_right |= bool(
                ((abs(x - right) < tolerance) & (y > bottom + tolerance)).any() and np.ptp(x) > tolerance
            )
            meets_bottom |= bool(
                ((abs(y - bottom) < tolerance) & (x > left + tolerance)).any()
                and np.ptp(y) > tolerance
                and x.min() < right - tolerance
            )
    return meets_right and meets_bottom
