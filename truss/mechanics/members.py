"""What each member is made of and how it is held: all that decides its resistance, apart from its section."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from truss.ground.bars import bar_keys
from truss.mechanics.codes import DesignCode, code_for
from truss.problem.groups import Group, bar_positions
from truss.problem.materials import MATERIAL_KEYS, Material, named_material, override, own_curve, strength_factor
from truss.problem.model import Problem, is_welded
from truss.problem.sections import ALUMINIUM_CODE, CURVES, EUROCODE, EUROCODES, TIMBER_CODE, ColumnCurve, Section

NO_CURVE = ColumnCurve("", 0.0)  # the member follows its code's own curve


class StressLimits(NamedTuple):
    """The stresses allowed in tension and in compression; None where there is no limit."""

    tension: float | None
    compression: float | None


class MemberKind(NamedTuple):
    """What some members have in common: their group if any, their material, and the name of their column curve."""

    group: Group | None
    material: Material
    curve: str | None


@dataclass(frozen=True, eq=False)
class MemberProperties:
    """An entry for each member, in the user's units.

    A modulus or a stress limit that is not given is infinite, and a weight, density or expansion that is not is zero.
    The arrays from `families` to `modulus_ratios` are those of each member's `ColumnCurve`. `weight_moments` are the
    greatest bending moments from the members' own weight, for a unit of area.
    """

    code: DesignCode
    kinds: Sequence[MemberKind]
    kind_of: np.ndarray
    buckling_lengths: np.ndarray
    moduli: np.ndarray
    tension_limits: np.ndarray
    compression_limits: np.ndarray
    resistance_factors: np.ndarray
    weights: np.ndarray
    densities: np.ndarray
    expansions: np.ndarray
    families: np.ndarray
    imperfections: np.ndarray
    plateaus: np.ndarray
    modulus_ratios: np.ndarray
    weight_moments: np.ndarray
    are_welded: bool

    @property
    def tension_only(self) -> np.ndarray:
        return self.compression_limits == 0

    @property
    def compression_only(self) -> np.ndarray:
        return self.tension_limits == 0

    @property
    def senses(self) -> np.ndarray:
        """The sign that each member's force must have, or 0 if either will do."""
        return self.tension_only.astype(int) - self.compression_only

    @property
    def is_steel(self) -> np.ndarray:
        """Whether each member is checked by rules for steel."""
        return (self.families != TIMBER_CODE) & (self.families != ALUMINIUM_CODE)

    def euler_loads(self, inertias: np.ndarray) -> np.ndarray:
        """Return π² E I / L² for pinned ends, which is infinite without a modulus or an inertia."""
        return math.pi**2 * self.moduli * inertias / self.buckling_lengths**2


def own_bar_numbers(problem: Problem, bars: np.ndarray) -> np.ndarray:
    """Return where each bar is in the user's own list, or -1."""
    own = np.array(problem.domain.bars or (), int).reshape(-1, 2)
    if np.array_equal(own, bars):
        return np.arange(len(bars))
    numbers = dict(zip(bar_keys(own).tolist(), range(len(own))))
    return np.array([numbers.get(key, -1) for key in bar_keys(bars).tolist()], int)


def groups_of(problem: Problem, bars: np.ndarray) -> list[Group | None]:
    """Return the group that each bar is in, if any."""
    if not problem.groups:
        return [None] * len(bars)
    owners = {k: group for group in problem.groups for k in bar_positions(group.bars, problem.domain)}
    return [owners.get(number) for number in own_bar_numbers(problem, bars).tolist()]


def kind_for(
    problem: Problem, group: Group | None, name: str | None = None, modulus: float | None = None
) -> MemberKind:
    """Settle a member's material. Its own `name` and `modulus` go before its group's, and those before [material]."""
    name = name or (group.material if group else None)
    material = named_material(name, problem.units) if name else problem.material
    given = {key: getattr(group, key) for key in MATERIAL_KEYS} if group else {}
    given |= {"modulus": modulus} if modulus else {}
    material = override(material, {key: value for key, value in given.items() if value is not None}, problem.units)
    return MemberKind(group, material, (group and group.curve) or _curve_for(material, problem.section or Section()))


def _curve_for(material: Material, section: Section) -> str | None:
    """Return the curve that [section] gives, unless that is for another material than the one named."""
    family = CURVES[own].code if (own := own_curve(material)) else EUROCODE
    if section.curve and (material.name is None or CURVES[section.curve].code == family):
        return section.curve
    if own or section.code not in EUROCODES:
        return own
    lowest = {TIMBER_CODE: "timber", ALUMINIUM_CODE: "aluminium-b"}
    return "c" if material.name else lowest.get(str(section.code), "c")


def find_kinds(problem: Problem, bars: np.ndarray) -> tuple[list[MemberKind], np.ndarray]:
    """Return the distinct kinds of member among these bars, and the number of each bar's."""
    domain = problem.domain
    if not (len(bars) and (problem.groups or domain.materials or domain.moduli)):
        return [kind_for(problem, None)], np.zeros(len(bars), int)
    kinds: list[MemberKind] = []
    numbers: dict[tuple[object, ...], int] = {}
    kind_of = []
    for bar, group in zip(own_bar_numbers(problem, bars).tolist(), groups_of(problem, bars)):
        name = domain.materials[bar] if domain.materials and bar >= 0 else None
        modulus = domain.moduli[bar] if domain.moduli and bar >= 0 else None
        kind_of.append(numbers.setdefault((id(group), name, modulus), len(kinds)))
        if kind_of[-1] == len(kinds):
            kinds.append(kind_for(problem, group, name, modulus))
    return kinds, np.array(kind_of)


def member_properties(
    problem: Problem, kinds: Sequence[MemberKind], kind_of: np.ndarray, lengths: np.ndarray, limits: StressLimits
) -> MemberProperties:
    """Tabulate members of these kinds and lengths. `limits` stand in where a material has none."""
    code = code_for(problem)
    materials = [_with_limits(kind.material, limits) for kind in kinds]
    curves = [CURVES[kind.curve] if kind.curve else NO_CURVE for kind in kinds]

    def column(key: str, missing: float) -> np.ndarray:
        return np.array([missing if (x := getattr(each, key)) is None else x for each in materials], float)[kind_of]

    given = np.array([(kind.group and kind.group.buckling_length) or 0.0 for kind in kinds])[kind_of]
    families, imperfections, plateaus, modulus_ratios = (np.array(each)[kind_of] for each in zip(*curves))
    return MemberProperties(
        code,
        kinds,
        kind_of,
        np.where(given > 0, given, lengths),
        column("modulus", math.inf),
        column("tension", math.inf),
        column("compression", math.inf),
        code.resistance_factor * np.array(list(map(strength_factor, materials)))[kind_of],
        column("weight", 0.0),
        column("density", 0.0),
        column("expansion", 0.0),
        families=families,
        imperfections=imperfections,
        plateaus=plateaus,
        modulus_ratios=modulus_ratios,
        weight_moments=np.zeros(len(kind_of)),
        are_welded=is_welded(problem),
    )


def _with_limits(material: Material, limits: StressLimits) -> Material:
    compression = limits.compression if material.compression is None else material.compression
    tension = limits.tension if material.tension is None else material.tension
    return replace(material, tension=tension, compression=compression)
