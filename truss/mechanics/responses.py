"""The states that a combination's loads may be in, and a linear truss's response to them by superposition."""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import combinations as subsets
from typing import NamedTuple

import numpy as np

from truss.ground.loading import ALONG, weight_factor
from truss.mechanics.elastic import ElasticTruss
from truss.mechanics.envelopes import Range, envelopes
from truss.mechanics.imposed import Imposed
from truss.mechanics.model import StructuralModel
from truss.problem.loads import Combination


class LoadState(NamedTuple):
    """A combination with some of its optional loads `absent`, and its turning loads at an `angle` in degrees."""

    combination: Combination
    absent: tuple[int, ...] = ()
    angle: float = 0.0


def loads_in(model: StructuralModel, states: Sequence[LoadState]) -> np.ndarray:
    """Return a column of loads for each state, with self-weight."""
    amounts = np.transpose([model.loading.amounts(*state) for state in states])
    weights = np.outer(model.self_weight, [weight_factor(state.combination) for state in states])
    return model.loading.on(len(model.points)) @ amounts + weights


def imposed_in(model: StructuralModel, combinations: Sequence[Combination]) -> Imposed | None:
    if model.imposed is None:
        return None
    cases = model.problem.cases
    return model.imposed.combine(np.array([[each.factors.get(case, 0.0) for each in combinations] for case in cases]))


class Response:
    """The local forces and displacements of a truss, under columns of loads and of imposed deformations."""

    def __init__(self, truss: ElasticTruss, loads: np.ndarray, imposed: Imposed | None = None) -> None:
        self.truss, self.loads, self.imposed = truss, loads, imposed

    @cached_property
    def _locked_forces(self) -> np.ndarray:
        """What the imposed deformations would put in the bars if no joint could give way."""
        assert self.imposed is not None
        stretch = self.truss.assembly.full_equilibrium.T @ self.imposed.settlements - self.imposed.elongations
        return self.truss.stiffness[:, None] * stretch

    @cached_property
    def _net_loads(self) -> np.ndarray:
        return self.loads - self.truss.assembly.full_equilibrium @ self._locked_forces

    @cached_property
    def forces(self) -> np.ndarray:
        if self.imposed is None:
            return self.truss.forces(self.loads)
        forces = self.truss.forces(self._net_loads) + self._locked_forces
        # A determinate truss follows an imposed deformation freely, and only rounding is left of these forces.
        return np.where(abs(forces) > 1e-11 * abs(self._locked_forces).max(axis=0), forces, 0.0)

    @cached_property
    def displacements(self) -> np.ndarray:
        if self.imposed is None:
            return self.truss.displacements(self.loads)
        return self.truss.displacements(self._net_loads) + self.imposed.settlements

    @cached_property
    def elongations(self) -> np.ndarray:
        """Each bar's elastic elongation, without that from its temperature."""
        whole = self.truss.assembly.full_equilibrium.T @ self.displacements
        return whole if self.imposed is None else whole - self.imposed.elongations

    @property
    def quick_forces(self) -> np.ndarray:
        """The forces from the displacements, which spares a rigid truss a second solve."""
        return self.truss.stiffness[:, None] * self.elongations


Pick = Callable[[Response], np.ndarray]  # takes a response to the rows that are wanted of it


class Superposition:
    """Finds the responses of a linear truss, and their exact ranges."""

    def __init__(self, truss: ElasticTruss) -> None:
        self.truss, self.model = truss, truss.model

    def respond(self, states: Sequence[LoadState], loads: np.ndarray | None = None) -> Response:
        """Return a column for each state. `loads` may give the states' loads, if they are at hand."""
        imposed = imposed_in(self.model, [state.combination for state in states])
        return Response(self.truss, loads_in(self.model, states) if loads is None else loads, imposed)

    def ranges(self, combinations: Sequence[Combination], pick: Pick) -> Range:
        low, high = envelopes(self.model, combinations, lambda loads: pick(Response(self.truss, loads)))
        if (response := self.respond_to_imposed(combinations)) is None:
            return Range(low, high)
        return Range(low + pick(response), high + pick(response))

    def respond_to_imposed(self, combinations: Sequence[Combination]) -> Response | None:
        imposed = imposed_in(self.model, combinations)
        return imposed and Response(self.truss, np.zeros(imposed.settlements.shape), imposed)


def list_states(
    model: StructuralModel, combination: Combination, most: int, angles: int
) -> tuple[list[LoadState], bool]:
    """List a combination's states, as written first, and tell whether they are all its patterns.

    Past `most`, the patterns are the usual adverse ones: loads on one side of a point, and on alternate nodes.
    """
    loading = model.loading
    acts = loading.factors(combination) != 0
    optional = tuple(np.flatnonzero(acts[loading.optional]).tolist())
    turned = np.arange(angles) * 360 / angles if acts[loading.roles >= ALONG].any() else np.zeros(1)
    if complete := 2 ** len(optional) <= max(most // len(turned), 2):
        absences = [absent for count in range(len(optional) + 1) for absent in subsets(optional, count)]
    else:
        cuts = np.unique(np.linspace(0, len(optional), 7 if len(turned) == 1 else 3).round().astype(int))
        absences = [*(optional[:k] for k in cuts), *(optional[k:] for k in cuts), optional[::2], optional[1::2]]
    return [LoadState(combination, absent, float(a)) for absent in dict.fromkeys(absences) for a in turned], complete


def worst_states(truss: ElasticTruss, combination: Combination, weights: np.ndarray) -> list[LoadState]:
    """Return, for each column of weights on the bars, the state in which that sum of linear forces is greatest."""
    loading = truss.model.loading
    adjoint = truss.displacements(truss.assembly.full_equilibrium @ (truss.stiffness[:, None] * weights))
    influences = loading.on(len(truss.model.points)).T @ adjoint
    return [LoadState(combination, *loading.worst_for(combination, column)) for column in influences.T]


def member_weights(count: int, members: np.ndarray) -> np.ndarray:
    """Return the weights that ask `worst_states` for the greatest and the least force of each of these members."""
    weights = np.zeros((count, len(members), 2))
    weights[members, np.arange(len(members))] = 1, -1
    return weights.reshape(count, -1)
