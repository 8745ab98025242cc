"""The greatest eigenvalue of S x = mu K x, for many S at once.

ARPACK takes one problem at a time, and a sparse solve with many right-hand sides costs far less for each.
"""

from collections.abc import Callable

import numpy as np
from scipy import linalg

MOST_STEPS = 400
CHECK_EVERY = 5
# The relative residual at which a problem is done. The eigenvalue's error is at most this, and usually about
# its square.
RESIDUAL, ROUGH_RESIDUAL = 1e-4, 3e-2
MOST_STORED = 30_000_000  # numbers in the bases of one batch, at a usual count of steps
USUAL_STEPS = 100

Soften = Callable[[np.ndarray, np.ndarray], np.ndarray]
Solve = Callable[[np.ndarray], np.ndarray]


def greatest_eigenvectors(
    soften: Soften, solve: Solve, start: np.ndarray, count: int, rough_below: float
) -> np.ndarray:
    """Return the eigenvector of the greatest eigenvalue of each problem, as columns.

    `soften(X, problems)` gives each S times its column of X, and `solve` applies K^-1.
    An eigenvalue under `rough_below` is found to about two digits, which takes a third of the steps.
    """
    size = max(1, MOST_STORED // (USUAL_STEPS * len(start)))
    batches = [np.arange(first, min(first + size, count)) for first in range(0, count, size)]
    return np.column_stack([mode for batch in batches for mode in _lanczos(soften, solve, start, batch, rough_below)])


def _lanczos(
    soften: Soften, solve: Solve, start: np.ndarray, problems: np.ndarray, rough_below: float
) -> list[np.ndarray]:
    """Run the three-term recurrence on vectors x and their images K x.

    The extreme eigenvalue needs no reorthogonalising.
    """
    live = np.arange(len(problems))
    image = np.tile(start[:, None], len(problems))
    vector = solve(image)
    norm = np.sqrt((vector * image).sum(axis=0))
    vector, image, before = vector / norm, image / norm, np.zeros(image.shape)
    diagonals, sides = np.zeros((2, MOST_STEPS, len(problems)))
    bases: list[list[np.ndarray]] = [[] for _ in problems]
    modes = [start] * len(problems)
    for step in range(MOST_STEPS):
        for column, problem in enumerate(live):
            bases[problem].append(vector[:, column].copy())
        pushed = soften(vector, problems[live])
        diagonals[step, live] = (pushed * vector).sum(axis=0)
        pushed -= diagonals[step, live] * image + sides[step - 1, live] * before
        moved = solve(pushed)
        sides[step, live] = side = np.sqrt(np.maximum((moved * pushed).sum(axis=0), 0))

        going = np.ones(len(live), dtype=bool)
        exhausted = side <= 1e-10 * abs(diagonals[:, live]).max(axis=0)
        for column in np.flatnonzero(exhausted | ((step + 1) % CHECK_EVERY == 0)).tolist():
            problem = live[column]
            value, weights = _greatest(diagonals[: step + 1, problem], sides[:step, problem])
            residual = side[column] * abs(weights[-1])
            allowed = (ROUGH_RESIDUAL if value < rough_below else RESIDUAL) * abs(value)
            if exhausted[column] or residual <= allowed or step == MOST_STEPS - 1:
                modes[problem], bases[problem], going[column] = weights @ np.array(bases[problem]), [], False
        if not going.any():
            break
        live, before = live[going], image[:, going]
        vector, image = moved[:, going] / side[going], pushed[:, going] / side[going]
    return modes


def _greatest(diagonal: np.ndarray, side: np.ndarray) -> tuple[float, np.ndarray]:
    last = len(diagonal) - 1
    if last == 0:
        return diagonal[0], np.ones(1)
    values, vectors = linalg.eigh_tridiagonal(diagonal, side, select="i", select_range=(last, last))
    return values[0], vectors[:, 0]
