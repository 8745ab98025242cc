"""The least l1-norm problem as a linear program: by our interior-point method, and by HiGHS."""

from typing import Any, Unpack

import numpy as np
from scipy import sparse

from solvers.bookkeeping import Limits, Run
from solvers.highs_and_clarabel import run_highs
from solvers.independent_rows import System, prepare
from solvers.inputs import OutsideSpanError
from solvers.interior_point.central_path import Program, follow_path
from solvers.interior_point.energy_path import follow_energy_path
from solvers.result import Result
from solvers.threads import one_blas_thread


def _split_program(system: System) -> tuple[Program, np.ndarray]:
    """Return the program in v = (x+ - x-) / sizes, whose columns are of even size, and the sizes."""
    sizes = abs(system.A).max(axis=0).toarray().ravel()
    A = sparse.csc_array(system.A / sizes)
    return Program(sparse.hstack([A, -A], format="csc"), system.d[:, 0], np.tile(1 / sizes, 2)), sizes


@one_blas_thread()
def interior(A: Any, d: Any, delta: float = 1e-4, **limits: Unpack[Limits]) -> Result:
    """Minimise |v|_1 with A v = d, by a primal-dual interior-point method.

    A step factorises A D A^T for a diagonal D, by sparse Cholesky, and a few dozen steps reach any delta
    down to about 1e-10. `d` may have several columns, as in `incdec`.
    """
    run = Run(delta, **limits)
    system = run.attach(prepare(A, d, several=True, dense_method=False))
    if system.d.shape[1] == 1:
        program, sizes = _split_program(system)
        path = ((point.y, np.subtract(*point.balanced.reshape(2, -1)) / sizes) for point in follow_path(program))
    else:
        path = ((point.y, point.v) for point in follow_energy_path(system.A, system.d, worst=False))
    for y, v in path:
        run.steps += 1
        run.offer_lower(y)
        run.offer_upper(v)
        if run.finished():
            return run.result()
    if run.upper == np.inf:
        raise OutsideSpanError
    return run.result()


def highs(A: Any, d: Any, delta: float = 1e-4, **limits: Unpack[Limits]) -> Result:
    """Minimise |v|_1 with A v = d, by HiGHS, to a vertex: at most n of the v_i are not zero.

    HiGHS shows no bounds on its way, so a run that is stopped has none: they are 0 and infinity.
    """
    run = Run(delta, **limits)
    program, sizes = _split_program(run.attach(prepare(A, d, dense_method=False)))
    cost = float(np.median(program.c))
    answer = run_highs(program.c / cost, program.A, program.b, len(program.b), method="vertex", stop=run.finished)
    if answer.status == "infeasible":
        raise OutsideSpanError
    run.steps = answer.steps
    if answer.status == "solved":
        run.offer_lower(answer.y)
        run.offer_upper(np.subtract(*answer.x.reshape(2, -1)) / sizes)
        run.finished()
    return run.result()
