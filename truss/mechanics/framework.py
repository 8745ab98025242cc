"""Which members meet at each joint, which of them is the chord, and the buckling lengths that welding allows."""

import math
from typing import NamedTuple

import numpy as np

from solvers.compiled import inner_kernel, lean_kernel
from truss.ground.bars import directions_of
from truss.ground.vectors import Point, at, in_3d, norm, plus, scaled

# A kink is the length of the sum of two members' unit vectors: 0 where they run straight on.
SHARPEST_KINK, LEAST_BRACE_KINK = (2 * math.sin(math.radians(angle) / 2) for angle in (45, 30 - 1e-4))
CHORD_LENGTH, BRACE_LENGTH = 0.9, 0.75  # of a member's own, over which it buckles: EN 1993-1-1, BB.1.3
NONE = -1


class Framework(NamedTuple):
    """The members at the joints. The arrays may have room to spare, and `counts` gives the members and the joints."""

    counts: np.ndarray
    ends: np.ndarray
    directions: np.ndarray
    lengths: np.ndarray
    degrees: np.ndarray
    incident: np.ndarray  # joints x the greatest degree
    straight: float  # the kink below which two members are in line


def list_incident(bars: np.ndarray, joints: int) -> tuple[np.ndarray, np.ndarray]:
    """Return each joint's count of members, and those members in rising order."""
    degrees, order = np.bincount(bars.ravel(), minlength=joints), np.argsort(bars.ravel(), kind="stable")
    incident, owners = np.zeros((joints, degrees.max()), np.int64), bars.ravel()[order]
    incident[owners, np.arange(len(order)) - (degrees.cumsum() - degrees)[owners]] = order // 2
    return degrees.astype(np.int64), incident


def build_framework(points: np.ndarray, bars: np.ndarray, lengths: np.ndarray, straight: float) -> Framework:
    counts, ends = np.array([len(bars), len(points)], np.int64), np.ascontiguousarray(bars, np.int64)
    directions = in_3d(directions_of(points, bars))
    return Framework(counts, ends, directions, lengths, *list_incident(bars, len(points)), straight)


@inner_kernel
def outward(frame: Framework, bar: int, joint: int) -> Point:
    """Return the unit vector along which a member leaves a joint."""
    return scaled(1.0 if frame.ends[bar, 0] == joint else -1.0, at(frame.directions, bar))


@inner_kernel
def kink_between(frame: Framework, one: int, other: int, joint: int) -> float:
    return norm(plus(outward(frame, one, joint), 1.0, outward(frame, other, joint)))


@inner_kernel
def _least_kink(frame: Framework, bar: int, joint: int) -> float:
    least = np.inf
    for k in range(frame.degrees[joint]):
        least = min(least, kink_between(frame, bar, frame.incident[joint, k], joint))
    return least


@lean_kernel
def find_length_factors(frame: Framework, factors: np.ndarray) -> None:
    """Fill in the fraction of its length over which each welded tube buckles.

    A brace lands at both ends on a chord, which is the straightest pair of members there. A member that no others
    frame into is as good as pinned.
    """
    ends, degrees = frame.ends, frame.degrees
    for bar in range(frame.counts[0]):
        factors[bar] = BRACE_LENGTH
    for joint in range(frame.counts[1]):
        straightest = np.inf
        for one in range(degrees[joint]):
            for other in range(one):
                kink = kink_between(frame, frame.incident[joint, one], frame.incident[joint, other], joint)
                straightest = min(straightest, kink)
        for k in range(degrees[joint]):
            bar = frame.incident[joint, k]
            if straightest > SHARPEST_KINK or _least_kink(frame, bar, joint) < straightest + frame.straight:
                factors[bar] = CHORD_LENGTH
    for bar in range(frame.counts[0]):
        one, other = degrees[ends[bar, 0]], degrees[ends[bar, 1]]
        if min(one, other) < 2 or max(one, other) < 3:
            factors[bar] = 1.0


@inner_kernel
def find_through_pair(frame: Framework, sections: np.ndarray, areas: np.ndarray, joint: int) -> tuple[int, int]:
    """Return the two members of the piece that passes through a joint, as `runs.through_members` does, or NONE."""
    first, second, largest = NONE, NONE, 0.0
    for one in range(frame.degrees[joint]):
        a = frame.incident[joint, one]
        for other in range(one + 1, frame.degrees[joint]):
            b = frame.incident[joint, other]
            if sections[a] == sections[b] and areas[a] > largest and kink_between(frame, a, b, joint) < frame.straight:
                first, second, largest = a, b, areas[a]
    return first, second


@inner_kernel
def find_broken_chord(frame: Framework, sizes: np.ndarray, areas: np.ndarray, joint: int) -> tuple[int, int]:
    """Return the chord at a joint that no piece passes through: two mitred members, or one that ends there and NONE.

    Ties are settled by the geometry, so that the choice does not depend on how the members are numbered.
    """
    first, second, best, widest, most = NONE, NONE, 0.0, NONE, 0.0
    members, degree = frame.incident[joint], frame.degrees[joint]
    for one in range(degree):
        a = members[one]
        rank = sizes[a] + 1e-3 * math.sqrt(areas[a]) * (1 + 1e-3 * abs(frame.directions[a, 0]))
        if rank + 1e-12 * frame.lengths[a] > most:
            widest, most = a, rank + 1e-12 * frame.lengths[a]
        for other in range(one):
            b, others = members[other], 0.0
            for k in range(degree):
                others = max(others, 0.0 if k in (one, other) else sizes[members[k]])
            kink, size = kink_between(frame, a, b, joint), min(sizes[a], sizes[b])
            continues = kink < LEAST_BRACE_KINK or (kink <= SHARPEST_KINK and sizes[a] == sizes[b] >= others)
            score = size * (1 - 1e-3 * kink) * (1e3 if kink < LEAST_BRACE_KINK else 1.0)  # neither could be a brace
            if continues and score > best:
                first, second, best = a, b, score
    return (widest, NONE) if first == NONE else (first, second)
