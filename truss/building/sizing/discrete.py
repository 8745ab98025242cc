"""The lightest choice from catalogues: fully stressed, then stiffened by its sensitivities, then annealed."""

from collections.abc import Iterator, Sequence
from functools import cached_property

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
)
from truss.building.random_state import new_random_state
from truss.building.sizing.annealing import SectionOptions, anneal
from truss.building.sizing.demands import Demands, Rows
from truss.ground.bars import directions_of, lengths_of
from truss.layout.solution import Stop
from truss.mechanics import codes
from truss.mechanics.sections import is_slender, properties
from truss.problem.catalogues import CrossSection

CHAINS = 16  # short independent chains find the best known values of the benchmarks more surely than one long one
TRIALS_PER_CLASS, WORK = 4000, 3e6  # of a chain, and the most trials times unknowns; a count repeats on any machine
HOT, COLD = 0.1, 0.004  # temperatures, as shares of the volume of one class
CHUNK = 5000  # trials between two looks at the clock
MOST_UNKNOWNS = 1500  # past this only the greedy passes run
SLENDER = 1e-12  # of its inertia: a slender section may be a tie, but no strut
MET = 1 + 1e-9


class _Choice:
    def __init__(self, sizer: "Discrete", picks: np.ndarray) -> None:
        self.picks, self.areas = picks, sizer.sizes(picks)[0]
        self.volume, self.demands = float(self.areas @ sizer.rows.lengths), Demands(sizer.rows, self.areas)
        self.shares = self.demands.values / sizer.capacities(picks)
        surplus = len(set(sizer.kinds[np.arange(len(picks)), picks])) > sizer.most_sections
        self.rank = surplus, max(self.shares.max(), MET), self.volume

    @property
    def passes(self) -> bool:
        return self.rank[:2] == (False, MET)


class Discrete:
    """`options` lists each class's sections, lightest first. A class with fewer repeats its last in the tables."""

    def __init__(
        self,
        rows: Rows,
        classes: np.ndarray,
        options: Sequence[Sequence[CrossSection]],
        most_sections: int | None,
        stop: Stop,
    ) -> None:
        self.rows, self.classes, self.options, self.stop = rows, classes, options, stop
        self.most_sections, self.counts = most_sections or np.inf, np.array(list(map(len, options)))
        numbers: dict[CrossSection, int] = {}
        tables, walls = {}, codes.width_to_thickness_limits(rows.ground.problem)
        for listed in options:
            if id(listed) not in tables:
                padded = [*listed, *[listed[-1]] * (self.counts.max() - len(listed))]
                kinds = [numbers.setdefault(profile, len(numbers)) for profile in padded]
                tables[id(listed)] = np.array(
                    [*properties(padded), kinds, [is_slender(each, walls) for each in padded]]
                )
        self.areas, self.inertias, self.kinds, self.slender = np.array([tables[id(each)] for each in options]).swapaxes(
            0, 1
        )
        self.gather = sparse.csr_array((np.ones(len(classes)), (np.arange(len(classes)), classes)))
        self.lengths, self.every = rows.lengths @ self.gather, np.arange(len(options))
        self.tried: dict[bytes, _Choice] = {}

    def sizes(self, picks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.areas[self.every, picks][self.classes], self.inertias[self.every, picks][self.classes]

    def capacities(self, picks: np.ndarray) -> np.ndarray:
        areas, inertias = self.sizes(picks)
        return self.rows.capacities(
            areas, np.where(self.slender[self.every, picks][self.classes], SLENDER * inertias, inertias)
        )

    def choice(self, picks: np.ndarray) -> _Choice:
        key = picks.astype(np.int64).tobytes()
        if key not in self.tried:
            self.tried[key] = _Choice(self, picks)
        return self.tried[key]

    def lightest(self, start: np.ndarray | None = None, chains: int = CHAINS) -> list[CrossSection]:
        """A section for each bar; if none pass, those that come nearest."""
        best = self._repaired(self._fully_stressed(self.choice(self.counts - 1)))
        best = min(
            best, self.choice(self.counts - 1), *([] if start is None else [self.choice(start)]), key=lambda c: c.rank
        )
        if self.rows.joints.basis.shape[1] <= MOST_UNKNOWNS and not self.stop():
            found = run_in_parallel([self._chain(best, seed) for seed in range(chains)], self.stop)
            best = min(best, *(self._repaired(self.choice(picks)) for picks in found), key=lambda each: each.rank)
        return [self.options[k][best.picks[k]] for k in self.classes]

    def _worst_shares(self, choice: _Choice) -> np.ndarray:
        """classes x options: the largest share of its resistance that a member would use under these forces."""
        members, worst = self.rows.members, np.zeros(self.areas.shape)
        own = members >= 0
        for option in range(self.areas.shape[1]):
            shares = (choice.demands.values / self.capacities(np.full(len(self.every), option)))[own]
            np.maximum.at(worst[:, option], self.classes[members[own]], shares)
        return worst

    def _strong_enough(self, choice: _Choice, least: np.ndarray) -> np.ndarray:
        """The lightest option from `least` on that passes, or else the strongest."""
        worst = np.where(np.arange(self.areas.shape[1]) >= least[:, None], self._worst_shares(choice), np.inf)
        return np.minimum(np.maximum(worst, 1).argmin(axis=1), self.counts - 1)

    def _fully_stressed(self, choice: _Choice) -> _Choice:
        for _ in range(12):
            if (following := self.choice(self._strong_enough(choice, 0 * self.every))) is choice:
                break
            choice = following
        return choice

    def _repaired(self, choice: _Choice) -> _Choice:
        """Only upwards: for strength as the forces need, and for stiffness where it gains most for its weight."""
        best = choice
        for _ in range(300):
            if choice.shares.max() <= MET or (self.stop() and best.passes):
                break
            picks = self._strong_enough(choice, choice.picks)
            row = np.array([np.where(self.rows.members < 0, choice.shares, 0).argmax()])
            if (excess := choice.shares[row[0]] - 1) > 0 and self.rows.members[row[0]] < 0:
                now, larger = (
                    self.areas[self.every, picks],
                    self.areas[self.every, np.minimum(picks + 1, self.counts - 1)],
                )
                slopes = (choice.demands.slopes(row) @ self.gather)[0]
                order = np.argsort(slopes / self.lengths)
                order = order[(slopes[order] < 0) & (picks[order] < self.counts[order] - 1)]
                gains = np.cumsum(-(slopes * now * (1 - now / larger))[order])
                picks[order[: 1 + np.searchsorted(gains, excess / 3)]] += 1
            if (following := self.choice(picks)) is choice:
                break
            choice, best = following, min(best, following, key=lambda each: each.rank)
        return best

    def _chain(self, start: _Choice, seed: int) -> Iterator[np.ndarray]:
        """Yields its best picks so far after each chunk. The first chain stays cold, and so polishes the start."""
        (structure, scratch), options, loads = (
            _laid_out(self.rows),
            self._options,
            tabulate_combinations(self.rows.ground),
        )
        trials = int(min(TRIALS_PER_CLASS * len(self.every), WORK / max(structure.counts[2], 1)))
        cooling = np.geomspace(HOT if seed else COLD, COLD, max(trials, 1000)) / len(self.every)
        chain, dice = np.array([start.picks, start.picks * 0 - 1]), new_random_state(seed)
        for first in range(0, len(cooling), CHUNK):
            anneal(structure, scratch, loads, options, chain, cooling[first : first + CHUNK], dice)
            yield chain[int(chain[1, 0] >= 0)].copy()

    @cached_property
    def _options(self) -> SectionOptions:
        ground, areas = self.rows.ground, self.areas[self.classes].T
        inertias = np.where(self.slender, SLENDER * self.inertias, self.inertias)[self.classes].T
        tension, compression, _ = (each.T / ground.force for each in self.rows.rules.resistances(areas, inertias))
        tables = self.areas / ground.area_unit, self.kinds.astype(np.int64), tension, compression
        most = int(min(self.most_sections, len(self.every)))
        return SectionOptions(self.classes.astype(np.int64), self.counts, *map(np.ascontiguousarray, tables), most)  # type: ignore[call-arg,arg-type]


def _laid_out(rows: Rows) -> tuple[PackedTruss, AnalysisScratch]:
    """The joints are numbered to keep the matrix narrow."""
    ground, dimension = rows.ground, rows.ground.points.shape[1]
    joints, ends = np.unique(rows.bars, return_inverse=True)
    graph = sparse.csr_array((np.ones(len(rows.bars)), tuple(ends.reshape(-1, 2).T)), (len(joints), len(joints)))
    order = reverse_cuthill_mckee(graph)
    joints, ends = joints[order], np.argsort(order)[ends.reshape(-1, 2)]
    columns = ground.loading.on(len(ground.points)).toarray().reshape(*ground.points.shape, -1)[joints]
    structure, scratch = new_packed_truss(len(joints), len(ends), columns.shape[2] + 1)
    axes, counts = free_axes(ground.free[joints])
    free = np.arange(3) < counts[:, None]
    structure.counts[:], structure.ends[:], structure.first[1:] = (
        (len(ends), len(joints), free.sum()),
        ends,
        counts.cumsum(),
    )
    structure.directions[:, :dimension] = directions_of(ground.points, rows.bars)
    structure.lengths[:] = lengths_of(ground.points, rows.bars)
    structure.axes[: free.sum()], structure.loads[: free.sum(), :-1] = (
        axes[free],
        (axes[:, :, :dimension] @ columns)[free],
    )
    return structure, scratch
