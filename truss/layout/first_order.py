"""The thesis's first-order methods, IncDec among them, run on all candidates at once through `solvers.METHODS`."""

import numpy as np
from scipy import sparse

import solvers
from truss.ground.bars import equilibrium_matrix, in_basis, lengths_of
from truss.ground.structure import GroundStructure
from truss.layout.certificate import Certificate
from truss.layout.formulations import formulation_of
from truss.layout.monitor import Monitor
from truss.mechanics.statics import Layout, by_column

# Before a finish, a first-order method hands over at whichever of these comes first.
HANDOVER_GAP = 1e-3  # the layout is clear by then
HANDOVER_STEPS = 100_000
HANDOVER_WORK = 2e10  # multiplications; a count, unlike a time, gives the same design on every run


def thesis_form(ground: GroundStructure) -> tuple[np.ndarray, sparse.csc_array, np.ndarray]:
    """Return the candidates that can be strained, their a_i as columns, and d with a column for each case."""
    bars = ground.candidates.every()
    costs = lengths_of(ground.points, bars) + ground.pricing.joint_cost
    A = sparse.csc_array(in_basis(ground.basis, equilibrium_matrix(ground.points, bars)) / costs)
    useful = np.flatnonzero(np.diff(A.indptr))
    return bars[useful], A[:, useful], ground.basis.T @ by_column(ground.loads)


def _stopping_rule(
    ground: GroundStructure, A: sparse.csc_array, solver: str, tol: float, finish: bool
) -> tuple[float, int]:
    """Return the method's delta and its limit on steps."""
    n = A.shape[0]
    # The multiplications in a step, with its fixed overhead counted as some more.
    work = n**3 + 1_000_000 if solver == "multweight" else n * n + 4 * A.nnz + 20_000
    budget = np.clip(HANDOVER_WORK // work, 10, HANDOVER_STEPS) if finish else np.iinfo(np.int64).max
    delta = formulation_of(ground).scaled_gap(max(tol, HANDOVER_GAP) if finish else 0.999 * tol)
    return delta, int(budget)


def traced(
    ground: GroundStructure, solver: str, tol: float, finish: bool, steps: int
) -> tuple[np.ndarray, solvers.Result]:
    """Return the bars, and the first so many steps of `run_first_order` again, with their trace."""
    bars, A, d = thesis_form(ground)
    delta, budget = _stopping_rule(ground, A, solver, tol, finish)
    return bars, solvers.METHODS[solver](
        A, d, delta, max_steps=budget, callback=lambda now: now.step >= steps, trace=True
    )


def run_first_order(ground: GroundStructure, solver: str, tol: float, finish: bool, monitor: Monitor) -> np.ndarray:
    """Run to `tol`, or before a finish only until the layout is clear. Returns the bars that the iterate favours."""
    bars, A, d = thesis_form(ground)
    (n, m), costs = A.shape, lengths_of(ground.points, bars) + ground.pricing.joint_cost

    def layout_of(iterate: solvers.Bounds | solvers.Result) -> Layout:
        assert iterate.weights is not None and iterate.v is not None
        return Layout(bars, iterate.upper * iterate.weights / costs, iterate.v / costs[:, None])

    def callback(bounds: solvers.Bounds) -> bool:
        monitor.steps = bounds.step
        if bounds.gap < np.inf:
            monitor.report(monitor.moment(bounds.lower, bounds.upper, bars=m), lambda: layout_of(bounds))
        return monitor.stop()

    delta, budget = _stopping_rule(ground, A, solver, tol, finish)
    try:
        result = solvers.METHODS[solver](A, d, delta, max_steps=budget, callback=callback)
    except solvers.OutsideSpanError:  # the loads were found to balance, so this is rounding in a nearly flat ground
        return bars[:0]

    for bounds in result.history:
        monitor.steps = bounds.step
        if bounds.gap < np.inf:
            monitor.history.append(monitor.moment(bounds.lower, bounds.upper, bars=m))
    if result.gap < np.inf:
        displacements = (ground.basis @ result.z).T.reshape(ground.loads.shape)
        monitor.offer_layout(layout_of(result), result.upper)
        monitor.offer_certificate(Certificate(displacements, np.ones(len(displacements))), result.lower)
    return bars[np.argsort(-result.weights, kind="stable")[: 2 * n]]
