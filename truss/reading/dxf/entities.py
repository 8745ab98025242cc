"""The geometry of each kind of entity, in the coordinates of its block."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from ezdxf.math import OCS
from scipy.interpolate import make_interp_spline

from truss.reading.dxf.curves import IN_PLACE, Arc, Curve, Placement, Spline, Straight, size_of
from truss.reading.dxf.records import Record

# Bits of group 70.
CLOSED, POLYLINE_3D, POLYLINE_MESH, SPLINE_FRAME_VERTEX = 1, 8, 16 | 64, 16
# Below this an arc leaves its chord by under a millionth of it, and its far centre would only add rounding.
LEAST_BULGE = 1e-6
# The most that CAD programs write.
MAX_DEGREE = 25


def has_curves(entity: Record) -> bool:
    return entity.kind in _READERS and not (entity.kind == "POLYLINE" and entity.whole(70) & POLYLINE_MESH)


def curves_of(entity: Record) -> list[Curve]:
    return _READERS[entity.kind](entity)


def copies_in(insert: Record) -> tuple[int, int]:
    """Returns the columns and rows of an INSERT; more than one makes it a MINSERT."""
    columns, rows = (max(insert.whole(count), 1) if insert.number(step) else 1 for count, step in ((70, 44), (71, 45)))
    return columns, rows


def placements_of(insert: Record, block: Record) -> Iterator[Placement]:
    angle = math.radians(insert.number(50))
    cos, sin = round(math.cos(angle), 15), round(math.sin(angle), 15)
    turned = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
    axes = np.diag([insert.number(code, 1) or 1 for code in (41, 42, 43)]) @ turned
    origin, plane = insert.point(10) - block.point(10) @ axes, _own_plane(insert)
    for column, row in np.ndindex(copies_in(insert)):
        offset = np.array([column * insert.number(44), row * insert.number(45), 0]) @ turned
        yield Placement(axes, origin + offset).then(plane)


def _own_plane(entity: Record) -> Placement:
    """Returns the object coordinate system of a flat entity. Mirroring in a CAD program often flips it."""
    normal = entity.point(210)
    if np.linalg.norm(normal) < 1e-12:
        return IN_PLACE
    system = OCS(normal.tolist())
    return Placement(np.array([system.ux.xyz, system.uy.xyz, system.uz.xyz]), np.zeros(3))


def _line(entity: Record) -> list[Curve]:
    if not {10, 20, 11, 21} <= {code for code, _ in entity.tags}:
        raise entity.damage_error("it lacks a coordinate")
    return [Straight(np.array([entity.point(10), entity.point(11)]))]


def _point(entity: Record) -> list[Curve]:
    return [Straight(entity.point(10)[None])]


def _arc(entity: Record) -> list[Curve]:
    start, end = (entity.number(50), entity.number(51, 360)) if entity.kind == "ARC" else (0, 360)
    sweep = math.radians((end - start) % 360 or (0 if end == start else 360))
    arc = Arc(entity.point(10), abs(entity.number(40)) * np.eye(2, 3), math.radians(start % 360), sweep)
    return [arc.transform(_own_plane(entity))]


def _ellipse(entity: Record) -> list[Curve]:
    major, start = entity.point(11), entity.number(41)
    minor = entity.number(40, 1) * np.cross(_own_plane(entity).axes[2], major)
    sweep = (entity.number(42, math.tau) - start) % math.tau
    is_whole = min(sweep, math.tau - sweep) < 1e-4  # files round 2π either way
    return [Arc(entity.point(10), np.array([major, minor]), start % math.tau, math.tau if is_whole else sweep)]


def _light_polyline(entity: Record) -> list[Curve]:
    return _polyline_with_bulges(entity, entity.rows(10, 20, 42), entity.number(38))


def _polyline(entity: Record) -> list[Curve]:
    vertices = [vertex for vertex in entity.children if not vertex.whole(70) & SPLINE_FRAME_VERTEX]
    if not vertices:
        return []
    points = np.array([vertex.point(10) for vertex in vertices])
    if entity.whole(70) & POLYLINE_3D or np.ptp(points[:, 2]) > 0:  # terse files forget the flag
        return [Straight(np.vstack([points, points[:1]]) if entity.whole(70) & CLOSED else points)]
    rows = np.column_stack([points[:, :2], [vertex.number(42) for vertex in vertices]])
    return _polyline_with_bulges(entity, rows, entity.number(30) or points[0, 2])


def _polyline_with_bulges(entity: Record, rows: np.ndarray, elevation: float) -> list[Curve]:
    """Makes a flat polyline from rows of x, y and the bulge: the tangent of a quarter of the next side's turn."""
    if entity.whole(70) & CLOSED:
        rows = np.vstack([rows, rows[:1]])
    points = np.column_stack([rows[:, :2], np.full(len(rows), elevation)])
    curves: list[Curve] = []
    done = 0
    for side in np.flatnonzero(abs(rows[:-1, 2]) > LEAST_BULGE).tolist():
        curves += [Straight(points[done : side + 1]), _bulge(points[side], points[side + 1], rows[side, 2])]
        done = side + 1
    plane = _own_plane(entity)
    return [curve.transform(plane) for curve in (*curves, Straight(points[done:]))] if len(rows) else []


def _bulge(start: np.ndarray, end: np.ndarray, bulge: float) -> Arc:
    def to_the_left(vector: np.ndarray) -> np.ndarray:
        return np.array([-vector[1], vector[0], 0])

    centre = (start + end) / 2 + to_the_left(end - start) * (1 - bulge**2) / (4 * bulge)
    axes = np.array([start - centre, np.sign(bulge) * to_the_left(start - centre)])
    return Arc(centre, axes, 0, 4 * math.atan(abs(bulge)))


def _spline(entity: Record) -> list[Curve]:
    controls = entity.rows(10, 20, 30)
    if len(controls) < 2:
        return _through_fit_points(entity)
    degree, knots = entity.whole(71, 3), np.array(entity.numbers(40))
    weights = np.array(entity.numbers(41) or [1.0] * len(controls))
    if not 1 <= degree <= MAX_DEGREE or len(weights) != len(controls) or weights.min() <= 0:
        raise entity.damage_error("its degree or weights do not suit its control points")
    is_closed, count = entity.whole(70) & CLOSED, len(controls)
    if is_closed and len(knots) != count + degree + 1:
        return [_periodic(controls, weights, degree)]
    degree = min(degree, count - 1)
    if len(knots) == 0:
        knots = np.pad(np.arange(count - degree + 1.0), degree, "edge")
    if len(knots) != count + degree + 1 or np.diff(knots).min() < 0 or knots[degree] == knots[count]:
        raise entity.damage_error("its knots do not suit its control points")
    spline = Spline(controls, weights, knots, degree)
    start, end = spline.corners(math.inf)[[0, -1]]
    if not is_closed or np.linalg.norm(end - start) <= 1e-6 * size_of(controls):
        return [spline]
    is_clamped = knots[0] == knots[degree]
    return [spline, Straight(np.array([end, start]))] if is_clamped else [_periodic(controls, weights, degree)]


def _periodic(controls: np.ndarray, weights: np.ndarray, degree: int) -> Spline:
    """Makes a closed spline, and wraps its control points around if the file stores them only once."""
    is_wrapped = len(controls) > degree and np.array_equal(controls[:degree], controls[-degree:])
    order = np.arange(len(controls) + (0 if is_wrapped else degree)) % len(controls)
    return Spline(controls[order], weights[order], np.arange(len(order) + degree + 1.0), degree)


def _through_fit_points(entity: Record) -> list[Curve]:
    """Makes the cubic through a spline's fit points, with chord lengths for knots, as CAD programs do."""
    points = entity.rows(11, 21, 31)
    if len(points) == 0:
        raise entity.damage_error("it has no points")
    if is_closed := entity.whole(70) & CLOSED:
        points = np.vstack([points, points[:1]])
    chords = np.linalg.norm(np.diff(points, axis=0), axis=1)
    is_step = chords > 1e-9 * chords.sum()
    points, along = points[np.append(True, is_step)], np.append(0, chords[is_step].cumsum())
    if len(points) < 3:
        return [Straight(points)]
    tangents = [entity.point(12), entity.point(13)]
    ends: str | list[list[tuple[int, np.ndarray]]] = "natural"
    if is_closed:
        points[-1], ends = points[0], "periodic"
    elif all(np.linalg.norm(tangent) > 0 for tangent in tangents):
        ends = [[(1, along[-1] * tangent / np.linalg.norm(tangent))] for tangent in tangents]
    cubic = make_interp_spline(along / along[-1], points, bc_type=ends)
    return [Spline(cubic.c, np.ones(len(cubic.c)), cubic.t, 3)]


_READERS: dict[str, Callable[[Record], list[Curve]]] = {
    "LINE": _line,
    "POINT": _point,
    "ARC": _arc,
    "CIRCLE": _arc,
    "ELLIPSE": _ellipse,
    "LWPOLYLINE": _light_polyline,
    "POLYLINE": _polyline,
    "SPLINE": _spline,
}
