"""The proof of the lower bound."""

from dataclasses import dataclass

import numpy as np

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
        return Certificate(factor * self.displacements, self.weights)

    def work(self, ground: GroundStructure) -> float:
        return float(np.einsum("k,knd,knd->", np.sqrt(self.weights), ground.loads, self.displacements))
