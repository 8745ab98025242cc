"""The members' resistances as tables for the compiled search. They are made by the limit states, and err low."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.compiled import inlined_kernel, inner_kernel
from truss.mechanics.bending import LEAST_FRACTION
from truss.mechanics.codes import FIRST_ORDER_FACTOR, Aisc
from truss.mechanics.limit_states.assessment import axial_resistances
from truss.mechanics.limit_states.overall_buckling import LEAST_BUCKLING_FACTOR
from truss.mechanics.limit_states.self_weight_bending import moment_ratios
from truss.mechanics.limit_states.slenderness import longest_allowed
from truss.mechanics.member_lengths import weight_moment_factor
from truss.mechanics.members import MemberProperties, member_properties
from truss.mechanics.model import StructuralModel
from truss.mechanics.sections import SectionProperties, tabulate_sections
from truss.mechanics.welding.face import axial_fraction
from truss.problem.cross_sections import CrossSection

SAFETY = 1e-6  # on the rules and the limits, so that what the search passes does not fail the check by rounding
TABLE_ERROR = 5e-4  # of a strut's resistance, read from a table; AISC's curve has a step of nearly this
SLENDERNESS = np.linspace(0, 8, 4001)  # the relative slenderness at each step of a column curve
STEP = float(SLENDERNESS[1])
BRACING = 0.005  # about what an idle web takes from a chord that curves as the truss deflects
UNLIMITED = 1e4  # times the other limit, or the modulus: a stress so high that it stands in for no limit


class SectionTable(NamedTuple):
    """What each section resists, lightest first, in local units.

    A bar's `kind` numbers its `MemberKind`. The arrays from `tension` to `sag` are kinds x sections.
    """

    areas: np.ndarray
    tension: np.ndarray
    squash: np.ndarray
    steps_per_length: np.ndarray  # along a column curve
    curve_of: np.ndarray  # the row of `curves`
    sag: np.ndarray  # what its own weight takes of a welded bar's bending resistance, for a unit of `SizedTruss.spans`
    longest: np.ndarray  # of each section, by the limit on slenderness
    amplifies: bool  # whether a strut's moment grows towards its Euler load
    curves: np.ndarray  # a strut's resistance, with every factor, over its squash load, at each step of slenderness
    buckling_lengths: np.ndarray  # of each kind; 0 where a bar's own length counts
    bracing: float  # of the largest force at its joints: the thrust that a bar with next to none is sized for
    stiffness: float  # the EA of a local area of 1; infinite if nothing buckles
    buckling_factors: np.ndarray  # that the whole truss should reach, and then lesser ones to grade a shortfall by


def members_of_kinds(model: StructuralModel) -> list[MemberProperties]:
    """Return one member of each kind, of unit local length."""
    one, length = np.zeros(1, int), np.array([model.scales.length])
    return [member_properties(model.problem, [kind], one, length, model.limits) for kind in model.members.kinds]


def tabulate_resistances(model: StructuralModel, sections: Sequence[CrossSection]) -> SectionTable:
    """Tabulate these sections for each kind of member in `model`."""
    problem, scales, properties = model.problem, model.scales, tabulate_sections(sections)
    kinds = members_of_kinds(model)
    highest = UNLIMITED * (model.limits.tension or problem.material.modulus or 1.0)
    tension, squash, slenderness, curves = map(np.array, zip(*(_tabulate(kind, properties, highest) for kind in kinds)))
    # Most sections share one curve, and a small table stays in the processor's cache.
    numbers: dict[bytes, int] = {}
    curves = curves.reshape(-1, len(SLENDERNESS))
    curve_of = np.array([numbers.setdefault(curve.round(7).tobytes(), len(numbers)) for curve in curves])
    own_lengths = [(kind.group and kind.group.buckling_length) or 0.0 for kind in model.members.kinds]
    # Under a code the search keeps to trusses so stiff that their first-order forces suffice.
    factors = [FIRST_ORDER_FACTOR, 6.0, 3.0] if model.members.code.is_named else []
    moment = weight_moment_factor(problem) * scales.length**2 if model.members.are_welded else 0.0
    sag = [moment_ratios(replace(kind, weight_moments=moment * kind.weights), properties) for kind in kinds]
    return SectionTable(
        areas=properties.areas / scales.area,
        tension=(1 - SAFETY) * tension / scales.force,
        squash=squash / scales.force,
        steps_per_length=slenderness * scales.length / STEP,
        curve_of=curve_of.reshape(squash.shape),
        sag=np.array(sag),
        longest=(1 - SAFETY) * longest_allowed(problem, properties) / scales.length,
        amplifies=isinstance(model.members.code, Aisc),
        curves=(1 - SAFETY) * curves[np.unique(curve_of, return_index=True)[1]],
        buckling_lengths=np.array(own_lengths) / scales.length,
        buckling_factors=np.array([*factors, LEAST_BUCKLING_FACTOR]),
        bracing=BRACING if model.members.code.is_named else 0.0,
        stiffness=scales.stiffness if slenderness.any() else math.inf,
    )


def _tabulate(member: MemberProperties, sections: SectionProperties, highest: float) -> tuple[np.ndarray, ...]:
    """Return each section's resistance in tension, squash load, slenderness per unit of length, and column curve."""
    limit = np.where(np.isfinite(member.compression_limits) & ~member.tension_only, member.compression_limits, highest)
    squash = sections.areas * limit
    per_length = np.sqrt(squash / member.euler_loads(sections.inertias)) / member.buckling_lengths
    # The limit states are asked for each section's resistance at the length that gives each slenderness.
    lengths = np.maximum(SLENDERNESS, 1e-9)[:, None] / np.where(per_length > 0, per_length, 1.0)
    tension, compression = axial_resistances(replace(member, buckling_lengths=lengths), sections)
    curves = np.minimum(compression / squash, member.resistance_factors).T  # `highest` caps an unlimited strut
    curves = curves * (1 - TABLE_ERROR if per_length.any() else 1.0)
    return np.where(np.isfinite(tension[0]), tension[0], highest * sections.areas), squash, per_length, curves


@inlined_kernel
def strut_terms(table: SectionTable, kind: int, section: int, buckling_length: float) -> tuple[float, float]:
    """Return what a strut resists with no moment, and the `euler_ratio` by which a moment lowers that."""
    curves, row, last = table.curves, table.curve_of[kind, section], table.curves.shape[1] - 1
    position = (table.buckling_lengths[kind] or buckling_length) * table.steps_per_length[kind, section]
    if position >= last:  # so slender a strut resists as the inverse square
        fraction = curves[row, last] * (last / position) ** 2
    else:
        k = int(position)
        fraction = curves[row, k] + (position - k) * (curves[row, k + 1] - curves[row, k])
    euler_ratio = (1 + 2 * TABLE_ERROR) * fraction * (position * STEP) ** 2 if table.amplifies else 0.0
    return table.squash[kind, section] * fraction, euler_ratio


@inlined_kernel
def tabulated_utilisation(
    table: SectionTable, kind: int, section: int, geometry: tuple[float, float, float], low: float, high: float
) -> float:
    """Return a bar's utilisation under forces from `low` to `high`. It is never less than the full check's.

    Its `geometry` is its length, its buckling length, and its length times that on plan.
    """
    length, buckling_length, span = geometry
    sag, used = table.sag[kind, section] * span, length / table.longest[section]
    used = max(used, sag, high / (table.tension[kind, section] * max(1 - sag, LEAST_FRACTION)))
    if low >= 0:
        return used
    resistance, euler_ratio = strut_terms(table, kind, section, buckling_length)
    return max(used, -low / (resistance * (axial_fraction(sag, euler_ratio) if sag else 1.0)))


@inner_kernel
def needed_euler_load(table: SectionTable, kind: int, section: int, thrust: float) -> float:
    """Return an Euler load at which a strut's curve resists this thrust: the least in the table that does."""
    curve, squash = table.curves[table.curve_of[kind, section]], table.squash[kind, section]
    low, high = 1, len(curve) - 1
    if curve[high] * squash >= thrust:
        return thrust / (curve[high] * (high * STEP) ** 2)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if curve[middle] * squash >= thrust else (low, middle)
    return squash / (low * STEP) ** 2
