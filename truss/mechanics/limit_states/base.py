"""The three kinds of limit state. The kind decides how sizing and the search meet it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from truss.mechanics.analysis import Analysis
from truss.mechanics.elastic import ElasticTruss
from truss.mechanics.envelopes import Range
from truss.mechanics.members import MemberProperties
from truss.mechanics.model import StructuralModel
from truss.mechanics.sections import SectionProperties
from truss.problem.errors import point_text, quoted
from truss.problem.loads import Combination
from truss.problem.result_units import Shown

SLACK = 1e-6  # a limit passed by less than this fraction is met, since an optimum sits on its limits up to rounding
NOMINAL = 1e-9  # of a resistance: next to nothing, though not zero, which would leave no ratio to steer by
MOST_RESERVE_STEP = 1.2


class Resistances(NamedTuple):
    """The axial forces that members resist, both positive. Each is infinite where there is no limit."""

    tension: np.ndarray
    compression: np.ndarray

    def utilisations(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """Return the utilisations under a range of force, which may have a column for each combination."""
        return np.maximum(high.T / self.tension, -low.T / self.compression).T + 0.0


class Margins(NamedTuple):
    """What sizing adds to each member's linear tension and compression, and a buckling factor for it to reach.

    `deflection` is the fraction of each limit on displacement that it leaves unused, and `reserve` multiplies the
    forces in the annealer's checks of joints and of lateral buckling.
    """

    tension: np.ndarray
    compression: np.ndarray
    buckling_factor: float = 0.0
    deflection: float = 0.0
    reserve: float = 1.0

    def with_reserve(self, utilisation: float) -> "Margins":
        return self._replace(reserve=self.reserve * min(utilisation, MOST_RESERVE_STEP))


class LimitState(ABC):
    """One check of an analysed truss."""

    name: ClassVar[str]  # as in "PASSES; strength governs". Several limit states may share one.
    names_remedy: ClassVar[bool] = False  # whether `obstacle` also says what would help

    def __init__(self, analysis: Analysis, resistances: Resistances, design_forces: Callable[[], Range]) -> None:
        self.design_forces = design_forces  # as `Analysis.forces`, but on the deformed shape where that counts
        self.resistances_in_force = resistances  # the least under any `MemberLimitState`
        self.analysis, self.model, self.shown = analysis, analysis.model, Shown(analysis.problem.units)

    @property
    @abstractmethod
    def utilisation(self) -> float | None:
        """The largest ratio of demand to limit, or None if the problem does not say enough to check it."""

    @property
    def fails(self) -> bool:
        return self.utilisation is not None and not self.utilisation <= 1 + SLACK

    @cached_property
    def member_utilisations(self) -> np.ndarray | None:
        """Each member's utilisation, if this is a check of members."""
        return None

    def tighten(self, margins: Margins) -> Margins:
        """Return the margins with which sizing would meet this check, if it gives sizing no constraints of its own."""
        return margins

    def refusals(self) -> Iterator[str]:
        """Yield each reason why no verdict can be given, with its remedy."""
        yield from ()

    def findings(self) -> Iterator[tuple[str, str]]:
        """Yield rows for the summary, each a label and a text."""
        yield from ()

    def cautions(self) -> Iterator[str]:
        yield from ()

    def unchecked(self) -> Iterator[str]:
        """Yield a phrase for the row "Not checked" for each part of this check that could not be made."""
        yield from ()

    def formulas(self) -> Iterator[str]:
        """Yield the sentences with which the report lets a reader repeat the check by hand."""
        yield from ()

    @abstractmethod
    def obstacle(self) -> str:
        """Say what fails and where, when sizing or the search could find nothing better."""


class MemberLimitState(LimitState):
    """A limit on each member's axial force that depends only on the member and its section."""

    name = "strength"

    @staticmethod
    @abstractmethod
    def resistances(members: MemberProperties, sections: SectionProperties) -> Resistances:
        """Return what these members resist with these sections. The arrays broadcast, so that tables can be made."""

    @cached_property
    def own_resistances(self) -> Resistances:
        return self.resistances(self.model.members, self.model.section_properties)

    @cached_property
    def member_utilisations(self) -> np.ndarray | None:
        if not np.isfinite(self.own_resistances).any():
            return None
        return np.maximum(self.own_resistances.utilisations(*self.analysis.envelope), 0)

    @property
    def utilisation(self) -> float | None:
        return None if self.member_utilisations is None else float(self.member_utilisations.max())

    def governing(self, member: int) -> tuple[str, float, float]:
        return governing_combination(self.analysis, self.analysis.forces, self.own_resistances, member)

    def obstacle(self) -> str:
        assert self.member_utilisations is not None
        member, model = int(self.member_utilisations.argmax()), self.model
        combination, force, resistance = self.governing(member)
        start, end = (point_text(point.round(6)) for point in model.coordinates[model.bars[member]])
        sense = "tension" if force > 0 else "compression"
        need = f"{self.shown.text(abs(force), 'force')} of {sense} in {quoted(combination)}"
        if not any(section.name for section in model.sections):
            return f"the member from {start} to {end} cannot carry {need} and its own weight, however thick it is"
        return (
            f"the largest section is too small for the member from {start} to {end}: it carries {need}, and "
            f"{quoted(model.sections[member].name)} resists {self.shown.text(resistance, 'force')}"
        )


def governing_combination(
    analysis: Analysis, forces: Range, resistances: Resistances, member: int
) -> tuple[str, float, float]:
    """Return the combination that uses most of a member, its force then, and the resistance to that force."""
    low, high = (each[member, analysis.strength] for each in forces)
    tension, compression = (float(each[member]) for each in resistances)
    names = [analysis.combinations[index].name for index in analysis.strength]
    if (high / tension).max() >= (-low / compression).max():
        return names[(high / tension).argmax()], float(high.max()), tension
    return names[(-low / compression).argmax()], float(low.min()), compression


class DisplacementLimitState(LimitState):
    """A limit on the joints' displacements, which are linear in the loads."""

    @staticmethod
    @abstractmethod
    def limits(combination: Combination, dimension: int) -> np.ndarray:
        """Return the displacement allowed along each axis in a combination; infinite where there is no limit."""


class Constraint(NamedTuple):
    """A utilisation in one strength combination, and a function that gives its derivatives.

    Those are by the logarithm of each member's area, with the forces fixed; and by each member's least local force.
    """

    utilisation: float
    combination: int
    sensitivities: Callable[[], tuple[np.ndarray, np.ndarray]]


class SystemLimitState(LimitState):
    """A limit on the truss as a whole. Such a check is dear, so sizing takes it on only once it has failed."""

    @staticmethod
    def is_required(model: StructuralModel) -> bool:
        """Tell whether the problem sets this limit itself, so that sizing takes it on from the start."""
        return False

    @staticmethod
    def may_fail(model: StructuralModel, sections: SectionProperties) -> bool:
        """Tell whether sizing should test these sections against a limit that is not required from the start."""
        return True

    @staticmethod
    @abstractmethod
    def constraints(truss: ElasticTruss, least_forces: np.ndarray, margins: Margins) -> list[Constraint]:
        """Return the same number of constraints for any areas, given each strength combination's least local forces."""
