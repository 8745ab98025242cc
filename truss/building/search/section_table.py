"""The members' resistances as tables for the compiled search. They are made by the limit states, and err low."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.compiled import inner_kernel
from truss.mechanics.limit_states.assessment import axial_resistances
from truss.mechanics.members import MemberProperties, member_properties
from truss.mechanics.model import StructuralModel
from truss.mechanics.sections import SectionProperties, tabulate_sections
from truss.problem.cross_sections import CrossSection

SAFETY = 1e-6  # on the rules and the limits, so that what the search passes does not fail the check by rounding
TABLE_ERROR = 5e-4  # of a strut's resistance, read from a table; AISC's curve has a step of nearly this
SLENDERNESS = np.linspace(0, 8, 4001)  # the relative slenderness at each step of a column curve
UNLIMITED = 1e4  # times the other limit, or the modulus: a stress so high that it stands in for no limit


class SectionTable(NamedTuple):
    """What each section resists, lightest first, in local units.

    A bar's `kind` is 0, or the number of its [[group]]. The arrays from `tension` to `curve_of` are kinds x sections.
    """

    areas: np.ndarray
    tension: np.ndarray
    squash: np.ndarray
    steps_per_length: np.ndarray  # along a column curve
    curve_of: np.ndarray  # the row of `curves`
    curves: np.ndarray  # a strut's resistance over its squash load, at each step of slenderness
    buckling_lengths: np.ndarray  # of each kind; 0 where a bar's own length counts
    stiffness: float  # the EA of a local area of 1; infinite if nothing buckles


def tabulate_resistances(model: StructuralModel, sections: Sequence[CrossSection]) -> SectionTable:
    """Tabulate these sections for the problem of `model`, whose own bars play no part."""
    problem, scales, properties = model.problem, model.scales, tabulate_sections(sections)
    kinds = [member_properties(problem, [g], np.array([scales.length]), model.limits) for g in (None, *problem.groups)]
    highest = UNLIMITED * (model.limits.tension or problem.material.modulus or 1.0)
    tension, squash, slenderness, curves = map(np.array, zip(*(_tabulate(kind, properties, highest) for kind in kinds)))
    # Most sections share one curve, and a small table stays in the processor's cache.
    numbers: dict[bytes, int] = {}
    curves = curves.reshape(-1, len(SLENDERNESS))
    curve_of = np.array([numbers.setdefault(curve.round(7).tobytes(), len(numbers)) for curve in curves])
    own_lengths = [(group.buckling_length or 0.0) / scales.length for group in problem.groups]
    return SectionTable(
        areas=properties.areas / scales.area,
        tension=(1 - SAFETY) * tension / scales.force,
        squash=squash / scales.force,
        steps_per_length=slenderness * scales.length / SLENDERNESS[1],
        curve_of=curve_of.reshape(squash.shape),
        curves=(1 - SAFETY) * curves[np.unique(curve_of, return_index=True)[1]],
        buckling_lengths=np.array([0.0, *own_lengths]),
        stiffness=scales.stiffness if slenderness.any() else math.inf,
    )


def _tabulate(member: MemberProperties, sections: SectionProperties, highest: float) -> tuple[np.ndarray, ...]:
    """Return each section's resistance in tension, squash load, slenderness per unit of length, and column curve."""
    squash = sections.areas * np.where(np.isfinite(member.compression), member.compression, highest)
    slenderness = np.sqrt(squash / member.euler_loads(sections.inertias)) / member.buckling_lengths
    lengths = np.maximum(SLENDERNESS, 1e-9)[:, None] / np.where(slenderness > 0, slenderness, 1.0)
    tension, compression = axial_resistances(replace(member, buckling_lengths=lengths), sections)
    curves = np.minimum(compression / squash, member.code.resistance_factor).T
    curves = curves * (1 - TABLE_ERROR if slenderness.any() else 1.0)
    return np.where(np.isfinite(tension[0]), tension[0], highest * sections.areas), squash, slenderness, curves


@inner_kernel
def tabulated_utilisation(
    table: SectionTable, kind: int, section: int, length: float, low: float, high: float
) -> float:
    """Return a bar's utilisation under forces from `low` to `high`. It is never less than the full check's."""
    in_tension = high / table.tension[kind, section]
    if low >= 0:
        return in_tension
    length = table.buckling_lengths[kind] or length
    curves, row, last = table.curves, table.curve_of[kind, section], table.curves.shape[1] - 1
    position = length * table.steps_per_length[kind, section]
    if position >= last:  # so slender a strut resists as the inverse square
        reduction = curves[row, last] * (last / position) ** 2
    else:
        k = int(position)
        reduction = curves[row, k] + (position - k) * (curves[row, k + 1] - curves[row, k])
    return max(in_tension, -low / (table.squash[kind, section] * reduction))
