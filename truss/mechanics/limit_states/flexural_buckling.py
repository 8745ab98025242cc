"""Flexural buckling: a strut, pinned at both ends, bows about its least principal axis."""

from collections.abc import Iterator
from itertools import compress
from typing import NamedTuple

import numpy as np

from truss.mechanics.codes import Aisc
from truss.mechanics.limit_states.base import MemberLimitState, Resistances
from truss.mechanics.limit_states.local_buckling import effective_areas
from truss.mechanics.members import MemberProperties
from truss.mechanics.sections import SectionProperties, kindest_curve
from truss.problem.errors import counted
from truss.problem.sections import ALUMINIUM_CODE, CURVES, EUROCODE, TIMBER_CODE

LEAST_STEEL_MODULUS = 150_000  # MPa
CLAUSES = {EUROCODE: "EN 1993-1-1, 6.3.1", TIMBER_CODE: "EN 1995-1-1, 6.3.2", ALUMINIUM_CODE: "EN 1999-1-1, 6.3.1"}
CLOSED_OR_SOLID = "round tube", "rectangular tube", "rod", "rectangle"


class Strut(NamedTuple):
    """The terms of a strut's resistance: N_cr, the relative slenderness λ, the reduction χ and the effective area."""

    critical_load: np.ndarray
    slenderness: np.ndarray
    reduction: np.ndarray
    area: np.ndarray


def imperfections(members: MemberProperties, sections: SectionProperties) -> np.ndarray:
    """Return each member's imperfection factor. Under EN 1993 it is no less than its shape calls for."""
    return np.maximum(members.imperfections, np.where(members.families == EUROCODE, sections.least_imperfections, 0))


def solve_struts(members: MemberProperties, sections: SectionProperties) -> Strut:
    """Follow each member's column curve. λ is zero where the strength or the Euler load is not known."""
    critical = members.modulus_ratios * members.euler_loads(sections.inertias)
    is_aisc = isinstance(members.code, Aisc)
    areas = sections.areas if is_aisc else effective_areas(members, sections)
    squash = areas * members.compression_limits
    slenderness = np.sqrt(np.where(np.isfinite(squash), squash, 0) / critical)
    reduction = members.code.reduction(slenderness)
    if members.imperfections.any():
        phi = (1 + imperfections(members, sections) * (slenderness - members.plateaus) + slenderness**2) / 2
        by_eurocode = np.minimum(1, 1 / (phi + np.sqrt(np.maximum(phi**2 - slenderness**2, 0))))
        reduction = np.where(members.imperfections > 0, by_eurocode, reduction)
    return Strut(critical, slenderness, reduction, effective_areas(members, sections, reduction) if is_aisc else areas)


class FlexuralBuckling(MemberLimitState):
    @staticmethod
    def resistances(members: MemberProperties, sections: SectionProperties) -> Resistances:
        """A strut resists χ times its effective area at the stress limit; without a limit, its critical load."""
        strut = solve_struts(members, sections)
        squash = strut.area * members.compression_limits
        compression = np.where(np.isfinite(squash), squash * strut.reduction, strut.critical_load)
        compression = np.where(members.tension_only, np.inf, members.resistance_factors * compression)
        return Resistances(np.full(compression.shape, np.inf), compression)

    @property
    def _without_inertia(self) -> np.ndarray:
        return np.flatnonzero(self.analysis.struts & np.isinf(self.analysis.euler_loads))

    def refusals(self) -> Iterator[str]:
        model, members = self.model, self.model.members
        if not members.code.is_named:
            return
        for member in self._without_inertia[:1]:
            seen = "".join(f" From {note.text}." for note in model.problem.notes if note.label == "Catalogue")
            yield (
                f"{model.member_text(member)} is a strut, and {members.code.name} cannot check it without its least "
                f'inertia.{seen} Give a column "inertia" or "radius of gyration", a section by name, or a shape under '
                "[section]; or put it in a group with compression = 0, if it goes slack"
            )
        too_soft = members.moduli < LEAST_STEEL_MODULUS * (members.code.megapascal or 0)
        for member in np.flatnonzero(self.analysis.struts & members.is_steel & too_soft)[:1]:
            yield (
                f"{model.member_text(member)} is a strut with a modulus of "
                f"{self.shown.text(members.moduli[member], 'stress')}, but the curves of {members.code.name} are for "
                'steel. Name its material, such as "C24" or "6061-T6", or give curve = "timber" or "aluminium"'
            )

    def unchecked(self) -> Iterator[str]:
        if count := len(self._without_inertia):
            lacking = "a shape or an inertia under [section]" if self.model.has_modulus else "a modulus"
            yield f"the buckling of {counted(count, 'strut')}, for want of {lacking}"
        struts = compress(self.model.sections, self.analysis.struts)
        if count := sum(bool(section.inertia) and section.shape not in CLOSED_OR_SOLID for section in struts):
            yield f"the torsional buckling of {counted(count, 'strut')} of open or unknown shape"

    def raised_curves(self) -> np.ndarray:
        """Return the members whose shape calls for a lower curve than the one given."""
        members = self.model.members
        return np.flatnonzero(imperfections(members, self.model.section_properties) > members.imperfections)

    def cautions(self) -> Iterator[str]:
        model, members = self.model, self.model.members
        for member in np.intersect1d(self.raised_curves(), np.flatnonzero(self.analysis.struts))[:1]:
            given, used = members.kinds[members.kind_of[member]].curve, kindest_curve(model.sections[member])
            yield f"curve {given} is not allowed for the shape of {model.member_text(member)}, so curve {used} is used"
        by_euler = self.analysis.struts & np.isfinite(self.analysis.euler_loads) & (members.imperfections == 0)
        is_real = model.problem.units or any(section.name for section in model.sections)
        if is_real and by_euler.any() and not members.code.is_named:
            yield (
                "struts are checked by Euler's load alone, and a real, imperfect steel strut may resist only half to "
                'two thirds as much; give [section] code = "EN 1993" or "AISC 360"'
            )

    def formulas(self) -> Iterator[str]:
        members = self.model.members
        if not self.analysis.can_buckle:
            yield "No section's inertia is known, so χ = 1: buckling is not checked."
            return
        yield "With the buckling length L_b and the least inertia, N_cr = π² E I / L_b², and λ = √(A f_c / N_cr)."
        used = set(zip(members.families.tolist(), imperfections(members, self.model.section_properties).tolist()))
        if ("", 0.0) in used:
            yield members.code.reduction_text()
        for name, (code, imperfection, plateau, ratio) in CURVES.items():
            if (code, imperfection) in used:
                yield (
                    f"By {CLAUSES[code]}, curve {name}: Φ = (1 + {imperfection} (λ − {plateau}) + λ²) / 2, and "
                    "χ = 1 / (Φ + √(Φ² − λ²)), at most 1." + (f" N_cr takes {ratio:.3g} E." if ratio < 1 else "")
                )
