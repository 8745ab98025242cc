"""The compiled loops of Subgrad (Algorithm 1) and Smooth (Algorithm 6).

phi(x) is the largest (A^T x) . y over a set of y: the l1 ball for MAX_ABS, the cube for SUM_ABS, and the simplex
for MAX. Both loops keep their best point, and add up the y that they meet, whose mean bounds phi* from below.
"""

import math

import numpy as np

from solvers.compiled import kernel
from solvers.thesis.rank_one import Columns, combination, products, solve_column

MAX_ABS, SUM_ABS, MAX = range(3)


@kernel
def value_at(A: Columns, kind: int, x: np.ndarray, s: np.ndarray, best: np.ndarray) -> tuple[float, int]:
    """Return phi(x) and its largest term, leaving s = A^T x. `best` holds the best point, with its value last."""
    products(A, x, s)
    j, largest, total = 0, -math.inf, 0.0
    for i in range(len(s)):
        term = s[i] if kind == MAX else abs(s[i])
        total += term
        if term > largest:
            j, largest = i, term
    value = total if kind == SUM_ABS else largest
    if value < best[-1]:
        for r in range(len(x)):
            best[r] = x[r]
        best[-1] = value
    return value, j


@kernel
def times(matrix: np.ndarray, g: np.ndarray, out: np.ndarray) -> float:
    """Set out = matrix @ g, and return g . out."""
    square = 0.0
    for r in range(len(g)):
        total = 0.0
        for c in range(len(g)):
            total += matrix[r, c] * g[c]
        out[r] = total
        square += total * g[r]
    return square


@kernel
def subgradient_steps(
    A: Columns,
    kind: int,
    inverse: np.ndarray,
    projected: np.ndarray,
    gammas: np.ndarray,
    x: np.ndarray,
    best: np.ndarray,
    y_sum: np.ndarray,
    length: float,
    longest: float,
    steps: int,
) -> tuple[int, int]:
    """Take steps of one `length` in the U-norm. `projected` is U^-1, then the projection onto the subspace.

    Returns the steps taken and -1, or else the first i whose a_i is a subgradient with a norm above `longest`.
    """
    s, y, g, h = np.empty(len(y_sum)), np.empty(len(y_sum)), np.empty(len(x)), np.empty(len(x))
    for step in range(steps):
        _, j = value_at(A, kind, x, s, best)
        if kind == MAX_ABS:
            if gammas[j] > longest * longest:
                return step, j
            solve_column(A, j, projected, h)
            scale = math.copysign(1.0 / math.sqrt(gammas[j]), s[j])
            y_sum[j] += scale
        else:
            for i in range(len(s)):
                y[i] = 1.0 if s[i] > 0.0 else -1.0
            combination(A, y, g)
            scale = 1.0 / math.sqrt(times(inverse, g, h))
            times(projected, g, h)
            for i in range(len(s)):
                y_sum[i] += scale * y[i]
        for r in range(len(x)):
            x[r] -= length * scale * h[r]
    value_at(A, kind, x, s, best)
    return steps, -1


@kernel
def smoothed_maximiser(kind: int, s: np.ndarray, value: float, mu: float, y: np.ndarray) -> None:
    """Set the y of (2.26): a clip under the quadratic prox-function, and a softmax under the entropy."""
    if kind == SUM_ABS:
        for i in range(len(s)):
            y[i] = min(1.0, max(-1.0, s[i] / mu))
        return
    total, negligible = 0.0, value - 36.0 * mu
    for i in range(len(s)):
        up = math.exp((s[i] - value) / mu) if s[i] > negligible else 0.0
        down = math.exp((-s[i] - value) / mu) if kind == MAX_ABS and -s[i] > negligible else 0.0
        y[i] = up - down
        total += up + down
    for i in range(len(s)):
        y[i] /= total


@kernel
def onto_simplex(x: np.ndarray, reach: np.ndarray) -> None:
    """Project x in place, in the norm with the diagonal 1 / reach."""
    level, count = -math.inf, -1
    for _ in range(len(x) + 1):
        total, weight, inside = -1.0, 0.0, 0
        for r in range(len(x)):
            if x[r] > level * reach[r]:
                total, weight, inside = total + x[r], weight + reach[r], inside + 1
        if inside == count or inside == 0:
            break
        level, count = total / weight, inside
    for r in range(len(x)):
        x[r] = max(0.0, x[r] - level * reach[r])


@kernel
def onto_ball(point: np.ndarray, radius: float) -> None:
    """Project in place. Row 0 is the offset from x0 and row 1 is U times it, so their product is its squared norm."""
    square = 0.0
    for r in range(point.shape[1]):
        square += point[0, r] * point[1, r]
    if square > radius * radius:
        for r in range(point.shape[1]):
            point[0, r] *= radius / math.sqrt(square)
            point[1, r] *= radius / math.sqrt(square)


@kernel
def smooth_steps(
    A: Columns,
    kind: int,
    projected: np.ndarray,
    x0: np.ndarray,
    state: np.ndarray,
    best: np.ndarray,
    y_sum: np.ndarray,
    radius: float,
    mu: float,
    lipschitz: float,
    first: int,
    steps: int,
) -> None:
    """Step from `first` on. `state` holds x_k, y_k and the weighted sum of the gradients, each as in `onto_ball`.

    Under MAX the feasible set is the simplex, and `projected` is one row, the diagonal of U^-1.
    """
    n = len(x0)
    x, near, gradients = state[0], state[1], state[2]
    s, y, point, far, gradient = (
        np.empty(len(y_sum)),
        np.empty(len(y_sum)),
        np.empty(n),
        np.empty((2, n)),
        np.empty((2, n)),
    )
    for k in range(first, first + steps):
        for r in range(n):
            point[r] = x0[r] + x[0, r]
        smoothed_maximiser(kind, s, value_at(A, kind, point, s, best)[0], mu, y)
        combination(A, y, gradient[1])
        if kind == MAX:
            for r in range(n):
                gradient[0, r] = projected[0, r] * gradient[1, r]
        else:
            times(projected, gradient[1], gradient[0])
        for i in range(len(y)):
            y_sum[i] += (k + 1) / 2 * y[i]
        for row in range(2):
            for r in range(n):
                gradients[row, r] += (k + 1) / 2 * gradient[row, r]
                near[row, r] = x[row, r] - gradient[row, r] / lipschitz
                far[row, r] = -gradients[row, r] / lipschitz
        for target in (near, far):
            if kind == MAX:
                for r in range(n):
                    point[r] = x0[r] + target[0, r]
                onto_simplex(point, projected[0])
                for r in range(n):
                    target[0, r] = point[r] - x0[r]
            else:
                onto_ball(target, radius)
        for row in range(2):
            for r in range(n):
                x[row, r] = (2 * far[row, r] + (k + 1) * near[row, r]) / (k + 3)
    for r in range(n):
        point[r] = x0[r] + near[0, r]
    value_at(A, kind, point, s, best)
