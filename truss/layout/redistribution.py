"""What given bars do when one is lost: the forces that plastic redistribution finds, and the area that it lacks."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solvers.repeated_program import BoxedProgram
from truss.ground.bars import equilibrium_matrix, in_basis, lengths_of
from truss.ground.structure import GroundStructure
from truss.mechanics import statics
from truss.mechanics.statics import BALANCED, Layout, by_column

IMBALANCE_PRICE = 1e5  # so dear that only a mechanism leaves a load unbalanced


class Loss(NamedTuple):
    """This is the state without one `bar`, in one `case`.

    The `forces` need `extra` areas, which cost `volume`. If none would do, the loads drive a `motion`.
    """

    case: int
    bar: int
    forces: np.ndarray
    extra: np.ndarray
    volume: float
    motion: np.ndarray | None


class Redistribution:
    """This finds the forces in a layout's damage states, under the weight that it has now. `areas` may be raised."""

    def __init__(self, ground: GroundStructure, layout: Layout) -> None:
        self.ground, self.areas, self.lengths = ground, layout.areas.copy(), lengths_of(ground.points, layout.bars)
        self.matrix = B = in_basis(ground.basis, equilibrium_matrix(ground.points, layout.bars))
        self.loads = ground.basis.T @ by_column(statics.applied_loads(ground, layout))
        self.totals = abs(ground.free_part(ground.loads)).sum(axis=(1, 2))
        self.pull, self.push, loose = ground.pricing.tension, ground.pricing.compression, sparse.eye_array(B.shape[0])
        # The columns: forces within the areas, extra area in tension and in compression, and imbalances.
        self.program = BoxedProgram(
            np.concatenate([0 * self.lengths, self.lengths, self.lengths, np.full(2 * B.shape[0], IMBALANCE_PRICE)]),
            sparse.hstack([B, self.pull * B, -self.push * B, loose, -loose], format="csc"),
        )

    def losses(self, case: int, known: np.ndarray | None = None) -> Iterator[Loss]:
        """Yield the losses in a case, but for those that earlier states cover. `known` has some, as bars x states.

        If one state pulls a bar and another pushes it, a mean of the two leaves it idle, so it can be spared.
        The caller must raise `areas` to what a loss needs, or else stop.
        """
        low, high = np.full(len(self.areas), np.inf), np.full(len(self.areas), -np.inf)
        if known is not None and known.size:
            low, high = known.min(axis=1), known.max(axis=1)
        for bar in np.argsort(-self.areas, kind="stable").tolist():
            if not low[bar] <= 0 <= high[bar]:
                loss = self.lose(case, bar)
                if loss.motion is None:
                    low, high = np.minimum(low, loss.forces), np.maximum(high, loss.forces)
                yield loss

    def lose(self, case: int, bar: int) -> Loss:
        """Solve for the forces that need the least extra volume without this bar."""
        (rows, count), total = self.matrix.shape, self.totals[case]
        lower, upper = np.zeros(3 * count + 2 * rows), np.full(3 * count + 2 * rows, np.inf)
        lower[:count], upper[:count] = -self.push * self.areas / total, self.pull * self.areas / total
        lower[bar] = upper[bar : 3 * count : count] = 0.0
        x, y = self.program.solve(self.loads[:, case] / total, lower, upper)
        within, pulled, pushed = total * np.clip(x, lower, upper)[: 3 * count].reshape(3, count)
        forces = within + self.pull * pulled - self.push * pushed
        extra = np.maximum(statics.plastic_areas(self.ground, forces[:, None]) - self.areas, 0)
        motion = None if self.imbalance(case, forces) <= BALANCED / 4 else self.ground.basis @ y / IMBALANCE_PRICE
        return Loss(case, bar, forces, extra, float(extra @ self.lengths), motion)

    def within_limits(self, forces: np.ndarray) -> np.ndarray:
        return np.clip(forces, -self.push * self.areas, self.pull * self.areas)

    def imbalance(self, case: int, forces: np.ndarray) -> float:
        """Return the largest force that is left over, as a share of the case's total load."""
        return float(abs(self.loads[:, case] - self.matrix @ forces).max() / self.totals[case])


def fatal_loss(ground: GroundStructure, layout: Layout) -> Loss | None:
    """Return a loss that the layout does not survive. This rests on the forces found, and not on the solver's word."""
    states = Redistribution(ground, layout)
    for case in range(len(ground.loads)):
        for bar in range(len(layout.bars)):
            loss = states.lose(case, bar)
            if not states.imbalance(case, states.within_limits(loss.forces)) <= BALANCED:
                return loss
    return None
