"""What sizing and the search make least: the cost, or else the members' volume, each weighted by its density."""

import numpy as np

from solvers.compiled import inner_kernel
from truss.building.cost import cost_of
from truss.mechanics.members import MemberProperties
from truss.mechanics.model import StructuralModel


def relative_densities(members: MemberProperties) -> np.ndarray:
    """Return each member's density, or else its weight, over the greatest. If any lacks both, all count alike."""
    known = next((each for each in (members.densities, members.weights) if each.all()), np.ones(len(members.weights)))
    return known / known.max()


class Objective:
    """The objective of a model's bars, in the user's units. `rates` is what a unit of each member's area adds to it."""

    def __init__(self, model: StructuralModel) -> None:
        self.rates = model.lengths * model.scales.length * relative_densities(model.members)

    def value(self, areas: np.ndarray) -> float:
        return float(areas @ self.rates)


def objective_of(model: StructuralModel) -> float:
    """Return the objective of a model with its own sections."""
    if model.problem.goal.objective == "cost":
        return cost_of(model)
    return Objective(model).value(model.section_properties.areas)


@inner_kernel
def local_objective(areas: np.ndarray, lengths: np.ndarray, densities: np.ndarray, count: int) -> float:
    """Return the objective of the first `count` bars in local units, for the compiled searches."""
    total = 0.0
    for bar in range(count):
        total += areas[bar] * lengths[bar] * densities[bar]
    return total
