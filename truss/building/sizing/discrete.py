"""The lightest choice from catalogues: fully stressed, then stiffened by its sensitivities, then annealed."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, reverse_cuthill_mckee

from truss.building.fabrication.checks import is_made
from truss.building.parallel import run_in_parallel
from truss.building.quick_analysis import (
    AnalysisScratch,
    CombinationTable,
    PackedTruss,
    free_axes,
    new_packed_truss,
    tabulate_combinations,
    tabulate_materials,
)
from truss.building.random_state import new_random_state
from truss.building.sizing.annealing import SectionOptions, anneal
from truss.building.sizing.constraints import Constraints, Demands
from truss.building.sizing.fabricating import MadeTruss, new_made_truss, tabulate_made
from truss.ground.bars import directions_of, lengths_of
from truss.layout.solution import Stop
from truss.mechanics.envelopes import force_envelope
from truss.mechanics.limit_states.assessment import axial_resistances
from truss.mechanics.limit_states.base import Resistances
from truss.mechanics.model import StructuralModel
from truss.mechanics.runs import through_members
from truss.mechanics.sections import SectionProperties, tabulate_sections
from truss.problem.cross_sections import CrossSection

CHAINS = 16  # short independent chains find the best known values of the benchmarks more surely than one long one
TRIALS_PER_GROUP, WORK = 4000, 3e6  # of a chain, and the most trials times unknowns; a count repeats on any machine
HOT, COLD = 0.1, 0.004  # temperatures, as fractions of the volume of one group
DEARER = 4  # a trial with the further checks takes about so many times as long
CHUNK = 5000  # trials between two looks at the clock
MOST_UNKNOWNS = 1500  # past this only the greedy passes run
MET = 1 + 1e-9


class _Choice:
    """A pick from the options of each sizing group, with the utilisation of each constraint."""

    def __init__(self, sizer: "DiscreteSizer", picks: np.ndarray) -> None:
        self.picks, self.areas = picks, sizer.properties(picks).areas
        self.value, self.demands = sizer.constraints.objective.value(self.areas), Demands(sizer.constraints, self.areas)
        self.utilisations = self.demands.values / sizer.capacities(picks)
        further, self.value = sizer.judge_further(picks) or (0.0, self.value)
        surplus = len(set(sizer.section_ids[np.arange(len(picks)), picks])) > sizer.most_sections
        self.rank = surplus, max(self.utilisations.max(), MET) + further, self.value

    @property
    def passes(self) -> bool:
        return self.rank[:2] == (False, MET)


class DiscreteSizer:
    """Picks a section for each sizing group from its `options`, which are lightest first.

    A group with fewer repeats its last in the tables.
    """

    def __init__(
        self,
        constraints: Constraints,
        groups: np.ndarray,
        options: Sequence[Sequence[CrossSection]],
        most_sections: int | None,
        stop: Stop,
    ) -> None:
        self.constraints, self.groups, self.options, self.stop = constraints, groups, options, stop
        self.most_sections, self.counts = most_sections or np.inf, np.array(list(map(len, options)))
        numbers: dict[CrossSection, int] = {}
        rows = {}
        for listed in {id(listed): listed for listed in options}.values():
            row = [numbers.setdefault(section, len(numbers)) for section in listed]
            rows[id(listed)] = np.pad(row, (0, self.counts.max() - len(row)), "edge")
        self.section_ids = np.array([rows[id(listed)] for listed in options])  # groups x options: rows of `table`
        self.table = tabulate_sections(list(numbers))
        self.areas = self.table.areas[self.section_ids]
        self.gather = sparse.csr_array((np.ones(len(groups)), (np.arange(len(groups)), groups)))
        self.rates, self.every = constraints.objective.rates @ self.gather, np.arange(len(options))
        self.tried: dict[bytes, _Choice] = {}
        model, reserve = constraints.model, constraints.margins.reserve
        self.made = tabulate_made(model, list(numbers), reserve) if is_made(model.problem) else None

    def _new_arrays(self) -> tuple[PackedTruss, AnalysisScratch, CombinationTable, MadeTruss | None]:
        model = self.constraints.model
        packed, scratch = pack_model(model)
        made = self.made and new_made_truss(model, self.made, _packed_joints(model)[0], packed, scratch)
        return packed, scratch, tabulate_combinations(model), made

    @cached_property
    def _judging(self) -> tuple[Any, ...]:
        """The arguments with which one trial of `anneal` judges a choice by the further checks alone."""
        packed, scratch, loads, made = self._new_arrays()
        unlimited = np.full((len(self.groups), self.areas.shape[1]), np.inf)
        options = self._options_with(unlimited, unlimited)._replace(most_sections=len(self.every))
        return packed, scratch, loads._replace(inverse_limits=0 * loads.inverse_limits), options, made

    def judge_further(self, picks: np.ndarray) -> tuple[float, float] | None:
        """Return the penalty for the further checks and the objective, if the truss is priced or has such checks."""
        if self.made is None:
            return None
        best = np.full(2, np.inf)
        anneal(*self._judging, np.array([picks, picks], np.int64), best, np.ones(1), new_random_state(0))  # type: ignore[call-arg]
        return float(best[0]), float(best[1])

    @cached_property
    def _resistances(self) -> Resistances:
        """What each member resists with each option, as options x members."""
        return axial_resistances(self.constraints.model.members, self.table.take(self.section_ids[self.groups].T))

    def properties(self, picks: np.ndarray) -> SectionProperties:
        return self.table.take(self.section_ids[self.every, picks][self.groups])

    def capacities(self, picks: np.ndarray) -> np.ndarray:
        return self.constraints.capacities(self.properties(picks))

    def choice(self, picks: np.ndarray) -> _Choice:
        key = picks.astype(np.int64).tobytes()
        if key not in self.tried:
            self.tried[key] = _Choice(self, picks)
        return self.tried[key]

    def minimise(self, start: np.ndarray | None = None, chains: int = CHAINS) -> list[CrossSection]:
        """Return the lightest section found for each bar; if none pass, those that come nearest."""
        best = self._repair(self._stress_fully(self.choice(self.counts - 1)))
        best = min(
            best, self.choice(self.counts - 1), *([] if start is None else [self.choice(start)]), key=lambda c: c.rank
        )
        if self.constraints.kinematics.assembly.size <= MOST_UNKNOWNS and not self.stop():
            options = self._options(best)
            found = run_in_parallel([self._chain(best, options, seed) for seed in range(chains)], self.stop)
            best = min(best, *(self._repair(self.choice(picks)) for picks in found), key=lambda each: each.rank)
        return [self.options[k][best.picks[k]] for k in self.groups]

    def _worst_utilisations(self, choice: _Choice) -> np.ndarray:
        """Return, as groups x options, the largest utilisation of a member under this choice's forces."""
        members, worst = self.constraints.members, np.zeros(self.areas.shape)
        own = members >= 0
        demands = np.zeros((2, len(self.groups)))  # in tension and in compression
        in_compression = (self.constraints.scale < 0)[own[: len(self.constraints.scale)]].astype(int)
        np.maximum.at(demands, (in_compression, members[own]), choice.demands.values[own])
        np.maximum.at(worst, self.groups, (demands[:, None] / np.array(self._resistances)).max(axis=0).T)
        return worst

    def _strong_enough(self, choice: _Choice, least: np.ndarray) -> np.ndarray:
        """Return each group's lightest option from `least` on that passes, or else the strongest."""
        worst = np.where(np.arange(self.areas.shape[1]) >= least[:, None], self._worst_utilisations(choice), np.inf)
        return np.minimum(np.maximum(worst, 1).argmin(axis=1), self.counts - 1)

    def _stress_fully(self, choice: _Choice) -> _Choice:
        for _ in range(12):
            if (following := self.choice(self._strong_enough(choice, 0 * self.every))) is choice:
                break
            choice = following
        return choice

    def _repair(self, choice: _Choice) -> _Choice:
        """Enlarge sections only: as the forces need, and where stiffness gains most for its weight."""
        best = choice
        for _ in range(300):
            if choice.utilisations.max() <= MET or (self.stop() and best.passes):
                break
            picks = self._strong_enough(choice, choice.picks)
            row = np.array([np.where(self.constraints.members < 0, choice.utilisations, 0).argmax()])
            if (excess := choice.utilisations[row[0]] - 1) > 0 and self.constraints.members[row[0]] < 0:
                now, larger = (
                    self.areas[self.every, picks],
                    self.areas[self.every, np.minimum(picks + 1, self.counts - 1)],
                )
                sensitivities = (choice.demands.sensitivities(row) @ self.gather)[0]
                order = np.argsort(sensitivities / self.rates)
                order = order[(sensitivities[order] < 0) & (picks[order] < self.counts[order] - 1)]
                gains = np.cumsum(-(sensitivities * now * (1 - now / larger))[order])
                picks[order[: 1 + np.searchsorted(gains, excess / 3)]] += 1
            if (following := self.choice(picks)) is choice:
                break
            choice, best = following, min(best, following, key=lambda each: each.rank)
        return best

    def _chain(self, start: _Choice, options: SectionOptions, seed: int) -> Iterator[np.ndarray]:
        """Anneal, yielding the best picks after each chunk. The first chain stays cold, and so polishes the start."""
        packed, scratch, loads, made = self._new_arrays()
        trials = int(min(TRIALS_PER_GROUP * len(self.every), WORK / max(packed.counts[2], 1)))
        trials = trials // DEARER if made else trials
        cooling = np.geomspace(HOT if seed else COLD, COLD, max(trials, 1000)) / len(self.every)
        chain, best, rng = np.array([start.picks, start.picks], np.int64), np.full(2, np.inf), new_random_state(seed)
        for first in range(0, len(cooling), CHUNK):
            anneal(packed, scratch, loads, options, made, chain, best, cooling[first : first + CHUNK], rng)
            yield chain[int(best[1] < np.inf)].copy()

    def _missed_forces(self, choice: _Choice) -> np.ndarray:
        """Return each member's tension and compression beyond those of a plain linear truss under the loads."""
        constraints, demands = self.constraints, choice.demands
        missed = np.array([constraints.margins.tension, constraints.margins.compression])
        if constraints.model.imposed is not None or constraints.model.members.tension_only.any():
            low, high = (each[: len(choice.areas), constraints.strength] for each in demands.range)
            plain = force_envelope(demands.truss)
            missed += constraints.model.scales.force * np.array([high.max(1) - plain.high, plain.low - low.min(1)])
        return missed

    def _options(self, start: _Choice) -> SectionOptions:
        """Tabulate the resistances, less whatever the quick analysis leaves out of the forces at the start."""
        model, resistances = self.constraints.model, self._resistances
        missed = self._missed_forces(start) / model.scales.force
        # A tension-only member goes slack, so the push that the quick analysis finds in it is no overload.
        resistances = resistances._replace(compression=np.where(model.members.tension_only, np.inf, resistances[1]))
        tension, compression = (
            np.maximum(each.T / model.scales.force - margin[:, None], 1e-12)
            for each, margin in zip(resistances, missed)
        )
        return self._options_with(tension, compression)

    def _options_with(self, tension: np.ndarray, compression: np.ndarray) -> SectionOptions:
        most = int(min(self.most_sections, len(self.every)))
        return SectionOptions(
            groups=self.groups.astype(np.int64),
            counts=self.counts,
            areas=np.ascontiguousarray(self.areas / self.constraints.model.scales.area),
            section_ids=np.ascontiguousarray(self.section_ids, np.int64),
            tension=np.ascontiguousarray(tension),
            compression=np.ascontiguousarray(compression),
            most_sections=most,
            lines=self._lines() if self.made else np.full(len(self.every), -1, np.int64),
            are_shared=most < len(self.every) or self.made is not None,
        )

    def _lines(self) -> np.ndarray:
        """Number the sizing groups alike where their bars are in line."""
        model = self.constraints.model
        through = through_members(model.with_sections([self.options[0][0]] * len(self.groups)))
        pairs = self.groups[np.array(list(through.values()), int).reshape(-1, 2)]
        graph = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), (len(self.every),) * 2)
        return connected_components(graph, directed=False)[1].astype(np.int64)


def _packed_joints(model: StructuralModel) -> tuple[np.ndarray, np.ndarray]:
    """Return the joints in an order that keeps the matrix narrow, and the bars' ends among them."""
    joints, ends = np.unique(model.bars, return_inverse=True)
    graph = sparse.csr_array((np.ones(len(model.bars)), tuple(ends.reshape(-1, 2).T)), (len(joints), len(joints)))
    order = reverse_cuthill_mckee(graph)
    return joints[order], np.argsort(order)[ends.reshape(-1, 2)]


def pack_model(model: StructuralModel) -> tuple[PackedTruss, AnalysisScratch]:
    """Lay the model out for the compiled analysis."""
    dimension, (joints, ends) = model.dimension, _packed_joints(model)
    columns = model.loading.on(len(model.points)).toarray().reshape(*model.points.shape, -1)[joints]
    packed, scratch = new_packed_truss(len(joints), len(ends), columns.shape[2] + 1)
    axes, counts = free_axes(model.free[joints])
    free = np.arange(3) < counts[:, None]
    packed.counts[:], packed.ends[:], packed.first[1:] = (
        (len(ends), len(joints), free.sum()),
        ends,
        counts.cumsum(),
    )
    packed.directions[:, :dimension] = directions_of(model.points, model.bars)
    packed.materials[:] = tabulate_materials(model)
    packed.lengths[:] = lengths_of(model.points, model.bars)
    packed.axes[: free.sum()], packed.loads[: free.sum(), :-1] = (
        axes[free],
        (axes[:, :, :dimension] @ columns)[free],
    )
    return packed, scratch
