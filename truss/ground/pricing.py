"""The ratio of a bar: the work that a unit of its area could do on a displacement field, over its cost.

Any field u proves that the optimum is at least f.u over the largest ratio among all candidates.
Each ratio here is for listed bars; `scan.score_block` computes the same for all pairs.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from truss.ground.bars import elongations, lengths_of

# What a scan ranks the bars by: nothing, their shortness, or one of the ratios.
EVERY, NEAREST, STRAIN_NORM, PLASTIC_WORK = range(4)


@dataclass(frozen=True)
class Pricing(ABC):
    """A pricing holds the stress limits, the length added to each bar, and the weight per volume, in local units.

    One of the limits may be 0, which allows only ties or only struts.
    """

    scan_mode: ClassVar[int]
    tension: float = 1.0
    compression: float = 1.0
    joint_cost: float = 0.0
    weight: float = 0.0
    weight_factors: tuple[float, ...] = (1.0,)  # on that weight, in each case
    up: int = 1  # the vertical axis

    @property
    def sense(self) -> int:
        """The sign that every force must have: 1 for ties only, -1 for struts only, and 0 if either will do."""
        return (self.compression == 0) - (self.tension == 0)

    def weight_work(self, displacements: np.ndarray) -> np.ndarray:
        """Return, at each node, the work against self-weight for each unit of a bar's volume that ends there."""
        if not self.weight:
            return np.zeros(displacements.shape[1])
        return self.weight / 2 * (displacements[:, :, self.up].T * self.weight_factors).sum(axis=1)

    def stretches(self, points: np.ndarray, bars: np.ndarray, displacements: np.ndarray) -> np.ndarray:
        """Return the elongations on which the bars can do work, as bars x cases."""
        return elongations(points, bars, displacements)

    def ratios(self, points: np.ndarray, bars: np.ndarray, displacements: np.ndarray) -> np.ndarray:
        weight_works = self.weight_work(displacements)[bars].sum(axis=1) if self.weight else 0.0
        return self.ratios_from(self.stretches(points, bars, displacements), weight_works, lengths_of(points, bars))

    @abstractmethod
    def ratios_from(self, stretch: np.ndarray, weight_works: np.ndarray | float, lengths: np.ndarray) -> np.ndarray:
        """Return the ratios, given elongations as bars x cases and the sum of `weight_work` at each bar's ends."""


class StrainNorm(Pricing):
    """This prices a bar by the 2-norm of its strains in all cases."""

    scan_mode = STRAIN_NORM

    def ratios_from(self, stretch: np.ndarray, weight_works: np.ndarray | float, lengths: np.ndarray) -> np.ndarray:
        return np.linalg.norm(stretch, axis=1) / (lengths + self.joint_cost)


class PlasticWork(Pricing):
    """This prices a bar by its work at its stress limit in every case, less that of its own weight."""

    scan_mode = PLASTIC_WORK

    def ratios_from(self, stretch: np.ndarray, weight_works: np.ndarray | float, lengths: np.ndarray) -> np.ndarray:
        work = np.maximum(self.tension * stretch, -self.compression * stretch).sum(axis=1) + lengths * weight_works
        return work / (lengths + self.joint_cost)
