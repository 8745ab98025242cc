"""One chain of simulated annealing. A trial's energy is the logarithm of its volume or its cost, plus penalties.

Its violation is the sum of the penalties for broken rules and limits; a truss with none passes. The dear checks come
last, and only a trial that could still be accepted reaches them.
"""

import math

import numpy as np

from solvers.compiled import inner_kernel, lean_kernel
from truss.building.fabrication.checks import FurtherChecks, find_ranges, overload_penalty
from truss.building.fabrication.frequency import frequency_penalty
from truss.building.fabrication.lateral import lateral_penalty
from truss.building.fabrication.pricing import SizedTruss, price_members
from truss.building.quick_analysis import (
    BARS,
    DOFS,
    JOINTS,
    MECHANISM,
    AnalysisScratch,
    CombinationTable,
    PackedTruss,
    analyse,
    is_stable,
    is_stable_in_each,
)
from truss.building.random_state import uniform
from truss.building.search.connectivity import Connectivity, describe_joints, pack_truss
from truss.building.search.moves import propose
from truss.building.search.resizing import assign_sections, check_joints, join_runs, raise_to_strength
from truss.building.search.shape import measure_irregularity, rule_penalty
from truss.building.search.state import TrussState, copy_into
from truss.building.search.workspace import PackedProblem, Workspace
from truss.building.section_table import SectionTable, tabulated_utilisation
from truss.mechanics.framework import find_length_factors

STABILITY_MARGIN = 1.01  # on the least buckling factor
ANALYSES = 4  # of one trial; new sections shift the forces, and the last analysis only checks
JOINT_PASSES = 4  # after one analysis
INSTABILITY, SOFTNESS = 0.3, 0.03125  # penalties
HOPELESS = 0.08  # a trial whose penalty for its shape is this much higher than the present truss's is not analysed
SETTLING = 0.02  # the most by which a further analysis is likely to lower the energy
ENERGY, VALUE, VIOLATION, IRREGULARITY = range(4)  # the columns of a chain's scores
TRIAL, PRESENT, BEST = range(3)  # and their rows


@inner_kernel
def _describe_bars(
    truss: TrussState, areas: np.ndarray, up: int, graph: Connectivity, sized: SizedTruss, checks: FurtherChecks | None
) -> None:
    """Fill in `sized` for a truss that has just been packed, with the sections that it had before."""
    frame, shortens = sized.frame, False
    if checks is not None:
        shortens = checks.tables.shortens_struts
        if shortens:
            find_length_factors(frame, sized.buckling_lengths)
    for bar in range(frame.counts[BARS]):
        length, section = (
            frame.lengths[bar],
            truss.adjacency[graph.slots[frame.ends[bar, 0]], graph.slots[frame.ends[bar, 1]]] - 1,
        )
        sized.kinds[bar], sized.sections[bar], sized.areas[bar] = graph.kinds[bar], section, areas[section]
        sized.buckling_lengths[bar] = length * (sized.buckling_lengths[bar] if shortens else 1.0)
        sized.spans[bar] = length**2 * math.sqrt(max(1 - frame.directions[bar, up] ** 2, 0.0))
        graph.merged[bar] = graph.groups[bar]


@inner_kernel
def _store_sections(adjacency: np.ndarray, graph: Connectivity, sized: SizedTruss) -> bool:
    """Write the bars' sections into the truss. Return whether any changed."""
    ends, changed = sized.frame.ends, False
    for bar in range(sized.frame.counts[BARS]):
        i, j = graph.slots[ends[bar, 0]], graph.slots[ends[bar, 1]]
        changed |= adjacency[i, j] != sized.sections[bar] + 1
        adjacency[i, j] = adjacency[j, i] = sized.sections[bar] + 1
    return changed


@inner_kernel
def _worst_utilisation(table: SectionTable, scratch: AnalysisScratch, sized: SizedTruss) -> float:
    """Return the largest utilisation of any bar, under the forces of the last analysis."""
    worst, low, high = 0.0, scratch.low, scratch.high
    for bar in range(sized.frame.counts[BARS]):
        kind, geometry = sized.kinds[bar], (sized.frame.lengths[bar], sized.buckling_lengths[bar], sized.spans[bar])
        worst = max(worst, tabulated_utilisation(table, kind, sized.sections[bar], geometry, low[bar], high[bar]))
    return worst


@inner_kernel
def _price(inputs: PackedProblem, sized: SizedTruss, restraints: int) -> tuple[float, float]:
    """Return the objective, and the energy that it and the count of pieces give."""
    value, pieces = price_members(sized, inputs.prices)
    value += inputs.prices.restraint * restraints
    weights = inputs.penalties
    return value, math.log(value) + weights.piece_weight * math.log(pieces) + weights.restraint_weight * restraints


@inner_kernel
def _size(
    truss: TrussState, inputs: PackedProblem, workspace: Workspace, checks: FurtherChecks | None, most_energy: float
) -> tuple[float, float, float]:
    """Analyse and resize in turn. Return the objective, its energy, and the penalty for members, joints and deflection.

    The energy is infinite as soon as it is likely to end above `most_energy`.
    """
    (_, penalties, table, prices, combinations), (packed, scratch, graph, sized) = inputs, workspace
    bars, palette, restraints, is_welded = packed.counts[BARS], truss.palette, 0, False
    for joint in range(packed.counts[JOINTS]):
        restraints += truss.held[graph.slots[joint]]
    if checks is not None:
        is_welded = len(checks.tables.tubes) > 0
    most_energy += SETTLING if bars > packed.counts[DOFS] else 0.0  # determinate forces do not shift
    (value, energy), deflection_ratio, joint_penalty = _price(inputs, sized, restraints), 0.0, 0.0
    piece_price = prices.piece + penalties.piece_weight * value / bars if prices.labels[0, -1] else 0.0
    for analysis in range(ANALYSES):
        deflection_ratio, resizes = analyse(packed, scratch, sized.areas, combinations), analysis < ANALYSES - 1
        if deflection_ratio == MECHANISM:
            return np.inf, np.inf, 0.0
        for bar in range(bars if analysis == 0 or not is_welded else 0):
            graph.choices[bar] = 0
        for attempt in range(JOINT_PASSES):
            if resizes:
                raise_to_strength(truss, table, scratch, graph, sized)
                if piece_price and analysis + attempt == 0:
                    join_runs(palette, prices, piece_price, graph, sized)
                assign_sections(palette, table, graph, sized)
                value, energy = _price(inputs, sized, restraints)
                if energy > most_energy:
                    return np.inf, np.inf, 0.0
            raised = False
            if checks is not None:
                if attempt == 0:
                    find_ranges(bars, combinations, 1.0, checks.welded.forces)
                if is_welded:
                    mends = resizes and attempt < JOINT_PASSES - 1
                    joint_penalty, raised = check_joints(palette, table, checks, graph, sized, attempt == 0, mends)
            if not raised:
                break
        if not _store_sections(truss.adjacency, graph, sized):
            break
    worst = max(deflection_ratio, _worst_utilisation(table, scratch, sized))
    return value, energy, joint_penalty + overload_penalty(worst)


@inner_kernel
def _stability_penalty(
    table: SectionTable,
    combinations: CombinationTable,
    packed: PackedTruss,
    scratch: AnalysisScratch,
    areas: np.ndarray,
) -> float:
    """Return INSTABILITY if the truss sways, or else SOFTNESS for each of the table's higher factors that it misses."""
    factors, unit = table.buckling_factors, STABILITY_MARGIN / table.stiffness
    # Every bar at its least force at once is safe for all states, and takes one test.
    if is_stable(packed, scratch, areas, scratch.low, unit * factors[0]):
        return 0.0
    if len(factors) == 1 or not is_stable(packed, scratch, areas, scratch.low, unit * factors[-1]):
        return INSTABILITY
    missed = 0
    while missed < len(factors) - 1 and not is_stable_in_each(
        packed, scratch, areas, combinations, unit * factors[missed]
    ):
        missed += 1
    return SOFTNESS * missed


@inner_kernel
def evaluate(
    truss: TrussState,
    inputs: PackedProblem,
    workspace: Workspace,
    checks: FurtherChecks | None,
    penalty_factor: float,
    most_violation: float,
    threshold: float,
    scores: np.ndarray,
) -> bool:
    """Size the truss and fill in its `scores`. False as soon as it is clear that its energy is above `threshold`."""
    (space, penalties, table, _, combinations), (packed, scratch, graph, sized) = inputs, workspace
    if not pack_truss(truss, space, packed, graph):
        return False
    violation = rule_penalty(truss, packed, graph, penalties, space.longest_axis)
    if violation > most_violation:
        return False
    irregularity = (
        0.0 if space.on_sites else penalties.tidiness * measure_irregularity(truss, space, sized.frame, graph)
    )
    shape_energy = penalties.regularity_weight * irregularity
    _describe_bars(truss, table.areas, combinations.up, graph, sized, checks)
    if checks is not None:
        describe_joints(truss, space, graph, packed.counts[JOINTS], checks.welded.roles, checks.springs, checks.masses)
    value, energy, overload = _size(
        truss, inputs, workspace, checks, threshold - shape_energy - penalty_factor * violation
    )
    violation, allowed = violation + overload, (threshold - energy - shape_energy) / penalty_factor
    if energy == np.inf or violation > allowed:
        return False
    if checks is not None:
        violation += frequency_penalty(checks, sized, packed, scratch, allowed - violation)
        violation += lateral_penalty(table, checks, sized, scratch, allowed - violation) if violation <= allowed else 0
    if violation <= allowed and table.stiffness < np.inf:
        violation += _stability_penalty(table, combinations, packed, scratch, sized.areas)
    scores[ENERGY] = energy + shape_energy + penalty_factor * violation
    scores[VALUE], scores[VIOLATION], scores[IRREGULARITY] = value, violation, irregularity
    return violation <= allowed


@lean_kernel
def anneal(
    trusses: tuple[TrussState, TrussState, TrussState],
    scores: np.ndarray,
    inputs: PackedProblem,
    workspace: Workspace,
    checks: FurtherChecks | None,
    temperatures: np.ndarray,
    penalty_factor: float,
    scope: int,
    rng: np.ndarray,
) -> None:
    """Make a trial at each temperature. The trusses, like the rows of `scores`, are the trial, present and best ones.

    The best has the least violation, and then the least energy.
    """
    trial, present, best = trusses
    energy, violation = np.inf, np.inf
    for number in range(len(temperatures)):
        copy_into(trial, present)
        if number > 0 and not propose(trial, inputs.space, len(inputs.table.areas), scope, rng):
            continue
        threshold, most = energy - temperatures[number] * math.log(uniform(rng)), violation + HOPELESS
        if not evaluate(trial, inputs, workspace, checks, penalty_factor, most, threshold, scores[TRIAL]):
            continue
        energy, violation = scores[TRIAL, ENERGY], scores[TRIAL, VIOLATION]
        least = scores[BEST, VIOLATION]
        better = violation < least or (violation == least and energy < scores[BEST, ENERGY])
        copy_into(present, trial)
        if better:
            copy_into(best, trial)
        for k in range(scores.shape[1]):
            scores[PRESENT, k] = scores[TRIAL, k]
            if better:
                scores[BEST, k] = scores[TRIAL, k]
