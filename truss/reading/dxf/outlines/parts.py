"""Closed shapes sorted into parts: an outline, its holes, and what lies in those."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from truss.reading.dxf.outlines.joining import DEVIATION
from truss.reading.dxf.outlines.loops import Loop
from truss.reading.dxf.remarks import Remarks, layers_text, spot_text
from truss.reading.findings import ReaderHints


@dataclass(eq=False)
class Part:
    rim: Loop
    holes: list["Part"] = field(default_factory=list)

    @cached_property
    def region(self) -> Any:
        return self.rim.shape - shapely.union_all([hole.rim.shape for hole in self.holes])

    def suits(self, hints: ReaderHints) -> bool:
        """Tells whether the supports and loads are all on this part."""
        reach = 2 * DEVIATION * self.rim.size  # a point on a true curve may be off the side that replaces it
        if any(self.region.distance(point) > reach for point in flat_points(hints.points + hints.line_ends)):
            return False
        return all(any(hole.rim.shape.covers(point) for hole in self.holes) for point in flat_points(hints.in_holes))

    def count(self) -> int:
        """Counts the part's closed shapes, at every depth."""
        count, waiting = 0, [self]
        while waiting:
            count += 1
            waiting += waiting.pop().holes
        return count

    def text(self, remarks: Remarks) -> str:
        corners = self.rim.corners
        size = remarks.lengths(*np.ptp(corners, axis=0))
        return f"{size} at {spot_text(corners.min(axis=0))} on {layers_text(self.rim.layers)}"


def flat_points(points: list[tuple[float, ...]]) -> list[Any]:
    return [shapely.Point(point[:2]) for point in points if len(point) >= 2]


def nest_parts(loops: list[Loop]) -> list[Part]:
    """Puts each loop, largest first, into the smallest one around it, and returns the outermost parts."""
    parts = [Part(loop) for loop in loops]
    tree = shapely.STRtree([loop.shape for loop in loops])
    around = np.full(len(loops), -1)
    for index, loop in enumerate(loops):
        # Widened, since a hole that touches a curved rim pokes through the rim's straight sides.
        inside = tree.query(loop.shape.buffer(DEVIATION * loop.size, quad_segs=2), "covers")
        for inner in inside[inside > index]:
            if loop.shape.intersects(loops[inner].shape.representative_point()):
                around[inner] = index
    for part, index in zip(parts, around):
        if index >= 0:
            parts[index].holes.append(part)
    return [part for part, index in zip(parts, around) if index < 0]
