"""Yielding: the stress on a member's whole section stays within the limits in tension and in compression."""

from collections.abc import Iterator

import numpy as np

from truss.mechanics.limit_states.base import MemberLimitState, Resistances
from truss.mechanics.members import MemberProperties
from truss.mechanics.sections import SectionProperties


class Yielding(MemberLimitState):
    @staticmethod
    def resistances(members: MemberProperties, sections: SectionProperties) -> Resistances:
        factor = members.code.resistance_factor
        return Resistances(factor * members.tension * sections.areas, factor * (sections.areas * members.compression))

    def unchecked(self) -> Iterator[str]:
        limits = {"tension": self.model.members.tension, "compression": self.model.members.compression}
        if missing := [name for name, limit in limits.items() if np.isinf(limit).any()]:
            yield f"stress in {' or '.join(missing)}, which has no limit"

    def formulas(self) -> Iterator[str]:
        factor = self.model.members.code.resistance_factor
        times = "" if factor == 1 else f"{factor:.4g} "
        yield f"A tie resists R = {times}A f_t, and a strut R = {times}χ A f_c. The utilisation is |N| / R."
