"""Second-order effects: under a code, a truss that is soft against buckling is checked on its deformed shape.

A snap-through fails. The linear buckling factor is no resistance, so the struts that drive the mode also follow the
code's column curve, at the slenderness that this factor gives them.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from truss.mechanics.codes import FIRST_ORDER_FACTOR
from truss.mechanics.deformed import SMALLEST_STEP, LoadPath, follow_together
from truss.mechanics.envelopes import Range
from truss.mechanics.limit_states.base import SLACK, LimitState, Margins, Resistances
from truss.mechanics.limit_states.flexural_buckling import FlexuralBuckling
from truss.mechanics.limit_states.overall_buckling import buckling_utilisation
from truss.mechanics.members import MemberProperties
from truss.mechanics.responses import LoadState, imposed_in, list_states, member_weights, worst_states
from truss.mechanics.stability import AMPLE, MOST_DENSE, BucklingMode, LinearBuckling
from truss.problem.errors import quoted
from truss.problem.loads import Combination

ALLOWANCE = 1.1  # a code lets first-order forces stand where they are about a tenth too low
MOST_LISTED, ANGLES = 16, 24
MOST_MEMBERS, FEWEST_MEMBERS = 60, 3  # the most utilised, each of whose worst states is tried
MUCH_AMPLIFIED = 1.25
NEAR_COLLAPSE = 1.5  # times the loads: a loss of stability before this counts in the utilisation
DRIVING = 0.5  # of the most that any strut softens the mode


class Outcome(NamedTuple):
    """What one combination does on the deformed shape. It loses stability at a `fraction` of its loads, or at inf."""

    column: int
    buckling_factor: float
    fraction: float
    low: np.ndarray
    high: np.ndarray
    critical_loads: np.ndarray  # of the struts that drive a mode; infinite for the others


class SecondOrder(LimitState):
    @property
    def name(self) -> str:  # type: ignore[override]
        return "stability on the deformed shape" if self._collapse_governs else "second-order strength"

    # Which combinations count

    @cached_property
    def outcomes(self) -> list[Outcome]:
        """The combinations in which second-order effects count."""
        analysis, members = self.analysis, self.model.members
        has_slack, is_small = bool(members.senses.any()), analysis.truss.assembly.size <= MOST_DENSE
        is_rigid = analysis.truss.assembly.size > 0 and analysis.truss.kinematics.mechanism_count == 0
        if not (is_rigid and self.model.has_modulus and (members.code.is_named or has_slack or self._may_snap)):
            return []
        if not is_small and self.resistances_in_force.utilisations(*analysis.envelope).max() > ALLOWANCE:
            return []  # it fails already, and the answer would take long
        found = []
        for column, mode in zip(analysis.strength, analysis.buckling_modes):
            # Above the code's factor this is only a safety net, which a large truss gets where it is near that.
            if is_small or has_slack or mode.factor < AMPLE:
                found.append(self._deform(column, mode, thorough=has_slack or mode.factor < FIRST_ORDER_FACTOR))
        return list(filter(self._counts, found))

    @property
    def _may_snap(self) -> bool:
        """Whether a real truss without a code is so soft that it may collapse below its linear buckling load."""
        analysis = self.analysis
        is_checked = self.model.problem.units is not None and analysis.can_buckle
        return (
            is_checked
            and buckling_utilisation(analysis.buckling_factor)
            <= 1 + SLACK
            < FIRST_ORDER_FACTOR / analysis.buckling_factor
        )

    def _counts(self, outcome: Outcome) -> bool:
        if outcome.fraction < 1 or not self.model.members.code.is_named:
            return outcome.fraction < 1
        first = self.resistances_in_force.utilisations(*(each[:, outcome.column] for each in self.analysis.forces))
        second = self.resistances_in_force.utilisations(outcome.low, outcome.high)
        return outcome.buckling_factor < FIRST_ORDER_FACTOR or bool((second > ALLOWANCE * np.maximum(first, 1)).any())

    # One combination

    def _states(self, column: int, mode: BucklingMode, thorough: bool) -> list[LoadState]:
        """List the usual states, each member's worst, and the one that softens the buckling mode most."""
        combination, truss = self.analysis.combinations[column], self.analysis.truss
        if not self.model.loading.varies(combination):
            return [LoadState(combination)]
        states = list_states(self.model, combination, MOST_LISTED, ANGLES)[0] if thorough else [LoadState(combination)]
        used = self.resistances_in_force.utilisations(*(each[:, column] for each in self.analysis.forces))
        members = np.argsort(-used.round(9), kind="stable")[: MOST_MEMBERS if thorough else FEWEST_MEMBERS]
        softening = -LinearBuckling(truss).softening_rates(mode.shape)
        states += worst_states(truss, combination, np.column_stack([softening, member_weights(len(used), members)]))
        step = 360 / ANGLES
        return list(
            dict.fromkeys(state._replace(angle=step * (round(state.angle / step) % ANGLES)) for state in states)
        )

    def _sways(self, loads: np.ndarray) -> list[np.ndarray]:
        """Return the code's imperfection along the horizontal resultant and against it; in 3D, across it too."""
        model = self.model
        up = np.eye(model.dimension)[model.problem.domain.vertical]
        along = loads.reshape(model.points.shape).sum(axis=0) * (1 - up)
        has_resultant = np.linalg.norm(along) > 1e-6 * abs(loads).sum()
        ways = [along / np.linalg.norm(along) if has_resultant else np.eye(model.dimension)[0]]
        if model.dimension == 3:
            ways.append(np.cross(up, ways[0]))
        return [sign * model.members.code.sway_imperfection * way for way in ways for sign in (1, -1)]

    def _deform(self, column: int, mode: BucklingMode, thorough: bool) -> Outcome:
        analysis, force = self.analysis, self.model.scales.force
        states, buckling = self._states(column, mode, thorough), LinearBuckling(analysis.truss)
        linear, imposed = analysis.solver.respond(states), imposed_in(self.model, [analysis.combinations[column]])
        modes = buckling.solve(linear.forces) if thorough and len(states) > 1 else [mode] * len(states)
        fraction, critical, ranges = math.inf, np.full(len(self.model.bars), np.inf), []
        is_soft = mode.factor < FIRST_ORDER_FACTOR
        stiffness, end = (self.model.members.code.stiffness_factor, NEAR_COLLAPSE) if is_soft else (1.0, 1.0)
        for loads, forces, (factor, shape, _) in zip(linear.loads.T, linear.forces.T, modes):
            step = float(np.clip(factor / 6, SMALLEST_STEP, 1))
            paths = [LoadPath(analysis.truss, sway, loads, imposed, stiffness) for sway in self._sways(loads)]
            reached, deformed = follow_together(paths, step, end)
            fraction = min(fraction, reached if reached < end else math.inf)
            ranges.append(_over_all_sways(force * deformed))
            if factor < FIRST_ORDER_FACTOR:
                drive = -forces * buckling.softening_rates(shape)
                drives = drive > DRIVING * drive.max()
                critical[drives] = np.minimum(critical, -force * forces * max(factor, 1e-9))[drives]
            if fraction < 1 and len(states) > MOST_LISTED:
                break
        low, high = self._widen(column, ranges, force * linear.forces, fraction)
        return Outcome(column, min(each.factor for each in modes), fraction, low, high, critical)

    def _widen(self, column: int, ranges: list[Range], tried: np.ndarray, fraction: float) -> Range:
        """Widen a combination's exact linear range by the deformed forces. `tried` are the linear ones beside those."""
        exact = Range(*(each[:, column] for each in self.analysis.forces))
        low, high = np.min([each.low for each in ranges], axis=0), np.max([each.high for each in ranges], axis=0)
        if fraction < 1:  # those are the forces under a part of the loads, so only the larger ones tell
            low, high = np.where(low < 0, low, exact.low), np.where(high > 0, high, exact.high)
        else:  # what the states that were not tried add to a linear force, they add to this one too
            low, high = low + (exact.low - tried.min(axis=1)), high + (exact.high - tried.max(axis=1))
        low = np.where(self.model.members.tension_only, np.maximum(low, 0), low)
        high = np.where(self.model.members.compression_only, np.minimum(high, 0), high)
        return Range(np.minimum(low, exact.low), np.maximum(high, exact.high))

    # The check

    @property
    def _fraction(self) -> float:
        return min((outcome.fraction for outcome in self.outcomes), default=math.inf)

    @property
    def is_unstable(self) -> bool:
        return self._fraction < 1

    @property
    def _collapse_governs(self) -> bool:
        used = self.member_utilisations
        return self.is_unstable or (used is not None and _overload(self._fraction) > used.max())

    @cached_property
    def forces(self) -> Range:
        """Each member's range of force in each combination: on the deformed shape, where that counts."""
        low, high = (each.copy() for each in self.analysis.forces)
        for outcome in self.outcomes:
            low[:, outcome.column], high[:, outcome.column] = outcome.low, outcome.high
        return Range(low, high)

    @cached_property
    def envelope(self) -> Range:
        low, high = (each[:, self.analysis.strength] for each in self.forces)
        return Range(low.min(axis=1), high.max(axis=1))

    @cached_property
    def members(self) -> MemberProperties:
        """The members, each driving strut with the buckling length at which its critical load is that of the whole."""
        members, euler = self.model.members, self.analysis.euler_loads
        if not (self.outcomes and members.code.is_named):
            return members
        critical = np.min([outcome.critical_loads for outcome in self.outcomes], axis=0)
        ratios = np.divide(euler, critical, where=np.isfinite(critical) & np.isfinite(euler), out=np.ones(len(euler)))
        return replace(members, buckling_lengths=members.buckling_lengths * np.sqrt(np.maximum(ratios, 1)))

    @cached_property
    def resistances(self) -> Resistances:
        if not self.outcomes:
            return self.resistances_in_force
        lowered = FlexuralBuckling.resistances(self.members, self.model.section_properties)
        return Resistances(*np.minimum(self.resistances_in_force, lowered))

    @cached_property
    def member_utilisations(self) -> np.ndarray | None:
        if not self.outcomes:
            return None
        found = np.maximum(self.resistances.utilisations(*self.envelope), 0)
        for outcome in self.outcomes:
            if outcome.fraction < 1:  # the struts that give way
                drives = np.isfinite(outcome.critical_loads)
                found[drives] = np.maximum(found[drives], _overload(outcome.fraction))
        return found

    @property
    def utilisation(self) -> float | None:
        if self.member_utilisations is None:
            return None
        return _overload(self._fraction) if self._collapse_governs else float(self.member_utilisations.max())

    def tighten(self, margins: Margins) -> Margins:
        if self.is_unstable:
            needed = self.analysis.buckling_factor * min(1.1 * _overload(self._fraction), 3)
            factor = needed if 0 < needed < math.inf else FIRST_ORDER_FACTOR
            return margins._replace(buckling_factor=max(margins.buckling_factor, factor))
        if (self.utilisation or 0) > MUCH_AMPLIFIED:  # a stiffer truss then gains more than stronger members
            factor = min(MUCH_AMPLIFIED * self.analysis.buckling_factor, FIRST_ORDER_FACTOR)
            margins = margins._replace(buckling_factor=max(margins.buckling_factor, factor))
        (low, high), weakening = self.analysis.envelope, np.ones(len(self.model.bars))
        own, lowered = self.resistances_in_force.compression, self.resistances.compression
        np.divide(own, lowered, where=lowered < own, out=weakening)
        thrust = np.where(self.envelope.low < 0, weakening, 1) * self.envelope.low
        return margins._replace(tension=self.envelope.high - high, compression=low - thrust)

    # In words

    def _combination(self, outcome: Outcome) -> Combination:
        return self.analysis.combinations[outcome.column]

    def obstacle(self) -> str:
        assert self.member_utilisations is not None
        if self.is_unstable:
            return f"on its deformed shape {self._collapse_text()}"
        member = int(self.member_utilisations.argmax())
        return f"on the deformed shape {self.model.member_text(member)} is at {self.member_utilisations[member]:.0%}"

    def _collapse_text(self) -> str:
        worst = min(self.outcomes, key=lambda outcome: outcome.fraction)
        when = (
            f"at {math.floor(100 * worst.fraction)}% of the loads" if worst.fraction else "under any part of the loads"
        )
        how = (
            "sways over once members go slack," if self.model.members.tension_only.any() else "snaps through or buckles"
        )
        return f"it {how} {when} of {quoted(self._combination(worst).name)}"

    def findings(self) -> Iterator[tuple[str, str]]:
        if not self.outcomes:
            return
        assert self.member_utilisations is not None
        factor, sway = min(each.buckling_factor for each in self.outcomes), self.model.members.code.sway_imperfection
        why = f"the buckling factor is {factor:.3g}, below {FIRST_ORDER_FACTOR:g}"
        why = why if factor < FIRST_ORDER_FACTOR else "first-order forces would be unsafe"
        text = f"{why}, so it is checked on its deformed shape, with a sway of 1/{1 / sway:.0f}"
        stiffness = self.model.members.code.stiffness_factor
        text += f" and {stiffness:g} of its stiffness: " if stiffness < 1 and factor < FIRST_ORDER_FACTOR else ": "
        if self.is_unstable:
            yield "Second order", text + self._collapse_text()
            return
        first = self.resistances_in_force.utilisations(*self.analysis.envelope).max()
        text += f"the greatest utilisation goes from {first:.1%} to {self.member_utilisations.max():.1%}"
        yield "Second order", text + (f", and {self._collapse_text()}" if self._fraction < math.inf else "")

    def _growth_at_supports(self) -> float:
        """Return the most that the largest force in a member at any support grows by on the deformed shape."""
        first, second, growth = abs(self.analysis.envelope.extreme), abs(self.envelope.extreme), 0.0
        for support in self.analysis.supported:
            meets = (self.model.bars == support).any(axis=1)
            if first[meets].max(initial=0) > 0.1 * first.max():
                growth = max(growth, second[meets].max() / first[meets].max() - 1)
        return growth

    def cautions(self) -> Iterator[str]:
        analysis = self.analysis
        if self.outcomes and not self.is_unstable and (growth := self._growth_at_supports()) > 0.02:
            yield (
                f"the reactions are first-order; on the deformed shape the members at a support carry up to "
                f"{growth:.0%} more, so allow for that in the supports"
            )
        if self.model.members.code.is_named or not self.model.has_modulus or self.is_unstable:
            return
        if analysis.can_buckle or (self.model.problem.units and analysis.truss.assembly.size <= MOST_DENSE):
            factor = min(mode.factor for mode in analysis.buckling_modes)
            if factor < FIRST_ORDER_FACTOR:
                yield (
                    f"the buckling factor of the whole truss is {factor:.3g}, below {FIRST_ORDER_FACTOR:g}, so its "
                    f"true forces may be much larger{'' if self._may_snap else ', and it may snap through'}; with a "
                    "[section] code, its deformed shape is checked"
                )

    def formulas(self) -> Iterator[str]:
        if self.outcomes:
            names = ", ".join(quoted(self._combination(outcome).name) for outcome in self.outcomes)
            yield (
                f"In {names}, N is the greater of the linear force and that on the deformed shape. For the struts that "
                "drive the buckling of the whole, N_cr is at most the buckling factor times their linear force."
            )


def _over_all_sways(forces: np.ndarray) -> Range:
    """Return the range of the forces that `_sways` give. In 3D a sway between two of those may be worse than either."""
    oblique = 0.0
    if len(forces) == 4:
        along, across = abs(forces[0] - forces[1]) / 2, abs(forces[2] - forces[3]) / 2
        oblique = np.hypot(along, across) - np.maximum(along, across)
    return Range(forces.min(axis=0) - oblique, forces.max(axis=0) + oblique)


def _overload(fraction: float) -> float:
    return 1 / max(fraction, SMALLEST_STEP)
