"""The search as a whole: many short chains, then ever longer ones from the best, and a few for fewer members."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from truss.building.parallel import run_in_parallel
from truss.building.random_state import new_random_state
from truss.building.search.chain import BEST, ENERGY, IRREGULARITY, PRESENT, VIOLATION, anneal
from truss.building.search.moves import ANYTHING, REGULAR, SECTIONS
from truss.building.search.palettes import fit_palette
from truss.building.search.rivals import rivals
from truss.building.search.schedule import CHUNK, FEWER_FRACTIONS, RESIZING, Round, plan_search, plan_sizing
from truss.building.search.search_problem import SearchProblem, TrussGeometry
from truss.building.search.starts import triangulations
from truss.building.search.state import TrussState, copy_truss
from truss.building.search.symmetries import group_of, groups_to_try
from truss.building.sizing.constraints import Constraints
from truss.building.sizing.continuous import ContinuousSizer
from truss.layout.solution import Stop
from truss.mechanics.model import build_model

RIVAL_STARTS = 8
ROOF_LOADS = 16  # with so many loaded joints, no triangulation comes near a regular grid that passes
MOST_PENALTY_FACTOR = 12.0  # penalties rise while a chain stays among trusses that fail
ASYMMETRY = 0.02  # the fraction of weight that is paid for each halving of the symmetry


@dataclass(frozen=True, eq=False)
class Candidate:
    """Holds a truss and its scores. `lineage` numbers its start, and `energy` leaves out the irregularity."""

    truss: TrussState
    operations: np.ndarray
    lineage: int
    name: str = ""
    energy: float = math.inf
    value: float = math.inf  # of the objective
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
    """Runs rounds of annealing chains, each round from the best trusses so far."""

    def __init__(
        self,
        problem: SearchProblem,
        effort: float,
        stop: Stop,
        report: Callable[["MultistartSearch"], object],
        deadline: float = math.inf,
    ) -> None:
        self.problem, self.effort, self.asked_to_stop, self.report = problem, effort, stop, report
        self.deadline, self.is_hurried, self.seconds_per_trial = deadline, False, 0.0
        self.results: list[Candidate] = []
        self.textbook: list[Candidate] = []
        self.shortlist: list[Candidate] = []  # of the textbook trusses, after their first sizing
        self.passing: list[Candidate] = []  # of every chain so far, for the progress and the curve
        self.nearest: Candidate | None = None  # to passing, for a live picture until one does
        self.trials, self.planned, self.seed, self.scope = 0, 0, 0, ANYTHING

    def stop(self) -> bool:
        self.is_hurried |= time.perf_counter() > self.deadline
        return time.perf_counter() > self.deadline or self.asked_to_stop()

    def run(self, given: Sequence[TrussGeometry] = (), alternatives: bool = True) -> "MultistartSearch":
        """Search from triangulations, textbook trusses and those `given`, and leave the `results` best first."""
        if not (starts := self._make_starts(given)):
            return self
        members = float(np.median([start.members for start in starts]))
        first, *later, fewer = plan_search(self.problem, members, self.effort, self.scope == REGULAR)
        # At a price, the count of pieces is already the best one; and a grid has rivals with fewer members.
        alternatives &= not self.problem.prices.piece and self.scope == ANYTHING
        first = replace(first, chains=max(first.chains, len(starts))) if self.scope == ANYTHING else first
        rounds = [first, *later, fewer] if alternatives else [first, *later]
        self.planned = self.trials + sum(each.chains * each.trials for each in rounds)
        leaders = self._run_round(starts, self._fit(first))
        for plan in later:
            self.results += leaders
            leaders = self._run_round(_leaders(self.results, plan), self._fit(plan))
        self.results = _best_first([*leaders, *self.results])
        self.textbook += self._resize_textbook()
        self.results = _best_first([*self.results, *self.textbook])
        if alternatives and self.results and not self.results[0].violation:
            self.results = _best_first(self.results + self._seek_fewer_members(self._fit(fewer)))
        return self

    def _fit(self, plan: Round) -> Round:
        """Shorten a round if the rest would overrun the deadline, since a chain that is cut off while hot is no use."""
        needed, left = (self.planned - self.trials) * self.seconds_per_trial, self.deadline - time.perf_counter()
        if needed <= left:
            return plan
        trials = max(int(plan.trials * max(left, 0) / max(needed, 1e-9)), CHUNK // 4)
        self.is_hurried, self.planned = True, self.planned - plan.chains * (plan.trials - trials)
        return replace(plan, trials=trials)

    def _make_starts(self, given: Sequence[TrussGeometry]) -> list[Candidate]:
        """Return the first trusses. This also sets the range of free areas, and sizes the textbook trusses."""
        groups = groups_to_try(self.problem)
        regular = list(rivals(self.problem, groups))
        is_roof = len(self.problem.loaded) >= ROOF_LOADS and any(name.endswith("grid") for name, _ in regular)
        firsts = ([] if is_roof else self._triangulate(groups)) + [(found, groups[0][:1]) for found in given]
        if not (firsts or regular):
            return []
        self.problem = _with_area(self.problem, firsts[len(firsts) // 2][0] if firsts else regular[0][1])
        self.textbook = self._size_textbook(regular, groups)
        if is_roof and any(not book.violation for book in self.textbook):
            self.scope = REGULAR
        elif is_roof:
            firsts += self._triangulate(groups)
        starts = [replace(book, name="") for book in self.textbook[:RIVAL_STARTS]]
        starts += [self._new_candidate(found, group, 0) for found, group in firsts]
        return [replace(start, lineage=lineage) for lineage, start in enumerate(starts)]

    def _triangulate(self, groups: list[np.ndarray]) -> list[tuple[TrussGeometry, np.ndarray]]:
        """Return triangulations, each with its symmetry. That is only a preference, unless it is a rule."""
        found = [(truss, group) for group in groups for truss in triangulations(self.problem, group)]
        if found or self.problem.rules.mirror is not None:
            return found
        return [(truss, groups[0][:1]) for truss in triangulations(self.problem, groups[0][:1])]

    def _seek_fewer_members(self, plan: Round) -> list[Candidate]:
        """Run a chain under each of several caps on the members, from the result that best suits the cap."""
        caps = [int(fraction * self.results[0].members) for fraction in FEWER_FRACTIONS]
        starts = [min(self.results, key=lambda each: each.rank + 0.03 * max(each.members - cap, 0)) for cap in caps]
        return self._run_round(starts, plan, caps=caps)

    def _size_textbook(
        self, regular: list[tuple[str, TrussGeometry]], symmetry_groups: list[np.ndarray]
    ) -> list[Candidate]:
        """Return the best few textbook trusses, with only their sections searched."""
        books = [
            replace(self._new_candidate(found, operations, -1), name=name)
            for name, found in regular
            if (operations := group_of(self.problem, found, symmetry_groups)) is not None
        ]
        books = self._with_fitting_palettes(books)
        for plan in plan_sizing(self.problem, max((book.members for book in books), default=0)):
            books = books[: plan.chains]
            books = self._run_round(books, replace(plan, chains=len(books)), scope=SECTIONS)
            books.sort(key=lambda each: each.rank_at(0.0))  # a rival is judged by the objective, and not by its looks
            self.shortlist = self.shortlist or books[: RESIZING.chains]
        return books

    def _resize_textbook(self) -> list[Candidate]:
        """Size the rivals again from the best truss's sections, so that the search's longer look flatters it less."""
        if not self.results or self.is_hurried or self.scope != ANYTHING or not self.problem.prices.labels.any():
            return []
        palette = self.results[0].truss.palette
        books = [replace(book, truss=book.truss._replace(palette=palette.copy())) for book in self.shortlist]
        return self._run_round(books, replace(RESIZING, chains=len(books)), scope=SECTIONS)

    def _with_fitting_palettes(self, starts: list[Candidate]) -> list[Candidate]:
        """Size each truss from all the sections, and give it the few that would add least to it."""
        count, size = len(self.problem.sections), self.problem.palette_size
        if size == count:
            return starts
        free = [replace(each, truss=each.truss._replace(palette=np.arange(count))) for each in starts]
        sized = self._run_round(free, Round(len(free), 1, 1.0, 1.0), scope=SECTIONS)
        return [
            replace(
                each, truss=each.truss._replace(palette=fit_palette(each.truss, self.problem.prices.rates[0], size))
            )
            for each in sized
        ]

    def _new_candidate(self, found: TrussGeometry, operations: np.ndarray, lineage: int) -> Candidate:
        return Candidate(self.problem.state_of(found, operations), operations, lineage)

    def _run_round(
        self, starts: list[Candidate], plan: Round, scope: int | None = None, caps: Sequence[int] = ()
    ) -> list[Candidate]:
        """Run chains from the starts in turn, and return the best of each that met a rigid truss."""
        if not starts or (self.results and self.stop()):
            return []
        chains = [
            self._run_chain(
                starts[k % len(starts)],
                plan,
                self.seed + k,
                self.scope if scope is None else scope,
                caps[k] if caps else None,
            )
            for k in range(plan.chains)
        ]
        self.seed += plan.chains
        started, before = time.perf_counter(), self.trials
        found = run_in_parallel(chains, lambda: bool(self.passing) and self.stop(), lambda: self.report(self))
        if before and plan.trials > 1:  # the first round also compiles
            self.seconds_per_trial = (time.perf_counter() - started) / max(self.trials - before, 1)
        return [each for each in found if each.energy < math.inf]

    def _run_chain(self, start: Candidate, plan: Round, seed: int, scope: int, cap: int | None) -> Iterator[Candidate]:
        """Anneal from a start, and yield the best truss so far after each chunk of trials."""
        inputs = self.problem.pack(start.operations, cap)
        workspace, checks = self.problem.new_workspace(len(start.truss.sites))
        trusses = copy_truss(start.truss), copy_truss(start.truss), copy_truss(start.truss)
        scores, rng, factor = np.tile([np.inf, np.inf, np.inf, 0.0], (3, 1)), new_random_state(seed), 1.0
        temperatures = np.geomspace(plan.hot, plan.cold, plan.trials)
        for first in range(0, plan.trials, CHUNK):
            weight = float(np.interp(first + CHUNK, (0, 0.8 * plan.trials), plan.regularity_weight))
            if first:
                scores[BEST, ENERGY] += (weight - inputs.penalties.regularity_weight) * scores[BEST, IRREGULARITY]
            inputs = inputs._replace(penalties=inputs.penalties._replace(regularity_weight=weight))
            chunk = temperatures[first : first + CHUNK]
            anneal(trusses, scores, inputs, workspace, checks, chunk, factor, scope, rng)
            factor = min(1.25 * factor, MOST_PENALTY_FACTOR) if scores[PRESENT, VIOLATION] else max(factor / 1.25, 1.0)
            self.trials += min(CHUNK, plan.trials - first)
            energy, value, violation, irregularity = scores[BEST].tolist()
            best = replace(start, truss=copy_truss(trusses[-1]), energy=energy - weight * irregularity)
            best = replace(best, value=value, violation=violation, irregularity=irregularity)
            if violation == 0 and len(start.truss.palette) <= self.problem.palette_size:
                self.passing.append(best)
            elif violation < (self.nearest.violation if self.nearest else math.inf):
                self.nearest = best
            yield best


def _best_first(candidates: list[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda each: (each.violation > 0, each.rank))


def _with_area(problem: SearchProblem, start: TrussGeometry) -> SearchProblem:
    """Set the range of free areas from a rough sizing of a first truss."""
    section = problem.ground.problem.section
    if section is not None and section.catalogue is not None:
        return problem
    ground, bars = problem.place_on_ground(start)
    constraints = Constraints(build_model(ground, bars, limits=problem.limits))
    areas = ContinuousSizer(constraints, np.arange(len(bars)), lambda: False).estimate_areas()
    return replace(problem, area=float(areas.max()))


def _leaders(candidates: list[Candidate], plan: Round) -> list[Candidate]:
    """Pick the best of each lineage, so that the chains do not all crowd into one valley too soon."""
    best: dict[int, Candidate] = {}
    for each in sorted(candidates, key=lambda each: each.rank_at(plan.regularity_weight[0])):
        best.setdefault(each.lineage, each)
    return list(best.values())[: max(plan.chains * 2 // 3, 1)]
