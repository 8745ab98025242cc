"""Overall buckling: the truss as a whole does not sway under its loads, by a linear buckling analysis."""

import math
from functools import partial

import numpy as np

from truss.mechanics.elastic import ElasticTruss
from truss.mechanics.limit_states.base import Constraint, Margins, SystemLimitState
from truss.mechanics.model import StructuralModel
from truss.mechanics.sections import SectionProperties
from truss.mechanics.stability import LinearBuckling

LEAST_BUCKLING_FACTOR = 1.0
MODES = 8  # that sizing watches, since an optimum brings several to the limit at once


def buckling_utilisation(factor: float) -> float:
    return LEAST_BUCKLING_FACTOR / factor if factor else math.inf


class OverallBuckling(SystemLimitState):
    name = "sway"

    @staticmethod
    def may_fail(model: StructuralModel, sections: SectionProperties) -> bool:
        return bool(np.isfinite(model.members.euler_loads(sections.inertias)).any())

    @property
    def utilisation(self) -> float | None:
        return buckling_utilisation(self.analysis.buckling_factor) if self.analysis.can_buckle else None

    def obstacle(self) -> str:
        return f"the truss as a whole sways at {self.analysis.buckling_factor:.3g} times the load"

    @staticmethod
    def constraints(truss: ElasticTruss, least_forces: np.ndarray, margins: Margins) -> list[Constraint]:
        buckling, required, found = LinearBuckling(truss), max(LEAST_BUCKLING_FACTOR, margins.buckling_factor), []
        for combination, modes in enumerate(buckling.solve_several(least_forces, MODES)):
            for factor, shape, _ in modes:
                utilisation = required / max(factor, 1e-9)
                sensitivities = partial(_sensitivities, buckling, shape, required, utilisation)
                found.append(Constraint(utilisation, combination, sensitivities))
        return found


def _sensitivities(
    buckling: LinearBuckling, shape: np.ndarray, required: float, utilisation: float
) -> tuple[np.ndarray, np.ndarray]:
    """Differentiate Rayleigh's quotient: a bar stiffens a mode by its strain energy, and softens it by its thrust."""
    energies = buckling.axial * buckling.assembly.deform(shape)[0] ** 2
    total = energies.sum() or 1.0
    return -utilisation * energies / total, -required * buckling.softening_rates(shape) / total
