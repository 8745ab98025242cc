"""Compiled assembly of A diag(w) A^T into the fixed pattern of its lower triangle."""

import numpy as np

from solvers.compiled import kernel


@kernel
def find_slots(
    starts: np.ndarray, rows: np.ndarray, gram_starts: np.ndarray, gram_rows: np.ndarray, slots: np.ndarray
) -> None:
    """Find the slot of each product of two entries of a column, in the order that `assemble` meets them."""
    k = 0
    for i in range(len(starts) - 1):
        for p in range(starts[i], starts[i + 1]):
            low, end = gram_starts[rows[p]], gram_starts[rows[p] + 1]
            for q in range(p, starts[i + 1]):
                high = end
                while gram_rows[low] != rows[q]:
                    middle = low + 1 if gram_rows[low + 1] == rows[q] else (low + high) // 2
                    if gram_rows[middle] <= rows[q]:
                        low = middle
                    else:
                        high = middle
                slots[k] = low
                k += 1


@kernel
def assemble(starts: np.ndarray, values: np.ndarray, weights: np.ndarray, slots: np.ndarray, gram: np.ndarray) -> None:
    gram[:] = 0.0
    k = np.uint64(0)
    for i in range(len(weights)):
        end = np.uint64(starts[i + 1])
        for p in range(np.uint64(starts[i]), end):
            scaled = weights[i] * values[p]
            for q in range(p, end):
                gram[slots[k]] += scaled * values[q]
                k += np.uint64(1)
