"""The search as a whole: many short chains, then ever longer ones from the best, and a few for fewer members."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from truss.building.parallel import run_in_parallel
from truss.building.quick_analysis import new_packed_truss
from truss.building.random_state import new_random_state
from truss.building.search.chain import ENERGY, IRREGULARITY, VIOLATION, VOLUME, Workspace, anneal
from truss.building.search.connectivity import new_connectivity
from truss.building.search.lattices import lattices
from truss.building.search.search_problem import SearchProblem, TrussGeometry
from truss.building.search.starts import triangulations
from truss.building.search.state import TrussState, copy_truss
from truss.building.search.symmetries import group_of, groups_to_try
from truss.building.search.textbook import textbook_trusses
from truss.building.sizing.continuous import Continuous
from truss.building.sizing.demands import Rows
from truss.layout.solution import Stop


@dataclass(frozen=True)
class Round:
    """Temperatures are shares of the volume. Trials are counts and not times, so every machine finds the same."""

    chains: int
    trials: int
    hot: float
    cold: float
    regularity_weight: tuple[float, float] = (
        1.0,
        1.0,
    )  # at first and at last; a tidy truss is hard to change a joint at a time


ROUNDS = (
    Round(32, 12_000, 0.02, 0.002, (0.15, 0.15)),
    Round(12, 50_000, 0.014, 0.001, (0.15, 0.4)),
    Round(10, 45_000, 0.006, 0.0008, (0.3, 0.8)),
    Round(6, 60_000, 0.004, 0.0005, (0.6, 1.0)),
    Round(4, 50_000, 0.003, 0.0002),
)
SIZING_ONLY = Round(300, 300, 0.01, 0.002), Round(12, 3000, 0.01, 0.0005)
FEWER = Round(4, 50_000, 0.014, 0.0005, (0.5, 1.0))
FEWER_FRACTIONS = 0.88, 0.76, 0.64, 0.5  # of the best truss's members
USUAL_MEMBERS = 40  # a smaller truss needs fewer trials in proportion
PLANE_TRIALS = 1.3  # a trial in the plane is quicker, so more fit in the same wait
CHUNK = 1000  # trials between two looks at the clock
MOST_PENALTY_FACTOR = 12.0  # prices rise while a chain stays among trusses that fail
# A tenth fewer members is worth this tenth in weight: little where the rules cap them, and more where nothing
# else does.
CAPPED_COUNT_WEIGHT, OPEN_COUNT_WEIGHT = 0.02, 0.1
ASYMMETRY = 0.02  # the share of weight that is paid for each halving of the symmetry


@dataclass(frozen=True, eq=False)
class Candidate:
    """`lineage` numbers the start that it came from, and `energy` leaves out the price of `irregularity`."""

    truss: TrussState
    operations: np.ndarray
    lineage: int
    name: str = ""
    energy: float = math.inf
    volume: float = math.inf
    violation: float = math.inf
    irregularity: float = 0.0

    @property
    def members(self) -> int:
        return int(np.count_nonzero(self.truss.adjacency)) // 2

    @property
    def rank(self) -> float:
        return self.rank_at(1.0)

    def rank_at(self, regularity_weight: float) -> float:
        failing = 0.15 + 5 * self.violation if self.violation else 0
        return (
            self.energy
            + regularity_weight * (self.irregularity - ASYMMETRY * math.log2(len(self.operations)))
            + failing
        )


class MultistartSearch:
    def __init__(
        self, problem: SearchProblem, effort: float, stop: Stop, report: Callable[["MultistartSearch"], object]
    ) -> None:
        self.problem, self.effort, self.stop, self.report = problem, effort, stop, report
        self.count_weight = CAPPED_COUNT_WEIGHT if problem.rules.max_members or problem.on_sites else OPEN_COUNT_WEIGHT
        self.results: list[Candidate] = []
        self.textbook: list[Candidate] = []
        self.passing: list[Candidate] = []  # of every chain so far, for the progress and the curve
        self.trials, self.planned, self.seed = 0, 1, 0

    def run(self, given: Sequence[TrussGeometry] = (), alternatives: bool = True) -> "MultistartSearch":
        symmetry_groups = groups_to_try(self.problem)
        firsts = [
            (found, operations) for operations in symmetry_groups for found in triangulations(self.problem, operations)
        ]
        if (
            not firsts and self.problem.rules.mirror is None
        ):  # symmetry is only a preference, unless the rules ask for it
            symmetry_groups = [symmetry_groups[0][:1]]
            firsts = [(found, symmetry_groups[0]) for found in triangulations(self.problem, symmetry_groups[0])]
        firsts += [(found, symmetry_groups[0][:1]) for found in given]
        if not firsts:
            return self
        self.problem = _with_area(self.problem, firsts[len(firsts) // 2][0])
        starts = [self._new_candidate(found, operations, lineage) for lineage, (found, operations) in enumerate(firsts)]
        self.textbook = self._size_textbook(symmetry_groups)
        starts += [replace(book, lineage=len(starts) + k, name="") for k, book in enumerate(self.textbook[:3])]
        size = float(np.clip(np.median([start.members for start in starts]) / USUAL_MEMBERS, 0.15, 1))
        size *= PLANE_TRIALS if self.problem.dimension == 2 else 1
        rounds = [replace(each, trials=max(int(each.trials * self.effort * size), CHUNK)) for each in (*ROUNDS, FEWER)]
        self.planned = self.trials + sum(
            each.chains * each.trials for each in rounds[: len(rounds) - (not alternatives)]
        )
        leaders = self._run_round(starts, replace(rounds[0], chains=max(rounds[0].chains, len(starts))))
        for later in rounds[1:-1]:
            self.results += leaders
            leaders = self._run_round(_leaders(self.results, later), later)
        self.results = sorted(
            [*leaders, *self.results, *self.textbook], key=lambda each: (each.violation > 0, each.rank)
        )
        if alternatives and self.results and not (best := self.results[0]).violation:
            caps = [int(fraction * best.members) for fraction in FEWER_FRACTIONS]
            fewer = [min(self.results, key=lambda each: each.rank + 0.03 * max(each.members - cap, 0)) for cap in caps]
            self.results += self._run_round(fewer, rounds[-1], caps=caps)
            self.results.sort(key=lambda each: (each.violation > 0, each.rank))
        return self

    def _size_textbook(self, symmetry_groups: list[np.ndarray]) -> list[Candidate]:
        """The best few, with only their sections searched."""
        books = [
            replace(self._new_candidate(found, operations, -1), name=name)
            for name, found in (*textbook_trusses(self.problem), *lattices(self.problem, symmetry_groups))
            if (operations := group_of(self.problem, found, symmetry_groups)) is not None
        ]
        for plan in SIZING_ONLY:
            books = books[: plan.chains]
            books = sorted(
                self._run_round(books, replace(plan, chains=len(books)), sections_only=True), key=lambda each: each.rank
            )
        return books

    def _new_candidate(self, found: TrussGeometry, operations: np.ndarray, lineage: int) -> Candidate:
        return Candidate(self.problem.state_of(found, operations), operations, lineage)

    def _run_round(
        self, starts: list[Candidate], plan: Round, sections_only: bool = False, caps: Sequence[int] = ()
    ) -> list[Candidate]:
        """Chains from the starts in turn; those that never met a rigid truss are left out."""
        if not starts or (self.results and self.stop()):
            return []
        chains = [
            self._run_chain(starts[k % len(starts)], plan, self.seed + k, sections_only, caps[k] if caps else None)
            for k in range(plan.chains)
        ]
        self.seed += plan.chains
        found = run_in_parallel(chains, lambda: bool(self.passing) and self.stop(), lambda: self.report(self))
        return [each for each in found if each.energy < math.inf]

    def _run_chain(
        self, start: Candidate, plan: Round, seed: int, sections_only: bool, cap: int | None
    ) -> Iterator[Candidate]:
        inputs, slots = self.problem.pack(start.operations, self.count_weight, cap), len(start.truss.sites)
        bars = (2 * self.problem.dimension + 1) * slots
        workspace = Workspace(
            *new_packed_truss(slots, bars, inputs.space.loads.shape[2]), new_connectivity(slots, bars)
        )
        trusses, scores = (
            (copy_truss(start.truss), copy_truss(start.truss), copy_truss(start.truss)),
            np.tile([np.inf, np.inf, np.inf, 0.0], (3, 1)),
        )
        temperatures, rng, penalty_factor = np.geomspace(plan.hot, plan.cold, plan.trials), new_random_state(seed), 1.0
        for first in range(0, plan.trials, CHUNK):
            regularity_weight = float(np.interp(first + CHUNK, (0, 0.8 * plan.trials), plan.regularity_weight))
            scores[2, ENERGY] += (
                (regularity_weight - inputs.penalties.regularity_weight) * scores[2, IRREGULARITY] if first else 0
            )
            inputs = inputs._replace(penalties=inputs.penalties._replace(regularity_weight=regularity_weight))
            anneal(
                trusses,
                scores,
                inputs,
                workspace,
                temperatures[first : first + CHUNK],
                penalty_factor,
                sections_only,
                rng,
            )
            penalty_factor = (
                min(1.25 * penalty_factor, MOST_PENALTY_FACTOR)
                if scores[1, VIOLATION]
                else max(penalty_factor / 1.25, 1.0)
            )
            self.trials += min(CHUNK, plan.trials - first)
            energy, volume, violation, irregularity = (
                float(scores[2, k]) for k in (ENERGY, VOLUME, VIOLATION, IRREGULARITY)
            )
            energy -= regularity_weight * irregularity
            best = Candidate(
                copy_truss(trusses[2]),
                start.operations,
                start.lineage,
                start.name,
                energy,
                volume,
                violation,
                irregularity,
            )
            if violation == 0:
                self.passing.append(best)
            yield best


def _with_area(problem: SearchProblem, start: TrussGeometry) -> SearchProblem:
    """Where areas are free, a first truss shows how large they must be."""
    section = problem.ground.problem.section
    if section is not None and section.catalogue is not None:
        return problem
    ground, bars = problem.place_on_ground(start)
    areas = Continuous(Rows(ground, bars, problem.limits), np.arange(len(bars)), lambda: False).rough()
    return replace(problem, area=float(areas.max()))


def _leaders(candidates: list[Candidate], plan: Round) -> list[Candidate]:
    """The best of each lineage, so that the chains do not all crowd into one valley too soon."""
    best: dict[int, Candidate] = {}
    for each in sorted(candidates, key=lambda each: each.rank_at(plan.regularity_weight[0])):
        best.setdefault(each.lineage, each)
    return list(best.values())[: max(plan.chains * 2 // 3, 1)]
