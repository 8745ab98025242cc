"""The structural model: joints, members, supports and loads. It is all that an analysis knows of a truss."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from truss.ground.bars import lengths_of, weight_matrix
from truss.ground.loading import Loading
from truss.ground.structure import GroundStructure
from truss.mechanics.members import MemberProperties, StressLimits, groups_of, member_properties
from truss.mechanics.sections import SectionProperties, tabulate_sections
from truss.mechanics.statics import by_column
from truss.problem.cross_sections import CrossSection
from truss.problem.domain import node_label
from truss.problem.model import Problem


class Scales(NamedTuple):
    """The user's length, force, area and Young's modulus that each count as 1 in local units."""

    length: float
    force: float
    area: float
    modulus: float

    @property
    def stiffness(self) -> float:
        """The local axial stiffness EA of a member whose local area is 1."""
        return self.modulus * self.area / self.force

    @property
    def displacement(self) -> float:
        """The user's length for a displacement of 1 that was computed at a modulus of 1."""
        return self.length / self.stiffness


def scales_of(ground: GroundStructure) -> Scales:
    return Scales(ground.space.scale, ground.force, ground.area_unit, ground.problem.material.modulus or 1.0)


@dataclass(frozen=True, eq=False)
class StructuralModel:
    """A truss with its supports and loads. All is in local units but `coordinates`, `sections` and `limits`.

    `free` holds, for each node, the projector onto the directions that no support holds. `loads` is cases x nodes x
    dimension, and `weight_factors` gives the factor on self-weight in each case. Nodes that no bar reaches are ignored.
    """

    problem: Problem
    scales: Scales
    coordinates: np.ndarray
    points: np.ndarray
    free: np.ndarray
    loading: Loading
    loads: np.ndarray
    weight_factors: np.ndarray
    unit_weight: float
    bars: np.ndarray
    areas: np.ndarray
    limits: StressLimits
    sections: Sequence[CrossSection] = ()

    @property
    def dimension(self) -> int:
        return self.points.shape[1]

    @cached_property
    def lengths(self) -> np.ndarray:
        return lengths_of(self.points, self.bars)

    @cached_property
    def members(self) -> MemberProperties:
        groups = groups_of(self.problem, self.bars)
        return member_properties(self.problem, groups, self.lengths * self.scales.length, self.limits)

    @cached_property
    def section_properties(self) -> SectionProperties:
        return tabulate_sections(self.sections)

    @cached_property
    def self_weight(self) -> np.ndarray:
        """The members' weight as a load on every coordinate of every node: half of each member's at each end."""
        return -self.unit_weight * (weight_matrix(self.points, self.bars, self.problem.domain.vertical) @ self.areas)

    @cached_property
    def case_loads(self) -> np.ndarray:
        """A column of loads for each case, with self-weight."""
        loads = by_column(self.loads)
        return loads + np.outer(self.self_weight, self.weight_factors) if self.unit_weight else loads

    def with_areas(self, areas: np.ndarray) -> "StructuralModel":
        """Return the same truss with other local areas, and no sections."""
        return replace(self, areas=areas, sections=())

    def with_sections(self, sections: Sequence[CrossSection]) -> "StructuralModel":
        areas = np.array([section.area for section in sections], float)
        return replace(self, areas=areas / self.scales.area, sections=sections)

    def joint_text(self, node: int) -> str:
        return node_label(self.problem.domain, node, self.coordinates[node])


def build_model(
    ground: GroundStructure, bars: np.ndarray, areas: np.ndarray | None = None, limits: StressLimits | None = None
) -> StructuralModel:
    """Model these bars of a ground structure. Areas default to a local 1, and stress limits to the material's."""
    material = ground.problem.material
    return StructuralModel(
        problem=ground.problem,
        scales=scales_of(ground),
        coordinates=ground.coordinates,
        points=ground.points,
        free=ground.free,
        loading=ground.loading,
        loads=ground.loads,
        weight_factors=ground.weight_factors,
        unit_weight=ground.pricing.weight,
        bars=bars,
        areas=np.ones(len(bars)) if areas is None else areas,
        limits=limits or StressLimits(material.tension, material.compression),
    )
