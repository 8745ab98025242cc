"""Deflection on the deformed shape: a shallow or a soft truss moves further than a linear analysis says."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from truss.mechanics.analysis import Displacement
from truss.mechanics.deformed import SMALLEST_STEP, LoadPath
from truss.mechanics.limit_states.base import LimitState, Margins
from truss.mechanics.limit_states.deflection import Deflection
from truss.mechanics.responses import LoadState, imposed_in
from truss.mechanics.stability import AMPLE, MOST_DENSE
from truss.problem.errors import quoted

NEGLIGIBLE = 1.05  # up to this amplification, the linear deflection stands
MOST_DIRECTIONS = 3  # those nearest to their limit, each of whose worst states is tried


class SecondOrderDeflection(LimitState):
    name = Deflection.name

    @cached_property
    def _linear(self) -> float:
        return Deflection(self.analysis, self.resistances_in_force, self.design_forces).utilisation or 0.0

    @cached_property
    def nearest_to_limit(self) -> Displacement | None:
        """The displacement on the deformed shape that is nearest to its limit; None where the linear one stands."""
        analysis = self.analysis
        if not (self.model.members.code.is_named and self._linear) or analysis.truss.kinematics.mechanism_count:
            return None
        if analysis.truss.assembly.size > MOST_DENSE and not 1 < analysis.buckling_factor < AMPLE:
            return None
        limited = [k for k, each in enumerate(analysis.combinations) if each.deflection is not None]
        found = (self._deform(state) for column in limited for state in self._states(column))
        worst = max(found, key=lambda each: each.size / each.limit)
        return worst if worst.size / worst.limit > NEGLIGIBLE * self._linear else None

    def _states(self, column: int) -> list[LoadState]:
        combination, loading = self.analysis.combinations[column], self.model.loading
        if not loading.varies(combination):
            return [LoadState(combination)]
        used = self.analysis.displacements.extreme[:, :, column] / Deflection.limits(combination, self.model.dimension)
        nearest = np.argsort(-abs(used).ravel().round(9), kind="stable")[:MOST_DIRECTIONS]
        unit_loads = (np.arange(used.size)[:, None] == nearest).astype(float)
        influences = (loading.on(len(self.model.points)).T @ self.analysis.truss.displacements(unit_loads)).T
        worst = (loading.worst_for(combination, sign * each) for each in influences for sign in (1, -1))
        return list(dict.fromkeys([LoadState(combination), *(LoadState(combination, *each) for each in worst)]))

    def _deform(self, state: LoadState) -> Displacement:
        model, combination = self.model, state.combination
        loads, imposed = self.analysis.solver.respond([state]).loads[:, 0], imposed_in(model, [combination])
        path = LoadPath(self.analysis.truss, np.zeros(model.dimension), loads, imposed)
        reached = path.follow(1.0)
        # A path that ends early fails the check of stability, so here its last shape only has to be in proportion.
        sizes = model.scales.length * abs(path.displacements(reached)) / max(reached.fraction, SMALLEST_STEP)
        limits = Deflection.limits(combination, model.dimension)
        joint, axis = divmod(int((sizes / limits).round(9).argmax()), model.dimension)
        return Displacement(float(sizes[joint, axis]), joint, combination.name, axis, float(limits[axis]))

    @property
    def utilisation(self) -> float | None:
        return (worst := self.nearest_to_limit) and worst.size / worst.limit

    def tighten(self, margins: Margins) -> Margins:
        if (utilisation := self.utilisation) is None:
            return margins
        return margins._replace(deflection=max(margins.deflection, min(1 - self._linear / utilisation, 0.5)))

    def obstacle(self) -> str:
        worst = self.nearest_to_limit
        assert worst is not None
        return (
            f"on the deformed shape the joint at {self.model.joint_text(worst.joint)} moves "
            f"{self.shown.text(worst.size, 'movement')} in {quoted(worst.combination)}, "
            f"which is {self.utilisation:,.0%} of its limit"
        )

    def findings(self) -> Iterator[tuple[str, str]]:
        if self.nearest_to_limit:
            yield "Second order", self.obstacle()
