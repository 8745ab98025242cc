"""Under least volume: whether forces within the stress limits exist for every state of the loads."""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solvers.repeated_program import RepeatedProgram
from truss.ground.bars import equilibrium_matrix, in_basis, lengths_of
from truss.ground.boundary import basis_of
from truss.ground.loading import ALONG, Pattern, weight_factor
from truss.ground.structure import GroundStructure
from truss.layout.load_patterns import superposition
from truss.layout.load_patterns.base import LoadVariation, Overload, PatternCheck
from truss.mechanics.statics import BALANCED, Layout, own_weight

MOST_LISTED = 600_000  # states times members: a few seconds of simplex steps
MOST_ANGLES, FEWEST_ANGLES = 360, 48  # a polygon around the circle of a turning load costs 0.004% and 0.2%
IMBALANCE_PRICE = 1e7  # so dear that only a mechanism leaves a load unbalanced
ALLOWANCE = 1e-8  # of the largest load: an imbalance that is only rounding, and would else overstress a hairline
SAFE = 1 + 1e-7
SPARE_SHARE = 0.1


class _StateSolution(NamedTuple):
    ratio: float
    sensitivities: np.ndarray
    forces: np.ndarray


class StrengthPatternCheck(PatternCheck):
    @cached_property
    def _basis(self) -> sparse.csc_array:
        """Return the free degrees of freedom of the nodes that a bar or a load reaches."""
        ground = self.ground
        reached = abs(self.columns).sum(axis=1).reshape(ground.points.shape).any(axis=1)
        reached[self.layout.bars] = True
        return basis_of(ground.free * reached[:, None, None])

    @cached_property
    def _loads(self) -> tuple[sparse.csc_array, np.ndarray]:
        """Return the columns, and the layout's weight, along the basis."""
        return sparse.csc_array(self._basis.T @ self.columns), self._basis.T @ own_weight(
            self.ground, self.layout
        ).ravel()

    @cached_property
    def _balance(self) -> sparse.csc_array:
        """Return the equilibrium matrix on: utilisations in tension, and in compression; the ratio; imbalances."""
        pulls = in_basis(self._basis, equilibrium_matrix(self.ground.points, self.layout.bars)) * self.layout.areas
        loose, none = sparse.eye_array(pulls.shape[0]), sparse.csc_array((pulls.shape[0], 1))
        return sparse.hstack([pulls, -self.ground.pricing.compression * pulls, none, loose, -loose], format="csc")

    @cached_property
    def _program(self) -> RepeatedProgram:
        count, rows = len(self.layout.bars), self._balance.shape[0]
        one = sparse.eye_array(count)
        within = sparse.hstack([one, one, -np.ones((count, 1)), sparse.csc_array((count, 2 * rows))])
        costs = np.concatenate([np.zeros(2 * count), [1.0], np.full(2 * rows, IMBALANCE_PRICE)])
        return RepeatedProgram(costs, self._balance, within)

    def _solve_state(self, combination: int, amounts: np.ndarray) -> _StateSolution:
        """Solve for the forces in one state, and work out the ratio from them, not from the solver's value."""
        (columns, weight), count = self._loads, len(self.layout.bars)
        loads = columns @ amounts + weight_factor(self.loading.strength[combination]) * weight
        if (answer := self._program.solve(loads, ALLOWANCE)) is None:
            return _StateSolution(math.inf, np.zeros(len(amounts)), np.zeros(count))
        shares = np.maximum(answer[0], 0)
        shares[2 * count :] = 0
        pulls, pushes = shares[:count], shares[count : 2 * count]
        ratio = float((pulls + pushes).max()) if abs(self._balance @ shares - loads).max() <= BALANCED else math.inf
        forces = self.layout.areas * (pulls - self.ground.pricing.compression * pushes)
        return _StateSolution(ratio, columns.T @ answer[1], forces)

    def _with_forces(self) -> Layout:
        """Return the layout with the forces that suit its areas best, in each case."""
        forces = [
            self._solve_state(pattern.combination, self.amounts(pattern)).forces for pattern in self.ground.patterns
        ]
        return replace(self.layout, forces=np.column_stack(forces))

    def measure(self, pattern: Pattern) -> tuple[float, np.ndarray]:
        return self._solve_state(pattern.combination, self.amounts(pattern))[:2]

    def _angles(self, variation: LoadVariation) -> int:
        """Return how many directions can be listed for each pattern; 0 if too few."""
        affordable = MOST_LISTED // len(self.layout.bars) >> len(variation.shares)
        angles = min(affordable, MOST_ANGLES) // 8 * 8 if variation.turns else min(affordable, 1)
        return angles if angles >= (FEWEST_ANGLES if variation.turns else 1) else 0

    def find_worst(self, variation: LoadVariation) -> Overload | None:
        """Try every state, with a turning load at the corners of a polygon around its circle, which covers all."""
        if not (angles := self._angles(variation)):
            return None
        widened = np.where(self.loading.roles >= ALONG, 1 / math.cos(math.pi / angles) if variation.turns else 1.0, 1.0)
        worst = Overload(0.0, Pattern(variation.combination))
        for absent in variation.absences():
            for step in range(angles):
                pattern = Pattern(variation.combination, absent, round(step * 360 / angles, 9))
                ratio = self._solve_state(variation.combination, widened * self.amounts(pattern)).ratio
                worst = Overload(ratio, pattern) if ratio > worst.ratio else worst
                if worst.ratio == math.inf:
                    return worst
        return worst

    @cached_property
    def _worst_ratio(self) -> float:
        """Return the worst ratio of all the states, or infinity if they are too many to list."""
        if not all(map(self._angles, self.variations)):
            return math.inf
        return max((found.ratio for found in map(self.find_worst, self.variations) if found), default=0.0)

    def is_safe(self) -> bool:
        return (
            superposition.holds_elastically(self.ground, self.layout)
            or self._worst_ratio <= SAFE
            or superposition.holds(self.ground, self.layout)
        )

    def make_safe(self, spare: np.ndarray, keep_areas: bool) -> tuple[GroundStructure, Layout]:
        """Scale the layout up; or if that is not enough or costs more, size it for forces that superpose."""
        if superposition.holds_elastically(self.ground, self.layout):
            return self.ground, self.layout
        stronger = self._scale_up()
        if stronger is not None and self._cost(stronger) <= self._cost(self.layout) * (1 + 1e-4):
            return self.ground, stronger
        start = self.add_spare_bars(spare, SPARE_SHARE)
        least = np.pad(self.layout.areas, (0, len(start.bars) - len(self.layout.bars))) * keep_areas
        options = [stronger, superposition.size_members(self.ground, start, least)]
        return self.ground, StrengthPatternCheck(self.ground, min(filter(None, options), key=self._cost))._with_forces()

    def _cost(self, layout: Layout) -> float:
        return float(layout.areas @ (lengths_of(self.ground.points, layout.bars) + self.ground.pricing.joint_cost))

    def _scale_up(self) -> Layout | None:
        """Scale all areas until safe. More material weighs more, so this overshoots a little, and repeats."""
        pattern_check = self
        for _ in range(8):
            if (ratio := pattern_check._worst_ratio) <= SAFE or ratio == math.inf:
                return None if ratio > SAFE else self.layout if pattern_check is self else pattern_check._with_forces()
            growth = 1 + (ratio - 1) * (1.5 if self.ground.pricing.weight else 1.0)
            pattern_check = StrengthPatternCheck(
                self.ground, replace(pattern_check.layout, areas=growth * pattern_check.layout.areas)
            )
        return None
