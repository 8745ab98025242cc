"""Overall buckling: the truss as a whole does not sway under its loads, by a linear buckling analysis."""

import math
from functools import partial

import numpy as np

from truss.mechanics.elastic import ElasticTruss
from truss.mechanics.limit_states.base import Constraint, Margins, SystemLimitState
from truss.mechanics.stability import LinearBuckling

LEAST_BUCKLING_FACTOR = 1.0


def buckling_utilisation(factor: float) -> float:
    return LEAST_BUCKLING_FACTOR / factor if factor else math.inf


class OverallBuckling(SystemLimitState):
    name = "sway"

    @property
    def utilisation(self) -> float | None:
        return buckling_utilisation(self.analysis.buckling_factor) if self.analysis.can_buckle else None

    def obstacle(self) -> str:
        return f"the truss as a whole sways at {self.analysis.buckling_factor:.3g} times the load"

    @staticmethod
    def constraints(truss: ElasticTruss, least_forces: np.ndarray, margins: Margins) -> list[Constraint]:
        found = []
        for factor, shape in LinearBuckling(truss).solve(least_forces):
            utilisation = max(LEAST_BUCKLING_FACTOR, margins.buckling_factor) / max(factor, 1e-9)
            found.append(Constraint(utilisation, partial(_sensitivities, truss, shape, utilisation)))
        return found


def _sensitivities(truss: ElasticTruss, shape: np.ndarray, utilisation: float) -> np.ndarray:
    """A thicker bar stiffens the mode by its part of the strain energy. How it shifts the forces is left out."""
    energies = truss.stiffness * (truss.assembly.equilibrium.T @ shape) ** 2
    return -utilisation * energies / (energies.sum() or 1)
