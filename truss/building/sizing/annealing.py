"""Simulated annealing over the choices from catalogues, with an exact analysis for each trial."""

import math
from typing import NamedTuple

import numpy as np

from solvers.compiled import inner_kernel, kernel
from truss.building.fabrication.pricing import price_members
from truss.building.objective import local_objective
from truss.building.quick_analysis import DENSITY, MECHANISM, AnalysisScratch, CombinationTable, PackedTruss, analyse
from truss.building.random_state import random_index, uniform
from truss.building.sizing.fabricating import MadeTruss, further_penalty

# The energy is the logarithm of the objective, plus penalties. That of overload rises while the chain fails and
# falls while it passes, which keeps it on the boundary where the optimum lies.
FIRST_FACTOR, LEAST_FACTOR, MOST_FACTOR, RISE, FALL = 1.0, 0.05, 30.0, 1.001, 0.998
SURPLUS_PENALTY = 0.05
MET = 1 + 1e-9


class SectionOptions(NamedTuple):
    """Lists each sizing group's sections, in local units. A group with fewer than the most repeats its last."""

    groups: np.ndarray  # of each bar
    counts: np.ndarray  # of each sizing group
    areas: np.ndarray  # groups x options
    section_ids: np.ndarray  # likewise: a number for each distinct section
    tension: np.ndarray  # bars x options
    compression: np.ndarray
    most_sections: int
    lines: np.ndarray  # of each group: a number shared by the groups that are in line with one another
    are_shared: bool  # whether it pays for groups to have the same section


@inner_kernel
def _share(choices: np.ndarray, options: SectionOptions, one: int, rng: np.ndarray) -> None:
    """Give a group another's section or a new one, and with it those in its line, or all that had its own."""
    counts, section_ids, roll = options.counts, options.section_ids, uniform(rng)
    joins, old = roll < 0.5, section_ids[one, choices[one]]
    other = random_index(rng, len(choices)) if joins else one
    pick = choices[other] if joins else min(max(choices[one] + random_index(rng, 13) - 6, 0), counts[one] - 1)
    new, in_line = section_ids[other, pick], options.lines[one] >= 0 and uniform(rng) < 0.5
    for k in range(len(choices)):
        follows = (
            options.lines[k] == options.lines[one] if in_line else roll > 0.4 and section_ids[k, choices[k]] == old
        )
        for option in range(counts[k] if k == one or follows else 0):
            choices[k] = option if section_ids[k, option] == new else choices[k]


@inner_kernel
def _propose(choices: np.ndarray, options: SectionOptions, rng: np.ndarray) -> None:
    """Change the choices of a few sizing groups at random."""
    counts, roll = options.counts, uniform(rng)
    one = random_index(rng, len(choices))
    if options.are_shared and roll < 0.6:
        _share(choices, options, one, rng)
        return
    for _ in range(1 + random_index(rng, 3)):
        step = 1 if uniform(rng) < 0.6 else 1 + random_index(rng, 5 if uniform(rng) < 0.8 else counts[one])
        choices[one] = min(max(choices[one] + (step if uniform(rng) < 0.5 else -step), 0), counts[one] - 1)
        one = random_index(rng, len(choices))


@inner_kernel
def _assign(
    choices: np.ndarray, options: SectionOptions, packed: PackedTruss, areas: np.ndarray, made: MadeTruss | None
) -> float:
    """Fill in each bar's area, and return the objective."""
    for bar in range(len(areas)):
        group = options.groups[bar]
        areas[bar] = options.areas[group, choices[group]]
        if made is not None:
            made.sized.sections[bar], made.sized.areas[bar] = options.section_ids[group, choices[group]], areas[bar]
    if made is not None:
        return price_members(made.sized, made.prices)[0]
    return local_objective(areas, packed.lengths, packed.materials[DENSITY], len(areas))


@inner_kernel
def _overload(
    choices: np.ndarray, options: SectionOptions, scratch: AnalysisScratch, worst: float
) -> tuple[bool, float]:
    """Return whether the members pass, and by how much they fail. `worst` starts as the deflection ratio."""
    excess = max(worst - 1, 0.0)
    for bar in range(len(options.groups)):
        option = choices[options.groups[bar]]
        used = max(
            scratch.high[bar] / options.tension[bar, option], -scratch.low[bar] / options.compression[bar, option]
        )
        worst, excess = max(worst, used), excess + max(used - 1, 0.0) / 4
    return worst <= MET, excess + max(worst - 1, 0.0)


@inner_kernel
def _count_sections(choices: np.ndarray, section_ids: np.ndarray, seen: np.ndarray, trial: int) -> int:
    count = 0
    for k in range(len(choices)):
        count += seen[section_ids[k, choices[k]]] <= trial
        seen[section_ids[k, choices[k]]] = trial + 1
    return count


@kernel
def anneal(
    packed: PackedTruss,
    scratch: AnalysisScratch,
    combinations: CombinationTable,
    options: SectionOptions,
    made: MadeTruss | None,
    chain: np.ndarray,
    best: np.ndarray,
    temperatures: np.ndarray,
    rng: np.ndarray,
) -> None:
    """Make a trial at each temperature. The first changes nothing.

    The rows of `chain` are the present choices, and the best whose members pass. `best` holds the latter's penalty for
    the further checks, and its objective; both are infinite until there is one.
    """
    choices, areas = chain[0].copy(), np.empty(len(options.groups))
    seen, cost, overload, penalty_factor = np.zeros(options.section_ids.max() + 1, np.int64), np.inf, 0.0, FIRST_FACTOR
    for trial in range(len(temperatures)):
        for k in range(len(choices)):
            choices[k] = chain[0, k]
        if trial > 0:
            _propose(choices, options, rng)
        value = _assign(choices, options, packed, areas, made)
        surplus = max(_count_sections(choices, options.section_ids, seen, trial) - options.most_sections, 0)
        penalty_factor = min(max(penalty_factor * (RISE if overload > 0 else FALL), LEAST_FACTOR), MOST_FACTOR)
        threshold = cost + penalty_factor * overload - temperatures[trial] * math.log(uniform(rng))
        penalised = math.log(value) + SURPLUS_PENALTY * surplus
        deflection_ratio = analyse(packed, scratch, areas, combinations) if penalised <= threshold else MECHANISM
        if deflection_ratio == MECHANISM:
            continue
        (passes, excess), further = _overload(choices, options, scratch, deflection_ratio), 0.0
        allowed = (threshold - penalised) / penalty_factor - excess
        if made is not None:
            further = further_penalty(made, packed, scratch, combinations, allowed) if allowed >= 0 else np.inf
        is_graded = further <= allowed or further == 0
        if passes and is_graded and not surplus and (further, value) < (best[0], best[1]):
            best[0], best[1] = further, value
            for k in range(len(choices)):
                chain[1, k] = choices[k]
        if further <= allowed:
            cost, overload = penalised, excess + further
            for k in range(len(choices)):
                chain[0, k] = choices[k]
