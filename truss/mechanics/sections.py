"""The members' cross-sections: which one each member has, and their properties as arrays in the user's units."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from truss.mechanics.members import groups_of
from truss.problem.catalogues import Catalogue, find_section
from truss.problem.cross_sections import CrossSection
from truss.problem.groups import Group
from truss.problem.model import Problem
from truss.problem.sections import Section


class SectionProperties(NamedTuple):
    """An entry for each section. An inertia that is not known is infinite, and a wall ratio that is not is zero."""

    areas: np.ndarray
    inertias: np.ndarray
    round_wall_ratios: np.ndarray  # outer size over wall
    flat_wall_ratios: np.ndarray

    def take(self, index: np.ndarray) -> "SectionProperties":
        return SectionProperties(*(column[index] for column in self))


def tabulate_sections(sections: Sequence[CrossSection]) -> SectionProperties:
    rows = [
        (s.area, s.inertia or math.inf, *((size or 0) / (s.wall or math.inf) for size in (s.diameter, s.width)))
        for s in sections
    ]
    return SectionProperties(*np.array(rows, float).T.copy())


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
    unit = tabulate_sections([section_of_area(family, 1.0)]).take(np.zeros(areas.shape, int))
    return unit._replace(areas=areas, inertias=unit.inertias * areas**2)


def catalogue_for(problem: Problem, group: Group | None) -> Catalogue | None:
    return (group and group.catalogue) or (problem.section and problem.section.catalogue) or None


def assign_sections(
    problem: Problem, bars: np.ndarray, areas: Sequence[float], names: Sequence[str | None]
) -> list[CrossSection]:
    """Give each bar the section that it names, or else the problem's shape at its area."""
    return [
        find_section(name, catalogue_for(problem, group), problem.units)
        if name
        else section_of_area(problem.section, area)
        for area, name, group in zip(areas, names, groups_of(problem, bars))
    ]
