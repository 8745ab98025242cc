"""The members' cross-sections: which one each member has, and their properties as arrays in the user's units."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np

from truss.mechanics.members import groups_of
from truss.mechanics.walls import Walls, tabulate_walls
from truss.problem.catalogues import Catalogue, find_section, list_sections
from truss.problem.cross_sections import TUBES, CrossSection
from truss.problem.errors import ProblemError
from truss.problem.groups import Group
from truss.problem.model import Problem
from truss.problem.sections import CURVES, Section

NO_SIZE = 1e-100  # a section of unknown shape is not checked in bending


class SectionProperties(NamedTuple):
    """An entry for each section. An inertia that is not known is infinite."""

    areas: np.ndarray
    inertias: np.ndarray
    section_moduli: np.ndarray  # elastic, about the weak axis; likewise infinite if not known
    least_imperfections: np.ndarray  # of the kindest curve that EN 1993 allows the shape
    walls: Walls

    def take(self, index: np.ndarray) -> "SectionProperties":
        walls = Walls(*(column[index] for column in self.walls))
        areas, inertias, moduli, imperfections = (column[index] for column in self[:-1])
        return SectionProperties(areas, inertias, moduli, imperfections, walls)


def tabulate_sections(sections: Sequence[CrossSection]) -> SectionProperties:
    numbers: dict[int, int] = {}
    index = np.array([numbers.setdefault(id(section), len(numbers)) for section in sections], int)
    distinct = list({id(section): section for section in sections}.values())
    curves = map(kindest_curve, distinct)
    rows = [(s.area, s.inertia or math.inf, CURVES[c].imperfection if c else 0.0) for s, c in zip(distinct, curves)]
    areas, inertias, imperfections = np.array(rows, float).T
    moduli = inertias / np.array([_extreme_fibre(section) for section in distinct])
    return SectionProperties(areas, inertias, moduli, imperfections, tabulate_walls(distinct)).take(index)


def _extreme_fibre(section: CrossSection) -> float:
    """Return the distance from the weak axis to the furthest fibre: at most this for an open shape, or NO_SIZE."""
    size = section.diameter or min(section.width or 0, section.height or 0)
    is_symmetric = section.shape not in ("angle", "channel", "tee")
    return size * (0.5 if is_symmetric else 0.8) if section.shape and size else NO_SIZE


def kindest_curve(section: CrossSection) -> str | None:
    """Return the highest curve that EN 1993-1-1, Table 6.2, allows for the weak axis; None if the user must say."""
    if section.finish == "cold" or section.shape in ("rod", "rectangle", "channel", "tee"):
        return "c"
    if section.shape == "I" and section.height and section.width:
        flange_is_wide = section.height <= 1.2 * section.width
        return "c" if flange_is_wide else "b"
    return "b" if section.shape in ("angle", "I") else None


def can_buckle(problem: Problem) -> bool:
    """Tell whether a bare area gives an Euler load, which needs a shape and a modulus."""
    return bool(problem.section and problem.section.shape and problem.material.modulus)


def _bore_ratio(family: Section) -> float:
    return 1 - 2 * (family.wall or 0.5)


def _inertia_ratio(family: Section) -> float:
    """Return I / A², which is the same for every size of one shape."""
    return (1 + _bore_ratio(family) ** 2) / (4 * math.pi * (1 - _bore_ratio(family) ** 2))


def section_of_area(family: Section | None, area: float) -> CrossSection:
    """Return the unnamed section of this area, in the shape that [section] gives, if it gives one."""
    if family is None or family.shape is None:
        return CrossSection("", area)
    diameter = math.sqrt(4 * area / (math.pi * (1 - _bore_ratio(family) ** 2)))
    inertia, wall = _inertia_ratio(family) * area**2, family.wall and family.wall * diameter
    return CrossSection("", area, inertia, diameter, wall=wall, shape="round tube" if wall else "rod")


def properties_of_areas(family: Section | None, areas: np.ndarray) -> SectionProperties:
    """Do for a whole array what `section_of_area` does for one area."""
    unit = _unit_properties(family and Section(family.shape, family.wall), len(areas))
    return unit._replace(
        areas=areas, inertias=unit.inertias * areas**2, section_moduli=unit.section_moduli * areas**1.5
    )


@lru_cache(4)
def _unit_properties(family: Section | None, count: int) -> SectionProperties:
    return tabulate_sections([section_of_area(family, 1.0)] * count)


def catalogue_for(problem: Problem, group: Group | None) -> Catalogue | None:
    return (group and group.catalogue) or (problem.section and problem.section.catalogue) or None


def _is_cold_formed(problem: Problem, group: Group | None) -> bool:
    """Tell whether tubes have cold-formed corners, which curves c and d mean."""
    return ((group and group.curve) or (problem.section and problem.section.curve)) in ("c", "d")


def sections_open_to(problem: Problem, group: Group | None) -> tuple[CrossSection, ...]:
    """Return the catalogue sections that a group's bars may have, lightest first; none if their area is free."""
    catalogue = catalogue_for(problem, group)
    return () if catalogue is None else list_sections(catalogue, problem.units, _is_cold_formed(problem, group))


def section_named(problem: Problem, group: Group | None, name: str) -> CrossSection:
    return find_section(name, catalogue_for(problem, group), problem.units, _is_cold_formed(problem, group))


def has_only_tubes(problem: Problem) -> bool:
    """Tell whether every section that a member of this problem may have is hollow."""
    catalogues = [sections_open_to(problem, group) for group in (None, *problem.groups)]
    shapes = {section.shape for catalogue in catalogues for section in catalogue}
    if names := problem.domain.sections:
        groups = groups_of(problem, np.array(problem.domain.bars))
        with suppress(ProblemError):  # a wrong name is reported where the sections are read
            return all(
                section_named(problem, group, name).shape in TUBES for name, group in set(zip(names, groups))
            ) and shapes <= set(TUBES)
        return False
    if not catalogues[0]:
        shapes.add(section_of_area(problem.section, 1.0).shape)
    return shapes <= set(TUBES)


def assign_sections(
    problem: Problem, bars: np.ndarray, areas: Sequence[float], names: Sequence[str | None]
) -> list[CrossSection]:
    """Give each bar the section that it names, or else the problem's shape at its area."""
    of_area = cache(partial(section_of_area, problem.section))
    return [
        section_named(problem, group, name) if name else of_area(area)
        for area, name, group in zip(areas, names, groups_of(problem, bars))
    ]
