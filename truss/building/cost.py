"""What a truss costs: the quantities that a fabricator charges for, at the problem's prices."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from truss.mechanics.model import StructuralModel
from truss.mechanics.runs import count_pieces, find_runs
from truss.problem.cross_sections import CrossSection, has_dimensions, trace_outline
from truss.problem.errors import ProblemError, quoted
from truss.problem.prices import Cost


class CostItem(NamedTuple):
    """One line of a quotation. Its `key` is that of its price under [cost]."""

    key: str
    quantity: float
    price: float

    @property
    def total(self) -> float:
        return self.quantity * self.price


def perimeter_of(section: CrossSection) -> float:
    """Return the outer surface of a unit length of a section, which needs its shape."""
    if section.diameter:
        return math.pi * section.diameter
    if not has_dimensions(section):
        which = f"the section {quoted(section.name)}" if section.name else "a bare area"
        raise ProblemError(f"[cost] per_surface: {which} has no shape, so its surface is not known. Give its shape.")
    return float(shapely.LinearRing(trace_outline(section)[0]).length)


def require_densities(model: StructuralModel) -> np.ndarray:
    if not model.members.densities.all():
        raise ProblemError('[cost] per_mass: it needs the "density" or the "name" of the material.')
    return model.members.densities


def cost_items(model: StructuralModel) -> list[CostItem]:
    """Return an item for each price that is given, for a model with sections."""
    prices, lengths = model.problem.cost or Cost(), model.lengths * model.scales.length

    def surface() -> float:
        perimeters = {section: perimeter_of(section) for section in set(model.sections)}
        return float(lengths @ np.array([perimeters[section] for section in model.sections]))

    quantities = {
        "per_mass": lambda: float(require_densities(model) * model.section_properties.areas @ lengths),
        "per_surface": surface,
        "per_piece": lambda: sum(count_pieces(run, model.problem) for run in find_runs(model)),
        "per_section": lambda: len(set(model.sections)),
        "per_restraint": lambda: len(model.added_restraints),
    }
    return [CostItem(key, measure(), price) for key, measure in quantities.items() if (price := getattr(prices, key))]


def cost_of(model: StructuralModel) -> float:
    return math.fsum(item.total for item in cost_items(model))
