"""The design codes: each gives a resistance factor, a column curve, and the thinnest walls that the curve covers."""

import math

import numpy as np

from truss.problem.model import Problem
from truss.problem.sections import AISC, CURVES, EULER, EUROCODE

STEEL_STRAIN = 235 / 210_000  # EN 1993's reference stress over its modulus, for a problem with no units


class DesignCode:
    """The rules that apply when no code is named: an ideal strut, which squashes or else buckles at Euler's load."""

    name = EULER
    factor = 1.0  # the code's own, on every resistance

    def __init__(self, problem: Problem) -> None:
        self.problem, self.section = problem, problem.section
        self.resistance_factor = self.factor / ((self.section and self.section.gamma) or 1.0)

    def reduction(self, slenderness: np.ndarray) -> np.ndarray:
        """Return χ, the fraction of its squash load that a strut of this relative slenderness λ resists."""
        return 1 / np.maximum(slenderness**2, 1)

    def reduction_text(self) -> str:
        return "By Euler: χ = 1 / λ², at most 1. Without a limit in compression, a strut resists N_cr."

    def width_to_thickness_limits(self) -> tuple[float, float]:
        """Return the greatest outer size over wall that the column curve covers, for a round and a square tube."""
        return math.inf, math.inf


class Eurocode(DesignCode):
    """EN 1993-1-1, 6.2.3 and 6.3.1."""

    name = EUROCODE

    @property
    def imperfection(self) -> float:
        return CURVES[str(self.section and self.section.curve)].imperfection

    def reduction(self, slenderness: np.ndarray) -> np.ndarray:
        phi = (1 + self.imperfection * (slenderness - 0.2) + slenderness**2) / 2
        return np.minimum(1, 1 / (phi + np.sqrt(phi**2 - slenderness**2)))

    def reduction_text(self) -> str:
        return (
            f"By EN 1993-1-1, 6.3.1: Φ = (1 + {self.imperfection} (λ − 0.2) + λ²) / 2, "
            "and χ = 1 / (Φ + √(Φ² − λ²)), at most 1."
        )

    def width_to_thickness_limits(self) -> tuple[float, float]:
        units, material = self.problem.units, self.problem.material
        assert material.modulus and material.compression
        reference = 235 * units.factor("MPa", "stress") if units else STEEL_STRAIN * material.modulus
        return 90 * reference / material.compression, 42 * math.sqrt(reference / material.compression) + 3  # Table 5.2


class Aisc(DesignCode):
    """AISC 360, D2 and E3, in LRFD."""

    name, factor = AISC, 0.9

    def reduction(self, slenderness: np.ndarray) -> np.ndarray:
        return np.where(slenderness <= 1.5, 0.658**slenderness**2, 0.877 / np.maximum(slenderness**2, 1))

    def reduction_text(self) -> str:
        return "By AISC 360, E3: χ = 0.658^(λ²) up to λ = 1.5, and 0.877 / λ² beyond."

    def width_to_thickness_limits(self) -> tuple[float, float]:
        material = self.problem.material
        assert material.modulus and material.compression
        ratio = material.modulus / material.compression
        return 0.11 * ratio, 1.40 * math.sqrt(ratio) + 3  # Table B4.1a; a flat is the width less three walls


def code_for(problem: Problem) -> DesignCode:
    codes = {code.name: code for code in (DesignCode, Eurocode, Aisc)}
    return codes[(problem.section and problem.section.code) or EULER](problem)
