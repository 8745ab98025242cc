"""Local buckling: under a code, a strut with slender walls counts only its effective area."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from truss.mechanics import walls
from truss.mechanics.codes import Aisc
from truss.mechanics.limit_states.base import NOMINAL, MemberLimitState, Resistances
from truss.mechanics.members import MemberProperties
from truss.mechanics.sections import SectionProperties
from truss.problem.errors import counted
from truss.problem.sections import ALUMINIUM_CODE


def effective_areas(
    members: MemberProperties, sections: SectionProperties, reduction: np.ndarray | None = None
) -> np.ndarray:
    """Return the area that counts in compression, at each member's own grade; next to none past the end of the rule.

    AISC takes it at the stress that the strut reaches, which is `reduction` times the yield stress.
    """
    areas, is_aluminium = sections.areas, members.families == ALUMINIUM_CODE
    if not (members.code.is_named or is_aluminium.any()):
        return areas
    stress = np.where(members.tension_only | np.isinf(members.compression_limits), 1e-30, members.compression_limits)
    strain, steel = stress / members.moduli, areas
    if isinstance(members.code, Aisc):
        steel = walls.aisc_area(areas, sections.walls, strain, np.ones(1) if reduction is None else reduction)
    elif members.code.is_named:
        # ε is defined for a modulus of 210 GPa, which also serves a problem with no units.
        megapascal = members.code.megapascal or members.moduli / 210_000
        steel = walls.eurocode_area(areas, sections.walls, np.sqrt(235 * megapascal / stress))
    found = np.where(members.is_steel, steel, areas)
    if is_aluminium.any():
        epsilon = np.sqrt(250 / 70_000 / np.maximum(strain, 1e-30))
        found = np.where(is_aluminium, walls.aluminium_area(areas, sections.walls, epsilon), found)
    return np.maximum(found, NOMINAL * areas)


class LocalBuckling(MemberLimitState):
    @staticmethod
    def resistances(members: MemberProperties, sections: SectionProperties) -> Resistances:
        squash = members.resistance_factors * (effective_areas(members, sections) * members.compression_limits)
        return Resistances(np.full(squash.shape, np.inf), np.where(members.tension_only, np.inf, squash))

    @property
    def effective_fractions(self) -> np.ndarray:
        """The fraction of each member's area that counts, which is 1 for a member that is never compressed."""
        sections = self.model.section_properties
        return np.where(self.analysis.struts, effective_areas(self.model.members, sections) / sections.areas, 1.0)

    def refusals(self) -> Iterator[str]:
        for member in np.flatnonzero(self.effective_fractions < 2 * NOMINAL)[:1]:
            code = self.model.members.families[member] or self.model.members.code.name
            yield (
                f"the walls of {self.model.member_text(member)} are too slender for the rules of {code} that are known "
                "here, so it cannot be checked as a strut. Use a thicker wall"
            )

    def unchecked(self) -> Iterator[str]:
        struts = list(compress(self.model.sections, self.analysis.struts & self.model.members.is_steel))
        if not self.model.members.code.is_named:
            if any(section.wall for section in struts):
                yield "the local buckling of thin walls, for want of a code"
        elif count := sum(not walls.has_known_walls(section) for section in struts):
            yield f"the local buckling of {counted(count, 'strut')}, for want of a shape and its dimensions"

    def findings(self) -> Iterator[tuple[str, str]]:
        if count := int(((fractions := self.effective_fractions) < 1).sum()):
            member = int(fractions.argmin())
            yield (
                "Slender walls",
                f"the effective area counts in {counted(count, 'strut')}; the least is {fractions[member]:.0%} of the "
                f"whole, in {self.model.member_text(member)}",
            )

    def formulas(self) -> Iterator[str]:
        if (self.effective_fractions == 1).all():
            return
        if isinstance(self.model.members.code, Aisc):
            yield "Where walls are slender, the effective area A_eff of AISC 360, E7, stands for A in R, but not in λ."
        else:
            yield "Where walls are of class 4, the Eurocode's effective area A_eff stands for A in R and in λ."
