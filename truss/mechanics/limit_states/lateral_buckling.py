"""Lateral buckling: between its restraints, a plane truss does not buckle out of its plane.

A buckling factor is no resistance, so the struts that drive a mode follow their column curves at the critical load
that the mode gives them. The lowest elastic mode may be that of a slender strut, and hide a higher one that governs
a stocky strut. So the frame is solved a second time, under the critical loads that the struts need.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from truss.mechanics.analysis import IDLE, first_largest
from truss.mechanics.lateral_frame import LateralFrame, LateralMode, torsion_constant
from truss.mechanics.limit_states.base import LimitState, Margins
from truss.mechanics.limit_states.flexural_buckling import FlexuralBuckling
from truss.mechanics.members import MemberProperties
from truss.mechanics.sections import SectionProperties
from truss.problem.errors import counted, quoted

DRIVING = 0.5  # of the most that any strut softens the mode
NEEDED_RANGE = 0.1, 1000.0  # times a strut's force; a strut past its squash load is given the upper end
WELDED_FLEXIBILITY = 0.8  # springs for the walls took 5% to 20% off the factors of five searched trusses
BISECTIONS = 40
MECHANISM = 0.01  # times its force: the critical load of a strut that drives a mechanism, so that ratios stay finite
SWAYING = 0.3  # of the mode's largest deflection: a restraint would hardly help at a joint that moves less
BRACING_FORCE = 0.02  # of the force in the strut that is held
IN_LINE = 1e-6  # of the domain's size


def joint_allowance(members: MemberProperties) -> float:
    """Return the factor on a rigid frame's critical loads, for the give in a tube's wall under a welded brace."""
    return WELDED_FLEXIBILITY if members.are_welded else 1.0


def resistances_at(members: MemberProperties, sections: SectionProperties, critical_loads: np.ndarray) -> np.ndarray:
    """Return what each strut resists by its column curve, if this is its elastic critical load."""
    per_inertia = members.modulus_ratios * members.euler_loads(np.ones(1))
    return FlexuralBuckling.resistances(members, sections._replace(inertias=critical_loads / per_inertia)).compression


def needed_critical_loads(members: MemberProperties, sections: SectionProperties, thrusts: np.ndarray) -> np.ndarray:
    """Return N*, the least elastic critical load at which each strut's column curve resists its positive thrust."""
    low, high = (multiple * thrusts for multiple in NEEDED_RANGE)
    for _ in range(BISECTIONS):
        middle = np.sqrt(low * high)
        suffices = resistances_at(members, sections, middle) >= thrusts
        low, high = np.where(suffices, low, middle), np.where(suffices, middle, high)
    return high


class Outcome(NamedTuple):
    """One mode in one combination. The members that do not drive it have a utilisation of 0."""

    column: int
    mode: LateralMode
    elastic_factor: float  # the lowest in this combination, under the true forces
    thrusts: np.ndarray
    critical_loads: np.ndarray
    utilisations: np.ndarray

    @property
    def member(self) -> int:
        return first_largest(self.utilisations)


class LateralBuckling(LimitState):
    name, names_remedy = "lateral buckling", True

    @cached_property
    def _least_forces(self) -> np.ndarray:
        """A row for each strength combination. Each member has its least force, which is safe for every pattern."""
        forces = self.design_forces().low[:, self.analysis.strength].T
        is_idle = (abs(forces) <= IDLE * abs(forces).max()) | (self.model.members.tension_only & (forces < 0))
        return np.where(is_idle, 0.0, forces)

    @cached_property
    def outcomes(self) -> list[Outcome]:
        """For each combination, the lowest mode under its forces, and the lowest under the needed critical loads."""
        if not (self.analysis.has_lateral_frame and (self._least_forces < 0).any()):
            return []
        frame, members, sections = LateralFrame(self.model), self.model.members, self.model.section_properties
        allowance = joint_allowance(members)
        thrusts = np.where(self._least_forces < 0, -self._least_forces, 1.0)  # a tie's entry is never used
        needed, found = needed_critical_loads(members, sections, thrusts), []
        for column, forces, thrust, need in zip(self.analysis.strength, self._least_forces, thrusts, needed):
            elastic = frame.lowest_mode(forces)
            factor = elastic.factor if elastic else math.inf
            for mode, loads in (elastic, thrust), (frame.lowest_mode(np.where(forces < 0, -need, forces)), need):
                if mode is not None:
                    critical = allowance * mode.factor * loads if mode.factor else MECHANISM * thrust
                    drives = mode.softening >= DRIVING * mode.softening.max()
                    used = np.where(drives, thrust / resistances_at(members, sections, critical), 0.0)
                    found.append(Outcome(column, mode, factor, thrust, critical, used))
        return found

    @cached_property
    def governing(self) -> Outcome | None:
        if not self.outcomes:
            return None
        return self.outcomes[first_largest(np.array([outcome.utilisations.max() for outcome in self.outcomes]))]

    @property
    def factor(self) -> float:
        """The least elastic buckling factor out of the plane, in any combination."""
        return min((outcome.elastic_factor for outcome in self.outcomes), default=math.inf)

    @cached_property
    def member_utilisations(self) -> np.ndarray | None:
        return np.max([outcome.utilisations for outcome in self.outcomes], axis=0) if self.outcomes else None

    @property
    def utilisation(self) -> float | None:
        return None if self.member_utilisations is None else float(self.member_utilisations.max())

    def tighten(self, margins: Margins) -> Margins:
        return margins.with_reserve(self.utilisation or 1) if self.fails else margins

    # Where it gives way

    @cached_property
    def can_roll(self) -> bool:
        """Whether the restraints lie on one line, about which the rest of the truss can turn."""
        points, held = self.model.points, self.model.held_laterally

        def span(nodes: np.ndarray) -> int:
            return int(np.linalg.matrix_rank(points[nodes] - points[nodes[0]], IN_LINE)) if len(nodes) else -1

        return span(held) < span(np.unique(self.model.bars))

    def joint_to_hold(self, mode: LateralMode) -> int | None:
        """Return the joint that moves most in a mode, or None if struts bow between joints that hardly move."""
        sways = abs(mode.stations[:, [0, -1], 0]).ravel()
        return int(self.model.bars.ravel()[first_largest(sways)]) if sways.max() > SWAYING else None

    # In words

    def combination_name(self, outcome: Outcome) -> str:
        return self.analysis.combinations[outcome.column].name

    def _in_combination(self, outcome: Outcome) -> str:
        return f" in {quoted(self.combination_name(outcome))}" if len(self.analysis.combinations) > 1 else ""

    def _strut_text(self, member: int) -> str:
        start, end = map(self.model.joint_text, self.model.bars[member].tolist())
        return f"{self.model.member_text(member)} from {start} to {end}"

    def _remedy(self, outcome: Outcome) -> str:
        joint, restraints = self.joint_to_hold(outcome.mode), self.model.restraints
        assert restraints is not None
        if joint is None:
            return "it bows between joints that hardly move, so give it a larger section"
        place = self.model.joint_text(joint)
        if outcome.mode.factor == 0:
            return f"hold a joint off that line, such as {place}" if self.can_roll else f"add a restraint at {place}"
        change = "stiffen the spring" if restraints[joint] else "add a restraint"
        return f"{change} at {place}, or use a larger section there"

    def _mechanism_text(self, outcome: Outcome) -> str:
        how = "is held only along one line, and rolls over" if self.can_roll else "folds out of its plane unresisted"
        return f"the truss {how}{self._in_combination(outcome)}; {self._remedy(outcome)}"

    def obstacle(self) -> str:
        worst = self.governing
        assert worst is not None
        if worst.mode.factor == 0:
            return self._mechanism_text(worst)
        return (
            f"the truss buckles out of its plane{self._in_combination(worst)}, with {self._strut_text(worst.member)} "
            f"at {worst.utilisations.max():,.0%}; {self._remedy(worst)}"
        )

    def findings(self) -> Iterator[tuple[str, str]]:
        if (worst := self.governing) is None:
            return
        if worst.mode.factor == 0:
            yield "Lateral", f"NOT SAFE: {self._mechanism_text(worst)}"
            return
        member, used = worst.member, worst.utilisations.max()
        thrust, resistance = (self.shown.text(worst.thrusts[member] / ratio, "force") for ratio in (1, used))
        text = (
            f"{used:,.1%} in {self._strut_text(member)}: {thrust} of compression against {resistance} out of the plane"
            f"{self._in_combination(worst)}"
        )
        if self.factor < math.inf:
            text += f"; the least elastic buckling factor is {self.factor:.3g}"
        yield "Lateral", f"NOT SAFE: {text}; {self._remedy(worst)}" if self.fails else text

    def cautions(self) -> Iterator[str]:
        if self.analysis.has_lateral_frame and self.can_roll and not self.fails:
            yield (
                "the truss is held only along one line, and nothing but its loads keeps it upright; any sideways "
                "load would swing it, so hold a joint off that line"
            )

    def unchecked(self) -> Iterator[str]:
        model = self.model
        if model.dimension == 3 or model.restraints is None or not self.analysis.struts.any():
            return
        if not self.analysis.has_lateral_frame:
            lacking = "a shape or an inertia under [section]" if model.has_modulus else "a modulus"
            yield f"lateral buckling between the restraints, for want of {lacking}"
            return
        is_held = np.isin(model.bars, model.held_laterally).any(axis=1)
        force = self.shown.text(BRACING_FORCE * (-self._least_forces[:, is_held]).max(initial=0.0), "force", 2)
        yield f"the restraints themselves, which should each resist {force} ({BRACING_FORCE:.0%} of the thrust held)"
        if not model.members.are_welded:
            yield "that the joints are rigid out of the plane, as the lateral check assumes"
        yield "the bending of the webs that hold a chord sideways"
        if count := int((np.isinf(model.section_properties.inertias) & ~model.members.tension_only).sum()):
            yield f"the lateral stiffness of {counted(count, 'member')} with no inertia, which is taken as none"

    def formulas(self) -> Iterator[str]:
        if (worst := self.governing) is None:
            return
        twist = (
            "its torsion constant" if all(map(torsion_constant, self.model.sections)) else "any known torsion constant"
        )
        yield (
            f"Out of its plane the truss is a frame with rigid joints, each member with its least inertia and {twist}. "
            "A strut that drives the lowest mode has N_cr = α N, with α the buckling factor, and R follows from its "
            "curve. This is repeated with each strut's N replaced by the N_cr at which R = N, and the worse counts."
        )
        if self.model.members.are_welded:
            yield f"Each such N_cr is multiplied by {WELDED_FLEXIBILITY:g}, since a tube's wall gives under a brace."
        if worst.mode.factor:
            critical = self.shown.text(worst.critical_loads[worst.member], "force")
            yield f"Out of the plane, {self.model.member_text(worst.member)} governs, with N_cr = {critical}."
