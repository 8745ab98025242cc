"""What follows from a member's place in the truss: the length over which it buckles, and the moment in its span."""

import numpy as np

from truss.ground.loading import weight_factor
from truss.mechanics.sections import has_only_tubes
from truss.problem.model import Problem, is_welded, strength_combinations
from truss.problem.sections import EUROCODE

# The turn, in radians, below which two members are in line. The user's own nodes are rounded; a grid's are not.
STRAIGHT, STRAIGHT_AS_TYPED = 1e-6, 2e-3


def straightness_tolerance(problem: Problem) -> float:
    return STRAIGHT if problem.domain.grid else STRAIGHT_AS_TYPED


def shortens_struts(problem: Problem) -> bool:
    """Tell whether welded joints count as restraining the struts, as EN 1993-1-1 allows for hollow sections."""
    return (
        is_welded(problem)
        and problem.section is not None
        and problem.section.code == EUROCODE
        and has_only_tubes(problem)
    )


def length_factors(problem: Problem, points: np.ndarray, bars: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Return the fraction of its length over which each member buckles."""
    factors = np.ones(len(bars))
    if shortens_struts(problem):
        from truss.mechanics.framework import build_framework, find_length_factors

        find_length_factors(build_framework(points, bars, lengths, straightness_tolerance(problem)), factors)
    return factors


def weight_moment_factor(problem: Problem) -> float:
    """Return the moment in a member of unit length and weight, simply supported, at the greatest factor on weight."""
    return max(map(weight_factor, strength_combinations(problem))) / 8
