"""Linear buckling of the truss as a whole, with its members straight between their joints."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from solvers.lanczos import greatest_eigenvectors
from truss.mechanics.assembly import factorise
from truss.mechanics.elastic import ElasticTruss

MOST_DENSE = 300  # degrees of freedom; up to here a dense solve is the quicker
TRACE = 1e-12  # of the stiffest bar, in every direction: it lets a mechanism show as a vanishing factor
NOISE = 1e-9  # of the largest force per length: a drive to buckle below this is only rounding
AMPLE = 20  # a factor so safe that two digits of it will do
BOUND_FROM, FEW_EXACT, PARTS = 10_000, 3, 6  # degrees of freedom; columns always solved; parts of a group that is split
SHIFTS = 1.0, 1e-2, 1e-4, 1e-6  # fractions of the load under which tension may steady a mechanism


@dataclass(frozen=True)
class Buckling:
    """The factors on one case's loads at which the `joints` sway, and at which the first `member` buckles.

    A factor is None where nothing would buckle, and 0 where compression drives a mechanism.
    """

    factor: float | None
    joints: tuple[int, ...]
    member_factor: float | None
    member: int | None


@dataclass(frozen=True)
class Stability:
    """The count of independent `mechanisms`, the `joints` that they move, most first, and `buckling` for each case."""

    mechanisms: int
    joints: tuple[int, ...]
    buckling: tuple[Buckling, ...] = ()


class BucklingMode(NamedTuple):
    """The least factor on the forces that leaves the truss no stiffness, and its shape over the degrees of freedom."""

    factor: float
    shape: np.ndarray
    is_bound: bool = False  # whether they are those of greater compression, so that the true factor is no less


class LinearBuckling:
    """The eigenproblem (K + factor K_g) mode = 0. A bar's `drive` is -N / L, by which compression softens the truss."""

    def __init__(self, truss: ElasticTruss) -> None:
        self.truss, self.assembly, self.kinematics = truss, truss.assembly, truss.kinematics
        # Of two crossed tension-only members, one resists a sway.
        self.axial = truss.model.scales.stiffness * truss.stiffness * np.where(truss.model.members.tension_only, 0.5, 1)
        self.trace, self.size = TRACE * self.axial.max(), truss.assembly.size

    def solve(self, forces: np.ndarray) -> list[BucklingMode]:
        """Return the lowest mode for each column of local forces."""
        drives = -forces / self.truss.model.lengths[:, None]
        compressed = np.flatnonzero((drives.max(axis=0) > NOISE * abs(drives).max(axis=0)) & (self.size > 0))
        shapes = dict(zip(compressed, self._shapes(drives[:, compressed]))) if len(compressed) else {}
        return [self._rayleigh_quotient(drive, shapes.get(column)) for column, drive in enumerate(drives.T)]

    def solve_or_bound(self, forces: np.ndarray) -> list[BucklingMode]:
        """Do as `solve` does, but give a large truss only a lower bound for the columns that are far from buckling.

        More compression in any bar never raises the factor, so the least forces of some columns bound them all.
        """
        if self.size < BOUND_FROM or forces.shape[1] <= 2 * FEW_EXACT or self.kinematics.mechanism_count:
            return self.solve(forces)
        (bound,) = self.solve(forces.min(axis=1, keepdims=True))
        order = np.argsort(self.softening_rates(bound.shape) @ forces, kind="stable")  # the likeliest to govern first
        modes = dict(zip(order.tolist(), self.solve(forces[:, order[:FEW_EXACT]])))
        enough, groups = min(AMPLE, *(mode.factor for mode in modes.values())), [order[FEW_EXACT:]]
        bounds = [bound]
        while groups:
            settled = [len(group) == 1 or mode.factor >= enough for group, mode in zip(groups, bounds)]
            for group, mode in compress(zip(groups, bounds), settled):
                modes |= dict.fromkeys(group.tolist(), mode._replace(is_bound=len(group) > 1))
            unsettled = (group for group, done in zip(groups, settled) if not done)
            groups = [part for group in unsettled for part in np.array_split(group, min(len(group), PARTS))]
            least = [forces[:, group].min(axis=1) for group in groups]
            bounds = self.solve(np.column_stack(least)) if groups else []
        return [modes[column] for column in range(forces.shape[1])]

    def solve_several(self, forces: np.ndarray, count: int) -> list[list[BucklingMode]]:
        """Return the lowest `count` modes for each column of forces; of a large truss, only the lowest."""
        if not 0 < self.size <= MOST_DENSE:
            return [[mode] for mode in self.solve(forces)]
        drives, count = -forces / self.truss.model.lengths[:, None], min(count, self.size)
        return [
            [self._rayleigh_quotient(drive, shape) for shape in self._dense_shapes(drive, count).T]
            for drive in drives.T
        ]

    def softening_rates(self, shape: np.ndarray) -> np.ndarray:
        """Return how much a unit of compression in each bar softens a mode: the square of its sway, over its length."""
        return (self.assembly.deform(shape)[1:] ** 2).sum(axis=0) / self.truss.model.lengths

    def _rayleigh_quotient(self, drive: np.ndarray, shape: np.ndarray | None) -> BucklingMode:
        if shape is None or not shape.any():
            return BucklingMode(math.inf, np.zeros(self.size))
        shape = shape / np.linalg.norm(shape)
        elongations, *sways = self.assembly.deform(shape)
        energy, work = self.axial @ elongations**2, sum(drive @ sway**2 for sway in sways)
        if not work > NOISE * abs(drive).max():
            return BucklingMode(math.inf, shape)
        return BucklingMode(0.0 if energy < 10 * self.trace else float(energy / work), shape)

    def _softening(self, drive: np.ndarray) -> sparse.csc_array:
        noise = NOISE * abs(drive).max() * sparse.eye_array(self.size)
        return sparse.csc_array(self.assembly.geometric_stiffness(drive) - noise)

    def _stiffness(self) -> sparse.csc_array:
        return sparse.csc_array(self.assembly.stiffness(self.axial) + self.trace * sparse.eye_array(self.size))

    def _shapes(self, drives: np.ndarray) -> list[np.ndarray]:
        if self.size <= MOST_DENSE:
            return [self._dense_shapes(drive, 1)[:, 0] for drive in drives.T]
        if self.kinematics.mechanism_count:
            return list(map(self._shape_with_mechanisms, drives.T))
        if self.truss.model.members.tension_only.any() or self.kinematics.rigid_body_modes.size:
            return list(self._lanczos(drives, factorise(self._stiffness())[0].solve).T)
        solve, stiffness = self.truss.springs.equations.rough_solve, self.truss.model.scales.stiffness
        return list(self._lanczos(drives, lambda loads: solve(loads) / stiffness).T)

    @cached_property
    def _dense_stiffness(self) -> np.ndarray:
        rigid = self.kinematics.rigid_body_modes
        return self._stiffness().toarray() + self.axial.max() * rigid @ rigid.T

    def _dense_shapes(self, drive: np.ndarray, count: int) -> np.ndarray:
        """Return the lowest modes as columns, the lowest first; a column is zero if that mode does not buckle."""
        flexible, wanted = self.kinematics.without_rigid_body, [self.size - count, self.size - 1]
        softening = flexible(flexible(self._softening(drive).toarray()).T)
        sizes, shapes = linalg.eigh(softening, self._dense_stiffness, subset_by_index=wanted)
        return np.where(sizes > 0, flexible(shapes), 0.0)[:, ::-1]

    def _lanczos(self, drives: np.ndarray, solve: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        flexible = self.kinematics.without_rigid_body

        def soften(shapes: np.ndarray, columns: np.ndarray) -> np.ndarray:
            parts = (across @ (drives[:, columns] * (across.T @ shapes)) for across in self.assembly.transverse)
            return flexible(sum(parts))  # type: ignore[arg-type]

        start = flexible(np.random.default_rng(0).normal(size=self.size))
        return greatest_eigenvectors(soften, lambda loads: flexible(solve(loads)), start, drives.shape[1], 1 / AMPLE)

    def _shape_with_mechanisms(self, drive: np.ndarray) -> np.ndarray:
        """Mechanisms in tension would swamp the spectrum, so shift it to a fraction of the load that is stable."""
        stiffness, softening = self._stiffness(), self._softening(drive)
        for shift in SHIFTS:
            factor, unstable = factorise(stiffness - shift * softening)
            if not unstable:
                return self._lanczos(drive[:, None], factor.solve)[:, 0]
        modes = self.kinematics.mechanisms()
        return modes @ linalg.eigh(modes.T @ (softening @ modes))[1][:, -1]
