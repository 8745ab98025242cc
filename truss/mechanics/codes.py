"""The design codes: each gives a factor on resistances, a column curve, and its rule for second-order effects."""

import numpy as np

from truss.problem.model import Problem
from truss.problem.sections import AISC, EULER, EUROCODES

FIRST_ORDER_FACTOR = 10.0  # from this linear buckling factor on, first-order forces suffice: EN 1993-1-1, 5.2.1


class DesignCode:
    """What all codes share. By itself it stands for no code: an ideal strut, which squashes or buckles as Euler's."""

    own_factor = 1.0  # on every resistance, besides the user's gamma
    sway_imperfection = 1 / 200  # a slope
    stiffness_factor = 1.0  # on every member, in an analysis of the deformed shape for strength

    def __init__(self, name: str, gamma: float, megapascal: float | None) -> None:
        self.name, self.resistance_factor = name, self.own_factor / gamma
        self.megapascal = megapascal  # in the problem's units, if it has any

    @property
    def is_named(self) -> bool:
        """Whether a real code is in force, with its rules for slender walls and for the deformed shape."""
        return self.name != EULER

    def reduction(self, slenderness: np.ndarray) -> np.ndarray:
        """Return χ at a relative slenderness λ, for a member that has no Eurocode curve."""
        return 1 / np.maximum(slenderness**2, 1)

    def reduction_text(self) -> str:
        return "By Euler: χ = 1 / λ², at most 1. Without a limit in compression, a strut resists N_cr."


class Eurocode(DesignCode):
    """Part 1-1 of EN 1993, EN 1995 and EN 1999. Under these, every member has a `ColumnCurve` of its own."""


class Aisc(DesignCode):
    """AISC 360, C2, D2 and E3, in LRFD."""

    own_factor, sway_imperfection, stiffness_factor = 0.9, 1 / 500, 0.8

    def reduction(self, slenderness: np.ndarray) -> np.ndarray:
        return np.where(slenderness <= 1.5, 0.658**slenderness**2, 0.877 / np.maximum(slenderness**2, 1))

    def reduction_text(self) -> str:
        return "By AISC 360, E3: χ = 0.658^(λ²) up to λ = 1.5, and 0.877 / λ² beyond."


def code_for(problem: Problem) -> DesignCode:
    name = (problem.section and problem.section.code) or EULER
    kind = Eurocode if name in EUROCODES else Aisc if name == AISC else DesignCode
    megapascal = problem.units.factor("MPa", "stress") if problem.units and problem.section else None
    return kind(name, (problem.section and problem.section.gamma) or 1.0, megapascal)
