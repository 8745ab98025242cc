"""Tension-only members, which go slack where they would be compressed. Loads then no longer superpose.

The struts of an optimum that allows no tension open up in the same way.
"""

from collections.abc import Sequence

import numpy as np

from truss.mechanics.elastic import ElasticTruss
from truss.mechanics.envelopes import Range
from truss.mechanics.responses import (
    LoadState,
    Pick,
    Response,
    Superposition,
    imposed_in,
    list_states,
    loads_in,
    member_weights,
    worst_states,
)
from truss.problem.loads import Combination

RESIDUAL = 1e-10  # of a slack member's stiffness, which is kept so that the matrix can still be factorised
NEGLIGIBLE = 1e-6  # of the largest force: a slack member that takes more is being made to push
MOST_STATES, ANGLES, MOST_MEMBERS, MOST_STEPS = 256, 72, 200, 200


class SolvedResponse(Response):
    """A response whose forces and displacements are already known."""

    def __init__(self, truss: ElasticTruss, loads: np.ndarray, forces: np.ndarray, displacements: np.ndarray) -> None:
        super().__init__(truss, loads)
        self.forces, self.displacements = forces, displacements

    @property
    def quick_forces(self) -> np.ndarray:
        return self.forces


class SlackSolver(Superposition):
    """Finds the responses of a truss with tension-only members, one state at a time."""

    def __init__(self, truss: ElasticTruss) -> None:
        super().__init__(truss)
        self.senses, self._slack = truss.model.members.senses, np.zeros(len(truss.stiffness), bool)
        self._trusses = {self._slack.tobytes(): truss}
        self._solved: dict[LoadState, Response] = {}
        self._states: dict[Combination, list[LoadState]] = {}
        self.tries_every_pattern = True

    def states_of(self, combination: Combination) -> list[LoadState]:
        """Return all of a combination's states; if they are too many, the usual ones and each member's linear worst."""
        if combination not in self._states:
            states, complete = list_states(self.model, combination, MOST_STATES, ANGLES)
            if not complete:
                self.tries_every_pattern, count = False, len(self.senses)
                members = np.unique(np.linspace(0, count - 1, MOST_MEMBERS).astype(int))
                states += worst_states(self.truss, combination, member_weights(count, members))
            self._states[combination] = list(dict.fromkeys(states))
        return self._states[combination]

    def respond(self, states: Sequence[LoadState], loads: np.ndarray | None = None) -> Response:
        solved = list(map(self.solve, states))
        columns = (np.hstack([getattr(each, name) for each in solved]) for name in ("loads", "forces", "displacements"))
        return SolvedResponse(self.truss, *columns)

    def ranges(self, combinations: Sequence[Combination], pick: Pick) -> Range:
        found = [pick(self.respond(self.states_of(combination))) for combination in combinations]
        return Range(*(np.column_stack([extreme(each, axis=1) for each in found]) for extreme in (np.min, np.max)))

    def solve(self, state: LoadState) -> Response:
        """Return the response to one state. Its `truss` is the one without the members that go slack."""
        if state not in self._solved:
            response = self._find_slack(state)
            forces = response.forces
            idle = (self.senses[:, None] * forces < 0) & (abs(forces) < NEGLIGIBLE * abs(forces).max())
            forces = np.where(idle, 0.0, forces)
            self._solved[state] = SolvedResponse(response.truss, response.loads, forces, response.displacements)
        return self._solved[state]

    def _without(self, slack: np.ndarray) -> ElasticTruss:
        if (key := slack.tobytes()) not in self._trusses:
            self._trusses[key] = truss = ElasticTruss(self.model, self.truss.kinematics)
            truss.stiffness = truss.stiffness * np.where(slack, RESIDUAL, 1.0)
        return self._trusses[key]

    def _find_slack(self, state: LoadState) -> Response:
        """Minimise the potential energy, which is convex, by Newton's method with an exact line search."""
        loads, imposed = loads_in(self.model, [state]), imposed_in(self.model, [state.combination])
        elongations = displacements = None
        for _ in range(MOST_STEPS):
            trial = Response(self._without(self._slack), loads, imposed)
            found = trial.elongations[:, 0]
            wrong = np.where(self._slack, self.senses * found > 0, self.senses * found < 0)
            if abs(self.truss.stiffness * found)[wrong].max(initial=0) <= 1e-9 * abs(trial.forces).max():
                break
            if elongations is None or displacements is None:
                elongations, displacements = found, trial.displacements[:, 0]
            else:
                change, step = found - elongations, trial.displacements[:, 0] - displacements
                fraction = self._line_search(elongations, change, float(loads[:, 0] @ step))
                elongations, displacements = elongations + fraction * change, displacements + fraction * step
            self._slack = self.senses * elongations < 0
        return trial

    def _line_search(self, elongations: np.ndarray, change: np.ndarray, work: float) -> float:
        """Return the fraction of a step that leaves the least energy. Its slope is linear between the kinks."""
        kinks = np.divide(-elongations, change, where=self.senses * change != 0, out=np.zeros(len(change)))
        fractions = np.unique([0.0, 1.0, *kinks[(kinks > 0) & (kinks < 1)]])
        stretched = elongations + fractions[:, None] * change
        forces = self.truss.stiffness * stretched * np.where(self.senses * stretched < 0, RESIDUAL, 1.0)
        return float(np.interp(work, forces @ change, fractions))


def solver_for(truss: ElasticTruss) -> Superposition:
    return SlackSolver(truss) if truss.model.members.senses.any() else Superposition(truss)
