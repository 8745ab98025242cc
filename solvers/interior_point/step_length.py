"""The step length and the starting margins that keep both interior-point methods strictly feasible."""

import numpy as np

COLD_SHIFT = 1e-10  # on the diagonal of the first matrix, which may be singular and need only give a rough start
LEAST_WARM_PRODUCT = 0.3  # of the mean product: a warm start with smaller ones is too near the boundary to move
ROUNDING = 1e-14  # a relative gap below which steps only stir rounding errors


def max_step_length(value: np.ndarray, change: np.ndarray) -> float:
    """Return the longest step that keeps a positive vector nonnegative."""
    return 1 / max(-float((change / value).min()), 1e-30)
