"""The proof of a fail-safe bound: a field for each of some damage states, on which its lost bar does no work."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from truss.ground.bars import bar_keys, equilibrium_matrix
from truss.ground.candidates import LARGEST_RATIO, Candidates, OwnBars, ScanQuery, Violations
from truss.ground.pricing import PlasticWork
from truss.ground.structure import GroundStructure
from truss.layout.certificate import Certificate
from truss.mechanics.statics import by_column


@dataclass(frozen=True)
class DamagedWork(PlasticWork):
    """This prices a bar by its work in every state but those in which it is `lost`, given as a key for each state.

    A lost bar still hangs from its joints, so its weight counts in every state.
    """

    lost: tuple[int, ...] = ()

    def stretches(self, points: np.ndarray, bars: np.ndarray, displacements: np.ndarray) -> np.ndarray:
        return (equilibrium_matrix(points, bars).T @ by_column(displacements)) * (bar_keys(bars)[:, None] != self.lost)


@dataclass(frozen=True, eq=False, kw_only=True)
class DamageCertificate(Certificate):
    """Each field belongs to a row of `losses`: a case, and the two nodes of the bar that is lost in it."""

    losses: np.ndarray

    def work(self, ground: GroundStructure) -> float:
        return float((ground.loads[self.losses[:, 0]] * self.displacements).sum())

    def violations(self, ground: GroundStructure, query: ScanQuery = LARGEST_RATIO) -> Violations:
        return listed(ground.candidates).violations(self.pricing(ground), self.displacements, query)

    def aligned_with(self, other: Certificate) -> Certificate:
        assert isinstance(other, DamageCertificate)
        same = (other.losses[:, None] == self.losses).all(axis=2)
        return replace(other, displacements=np.tensordot(same, self.displacements, 1))

    def fits(self, ground: GroundStructure) -> bool:
        """Tell whether it has a field for each loss, in a case that exists. Only a fail-safe problem has any."""
        count = len(self.losses)
        shapes = self.displacements.shape, self.weights.shape, self.losses.shape
        return (
            ground.problem.goal.fail_safe
            and shapes == ((count, *ground.points.shape), (count,), (count, 3))
            and bool(np.isin(self.losses[:, 0], np.arange(len(ground.loads))).all())
        )

    def final_for(self, ground: GroundStructure) -> "DamageCertificate":
        """Return it without the states that have no field yet, which take no part in the proof."""
        used = self.displacements.any(axis=(1, 2))
        return DamageCertificate(self.displacements[used], self.weights[used], losses=self.losses[used])

    def pricing(self, ground: GroundStructure) -> DamagedWork:
        factors, lost = ground.weight_factors[self.losses[:, 0]], bar_keys(self.losses[:, 1:])
        return replace(DamagedWork(**vars(ground.pricing)), weight_factors=tuple(factors), lost=tuple(lost.tolist()))


@lru_cache(maxsize=1)
def listed(candidates: Candidates) -> OwnBars:
    """Return the candidates as a list, since the scan of all pairs cannot leave out a bar."""
    return OwnBars(candidates.points, candidates.every(), np.inf)
