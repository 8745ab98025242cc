"""The lightest choice from catalogues: fully stressed, then stiffened by its sensitivities, then annealed."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from truss.building.parallel import run_in_parallel
from truss.building.quick_analysis import (
    AnalysisScratch,
    PackedTruss,
    free_axes,
    new_packed_truss,
    tabulate_combinations,
    tabulate_materials,
)
from truss.building.random_state import new_random_state
from truss.building.sizing.annealing import SectionOptions, anneal
from truss.building.sizing.constraints import Constraints, Demands
from truss.ground.bars import directions_of, lengths_of
from truss.layout.solution import Stop
from truss.mechanics.envelopes import force_envelope
from truss.mechanics.limit_states.assessment import axial_resistances
from truss.mechanics.model import StructuralModel
from truss.mechanics.sections import SectionProperties, tabulate_sections
from truss.problem.cross_sections import CrossSection

CHAINS = 16  # short independent chains find the best known values of the benchmarks more surely than one long one
TRIALS_PER_GROUP, WORK = 4000, 3e6  # of a chain, and the most trials times unknowns; a count repeats on any machine
HOT, COLD = 0.1, 0.004  # temperatures, as fractions of the volume of one group
CHUNK = 5000  # trials between two looks at the clock
MOST_UNKNOWNS = 1500  # past this only the greedy passes run
MET = 1 + 1e-9


class _Choice:
    """A pick from the options of each sizing group, with the utilisation of each constraint."""

    def __init__(self, sizer: "DiscreteSizer", picks: np.ndarray) -> None:
        self.picks, self.areas = picks, sizer.properties(picks).areas
        self.value, self.demands = sizer.constraints.objective.value(self.areas), Demands(sizer.constraints, self.areas)
        self.utilisations = self.demands.values / sizer.capacities(picks)
        surplus = len(set(sizer.section_ids[np.arange(len(picks)), picks])) > sizer.most_sections
        self.rank = surplus, max(self.utilisations.max(), MET), self.value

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
        for option in range(self.areas.shape[1]):
            utilisations = (choice.demands.values / self.capacities(np.full(len(self.every), option)))[own]
            np.maximum.at(worst[:, option], self.groups[members[own]], utilisations)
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
        (packed, scratch), loads = pack_model(self.constraints.model), tabulate_combinations(self.constraints.model)
        trials = int(min(TRIALS_PER_GROUP * len(self.every), WORK / max(packed.counts[2], 1)))
        cooling = np.geomspace(HOT if seed else COLD, COLD, max(trials, 1000)) / len(self.every)
        chain, rng = np.array([start.picks, start.picks * 0 - 1]), new_random_state(seed)
        for first in range(0, len(cooling), CHUNK):
            anneal(packed, scratch, loads, options, chain, cooling[first : first + CHUNK], rng)
            yield chain[int(chain[1, 0] >= 0)].copy()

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
        model = self.constraints.model
        resistances = axial_resistances(model.members, self.table.take(self.section_ids[self.groups].T))
        missed = self._missed_forces(start) / model.scales.force
        # A tension-only member goes slack, so the push that the quick analysis finds in it is no overload.
        resistances = resistances._replace(compression=np.where(model.members.tension_only, np.inf, resistances[1]))
        tension, compression = (
            np.maximum(each.T / model.scales.force - margin[:, None], 1e-12)
            for each, margin in zip(resistances, missed)
        )
        tables = self.areas / model.scales.area, self.section_ids.astype(np.int64), tension, compression
        most = int(min(self.most_sections, len(self.every)))
        return SectionOptions(self.groups.astype(np.int64), self.counts, *map(np.ascontiguousarray, tables), most)  # type: ignore[call-arg,arg-type]


def pack_model(model: StructuralModel) -> tuple[PackedTruss, AnalysisScratch]:
    """Lay the model out for the compiled analysis, with its joints numbered to keep the matrix narrow."""
    dimension = model.dimension
    joints, ends = np.unique(model.bars, return_inverse=True)
    graph = sparse.csr_array((np.ones(len(model.bars)), tuple(ends.reshape(-1, 2).T)), (len(joints), len(joints)))
    order = reverse_cuthill_mckee(graph)
    joints, ends = joints[order], np.argsort(order)[ends.reshape(-1, 2)]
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
