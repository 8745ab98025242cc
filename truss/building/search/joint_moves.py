"""The moves of joints. They act on pieces: a joint slides along its line, or swings the lines that end at it."""

import numpy as np

from solvers.compiled import inner_kernel
from truss.building.random_state import random_index, signed_step, uniform
from truss.building.search.edits import any_joint, any_neighbour, landing_of, perturb, relocate
from truss.building.search.geometry import (
    joint_at,
    longest_axis,
    midway,
    round_to_grid,
    snap,
    transform,
    with_coordinate,
)
from truss.building.search.state import LONGEST_RUN, MOST_LINES, OFF_SITE, SAME, UNUSED, DesignSpace, TrussState
from truss.ground.vectors import Point, at, distance, dot, minus, plus

SHIFT, ALIGN, STRAIGHTEN, LEVEL, COLLAPSE = range(5)
RUN_COSINE, LINE_COSINE = 0.75, 1 - 1e-12  # how little a bar may turn from the last, to run on, or to be in line
SLIDES = 0.6  # of the moves of a joint within a line; the others put a kink there


@inner_kernel
def _onward(points: np.ndarray, adjacency: np.ndarray, before: int, joint: int, least_cosine: float) -> int:
    """Return the joint to which a run of bars goes on, or -1."""
    p, q, found, best = at(points, before), at(points, joint), -1, least_cosine
    for k in range(len(adjacency)):
        if adjacency[joint, k]:
            cosine = dot(minus(at(points, k), q), minus(q, p)) / (distance(at(points, k), q) * distance(p, q))
            found, best = (k, cosine) if cosine > best else (found, best)
    return found


@inner_kernel
def line_through(truss: TrussState, joint: int) -> tuple[int, int]:
    """Return the two neighbours between which a joint lies in line; the second is -1 if there are none."""
    for k in range(len(truss.sites)):
        other = _onward(truss.points, truss.adjacency, k, joint, LINE_COSINE) if truss.adjacency[joint, k] else -1
        if other >= 0:
            return k, other
    return -1, -1


@inner_kernel
def _onto_line(p: Point, start: Point, end: Point) -> Point:
    """Return the point of a line at p's station along it, so that a web which was plumb stays so."""
    axis = longest_axis(minus(end, start))
    return plus(start, min(max((p[axis] - start[axis]) / (end[axis] - start[axis]), 0.0), 1.0), minus(end, start))


@inner_kernel
def _lay_along(truss: TrussState, space: DesignSpace, line: np.ndarray, start: Point, end: Point) -> bool:
    """Put the joints at the points of `line` on the segment between two others. Return whether any moved."""
    moved = False
    for k in range(len(line) if distance(start, end) > SAME else 0):
        joint = joint_at(truss.points, truss.sites, at(line, k), SAME)
        if joint >= 0:
            moved |= relocate(truss, space, joint, _onto_line(at(line, k), start, end), True)
    return moved


@inner_kernel
def _swing(truss: TrussState, space: DesignSpace, joint: int, target: Point, exact: bool) -> bool:
    """Move a joint, and keep straight the lines that start from it, each as far as its next fixed joint.

    The last row of each of `space.lines` holds its count of points.
    """
    points, lines, old, count = truss.points, space.lines, at(truss.points, joint), 0
    for near in range(len(truss.sites)):
        if truss.adjacency[joint, near] and count < MOST_LINES:
            before, here, length = joint, near, 0
            while here >= 0 and length <= LONGEST_RUN:
                lines[count, length, 0], lines[count, length, 1], lines[count, length, 2] = at(points, here)
                is_fixed = here < len(space.loads) or truss.sites[here] != OFF_SITE
                before, here = here, -1 if is_fixed else _onward(points, truss.adjacency, before, here, LINE_COSINE)
                length += 1
            lines[count, -1, 0], count = length, count + (length > 1)
    new = landing_of(space, old, target, exact)
    if not relocate(truss, space, joint, new, True):
        return False
    for k in range(count):
        last = int(lines[k, -1, 0]) - 1
        end = at(lines[k], last)
        for g in range(1, len(space.operations)):  # a line that crosses the mirror moves at both ends
            if distance(transform(space.operations, g, old), at(lines[k], last)) < SAME:
                end = transform(space.operations, g, new)
        _lay_along(truss, space, lines[k, :last], new, end)
    return True


@inner_kernel
def _straighten(truss: TrussState, space: DesignSpace, joint: int, near: int, rng: np.ndarray) -> bool:
    """Put a run of joints on the line between its ends, one of which may move first."""
    points, run = truss.points, space.lines[0]
    first, count, wanted = near, 0, 3 + random_index(rng, 1 + random_index(rng, LONGEST_RUN - 1))
    while near >= 0 and count < wanted:
        run[count, 0], run[count, 1], run[count, 2] = at(points, near)
        near, joint = joint, -1 if joint < 0 else _onward(points, truss.adjacency, near, joint, RUN_COSINE)
        count += 1
    if count < 3:
        return False
    start, end, moved = at(run, 0), at(run, count - 1), False
    if uniform(rng) < 0.5:
        shifted = snap(space, perturb(start, space.dimension, space.step, distance(start, at(run, 1)) / 4, rng), False)
        if relocate(truss, space, first, shifted, True):
            start, moved = shifted, True
    return _lay_along(truss, space, run[1 : count - 1], start, end) or moved


@inner_kernel
def _draw_alignment(truss: TrussState, space: DesignSpace, joint: int, near: int, axis: int, rng: np.ndarray) -> float:
    """Draw a coordinate for a joint: a neighbour's, midway between two, any joint's, or that of the domain's side."""
    points, roll, other = truss.points, uniform(rng), any_neighbour(truss.adjacency, joint, joint, rng)
    if roll < 0.7:
        return midway(space, at(points, near), at(points, other), axis)
    other = max(any_joint(truss.sites, 0, rng), 0)
    return points[other, axis] if roll < 0.9 else space.half[axis] * (1 if points[joint, axis] > 0 else -1)


@inner_kernel
def _shift_level(truss: TrussState, space: DesignSpace, p: Point, axis: int, most: float, rng: np.ndarray) -> bool:
    """Move together all the joints that are at the same height, or the same station, as p."""
    shifted, moved = snap(space, with_coordinate(p, axis, p[axis] + signed_step(rng, space.step, most)), False), False
    for k in range(len(space.loads), len(truss.sites)):
        if truss.sites[k] != UNUSED and abs(truss.points[k, axis] - p[axis]) < SAME:
            moved |= relocate(truss, space, k, with_coordinate(at(truss.points, k), axis, shifted[axis]), True)
    return moved


@inner_kernel
def move_layer(truss: TrussState, space: DesignSpace, rng: np.ndarray) -> bool:
    """Raise or lower a whole layer of joints."""
    joint = any_joint(truss.sites, len(space.loads), rng)
    return joint >= 0 and _shift_level(truss, space, at(truss.points, joint), space.up, space.half[space.up] / 2, rng)


@inner_kernel
def move_joint(kind: int, truss: TrussState, space: DesignSpace, rng: np.ndarray) -> bool:
    """Make a move of the given kind at a random joint that is not pinned."""
    joint = any_joint(truss.sites, len(space.loads), rng)
    near = any_neighbour(truss.adjacency, joint, joint, rng)
    if min(joint, near) < 0:
        return False
    p, target, axis = at(truss.points, joint), at(truss.points, near), random_index(rng, space.dimension)
    reach = distance(p, target)
    if kind == STRAIGHTEN:
        return _straighten(truss, space, joint, near, rng)
    if kind == LEVEL:
        return _shift_level(truss, space, p, axis, reach / 3, rng)
    if kind == SHIFT:
        least, most = (0.3 * reach, 1.5 * reach) if space.on_sites else (space.step, 0.7 * reach)
        target = perturb(p, space.dimension, least, most, rng)
    elif kind == ALIGN:
        target = with_coordinate(p, axis, _draw_alignment(truss, space, joint, near, axis, rng))
    if kind == COLLAPSE or space.on_sites:  # the former takes it onto its neighbour
        return relocate(truss, space, joint, target, kind != SHIFT)
    one, other = line_through(truss, joint)
    if other >= 0 and uniform(rng) < SLIDES:
        target = round_to_grid(space, target) if kind == SHIFT else target
        return relocate(truss, space, joint, _onto_line(target, at(truss.points, one), at(truss.points, other)), True)
    return _swing(truss, space, joint, target, kind != SHIFT)
