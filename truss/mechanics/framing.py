"""How members meet at the joints: which run on as chords, and the buckling lengths that welding allows them."""

from collections import defaultdict

import numpy as np

from truss.ground.bars import directions_of
from truss.problem.model import Problem

# The turn, in radians, below which two members are in line. The user's own nodes are rounded; a grid's are not.
STRAIGHT, STRAIGHT_AS_TYPED = 1e-6, 2e-3


def straightness_tolerance(problem: Problem) -> float:
    return STRAIGHT if problem.domain.grid else STRAIGHT_AS_TYPED


def members_at_joints(points: np.ndarray, bars: np.ndarray) -> dict[int, tuple[list[int], list[list[float]]]]:
    """Return, for each joint, its members and the unit vectors along which they leave it."""
    found: dict[int, tuple[list[int], list[list[float]]]] = defaultdict(lambda: ([], []))
    directions = directions_of(points, bars)
    for member, (ends, *ways) in enumerate(zip(bars.tolist(), directions.tolist(), (-directions).tolist())):
        for joint, way in zip(ends, ways):
            found[joint][0].append(member)
            found[joint][1].append(way)
    return dict(found)
