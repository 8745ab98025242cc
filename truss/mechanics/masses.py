"""The masses that vibrate, in the units of the eigenproblem."""

import numpy as np

from truss.mechanics.model import StructuralModel
from truss.problem.materials import GRAVITY


def member_densities(model: StructuralModel) -> np.ndarray:
    """Return each member's density in a problem with units. Without one it follows from its weight, or else is 0."""
    members, units = model.members, model.problem.units
    assert units is not None
    from_weight = members.weights / (GRAVITY * units.factor("N/m^3", "weight")) * units.factor("kg/m^3", "density")
    return np.where(members.densities > 0, members.densities, from_weight)


def mass_scale(model: StructuralModel) -> float:
    """Return the factor on a mass that gives ω in radians per second, beside a local stiffness at a modulus of 1."""
    if (units := model.problem.units) is None:
        return 0.0
    per_mass = units.factor("N/m", "line load") / units.factor("kg", "mass")  # a kilogram is 1 N s² / m
    return per_mass * model.scales.length / (model.scales.modulus * model.scales.area)
