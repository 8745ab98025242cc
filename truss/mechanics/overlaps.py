"""Bars that lie along one another, as a joint cost allows."""

import numpy as np
import shapely
from scipy import sparse

from truss.ground.bars import bar_keys, bars_of
from truss.mechanics.statics import Layout


def pieces_of(points: np.ndarray, bars: np.ndarray, stations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Cut the bars at the `stations` that lie on them, their ends included. Return the pieces, and each one's bar."""
    starts, spans = points[bars[:, 0]], points[bars[:, 1]] - points[bars[:, 0]]
    tree = shapely.STRtree(shapely.points(points[stations, :2]))
    # The nudge gives an upright bar a length in plan.
    plans = shapely.linestrings(points[bars][:, :, :2] + np.array([[0, 0], [1e-12, 0]]))
    owner, node = tree.query(plans, "dwithin", 1e-9)
    node = stations[node]
    offsets = points[node] - starts[owner]
    along = (offsets * spans[owner]).sum(axis=1) / (spans[owner] ** 2).sum(axis=1)
    on = abs(offsets - np.clip(along, 0, 1)[:, None] * spans[owner]).max(axis=1) < 1e-9
    order = np.lexsort((along[on], owner[on]))
    owner, node = owner[on][order], node[on][order]
    same = owner[1:] == owner[:-1]
    return np.column_stack([node[:-1], node[1:]])[same], owner[1:][same]


def merge_duplicates(layout: Layout) -> Layout:
    """Merge the bars that join the same two nodes."""
    keys, owner = np.unique(bar_keys(layout.bars), return_inverse=True)
    total = sparse.csr_array((np.ones(len(owner)), (owner, np.arange(len(owner)))))
    return Layout(bars_of(keys), total @ layout.areas, total @ layout.forces)


def unstack(points: np.ndarray, layout: Layout, every: bool = False) -> Layout:
    """Turn overlapping bars into one chain, adding their areas and forces. With `every`, cut all at the joints."""
    pieces, owner = pieces_of(points, layout.bars, np.unique(layout.bars))
    _, same, counts = np.unique(bar_keys(pieces), return_inverse=True, return_counts=True)
    cut = np.bincount(owner, counts[same] > 1, len(layout.bars)) + every > 0
    if not cut.any():
        return layout
    parents = np.concatenate([np.flatnonzero(~cut), owner[cut[owner]]])
    return merge_duplicates(
        Layout(np.vstack([layout.bars[~cut], pieces[cut[owner]]]), layout.areas[parents], layout.forces[parents])
    )
