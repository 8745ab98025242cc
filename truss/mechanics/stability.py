"""Linear buckling of the truss as a whole, with its members straight between their joints."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from solvers.lanczos import greatest_eigenvectors
from truss.ground.bars import at_ends, in_basis
from truss.mechanics.elastic import ElasticTruss, local_modulus
from truss.mechanics.mechanisms import factorised

MOST_DENSE = 300  # directions; up to here a dense solve is the quicker
TRACE = 1e-12  # of the stiffest bar, in every direction: it lets a mechanism show as a vanishing factor
NOISE = 1e-9  # of the largest force per length: a drive to buckle below this is only rounding
AMPLE = 20  # a factor so safe that two digits of it will do
SHIFTS = 1.0, 1e-2, 1e-4, 1e-6  # shares of the load under which tension may steady a mechanism


@dataclass(frozen=True)
class Buckling:
    """In one case: the factor on the loads at which the `joints` sway, and at which the first member buckles.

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


class LinearBuckling:
    """A force in a bar resists, or drives, its turning: that is the geometric stiffness.

    `softening` is its negative.
    """

    def __init__(self, truss: ElasticTruss) -> None:
        self.truss, self.joints, (points, bars) = truss, truss.joints, (truss.ground.points, truss.layout.bars)
        self.springs = local_modulus(truss.ground) * truss.stiffness
        self.trace, self.size = TRACE * self.springs.max(), truss.joints.basis.shape[1]
        spans = (points[bars[:, 1]] - points[bars[:, 0]]) / truss.lengths[:, None]
        # For each bar, the movement of one end past the other along each direction at right angles to it.
        self.across = [in_basis(self.joints.basis, at_ends(points, bars, -way, way)) for way in _perpendiculars(spans)]

    def buckling(self, forces: np.ndarray) -> Iterator[tuple[float, np.ndarray]]:
        """For each column of forces, the least factor on them that leaves no stiffness, and the mode."""
        drives = -forces / self.truss.lengths[:, None]
        pressed = np.flatnonzero((drives.max(axis=0) > NOISE * abs(drives).max(axis=0)) & (self.size > 0))
        modes = dict(zip(pressed, self._modes(drives[:, pressed]))) if len(pressed) else {}
        for column, drive in enumerate(drives.T):
            if (mode := modes.get(column)) is None or not mode.any():
                yield math.inf, np.zeros(self.size)
                continue
            mode = mode / np.linalg.norm(mode)
            energy = self.springs @ (self.joints.matrix.T @ mode) ** 2
            push = sum(drive @ (way.T @ mode) ** 2 for way in self.across)
            driven = push > NOISE * abs(drive).max()
            yield (math.inf if not driven else 0.0 if energy < 10 * self.trace else float(energy / push)), mode

    def _flexible(self, modes: np.ndarray) -> np.ndarray:
        return modes - self.joints.rigid @ (self.joints.rigid.T @ modes)

    def _softening(self, drive: np.ndarray) -> sparse.csc_array:
        noise = NOISE * abs(drive).max() * sparse.eye_array(self.size)
        return sparse.csc_array(sum((way * drive) @ way.T for way in self.across) - noise)

    def _stiffness(self) -> sparse.csc_array:
        matrix = self.joints.matrix
        return sparse.csc_array((matrix * self.springs) @ matrix.T + self.trace * sparse.eye_array(self.size))

    def _modes(self, drives: np.ndarray) -> list[np.ndarray]:
        if self.size <= MOST_DENSE:
            return list(map(self._dense_mode, drives.T))
        if self.joints.mechanism_count:
            return list(map(self._mode_with_mechanisms, drives.T))
        return list(self._lanczos(drives, factorised(self._stiffness())[0].solve).T)

    def _dense_mode(self, drive: np.ndarray) -> np.ndarray:
        rigid, last = self.joints.rigid, self.size - 1
        stiffness = self._stiffness().toarray() + self.springs.max() * rigid @ rigid.T
        softening = self._flexible(self._flexible(self._softening(drive).toarray()).T)
        sizes, modes = linalg.eigh(softening, stiffness, subset_by_index=[last, last])
        return self._flexible(modes[:, 0]) * (sizes[0] > 0)

    def _lanczos(self, drives: np.ndarray, solve: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        def soften(modes: np.ndarray, columns: np.ndarray) -> np.ndarray:
            return self._flexible(sum(way @ (drives[:, columns] * (way.T @ modes)) for way in self.across))  # type: ignore[arg-type]

        start = self._flexible(np.random.default_rng(0).normal(size=self.size))
        return greatest_eigenvectors(
            soften, lambda loads: self._flexible(solve(loads)), start, drives.shape[1], 1 / AMPLE
        )

    def _mode_with_mechanisms(self, drive: np.ndarray) -> np.ndarray:
        """Mechanisms in tension would swamp the spectrum, so the search starts from a share of the load that stands."""
        stiffness, softening = self._stiffness(), self._softening(drive)
        for shift in SHIFTS:
            factor, unstable = factorised(stiffness - shift * softening)
            if not unstable:
                return self._lanczos(drive[:, None], factor.solve)[:, 0]
        modes = self.joints.mechanisms()
        return modes @ linalg.eigh(modes.T @ (softening @ modes))[1][:, -1]


def _perpendiculars(directions: np.ndarray) -> list[np.ndarray]:
    if directions.shape[1] == 2:
        return [directions[:, ::-1] * [-1, 1]]
    first = np.cross(directions, np.eye(3)[abs(directions).argmin(axis=1)])
    first /= np.linalg.norm(first, axis=1, keepdims=True)
    return [first, np.cross(directions, first)]
