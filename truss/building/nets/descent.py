"""Geometry optimisation: the joints of a truss move until it is a local optimum, and those that meet are merged."""

import numpy as np

from truss.building.nets.clearance import Clearances, DomainBoundary, slide_basis, slide_projectors
from truss.building.nets.geometry_step import move_joints, restore_equilibrium
from truss.building.nets.joints import collapsing_pairs, merge_joints
from truss.building.nets.newton import Limits, NewtonModel, newton_step, with_displacements
from truss.building.placed_truss import PlacedTruss
from truss.ground.candidates import OwnBars
from truss.ground.structure import GroundStructure
from truss.ground.symmetry import identity, symmetries
from truss.layout.solution import Stop

# The spring against moving stiffens quickly after a failed step, and relaxes after a good one.
MORE_DAMPING = 4
NEWTON_DAMPING, NEWTON_LESS_DAMPING, NEWTON_MOST_DAMPING = 0.1, 5, 100
FIRST_DAMPING, LESS_DAMPING, MOST_DAMPING = 2.0, 1.6, 1e4  # of the convex steps
NEWTON_STEPS, NEWTON_GAIN = 60, 1e-7  # Newton's method has converged when a lightly damped step gains less than this
MOST_RESTARTS = 12  # it starts again after joints have merged
CONVEX_WORK, FEWEST_STEPS, MOST_STEPS, TRIAL_STEPS = 30_000, 15, 150, 6  # the work is steps times members times cases
PATIENCE, LEAST_GAIN = 5, 1e-5  # a convex descent ends when so many good steps together gain less than this
MERGE_LOSS = 1e-4  # what one joint fewer is worth
NEAR = 0.05  # of the domain: limits within this distance are watched while a truss is brought back into balance
# Work is counted, and not timed, so that every run gives the same design. A unit is about a millisecond.
NEWTON_COST, CONVEX_COST, BALANCE_COST = (5.0, 0.04), (20.0, 0.3), (15.0, 0.1)  # for a step, and for each force


class Descent:
    """Moves joints within one problem's domain, and counts its `work`."""

    def __init__(self, base: GroundStructure, stop: Stop) -> None:
        self.base, self.stop, self.boundary, self.work = base, stop, DomainBoundary(base), 0.0
        self.has_listed_bars = isinstance(base.candidates, OwnBars)
        self.matrices = [symmetry.matrix for symmetry in symmetries(base)]

    def charge(self, cost: tuple[float, float], placed: PlacedTruss) -> None:
        self.work += cost[0] + cost[1] * placed.layout.forces.size * (placed.ground.points.shape[1] - 1)

    def freedoms(self, placed: PlacedTruss) -> np.ndarray:
        """Return for each joint the projector onto the directions in which it may move."""
        return slide_projectors(placed.ground, self.boundary)

    def balance(self, placed: PlacedTruss | None) -> PlacedTruss | None:
        """Return the nearest truss that is in balance and in the domain, or None."""
        if placed is None or placed.count == 0:
            return None
        self.charge(BALANCE_COST, placed)
        clearances = Clearances(placed.ground, self.boundary, placed.layout.bars, NEAR)
        return restore_equilibrium(placed, slide_basis(placed.ground, self.freedoms(placed)), clearances)

    def run(self, placed: PlacedTruss, is_trial: bool = False) -> PlacedTruss:
        """Descend from a truss in balance. A trial under several cases, whose steps are slow, takes only a few."""
        if len(placed.ground.loads) > 1:
            steps = int(np.clip(CONVEX_WORK / placed.layout.forces.size, FEWEST_STEPS, MOST_STEPS))
            return self._by_convex_steps(placed, TRIAL_STEPS if is_trial else steps)
        for _ in range(MOST_RESTARTS):
            reached, is_done = self._by_newton(placed)
            moved = self._merged(reached) or self.balance(reached)
            if moved is None or moved.scaled_value > placed.scaled_value * (1 + MERGE_LOSS):
                break
            is_done = is_done and moved.count == placed.count
            is_stuck = moved.count == placed.count and moved.scaled_value > placed.scaled_value * (1 - NEWTON_GAIN)
            placed = moved
            if is_done or is_stuck or self.stop():
                break
        return placed

    def _merged(self, placed: PlacedTruss) -> PlacedTruss | None:
        """Merge the joints that are about to meet, if that costs next to nothing."""
        freedoms = self.freedoms(placed)
        merged = self.balance(merge_joints(placed, collapsing_pairs(placed, freedoms), freedoms))
        return merged if merged is not None and merged.scaled_value <= placed.scaled_value * (1 + MERGE_LOSS) else None

    def _by_newton(self, placed: PlacedTruss) -> tuple[PlacedTruss, bool]:
        """Take Newton's steps, until they converge or joints are about to meet. Tell whether they converged."""
        frozen, freedoms = np.zeros(len(placed.ground.points), dtype=bool), self.freedoms(placed)
        model, close = NewtonModel(placed, self.boundary, frozen), len(collapsing_pairs(placed, freedoms))
        at, damping = with_displacements(model, model.start()), NEWTON_DAMPING
        limits = Limits(model, at)
        for _ in range(NEWTON_STEPS):
            if damping > NEWTON_MOST_DAMPING or model.slide.shape[1] == 0 or self.stop():
                break
            self.charge(NEWTON_COST, placed)
            trial = newton_step(model, limits, at, damping)
            gain = -np.inf if trial is None else 1 - model.value(trial) / model.value(at)
            if trial is None or gain < -1e-9:
                damping *= MORE_DAMPING
                continue
            if (outside := ~self.base.space.holds_bars(trial.points[model.bars])).any():
                # These bars press on an obstacle that has no clearance of its own, so their joints stay.
                if damping >= FIRST_DAMPING:
                    frozen[model.bars[outside]] = True
                    model = NewtonModel(placed, self.boundary, frozen)
                    limits = Limits(model, at)
                damping = min(damping * MORE_DAMPING, max(damping, FIRST_DAMPING))
                continue
            at, damping = trial, damping / NEWTON_LESS_DAMPING
            if gain < NEWTON_GAIN and damping < NEWTON_DAMPING / 100:
                break
            if len(collapsing_pairs(model.truss_at(at), freedoms)) > close:
                return model.truss_at(at), False
            limits = Limits(model, at)
        return model.truss_at(at), True

    def _by_convex_steps(self, placed: PlacedTruss, steps: int) -> PlacedTruss:
        """Descend by steps. One is kept only if the truss, back in balance, is better; otherwise the damping rises."""
        damping, reached = FIRST_DAMPING, [placed.scaled_value]
        for _ in range(steps):
            stalled = len(reached) > PATIENCE and reached[-1 - PATIENCE] < reached[-1] * (1 + LEAST_GAIN)
            if self.stop() or damping > MOST_DAMPING or stalled:
                break
            self.charge(CONVEX_COST, placed)
            group = [
                s for s in symmetries(placed.ground) if any((s.matrix == matrix).all() for matrix in self.matrices)
            ]
            trial = move_joints(placed, self.boundary, group or [identity(placed.ground)], damping)
            if trial is None or trial.scaled_value >= placed.scaled_value:
                damping *= MORE_DAMPING
                continue
            placed, damping = self._merged(trial) or trial, damping / LESS_DAMPING
            reached.append(placed.scaled_value)
        return placed
