"""Simulated annealing over the choices from catalogues, with an exact analysis for each trial."""

import math
from typing import NamedTuple

import numpy as np

from solvers.compiled import inner_kernel, kernel
from truss.building.objective import local_objective
from truss.building.quick_analysis import DENSITY, MECHANISM, AnalysisScratch, CombinationTable, PackedTruss, analyse
from truss.building.random_state import random_index, uniform

# The energy is the logarithm of the volume, plus penalties. That of overload rises while the chain fails and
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


@kernel
def _propose(choices: np.ndarray, options: SectionOptions, rng: np.ndarray) -> None:
    """Change the choices of a few sizing groups at random."""
    counts, section_ids, roll = options.counts, options.section_ids, uniform(rng)
    one = random_index(rng, len(choices))
    if options.most_sections < len(choices) and roll < 0.5:
        # A group takes another's section; or every group that has one section takes a new one.
        joins, old = roll < 0.25, section_ids[one, choices[one]]
        other = random_index(rng, len(choices)) if joins else one
        new = section_ids[
            other, choices[other] if joins else min(max(choices[one] + random_index(rng, 13) - 6, 0), counts[one] - 1)
        ]
        for k in range(len(choices)):
            if k == one or (roll > 0.2 and section_ids[k, choices[k]] == old):
                for option in range(counts[k]):
                    choices[k] = option if section_ids[k, option] == new else choices[k]
        return
    for _ in range(1 + random_index(rng, 3)):
        step = 1 if uniform(rng) < 0.6 else 1 + random_index(rng, 5 if uniform(rng) < 0.8 else counts[one])
        choices[one] = min(max(choices[one] + (step if uniform(rng) < 0.5 else -step), 0), counts[one] - 1)
        one = random_index(rng, len(choices))


@inner_kernel
def _assign(choices: np.ndarray, options: SectionOptions, packed: PackedTruss, areas: np.ndarray) -> float:
    """Fill in each bar's area, and return the objective."""
    for bar in range(len(areas)):
        group = options.groups[bar]
        areas[bar] = options.areas[group, choices[group]]
    return local_objective(areas, packed.lengths, packed.materials[DENSITY], len(areas))


@kernel
def anneal(
    packed: PackedTruss,
    scratch: AnalysisScratch,
    combinations: CombinationTable,
    options: SectionOptions,
    chain: np.ndarray,
    temperatures: np.ndarray,
    rng: np.ndarray,
) -> None:
    """Make a trial at each temperature.

    The rows of `chain` are the present choices, and the lightest that pass or else -1.
    """
    groups, _, _, section_ids, tension, compression, most_sections = options
    choices, areas, seen = chain[0].copy(), np.empty(len(groups)), np.zeros(section_ids.max() + 1, np.int64)
    lightest, cost, overload, penalty_factor = np.inf, np.inf, 0.0, FIRST_FACTOR
    if chain[1, 0] >= 0:
        lightest = _assign(chain[1], options, packed, areas)
    for trial in range(len(temperatures)):
        for k in range(len(choices)):
            choices[k] = chain[0, k]
        if trial > 0:
            _propose(choices, options, rng)
        volume, sections = _assign(choices, options, packed, areas), 0
        for k in range(len(choices)):
            if seen[section_ids[k, choices[k]]] <= trial:
                sections += 1
            seen[section_ids[k, choices[k]]] = trial + 1
        penalty_factor = min(max(penalty_factor * (RISE if overload > 0 else FALL), LEAST_FACTOR), MOST_FACTOR)
        threshold = cost + penalty_factor * overload - temperatures[trial] * math.log(uniform(rng))
        penalised = math.log(volume) + SURPLUS_PENALTY * max(sections - most_sections, 0)
        deflection_ratio = analyse(packed, scratch, areas, combinations) if penalised <= threshold else MECHANISM
        if deflection_ratio == MECHANISM:
            continue
        worst, excess = deflection_ratio, max(deflection_ratio - 1, 0.0)
        for bar in range(len(groups)):
            option = choices[groups[bar]]
            utilisation = max(scratch.high[bar] / tension[bar, option], -scratch.low[bar] / compression[bar, option])
            worst, excess = max(worst, utilisation), excess + max(utilisation - 1, 0.0) / 4
        if worst <= MET and sections <= most_sections and volume < lightest:
            lightest = volume
            for k in range(len(choices)):
                chain[1, k] = choices[k]
        excess += max(worst - 1, 0.0)
        if penalised + penalty_factor * excess <= threshold:
            cost, overload = penalised, excess
            for k in range(len(choices)):
                chain[0, k] = choices[k]
