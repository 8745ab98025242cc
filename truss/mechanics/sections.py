"""The members' sections and what each resists, in the user's units. Members are pinned at both ends."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from truss.ground.bars import bar_keys
from truss.mechanics import codes
from truss.problem.catalogues import Catalogue, CrossSection, profile_named
from truss.problem.model import Problem
from truss.problem.sections import Group, Section, bar_positions

StressLimits = tuple[float | None, float | None]  # the stresses allowed in tension and in compression


def can_buckle(problem: Problem) -> bool:
    """Whether an area says enough for buckling to mean anything."""
    return bool(problem.section and problem.section.shape and problem.material.modulus)


def _bore(section: Section) -> float:
    """The inner diameter over the outer."""
    return 1 - 2 * (section.wall or 0.5)


def inertia_ratio(section: Section | None) -> float:
    """The second moment over the area squared, which is the same for every size of one shape; infinite without one."""
    if section is None or section.shape is None:
        return math.inf
    return (1 + _bore(section) ** 2) / (4 * math.pi * (1 - _bore(section) ** 2))


def shaped(section: Section | None, area: float) -> CrossSection:
    """The section of that area, with no name."""
    if section is None or section.shape is None:
        return CrossSection("", area)
    diameter = math.sqrt(4 * area / (math.pi * (1 - _bore(section) ** 2)))
    return CrossSection(
        "", area, inertia_ratio(section) * area**2, diameter, wall=section.wall and section.wall * diameter
    )


def groups_of(problem: Problem, bars: np.ndarray) -> list[Group | None]:
    """For each bar, the group that it is in."""
    if not problem.groups:
        return [None] * len(bars)
    keys = bar_keys(np.array(problem.domain.bars)).tolist()
    owners = {keys[k]: group for group in problem.groups for k in bar_positions(group.bars, problem.domain)}
    return [owners.get(key) for key in bar_keys(bars).tolist()]


def catalogue_for(problem: Problem, group: Group | None) -> Catalogue | None:
    return (group and group.catalogue) or (problem.section and problem.section.catalogue) or None


def profiles_for(
    problem: Problem, bars: np.ndarray, areas: Sequence[float], names: Sequence[str | None]
) -> list[CrossSection]:
    """A member that names a section has that one, and any other the problem's shape."""
    return [
        profile_named(name, catalogue_for(problem, group), problem.units) if name else shaped(problem.section, area)
        for area, name, group in zip(areas, names, groups_of(problem, bars))
    ]


def is_slender(profile: CrossSection, limits: tuple[float, float]) -> bool:
    """Whether its wall would buckle before the member, given `codes.width_to_thickness_limits`."""
    outer, limit = (profile.diameter, limits[0]) if profile.diameter else (profile.width, limits[1])
    return bool(outer and profile.wall and outer / profile.wall > limit * (1 + 1e-9))


class Resistances(NamedTuple):
    """Each is infinite where the problem sets no limit."""

    tension: np.ndarray
    compression: np.ndarray
    euler: np.ndarray

    def shares(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """The utilisation under a range of force, which may have a column for each combination."""
        return np.maximum(high.T / self.tension, -low.T / self.compression).T + 0.0


@dataclass(frozen=True, eq=False)
class MemberRules:
    """All that decides the members' resistances, apart from their sections."""

    problem: Problem
    tension: float
    compression: np.ndarray
    buckling_lengths: np.ndarray

    @classmethod
    def of(cls, problem: Problem, bars: np.ndarray, lengths: np.ndarray, limits: StressLimits) -> "MemberRules":
        groups = groups_of(problem, bars)
        compression = [(group and group.compression) or limits[1] or math.inf for group in groups]
        free = [(group and group.buckling_length) or length for group, length in zip(groups, lengths.tolist())]
        return cls(problem, limits[0] or math.inf, np.array(compression), np.array(free))

    def resistances(self, areas: np.ndarray, inertias: np.ndarray) -> Resistances:
        """The last axis runs over the members. An infinite inertia does not buckle."""
        section = self.problem.section
        euler = codes.euler_loads(self.problem.material.modulus, inertias, self.buckling_lengths)
        struts = codes.strut_resistances(section, areas * self.compression, euler)
        return Resistances(codes.resistance_factor(section) * self.tension * areas, struts, euler)


def properties(profiles: Sequence[CrossSection]) -> tuple[np.ndarray, np.ndarray]:
    """The areas and the inertias."""
    return np.array([p.area for p in profiles], float), np.array([p.inertia or math.inf for p in profiles], float)
