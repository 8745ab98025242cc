"""The search's compiled geometry: distances, images, and where a joint comes to lie."""

import math

import numpy as np

from solvers.compiled import inner_kernel
from truss.building.search.state import OFF_SITE, SAME, UNUSED, DesignSpace
from truss.ground.obstacles import crosses, enters
from truss.ground.vectors import Point, at, distance, dot, minus, plus

CHORD_SNAP = 0.012  # of the domain: a joint that comes this near a chord is taken onto it


@inner_kernel
def with_coordinate(p: Point, axis: int, value: float) -> Point:
    return value if axis == 0 else p[0], value if axis == 1 else p[1], value if axis == 2 else p[2]


@inner_kernel
def transform(operations: np.ndarray, g: int, p: Point) -> Point:
    return (
        operations[g, 0, 0] * p[0] + operations[g, 0, 1] * p[1] + operations[g, 0, 2] * p[2],
        operations[g, 1, 0] * p[0] + operations[g, 1, 1] * p[1] + operations[g, 1, 2] * p[2],
        operations[g, 2, 0] * p[0] + operations[g, 2, 1] * p[1] + operations[g, 2, 2] * p[2],
    )


@inner_kernel
def nearest_on(p: Point, start: Point, end: Point) -> Point:
    span = minus(end, start)
    return plus(start, min(max(dot(minus(p, start), span) / max(dot(span, span), 1e-300), 0.0), 1.0), span)


@inner_kernel
def gap_between(a: Point, b: Point, c: Point, d: Point) -> float:
    """Return the distance between the segments ab and cd."""
    u, v, w = minus(b, a), minus(d, c), minus(a, c)
    uu, uv, vv = dot(u, u), dot(u, v), dot(v, v)
    fraction = min(max((uv * dot(v, w) - vv * dot(u, w)) / max(uu * vv - uv * uv, 1e-14 * uu * vv), 0.0), 1.0)
    on_second = nearest_on(plus(a, fraction, u), c, d)
    return distance(nearest_on(on_second, a, b), on_second)


@inner_kernel
def joint_at(points: np.ndarray, sites: np.ndarray, p: Point, within: float) -> int:
    """Return the slot of the joint at p, or -1."""
    for k in range(len(sites)):
        if (
            sites[k] != UNUSED
            and abs(points[k, 0] - p[0]) + abs(points[k, 1] - p[1]) + abs(points[k, 2] - p[2]) <= within
        ):
            return k
    return -1


@inner_kernel
def site_near(sites: np.ndarray, snap_radii: np.ndarray, p: Point, fraction: float) -> int:
    """Return the nearest site that has p within a fraction of its snap radius, or OFF_SITE."""
    found, least = OFF_SITE, np.inf
    for k in range(len(sites)):
        apart = distance(at(sites, k), p)
        if apart < least and apart <= fraction * snap_radii[k] + SAME:
            found, least = k, apart
    return found


@inner_kernel
def round_to_grid(space: DesignSpace, p: Point) -> Point:
    for axis in range(space.dimension):
        half = space.half[axis]
        value = math.floor((p[axis] + half) / space.step + 0.5) * space.step - half
        p = with_coordinate(p, axis, 0.0 if abs(p[axis]) < space.step / 2 else min(max(value, -half), half))
    return p


@inner_kernel
def midway(space: DesignSpace, p: Point, q: Point, axis: int) -> float:
    """Return one coordinate of the middle of two points, which is round if both of theirs are."""
    middle = plus(p, 0.5, minus(q, p))
    odd = abs(round_to_grid(space, p)[axis] - p[axis]) + abs(round_to_grid(space, q)[axis] - q[axis])
    return middle[axis] if odd > SAME else round_to_grid(space, middle)[axis]


@inner_kernel
def longest_axis(span: Point) -> int:
    return 0 if abs(span[0]) >= max(abs(span[1]), abs(span[2])) else 1 if abs(span[1]) >= abs(span[2]) else 2


@inner_kernel
def round_along(space: DesignSpace, p: Point, start: Point, end: Point) -> Point:
    """Return the point of a segment, near p, whose coordinate along the segment's longest axis is round."""
    span = minus(end, start)
    axis = longest_axis(span)
    fraction = (round_to_grid(space, nearest_on(p, start, end))[axis] - start[axis]) / span[axis]
    return plus(start, min(max(fraction, 0.0), 1.0), span)


@inner_kernel
def snap(space: DesignSpace, p: Point, exact: bool) -> Point:
    """Return where a joint sent to p comes to lie: on a site or chord nearby, or in the domain at round numbers."""
    site = site_near(space.sites, space.snap_radii, p, 1.0)
    if site != OFF_SITE:
        return at(space.sites, site)
    p = p if exact else round_to_grid(space, p)
    for k in range(len(space.chords)):
        start, end = at(space.chords[k], 0), at(space.chords[k], 1)
        if distance(nearest_on(p, start, end), p) < CHORD_SNAP:
            return round_along(space, p, start, end)
    edges, inside, closest, least = space.edges, len(space.edges) == 0, 0, np.inf
    for k in range(len(edges)):
        ax, ay, bx, by = edges[k, 0], edges[k, 1], edges[k, 2], edges[k, 3]
        inside ^= (ay > p[1]) != (by > p[1]) and p[0] < ax + (p[1] - ay) * (bx - ax) / (by - ay)
        apart = distance(nearest_on(p, (ax, ay, p[2]), (bx, by, p[2])), p)
        if apart < least:
            closest, least = k, apart
    if inside or least < SAME:
        return p
    return round_along(
        space, p, (edges[closest, 0], edges[closest, 1], p[2]), (edges[closest, 2], edges[closest, 3], p[2])
    )


@inner_kernel
def is_clear(walls: np.ndarray, boxes: np.ndarray, p: Point, q: Point) -> bool:
    """Test whether the bar from p to q stays in the domain, given that its ends are in it."""
    dx, dy, dz = minus(q, p)
    for w in range(len(walls)):
        if crosses(dx, dy, walls[w, 0] - p[0], walls[w, 1] - p[1], walls[w, 2] - p[0], walls[w, 3] - p[1]):
            return False
    for box in range(len(boxes)):  # noqa: SIM110  (numba has no generators here)
        if enters(p[0], p[1], p[2], dx, dy, dz, boxes[box]):
            return False
    return True
