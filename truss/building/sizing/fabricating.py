"""A given truss as it is made, for the annealer of sections: its prices, and the penalty of its further checks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.compiled import inner_kernel
from truss.building.fabrication.checks import CheckTables, FurtherChecks, find_ranges, new_checks, tabulate_checks
from truss.building.fabrication.frequency import frequency_penalty
from truss.building.fabrication.joints import describe_tube, joint_penalty
from truss.building.fabrication.lateral import lateral_penalty
from truss.building.fabrication.pricing import Prices, SizedTruss, new_sized_truss, tabulate_prices
from truss.building.quick_analysis import BARS, JOINTS, AnalysisScratch, CombinationTable, PackedTruss
from truss.building.section_table import SectionTable, tabulate_resistances
from truss.mechanics.framework import list_incident
from truss.mechanics.limit_states.joint_schedule import joint_roles
from truss.mechanics.masses import mass_scale
from truss.mechanics.model import StructuralModel
from truss.problem.cross_sections import CrossSection


class MadeTruss(NamedTuple):
    """Holds one chain's tables and working arrays."""

    table: SectionTable
    prices: Prices
    sized: SizedTruss
    checks: FurtherChecks


class MadeTables(NamedTuple):
    """Holds the tables of some sections, which the chains share."""

    table: SectionTable
    prices: Prices
    checks: CheckTables


def tabulate_made(model: StructuralModel, sections: Sequence[CrossSection], reserve: float) -> MadeTables:
    checks = tabulate_checks(model, sections, reserve)
    return MadeTables(tabulate_resistances(model, sections), tabulate_prices(model, sections), checks)


def new_made_truss(
    model: StructuralModel, tables: MadeTables, joints: np.ndarray, packed: PackedTruss, scratch: AnalysisScratch
) -> MadeTruss:
    """Describe a model that is `packed`, with these of its nodes for joints."""
    scales, members = model.scales, model.members
    sized = new_sized_truss(model, packed, *list_incident(packed.ends, len(joints)), len(tables.table.areas))
    sized.kinds[:], sized.buckling_lengths[:] = members.kind_of, members.buckling_lengths / scales.length
    on_plan = np.linalg.norm(np.delete(packed.directions, model.problem.domain.vertical, axis=1), axis=1)
    sized.spans[:] = packed.lengths**2 * on_plan
    checks = new_checks(model, tables.checks, sized, scratch)
    checks.welded.roles[:], checks.masses[:] = joint_roles(model)[joints], model.masses[joints] * mass_scale(model)
    if model.restraints is not None:
        checks.springs[:] = model.restraints[joints] * scales.length / scales.force
    return MadeTruss(tables.table, tables.prices, sized, checks)


@inner_kernel
def further_penalty(
    made: MadeTruss, packed: PackedTruss, scratch: AnalysisScratch, combinations: CombinationTable, most: float
) -> float:
    """After `analyse`, return the penalty for the joints, the frequencies and lateral buckling, graded up to `most`."""
    table, _, sized, checks = made
    penalty, is_welded = 0.0, len(checks.tables.tubes) > 0
    find_ranges(packed.counts[BARS], combinations, checks.tables.reserve, checks.welded.forces)
    for bar in range(packed.counts[BARS] if is_welded else 0):
        describe_tube(table, checks.tables, sized, checks.welded, bar)
    for joint in range(packed.counts[JOINTS] if is_welded else 0):
        penalty += joint_penalty(checks.welded, joint) if penalty <= most else 0.0
    penalty += frequency_penalty(checks, sized, packed, scratch, most - penalty) if penalty <= most else 0.0
    return penalty + (lateral_penalty(table, checks, sized, scratch, most - penalty) if penalty <= most else 0.0)
