"""The proof of the lower bound."""

from dataclasses import dataclass, replace

import numpy as np

from truss.ground.candidates import LARGEST_RATIO, ScanQuery, Violations
from truss.ground.pricing import Pricing
from truss.ground.structure import GroundStructure


@dataclass(frozen=True, eq=False)
class Certificate:
    """A certificate holds virtual displacements (cases x nodes x dimension, at any scale) and a weight per case.

    The weights sum to 1 under worst-case compliance, and are each 1 otherwise. The bound of a truss that was
    given, or searched for, covers all bars among its joints and some further `nodes`, in the user's coordinates.
    """

    displacements: np.ndarray
    weights: np.ndarray
    nodes: np.ndarray | None = None

    def scaled(self, factor: float) -> "Certificate":
        return replace(self, displacements=factor * self.displacements, nodes=None)

    def work(self, ground: GroundStructure) -> float:
        """Return the least work that the loads can do on the field."""
        work = float(np.einsum("k,knd,knd->", np.sqrt(self.weights), ground.loads, self.displacements))
        return work + (lines.least_work(self.displacements) if (lines := ground.loading.lines) else 0.0)

    def pricing(self, ground: GroundStructure) -> Pricing:
        return ground.pricing

    def ratios(self, ground: GroundStructure, bars: np.ndarray) -> np.ndarray:
        return self.pricing(ground).ratios(ground.points, bars, self.displacements)

    def violations(self, ground: GroundStructure, query: ScanQuery = LARGEST_RATIO) -> Violations:
        """Scan all the candidates."""
        return ground.candidates.violations(ground.pricing, self.displacements, query)

    def aligned_with(self, other: "Certificate") -> "Certificate":
        """Return it with its fields in the places of another's, so that the two can be mixed; or else that other."""
        return self if type(other) is type(self) else other

    def fits(self, ground: GroundStructure) -> bool:
        """Tell whether it has a field and a weight for each case."""
        return self.displacements.shape == ground.loads.shape and self.weights.shape == (len(ground.loads),)

    def final_for(self, ground: GroundStructure) -> "Certificate":
        """Return it as a design stores it. Cases that the ground has since gained take no part in the proof."""
        late = len(ground.loads) - len(self.weights)
        return Certificate(np.pad(self.displacements, ((0, late), (0, 0), (0, 0))), np.pad(self.weights, (0, late)))
