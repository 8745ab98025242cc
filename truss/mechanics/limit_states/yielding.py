"""Yielding: the stress on a member's whole section stays within the limits in tension and in compression."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from truss.mechanics.limit_states.base import NOMINAL, MemberLimitState, Resistances
from truss.mechanics.members import MemberProperties
from truss.mechanics.sections import SectionProperties
from truss.mechanics.slack import SlackSolver
from truss.problem.sections import ALUMINIUM_CODE, TIMBER_CODE

THICKEST = 40  # mm, up to which a named steel has its full strength


class Yielding(MemberLimitState):
    @staticmethod
    def resistances(members: MemberProperties, sections: SectionProperties) -> Resistances:
        factors, tension = members.resistance_factors, members.tension_limits
        compression = np.where(members.tension_only, NOMINAL * np.minimum(tension, 1e30), members.compression_limits)
        tension = np.where(members.compression_only, NOMINAL * np.minimum(compression, 1e30), tension)
        return Resistances(factors * tension * sections.areas, factors * (sections.areas * compression))

    def unchecked(self) -> Iterator[str]:
        members, solver = self.model.members, self.analysis.solver
        limits = {"tension": members.tension_limits, "compression": members.compression_limits}
        if missing := [name for name, limit in limits.items() if np.isinf(limit).any()]:
            yield f"stress in {' or '.join(missing)}, which has no limit"
        if not self.model.unit_weight:
            yield "self-weight, which is not among the loads"
        if any(section.shape in ("angle", "channel", "tee") for section in self.model.sections):
            yield "the eccentric connection of angles, channels and tees, which bends them"
        if (members.families == TIMBER_CODE).any():
            yield "timber's creep, the slip of its joints, and its net section"
        if (members.families == ALUMINIUM_CODE).any():
            yield "the softening of aluminium near welds"
        if self._has_thick_steel():
            yield f"the lower strength of steel more than {THICKEST} mm thick"
        if isinstance(solver, SlackSolver) and not solver.tries_every_pattern:
            yield "some patterns, since with slack members only the likeliest worst are tried"

    def _has_thick_steel(self) -> bool:
        members, units = self.model.members, self.model.problem.units
        named = np.array([kind.material.name is not None for kind in members.kinds])[members.kind_of] & members.is_steel
        sections = compress(self.model.sections, named)
        sizes = (s.flange or s.wall or s.diameter or min(s.width or 0, s.height or 0) for s in sections)
        return units is not None and any(size > THICKEST * units.factor("mm", "length") for size in sizes)

    def formulas(self) -> Iterator[str]:
        factors = sorted(set(self.model.members.resistance_factors.tolist()))
        times = "" if factors == [1] else f"{factors[0]:.4g} " if len(factors) == 1 else "φ "
        yield f"A tie resists R = {times}A f_t, and a strut R = {times}χ A f_c. The utilisation is |N| / R."
        if len(factors) > 1:
            yield "φ is each material's factor, as the inputs state it."
        if self.model.members.tension_only.any():
            yield "A tension-only member is left out of each state of the loads in which it would be compressed."
