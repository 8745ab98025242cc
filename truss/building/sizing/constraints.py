"""The limit states of a rigid truss as constraints on its areas, each a demand over a capacity, with sensitivities."""

from functools import cache, cached_property

import numpy as np

from truss.building.objective import Objective
from truss.ground.bars import weight_matrix
from truss.ground.loading import weight_factor
from truss.mechanics.elastic import ElasticTruss
from truss.mechanics.envelopes import load_factors
from truss.mechanics.limit_states.assessment import LIMIT_STATES, axial_resistances, displacement_limits
from truss.mechanics.limit_states.base import Constraint, Margins, SystemLimitState
from truss.mechanics.model import StructuralModel
from truss.mechanics.responses import Response
from truss.mechanics.sections import SectionProperties
from truss.mechanics.slack import SlackSolver, solver_for
from truss.problem.model import combinations_of

MOST_REDISTRIBUTED = 1000  # members, up to which a system constraint allows for the shift of the forces


def _system_limit_states() -> list[type[SystemLimitState]]:
    return [state for state in LIMIT_STATES if issubclass(state, SystemLimitState)]


class Constraints:
    """The constraints that sizing must meet, numbered.

    The first are linear in the loads: one response, in one sense and one combination. The responses are the members'
    forces, then the joints' displacements. After them come the constraints of the system limit states in `active`.
    """

    def __init__(self, model: StructuralModel) -> None:
        self.model, self.objective, self.kinematics = model, Objective(model), ElasticTruss(model).kinematics
        self.equilibrium = self.kinematics.assembly.full_equilibrium
        self.free_coordinates = np.flatnonzero(abs(self.kinematics.assembly.basis).sum(axis=1))
        self.combinations = combinations_of(model.problem)
        self.strength = [k for k, each in enumerate(self.combinations) if each in model.loading.strength]
        responses, combinations, scales = np.hstack([self._table(k) for k in range(len(self.combinations))])
        self.response, self.combination = np.tile(responses.astype(int), 2), np.tile(combinations.astype(int), 2)
        self.scale = np.concatenate([scales, -scales])  # to the user's force, or to a fraction of the limit
        self.members = np.where(self.response < len(model.bars), self.response, -1)  # whose resistance is the capacity
        self.active: list[type[SystemLimitState]] = []
        self.margins, self.offsets = Margins(*np.zeros((2, len(model.bars)))), np.zeros(len(self.scale))
        for state in _system_limit_states():
            if state.is_required(model):
                self._activate(state, len(Demands(self, model.areas * model.scales.area).constraints_of(state)))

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
        for state in _system_limit_states():
            if state not in self.active and state.may_fail(self.model, sections):
                constraints = demands.constraints_of(state)
                if any(each.utilisation > 1 for each in constraints):
                    self._activate(state, len(constraints))
        return len(self.active) > before

    def _activate(self, state: type[SystemLimitState], count: int) -> None:
        self.active.append(state)
        self.members = np.append(self.members, np.full(count, -1))

    def set_margins(self, margins: Margins) -> None:
        members = self.members[: len(self.scale)]
        added = np.where(self.scale > 0, margins.tension[members], margins.compression[members])
        self.margins, self.offsets = margins, np.where(members >= 0, added, margins.deflection)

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
        self.solver = solver_for(self.truss)
        self.range = self.solver.ranges(constraints.combinations, self._pick)
        low, high = (each[constraints.response, constraints.combination] for each in self.range)
        linear = constraints.scale * np.where(constraints.scale > 0, high, low) + constraints.offsets
        self.values = np.append(linear, [each.utilisation for each in self._system])

    def _pick(self, response: Response) -> np.ndarray:
        return np.vstack([response.quick_forces, response.displacements[self.constraints.free_coordinates]])

    def constraints_of(self, state: type[SystemLimitState]) -> list[Constraint]:
        return state.constraints(
            self.truss, self.range.low[: len(self.areas), self.constraints.strength], self.constraints.margins
        )

    @cached_property
    def _system(self) -> list[Constraint]:
        return [each for state in self.constraints.active for each in self.constraints_of(state)]

    def sensitivities(self, chosen: np.ndarray) -> np.ndarray:
        """Return the derivative of each chosen demand by each member's area."""
        count = len(self.constraints.response)
        linear, found = chosen < count, np.empty((len(chosen), len(self.areas)))
        found[linear] = self._response_sensitivities(chosen[linear]) if linear.any() else 0
        of_least_forces = cache(self._least_force_sensitivities)
        for position in np.flatnonzero(~linear):
            constraint = self._system[chosen[position] - count]
            by_area, by_force = constraint.sensitivities()
            found[position] = by_area / self.areas
            if len(self.areas) <= MOST_REDISTRIBUTED and by_force.any():
                found[position] += by_force @ of_least_forces(self.constraints.strength[constraint.combination])
        return found

    def _least_force_sensitivities(self, combination: int) -> np.ndarray:
        constraints = self.constraints
        in_compression = (constraints.scale < 0) & (constraints.response < len(self.areas))
        rows = np.flatnonzero(in_compression & (constraints.combination == combination))
        return -self._response_sensitivities(rows) / self.model.scales.force

    def _response_sensitivities(self, chosen: np.ndarray) -> np.ndarray:
        return self._with_slack(chosen) if isinstance(self.solver, SlackSolver) else self._by_superposition(chosen)

    def _by_superposition(self, chosen: np.ndarray) -> np.ndarray:
        """Differentiate constraints on responses, each in the state of the loads that is worst for it."""
        constraints, model = self.constraints, self.model
        adjoint, columns = self._adjoint_displacements(self.truss, chosen), model.loading.on(len(model.points))
        amounts = self._worst_amounts(chosen, (columns.T @ adjoint).T)
        forces = amounts @ Response(self.truss, np.column_stack([columns.toarray(), model.self_weight])).quick_forces.T
        if imposed := self.solver.respond_to_imposed(constraints.combinations):
            forces += imposed.quick_forces.T[constraints.combination[chosen]]
        return self._adjoint_sensitivities(chosen, adjoint, forces, amounts[:, -1:])

    def _with_slack(self, chosen: np.ndarray) -> np.ndarray:
        """Differentiate each constraint on the truss that is left in the state that governs it."""
        assert isinstance(self.solver, SlackSolver)
        constraints, found = self.constraints, np.empty((len(chosen), len(self.areas)))
        for index in np.unique(constraints.combination[chosen]):
            combination, rows = (
                constraints.combinations[index],
                np.flatnonzero(constraints.combination[chosen] == index),
            )
            states, own = self.solver.states_of(combination), chosen[rows]
            demands = constraints.scale[own, None] * self._pick(self.solver.respond(states))[constraints.response[own]]
            for worst in np.unique(governing := demands.argmax(axis=1)):
                response, these = self.solver.solve(states[worst]), own[governing == worst]
                forces, factor = response.forces.T.repeat(len(these), axis=0), np.array(weight_factor(combination))
                adjoint = self._adjoint_displacements(response.truss, these)
                found[rows[governing == worst]] = self._adjoint_sensitivities(these, adjoint, forces, factor)
        return found

    def _adjoint_sensitivities(
        self, chosen: np.ndarray, adjoint: np.ndarray, forces: np.ndarray, weight_factors: np.ndarray
    ) -> np.ndarray:
        """Differentiate by the adjoint method, given each constraint's adjoint displacements and the forces with it."""
        constraints, model, stresses = self.constraints, self.model, forces / self.model.areas
        found = -(constraints.equilibrium.T @ adjoint).T * stresses
        if model.unit_weight:
            sinking = weight_matrix(model.points, model.bars, model.problem.domain.vertical).T @ adjoint
            found -= model.unit_weight * weight_factors * sinking.T * model.relative_weights
        rows = np.flatnonzero(constraints.response[chosen] < len(self.areas))
        own = rows, constraints.response[chosen][rows]
        found[own] += stresses[own]
        return found * constraints.scale[chosen, None] / model.scales.area

    def _adjoint_displacements(self, truss: ElasticTruss, chosen: np.ndarray) -> np.ndarray:
        """Return, for each constraint, the displacements whose work with any load is its response to that load."""
        count, (responses, which) = len(self.areas), np.unique(self.constraints.response[chosen], return_inverse=True)
        members = responses[responses < count]
        coordinates = self.constraints.free_coordinates[responses[responses >= count] - count]
        loads = np.zeros((self.model.points.size, len(responses)))
        loads[:, : len(members)] = (self.constraints.equilibrium[:, members] * truss.stiffness[members]).toarray()
        loads[coordinates, len(members) + np.arange(len(coordinates))] = 1
        return truss.displacements(loads)[:, which]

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
