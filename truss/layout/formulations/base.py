"""What every formulation answers. The loop, the finish, the searches and the check know no more than this."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from truss.ground.structure import FormulationTerms, GroundStructure
from truss.layout.certificate import Certificate
from truss.layout.load_patterns.base import PatternCheck
from truss.layout.programs.linear_programs import linear_form, solve_general, solve_interior
from truss.layout.solution import ConeForm, Solution, Stop, WarmStart
from truss.layout.unknowns import Unknowns
from truss.mechanics import statics
from truss.mechanics.members import StressLimits
from truss.mechanics.statics import Layout
from truss.problem.model import Problem
from truss.problem.units import Kind


class Formulation(ABC):
    """A formulation is an objective on a ground structure.

    Its *scaled value* is the objective in local units, in the form that grows in proportion to the loads:
    the volume itself, or for compliance the thesis's psi. Solvers, bounds and gaps all work on that.
    """

    kind: ClassVar[Kind]
    superlative: ClassVar[str]  # as in "Lightest truss"
    limits_stress: ClassVar[bool]  # whether areas follow from the stress limits; otherwise their total is given
    is_linear: ClassVar[bool] = True  # whether its program is, so that HiGHS applies and the optimum has a vertex
    fields_mix: ClassVar[bool] = True  # whether a weighted mean of two fields is a field with the same case weights

    def __init__(self, ground: GroundStructure) -> None:
        self.ground, self.problem = ground, ground.problem

    # A bar's ratio, and the units

    @staticmethod
    @abstractmethod
    def terms(problem: Problem, length: float, force: float) -> FormulationTerms:
        """Return the pricing and the unit of area, given the user's length and force that count as 1."""

    @abstractmethod
    def objective(self, scaled_value: float) -> float:
        """Convert a scaled value to the objective in the user's units."""

    @abstractmethod
    def scaled_gap(self, gap: float) -> float:
        """Return the relative gap in scaled value that makes this gap in the objective."""

    # The value of a layout

    @abstractmethod
    def scaled_value(self, layout: Layout) -> float: ...

    def value(self, layout: Layout) -> float:
        return self.objective(self.scaled_value(layout))

    @abstractmethod
    def length_sensitivities(self, layout: Layout) -> np.ndarray:
        """Return the rate at which each bar's length adds to the scaled value."""

    @abstractmethod
    def needed_areas(self, forces: np.ndarray) -> np.ndarray:
        """Return good areas for these forces; where the total is given, only up to a factor."""

    def resize(self, layout: Layout) -> Layout:
        """Return the layout with new areas, after a small change in its forces."""
        return Layout(layout.bars, self.needed_areas(layout.forces), layout.forces)

    def optimise_areas(self, layout: Layout) -> Layout:
        """Give the layout its best areas after its joints have moved, if `resize` could not."""
        return layout

    def rebalance(self, layout: Layout, keep_areas: bool = False) -> Layout | None:
        """Return the layout in balance to rounding, with its areas within the rules; None if its bars cannot do that.

        Areas may shrink to what the forces need, unless `keep_areas`.
        """
        layout = layout.only(layout.areas > 0)
        if len(layout.bars) == 0:
            return None
        layout = self._balanced(layout, keep_areas)
        layout = layout.only(layout.areas > 0)
        return layout if statics.imbalance(self.ground, layout).max() <= statics.BALANCED / 2 else None

    @abstractmethod
    def _balanced(self, layout: Layout, keep_areas: bool) -> Layout: ...

    @abstractmethod
    def pattern_check(self, layout: Layout) -> PatternCheck:
        """Return the check of a layout against the load patterns and directions that are not among the cases."""

    # The bound from a field

    def even_weights(self) -> np.ndarray:
        """Return case weights that favour no case."""
        return np.ones(len(self.ground.loads))

    def accepts_weights(self, weights: np.ndarray) -> bool:
        return bool((weights == 1).all())

    def lower_bound(self, certificate: Certificate) -> float:
        """Return the objective that no truss from the candidates can beat. It looks at every candidate."""
        ground = self.ground
        largest = ground.candidates.violations(ground.pricing, certificate.displacements).largest
        return self.objective(max(certificate.work(ground), 0.0) / largest if largest > 0 else 0.0)

    # Its program on given bars. Unless a formulation says otherwise, that is the linear program of least volume.

    def cone_form(self, unknowns: Unknowns, bars: np.ndarray) -> ConeForm:
        return linear_form(unknowns, bars)

    def solve_interior(
        self, unknowns: Unknowns, bars: np.ndarray, tolerance: float, stop: Stop, warm: WarmStart | None = None
    ) -> Solution | None:
        """Solve on these bars by our interior-point method; None if it stopped or stalled with nothing."""
        return solve_interior(unknowns, bars, tolerance, stop, warm)

    def solve_clarabel(self, unknowns: Unknowns, bars: np.ndarray, tolerance: float, stop: Stop) -> Solution | None:
        return solve_general(unknowns, bars, tolerance, stop, "clarabel")

    def first_order_obstacle(self) -> str | None:
        """Return why the problem does not have the thesis's form, if it does not."""
        return None

    # In words

    @property
    @abstractmethod
    def name(self) -> str: ...

    @property
    def modulus(self) -> float | None:
        """Return Young's modulus, if it is given or the objective assumes one."""
        return self.problem.material.modulus

    @property
    def stress_limits(self) -> StressLimits:
        """Return the stress limits, if they are given or the objective assumes them."""
        return StressLimits(self.problem.material.tension, self.problem.material.compression)

    @property
    def volume_budget(self) -> float | None:
        return None

    @abstractmethod
    def assumptions(self) -> Iterator[str]:
        """Return the defaults in use that the problem's author may not have meant."""
