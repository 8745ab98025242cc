"""The check of one welded joint: find its chord and its faces, and whether the tables cover it."""

import numpy as np

from solvers.compiled import inner_kernel, lean_kernel
from truss.mechanics.framework import NONE, find_broken_chord, find_through_pair
from truss.mechanics.welding.braces import (
    FACE,
    list_braces,
    sort_into_faces,
)
from truss.mechanics.welding.face import Chord, design_face
from truss.mechanics.welding.tubes import (
    AREA,
    AS_BRACE,
    AS_CHORD,
    SHAPE,
    SIZE,
    SQUARE,
)
from truss.mechanics.welding.validity import (
    BEARING,
    CROWDED,
    NOT_TUBES,
    STEP,
    STOCKY,
    TOO_NARROW,
    TOO_WIDE,
)
from truss.mechanics.welding.welded_truss import BRACES, CROSSES, FIRST, FLAGS, LOADED, SECOND, SUPPORTED, WeldedTruss

SEVERAL_PLANES = 0.9  # on the resistances
MOST_ON_A_FACE, LEAST_LENGTH = 3, 6  # braces; and a member's length over its width


@inner_kernel
def width_flags(chord: np.ndarray, brace: np.ndarray) -> int:
    ratio = brace[SIZE] / chord[SIZE]
    return TOO_WIDE if ratio > 1 + 1e-9 else TOO_NARROW if ratio < (0.25 if chord[SHAPE] == SQUARE else 0.2) else 0


@inner_kernel
def _section_flags(truss: WeldedTruss, joint: int, first: int, second: int) -> int:
    """Return the flags for sections that are outside the tables' range of validity."""
    tubes, frame = truss.tubes, truss.frame
    flags = STEP if second != NONE and abs(tubes[second, SIZE] / tubes[first, SIZE] - 1) > 1e-9 else 0
    for k in range(frame.degrees[joint]):
        bar = frame.incident[joint, k]
        flags |= STOCKY if frame.lengths[bar] < LEAST_LENGTH * tubes[bar, SIZE] else 0
        flags |= NOT_TUBES if tubes[bar, SHAPE] != tubes[first, SHAPE] else 0
        if bar in (first, second):
            flags |= int(tubes[bar, AS_CHORD])
        else:
            flags |= int(tubes[bar, AS_BRACE]) | width_flags(tubes[first], tubes[bar])
            flags |= width_flags(tubes[second], tubes[bar]) if second != NONE else 0
    return flags


@inner_kernel
def check_joint(truss: WeldedTruss, joint: int) -> float:
    """Fill in a joint's rows of `joints` and `braces`, and return its utilisation."""
    frame, tubes, braces, result = truss.frame, truss.tubes, truss.braces[joint], truss.joints[joint]
    first, second = find_through_pair(frame, truss.sections, tubes[:, AREA], joint)
    if first == NONE:
        first, second = find_broken_chord(frame, tubes[:, SIZE], tubes[:, AREA], joint)
    count, flags = list_braces(frame, tubes, joint, first, second, braces)
    smaller = second if second != NONE and tubes[second, SIZE] < tubes[first, SIZE] else first
    several, more = sort_into_faces(tubes, smaller, braces, count)
    flags |= more | _section_flags(truss, joint, first, second)
    flags = BEARING if truss.roles[joint] == SUPPORTED else flags
    crosses = truss.roles[joint] == LOADED or (count > 0 and braces[count - 1, FACE] != braces[0, FACE])
    start, worst, moment = count if flags & (BEARING | NOT_TUBES) else 0, 0.0, 0.0
    while start < count:
        end = start + 1
        while end < count and braces[end, FACE] == braces[start, FACE]:
            end += 1
        chord = Chord(first, second, crosses, SEVERAL_PLANES if several else 1.0, moment)
        used, moment, more = design_face(truss, chord, smaller, braces[start:end])
        worst, flags, start = max(worst, used), flags | more | (CROWDED if end - start > MOST_ON_A_FACE else 0), end
    result[FIRST], result[SECOND], result[BRACES], result[FLAGS], result[CROSSES] = first, second, count, flags, crosses
    return worst


@lean_kernel
def check_joints(truss: WeldedTruss) -> None:
    for joint in range(truss.frame.counts[1]):
        if truss.frame.degrees[joint]:
            check_joint(truss, joint)
