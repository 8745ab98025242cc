"""What a truss's shape costs in the search: the rules that it breaks, and how far it is from looking designed."""

import math

import numpy as np

from solvers.compiled import inner_kernel
from truss.building.quick_analysis import BARS, JOINTS, PackedTruss
from truss.building.search.connectivity import Connectivity
from truss.building.search.geometry import gap_between
from truss.building.search.state import OFF_SITE, DesignSpace, Penalties, TrussState
from truss.ground.vectors import Point, at, dot, norm, plus
from truss.mechanics.framework import NONE, Framework, kink_between, outward

# For each breach: a penalty for having it at all, and one for its size, so that a chain is led out of it.
BREACH, BREACH_SIZE, SURPLUS_MEMBER = 0.012, 0.06, 0.02

# The price on pieces keeps chords straight. These pay for what it cannot see, each as a fraction of the objective for
# each joint's worth, so that they weigh the same in any size of truss.
WOBBLE, SLIGHT_KINK, TILTED, LEANING, ODD_COORDINATE = 0.1, 0.03, 0.15, 0.015, 0.008
# Less than these looks like a slip of the pen: a kink, the slope of any bar, and that of a web in a plane span.
SLIGHT, TILT, WEB_TILT = (math.sin(math.radians(angle)) for angle in (4, 2, 6))
CONTINUES = 2 * math.sin(math.radians(32) / 2)  # the sharpest kink within a chord
WEB_LEAN = math.sin(math.radians(20))  # up to this a web is neither a post nor a diagonal


@inner_kernel
def rule_penalty(
    truss: TrussState, packed: PackedTruss, graph: Connectivity, penalties: Penalties, along: int
) -> float:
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
        for other in range(one - 1, -1, -1):
            k, n = ends[other, 0], ends[other, 1]
            if points[slots[n], along] + gap < p[along]:  # the bars are in the order of their far ends along this axis
                break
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
def _run_on(frame: Framework, bar: int, joint: int) -> tuple[Point, int]:
    """Return the kink at one end of a bar, as a vector into the bend, and the bar that goes on, or NONE."""
    own, least, bend, onward = outward(frame, bar, joint), CONTINUES**2, (0.0, 0.0, 0.0), NONE
    for k in range(frame.degrees[joint]):
        kink = plus(own, 1.0, outward(frame, frame.incident[joint, k], joint))
        if dot(kink, kink) < least:
            least, bend, onward = dot(kink, kink), kink, frame.incident[joint, k]
    return bend, onward


@inner_kernel
def _wobbles(frame: Framework, bar: int, joint: int) -> bool:
    """Test whether a chord kinks at this end of a bar, and the other way at its next kink beyond the bar."""
    bend, onward = _run_on(frame, bar, joint)
    if onward == NONE or norm(bend) < frame.straight:
        return False
    while bar != NONE:
        joint = frame.ends[bar, 0] + frame.ends[bar, 1] - joint
        following, bar = _run_on(frame, bar, joint)
        if norm(following) >= frame.straight:
            return dot(bend, following) < 0.7 * norm(bend) * norm(following)
    return False


@inner_kernel
def measure_irregularity(truss: TrussState, space: DesignSpace, frame: Framework, graph: Connectivity) -> float:
    """Return the penalty for chords that wobble, bars not quite level or plumb, and joints that line up with none."""
    joints, directions, incident, slots, penalty = (
        frame.counts[JOINTS],
        frame.directions,
        frame.incident,
        graph.slots,
        0.0,
    )
    is_span = space.dimension == 2 and space.half[space.up] < space.half[1 - space.up]
    for bar in range(frame.counts[BARS]):
        off_axis = 1 - max(directions[bar, 0] ** 2, directions[bar, 1] ** 2, directions[bar, 2] ** 2)
        is_web = is_span and abs(directions[bar, space.up]) > 0.5
        if frame.straight**2 < off_axis < (WEB_TILT if is_web else TILT) ** 2:
            penalty += TILTED
        elif is_web and frame.straight**2 < off_axis < WEB_LEAN**2:
            penalty += LEANING
    for joint in range(joints):
        least = np.inf
        for one in range(frame.degrees[joint]):
            for other in range(one):
                least = min(least, kink_between(frame, incident[joint, one], incident[joint, other], joint))
        if frame.straight <= least < CONTINUES:
            penalty += SLIGHT_KINK if least < SLIGHT else 0.0
            for k in range(frame.degrees[joint]):
                penalty += WOBBLE / 2 if _wobbles(frame, incident[joint, k], joint) else 0.0
        if slots[joint] < len(space.loads) or truss.sites[slots[joint]] != OFF_SITE:
            continue
        odd = 0
        for axis in range(space.dimension):
            odd += not _lines_up(truss, space, frame, graph, joint, axis)
        penalty += ODD_COORDINATE * max(odd - (least < frame.straight), 0)
    return penalty / joints


@inner_kernel
def _lines_up(
    truss: TrussState, space: DesignSpace, frame: Framework, graph: Connectivity, joint: int, axis: int
) -> bool:
    """Test whether a joint's coordinate is the domain's middle or side, a neighbour's, or midway between two."""
    points, slots, ends, near = truss.points, graph.slots, frame.ends, space.step / 100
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
