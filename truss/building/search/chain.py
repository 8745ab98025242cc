"""One chain of simulated annealing. A trial's energy is the logarithm of its volume, plus penalties.

Its violation is the sum of the penalties for broken rules, overload and instability; a truss with none passes.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.compiled import inner_kernel, lean_kernel
from truss.building.objective import local_objective
from truss.building.quick_analysis import (
    BARS,
    DENSITY,
    DOFS,
    MECHANISM,
    AnalysisScratch,
    CombinationTable,
    PackedTruss,
    analyse,
    is_stable,
    is_stable_in_each,
)
from truss.building.random_state import uniform
from truss.building.search.connectivity import Connectivity, pack_truss
from truss.building.search.moves import propose
from truss.building.search.section_table import SectionTable, tabulated_utilisation
from truss.building.search.shape import measure_irregularity, rule_penalty
from truss.building.search.state import DesignSpace, Penalties, TrussState, copy_into

RESERVE_STEP = 1.05  # of a bar's force
STABILITY_MARGIN = 1.01  # on the least buckling factor
ANALYSES = 4  # of one trial; new sections shift the forces, and the last analysis only checks
OVERLOAD, OVERLOAD_SIZE, INSTABILITY, SOFTNESS = 0.01, 0.8, 0.3, 0.03125  # penalties
HOPELESS = 0.08  # a trial whose penalty for its shape is this much higher than the present truss's is not analysed
SETTLING = 0.02  # the most by which a further analysis is likely to lower the energy
ENERGY, VOLUME, VIOLATION, IRREGULARITY = range(4)  # the columns of a chain's scores
TRIAL, PRESENT, BEST = range(3)  # and their rows


class PackedProblem(NamedTuple):
    """Holds all that a chain reads and never changes."""

    space: DesignSpace
    penalties: Penalties
    table: SectionTable
    combinations: CombinationTable


class Workspace(NamedTuple):
    """Holds the arrays that a chain overwrites in each trial."""

    packed: PackedTruss
    scratch: AnalysisScratch
    graph: Connectivity


@inner_kernel
def _resize(truss: TrussState, table: SectionTable, workspace: Workspace) -> bool:
    """Give each sizing group the lightest section of the palette that passes with its reserve. True if any changed."""
    packed, scratch, graph = workspace
    bars, ends, lengths = packed.counts[BARS], packed.ends, packed.lengths
    palette, kinds = truss.palette, graph.kinds
    groups, choices, slots, low, high = graph.groups, graph.choices, graph.slots, scratch.low, scratch.high
    for bar in range(bars):
        choices[bar] = 0
    # A heavier section may be the weaker strut, so a group that has been raised is gone through again.
    again = True
    while again:
        again = False
        for bar in range(bars):
            steps = truss.reserves[slots[ends[bar, 0]], slots[ends[bar, 1]]] + truss.reserves[0, 0]
            reserve = RESERVE_STEP**steps if steps else 1.0
            least, most, choice = reserve * low[bar], reserve * high[bar], choices[groups[bar]]
            while choice < len(palette) - 1 and (
                most > table.tension[kinds[bar], palette[choice]]
                or tabulated_utilisation(table, kinds[bar], palette[choice], lengths[bar], least, most) > 1
            ):
                choice += 1
            again |= choice > choices[groups[bar]] and groups[bar] != bar
            choices[groups[bar]] = choice
    changed = False
    for bar in range(bars):
        i, j, section = slots[ends[bar, 0]], slots[ends[bar, 1]], palette[choices[groups[bar]]]
        changed |= truss.adjacency[i, j] != section + 1
        truss.adjacency[i, j] = truss.adjacency[j, i] = section + 1
    return changed


@inner_kernel
def _volume(adjacency: np.ndarray, areas: np.ndarray, packed: PackedTruss, graph: Connectivity) -> float:
    """Return the volume, and list each bar's area in `graph`. `areas` are those of the section table."""
    slots, ends = graph.slots, packed.ends
    for bar in range(packed.counts[BARS]):
        graph.areas[bar] = areas[adjacency[slots[ends[bar, 0]], slots[ends[bar, 1]]] - 1]
    return local_objective(graph.areas, packed.lengths, packed.materials[DENSITY], packed.counts[BARS])


@inner_kernel
def _worst_utilisation(adjacency: np.ndarray, table: SectionTable, workspace: Workspace) -> float:
    """Return the largest utilisation of any bar, under the forces of the last analysis."""
    packed, scratch, graph = workspace
    worst, slots, ends = 0.0, graph.slots, packed.ends
    for bar in range(packed.counts[BARS]):
        section = adjacency[slots[ends[bar, 0]], slots[ends[bar, 1]]] - 1
        low, high = scratch.low[bar], scratch.high[bar]
        worst = max(worst, tabulated_utilisation(table, graph.kinds[bar], section, packed.lengths[bar], low, high))
    return worst


@inner_kernel
def _size(
    truss: TrussState, table: SectionTable, combinations: CombinationTable, workspace: Workspace, most_log_volume: float
) -> tuple[float, float]:
    """Analyse and resize in turn, and return the volume and deflection ratio. A hopeless truss has infinite volume."""
    packed, scratch, graph = workspace
    settling = SETTLING if packed.counts[BARS] > packed.counts[DOFS] else 0.0  # determinate forces do not shift
    volume, deflection_ratio = _volume(truss.adjacency, table.areas, packed, graph), 0.0
    for analysis in range(ANALYSES):
        deflection_ratio = analyse(packed, scratch, graph.areas, combinations)
        if deflection_ratio == MECHANISM:
            return np.inf, np.inf
        if analysis == ANALYSES - 1 or not _resize(truss, table, workspace):
            break
        volume = _volume(truss.adjacency, table.areas, packed, graph)
        if math.log(volume) > most_log_volume + settling:
            return np.inf, np.inf
    return volume, deflection_ratio


@inner_kernel
def _stability_penalty(table: SectionTable, combinations: CombinationTable, workspace: Workspace) -> float:
    """Return INSTABILITY if the truss sways, or else SOFTNESS for each of the table's higher factors that it misses."""
    (packed, scratch, graph), factors = workspace, table.buckling_factors
    unit = STABILITY_MARGIN / table.stiffness
    # Every bar at its least force at once is safe for all states, and takes one test.
    if is_stable(packed, scratch, graph.areas, scratch.low, unit * factors[0]):
        return 0.0
    if len(factors) == 1 or not is_stable(packed, scratch, graph.areas, scratch.low, unit * factors[-1]):
        return INSTABILITY
    missed = 0
    while missed < len(factors) - 1 and not is_stable_in_each(
        packed, scratch, graph.areas, combinations, unit * factors[missed]
    ):
        missed += 1
    return SOFTNESS * missed


@inner_kernel
def evaluate(
    truss: TrussState,
    inputs: PackedProblem,
    workspace: Workspace,
    penalty_factor: float,
    most_violation: float,
    threshold: float,
    scores: np.ndarray,
) -> bool:
    """Size the truss and fill in its `scores`. False as soon as it is clear that its energy is above `threshold`."""
    (space, penalties, table, combinations), (packed, _, graph) = inputs, workspace
    if not pack_truss(truss, space, packed, graph):
        return False
    violation = rule_penalty(truss, packed, graph, penalties)
    if violation > most_violation:
        return False
    irregularity = 0.0 if space.on_sites else measure_irregularity(truss, space, packed, graph)
    penalty = penalties.count_weight * math.log(packed.counts[BARS]) + penalties.regularity_weight * irregularity
    most_log_volume = threshold - penalty - penalty_factor * violation
    volume, deflection_ratio = _size(truss, table, combinations, workspace, most_log_volume)
    if volume == np.inf:
        return False
    worst = max(deflection_ratio, _worst_utilisation(truss.adjacency, table, workspace))
    violation += OVERLOAD + OVERLOAD_SIZE * math.log(worst) if worst > 1 else 0.0
    if math.log(volume) + penalty + penalty_factor * violation > threshold:
        return False
    violation += _stability_penalty(table, combinations, workspace) if table.stiffness < np.inf else 0.0
    scores[ENERGY] = math.log(volume) + penalty + penalty_factor * violation
    scores[VOLUME], scores[VIOLATION], scores[IRREGULARITY] = volume, violation, irregularity
    return scores[ENERGY] <= threshold


@lean_kernel
def anneal(
    trusses: tuple[TrussState, TrussState, TrussState],
    scores: np.ndarray,
    inputs: PackedProblem,
    workspace: Workspace,
    temperatures: np.ndarray,
    penalty_factor: float,
    sections_only: bool,
    rng: np.ndarray,
) -> None:
    """Make a trial at each temperature. The trusses, like the rows of `scores`, are the trial, present and best ones.

    The best has the least violation, and then the least energy.
    """
    trial, present, best = trusses
    energy, violation = np.inf, np.inf
    for number in range(len(temperatures)):
        copy_into(trial, present)
        if number > 0 and not propose(trial, inputs.space, len(inputs.table.areas), sections_only, rng):
            continue
        threshold = energy - temperatures[number] * math.log(uniform(rng))
        if not evaluate(trial, inputs, workspace, penalty_factor, violation + HOPELESS, threshold, scores[TRIAL]):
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
