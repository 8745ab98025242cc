"""Flexural buckling: a strut, pinned at both ends, bows about its least principal axis."""

from collections.abc import Iterator

import numpy as np

from truss.mechanics.limit_states.base import MemberLimitState, Resistances
from truss.mechanics.members import MemberProperties
from truss.mechanics.sections import SectionProperties
from truss.problem.errors import counted


def relative_slenderness(members: MemberProperties, sections: SectionProperties) -> np.ndarray:
    """Return λ, the root of the squash load over the Euler load; zero where either is not known."""
    squash = sections.areas * members.compression
    return np.sqrt(np.where(np.isfinite(squash), squash, 0) / members.euler_loads(sections.inertias))


class FlexuralBuckling(MemberLimitState):
    @staticmethod
    def resistances(members: MemberProperties, sections: SectionProperties) -> Resistances:
        """A strut resists χ times its squash load, by the code's curve; without a stress limit, its Euler load."""
        squash, euler = sections.areas * members.compression, members.euler_loads(sections.inertias)
        reduced = squash * members.code.reduction(relative_slenderness(members, sections))
        compression = members.code.resistance_factor * np.where(np.isfinite(squash), reduced, euler)
        return Resistances(np.full(compression.shape, np.inf), compression)

    def unchecked(self) -> Iterator[str]:
        if count := int((self.analysis.struts & np.isinf(self.analysis.euler_loads)).sum()):
            lacking = "a shape or an inertia under [section]" if self.model.problem.material.modulus else "a modulus"
            yield f"the buckling of {counted(count, 'strut')}, for want of {lacking}"

    def formulas(self) -> Iterator[str]:
        if not self.analysis.can_buckle:
            yield "No section's inertia is known, so χ = 1: buckling is not checked."
            return
        yield "With the buckling length L_b, N_cr = π² E I / L_b², and λ = √(A f_c / N_cr)."
        yield self.model.members.code.reduction_text()
