"""Inc and IncDec (Richtárik 2007, Algorithms 11 and 12): one weight changes a step, by an exact line search.

This file starts the method, and rebuilds U^-1 now and then. The listing's loop is `take_steps` in `incdec_steps.py`.
"""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from solvers.bookkeeping import Limits, Run
from solvers.independent_rows import prepare
from solvers.result import Result
from solvers.thesis.as_listed import run_as_listed
from solvers.threads import one_blas_thread

if TYPE_CHECKING:
    from solvers.thesis.working_set import WorkingSet


def incdec(
    A: Any,
    d: Any,
    delta: float = 1e-4,
    *,
    better_decrease: bool = False,
    start: Any = None,
    as_listed: bool = False,
    trace: bool = False,
    **limits: Unpack[Limits],
) -> Result:
    """Minimise psi(w) = sqrt(d^T U(w)^-1 d) over the simplex, with increase, decrease and drop steps.

    A is n x m, dense or sparse, and U(w) = sum w_i a_i a_i^T over its columns. With an n x k `d`, psi^2
    is summed over its columns. A step costs O(nnz(A) + n^2). `better_decrease` picks the weight to
    increase by the guaranteed fall in psi (3.48), not by the largest |a_i . y|.

    It begins at the weights `start`, or at even ones. `as_listed` runs the listing with no departure,
    and `trace` keeps every step in the result.
    """
    return _minimise(A, d, Run(delta, **limits), True, better_decrease, start, as_listed, trace)


def inc(
    A: Any,
    d: Any,
    delta: float = 1e-4,
    *,
    better_decrease: bool = False,
    start: Any = None,
    as_listed: bool = False,
    trace: bool = False,
    **limits: Unpack[Limits],
) -> Result:
    """Minimise psi(w) as `incdec` does, with increase steps only."""
    return _minimise(A, d, Run(delta, **limits), False, better_decrease, start, as_listed, trace)


@one_blas_thread()
def _minimise(
    A: Any, d: Any, run: Run, decrease: bool, better_decrease: bool, start: Any, as_listed: bool, trace: bool
) -> Result:
    system = run.attach(prepare(A, d, several=True))
    if as_listed:
        if better_decrease:
            raise ValueError("better_decrease is a departure from the listing, so it cannot go with as_listed")
        return run_as_listed(run, "incdec" if decrease else "inc", run.first_weights(start), trace)
    from solvers.thesis.working_set import WorkingSet

    m = system.A.shape[1]
    excess = np.ones(m) if start is None else run.first_weights(start)  # line 2: w
    y_sum, least_share = np.zeros(system.d.T.shape), 1e-13
    while True:  # Departure: line 2 is repeated at the present weights, which clears the rounding errors.
        floor = max(_floor_share(run, decrease), least_share) / m
        excess = excess * (1 - m * floor) / excess.sum() if excess.any() else np.full(m, 1 / m - floor)
        try:
            inverse = system.inverse(excess + floor)  # line 2: U^-1
        except np.linalg.LinAlgError:
            least_share = 10 * m * floor
            if least_share > 0.5:
                return run.result()
            continue
        y = np.ascontiguousarray(run.offer_weights(excess + floor, inverse).T)  # line 2: y
        if run.finished():
            break
        gammas = system.leverages(inverse) if better_decrease else np.empty(0)
        work = WorkingSet(system, inverse, y, excess, floor, gammas, run.gap if decrease else np.inf)
        y_sum *= 0.8  # older y count for less
        if _step_until_rebuild(run, work, excess, floor, y_sum, decrease, trace):  # lines 3 to 19
            break
    return _with_later_bounds(run.result())  # line 20


def _floor_share(run: Run, decrease: bool) -> float:
    """Return the share of the total weight that is spread evenly, as a floor under every weight.

    Departure: optimal weights make U singular. A floor keeps it invertible, and raises psi by at most half of its
    share. A share near the gap also smooths the problem, which saves most of the steps.
    """
    return min(0.1, 1.5 * max(run.delta, run.gap)) if decrease else min(0.1, run.delta) / 100


def _step_until_rebuild(
    run: Run, work: "WorkingSet", excess: np.ndarray, floor: float, y_sum: np.ndarray, decrease: bool, trace: bool
) -> bool:
    """Take batches of steps, updating `excess` and `y_sum`, until U^-1 must be rebuilt. Return True if the run ends."""
    from solvers.thesis.incdec_steps import take_steps

    state, rebuild_at = work.state, run.steps + max(work.steps_between_rebuilds, 50)
    while True:
        batch = min(run.batch(work.per_step), rebuild_at - run.steps)
        log = np.empty((batch if trace else 0, 6))
        taken, rebuild = take_steps(state, decrease, batch, run.delta, run.lower, log)
        run.steps, excess[work.bars] = run.steps + taken, state.excess
        _record_steps(run, work, log[:taken])
        rebuild = rebuild or run.steps >= rebuild_at
        if rebuild or work.is_whole:
            run.offer_lower(work.extend(state.y_best).T)
            # Departure: the mean of recent y zigzags less than y, so it often proves more.
            run.offer_lower((y_sum + (recent := work.extend(state.y_sum))).T)
        if rebuild:
            y_sum += recent
            return False
        if work.is_whole:
            total, inverse = excess.sum() + state.floors, np.tril(state.inverse) + np.tril(state.inverse, -1).T
            run.offer_weights((excess + floor) / total, inverse * total)
        if run.finished():
            return True


def _record_steps(run: Run, work: "WorkingSet", log: np.ndarray) -> None:
    for j, weight, kappa, psi, strain, lower in log.tolist():
        kind = "increase" if kappa > 0 else "drop" if kappa == -weight else "decrease"
        # A working set's own bound leaves out the other columns, and so proves nothing.
        run.note(work.bars[int(j)], kind, kappa, psi, strain, lower if work.is_whole else run.lower)


def _with_later_bounds(result: Result) -> Result:
    """Give each step of the trace the bound known after it, since it was logged with the one known before."""
    lowers = [*(step.lower for step in result.trace[1:]), result.lower]
    return replace(result, trace=tuple(step._replace(lower=lower) for step, lower in zip(result.trace, lowers)))
