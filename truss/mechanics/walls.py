"""Slender walls: the flat plates of a section, and the effective area that is left once they buckle locally."""

from typing import NamedTuple

import numpy as np

from truss.problem.cross_sections import CrossSection

# The kinds of plate: those held along both edges, and then the outstands.
TUBE_WALL, WEB, FLANGE, LEG, STEM = range(5)

# For each kind. EN 1993-1-1, Table 5.2, and EN 1993-1-5, 4.4: the limit of class 3 over ε, k_σ, and the term in ρ.
EN_LIMITS, EN_BUCKLING, EN_TERMS = np.array(
    [[42, 4, 0.22]] * 2 + [[14, 0.43, 0.188], [11.5, 0.43, 0.188], [14, 0.43, 0.188]]
).T
# AISC 360, Tables B4.1a and E7.1: λ_r over √(E / F_y), c1 and c2.
AISC_LIMITS, AISC_C1, AISC_C2 = np.array(
    [[1.40, 0.20, 1.38], [1.49, 0.18, 1.31], [0.56, 0.22, 1.49], [0.45, 0.22, 1.49], [0.75, 0.22, 1.49]]
).T
# EN 1999-1-1, Table 6.2: the limit of class 3 over ε, for buckling class B, which is safe for A too.
ALUMINIUM_LIMITS = np.array([18, 18, 5, 5, 5])


class Plate(NamedTuple):
    """A `number` of alike flat parts of a section. The Eurocodes take the clear width, and AISC the full one."""

    kind: int = TUBE_WALL
    number: int = 0
    thickness: float = 1.0
    clear_width: float = 0.0
    full_width: float = 0.0


class Walls(NamedTuple):
    """The walls of many sections: a round tube's diameter over its wall, and the fields of each of two `Plate`s."""

    round_ratios: np.ndarray
    kinds: np.ndarray
    counts: np.ndarray
    thicknesses: np.ndarray
    clear_widths: np.ndarray
    full_widths: np.ndarray


def plates_of(section: CrossSection) -> tuple[Plate, Plate] | None:
    """Return the two sorts of plate in a section; None if it is round or solid, or its dimensions are not known."""
    width, height, wall, flange = section.width, section.height, section.wall, section.flange
    if not (width and height and wall):
        return None
    if section.shape == "rectangular tube":
        flats = width - 3 * wall, height - 3 * wall
        return Plate(TUBE_WALL, 2, wall, flats[0], flats[0]), Plate(TUBE_WALL, 2, wall, flats[1], flats[1])
    if section.shape == "angle":
        return Plate(LEG, 1, wall, width, width), Plate(LEG, 1, wall, height, height)
    if not flange:
        return None
    root = section.root_radius or 0.0
    web, half = height - 2 * (flange + root), (width - wall) / 2 - root
    return {
        "I": (Plate(WEB, 1, wall, web, web), Plate(FLANGE, 4, flange, half, width / 2)),
        "channel": (Plate(WEB, 1, wall, web, web), Plate(FLANGE, 2, flange, width - wall - root, width)),
        "tee": (Plate(STEM, 1, wall, height - flange - root, height), Plate(FLANGE, 2, flange, half, width / 2)),
    }.get(str(section.shape))


def has_known_walls(section: CrossSection) -> bool:
    """Tell whether local buckling can be checked, or cannot occur."""
    is_round_tube = section.shape == "round tube" and section.diameter and section.wall
    return bool(section.shape in ("rod", "rectangle") or is_round_tube or plates_of(section))


def tabulate_walls(sections: list[CrossSection]) -> Walls:
    ratios = [(s.diameter or 0) / s.wall if s.shape == "round tube" and s.wall else 0.0 for s in sections]
    plates = np.array([plates_of(section) or (Plate(), Plate()) for section in sections], float).reshape(-1, 2, 5)
    kinds, *sizes = np.moveaxis(plates, 2, 0)
    return Walls(np.array(ratios), kinds.astype(int), *sizes)


def eurocode_area(areas: np.ndarray, walls: Walls, epsilon: np.ndarray) -> np.ndarray:
    """Return the effective area of steel with ε = √(235 MPa / f_y); zero for a round tube past the rule's end."""
    tubes = walls.round_ratios / epsilon**2
    areas = areas * np.where(tubes <= 220, np.sqrt(90 / np.maximum(tubes, 90)), 0.0)  # EN 1993-1-1:2022, 8.2.2.5
    if not walls.counts.any():
        return areas
    ratios = walls.clear_widths / walls.thicknesses / epsilon[..., None]
    slenderness = np.maximum(ratios / (28.4 * np.sqrt(EN_BUCKLING[walls.kinds])), 0.5)
    effective = np.minimum((slenderness - EN_TERMS[walls.kinds]) / slenderness**2, 1)
    lost = np.where(ratios > EN_LIMITS[walls.kinds], 1 - effective, 0) * walls.clear_widths
    return np.maximum(areas - (lost * walls.thicknesses * walls.counts).sum(axis=-1), 0)


def aisc_area(areas: np.ndarray, walls: Walls, yield_strain: np.ndarray, reduction: np.ndarray) -> np.ndarray:
    """Return the effective area by E7, at `reduction` times the yield stress; zero past the end of its rule."""
    tubes = walls.round_ratios * yield_strain
    areas = areas * np.where(tubes <= 0.11, 1.0, np.where(tubes < 0.45, 0.038 / np.maximum(tubes, 0.114) + 2 / 3, 0.0))
    if not walls.counts.any():
        return areas
    ratios = walls.full_widths / walls.thicknesses * np.sqrt(yield_strain * reduction)[..., None]
    over = np.maximum(ratios / AISC_LIMITS[walls.kinds], 1)
    root = AISC_C2[walls.kinds] / over  # √(F_el / F_cr)
    lost = np.where(over > 1, 1 - np.minimum((1 - AISC_C1[walls.kinds] * root) * root, 1), 0) * walls.full_widths
    return np.maximum(areas - (lost * walls.thicknesses * walls.counts).sum(axis=-1), 0)


def aluminium_area(areas: np.ndarray, walls: Walls, epsilon: np.ndarray) -> np.ndarray:
    """Return the whole area up to class 3, with ε = √(250 MPa / f_0), and zero for a thinner wall."""
    flats = walls.clear_widths / walls.thicknesses > ALUMINIUM_LIMITS[walls.kinds] * epsilon[..., None]
    tubes = 3 * np.sqrt(walls.round_ratios) > ALUMINIUM_LIMITS[TUBE_WALL] * epsilon
    return np.where(flats.any(axis=-1) | tubes, 0.0, areas)
