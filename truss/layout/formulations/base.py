"""What every formulation answers. The loop, the finish, the searches and the check know no more than this."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from truss.ground.structure import FormulationTerms, GroundStructure
from truss.ground.symmetry import Symmetry, symmetries
from truss.layout.certificate import Certificate
from truss.layout.load_patterns.base import PatternCheck
from truss.layout.programs.linear_programs import linear_form, solve_general, solve_interior
from truss.layout.solution import ConeForm, Solution, Stop, WarmStart
from truss.layout.transmission import find_placements
from truss.layout.unknowns import Unknowns
from truss.mechanics import statics
from truss.mechanics.members import StressLimits
from truss.mechanics.statics import Layout
from truss.problem.classics import variants_of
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
    is_linear: ClassVar[bool] = True  # whether its program is, so that HiGHS applies
    has_vertex: ClassVar[bool] = True  # whether the finish may solve exactly, for a vertex if the program is linear
    bars_per_node: ClassVar[int] = 1  # that a round of member adding adds, when it starts warm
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
        ground = self.ground.with_placements(find_placements(self.ground, layout))
        layout = type(self)(ground)._balanced(layout, keep_areas)
        layout = layout.only(layout.areas > 0)
        return layout if len(layout.bars) and statics.imbalance(ground, layout).max() <= statics.BALANCED / 2 else None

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
        largest = certificate.violations(ground).largest
        return self.objective(max(certificate.work(ground), 0.0) / largest if largest > 0 else 0.0)

    # Its program on given bars. Unless a formulation says otherwise, that is the linear program of least volume.

    def symmetries(self) -> list[Symmetry]:
        """Return those symmetries of the ground under which the program stays the same, the identity first."""
        group, lines = symmetries(self.ground), self.ground.loading.lines
        if lines and len(self.ground.loads) > 1:
            return group[:1]
        return [each for each in group if not lines or lines.are_kept_by(each.nodes, each.signs[0] * each.matrix)]

    def unknowns(self, group: list[Symmetry]) -> Unknowns:
        return Unknowns(self.ground, group)

    def first_bars(self, bars: np.ndarray) -> np.ndarray:
        """Return the bars to start from, given some that carry the loads."""
        return bars

    def cone_form(self, unknowns: Unknowns, bars: np.ndarray) -> ConeForm:
        return linear_form(unknowns, bars)

    def solve_interior(
        self, unknowns: Unknowns, bars: np.ndarray, tolerance: float, stop: Stop, warm: WarmStart | None = None
    ) -> Solution | None:
        """Solve on these bars by our interior-point method; None if it stopped or stalled with nothing."""
        return solve_interior(unknowns, bars, tolerance, stop, warm)

    def solve_clarabel(self, unknowns: Unknowns, bars: np.ndarray, tolerance: float, stop: Stop) -> Solution | None:
        return solve_general(unknowns, bars, tolerance, stop, "clarabel")

    def variant_obstacle(self, solver: str) -> str | None:
        """Return why a solver cannot take the variants that the problem asks for, if it cannot."""
        variants = variants_of(self.problem)
        return f"it cannot take {variants[0]}" if variants and solver not in ("interior", "highs", "clarabel") else None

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
