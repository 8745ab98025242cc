"""What a member resists, by Euler, EN 1993-1-1 (6.2.3 and 6.3.1) or AISC 360 (D2 and E3, in LRFD)."""

import math

import numpy as np

from truss.problem.model import Problem
from truss.problem.sections import AISC, EULER, EUROCODE, IMPERFECTIONS, Section

AISC_RESISTANCE_FACTOR = 0.9
STEEL_STRAIN = 235 / 210_000  # EN 1993's reference stress over its modulus, for a problem with no units


def code_of(section: Section | None) -> str:
    return (section and section.code) or EULER


def resistance_factor(section: Section | None) -> float:
    """On every resistance."""
    return (AISC_RESISTANCE_FACTOR if code_of(section) == AISC else 1.0) / ((section and section.gamma) or 1.0)


def reduction(section: Section | None, slenderness: np.ndarray) -> np.ndarray:
    """The share of its squash load that a strut resists. Its slenderness is the root of that load over Euler's."""
    squared = slenderness**2
    if section and section.code == EUROCODE:
        phi = (1 + IMPERFECTIONS[str(section.curve)] * (slenderness - 0.2) + squared) / 2
        return np.minimum(1, 1 / (phi + np.sqrt(phi**2 - squared)))
    if section and section.code == AISC:
        return np.where(slenderness <= 1.5, 0.658**squared, 0.877 / np.maximum(squared, 1))
    return 1 / np.maximum(squared, 1)


def euler_loads(modulus: float | None, inertias: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Infinite where there is no modulus or no inertia."""
    return math.pi**2 * (modulus or math.inf) * inertias / lengths**2


def strut_resistances(section: Section | None, squash: np.ndarray, euler: np.ndarray) -> np.ndarray:
    """Either load may be infinite, where the problem does not give it."""
    limited = np.isfinite(squash)
    slenderness = np.sqrt(np.where(limited, squash, 0) / euler)
    return resistance_factor(section) * np.where(limited, squash * reduction(section, slenderness), euler)


def width_to_thickness_limits(problem: Problem) -> tuple[float, float]:
    """The greatest outer size over wall, of a round and of a square tube, that the code's rule for struts covers."""
    code, material = code_of(problem.section), problem.material
    if code == EULER or not material.compression or not material.modulus:
        return math.inf, math.inf
    if code == AISC:  # Table B4.1a; a flat is the width less three walls
        ratio = material.modulus / material.compression
        return 0.11 * ratio, 1.40 * math.sqrt(ratio) + 3
    reference = 235 * problem.units.factor("MPa", "stress") if problem.units else STEEL_STRAIN * material.modulus
    return 90 * reference / material.compression, 42 * math.sqrt(reference / material.compression) + 3  # Table 5.2
