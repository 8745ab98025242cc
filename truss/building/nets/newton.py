"""Newton's method on the joints and forces of a truss under one load case.

A fine net has very soft modes, in which whole fibres shift sideways, and only exact second derivatives converge along
them. The unknowns are each bar's force density t, its force over its length, and the joints x. For bars with spans d,

    minimise  sum w t |d| (|d| + joint cost)   subject to   sum ±t d = loads at each joint,

where w is 1 for a tie, and for a strut -1 over the compression limit. The multipliers u are virtual displacements.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from truss.building.nets.clearance import REACH, SHORTEST, Clearances, DomainBoundary, slide_basis, slide_projectors
from truss.building.nets.rings import RingJoints
from truss.building.placed_truss import PlacedTruss
from truss.ground.bars import lengths_of
from truss.layout.formulations import formulation_of
from truss.mechanics.statics import Layout

PENALTY = 1e8  # holds a gap or a vanished bar at zero
SLACKNESS = 1e-11  # keeps the equations of a mechanism solvable
THIN = 0.1  # of the median force: thinner bars are damped as if they had this much, so that they can grow
JOINT_STIFFNESS = 100.0  # in restoring balance, joints give way only where forces cannot
ACTIVE_SET_ROUNDS, CORRECTIONS, BALANCED = 5, 10, 1e-9


class Iterate(NamedTuple):
    points: np.ndarray
    densities: np.ndarray
    displacements: np.ndarray


class NewtonModel:
    """Holds a truss's bars, signs and freedoms, which stay fixed while its joints and forces change."""

    def __init__(self, placed: PlacedTruss, boundary: DomainBoundary, frozen: np.ndarray) -> None:
        ground, self.placed, self.boundary = placed.ground, placed, boundary
        self.bars, pricing = placed.layout.bars, ground.pricing
        self.signs = np.where(placed.layout.forces[:, 0] < 0, -1.0, 1.0)
        self.rates = self.signs * formulation_of(ground).needed_areas(self.signs[:, None])
        count, (joints, dimension) = len(self.bars), ground.points.shape
        self.half_weight = pricing.weight * ground.weight_factors[0] / 2 * np.eye(dimension)[ground.space.up]
        self.rings = RingJoints(ground)
        self.joint_cost, self.loads = pricing.joint_cost, ground.loads[0].ravel()
        self.slide = slide_basis(ground, slide_projectors(ground, boundary) * ~frozen[:, None, None])
        self.basis = sparse.block_diag([sparse.eye_array(count), self.slide, ground.basis], format="csc")
        self.reduce, self.free = self.basis.T.tocsr(), ground.basis.T.tocsr()
        self.dofs = dimension * self.bars[:, :, None] + np.arange(dimension)  # bars x ends x axes
        self.x, self.u = slice(count, count + joints * dimension), slice(count + joints * dimension, None)

    def start(self) -> Iterate:
        ground, layout = self.placed.ground, self.placed.layout
        densities = layout.forces[:, 0] / lengths_of(ground.points, self.bars)
        return Iterate(ground.points, densities, np.zeros(ground.points.shape))

    def truss_at(self, at: Iterate) -> PlacedTruss:
        forces = (at.densities * lengths_of(at.points, self.bars))[:, None]
        ground = replace(self.placed.ground, points=at.points)
        layout = Layout(self.bars, formulation_of(ground).needed_areas(forces), forces)
        return PlacedTruss(ground, layout.only(layout.areas > 0))

    def spans(self, vectors: np.ndarray) -> np.ndarray:
        return vectors[self.bars[:, 1]] - vectors[self.bars[:, 0]]

    def value(self, at: Iterate) -> float:
        lengths = lengths_of(at.points, self.bars)
        return float(abs(self.rates * at.densities) @ (lengths * (lengths + self.joint_cost)))

    def columns(self, spans: np.ndarray) -> np.ndarray:
        """Return the loads that a unit force density balances at each end of each bar, its own weight included."""
        weights = np.outer(self.rates * (spans**2).sum(axis=1), self.half_weight)
        return np.stack([weights - spans, weights + spans], axis=1)

    def left_over(self, at: Iterate) -> np.ndarray:
        carried = at.densities[:, None, None] * self.columns(self.spans(at.points))
        return self.loads - np.bincount(self.dofs.ravel(), carried.ravel(), len(self.loads))

    def gradient(self, at: Iterate) -> np.ndarray:
        """Return the value's derivative by all the unknowns."""
        spans, gradient = self.spans(at.points), np.zeros(self.basis.shape[0])
        lengths = np.linalg.norm(spans, axis=1)
        pulls = (self.rates * at.densities * (2 + self.joint_cost / lengths))[:, None] * spans
        gradient[: len(spans)] = self.rates * lengths * (lengths + self.joint_cost)
        gradient[self.x] = self.at_ends(pulls)
        return gradient

    def matrix(self, at: Iterate, damping: float | None = None) -> sparse.csc_array:
        """Return the matrix of Newton's equations, or without `damping` that of the least change to restore balance."""
        curved = damping is not None
        damping, joint_damping = (1.0, JOINT_STIFFNESS) if damping is None else (damping, damping)
        spans, densities, ends = self.spans(at.points), at.densities, np.array([-1.0, 1.0])
        (count, dimension), lengths = spans.shape, np.linalg.norm(spans, axis=1)
        areas = abs(self.rates * densities) * lengths
        damped_areas = np.maximum(areas, THIN * np.median(areas[areas > 0]))
        # Weight makes a bar dearer where its ends sink.
        factors = 2 - 2 * at.displacements[self.bars].sum(axis=1) @ self.half_weight + self.joint_cost / lengths
        mixed = curved * ((self.rates * factors)[:, None] * spans - self.spans(at.displacements))
        springs = (curved * factors * areas + joint_damping * damped_areas) / lengths

        width = 2 * dimension
        t, x, u = 0, slice(1, 1 + width), slice(1 + width, None)
        laplacian, local = np.kron(np.outer(ends, ends), np.eye(dimension)), np.zeros((count, *(1 + 2 * width,) * 2))
        local[:, t, t] = damping * self.rates**2 * lengths**3 / damped_areas
        local[:, x, x] = springs[:, None, None] * laplacian
        # The joint cost grows with the length itself, so unlike the volume it has no curvature along the bar.
        along = curved * areas * self.joint_cost / lengths**4
        pairs = np.hstack([-spans, spans])
        local[:, x, x] -= along[:, None, None] * pairs[:, :, None] * pairs[:, None]
        local[:, t, x] = local[:, x, t] = np.hstack([-mixed, mixed])
        local[:, t, u] = local[:, u, t] = -self.columns(spans).reshape(count, width)
        weight_slopes = np.tile(self.half_weight, 2)[:, None] * pairs[:, None]
        local[:, u, x] = -densities[:, None, None] * (laplacian + 2 * self.rates[:, None, None] * weight_slopes)
        local[:, x, u] = local[:, u, x].swapaxes(1, 2)

        dofs, size = self.dofs.reshape(count, width), self.basis.shape[0]
        places = np.column_stack([np.arange(count), self.x.start + dofs, self.u.start + dofs])
        bar, row, column = np.nonzero(local)
        diagonal = np.repeat(
            [0, 1e-4 * joint_damping * areas.mean(), -SLACKNESS], [count, len(self.loads), len(self.loads)]
        )
        diagonal[self.x] += self._ring_curvatures(at.points, densities[:, None] * mixed)
        where = np.append(places[bar, row], np.arange(size)), np.append(places[bar, column], np.arange(size))
        whole = sparse.csr_array((np.append(local[bar, row, column], diagonal), where), (size, size))
        return self.reduce @ whole @ self.basis

    def _ring_curvatures(self, points: np.ndarray, pulls: np.ndarray) -> np.ndarray:
        """Return the second derivative that a joint gains by following a ring, given the first by each bar's span."""
        joints, curvatures = self.rings.joints, np.zeros(points.shape)
        slopes = (self.at_ends(pulls).reshape(points.shape)[joints] * self.rings.outward(points[joints])).sum(axis=1)
        curvatures[joints] = -(slopes / self.rings.radii)[:, None]
        return curvatures.ravel()

    def at_ends(self, pulls: np.ndarray) -> np.ndarray:
        """Turn derivatives by the bars' spans into those by the joints' coordinates."""
        return np.bincount(self.dofs.ravel(), np.stack([-pulls, pulls], axis=1).ravel(), len(self.loads))

    def moved(self, at: Iterate, change: np.ndarray) -> Iterate:
        points = at.points + change[self.x].reshape(at.points.shape)
        return at._replace(points=points, densities=at.densities + change[: len(self.bars)])


class Limits:
    """Holds what must not turn negative in one step: each bar's force in its own sense, then the clearances."""

    def __init__(self, model: NewtonModel, at: Iterate) -> None:
        self.model, self.scales = model, model.signs * lengths_of(at.points, model.bars)
        self.clearances = Clearances(replace(model.placed.ground, points=at.points), model.boundary, model.bars, REACH)
        blocks = [sparse.diags_array(self.scales), self.clearances.jacobian(at.points) @ model.slide]
        self.jacobian = sparse.block_diag(blocks, format="csr")
        self.jacobian.resize((self.jacobian.shape[0], model.basis.shape[1]))
        self.is_equality = np.arange(self.jacobian.shape[0])[::-1] < 2 * len(model.rings.joints)
        self.movable = abs(self.jacobian).sum(axis=1) > 1e-9

    def gaps(self, at: Iterate) -> np.ndarray:
        return np.concatenate([self.scales * at.densities, self.clearances.gaps(at.points)])


def newton_step(model: NewtonModel, limits: Limits, at: Iterate, damping: float) -> Iterate | None:
    """Take one damped step, and return to balance; None if that fails. A bar whose force would reverse is emptied."""
    matrix, gaps, count = model.matrix(at, damping), limits.gaps(at), len(model.bars)
    right = -model.gradient(at)
    right[model.u] = -model.left_over(at)
    right, active = model.reduce @ right, (gaps < 1e-8) & limits.movable
    share = 1.0
    for _ in range(ACTIVE_SET_ROUNDS):
        rows = limits.jacobian[active]
        if (factor := _factorise(matrix, rows)) is None:
            return None
        step = factor.solve(right - PENALTY * (rows.T @ gaps[active]))
        after = gaps + limits.jacobian @ step
        crossed, released = ~active & limits.movable & (after < -1e-9), active & ~limits.is_equality & (after > 1e-14)
        if not crossed.any() and not released.any():
            break
        # Only the first to be reached are held, as the step beyond them will turn.
        shares = np.where(crossed, np.maximum(gaps, 0) / np.maximum(gaps - after, 1e-300), np.inf)
        held, active = active, (active & ~released) | (crossed & (shares <= 2 * shares.min() + 1e-3))
    else:
        active, share = held, min(shares.min(), 1.0)
    change = model.basis @ step
    moved = model.moved(at, share * change)._replace(displacements=change[model.u].reshape(at.points.shape))
    trial = _restore(model, limits, moved, active)
    if trial is None or abs(trial.points - at.points).max() > REACH or limits.gaps(trial).min() < -1e-8:
        return None
    return trial._replace(densities=np.where(limits.gaps(trial)[:count] < 1e-8, 0.0, trial.densities))


def _factorise(matrix: sparse.sparray, held: sparse.csr_array | None = None) -> SuperLU | None:
    if held is not None and held.shape[0]:
        matrix = matrix + PENALTY * (held.T @ held)
    try:
        return splu(sparse.csc_array(matrix), diag_pivot_thresh=0.1)
    except RuntimeError:  # it is singular
        return None


def _restore(model: NewtonModel, limits: Limits, at: Iterate, active: np.ndarray) -> Iterate | None:
    """Return to balance and to the active limits, by the least change."""
    rows, right, before, factor = limits.jacobian[active], np.zeros(model.basis.shape[0]), np.inf, None
    for _ in range(CORRECTIONS):
        if lengths_of(at.points, model.bars).min() < SHORTEST:
            break
        right[model.u], gaps = -model.left_over(at), limits.gaps(at)[active]
        reduced = model.reduce @ right
        error = max(abs(reduced).max(), abs(gaps).max(initial=0))
        if error < BALANCED:
            return at
        if not error < before:
            break
        if factor is None or error > before / 5:
            factor = _factorise(model.matrix(at), rows)
        if factor is None:
            break
        at, before = model.moved(at, model.basis @ factor.solve(reduced - PENALTY * (gaps @ rows))), error
    return None


def with_displacements(model: NewtonModel, at: Iterate) -> Iterate:
    """Estimate the multipliers, by least squares."""
    factor = _factorise(model.matrix(at))
    if factor is None:
        return at
    change = model.basis @ factor.solve(-(model.reduce @ model.gradient(at)))
    return at._replace(displacements=change[model.u].reshape(at.points.shape))
