"""The tables and working arrays of the checks beyond members and sway: welded joints, lateral buckling, frequency.

The annealers take None in their place where a problem has none of them, and then compile without them.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.compiled import inner_kernel
from truss.building.fabrication.pricing import SizedTruss, first_of_each_kind, section_labels
from truss.building.quick_analysis import AnalysisScratch, CombinationTable, range_in
from truss.building.section_table import SAFETY, members_of_kinds
from truss.ground.restraints import states_restraints
from truss.mechanics.lateral_frame import rigidities_of
from truss.mechanics.limit_states.joint_schedule import eccentricity_step, load_swings, tube_rows
from truss.mechanics.limit_states.lateral_buckling import joint_allowance
from truss.mechanics.masses import mass_scale, member_densities
from truss.mechanics.member_lengths import shortens_struts
from truss.mechanics.model import StructuralModel
from truss.mechanics.welding.braces import BRACE_COLUMNS
from truss.mechanics.welding.tubes import COLUMNS
from truss.mechanics.welding.welded_truss import CROSSES, Forces, WeldedTruss
from truss.problem.cross_sections import CrossSection
from truss.problem.model import Problem, is_welded

OVERLOAD, OVERLOAD_SIZE = 0.01, 0.8  # the penalties for passing a limit at all, and for the logarithm of the excess


class CheckTables(NamedTuple):
    """What the further checks read, in local units. A table is empty if its check does not apply."""

    tubes: np.ndarray  # kinds x sections x COLUMNS
    labels: np.ndarray  # kinds x sections
    shortens_struts: bool
    rigidities: np.ndarray  # kinds x sections x 2: EI and GJ
    allowance: float  # on the frame's critical loads
    eigenvalues: np.ndarray  # the least ω² of the first few modes
    densities: np.ndarray  # of each kind
    reserve: float  # on the forces


class FurtherChecks(NamedTuple):
    """Holds the tables, and the arrays that each trial fills in."""

    tables: CheckTables
    welded: WeldedTruss  # its `forces` serve the lateral check too
    springs: np.ndarray  # each joint's lateral stiffness
    masses: np.ndarray  # at each joint
    penalties: np.ndarray  # of each joint
    multiples: np.ndarray  # for each section, the greatest needed critical load over the force
    thrusts: np.ndarray  # for each bar


def has_further_checks(problem: Problem) -> bool:
    return is_welded(problem) or states_restraints(problem) or problem.goal.frequency is not None


def is_made(problem: Problem) -> bool:
    """Tell whether a truss is chosen by its cost, or under any of the further checks."""
    return problem.goal.objective == "cost" or has_further_checks(problem)


def tabulate_checks(model: StructuralModel, sections: Sequence[CrossSection], reserve: float = 1.0) -> CheckTables:
    problem, scales, kinds, listed = model.problem, model.scales, members_of_kinds(model), list(sections)
    tubes, rigidities, densities = np.zeros((0, 0, COLUMNS)), np.zeros((0, 0, 2)), np.zeros(0)
    if is_welded(problem):
        tubes = np.array([tube_rows(model, kind, listed) for kind in kinds])
    if model.restraints is not None and model.has_modulus and all(section.inertia for section in sections):
        rigidities = np.array([np.transpose(rigidities_of(kind, listed, scales)) for kind in kinds])
        rigidities /= np.array([kind.modulus_ratios for kind in kinds])[:, None]  # as in the tables' slenderness
    hertz = np.array(problem.goal.frequency or (), float, ndmin=1)
    if len(hertz):
        densities = mass_scale(model) * member_densities(model)[first_of_each_kind(model)] * scales.area * scales.length
    eigenvalues, labels = (2 * math.pi * hertz * (1 + SAFETY)) ** 2, section_labels(model, len(sections))
    return CheckTables(
        tubes,
        labels,
        shortens_struts(problem),
        np.ascontiguousarray(rigidities),
        joint_allowance(model.members),
        eigenvalues,
        densities,
        reserve,
    )


def new_checks(
    model: StructuralModel, tables: CheckTables, sized: SizedTruss, scratch: AnalysisScratch
) -> FurtherChecks:
    bars, (joints, degree) = len(sized.kinds), sized.frame.incident.shape
    swings = np.pad(tables.reserve * load_swings(model), ((0, 0), (0, 1)))
    low, high = np.zeros((2, len(swings), bars))
    welded = WeldedTruss(
        sized.frame,
        Forces(low, high, scratch.forces, swings),
        np.zeros(joints, np.int64),
        np.zeros(bars, np.int64),
        np.zeros((bars, COLUMNS)),
        eccentricity_step(model) if len(tables.tubes) else 1.0,
        np.zeros((joints, CROSSES + 1), np.int64),
        np.zeros((joints, degree, BRACE_COLUMNS)),
    )
    springs, masses, penalties = np.zeros((3, joints))
    return FurtherChecks(tables, welded, springs, masses, penalties, np.zeros(len(sized.used)), np.zeros(bars))


@inner_kernel
def overload_penalty(utilisation: float) -> float:
    return OVERLOAD + OVERLOAD_SIZE * math.log(utilisation) if utilisation > 1 else 0.0


@inner_kernel
def find_ranges(bars: int, combinations: CombinationTable, reserve: float, forces: Forces) -> None:
    """After `analyse`, fill in each bar's least and greatest force in each strength combination."""
    row = 0
    for k in range(len(combinations.factors)):
        if combinations.strength[k] > 0:
            for bar in range(bars):
                low, high = range_in(forces.columns[bar], combinations.factors, k, combinations.rotates)
                forces.low[row, bar], forces.high[row, bar] = reserve * low, reserve * high
            row += 1
