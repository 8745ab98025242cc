"""Transmissible loads: the nodes on each share's line of action, among which it may be divided."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse


@dataclass(frozen=True)
class Placement:
    """A part of a transmissible load that was written at the node `origin`, and acts at `node`.

    The loads are counted from 0, and the `force` is in the user's units, without any load factor.
    """

    load: int
    origin: int
    node: int
    force: tuple[float, ...]


class Share(NamedTuple):
    """This is one node's share of a transmissible load, with its load factor in each strength combination."""

    load: int
    origin: int
    force: np.ndarray
    factors: np.ndarray


class ActionLines:
    """Each share has a run of *stations*: the nodes on its line. `owners` and `nodes` have an entry for each station.

    `sizes` holds the shares' magnitudes, in units of `force`.
    """

    def __init__(self, shares: Sequence[Share], points: np.ndarray, on_line: float, force: float) -> None:
        self.shares, forces = shares, np.array([share.force for share in shares])
        magnitudes = np.linalg.norm(forces, axis=1)
        self.sizes, self.directions = magnitudes / force, forces / magnitudes[:, None]
        self.origins, self.factors = np.array([s.origin for s in shares]), np.array([s.factors for s in shares])
        runs = [_nodes_along(points, *line, on_line) for line in zip(self.origins, self.directions)]
        self.nodes, self.owners = np.concatenate(runs), np.repeat(np.arange(len(runs)), list(map(len, runs)))
        self.starts = np.searchsorted(self.owners, np.arange(len(runs)))
        self.distances = np.linalg.norm(points[self.nodes] - points[self.origins[self.owners]], axis=1)

    @property
    def totals(self) -> sparse.csc_array:
        """The matrix that adds up the amounts at each share's stations."""
        return sparse.csc_array((np.ones(len(self.owners)), (self.owners, np.arange(len(self.owners)))))

    def moves(self, basis: sparse.csc_array) -> sparse.csc_array:
        """Return the change in the loads along a basis, case after case, as a unit of a share goes to each station."""
        dimension, directions = self.directions.shape[1], self.directions[self.owners]
        ends = np.column_stack([self.nodes, self.origins[self.owners]])
        rows = (dimension * ends[:, :, None] + np.arange(dimension)).ravel()
        columns = np.repeat(np.arange(len(ends)), 2 * dimension)
        moved = basis.T @ sparse.csc_array(
            (np.hstack([directions, -directions]).ravel(), (rows, columns)), (basis.shape[0], len(ends))
        )
        return sparse.vstack([moved * factors[self.owners] for factors in self.factors.T], format="csc")

    def least_work(self, displacements: np.ndarray) -> float:
        """Return the change in the loads' work on a field, as each share goes to where it does least."""
        apart = displacements[:, self.nodes] - displacements[:, self.origins[self.owners]]
        works = np.einsum("ksd,sd,sk->s", apart, self.directions[self.owners], self.factors[self.owners])
        return float(self.sizes @ np.minimum.reduceat(works, self.starts))

    def placements(self, amounts: np.ndarray) -> tuple[Placement, ...]:
        """Divide each share in proportion to the amounts at its stations."""
        fractions = amounts / (self.totals @ amounts)[self.owners]
        shares = [self.shares[k] for k in self.owners.tolist()]
        return tuple(
            Placement(share.load, share.origin, node, tuple((fraction * share.force + 0.0).tolist()))
            for share, node, fraction in zip(shares, self.nodes.tolist(), fractions)
            if fraction > 0
        )

    def are_kept_by(self, nodes: np.ndarray, matrix: np.ndarray) -> bool:
        """Tell whether a map of the nodes, which turns forces by `matrix`, takes the shares onto one another."""
        forces = self.directions * (self.sizes / self.sizes.max())[:, None]

        def listed(origins: np.ndarray, forces: np.ndarray) -> np.ndarray:
            rows = np.column_stack([origins, forces])
            return rows[np.lexsort(rows.round(7).T)]

        return bool(abs(listed(self.origins, forces) - listed(nodes[self.origins], forces @ matrix.T)).max() < 1e-10)


def _nodes_along(points: np.ndarray, origin: int, direction: np.ndarray, on_line: float) -> np.ndarray:
    offsets = points - points[origin]
    return np.flatnonzero(np.linalg.norm(offsets - np.outer(offsets @ direction, direction), axis=1) <= on_line)
