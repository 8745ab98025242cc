"""Deflection: in a service combination, each joint's displacement along each axis stays within its limit."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from truss.mechanics.analysis import Displacement
from truss.mechanics.limit_states.base import DisplacementLimitState
from truss.problem.errors import point_text, quoted
from truss.problem.loads import Combination


class Deflection(DisplacementLimitState):
    name = "deflection"

    @staticmethod
    def limits(combination: Combination, dimension: int) -> np.ndarray:
        return np.broadcast_to(combination.deflection or np.inf, dimension)

    @cached_property
    def nearest_to_limit(self) -> list[Displacement]:
        """For each combination with a limit, the joint and the axis that come nearest to it."""
        found = []
        for index, combination in enumerate(self.analysis.combinations):
            if combination.deflection is not None:
                sizes = abs(self.analysis.displacements.extreme[:, :, index])
                limits = self.limits(combination, self.model.dimension)
                joint, axis = divmod(int((sizes / limits).round(9).argmax()), sizes.shape[1])
                size, limit = float(sizes[joint, axis]), float(limits[axis])
                found.append(Displacement(size, joint, combination.name, axis, limit))
        return found

    @property
    def utilisation(self) -> float | None:
        return max((each.size / each.limit for each in self.nearest_to_limit), default=None)

    def unchecked(self) -> Iterator[str]:
        if self.utilisation is None:
            yield "deflection, which has no limit"

    def obstacle(self) -> str:
        worst = max(self.nearest_to_limit, key=lambda each: each.size / each.limit)
        from_catalogue = any(section.name for section in self.model.sections)
        return (
            f"{'with the largest sections' if from_catalogue else 'however thick it is,'} the joint at "
            f"{point_text(self.model.coordinates[worst.joint].round(6))} moves "
            f"{self.shown.text(worst.size, 'movement')} in {quoted(worst.combination)}, "
            f"against a limit of {self.shown.text(worst.limit, 'movement')}"
        )
