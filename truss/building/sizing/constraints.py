"""The limit states of a rigid truss as constraints on its areas, each a demand over a capacity, with sensitivities."""

from functools import cached_property

import numpy as np

from truss.building.objective import Objective
from truss.ground.bars import equilibrium_matrix, weight_matrix
from truss.mechanics.elastic import ElasticTruss
from truss.mechanics.envelopes import envelopes, load_factors
from truss.mechanics.limit_states.assessment import LIMIT_STATES, axial_resistances, displacement_limits
from truss.mechanics.limit_states.base import Constraint, SystemLimitState
from truss.mechanics.model import StructuralModel
from truss.mechanics.sections import SectionProperties
from truss.problem.model import combinations_of


class Constraints:
    """The constraints that sizing must meet, numbered.

    The first are linear in the loads: one response, in one sense and one combination. The responses are the members'
    forces, then the joints' displacements. After them come the constraints of the system limit states in `active`.
    """

    def __init__(self, model: StructuralModel) -> None:
        self.model, self.objective, self.kinematics = model, Objective(model), ElasticTruss(model).kinematics
        self.equilibrium = equilibrium_matrix(model.points, model.bars)
        self.free_coordinates = np.flatnonzero(abs(self.kinematics.assembly.basis).sum(axis=1))
        self.combinations = combinations_of(model.problem)
        self.strength = [k for k, each in enumerate(self.combinations) if each in model.loading.strength]
        responses, combinations, scales = np.hstack([self._table(k) for k in range(len(self.combinations))])
        self.response, self.combination = np.tile(responses.astype(int), 2), np.tile(combinations.astype(int), 2)
        self.scale = np.concatenate([scales, -scales])  # to the user's force, or to a fraction of the limit
        self.members = np.where(self.response < len(model.bars), self.response, -1)  # whose resistance is the capacity
        self.active: list[type[SystemLimitState]] = []

    def _table(self, index: int) -> np.ndarray:
        """Return the responses that one combination limits, as three rows: response, combination and scale."""
        model, count = self.model, len(self.model.bars)
        limits = displacement_limits(self.combinations[index], model.dimension)[self.free_coordinates % model.dimension]
        force = model.scales.force if index in self.strength else 0.0
        scales = np.append(np.full(count, force), model.scales.displacement / limits)
        limited = np.flatnonzero(scales)
        return np.array([limited, np.full(len(limited), index), scales[limited]])

    def activate_failing(self, sections: SectionProperties) -> bool:
        """Take on the system limit states that these sections fail. Return whether there were any."""
        demands, before = Demands(self, sections.areas), len(self.active)
        if not np.isfinite(self.model.members.euler_loads(sections.inertias)).any():
            return False
        for state in LIMIT_STATES:
            if issubclass(state, SystemLimitState) and state not in self.active:
                constraints = demands.constraints_of(state)
                if any(each.utilisation > 1 for each in constraints):
                    self.active.append(state)
                    self.members = np.append(self.members, np.full(len(constraints), -1))
        return len(self.active) > before

    def capacities(self, sections: SectionProperties) -> np.ndarray:
        """Return each constraint's capacity: its member's resistance, or else 1."""
        tension, compression = axial_resistances(self.model.members, sections)
        in_tension = np.pad(self.scale > 0, (0, len(self.members) - len(self.scale)))
        return np.where(self.members < 0, 1.0, np.where(in_tension, tension[self.members], compression[self.members]))


class Demands:
    """The demand of each constraint on a truss with given areas, in the user's units."""

    def __init__(self, constraints: Constraints, areas: np.ndarray) -> None:
        self.constraints, self.areas = constraints, areas
        self.model = constraints.model.with_areas(areas / constraints.model.scales.area)
        self.truss = ElasticTruss(self.model, constraints.kinematics)
        self.range = envelopes(self.model, constraints.combinations, self._respond)
        low, high = (each[constraints.response, constraints.combination] for each in self.range)
        linear = constraints.scale * np.where(constraints.scale > 0, high, low)
        self.values = np.append(linear, [each.utilisation for each in self._system])

    def _respond(self, loads: np.ndarray) -> np.ndarray:
        displacements = self.truss.displacements(loads)
        forces = self.truss.stiffness[:, None] * (self.constraints.equilibrium.T @ displacements)
        return np.vstack([forces, displacements[self.constraints.free_coordinates]])

    def constraints_of(self, state: type[SystemLimitState]) -> list[Constraint]:
        return state.constraints(self.truss, self.range.low[: len(self.areas), self.constraints.strength])

    @cached_property
    def _system(self) -> list[Constraint]:
        return [each for state in self.constraints.active for each in self.constraints_of(state)]

    def sensitivities(self, chosen: np.ndarray) -> np.ndarray:
        """Return the derivative of each chosen demand by each member's area."""
        count = len(self.constraints.response)
        linear, found = chosen < count, np.empty((len(chosen), len(self.areas)))
        found[linear] = self._adjoint_sensitivities(chosen[linear]) if linear.any() else 0
        for position in np.flatnonzero(~linear):
            found[position] = self._system[chosen[position] - count].sensitivities() / self.areas
        return found

    def _adjoint_sensitivities(self, chosen: np.ndarray) -> np.ndarray:
        """Differentiate linear constraints by the adjoint method, each in the state of the loads worst for it."""
        constraints, model, count = self.constraints, self.model, len(self.areas)
        responses, which = np.unique(constraints.response[chosen], return_inverse=True)
        adjoint, columns = self._adjoint_displacements(responses), model.loading.on(len(model.points))
        amounts = self._worst_amounts(chosen, (columns.T @ adjoint).T[which])

        loads = np.column_stack([columns.toarray(), model.self_weight])
        stresses = amounts @ self._respond(loads)[:count].T / model.areas
        found = -(constraints.equilibrium.T @ adjoint).T[which] * stresses
        if model.unit_weight:
            sinking = weight_matrix(model.points, model.bars, model.problem.domain.vertical).T @ adjoint
            found -= model.unit_weight * amounts[:, -1:] * sinking.T[which]
        rows = np.flatnonzero(constraints.response[chosen] < count)
        own = rows, constraints.response[chosen][rows]
        found[own] += stresses[own]
        return found * constraints.scale[chosen, None] / model.scales.area

    def _adjoint_displacements(self, responses: np.ndarray) -> np.ndarray:
        """Return, for each response, the displacements whose work with any load is that response to the load."""
        count = len(self.areas)
        members = responses[responses < count]
        coordinates = self.constraints.free_coordinates[responses[responses >= count] - count]
        loads = np.zeros((self.model.points.size, len(responses)))
        loads[:, : len(members)] = (self.constraints.equilibrium[:, members] * self.truss.stiffness[members]).toarray()
        loads[coordinates, len(members) + np.arange(len(coordinates))] = 1
        return self.truss.displacements(loads)

    def _worst_amounts(self, chosen: np.ndarray, by_column: np.ndarray) -> np.ndarray:
        """Return the amount of each column of loads, and last of self-weight, that is worst for each constraint."""
        constraints = self.constraints
        factors = load_factors(self.model.loading, constraints.combinations)
        steady, optional, along, across, weight = (each.T[constraints.combination[chosen]] for each in factors)
        adverse = np.sign(constraints.scale[chosen, None]) * by_column
        cosine, sine = ((each * adverse).sum(axis=1, keepdims=True) for each in (along, across))
        swing = np.maximum(np.hypot(cosine, sine), 1e-300)
        amounts = steady + optional * (optional * adverse > 0) + along * (cosine / swing) + across * (sine / swing)
        return np.column_stack([amounts, weight])
