"""Algorithms 10 to 12 with none of our departures, in plain NumPy, to be read beside the thesis.

They end by their own test. Where they cannot go on, the run says why, and keeps the bounds that it has proved.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.bookkeeping import Run
from solvers.result import Result

EQUAL = 1e-9  # the listings test two equalities, which floating point can meet only this nearly
LOST = 1e-6  # of d: an error in U y = d past which the updates mean nothing


class _BreakdownError(Exception):
    pass


class _ListedIterate(NamedTuple):
    """An iterate holds w, y and the step that led to them: its column, kind, kappa and strain."""

    w: np.ndarray
    y: np.ndarray
    step: tuple[int, str, float, float] | None = None


@np.errstate(all="ignore")  # an overflow ends in a breakdown, which is reported
def run_as_listed(run: Run, name: str, start: np.ndarray, trace: bool) -> Result:
    states = _multweight(run, start) if name == "multweight" else _rank_one(run, start, decrease=name == "incdec")
    A, d = run.system.A, run.system.d
    try:
        for w, y, step in states:
            v = w[:, None] * (A.T @ y)
            if not abs(A @ v - d).max() <= LOST * abs(d).max():
                raise _BreakdownError("U is so nearly singular that y no longer solves U y = d")
            run.steps += step is not None
            run.offer_lower(y)
            run.offer_upper(v, w)
            if step and trace:
                run.note(*step[:3], math.sqrt(np.vdot(d, y)), step[3], run.lower)
            run.finished()
            if run.halted:
                break
        else:
            if not run.proven:
                raise _BreakdownError("its own test ended it, but rounding leaves the gap unproven")
    except _BreakdownError as reason:
        run.breakdown = f"after step {run.steps}, {reason}"
    return run.result()


def _inverse(run: Run, w: np.ndarray) -> np.ndarray:
    try:
        return run.system.inverse(w)
    except np.linalg.LinAlgError:
        raise _BreakdownError("U is singular, since the bars that have weight no longer span the space") from None


def _strains(run: Run, y: np.ndarray) -> tuple[float, np.ndarray]:
    """Return alpha, and each |a_i . y| over its root."""
    alpha = float(np.vdot(run.system.d, y))
    if not alpha > 0:
        raise _BreakdownError("alpha is no longer positive")
    return alpha, np.linalg.norm(run.transposed @ y, axis=1) / math.sqrt(alpha)


def _multweight(run: Run, w: np.ndarray) -> Iterator[_ListedIterate]:
    step = None
    while True:
        yield _ListedIterate(w, y := _inverse(run, w) @ run.system.d, step)
        strains = _strains(run, y)[1]
        if strains.max() - 1 <= run.delta:
            return
        if strains[w > 0].max() - 1 <= EQUAL:
            raise _BreakdownError(
                f"column {run.system.columns[strains.argmax()]} is wanted, but a weight of 0 cannot grow"
            )
        w, step = w * strains / (w @ strains), (int(strains.argmax()), "multiply", 0.0, strains.max())


def _line_search(alpha: float, beta: float, gamma: float) -> float:
    slack = alpha * gamma - beta**2
    return math.inf if slack <= EQUAL * beta**2 else (beta * math.sqrt(max(gamma - 1, 0) / slack) - 1) / gamma


def _rank_one(run: Run, w: np.ndarray, decrease: bool) -> Iterator[_ListedIterate]:
    A, inverse = run.system.A, _inverse(run, w)

    def column(j: int) -> tuple[np.ndarray, np.ndarray, float]:
        """Return g, U^-1 g and gamma for column j."""
        g = np.zeros(len(inverse))
        g[A.indices[A.indptr[j] : A.indptr[j + 1]]] = A.data[A.indptr[j] : A.indptr[j + 1]]
        return g, inverse @ g, float(g @ inverse @ g)

    yield _ListedIterate(w, y := inverse @ run.system.d)
    while True:
        alpha, strains = _strains(run, y)
        up, down = int(strains.argmax()), int(np.where(w > 0, strains, np.inf).argmin())
        if strains[up] - 1 <= run.delta:
            return
        j, kind = up, "increase"
        if decrease and strains[up] - 1 < 1 - strains[down]:
            gamma = column(down)[2]
            kappa = (
                max(_line_search(alpha, strains[down] * math.sqrt(alpha), gamma), -w[down]) if gamma > 1 else -w[down]
            )
            if not (kappa <= -w[down] * (1 - EQUAL) and w[down] * gamma >= 1 - EQUAL):  # or U would lose rank
                j, kind = down, "drop" if kappa == -w[down] else "decrease"
        g, h, gamma = column(j)
        if kind == "increase":
            kappa = _line_search(alpha, strains[j] * math.sqrt(alpha), gamma)
        if kappa == math.inf:  # a_j is parallel to d, so it alone is optimal
            last = np.eye(1, len(w), j)[0]
            yield _ListedIterate(last, y * alpha / np.linalg.norm(g @ y) ** 2, (j, kind, kappa, strains[j]))
            return
        if not 1 + kappa * gamma > 0:
            raise _BreakdownError("the next step would make U singular")
        w = w.copy()
        w[j] += kappa
        w /= 1 + kappa
        y = (1 + kappa) * (y - np.outer(h, g @ y) * kappa / (1 + kappa * gamma))
        inverse = (1 + kappa) * (inverse - np.outer(h, h) * kappa / (1 + kappa * gamma))
        yield _ListedIterate(w, y, (j, kind, kappa, strains[j]))
