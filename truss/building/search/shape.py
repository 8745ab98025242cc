"""What a truss's shape costs in the search: the rules that it breaks, and how far it is from looking designed."""

import math

import numpy as np

from solvers.compiled import inner_kernel
from truss.building.quick_analysis import BARS, JOINTS, PackedTruss
from truss.building.search.connectivity import Connectivity
from truss.building.search.geometry import gap_between
from truss.building.search.state import OFF_SITE, DesignSpace, Penalties, TrussState
from truss.ground.vectors import Point, at, dot, plus

# For each breach: a penalty for having it at all, and one for its size, so that a chain is led out of it.
BREACH, BREACH_SIZE, SURPLUS_MEMBER = 0.012, 0.06, 0.02

# Irregularity costs a fraction of the volume for each joint's worth, so it weighs the same in any size of truss.
CONTINUES, SLIGHT, STRAIGHT = (2 * math.sin(math.radians(kink / 2)) for kink in (32, 3, 0.01))  # turns in a run of bars
BEND, SLIGHT_BEND, WOBBLE, ODD_COORDINATE = 0.03, 0.08, 0.22, 0.018
TILTED, TILT = 0.05, math.sin(math.radians(2))  # a bar so nearly level or plumb looks like a slip of the pen


@inner_kernel
def _outward(packed: PackedTruss, bar: int, joint: int) -> Point:
    return plus((0.0, 0.0, 0.0), 1.0 if packed.ends[bar, 0] == joint else -1.0, at(packed.directions, bar))


@inner_kernel
def rule_penalty(truss: TrussState, packed: PackedTruss, graph: Connectivity, penalties: Penalties) -> float:
    """Return the penalty for too many members, for sharp angles at joints, and for members that pass too close."""
    bars, joints, ends, directions = packed.counts[BARS], packed.counts[JOINTS], packed.ends, packed.directions
    points, slots, incident = truss.points, graph.slots, graph.incident
    penalty = SURPLUS_MEMBER * max(bars - penalties.most_members, 0)
    for joint in range(joints):
        for one in range(graph.degrees[joint]):
            for other in range(one):
                a, b = incident[joint, one], incident[joint, other]
                cosine = dot(at(directions, a), at(directions, b)) * (
                    1 if (ends[a, 0] == joint) == (ends[b, 0] == joint) else -1
                )
                if cosine > penalties.most_cosine:
                    penalty += BREACH + BREACH_SIZE * (cosine - penalties.most_cosine) / (1 - penalties.most_cosine)
    gap = penalties.clearance
    for one in range(bars if gap >= 0 else 0):
        i, j = ends[one, 0], ends[one, 1]
        p, q = at(points, slots[i]), at(points, slots[j])
        for other in range(one):
            k, n = ends[other, 0], ends[other, 1]
            if k in (i, j) or n in (i, j):
                continue
            r, s, apart = at(points, slots[k]), at(points, slots[n]), False
            for axis in range(3):
                apart |= (
                    min(p[axis], q[axis]) > max(r[axis], s[axis]) + gap
                    or min(r[axis], s[axis]) > max(p[axis], q[axis]) + gap
                )
            found = gap if apart else gap_between(p, q, r, s)
            if found < gap:
                penalty += BREACH + BREACH_SIZE * (1 - found / gap)
    return penalty


@inner_kernel
def _bend(packed: PackedTruss, graph: Connectivity, bar: int, joint: int) -> tuple[float, Point, int]:
    """Return the size and vector of the kink at one end of a bar, and the bar in which its run goes on.

    The vector points to the inside of the bend. The size is infinite if the run ends there.
    """
    own, least, bend, onward = _outward(packed, bar, joint), CONTINUES, (0.0, 0.0, 0.0), -1
    for k in range(graph.degrees[joint]):
        kink = plus(own, 1.0, _outward(packed, graph.incident[joint, k], joint))
        if dot(kink, kink) < least**2:
            least, bend, onward = math.sqrt(dot(kink, kink)), kink, graph.incident[joint, k]
    return least if onward >= 0 else np.inf, bend, onward


@inner_kernel
def _next_bend(packed: PackedTruss, graph: Connectivity, bar: int, joint: int) -> tuple[float, Point]:
    """Find the first bend from a joint along a bar, past any joints that are in line."""
    while True:
        joint = packed.ends[bar, 0] + packed.ends[bar, 1] - joint
        size, bend, bar = _bend(packed, graph, bar, joint)
        if size > STRAIGHT:
            return size, bend


@inner_kernel
def measure_irregularity(truss: TrussState, space: DesignSpace, packed: PackedTruss, graph: Connectivity) -> float:
    """Return the penalty for runs of bars that kink or wobble, and for joints that line up with no others."""
    bars, joints, ends, slots = packed.counts[BARS], packed.counts[JOINTS], packed.ends, graph.slots
    penalty, in_line = 0.0, graph.images
    for joint in range(joints):
        in_line[joint] = 0
    for bar in range(bars):
        for joint in (ends[bar, 0], ends[bar, 1]):
            size, bend, _ = _bend(packed, graph, bar, joint)
            in_line[joint] |= size <= STRAIGHT
            if STRAIGHT < size < np.inf:
                next_size, next_bend = _next_bend(packed, graph, bar, joint)
                wobbles = next_size < np.inf and dot(bend, next_bend) < 0.7 * size * next_size
                penalty += ((SLIGHT_BEND if size < SLIGHT else BEND) + (WOBBLE if wobbles else 0.0)) / 2
        off_axis = 1 - max(
            packed.directions[bar, 0] ** 2, packed.directions[bar, 1] ** 2, packed.directions[bar, 2] ** 2
        )
        if STRAIGHT**2 < off_axis < TILT**2:
            penalty += TILTED
    for joint in range(joints):
        if slots[joint] < len(space.loads) or truss.sites[slots[joint]] != OFF_SITE:
            continue
        odd = 0
        for axis in range(space.dimension):
            odd += not _lines_up(truss, space, packed, graph, joint, axis)
        penalty += ODD_COORDINATE * max(odd - in_line[joint], 0)
    return penalty / joints


@inner_kernel
def _lines_up(
    truss: TrussState, space: DesignSpace, packed: PackedTruss, graph: Connectivity, joint: int, axis: int
) -> bool:
    """Test whether a joint's coordinate is the domain's middle or side, a neighbour's, or midway between two."""
    points, slots, ends, near = truss.points, graph.slots, packed.ends, space.step / 100
    value = points[slots[joint], axis]
    if abs(value) < near or abs(value) > space.half[axis] - near:
        return True
    for one in range(graph.degrees[joint]):
        a = graph.incident[joint, one]
        first = points[slots[ends[a, 0] + ends[a, 1] - joint], axis]
        for other in range(one + 1):
            b = graph.incident[joint, other]
            second = points[slots[ends[b, 0] + ends[b, 1] - joint], axis]
            if abs(first + second - 2 * value) < near:
                return True
    return False
