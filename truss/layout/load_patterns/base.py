"""What the pattern checks share: enumerating the states of a combination, or searching them if they are too many."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from truss.ground.bars import bar_keys
from truss.ground.loading import ALONG, STEADY, Pattern
from truss.ground.structure import GroundStructure
from truss.mechanics.elastic import elastic_truss
from truss.mechanics.statics import BALANCED, Layout

ASCENT_STEPS = 8  # steps of a search; it nearly always ends within three
START_ANGLES = 8
MOST_RAMPS = 12  # starts with the first so many shares absent, or present: the patterns that govern shear


class Overload(NamedTuple):
    """An overload is a state, and the factor by which it exceeds what the layout allows; infinite if not carried."""

    ratio: float
    pattern: Pattern


class LoadVariation(NamedTuple):
    """A strength combination varies by its optional `shares` that strain anything, and by whether it `turns`."""

    combination: int
    shares: tuple[int, ...]
    turns: bool

    def absences(self) -> Iterator[tuple[int, ...]]:
        return (absent for count in range(len(self.shares) + 1) for absent in combinations(self.shares, count))

    def starts(self) -> list[Pattern]:
        shares, count = self.shares, len(self.shares)
        cuts = np.unique(np.linspace(0, count, MOST_RAMPS).round().astype(int))
        absences = [*(shares[:cut] for cut in cuts), *(shares[cut:] for cut in cuts), shares[::2], shares[1::2]]
        angles = np.arange(START_ANGLES if self.turns else 1) * 360 / START_ANGLES
        return [Pattern(self.combination, absent, float(a)) for absent in dict.fromkeys(absences) for a in angles]


class PatternCheck(ABC):
    def __init__(self, ground: GroundStructure, layout: Layout) -> None:
        self.ground, self.layout, self.loading = ground, layout, ground.loading
        self.columns = self.loading.on(len(ground.points))
        strains = np.asarray(abs(ground.basis.T @ self.columns).sum(axis=0)) > 1e-12
        self.variations = []
        for index, combination in enumerate(self.loading.strength):
            acts = strains & (self.loading.factors(combination) != 0)
            shares, turns = np.flatnonzero(acts[self.loading.optional]), acts[self.loading.roles >= ALONG].any()
            if len(shares) or turns:
                self.variations.append(LoadVariation(index, tuple(shares.tolist()), bool(turns)))

    def amounts(self, pattern: Pattern) -> np.ndarray:
        return self.loading.amounts(self.loading.strength[pattern.combination], pattern.absent, pattern.angle)

    @abstractmethod
    def measure(self, pattern: Pattern) -> tuple[float, np.ndarray]:
        """Return the ratio of one state, and its sensitivity to the amount of each column."""

    @abstractmethod
    def find_worst(self, variation: LoadVariation) -> Overload | None:
        """Return the worst of all the states; None if they are too many to list."""

    @abstractmethod
    def is_safe(self) -> bool:
        """Return whether the layout can be shown to be as good under every state as its value says."""

    @abstractmethod
    def make_safe(self, spare: np.ndarray, keep_areas: bool) -> tuple[GroundStructure, Layout]:
        """Strengthen the layout until `is_safe`. The `spare` bars carry every state, and are added if needed."""

    def overloads(self, allowed: float) -> list[Overload]:
        """Return the states that are not yet cases and have a ratio above `allowed`, the worst first."""
        found = [self._ascend(start, variation) for variation in self.variations for start in variation.starts()]
        if not any(each.ratio > allowed for each in found):
            found = list(filter(None, map(self.find_worst, self.variations)))
        new = {
            each.pattern: each for each in found if each.ratio > allowed and each.pattern not in self.ground.patterns
        }
        return sorted(new.values(), key=lambda each: -each.ratio)

    def _ascend(self, pattern: Pattern, variation: LoadVariation) -> Overload:
        """Find a locally worst state. The ratio is convex, so the worst state for its sensitivities is no better."""
        combination, best = self.loading.strength[pattern.combination], Overload(-1.0, pattern)
        for _ in range(ASCENT_STEPS):
            ratio, sensitivities = self.measure(pattern)
            if ratio <= best.ratio * (1 + 1e-9):
                break
            best = Overload(ratio, pattern)
            absent, angle = self.loading.worst_for(combination, sensitivities)
            absent = tuple(k for k in absent if k in variation.shares)
            pattern = Pattern(pattern.combination, absent, angle if variation.turns else 0.0)
            if pattern == best.pattern:
                break
        return best

    def add_spare_bars(self, spare: np.ndarray, share: float) -> Layout:
        """Add the spare bars, at a share of the mean area, if the layout cannot carry every column that varies."""
        loads = self.columns[:, self.loading.roles != STEADY].toarray()
        truss, layout = elastic_truss(self.ground, self.layout), self.layout
        if truss.carries(loads, truss.forces(loads), BALANCED / 10).all():
            return layout
        new = spare[~np.isin(bar_keys(spare), bar_keys(layout.bars))]
        areas = np.append(layout.areas, np.full(len(new), share * layout.areas.mean()))
        return Layout(np.vstack([layout.bars, new]), areas, np.pad(layout.forces, ((0, len(new)), (0, 0))))
