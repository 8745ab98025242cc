"""The structural model: joints, members, supports and loads. It is all that an analysis knows of a truss."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from truss.ground.bars import lengths_of, weight_matrix
from truss.ground.loading import Loading, Pattern
from truss.ground.restraints import lateral_restraints, nodal_masses
from truss.ground.structure import GroundStructure
from truss.mechanics.imposed import Imposed, impose
from truss.mechanics.member_lengths import length_factors, weight_moment_factor
from truss.mechanics.members import MemberProperties, StressLimits, find_kinds, member_properties, own_bar_numbers
from truss.mechanics.sections import SectionProperties, tabulate_sections
from truss.mechanics.statics import by_column
from truss.problem.cross_sections import CrossSection
from truss.problem.domain import node_label
from truss.problem.errors import ProblemError, printable, within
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
    """A truss with its supports and loads. `coordinates`, `limits`, `members`, `sections`, `restraints` and `masses`
    are in the user's units, and the rest in local ones.

    `free` holds, for each node, the projector onto the directions that no support holds. `loads` is cases x nodes x
    dimension, `weight_factors` gives the factor on self-weight in each case, and `patterns` the state that each is.
    """

    problem: Problem
    scales: Scales
    coordinates: np.ndarray
    points: np.ndarray
    free: np.ndarray
    loading: Loading
    loads: np.ndarray
    weight_factors: np.ndarray
    patterns: tuple[Pattern, ...]
    unit_weight: float
    bars: np.ndarray
    areas: np.ndarray
    limits: StressLimits
    members: MemberProperties
    imposed: Imposed | None  # a column for each of the problem's load cases
    restraints: np.ndarray | None  # each node's lateral stiffness, if the problem says where the truss is held
    added_restraints: tuple[int, ...]
    masses: np.ndarray  # at each node, besides the members' own
    sections: Sequence[CrossSection] = ()

    @property
    def dimension(self) -> int:
        return self.points.shape[1]

    @cached_property
    def lengths(self) -> np.ndarray:
        return lengths_of(self.points, self.bars)

    @cached_property
    def relative_moduli(self) -> np.ndarray:
        moduli = self.members.moduli
        return np.where(np.isfinite(moduli), moduli / self.scales.modulus, 1.0)

    @cached_property
    def relative_weights(self) -> np.ndarray:
        """Each member's weight per volume, as a multiple of `unit_weight`."""
        return self.members.weights / (self.problem.material.weight or 1.0)

    @property
    def has_modulus(self) -> bool:
        return bool(np.isfinite(self.members.moduli).all())

    @cached_property
    def section_properties(self) -> SectionProperties:
        return tabulate_sections(self.sections)

    @cached_property
    def self_weight(self) -> np.ndarray:
        """The members' weight as a load on every coordinate of every node: half of each member's at each end."""
        halves = weight_matrix(self.points, self.bars, self.problem.domain.vertical)
        return -self.unit_weight * (halves @ (self.areas * self.relative_weights))

    @cached_property
    def case_loads(self) -> np.ndarray:
        """A column of loads for each case, with self-weight."""
        loads = by_column(self.loads)
        return loads + np.outer(self.self_weight, self.weight_factors) if self.unit_weight else loads

    @property
    def applied_loads(self) -> np.ndarray:
        """The `case_loads` as cases x nodes x dimension."""
        return self.case_loads.T.reshape(self.loads.shape)

    def with_areas(self, areas: np.ndarray) -> "StructuralModel":
        """Return the same truss with other local areas, and no sections."""
        return replace(self, areas=areas, sections=())

    def with_sections(self, sections: Sequence[CrossSection]) -> "StructuralModel":
        areas = np.array([section.area for section in sections], float)
        return replace(self, areas=areas / self.scales.area, sections=sections)

    @cached_property
    def held_laterally(self) -> np.ndarray:
        """The joints that are held out of the plane, rigidly or by a spring; none if the problem does not say."""
        joints = np.unique(self.bars)
        return joints[:0] if self.restraints is None else joints[self.restraints[joints] > 0]

    def joint_text(self, node: int) -> str:
        return node_label(self.problem.domain, node, self.coordinates[node])

    @cached_property
    def member_names(self) -> list[str | int]:
        """The user's id for each member's bar, or otherwise its place in the list."""
        if not (ids := self.problem.domain.bar_ids):
            return list(range(len(self.bars)))
        numbers = own_bar_numbers(self.problem, self.bars).tolist()
        return [ids[number] if number >= 0 else f"new {member}" for member, number in enumerate(numbers)]

    def member_text(self, member: int) -> str:
        section = self.sections[member].name
        return f"member {printable(str(self.member_names[member]))}" + (f" ({printable(section)})" if section else "")


def build_model(
    ground: GroundStructure, bars: np.ndarray, areas: np.ndarray | None = None, limits: StressLimits | None = None
) -> StructuralModel:
    """Model these bars of a ground structure. Areas default to a local 1, and stress limits to the material's."""
    problem, scales, lengths = ground.problem, scales_of(ground), lengths_of(ground.points, bars)
    limits = limits or StressLimits(problem.material.tension, problem.material.compression)
    spans = scales.length * lengths
    buckling_lengths = spans * length_factors(problem, ground.points, bars, lengths)
    members = member_properties(problem, *find_kinds(problem, bars), buckling_lengths, limits)
    on_plan = scales.length * lengths_of(np.delete(ground.points, problem.domain.vertical, axis=1), bars)
    members = replace(members, weight_moments=weight_moment_factor(problem) * members.weights * spans * on_plan)
    # Where only groups or bars have a weight, the unit is a weight of 1 in the user's units.
    other_weight = scales.length * scales.area / scales.force if members.weights.any() else 0.0
    with within(problem.source):
        if np.isinf(members.moduli).any() and np.isfinite(members.moduli).any():
            raise ProblemError('[material]: some bars have a modulus of their own, so the others need a "modulus" too.')
        imposed = impose(ground, bars, members, scales.displacement)
        masses = nodal_masses(ground)
    return StructuralModel(
        problem=problem,
        scales=scales,
        coordinates=ground.coordinates,
        points=ground.points,
        free=ground.free,
        loading=ground.loading,
        loads=ground.loads,
        weight_factors=ground.weight_factors,
        patterns=ground.patterns,
        unit_weight=ground.pricing.weight if problem.material.weight else other_weight,
        bars=bars,
        areas=np.ones(len(bars)) if areas is None else areas,
        limits=limits,
        members=members,
        imposed=imposed,
        restraints=lateral_restraints(ground),
        added_restraints=ground.added_restraints,
        masses=masses,
    )
