"""Lines that close no shape. Most are marks, but some are an outline or a hole that was left open."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from truss.problem.errors import ProblemError
from truss.reading.dxf.groups import near_pairs
from truss.reading.dxf.outlines.joining import GAP, OutlineEdge, chains
from truss.reading.dxf.outlines.loops import faces_of
from truss.reading.dxf.outlines.parts import Part
from truss.reading.dxf.remarks import Remarks, spot_text
from truss.reading.findings import ReaderHints

# The distance between a chain's ends, over its length. Three sides of a square have 0.33, and a half circle 0.64.
CURLED, NEARLY_CLOSED = 0.6, 0.15
# A part fills more than this share of the area that its own dimension lines span.
SURROUNDED = 0.4


class NoOutline(ProblemError):
    """The lines close no outline, though they might with others."""


@dataclass
class OpenShape:
    hull: Any
    tips: tuple[np.ndarray, np.ndarray]
    opening: float

    def text(self) -> str:
        return f"between {spot_text(self.tips[0])} and {spot_text(self.tips[1])}"

    def fault(self) -> str:
        return (
            f"is open {self.text()}. Only gaps up to {GAP:.0%} of a shape's size are closed. "
            'Join the lines, remove them, or leave them out with layer = "NAME" in [domain].'
        )


def open_shapes(loose: list[OutlineEdge]) -> list[OpenShape]:
    """Returns the chains of loose edges that curl round without closing, largest first."""
    return sorted(_curled_chains(loose), key=lambda shape: -shape.hull.area)


def check_loose_lines(loose: list[OutlineEdge], part: Part, hints: ReaderHints, remarks: Remarks) -> None:
    # A part that all the supports and loads point at cannot be a mere hole in an open outline.
    is_located = bool(hints.points or hints.line_ends) and not hints.names and part.suits(hints)
    doubtful = []
    for shape in open_shapes(loose):
        if shape.hull.area > part.rim.shape.area:
            if not is_located and shape.hull.intersects(part.rim.shape.centroid):
                raise NoOutline(f"the outline {shape.fault()}")
            doubtful.append(shape)
        elif (shape.hull & part.region).area > shape.hull.area / 2:
            if shape.opening < NEARLY_CLOSED:
                raise ProblemError(f"a hole {shape.fault()}")
            doubtful.append(shape)
    if loose and not is_located:
        _check_surroundings(loose, part, remarks)
    if doubtful:
        more = f", as are {len(doubtful) - 1:,} more" if len(doubtful) > 1 else ""
        remarks.cautions.append(f"A shape in the drawing is open {doubtful[0].text()} and is ignored{more}.")


def _check_surroundings(loose: list[OutlineEdge], part: Part, remarks: Remarks) -> None:
    """Checks that the part is not just a hole in an outline that is untrimmed, or in several pieces."""
    lines = [shapely.LineString(edge.points) for edge in loose]
    inside = part.rim.shape.representative_point()
    for face in faces_of(lines):
        if face.covers(inside) and face.area > part.rim.shape.area:
            raise NoOutline(
                f"the lines that cross at {spot_text(face.exterior.coords[0])} enclose the shape of "
                f"{part.text(remarks)}. If they are the outline, trim them at its corners; if not, remove them."
            )
    hull = shapely.MultiLineString([line for line in lines if line.length > part.rim.size]).convex_hull
    if hull.covers(part.rim.shape) and hull.area > part.rim.shape.area / SURROUNDED:
        remarks.cautions.append(
            f"The shape of {part.text(remarks)} is taken as the outline, since the lines around it do not close."
        )


def _curled_chains(loose: list[OutlineEdge]) -> Iterator[OpenShape]:
    for chain in chains(np.array([edge.ends for edge in loose])):
        edges = [loose[index] for index in chain]
        uses = Counter(end for edge in edges for end in edge.ends)
        tips = [point for edge in edges for end, point in zip(edge.ends, edge.points[[0, -1]]) if uses[end] == 1]
        points = np.vstack([edge.points for edge in edges])
        if len(tips) < 2 or len(np.unique(points, axis=0)) < 4:
            continue
        pairs, distances = near_pairs(np.array(tips))
        one, other = pairs[distances.argmin()]
        length = sum(shapely.LineString(edge.points).length for edge in edges)
        hull = shapely.MultiPoint(points).convex_hull
        if distances.min() < CURLED * length and hull.area > 0:
            yield OpenShape(hull, (tips[one], tips[other]), distances.min() / length)
