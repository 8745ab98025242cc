"""Welded joints of round and of square hollow sections, by EN 1993-1-8, chapter 7, or AISC 360, chapter K."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from truss.mechanics.codes import Aisc
from truss.mechanics.limit_states.base import LimitState, Margins
from truss.problem.errors import counted, quoted

if TYPE_CHECKING:
    from truss.mechanics.limit_states.joint_schedule import JointCheck

MOST_NAMED = 3
REMEDIES = {
    "brace's effective width": "a thicker wall in the brace or in the chord",
    "chord with the eccentric moment": "a larger chord, or narrower or flatter braces, which need less eccentricity",
}


class WeldedJoints(LimitState):
    name, names_remedy = "a welded joint", True

    @cached_property
    def _checked(self) -> tuple[list["JointCheck"], np.ndarray | None]:
        members, sections = self.model.members, self.model.sections
        if not members.are_welded or np.isinf(members.tension_limits).any() or not any(each.shape for each in sections):
            return [], None
        from truss.mechanics.limit_states.joint_schedule import list_joint_checks

        return list_joint_checks(self.analysis, self.design_forces(), self.model.members)

    @property
    def schedule(self) -> list["JointCheck"]:
        """An entry for each face of each joint; none unless the joints are welded."""
        return self._checked[0]

    @cached_property
    def member_utilisations(self) -> np.ndarray | None:
        return self._checked[1]

    @cached_property
    def worst(self) -> "JointCheck | None":
        checked = (check for check in self.schedule if check.utilisation)
        return max(checked, key=lambda check: round(check.utilisation or 0, 9), default=None)

    @cached_property
    def uncovered(self) -> dict[int, str]:
        """The joints, other than bearings, that the tables do not cover, each with the reason."""
        return {check.joint: check.reason for check in self.schedule if check.reason and not check.is_bearing}

    @property
    def utilisation(self) -> float | None:
        return self.worst and self.worst.utilisation

    def tighten(self, margins: Margins) -> Margins:
        return margins.with_reserve(self.utilisation or 1) if self.fails else margins

    def _worst_text(self) -> str:
        worst, shown = self.worst, self.shown
        assert worst is not None and worst.member is not None
        return (
            f"the {worst.type} joint at {self.model.joint_text(worst.joint)} is at {worst.utilisation:,.0%}, by the "
            f"{worst.mode}: {self.model.member_text(worst.member)} carries {shown.text(abs(worst.force), 'force')} "
            f"in {quoted(worst.combination)}, against {shown.text(worst.resistance or 0, 'force')}"
        )

    def obstacle(self) -> str:
        assert self.worst is not None
        remedy = REMEDIES.get(self.worst.mode, "a thicker chord, or a wider brace")
        return f"{self._worst_text()}; what would help is {remedy}"

    def uncovered_text(self) -> str:
        named = [f"at {self.model.joint_text(joint)}, {why}" for joint, why in self.uncovered.items()][:MOST_NAMED]
        more = len(self.uncovered) - len(named)
        return "; ".join(named) + (f"; and {more:,} more, which the report lists" if more else "")

    def findings(self) -> Iterator[tuple[str, str]]:
        if self.worst:
            joints = {check.joint for check in self.schedule if check.utilisation}
            failing = {check.joint for check in self.schedule if (check.utilisation or 0) > 1 + 1e-6}
            state = f"{len(failing):,} of {len(joints):,} FAIL" if failing else f"{len(joints):,} checked"
            yield "Joints", f"welded, {state}; {self._worst_text()}"
        if self.uncovered:
            need = "needs its" if len(self.uncovered) == 1 else "need their"
            yield "Joints", f"{counted(len(self.uncovered), 'joint')} {need} own design: {self.uncovered_text()}"

    def unchecked(self) -> Iterator[str]:
        if self.schedule:
            yield "the welds and splices, which are taken to be as strong as the members"
        elif self.model.members.are_welded:
            yield "the welded joints, for want of the tubes' dimensions or of their strength"
        if bearings := sum(check.is_bearing for check in self.schedule):
            yield f"the {counted(bearings, 'joint')} at the supports, whose plates are a design of their own"

    def formulas(self) -> Iterator[str]:
        if not self.schedule:
            return
        is_aisc = isinstance(self.model.members.code, Aisc)
        yield "Welded joints follow EN 1993-1-8:2005, chapter 7" + (
            ", times 0.985, which gives no more than AISC 360, chapter K." if is_aisc else "."
        )
        yield (
            "The part of a brace's force across the chord that another brace balances is set against the resistance of "
            "a K joint, and the rest against that of a Y joint, or of an X where a load or a brace is opposite. The "
            "two ratios are added. Up to a fifth may be unbalanced in a K joint."
        )
        yield "The moment of an eccentricity is shared by the chord's two sides, and counts where they are compressed."
