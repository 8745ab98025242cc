"""The braces of one joint: the planes that they lie in, and the gaps or overlaps between them on the chord's face."""

import math

import numpy as np

from solvers.compiled import inner_kernel
from truss.ground.vectors import Point, dot, minus, norm, plus, scaled
from truss.mechanics.framework import NONE, Framework, outward
from truss.mechanics.welding.tubes import SHAPE, SIZE, SQUARE, WALL
from truss.mechanics.welding.validity import ACUTE, CROWDED, NO_GAP

# The columns of a joint's table of braces. SINE and COSINE are of the angle to the chord's axis, and RADIAL starts the
# unit vector across it. Braces on one side of the chord, in one plane, share a FACE. A brace's axis meets the face at
# (h0 / 2 + e) SLOPE + h0 / 2 OFFSET along the chord, and it covers REACH to either side.
BAR, SINE, COSINE, FACE, SLOPE, OFFSET, REACH, RADIAL = range(8)
# Its resistances, across the chord: those that the chord's stress lowers, and the least of the others with its mode.
Y_FACE, Y_OTHER, Y_MODE, K_FACE, K_OTHER, K_MODE = range(10, 16)
# The results. UNBALANCED is the fraction of its FORCE that no other brace balances, and GAP is that to the next brace.
UTILISATION, MODE, COMBINATION, FORCE, UNBALANCED, ECCENTRICITY, GAP = range(16, 23)
BRACE_COLUMNS = 23

LEAST_SINE = 0.5 - 1e-6
SAME_PLANE, NEXT_PLANE = math.cos(math.radians(5)), math.cos(math.radians(30 - 1e-4))
LEAST_OVERLAP, MOST_OVERLAP = 0.25, 0.6  # past the latter, the hidden seam must be welded or checked in shear
LEAST_ECCENTRICITY, MOST_ECCENTRICITY = -0.55, 0.25  # of the chord's depth


@inner_kernel
def _radial(braces: np.ndarray, k: int) -> Point:
    return braces[k, RADIAL], braces[k, RADIAL + 1], braces[k, RADIAL + 2]


@inner_kernel
def list_braces(
    frame: Framework, tubes: np.ndarray, joint: int, first: int, second: int, braces: np.ndarray
) -> tuple[int, int]:
    """Fill in the geometry of the members that are not the chord's two. Return their count, and ACUTE or 0."""
    ahead = outward(frame, first, joint)
    behind = scaled(-1.0, ahead) if second == NONE else outward(frame, second, joint)
    spread = norm(minus(ahead, behind))
    axis, bend = scaled(1 / spread, minus(ahead, behind)), scaled(1 / spread, plus(ahead, 1.0, behind))
    count, flags = 0, 0
    for k in range(frame.degrees[joint]):
        bar = frame.incident[joint, k]
        if bar in (first, second):
            continue
        way = outward(frame, bar, joint)
        cosine = dot(way, axis)
        across = plus(way, -cosine, axis)
        sine, side = max(norm(across), 1e-6), 0.0 if abs(cosine) < 1e-9 else math.copysign(1.0, cosine)
        # At a kink, a brace lands on the chord member that it leans towards.
        own_cosine = dot(way, ahead if side >= 0 else behind)
        own_sine = math.sqrt(max(1 - own_cosine**2, 1e-12))
        flags |= ACUTE if min(sine, own_sine) < LEAST_SINE else 0
        row, count = braces[count], count + 1
        row[BAR], row[SINE], row[COSINE] = bar, sine, cosine
        row[RADIAL], row[RADIAL + 1], row[RADIAL + 2] = scaled(1 / sine, across)
        row[SLOPE], row[OFFSET] = side * own_cosine / own_sine, -side * dot(bend, across) / sine
        row[REACH], row[UTILISATION], row[ECCENTRICITY], row[GAP] = tubes[bar, SIZE] / (2 * own_sine), 0.0, 0.0, np.nan
    return count, flags


@inner_kernel
def sort_into_faces(tubes: np.ndarray, chord: int, braces: np.ndarray, count: int) -> tuple[bool, int]:
    """Order the braces by face, and then along the chord. Return whether they lie in several planes, and any flags."""
    several, flags, radius = False, 0, tubes[chord, SIZE] / 2
    for k in range(count):
        braces[k, FACE] = k
        for other in range(k):
            cosine = dot(_radial(braces, k), _radial(braces, other))
            if cosine > SAME_PLANE:
                braces[k, FACE] = braces[other, FACE]
            elif cosine > -SAME_PLANE:
                several, taken = True, 0.0
                for bar in (int(braces[k, BAR]), int(braces[other, BAR])):
                    taken += math.asin(min(tubes[bar, SIZE] / (2 * radius), 1.0)) + tubes[bar, WALL] / radius
                if tubes[chord, SHAPE] == SQUARE:
                    flags |= CROWDED if cosine**2 > 1 - SAME_PLANE**2 else 0
                else:
                    flags |= CROWDED if cosine > NEXT_PLANE else NO_GAP if taken > math.acos(cosine) else 0
    for last in range(1, count):
        for k in range(last, 0, -1):
            if (braces[k - 1, FACE], braces[k - 1, SLOPE]) > (braces[k, FACE], braces[k, SLOPE]):
                for column in range(RADIAL + 3):
                    braces[k - 1, column], braces[k, column] = braces[k, column], braces[k - 1, column]
    return several, flags


@inner_kernel
def gap_between(face: np.ndarray, i: int, j: int, depth: float, eccentricity: float) -> float:
    """Return the gap between two braces of one face, toe to toe, on a chord of this depth. An overlap is negative."""
    axes = (depth / 2 + eccentricity) * (face[j, SLOPE] - face[i, SLOPE])
    return axes + depth / 2 * (face[j, OFFSET] - face[i, OFFSET]) - face[i, REACH] - face[j, REACH]


@inner_kernel
def overlapping_brace(tubes: np.ndarray, face: np.ndarray, i: int, j: int) -> int:
    """Return which of two braces is cut to sit on the other: the narrower, the thinner, or else the steeper."""
    one, other = tubes[int(face[i, BAR])], tubes[int(face[j, BAR])]
    return i if (one[SIZE], one[WALL], face[i, REACH]) <= (other[SIZE], other[WALL], face[j, REACH]) else j


@inner_kernel
def mean_width(tubes: np.ndarray, face: np.ndarray) -> float:
    total = 0.0
    for k in range(len(face)):
        total += tubes[int(face[k, BAR]), SIZE]
    return total / len(face)


@inner_kernel
def allowed_gaps(tubes: np.ndarray, chord: int, face: np.ndarray, k: int, overlaps: bool) -> tuple[float, float]:
    """Return the range of the gap after brace k in which it and the next act as a K joint, with a gap or an overlap."""
    one, other = tubes[int(face[k, BAR])], tubes[int(face[k + 1, BAR])]
    is_square = tubes[chord, SHAPE] == SQUARE
    if overlaps:
        if is_square and (len(face) > 2 or min(one[SIZE], other[SIZE]) < 0.75 * max(one[SIZE], other[SIZE])):
            return np.inf, -np.inf
        footprint = 2 * face[overlapping_brace(tubes, face, k, k + 1), REACH]
        return -MOST_OVERLAP * footprint, -LEAST_OVERLAP * footprint
    if not is_square:
        return one[WALL] + other[WALL], np.inf
    spare = tubes[chord, SIZE] - mean_width(tubes, face)
    least = max(one[WALL] + other[WALL], 0.5 * spare)
    return least, max(1.5 * spare, least)


@inner_kernel
def nearest_eccentricity(tubes: np.ndarray, chord: int, face: np.ndarray, overlaps: bool, step: float) -> float:
    """Return the multiple of `step` nearest to zero that gives the braces the allowed gaps, or else overlaps."""
    low, high = -np.inf, np.inf
    for k in range(len(face) - 1):
        least, most = allowed_gaps(tubes, chord, face, k, overlaps)
        natural = gap_between(face, k, k + 1, tubes[chord, SIZE], 0.0)
        rate = max(face[k + 1, SLOPE] - face[k, SLOPE], 1e-9)
        low, high = max(low, (least - natural) / rate), min(high, (most - natural) / rate)
    return np.ceil(low / step) * step if low > 0 else np.floor(high / step) * step if high < 0 else 0.0


@inner_kernel
def fits_together(tubes: np.ndarray, chord: int, face: np.ndarray, eccentricity: float) -> bool:
    """Test whether an eccentricity is allowed, and leaves each two neighbours a proper gap or overlap."""
    depth = tubes[chord, SIZE]
    if not LEAST_ECCENTRICITY * depth <= eccentricity <= MOST_ECCENTRICITY * depth:
        return False
    for k in range(len(face) - 1):
        gap = gap_between(face, k, k + 1, depth, eccentricity)
        least, most = allowed_gaps(tubes, chord, face, k, gap < 0)
        if gap < least - 1e-12 or (gap < 0 and gap > most + 1e-12):
            return False
    walls = tubes[int(face[0, BAR]), WALL] + tubes[int(face[-1, BAR]), WALL]
    return len(face) < 3 or gap_between(face, 0, len(face) - 1, depth, eccentricity) >= walls
