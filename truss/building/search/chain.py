"""One chain of simulated annealing. A trial's energy is the logarithm of its volume, plus prices for its faults."""

import math
from typing import NamedTuple

import numpy as np

from solvers.compiled import inner_kernel, lean_kernel
from truss.building.quick_analysis import MECHANISM, AnalysisScratch, CombinationTable, PackedTruss, analyse, is_stable
from truss.building.random_state import uniform
from truss.building.search.connectivity import Connectivity, pack_truss
from truss.building.search.moves import propose
from truss.building.search.shape import measure_irregularity, rule_penalty
from truss.building.search.state import DesignSpace, Penalties, SectionTable, TrussState, copy_into

RESERVE_STEP = 1.05  # of a bar's force
ANALYSES = 4  # of one trial; new sections shift the forces, and the last analysis only checks
OVERLOAD, OVERLOAD_SIZE, INSTABILITY = 0.01, 0.8, 0.3  # prices
HOPELESS = 0.08  # a trial whose faults of shape are this much dearer than the present truss's is not analysed
SETTLING = 0.02  # the most by which a further analysis is likely to lower the energy
ENERGY, VOLUME, VIOLATION, IRREGULARITY = range(4)


class PackedProblem(NamedTuple):
    space: DesignSpace
    penalties: Penalties
    table: SectionTable
    combinations: CombinationTable


class Workspace(NamedTuple):
    """A chain's working memory."""

    packed: PackedTruss
    scratch: AnalysisScratch
    graph: Connectivity


@inner_kernel
def _utilisation(table: SectionTable, section: int, length: float, low: float, high: float) -> float:
    """Of the section's resistance."""
    area = table.areas[section]
    pulled, squash = high / (area * table.tension), area * table.compression
    if low >= 0:
        return pulled
    curve = table.reduction
    position = length * math.sqrt(squash / table.euler[section]) * table.steps_per_slenderness
    if position >= len(curve) - 1:  # so slender a strut resists as the inverse square
        return max(pulled, -low / (squash * curve[-1] * ((len(curve) - 1) / position) ** 2))
    k = int(position)
    return max(pulled, -low / (squash * (curve[k] + (position - k) * (curve[k + 1] - curve[k]))))


@inner_kernel
def _resize(truss: TrussState, table: SectionTable, workspace: Workspace) -> bool:
    """Each class takes the lightest section of the palette that passes with its margin. True if any changed."""
    packed, scratch, graph = workspace
    bars, ends, lengths, palette, areas = (
        packed.counts[0],
        packed.ends,
        packed.lengths,
        truss.palette,
        table.areas,
    )
    groups, choices, slots, low, high = graph.groups, graph.choices, graph.slots, scratch.low, scratch.high
    for bar in range(bars):
        choices[bar] = 0
    # A heavier section may be the weaker strut, so a class that has been raised is gone through again.
    again = True
    while again:
        again = False
        for bar in range(bars):
            steps = truss.reserves[slots[ends[bar, 0]], slots[ends[bar, 1]]] + truss.reserves[0, 0]
            reserve = RESERVE_STEP**steps if steps else 1.0
            least, most, choice = reserve * low[bar], reserve * high[bar], choices[groups[bar]]
            needed, thrust = max(most / table.tension, -least / table.compression), -least * lengths[bar] ** 2
            while choice < len(palette) - 1 and (
                areas[palette[choice]] < needed
                or table.euler[palette[choice]] < thrust
                or _utilisation(table, palette[choice], lengths[bar], least, most) > 1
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
def _volume(truss: TrussState, table: SectionTable, workspace: Workspace) -> float:
    """Also lists the bars' areas."""
    packed, _, graph = workspace
    volume = 0.0
    for bar in range(packed.counts[0]):
        graph.areas[bar] = table.areas[
            truss.adjacency[graph.slots[packed.ends[bar, 0]], graph.slots[packed.ends[bar, 1]]] - 1
        ]
        volume += graph.areas[bar] * packed.lengths[bar]
    return volume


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
    """Sizes the truss and fills in its `scores`. False as soon as it is clear that its energy is above `threshold`."""
    (space, penalties, table, combinations), (packed, scratch, graph) = inputs, workspace
    if not pack_truss(truss, space, packed, graph):
        return False
    violation = rule_penalty(truss, packed, graph, penalties)
    if violation > most_violation:
        return False
    bars, slots, ends = packed.counts[0], graph.slots, packed.ends
    irregularity = 0.0 if space.on_sites else measure_irregularity(truss, space, packed, graph)
    penalty = penalties.count_weight * math.log(bars) + penalties.regularity_weight * irregularity
    volume, worst = _volume(truss, table, workspace), 0.0
    for analysis in range(ANALYSES):
        worst = analyse(packed, scratch, graph.areas, combinations)
        if worst == MECHANISM:
            return False
        if analysis == ANALYSES - 1 or not _resize(truss, table, workspace):
            break
        volume = _volume(truss, table, workspace)
        if math.log(volume) + penalty + penalty_factor * violation > threshold + SETTLING * (bars > packed.counts[2]):
            return False
    for bar in range(bars):
        section = truss.adjacency[slots[ends[bar, 0]], slots[ends[bar, 1]]] - 1
        worst = max(worst, _utilisation(table, section, packed.lengths[bar], scratch.low[bar], scratch.high[bar]))
    violation += OVERLOAD + OVERLOAD_SIZE * math.log(worst) if worst > 1 else 0.0
    if math.log(volume) + penalty + penalty_factor * violation > threshold:
        return False
    if table.modulus < np.inf and not is_stable(packed, scratch, graph.areas, table.modulus):
        violation += INSTABILITY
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
    """A trial for each temperature. The trusses, and the rows of `scores`, are the trial, the present one and the best.

    The best has the fewest faults, and then the least energy.
    """
    trial, present, best = trusses
    energy, violation = np.inf, np.inf
    for number in range(len(temperatures)):
        copy_into(trial, present)
        if number > 0 and not propose(trial, inputs.space, len(inputs.table.areas), sections_only, rng):
            continue
        threshold = energy - temperatures[number] * math.log(uniform(rng))
        if not evaluate(trial, inputs, workspace, penalty_factor, violation + HOPELESS, threshold, scores[0]):
            continue
        energy, violation = scores[0, ENERGY], scores[0, VIOLATION]
        better = violation < scores[2, VIOLATION] or (violation == scores[2, VIOLATION] and energy < scores[2, ENERGY])
        copy_into(present, trial)
        if better:
            copy_into(best, trial)
        for k in range(scores.shape[1]):
            scores[1, k], scores[2, k] = scores[0, k], scores[0, k] if better else scores[2, k]
