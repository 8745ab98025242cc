"""Least compliance for a given volume, under one case: the thesis's problem. It has the layout of least volume."""

import math
from collections.abc import Iterator

import numpy as np

from truss.ground.bars import lengths_of
from truss.ground.pricing import PlasticWork, Pricing, StrainNorm
from truss.ground.structure import FormulationTerms
from truss.layout.formulations.base import Formulation
from truss.layout.load_patterns.stiffness import CompliancePatternCheck
from truss.mechanics.elastic import elastic_forces
from truss.mechanics.statics import Layout, by_column, carry_one_way
from truss.problem.classics import only_members
from truss.problem.model import Problem, no_effect
from truss.problem.parts import Implied
from truss.problem.units import amount

LIGHTEST = 'the objective "volume", or "weight", finds the lightest truss instead'


class Compliance(Formulation):
    """This formulation minimises compliance for a given volume. The local volume and modulus are 1."""

    kind, superlative, limits_stress = "energy", "Stiffest", False

    @staticmethod
    def terms(problem: Problem, length: float, force: float) -> FormulationTerms:
        if problem.material.weight is not None and not isinstance(problem.material.weight, Implied):
            raise no_effect("[material]", "weight", "compliance")
        pricing: Pricing = StrainNorm()
        if members := only_members(problem):  # only the strain that such a member resists can count
            pricing = PlasticWork(tension=float(members == "ties"), compression=float(members == "struts"))
        return FormulationTerms(pricing, (problem.goal.volume or 1.0) / length)

    def objective(self, scaled_value: float) -> float:
        psi = scaled_value * self.ground.force * self.ground.space.scale
        return psi**2 / (2 * self.modulus * self.volume_budget)

    def scaled_gap(self, gap: float) -> float:
        return gap / (1 + math.sqrt(1 + gap))

    def scaled_value(self, layout: Layout) -> float:
        return float(np.sqrt(self._energies(layout).sum()))

    def _energies(self, layout: Layout) -> np.ndarray:
        return (lengths_of(self.ground.points, layout.bars) / layout.areas) @ layout.forces**2

    def length_sensitivities(self, layout: Layout) -> np.ndarray:
        return layout.areas * self.scaled_value(layout)

    def needed_areas(self, forces: np.ndarray) -> np.ndarray:
        return np.linalg.norm(forces, axis=1)

    def _balanced(self, layout: Layout, keep_areas: bool) -> Layout:
        areas = layout.areas / (layout.areas @ lengths_of(self.ground.points, layout.bars))
        layout = Layout(layout.bars, areas, layout.forces)
        if self.ground.pricing.sense:  # any forces in balance bound the compliance from above
            loads = self.ground.basis.T @ by_column(self.ground.loads)
            return Layout(layout.bars, areas, carry_one_way(self.ground, layout, loads))
        return Layout(layout.bars, areas, elastic_forces(self.ground, layout))

    def pattern_check(self, layout: Layout) -> CompliancePatternCheck:
        return CompliancePatternCheck(self.ground, layout)

    @property
    def name(self) -> str:
        return "Compliance"

    @property
    def modulus(self) -> float:
        return self.problem.material.modulus or 1.0

    @property
    def volume_budget(self) -> float:
        return self.problem.goal.volume or 1.0

    def assumptions(self) -> Iterator[str]:
        units = self.problem.units
        if units and self.problem.material.modulus is None:
            yield f"no modulus is given, so it is taken as {amount(1, units, 'stress')}"
        if units and self.problem.goal.volume is None:
            yield f"no volume is given, so it is taken as {amount(1, units, 'volume')}; {LIGHTEST}"
        if self.problem.material.weight:
            yield f'the self-weight of {self.problem.material.name} is left out; the objective "volume" includes it'
