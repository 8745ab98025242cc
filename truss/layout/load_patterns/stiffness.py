"""Under least compliance: which state of the loads is the softest.

Compliance is a quadratic in the columns' amounts.
"""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from truss.ground.loading import ACROSS, ALONG, Pattern
from truss.ground.structure import GroundStructure
from truss.layout.load_patterns.base import LoadVariation, Overload, PatternCheck
from truss.mechanics.elastic import elastic_truss
from truss.mechanics.statics import BALANCED, Layout
from truss.problem.errors import ProblemError, within

MOST_SHARES, MOST_SHARES_TURNING = 20, 10  # a million states, which take about a second
ANGLES = 720  # the worst of these is within 2e-5 of the worst of all, and a search from it finds the rest
SPARE_SHARE = 0.1
UNCARRIED = 1e12  # the price of a unit of load that the bars cannot balance
SAFE = 1 + 1e-6


class CompliancePatternCheck(PatternCheck):
    def __init__(self, ground: GroundStructure, layout: Layout) -> None:
        super().__init__(ground, layout)
        for variation in self.variations:
            if len(variation.shares) > (most := MOST_SHARES_TURNING if variation.turns else MOST_SHARES):
                with within(ground.problem.source):
                    raise ProblemError(
                        f"the worst compliance can be proven for patterns on up to {most} nodes, and these are on "
                        f'{len(variation.shares)}. Put the load on fewer "points", or use the objective "volume".'
                    )

    @cached_property
    def _energies(self) -> np.ndarray:
        """Return the matrix whose quadratic form gives a state's compliance, over that of the worst case."""
        truss, loads = elastic_truss(self.ground, self.layout), self.columns.toarray()
        forces = truss.forces(loads)
        left_over = self.ground.basis.T @ truss.reactions(loads, forces)
        left_over *= abs(left_over) > BALANCED / 10
        energies = forces.T @ (forces / truss.stiffness[:, None])
        cases = np.array([self.amounts(pattern) for pattern in self.ground.patterns])
        return energies / ((cases @ energies) * cases).sum(axis=1).max() + UNCARRIED * left_over.T @ left_over

    def measure(self, pattern: Pattern) -> tuple[float, np.ndarray]:
        sensitivities = self._energies @ (amounts := self.amounts(pattern))
        return math.sqrt(max(amounts @ sensitivities, 0)), sensitivities

    def find_worst(self, variation: LoadVariation) -> Overload:
        count, roles = len(variation.shares), self.loading.roles
        angles = np.linspace(0, 360, ANGLES, endpoint=False) if variation.turns else np.zeros(1)
        # In these terms a state is 1, then -1 for each absent share, then a cosine and a sine.
        factors = self.loading.factors(self.loading.strength[variation.combination])
        picks = np.eye(len(roles))[self.loading.optional[list(variation.shares)]]
        terms = np.vstack([roles < ALONG, picks, roles == ALONG, roles == ACROSS]) * factors
        energies, worst = terms @ self._energies @ terms.T, (-1.0, 0, 0.0)
        for first in range(0, 2**count, 2**14):
            numbers = np.arange(first, min(first + 2**14, 2**count))
            states = np.column_stack(
                [np.ones(len(numbers)), -(numbers[:, None] >> np.arange(count) & 1), np.zeros((len(numbers), 2))]
            )
            for angle in angles:
                states[:, -2:] = math.cos(math.radians(angle)), math.sin(math.radians(angle))
                values = ((states @ energies) * states).sum(axis=1)
                worst = max(worst, (float(values.max()), int(numbers[values.argmax()]), float(angle)))
        absent = tuple(share for bit, share in enumerate(variation.shares) if worst[1] >> bit & 1)
        return self._ascend(Pattern(variation.combination, absent, worst[2]), variation)

    def is_safe(self) -> bool:
        return all(self.find_worst(variation).ratio <= SAFE for variation in self.variations)

    def make_safe(self, spare: np.ndarray, keep_areas: bool) -> tuple[GroundStructure, Layout]:
        """Add the softest state to the cases, so that the value is the true worst."""
        layout = self.add_spare_bars(spare, SPARE_SHARE)
        pattern_check = CompliancePatternCheck(self.ground, layout)
        worst = max(map(pattern_check.find_worst, pattern_check.variations), key=lambda each: each.ratio, default=None)
        if worst is None or worst.ratio <= 1 or worst.pattern in self.ground.patterns:
            return self.ground, layout
        ground = self.ground.with_patterns([*self.ground.patterns, worst.pattern])
        return ground, replace(layout, forces=np.pad(layout.forces, ((0, 0), (0, 1))))
