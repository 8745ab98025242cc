"""The shape of a sparse Cholesky factor: a nested-dissection order, and runs of columns that are stored dense."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from solvers.compiled import kernel

WIDEST = 192  # columns: BLAS is at its full speed by then, and wider panels would leave a thread idle
NARROW, ZEROS_ALLOWED = 12, 0.08  # a panel takes in a column if it is narrow, or if this share at most is then zeros


class Panels(NamedTuple):
    """Panel p has the columns `first[p]` to `first[p + 1]`. Each other array of starts divides the one after it."""

    first: np.ndarray
    row_starts: np.ndarray
    rows: np.ndarray  # in rising order, its own columns first
    value_starts: np.ndarray
    update_starts: np.ndarray
    updates: np.ndarray  # for each earlier panel that reaches it: that panel, and the range of its rows that do


def dissection_order(lower: sparse.csc_array) -> np.ndarray:
    import pymetis

    below = sparse.tril(lower, -1, format="csr").astype(bool)
    graph = sparse.csr_array(below + below.T)
    adjacency = pymetis.CSRAdjacency(graph.indptr.astype(np.int64), graph.indices.astype(np.int64))
    if graph.nnz == 0:
        return np.arange(lower.shape[0])
    # Further passes of refinement take a third longer, and save no fill.
    return np.asarray(pymetis.nested_dissection(adjacency, options=pymetis.Options(niter=1))[0], np.int64)


def reorder(lower: sparse.csc_array, order: np.ndarray) -> sparse.coo_array:
    """Return the lower triangle of the reordered matrix, with the entries in the same sequence."""
    entries, place = lower.tocoo(), np.argsort(order)
    one, other = place[entries.row], place[entries.col]
    return sparse.coo_array((np.ones(len(one), bool), (np.maximum(one, other), np.minimum(one, other))), lower.shape)


def analyse_pattern(lower: sparse.csc_array) -> tuple[np.ndarray, Panels]:
    """Return an order of the unknowns in which each elimination subtree is one run, and the panels in it."""
    order = dissection_order(lower)
    order = order[_children_first(_tree(*_by_rows(reorder(lower, order))))]
    starts, columns = _by_rows(reorder(lower, order))
    parents = _tree(starts, columns)
    counts = _column_counts(starts, columns, parents)
    first = _first_columns(parents, counts)
    widths, last = np.diff(first), first[1:] - 1
    owners, heights = np.repeat(np.arange(len(widths)), widths), widths + counts[last] - 1
    row_starts = np.append(0, heights.cumsum())
    rows = _panel_rows(starts, columns, owners, owners[parents[last]], row_starts)

    sources, targets = np.repeat(np.arange(len(widths)), heights), owners[rows]
    runs = np.flatnonzero(np.diff(sources * len(widths) + targets, prepend=-1))
    ranges = np.column_stack([runs, np.append(runs[1:], len(rows))]) - row_starts[sources[runs], None]
    outside = np.flatnonzero(sources[runs] != targets[runs])
    outside = outside[np.argsort(targets[runs][outside], kind="stable")]
    updates = np.column_stack([sources[runs], ranges])[outside]
    update_starts = np.searchsorted(targets[runs][outside], np.arange(len(first)))
    return order, Panels(first, row_starts, rows, np.append(0, (widths * heights).cumsum()), update_starts, updates)


def _by_rows(matrix: sparse.coo_array) -> tuple[np.ndarray, np.ndarray]:
    rows = matrix.tocsr()
    return rows.indptr.astype(np.int64), rows.indices.astype(np.int64)


@kernel
def _tree(starts: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Return each column's parent in the elimination tree, by Liu's method; -1 at a root."""
    parents, ancestors = np.full(len(starts) - 1, -1), np.full(len(starts) - 1, -1)
    for row in range(len(parents)):
        for entry in range(starts[row], starts[row + 1]):
            node = columns[entry]
            while 0 <= node < row:
                following, ancestors[node] = ancestors[node], row
                if following < 0:
                    parents[node] = row
                node = following
    return parents


@kernel
def _children_first(parents: np.ndarray) -> np.ndarray:
    count = len(parents)
    sizes, ends, order = np.full(count + 1, 1), np.full(count + 1, count), np.full(count, 0)
    for node in range(count):
        sizes[parents[node]] += sizes[node]
    for node in range(count - 1, -1, -1):
        ends[node] = ends[parents[node]] - 1
        order[ends[node]] = node
        ends[parents[node]] -= sizes[node]
    return order


@kernel
def _column_counts(starts: np.ndarray, columns: np.ndarray, parents: np.ndarray) -> np.ndarray:
    """Count the factor's entries by column: a row has one on each path up the tree from the matrix's own."""
    counts, seen = np.full(len(parents), 1), np.full(len(parents), -1)
    for row in range(len(parents)):
        seen[row] = row
        for entry in range(starts[row], starts[row + 1]):
            node = columns[entry]
            while seen[node] != row:
                counts[node] += 1
                seen[node], node = row, parents[node]
    return counts


@kernel
def _first_columns(parents: np.ndarray, counts: np.ndarray) -> np.ndarray:
    first, panels, entries = np.full(len(parents) + 1, 0), 0, 0
    for column in range(len(parents)):
        width = column - first[panels] + 1
        stored = width * (width - 1) // 2 + width * counts[column]
        tight = width <= NARROW or entries + counts[column] >= (1 - ZEROS_ALLOWED) * stored
        if column > 0 and not (parents[column - 1] == column and width <= WIDEST and tight):
            panels, entries = panels + 1, 0
            first[panels] = column
        entries += counts[column]
    first[panels + 1] = len(parents)
    return first[: panels + 2]


@kernel
def _panel_rows(
    starts: np.ndarray, columns: np.ndarray, owners: np.ndarray, parents: np.ndarray, row_starts: np.ndarray
) -> np.ndarray:
    rows, filled, seen = np.full(row_starts[-1], 0), np.full(len(parents), 0), np.full(len(parents), -1)
    for row in range(len(owners)):
        for entry in range(starts[row], starts[row + 1]):
            panel = owners[columns[entry]]
            while seen[panel] != row:
                rows[row_starts[panel] + filled[panel]], seen[panel] = row, row
                filled[panel] += 1
                panel = panel if panel == owners[row] else parents[panel]
    return rows
