"""Equilibrium on the deformed shape, by Newton's method as the loads grow, in local units.

Members stay straight and elastic, and turn through any angle. The path ends where the truss snaps through or buckles.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse

from truss.mechanics.assembly import factorise
from truss.mechanics.elastic import ElasticTruss
from truss.mechanics.imposed import Imposed

BALANCED = 1e-9  # of the largest force
SMALLEST_STEP = 2e-3  # of the loads: how closely the load is found at which stability is lost
NEARLY_LINEAR = 0.1  # of the first iteration's move: a step whose later ones add less cannot have leapt far
MOST_ITERATIONS, MOST_WITH_SLACK = 12, 60
LONGEST_TURN = 0.01  # radians in one iteration, while slack is being taken up
# Of a slack member's stiffness, the tangent keeps the least of these that will do, up to that of one of a crossed pair.
SLACK_STIFFNESS = 1e-8, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 0.5

Solve = Callable[[np.ndarray], np.ndarray]


class Equilibrium(NamedTuple):
    """The members' forces at the `fraction` of the loads that was reached, which is 1 unless stability was lost."""

    fraction: float
    forces: np.ndarray
    position: np.ndarray  # the displacement of each degree of freedom


class _Shape(NamedTuple):
    directions: np.ndarray
    lengths: np.ndarray
    forces: np.ndarray
    slack: np.ndarray
    residual: np.ndarray


class LoadPath:
    """One truss with an initial `sway`, which is a horizontal vector for each unit of height, under growing loads."""

    def __init__(
        self, truss: ElasticTruss, sway: np.ndarray, loads: np.ndarray, imposed: Imposed | None, stiffness: float = 1.0
    ) -> None:
        model, self.assembly = truss.model, truss.assembly
        self.senses, self.loads = model.members.senses, self.assembly.basis.T @ loads
        spans = np.diff(model.points[model.bars], axis=1)[:, 0]
        self.spans = spans + np.outer(spans[:, model.problem.domain.vertical], sway)
        self.lengths = np.linalg.norm(self.spans, axis=1)
        self.axial = stiffness * model.scales.stiffness * truss.stiffness * model.members.modulus_ratios
        self.settlements, self.heated = np.zeros(model.points.shape), np.zeros(len(spans))
        if imposed is not None:
            self.settlements = imposed.settlements.reshape(model.points.shape) / model.scales.stiffness
            self.heated = imposed.elongations[:, 0] / model.scales.stiffness
        self.settled = np.diff(self.settlements[model.bars], axis=1)[:, 0]
        # A free body is held by a spring on as many degrees of freedom as it has rigid-body motions.
        rigid, self.springs = truss.kinematics.rigid_body_modes, np.zeros(self.assembly.size)
        if rigid.size:
            self.springs[linalg.qr(rigid.T, pivoting=True, mode="r")[1][: rigid.shape[1]]] = self.axial.max()

    def follow(self, step: float) -> Equilibrium:
        """Raise the loads from zero, at first by `step` of them, and by less where no stable equilibrium is found."""
        return self.follow_from(Equilibrium(0.0, np.zeros(len(self.lengths)), np.zeros(self.assembly.size)), step, 1.0)

    def follow_from(self, start: Equilibrium, step: float, end: float) -> Equilibrium:
        fraction, forces, position = start
        while fraction < end and step >= SMALLEST_STEP:
            target = min(fraction + step, end)
            if (found := self._advance(position, fraction, target)) is None:
                step = (target - fraction) / 2
            else:
                fraction, position, forces = target, found, self._shape(found, target).forces
        return Equilibrium(fraction, forces, position)

    def settle_near(self, other: Equilibrium) -> Equilibrium | None:
        """Find the equilibrium under the whole loads from that of a truss with another sway; None if that fails."""
        position = self._advance(other.position, 1.0, 1.0) if other.fraction == 1 else None
        return None if position is None else Equilibrium(1.0, self._shape(position, 1.0).forces, position)

    def displacements(self, reached: Equilibrium) -> np.ndarray:
        """Return each node's displacement, in the units of the points."""
        free = (self.assembly.basis @ reached.position).reshape(self.settlements.shape)
        return free + reached.fraction * self.settlements

    def _shape(self, position: np.ndarray, fraction: float) -> _Shape:
        moved = (self.assembly.relative @ position).reshape(self.spans.shape) + fraction * self.settled
        spans = self.spans + moved
        lengths = np.linalg.norm(spans, axis=1)
        # This form of the change in length loses no digits.
        stretch = (moved * (self.spans + spans)).sum(axis=1) / (lengths + self.lengths) - fraction * self.heated
        slack, directions = self.senses * stretch < 0, spans / lengths[:, None]
        forces = np.where(slack, 0.0, self.axial * stretch)
        carried = self.assembly.relative.T @ (forces[:, None] * directions).ravel() + self.springs * position
        return _Shape(directions, lengths, forces, slack, fraction * self.loads - carried)

    def _tangent(self, shape: _Shape) -> Solve | None:
        """Factorise the tangent stiffness; None if it is not positive definite, so that the shape is unstable."""
        for kept in SLACK_STIFFNESS if shape.slack.any() else SLACK_STIFFNESS[:1]:
            axial = self.axial * np.where(shape.slack, kept, 1.0)
            matrix = self.assembly.tangent_stiffness(shape.directions, axial, shape.forces / shape.lengths)
            if solve := _factorise_if_definite(matrix, self.springs):
                return solve
        return None

    def _advance(self, start: np.ndarray, before: float, fraction: float) -> np.ndarray | None:
        """Find the stable equilibrium under a larger fraction of the loads, on the same path as `start`."""
        position, first = start, None
        scale = max(abs(self.loads).max(initial=0), 1e-4 * abs(self._shape(start, fraction).forces).max())
        for _ in range(MOST_WITH_SLACK if self.senses.any() else MOST_ITERATIONS):
            shape = self._shape(position, fraction)
            if abs(shape.residual).max(initial=0) <= BALANCED * max(scale, abs(shape.forces).max()):
                break
            # The first move follows the last stable shape, since a sudden imposed deformation would distort it.
            if (solve := self._tangent(self._shape(start, before) if first is None else shape)) is None:
                return None
            move = solve(shape.residual)
            move = self._take_up_slack(position, move, fraction) if shape.slack.any() else move
            position, first = position + move, move if first is None else first
        else:
            return None
        if first is None:
            return position
        # Newton's method may leap to the far side of a snap-through, but the way there is then unstable.
        is_straight = np.linalg.norm(position - start - first) <= NEARLY_LINEAR * np.linalg.norm(first)
        for part in (1.0, 0.5) if is_straight else (1.0, 0.75, 0.5, 0.25):
            between = self._shape(start + part * (position - start), before + part * (fraction - before))
            if self._tangent(between) is None:
                return None
        return position

    def _take_up_slack(self, position: np.ndarray, move: np.ndarray, fraction: float) -> np.ndarray:
        """Scale a move to where the energy stops falling, since the tangent changes as soon as a member is taut."""
        from scipy.optimize import brentq

        def fall(times: float) -> float:
            return float(self._shape(position + times * move, fraction).residual @ move)

        turns = np.linalg.norm((self.assembly.relative @ move).reshape(self.spans.shape), axis=1) / self.lengths
        longest, times = LONGEST_TURN / turns.max(), 0.0
        while times < longest:
            last, times = times, min(max(4 * times, 1.0), longest)
            if fall(times) <= 0:
                return move * (brentq(fall, last, times, xtol=1e-12 * times) if fall(last) > 0 else last)
        return move * longest


def follow_together(paths: list[LoadPath], step: float, end: float) -> tuple[float, np.ndarray]:
    """Follow paths that differ only in their sway. Return the least fraction reached, and a row of forces for each.

    The forces are those under the whole loads. The first path then goes on to `end`, to find how near a collapse is.
    """
    first = paths[0].follow(step)
    # With slack members the path matters, since the truss may lean either way.
    found = [first, *((not path.senses.any() and path.settle_near(first)) or path.follow(step) for path in paths[1:])]
    fraction = min(each.fraction for each in found)
    if fraction == 1:
        fraction = paths[0].follow_from(first, end - 1, end).fraction
    return fraction, np.array([each.forces for each in found])


def _factorise_if_definite(matrix: Any, diagonal: np.ndarray) -> Solve | None:
    try:
        if isinstance(matrix, np.ndarray):
            dense = linalg.cho_factor(matrix + np.diag(diagonal), check_finite=False)
            return lambda loads: linalg.cho_solve(dense, loads, check_finite=False)
        factor, negative = factorise(matrix + sparse.diags_array(diagonal))
    except (linalg.LinAlgError, RuntimeError):  # the sparse factorisation raises the second if it is singular
        return None
    return None if negative else factor.solve
