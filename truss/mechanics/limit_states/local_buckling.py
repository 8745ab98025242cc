"""Local buckling: a tube whose wall is past the code's width-to-thickness limit may be a tie, but no strut."""

import numpy as np

from truss.mechanics.limit_states.base import MemberLimitState, Resistances
from truss.mechanics.members import MemberProperties
from truss.mechanics.sections import SectionProperties

NOMINAL = 1e-9  # of the squash load: next to nothing, though not zero, which would leave no ratio to steer by


def is_slender(members: MemberProperties, sections: SectionProperties) -> np.ndarray:
    round_limit, flat_limit = (limit * (1 + 1e-9) for limit in members.code.width_to_thickness_limits())
    return (sections.round_wall_ratios > round_limit) | (sections.flat_wall_ratios > flat_limit)


class LocalBuckling(MemberLimitState):
    @staticmethod
    def resistances(members: MemberProperties, sections: SectionProperties) -> Resistances:
        compression = np.where(is_slender(members, sections), NOMINAL * sections.areas * members.compression, np.inf)
        return Resistances(np.full(compression.shape, np.inf), compression)

    def slender_struts(self) -> np.ndarray:
        return np.flatnonzero(self.analysis.struts & is_slender(self.model.members, self.model.section_properties))

    def obstacle(self) -> str:
        return "the sections that are strong enough for a strut have walls too slender for the code's rule"
