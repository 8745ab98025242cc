"""Least volume within the stress limits, under any number of cases: plastic design, a linear program."""

from collections.abc import Iterator

import numpy as np

from truss.ground.bars import lengths_of
from truss.ground.pricing import PlasticWork
from truss.ground.structure import FormulationTerms
from truss.layout.formulations.base import Formulation
from truss.layout.load_patterns.strength import StrengthPatternCheck
from truss.mechanics import statics
from truss.mechanics.codes import code_for
from truss.mechanics.members import StressLimits
from truss.mechanics.statics import Layout, Springs
from truss.problem.materials import strength_factor
from truss.problem.model import Problem
from truss.problem.units import amount

WEIGHT_ROUNDS, WEIGHT_BALANCED = 20, 1e-12  # thicker bars weigh more, so balancing repeats until this little is left
RUNAWAY = 1e9  # areas that have grown this much are being outrun by their own weight, and would go on to overflow


class LeastVolume(Formulation):
    """This formulation minimises volume within the stress limits. The local tension limit is 1.

    With struts only, it is the compression limit that is 1.
    """

    kind, superlative, limits_stress = "volume", "Lightest", True

    @staticmethod
    def terms(problem: Problem, length: float, force: float) -> FormulationTerms:
        factor = code_for(problem).resistance_factor * strength_factor(problem.material)
        material, (tension, compression) = problem.material, _stress_limits(problem)
        reference = tension or compression
        pricing = PlasticWork(
            tension=tension / reference,
            compression=compression / reference,
            joint_cost=(problem.goal.joint_cost or 0.0) / length,
            weight=(material.weight or 0.0) * length / (reference * factor),
            up=problem.domain.vertical,
        )
        return FormulationTerms(pricing, force / (reference * factor))

    def objective(self, scaled_value: float) -> float:
        return scaled_value * self.ground.area_unit * self.ground.space.scale

    def scaled_gap(self, gap: float) -> float:
        return gap

    def scaled_value(self, layout: Layout) -> float:
        return float(layout.areas @ (lengths_of(self.ground.points, layout.bars) + self.ground.pricing.joint_cost))

    def length_sensitivities(self, layout: Layout) -> np.ndarray:
        return layout.areas

    def needed_areas(self, forces: np.ndarray) -> np.ndarray:
        return statics.plastic_areas(self.ground, forces)

    def _balanced(self, layout: Layout, keep_areas: bool) -> Layout:
        ground, heavy = self.ground, self.ground.pricing.weight > 0
        # A plastic design needs no compatibility, so a very short bar need not be a very stiff spring.
        springs = Springs.along(ground.points, ground.basis, layout.bars, layout.areas)
        hopeless = RUNAWAY * layout.areas.max()
        for _ in range(WEIGHT_ROUNDS):
            loads = ground.basis.T @ statics.by_column(statics.applied_loads(ground, layout))
            forces = (
                statics.carry_one_way(ground, layout, loads)
                if ground.pricing.sense
                else springs.carry(loads, layout.forces)
            )
            # A heavy bar may be more than its force needs, as a counterweight.
            areas = np.maximum(self.needed_areas(forces), layout.areas if keep_areas or heavy else 0)
            layout = Layout(layout.bars, areas, forces)
            if not heavy or areas.max() > hopeless or statics.imbalance(ground, layout).max() < WEIGHT_BALANCED:
                break
        return layout

    def pattern_check(self, layout: Layout) -> StrengthPatternCheck:
        return StrengthPatternCheck(self.ground, layout)

    def first_order_obstacle(self) -> str | None:
        if len(self.ground.loads) > 1:
            return "it cannot minimise volume under several cases"
        if self.ground.pricing.compression != 1:
            return "it needs equal limits in tension and compression"
        return "it cannot carry self-weight" if self.ground.pricing.weight else None

    @property
    def name(self) -> str:
        return "Volume with joint cost" if self.problem.goal.joint_cost else "Volume"

    @property
    def stress_limits(self) -> StressLimits:
        return StressLimits(*_stress_limits(self.problem))

    def assumptions(self) -> Iterator[str]:
        units = self.problem.units
        missing = [name for name in ("tension", "compression") if getattr(self.problem.material, name) is None]
        if (len(missing) == 1 and not self.ground.pricing.sense) or (missing and units):
            yield f"no {' or '.join(missing)} limit is given, so it is taken as {amount(1, units, 'stress')}"


def _stress_limits(problem: Problem) -> tuple[float, float]:
    tension, compression = problem.material.tension, problem.material.compression
    return 1.0 if tension is None else tension, 1.0 if compression is None else compression
