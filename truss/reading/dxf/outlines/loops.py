"""The closed shapes that edges make, and the edges that are left over."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from truss.reading.dxf.curves import size_of
from truss.reading.dxf.groups import coincident, members
from truss.reading.dxf.outlines.joining import DEVIATION, GAP, ROUNDING, OutlineEdge, chains
from truss.reading.dxf.remarks import Remarks

# Lines that cross make a shape only if this much of each lies on it. Centre lines stick out further.
LEAST_SHARE_USED = 0.8
# Of a shape's area: a twist smaller than this is a slip of the pen.
TWIST = 1e-3


@dataclass(eq=False)
class Loop:
    corners: np.ndarray  # the first is not repeated
    edges: list[OutlineEdge]
    dividers: int = 0  # lines that run from rim to rim inside it

    @cached_property
    def shape(self) -> Any:
        """The polygon of all that the loop encloses, even if it crosses itself."""
        shape = shapely.Polygon(self.corners)
        return shape if shape.is_valid else shapely.union_all(faces_of([shape.exterior]))

    @cached_property
    def size(self) -> float:
        return size_of(self.corners)

    @cached_property
    def layers(self) -> set[str]:
        return {edge.layer for edge in self.edges}


def find_loops(edges: list[OutlineEdge], remarks: Remarks) -> tuple[list[Loop], list[OutlineEdge]]:
    """Returns the closed shapes, largest first, and the edges that are left over.

    Lines that meet end to end come before those that only cross, so a dimension adds no area.
    """
    loops = []
    cyclic = _without_dangles(edges)
    for chain in chains(np.array([edge.ends for edge in cyclic])):
        loops += _loops_of([cyclic[index] for index in chain])
    used = {edge for loop in loops for edge in loop.edges}
    loose = [edge for edge in edges if edge not in used]
    shapes = shapely.STRtree([loop.shape for loop in loops])
    loops += [loop for loop in _overshot_loops(loose) if not _is_made_of_marks(loop, shapes)]
    used = {edge for loop in loops for edge in loop.edges}
    distinct = _distinct(loops)
    remarks.ignored["duplicate"] += len(loops) - len(distinct)
    return sorted(distinct, key=lambda loop: -loop.shape.area), [edge for edge in loose if edge not in used]


def _without_dangles(edges: list[OutlineEdge]) -> list[OutlineEdge]:
    at_end = defaultdict(list)
    for edge in edges:
        for end in edge.ends:
            at_end[end].append(edge)
    dangling, tips = set(), list(at_end)
    while tips:
        if len(here := at_end[tips.pop()]) == 1:
            dangling.add(edge := here[0])
            for end in edge.ends:
                at_end[end].remove(edge)
                tips.append(end)
    return [edge for edge in edges if edge not in dangling]


def _loops_of(chain: list[OutlineEdge]) -> list[Loop]:
    lines = [shapely.LineString(edge.points) for edge in chain]
    merged = shapely.line_merge(shapely.MultiLineString(lines))
    if merged.geom_type != "LineString" or not merged.is_closed:
        return _rims(chain, lines)
    points = chain[0].points if len(chain) == 1 else shapely.get_coordinates(merged)
    corners = points[:-1][np.linalg.norm(np.diff(points, axis=0), axis=1) > 1e-9 * size_of(points)]
    faces = sorted(faces_of([merged]), key=lambda face: -face.area)
    if len(corners) < 3 or not faces or faces[0].area < (ROUNDING * size_of(points)) ** 2:
        return []
    if not shapely.Polygon(corners).is_valid:
        if sum(face.area for face in faces[1:]) < TWIST * faces[0].area:
            corners = _tidy_corners(faces[0])
    elif len(chain) > 1:
        corners = _tidy_corners(faces[0])
    return [Loop(corners, chain)]


def faces_of(lines: list[Any]) -> list[Any]:
    return list(shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.union_all(lines)))))


def _rims(edges: list[OutlineEdge], lines: list[Any]) -> list[Loop]:
    """Finds the loops around faces. Those side by side make one shape, and faces within a face make another."""
    filled = shapely.polygons([face.exterior for face in faces_of(lines)] or np.empty(0, dtype=object))
    depths = np.bincount(shapely.STRtree(filled).query(filled, "covered_by")[0])
    tree, loops = shapely.STRtree(lines), []
    for level in members(depths):
        for shape in shapely.get_parts(shapely.union_all(filled[level])):
            tolerance = ROUNDING * size_of(shapely.get_coordinates(shape))
            if shape.area > tolerance * shape.length:
                rim = shape.exterior.buffer(tolerance, quad_segs=1)
                on_rim = [i for i in sorted(tree.query(rim, "intersects")) if (lines[i] & rim).length > 10 * tolerance]
                seams = shapely.union_all(shapely.boundary(filled[level])) & shapely.Polygon(shape.exterior) - rim
                dividers = sum(seam.length > 10 * tolerance for seam in shapely.get_parts(seams))
                loops.append(Loop(_tidy_corners(shape), [edges[index] for index in on_rim], dividers))
    return loops


def _tidy_corners(shape: Any) -> np.ndarray:
    """Returns a shape's corners anticlockwise from the lowest left, without those within a straight side."""
    corners = shapely.get_coordinates(shape.exterior)[:-1][:: 1 if shape.exterior.is_ccw else -1]
    corners = np.roll(corners, -np.lexsort(corners.T[::-1])[0], axis=0)
    ring = shapely.LineString(np.vstack([corners, corners[:1]])).simplify(1e-9 * size_of(corners))
    return shapely.get_coordinates(ring)[:-1]


def _overshot_loops(edges: list[OutlineEdge]) -> list[Loop]:
    """Finds shapes whose lines run past their corners, overlap, or stop just short of another line."""
    if not edges:
        return []
    edges = _snap_free_ends(edges)
    lines = np.array([shapely.LineString(edge.points) for edge in edges])
    kept = np.arange(len(edges))
    while len(faces := faces_of(list(lines[kept]))):
        sides = shapely.STRtree([face.boundary for face in faces])
        used = np.array([_share_on(lines[index], sides) >= LEAST_SHARE_USED for index in kept])
        if used.all():
            return _rims([edges[index] for index in kept], list(lines[kept]))
        kept = kept[used]
    return []


def _is_made_of_marks(loop: Loop, shapes: Any) -> bool:
    """Tells whether a loop is only dimension lines against a part, or centre lines crossing in its holes."""
    for shape in shapes.geometries[shapes.query(loop.shape.boundary, "intersects")]:
        is_met = shape.boundary.intersects(loop.shape.boundary)
        if is_met and (shape.area > loop.shape.area or shapely.contains_xy(shape, *loop.corners.T).any()):
            return True
    return False


def _share_on(line: Any, sides: Any) -> float:
    tolerance = ROUNDING * line.length
    samples = shapely.line_interpolate_point(line, np.linspace(0.01, 0.99, 50), normalized=True)
    return len(np.unique(sides.query(samples, "dwithin", tolerance)[0])) / len(samples)


def _snap_free_ends(edges: list[OutlineEdge]) -> list[OutlineEdge]:
    """Put each free end onto a line that it nearly touches, and give that line a corner there."""
    tree = shapely.STRtree([shapely.LineString(edge.points) for edge in edges])
    uses = np.bincount([end for edge in edges for end in edge.ends])
    for index, edge in enumerate(edges):
        for which, end in zip((0, -1), edge.ends):
            tip, reach = shapely.Point(edge.points[which]), GAP * size_of(edge.points)
            others = [edges[other] for other in tree.query(tip, "dwithin", reach) if other != index]
            if uses[end] == 1 and others:
                target = min(others, key=lambda other: shapely.LineString(other.points).distance(tip))
                landing = _new_corner(target, edge.points[which])
                if (gap := float(np.linalg.norm(landing - edge.points[which]))) > ROUNDING * size_of(edge.points):
                    edge.gaps.append(gap)
                edge.points[which] = landing
    return edges


def _new_corner(edge: OutlineEdge, point: np.ndarray) -> np.ndarray:
    starts, sides = edge.points[:-1], np.diff(edge.points, axis=0)
    along = np.clip(((point - starts) * sides).sum(axis=1) / np.maximum((sides**2).sum(axis=1), 1e-300), 0, 1)
    nearest = starts + along[:, None] * sides
    side = int(np.linalg.norm(nearest - point, axis=1).argmin())
    edge.points = np.insert(edge.points, side + 1, nearest[side], axis=0)
    return nearest[side]


def _distinct(loops: list[Loop]) -> list[Loop]:
    """Drops loops that repeat another in a different form, such as a polyline over its own lines."""
    if not loops:
        return []
    boxes = np.array([loop.shape.bounds for loop in loops])
    distinct = []
    for group in members(coincident(boxes, np.array([DEVIATION * loop.size for loop in loops]))):
        kept: list[Loop] = []
        for loop in (loops[index] for index in group):
            if not any(
                shapely.hausdorff_distance(loop.shape, other.shape) <= 2 * DEVIATION * loop.size for other in kept
            ):
                kept.append(loop)
        distinct += kept
    return distinct
