"""The one list of limit states, and a truss set against all of them.

The verdict, "Not checked", the report, sizing and the search all read `LIMIT_STATES`.
"""

from functools import cached_property, reduce
from typing import TypeVar

import numpy as np

from truss.mechanics.analysis import Analysis
from truss.mechanics.envelopes import Range
from truss.mechanics.limit_states.base import (
    SLACK,
    DisplacementLimitState,
    LimitState,
    MemberLimitState,
    Resistances,
    governing_combination,
)
from truss.mechanics.limit_states.deflection import Deflection
from truss.mechanics.limit_states.flexural_buckling import FlexuralBuckling
from truss.mechanics.limit_states.frequency import Frequency
from truss.mechanics.limit_states.lateral_buckling import LateralBuckling
from truss.mechanics.limit_states.local_buckling import LocalBuckling
from truss.mechanics.limit_states.overall_buckling import OverallBuckling
from truss.mechanics.limit_states.second_order import SecondOrder
from truss.mechanics.limit_states.second_order_deflection import SecondOrderDeflection
from truss.mechanics.limit_states.self_weight_bending import SelfWeightBending
from truss.mechanics.limit_states.slenderness import Slenderness
from truss.mechanics.limit_states.welded_joints import WeldedJoints
from truss.mechanics.limit_states.yielding import Yielding
from truss.mechanics.magnitudes import Query, list_queries
from truss.mechanics.mechanisms import Kinematics
from truss.mechanics.members import MemberProperties
from truss.mechanics.model import StructuralModel
from truss.mechanics.sections import SectionProperties
from truss.problem.errors import counted
from truss.problem.loads import Combination

LIMIT_STATES: list[type[LimitState]] = [
    Yielding,
    FlexuralBuckling,
    LocalBuckling,
    SelfWeightBending,
    Slenderness,
    Deflection,
    OverallBuckling,
    SecondOrder,
    SecondOrderDeflection,
    LateralBuckling,
    WeldedJoints,
    Frequency,
]
NEVER_CHECKED = "connections, bending, fatigue and fire"
NEVER_CHECKED_IF_WELDED = "bending from loads between the joints, fatigue and fire"

Kind = TypeVar("Kind", bound=LimitState)


def axial_resistances(members: MemberProperties, sections: SectionProperties) -> Resistances:
    """Return what members resist: the least under any limit state."""
    each = [state.resistances(members, sections) for state in LIMIT_STATES if issubclass(state, MemberLimitState)]
    return Resistances(*np.broadcast_arrays(*(reduce(np.minimum, limits) for limits in zip(*each))))


def displacement_limits(combination: Combination, dimension: int) -> np.ndarray:
    """Return the displacement allowed along each axis: the least under any limit state."""
    states = (state for state in LIMIT_STATES if issubclass(state, DisplacementLimitState))
    return np.min([state.limits(combination, dimension) for state in states], axis=0)


class Assessment:
    """A model with sections, analysed and set against every limit state."""

    def __init__(self, model: StructuralModel, kinematics: Kinematics | None = None) -> None:
        self.model, self.analysis = model, Analysis(model, kinematics)
        resistances = axial_resistances(model.members, model.section_properties)
        self.limit_states = [state(self.analysis, resistances, self._design_forces) for state in LIMIT_STATES]

    def __getitem__(self, kind: type[Kind]) -> Kind:
        return next(state for state in self.limit_states if isinstance(state, kind))

    def _design_forces(self) -> Range:
        return self[SecondOrder].forces

    @property
    def resistances(self) -> Resistances:
        return self[SecondOrder].resistances

    @property
    def envelope(self) -> Range:
        """Each member's least and greatest force, which are second-order ones where those count."""
        return self[SecondOrder].envelope

    @cached_property
    def member_utilisations(self) -> np.ndarray | None:
        """Each member's greatest utilisation under any limit state; None if no member has a limit."""
        found = [state.member_utilisations for state in self.limit_states if state.member_utilisations is not None]
        return np.max(found, axis=0) if found else None

    @cached_property
    def axial_utilisations(self) -> np.ndarray | None:
        """Each member's force over its own resistance, apart from the checks of its joints and of the whole truss."""
        if not np.isfinite(self.resistances).any():
            return None
        return np.maximum(self.resistances.utilisations(*self.envelope), 0)

    def governing(self, member: int) -> tuple[str, float, float]:
        return governing_combination(self.analysis, self[SecondOrder].forces, self.resistances, member)

    @cached_property
    def utilisations(self) -> dict[str, float]:
        """The greatest utilisation under each name of a limit state that could be checked."""
        found: dict[str, float] = {}
        for state in self.limit_states:
            if state.utilisation is not None:
                found[state.name] = max(found.get(state.name, 0.0), state.utilisation)
        return found

    @cached_property
    def queries(self) -> list[Query]:
        return list_queries(self.model)

    @cached_property
    def refusals(self) -> list[str]:
        """The reasons why no verdict can be given."""
        impossible = [query.text for query in self.queries if query.is_impossible]
        return impossible + [reason for state in self.limit_states for reason in state.refusals()]

    @property
    def within_limits(self) -> bool:
        return self.analysis.truss.kinematics.mechanism_count == 0 and not any(s.fails for s in self.limit_states)

    @property
    def passes(self) -> bool:
        return not self.refusals and self.within_limits

    def failure_text(self) -> str:
        """Say in brief why the truss does not pass."""
        if self.refusals:
            return self.refusals[0]
        failing = [f"{name} at {used:,.1%}" for name, used in self.utilisations.items() if used > 1 + SLACK]
        over = 0 if self.member_utilisations is None else int((self.member_utilisations > 1 + SLACK).sum())
        text = " and ".join(failing) or "it is a mechanism"
        return f"{text}, with {counted(over, 'member')} over the limit" if over else text

    def cautions(self) -> list[str]:
        return [text for state in self.limit_states for text in state.cautions()]

    def unchecked(self) -> list[str]:
        never = NEVER_CHECKED_IF_WELDED if self.model.members.are_welded else NEVER_CHECKED
        return [never, *(phrase for state in self.limit_states for phrase in state.unchecked())]

    def obstacle(self) -> str:
        """Say why the truss fails. Of the limit states that share the first failing name, the worst speaks."""
        if self.refusals:
            return self.refusals[0]
        if not (failing := [state for state in self.limit_states if state.fails]):
            return "it is a mechanism"
        alike = (state for state in failing if state.name == failing[0].name)
        return max(alike, key=lambda state: state.utilisation or 0).obstacle()
