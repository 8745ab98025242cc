"""What the rules for welded joints need to know of each member, as a row of numbers in local units."""

from collections.abc import Sequence

import numpy as np

from truss.mechanics.bending import moment_resistances
from truss.mechanics.codes import Aisc
from truss.mechanics.members import MemberProperties
from truss.mechanics.model import Scales
from truss.mechanics.sections import tabulate_sections
from truss.mechanics.welding.validity import NOT_TUBES, WALLS
from truss.problem.cross_sections import CrossSection

OTHER, ROUND, SQUARE = range(3)
# The columns of a row. GAMMA_POWER is γ^0.2, FACTOR multiplies a chord's joints' resistances, BENDING is the moment
# resistance, and LEAST_K_RATIO the least ratio of diameters at which a gap joint counts as a K.
SHAPE, SIZE, WALL, AREA, YIELD, MODULUS, GAMMA_POWER, FACTOR, BENDING, LEAST_K_RATIO, AS_CHORD, AS_BRACE = range(12)
# These depend on the member's length: its resistance as a strut, and the two arguments of `axial_fraction`.
STRUT, SAG, EULER_RATIO = range(12, 15)
COLUMNS = 15

THINNEST, THICKEST = 2.5, 25  # mm: EN 1993-1-8, 7.1.1
PLAIN_STEEL, STRONGEST_STEEL, LEAST_MODULUS = 360, 460, 150_000  # MPa
HIGH_STRENGTH_FACTOR, AISC_FACTOR, AISC_K_RATIO = 0.9, 0.985, 0.4


def _shape_of(section: CrossSection) -> tuple[int, float]:
    if section.shape == "round tube" and section.diameter and section.wall:
        return ROUND, section.diameter
    if section.shape == "rectangular tube" and section.wall and section.width and section.width == section.height:
        return SQUARE, section.width
    return OTHER, section.diameter or max(section.width or 0, section.height or 0) or (section.area or 1) ** 0.5


def tabulate_tubes(
    members: MemberProperties, sections: Sequence[CrossSection], scales: Scales, millimetre: float, megapascal: float
) -> np.ndarray:
    """Return a row for each section, but for the columns that depend on the length. `members` may be a single one."""
    properties, rows = tabulate_sections(sections), np.zeros((len(sections), COLUMNS))
    shapes, sizes = np.array(list(map(_shape_of, sections))).T
    walls = np.array([section.wall or size / 2 for section, size in zip(sections, sizes)])
    strengths = np.minimum(members.tension_limits, np.where(members.tension_only, np.inf, members.compression_limits))
    grades, ratios, thickness = strengths / megapascal, (sizes / walls).round(9), (walls / millimetre).round(6)
    is_steel = members.is_steel & (members.moduli / megapascal >= LEAST_MODULUS) & (grades <= STRONGEST_STEEL + 1e-6)
    is_round, is_aisc = shapes == ROUND, isinstance(members.code, Aisc)
    is_compact = np.where(is_round, ratios <= 70 * 235 / grades, ratios - 3 <= 38 * np.sqrt(235 / grades))  # class 2
    suits_brace = is_compact & (ratios <= np.where(is_round, 50, 35)) & (thickness >= THINNEST)
    suits_chord = suits_brace & (thickness <= THICKEST) & (~is_round | (ratios >= 10))
    unusable = np.where((shapes == OTHER) | ~is_steel, NOT_TUBES, 0)
    code_factor = members.code.resistance_factor / members.code.own_factor * (AISC_FACTOR if is_aisc else 1)
    stress = scales.force / scales.length**2
    columns = {
        SHAPE: np.where(is_steel, shapes, OTHER),
        SIZE: sizes / scales.length,
        WALL: walls / scales.length,
        AREA: properties.areas / scales.length**2,
        YIELD: strengths / stress,
        MODULUS: members.moduli / stress,
        GAMMA_POWER: (ratios / 2) ** 0.2,
        FACTOR: code_factor * np.where(grades > PLAIN_STEEL, HIGH_STRENGTH_FACTOR, 1),
        BENDING: moment_resistances(members, properties) / (scales.force * scales.length),
        LEAST_K_RATIO: AISC_K_RATIO if is_aisc else 0,
        AS_CHORD: np.where(suits_chord | (unusable > 0), unusable, WALLS),
        AS_BRACE: np.where(suits_brace | (unusable > 0), unusable, WALLS),
    }
    for column, values in columns.items():
        rows[:, column] = values
    return rows
