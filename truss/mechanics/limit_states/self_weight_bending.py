"""Bending of each member under its own weight: a check where joints are welded, and with pins a caution."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from truss.mechanics.bending import LEAST_FRACTION, axial_fraction, euler_ratios, moment_resistances
from truss.mechanics.limit_states.base import SLACK, MemberLimitState, Resistances
from truss.mechanics.limit_states.flexural_buckling import FlexuralBuckling
from truss.mechanics.limit_states.yielding import Yielding
from truss.mechanics.members import MemberProperties
from truss.mechanics.sections import SectionProperties
from truss.problem.errors import counted


def moment_ratios(members: MemberProperties, sections: SectionProperties) -> np.ndarray:
    """Return the fraction of its bending resistance that each member's weight takes. A slack rod just sags."""
    ratios = members.weight_moments * sections.areas / moment_resistances(members, sections)
    return np.where(members.tension_only, 0.0, ratios)


def resistances_beside_bending(members: MemberProperties, sections: SectionProperties) -> Resistances:
    ratios, struts = moment_ratios(members, sections), FlexuralBuckling.resistances(members, sections).compression
    ties = Yielding.resistances(members, sections).tension * np.maximum(1 - ratios, LEAST_FRACTION)
    return Resistances(ties, struts * axial_fraction(ratios, euler_ratios(members, sections, struts)))


class SelfWeightBending(MemberLimitState):
    @staticmethod
    def resistances(members: MemberProperties, sections: SectionProperties) -> Resistances:
        if members.are_welded:
            return resistances_beside_bending(members, sections)
        return Resistances(*np.full((2, *sections.areas.shape), np.inf))

    @cached_property
    def _with_bending(self) -> np.ndarray:
        members, sections = self.model.members, self.model.section_properties
        low, high = (each[:, self.analysis.strength] for each in self.design_forces())
        used = resistances_beside_bending(members, sections).utilisations(low, high).max(axis=1)
        return np.maximum(used, moment_ratios(members, sections))

    @cached_property
    def member_utilisations(self) -> np.ndarray | None:
        return self._with_bending if np.isfinite(self.own_resistances).any() else None

    def cautions(self) -> Iterator[str]:
        members = self.model.members
        if members.are_welded or not members.weight_moments.any():
            return
        passing = self.resistances_in_force.utilisations(*self.analysis.envelope) <= 1 + SLACK
        used = np.where(passing & (moment_ratios(members, self.model.section_properties) > 0), self._with_bending, 0)
        if over := int((used >= 1.005).sum()):
            worst = int(used.round(9).argmax())
            level = f"to {used[worst]:.0%}" if used[worst] < 10 else "far past it"
            yield (
                f"bending under their own weight, which is not in the verdict, would take {counted(over, 'member')} "
                f"past the limit, and {self.model.member_text(worst)} {level}"
            )

    def formulas(self) -> Iterator[str]:
        if self.model.members.are_welded and self.model.members.weight_moments.any():
            yield (
                "A member's own weight w bends it by M = w L L_h / 8, where L_h is its length on plan. With "
                "m = M / (W_el f_y), a tie keeps 1 − m of its resistance, and a strut (1 − m) / (1 + 0.6 m), or under "
                "AISC 360 what H1 leaves, if that is less."
            )
