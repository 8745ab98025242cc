"""The bars that the matrix-free method has in play, with their forces and a displacement field."""

import numpy as np

from solvers.primal_dual import Columns, Rows, ratios_of, row_steps, take_steps
from truss.ground.bars import bars_of, directions_of, lengths_of
from truss.ground.symmetry import leading_keys
from truss.layout.certificate import Certificate
from truss.layout.unknowns import Unknowns
from truss.mechanics.statics import Layout

STEP_WEIGHT = 2.0  # a bar's step over its force per length
IDLE_FORCE = 3e-3  # of the largest: what a bar that carries nothing counts as, for its step
WORKING_RATIO = 0.93  # a bar with no force that is strained less sits a round out
KEPT_RATIO = 0.9  # and a long one is then dropped


class BarPool:
    """Each node, or each orbit of nodes, has one block of three unknowns. `state` is forces and then areas."""

    def __init__(self, unknowns: Unknowns, seed: np.ndarray) -> None:
        self.unknowns, self.ground = unknowns, unknowns.ground
        self.block_of, self.axes = _split_into_blocks(unknowns)
        self.count, pricing = int(self.block_of.max()) + 1, self.ground.pricing
        weights = np.zeros((0, self.count, 3))
        if pricing.weight:
            upward = np.zeros((self.count, 3))
            upward[self.block_of] = self.axes[:, pricing.up]
            weights = pricing.weight / 2 * self.ground.weight_factors[:, None, None] * upward
        self.rows = Rows(self._summed(self.ground.loads), weights, float(pricing.compression))
        self.field = np.zeros(self.rows.loads.shape)
        self.keys = unknowns.keys(seed)
        self.columns, self.state = self._columns_of(self.keys), np.zeros((len(self.field) + 1, len(self.keys)))
        self.is_seed = np.ones(len(self.keys), bool)

    def _summed(self, vectors: np.ndarray) -> np.ndarray:
        """Resolve vectors at the nodes, as cases x nodes x dimension, into the blocks."""
        sums = np.zeros((self.count, len(vectors), 3))
        np.add.at(sums, self.block_of, np.einsum("knd,nds->nks", vectors, self.axes))
        return np.ascontiguousarray(sums.swapaxes(0, 1))

    def _columns_of(self, keys: np.ndarray) -> Columns:
        bars, points = bars_of(keys), self.ground.points
        entries = np.einsum("md,meds->mes", directions_of(points, bars), self.axes[bars]) * [[-1], [1]]
        lengths = lengths_of(points, bars)
        blocks, costs = self.block_of[bars].astype(np.uint32), lengths + self.ground.pricing.joint_cost
        return Columns(blocks, np.ascontiguousarray(entries, np.float32), costs, lengths, np.zeros(len(bars)))

    def add(self, bars: np.ndarray) -> None:
        """Add those of these bars that are new, with no force. The keys stay in order, which suits the cache."""
        keys = self.unknowns.keys(bars)
        places = np.searchsorted(self.keys, keys)
        is_new = self.keys[np.minimum(places, len(self.keys) - 1)] != keys
        keys, places = keys[is_new], places[is_new]
        self.columns = Columns(
            *(np.insert(old, places, new, 0) for old, new in zip(self.columns, self._columns_of(keys)))
        )
        self.keys, self.is_seed = np.insert(self.keys, places, keys), np.insert(self.is_seed, places, False)
        self.state = np.insert(self.state, places, 0.0, 1)

    def drop_idle(self) -> None:
        kept = self.is_seed | (self.state[-1] > 0) | (ratios_of(self.columns, self.rows, self.field) > KEPT_RATIO)
        self.keys, self.is_seed, self.columns = self.keys[kept], self.is_seed[kept], self.columns.only(kept)
        self.state = np.ascontiguousarray(self.state[:, kept])

    def start_from(self, layout: Layout, displacements: np.ndarray) -> None:
        """Take on a whole truss, not folded by symmetry and not necessarily in balance, and a field."""
        layout, group = layout.only(self.unknowns.movable[layout.bars].any(axis=1)), self.unknowns.group
        self.add(layout.bars)
        images = np.array([leading_keys([symmetry], layout.bars) for symmetry in group])
        signs = np.array([symmetry.signs[0] for symmetry in group])[images.argmin(axis=0)]
        amounts = np.column_stack([signs[:, None] * layout.forces, layout.areas])
        np.add.at(self.state.T, np.searchsorted(self.keys, images.min(axis=0)), amounts)
        norms = np.zeros((self.count, 3))
        np.add.at(norms, self.block_of, (self.axes**2).sum(axis=1))
        self.field = self._summed(displacements) / np.where(norms > 0, norms, 1)

    def iterate(self, count: int) -> int:
        """Restart the method with steps that follow the forces, and take so many. Return the count of bars stepped."""
        areas, columns = self.state[-1], self.columns
        idle = IDLE_FORCE * areas.max() if areas.any() else abs(self.rows.loads).max()
        columns.steps[:] = STEP_WEIGHT * (areas + idle) / columns.costs
        strained = ratios_of(columns, self.rows, self.field) > WORKING_RATIO
        # Those with a force come first, so that the processor can foresee which have any.
        working = np.append(np.flatnonzero(areas > 0), np.flatnonzero((strained | ~strained.any()) & (areas == 0)))
        state = np.ascontiguousarray(self.state[:, working])
        take_steps(columns.only(working), self.rows, row_steps(columns, self.count), state, self.field, count)
        self.state[:, working] = state
        return len(working)

    @property
    def certificate(self) -> Certificate:
        displacements = np.einsum("nds,kns->knd", self.axes, self.field[:, self.block_of])
        return Certificate(displacements, np.ones(len(displacements)))

    @property
    def layout(self) -> Layout:
        """The bars that carry any force, folded by symmetry. They are not quite in balance."""
        used = self.state[-1] > 0
        return Layout(bars_of(self.keys[used]), self.state[-1, used], self.state[:-1, used].T)

    @property
    def volume(self) -> float:
        return float(self.state[-1] @ self.columns.costs)

    @property
    def estimate(self) -> float:
        """The work of the loads on the field, which nears the optimum much sooner than any bound does."""
        return float((self.rows.loads * self.field).sum())


def _split_into_blocks(unknowns: Unknowns) -> tuple[np.ndarray, np.ndarray]:
    """Return each node's block, and the matrix that takes the block's three unknowns to the node's displacement."""
    (count, dimension), basis = unknowns.ground.points.shape, unknowns.basis.tocoo()
    block_of = np.unique(np.min([symmetry.nodes for symmetry in unknowns.group], axis=0), return_inverse=True)[1]
    owners = np.zeros(basis.shape[1], int)
    owners[basis.col] = block_of[basis.row // dimension]
    slots, axes = np.arange(len(owners)) - np.searchsorted(owners, owners), np.zeros((count, dimension, 3))
    axes[basis.row // dimension, basis.row % dimension, slots[basis.col]] = basis.data
    return block_of, axes
