"""The compiled loop of IncDec. Line numbers are those of Algorithm 12; Inc (Algorithm 11) never decreases.

The names are the listing's: U = sum w_i a_i a_i^T, y = U^-1 d, alpha = d . y, beta_i = a_i . y and
gamma_i = a_i^T U^-1 a_i. Each difference from the listing is marked "Departure"; `as_listed.py` has none.

psi = sqrt(alpha) is the objective, and |beta_i| / psi is bar i's strain. The suffixes `_up` and `_down` are the
listing's + and -. Lines 1, 2 and 20 are in `incdec.py`, and the formula for kappa is `rank_one.best_step`.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.compiled import inlined_kernel, inner_kernel, lean_kernel
from solvers.thesis.rank_one import LONGEST_STEP, Columns, best_step, column_dot, products, update_gammas

BLOCK = 6  # updates of U^-1 that are applied together
DRIFT = 8.0  # how far the total weight may move from 1 before U^-1 is rebuilt


class IncDecState(NamedTuple):
    """This is the problem and the iterate, which steps change in place. `d` and every y have a row for each load case.

    Departure: line 18 divides w and U by 1 + kappa. We keep the `total` weight instead, so that a step changes one
    weight and scales nothing. The listing's w is (excess + floor) / total, and its y and U^-1 are ours times total.
    So its beta_i and gamma_i are also ours times total.
    """

    A: Columns
    d: np.ndarray
    excess: np.ndarray  # each weight, less the floor that keeps U invertible
    floors: float  # the sum of the floors
    inverse: np.ndarray  # U^-1 in its lower half, but for the pending updates
    y: np.ndarray
    y_sum: np.ndarray  # over the steps so far
    y_best: np.ndarray  # the y that proves the best lower bound
    gammas: np.ndarray  # every gamma_i for `better_decrease`, and otherwise empty
    betas: np.ndarray  # scratch space, with an entry for each bar; a step reads its betas from `squares`
    squares: np.ndarray  # each beta_i^2, summed over the cases
    pending: np.ndarray  # BLOCK x n: the h of each update U^-1 -= c h h^T that is yet to be applied
    factors: np.ndarray  # the c of each


@lean_kernel
def take_steps(
    state: IncDecState, decrease: bool, steps: int, delta: float, lower: float, log: np.ndarray
) -> tuple[int, bool]:
    """Take up to `steps` steps. Return how many were taken, and whether U^-1 should be rebuilt now.

    `decrease` allows decrease steps: it is True for IncDec and False for Inc. `delta` is the relative accuracy, and
    `lower` the best lower bound so far. Meeting line 7's test also asks for a rebuild, after which the caller decides
    whether to end. A non-empty `log` gets a row for each step: the bar, its weight above the floor, kappa, the new
    psi, the bar's strain and the lower bound.
    """
    taken, rebuild, total = steps, False, state.floors
    for i in range(len(state.excess)):
        total += state.excess[i]
    for step in range(steps):  # lines 3 and 19
        alpha = compute_alpha_and_betas(state, total)  # line 4
        psi = math.sqrt(alpha)
        j_down, delta_down, j_up, delta_up = find_extreme_bars(state, total, psi)  # lines 5 and 6

        # Line 7 ends when psi <= (1 + delta) lower. Departure: `lower` is the best of all steps, not this one's.
        lower = raise_lower_bound(state, lower, psi / (1.0 + delta_up))
        if step > 0 and not psi > (1.0 + delta) * lower:
            taken, rebuild = step, True
            break

        # Departure: with `better_decrease` (of psi, not of a weight), every fourth step increases the bar that promises
        # the largest fall. The others keep to line 6, since the lower bound rests on the largest |beta_i|.
        if len(state.gammas) > 0 and step % 4 == 1:
            j_up = best_increase(state.squares, state.gammas, state.excess, j_up)
            delta_up = total * math.sqrt(state.squares[j_up]) / psi - 1.0
        # Line 8 chooses the bar. Departure: only an increase mends the lower bound, so every other step is one.
        j = j_down if decrease and delta_up < delta_down and step % 2 == 0 else j_up

        slot = step % BLOCK  # the row of `pending` for this step's update of U^-1
        gamma = compute_gamma(state, j, slot)  # lines 9 and 14
        weight, beta = state.excess[j] / total, total * math.sqrt(state.squares[j])
        # Lines 10, 11, 15 and 16 are the line search, in the listing's scale: its gamma is `total * gamma`.
        # Departure: kappa is finite. And `weight` leaves out the floor, so U stays invertible without line 12.
        kappa = min(best_step(alpha, beta, total * gamma, weight), LONGEST_STEP)
        if len(log):
            new_alpha = (1.0 + kappa) * (alpha - kappa * total**2 * state.squares[j] / (1.0 + kappa * total * gamma))
            log[step, 0], log[step, 1], log[step, 2], log[step, 3] = j, weight, kappa, math.sqrt(new_alpha)
            log[step, 4], log[step, 5] = beta / psi, lower

        # Line 18 updates w, and then U^-1 and y. A step of kappa = -weight drops the bar to the floor.
        amount = -state.excess[j] if kappa == -weight else kappa * total
        state.excess[j] += amount
        total += amount
        # Departure: U^-1 is rebuilt if the update would cancel most of its digits, or the total has drifted.
        is_accurate = 1.0 + amount * gamma > 1e-6
        if is_accurate:
            update_inverse(state, j, slot, amount / (1.0 + amount * gamma))
        if not (is_accurate and 1.0 / DRIFT < total < DRIFT):
            taken, rebuild = step + 1, True
            break
    apply_updates(state.inverse, state.pending, state.factors)
    return taken, rebuild


@inlined_kernel
def compute_alpha_and_betas(state: IncDecState, total: float) -> float:
    """Return alpha = d . y (line 4), set `squares` to each (a_i . y)^2, and add y to `y_sum`."""
    d, y, betas, squares = state.d, state.y, state.betas, state.squares
    alpha = 0.0
    for case in range(len(d)):
        products(state.A, y[case], betas)
        for i in range(len(squares)):
            squares[i] = betas[i] * betas[i] + (squares[i] if case else 0.0)
        for r in range(d.shape[1]):
            alpha += total * d[case, r] * y[case, r]
            state.y_sum[case, r] += total * y[case, r]
    return alpha


@inlined_kernel
def find_extreme_bars(state: IncDecState, total: float, psi: float) -> tuple[int, float, int, float]:
    """Return j- and delta- of the least strained bar with weight (line 5), and j+ and delta+ of the most (line 6)."""
    squares, excess = state.squares, state.excess
    j_up, j_down, most, least = 0, 0, 0.0, math.inf
    for i in range(len(squares)):
        if squares[i] > most:
            j_up, most = i, squares[i]
        if squares[i] < least and excess[i] > 0.0:
            j_down, least = i, squares[i]
    return j_down, 1.0 - total * math.sqrt(least) / psi, j_up, total * math.sqrt(most) / psi - 1.0


@inlined_kernel
def raise_lower_bound(state: IncDecState, lower: float, bound: float) -> float:
    """Return the better of `lower` and the `bound` that y proves, and keep y in `y_best` if it wins."""
    if not bound > lower:
        return lower
    for case in range(len(state.y)):
        for r in range(state.y.shape[1]):
            state.y_best[case, r] = state.y[case, r]
    return bound


@inlined_kernel
def compute_gamma(state: IncDecState, j: int, slot: int) -> float:
    """Return gamma = a_j . h (lines 9 and 14), and leave h = U^-1 a_j in `pending[slot]`."""
    h = state.pending[slot]
    solve_by_lower_half(state.A, j, state.inverse, h)
    for k in range(slot):
        earlier = state.pending[k]
        shift = state.factors[k] * column_dot(state.A, j, earlier)
        for r in range(len(h)):
            h[r] -= shift * earlier[r]
    return column_dot(state.A, j, h)


@inlined_kernel
def update_inverse(state: IncDecState, j: int, slot: int, c: float) -> None:
    """Make the Sherman-Morrison update of line 18: U^-1 -= c h h^T and y -= c beta_j h, with h in `pending[slot]`.

    Departure: the updates of U^-1 wait until there are BLOCK of them, which then share one pass over the matrix.
    """
    h, y = state.pending[slot], state.y
    state.factors[slot] = c
    if slot == BLOCK - 1:
        apply_updates(state.inverse, state.pending, state.factors)
    for case in range(len(y)):
        shift = c * column_dot(state.A, j, y[case])
        for r in range(len(h)):
            y[case, r] -= shift * h[r]
    if len(state.gammas) > 0:
        update_gammas(state.A, h, c, state.gammas, state.betas)


@inner_kernel
def best_increase(squares: np.ndarray, gammas: np.ndarray, excess: np.ndarray, j: int) -> int:
    """Return the i with the largest guaranteed fall (|beta_i| - psi)^2 / gamma_i of (3.48); `j` if there is none."""
    # psi leaves the floor out here. With it, every weight above the floor would seem worth increasing.
    energy, total = 0.0, 0.0
    for i in range(len(squares)):
        energy, total = energy + excess[i] * squares[i], total + excess[i]
    psi, best = math.sqrt(energy / total), 0.0
    for i in range(len(squares)):
        gain = math.sqrt(squares[i]) - psi
        if gain > 0.0 and gain * gain > best * gammas[i]:
            j, best = i, gain * gain / gammas[i]
    return j


@inner_kernel
def apply_updates(inverse: np.ndarray, pending: np.ndarray, factors: np.ndarray) -> None:
    """Subtract c h h^T from the lower half of U^-1 for each h in `pending` and c in `factors`, and clear the c."""
    h0, h1, h2, h3, h4, h5 = pending[0], pending[1], pending[2], pending[3], pending[4], pending[5]
    for r in range(len(inverse)):
        row, c0, c1, c2 = inverse[r], factors[0] * h0[r], factors[1] * h1[r], factors[2] * h2[r]
        c3, c4, c5 = factors[3] * h3[r], factors[4] * h4[r], factors[5] * h5[r]
        for s in range(min((r | 7) + 1, len(row))):  # whole vectors are quicker than an exact half
            row[s] -= c0 * h0[s] + c1 * h1[s] + c2 * h2[s] + c3 * h3[s] + c4 * h4[s] + c5 * h5[s]
    for k in range(BLOCK):
        factors[k] = 0.0


@inner_kernel
def solve_by_lower_half(A: Columns, j: int, inverse: np.ndarray, h: np.ndarray) -> None:
    """Set h = U^-1 a_j, reading only the lower half of `inverse`."""
    starts, rows, values = A
    for r in range(len(h)):
        h[r] = 0.0
    for p in range(starts[j], starts[j + 1]):
        for q in range(4):
            row, value = np.uint64(rows[p, q]), values[p, q]
            if value != 0.0:
                for r in range(row):
                    h[r] += value * inverse[row, r]
                for r in range(row, np.uint64(len(h))):
                    h[r] += value * inverse[r, row]
