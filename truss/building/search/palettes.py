"""A first palette for a truss: the few sections that its members can be rounded up to for the least."""

import numpy as np

from truss.building.search.state import TrussState


def fit_palette(truss: TrussState, rates: np.ndarray, size: int) -> np.ndarray:
    """Choose `size` of the sections that a truss has, by dynamic programming. `rates` price a unit of each's length."""
    one, other = np.nonzero(np.triu(truss.adjacency))
    used, which = np.unique(truss.adjacency[one, other] - 1, return_inverse=True)
    lengths = np.append(0, np.bincount(which, np.linalg.norm(truss.points[one] - truss.points[other], axis=1)).cumsum())
    # best[k] serves the k lightest of the used sections, and the last of them is in its palette.
    best: list[tuple[float, list[int]]] = [(0.0, []), *[(np.inf, [])] * len(used)]
    for _ in range(size):
        best[1:] = [
            min((best[j][0] + rates[top] * (lengths[k] - lengths[j]), [*best[j][1], top]) for j in range(k))
            for k, top in enumerate(used.tolist(), 1)
        ]
    return np.array(best[-1][1] + best[-1][1][-1:] * (size - len(best[-1][1])), np.int64)
