"""Slenderness: no member is longer than `max_slenderness` times its least radius of gyration."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from truss.mechanics.limit_states.base import SLACK, LimitState
from truss.mechanics.sections import SectionProperties
from truss.problem.model import Problem


def slenderness_limit(problem: Problem) -> float:
    return (problem.build and problem.build.max_slenderness) or np.inf


def longest_allowed(problem: Problem, sections: SectionProperties) -> np.ndarray:
    """Return the greatest length of a member of each section. It is infinite without a limit or an inertia."""
    return slenderness_limit(problem) * np.sqrt(sections.inertias / sections.areas)


class Slenderness(LimitState):
    name, names_remedy = "slenderness", True

    @cached_property
    def _ratios(self) -> np.ndarray:
        model = self.model
        return model.lengths * model.scales.length / longest_allowed(model.problem, model.section_properties)

    @property
    def utilisation(self) -> float | None:
        """It is a rule and no resistance, so it counts among the utilisations only where it is broken."""
        return float(self._ratios.max()) if self._ratios.max() > 1 + SLACK else None

    @cached_property
    def member_utilisations(self) -> np.ndarray | None:
        return np.where(self._ratios > 1 + SLACK, self._ratios, 0.0) if self.utilisation else None

    def _worst_text(self) -> str:
        member, limit = int(self._ratios.round(9).argmax()), slenderness_limit(self.model.problem)
        start, end = map(self.model.joint_text, self.model.bars[member])
        ratio = f"{self._ratios[member] * limit:.0f} times its radius of gyration, where max_slenderness is {limit:g}"
        return f"{self.model.member_text(member)} from {start} to {end} is {ratio}"

    def refusals(self) -> Iterator[str]:
        unknown = np.flatnonzero(np.isinf(self.model.section_properties.inertias))
        if len(unknown) and np.isfinite(slenderness_limit(self.model.problem)):
            yield (
                f"[build] max_slenderness: {self.model.member_text(int(unknown[0]))} has no known radius of gyration. "
                "Give its inertia, or a shape under [section]"
            )

    def findings(self) -> Iterator[tuple[str, str]]:
        if self._ratios.any():
            yield "Slenderness", self._worst_text()

    def obstacle(self) -> str:
        return f"{self._worst_text()}; what would help is a wider section, or shorter members"
