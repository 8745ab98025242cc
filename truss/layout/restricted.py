"""Which solver applies to which problem, and the solve on a given set of bars."""

import numpy as np
from scipy.spatial.distance import pdist

from truss.ground.structure import Ground
from truss.layout.conic import solve_conic, solve_energy
from truss.layout.frame import Frame, Solution
from truss.layout.linear import Stop, WarmStart, solve_general, solve_interior
from truss.problem import values
from truss.problem.errors import ProblemError

FIRST_ORDER = ("incdec", "inc", "multweight")
SOLVERS = (*FIRST_ORDER, "interior", "highs", "clarabel")
MAX_FIRST_ORDER_UNKNOWNS = 3000
QUICK_INCDEC_CANDIDATES = 2500
GOOD_ENOUGH = 2e-7  # a gap at which rounding may stall any solver, so that another would do no better


def is_linear(ground: Ground) -> bool:
    return ground.pricing.plastic or len(ground.loads) == 1


def obstacle(ground: Ground, solver: str) -> str | None:
    """Why a solver does not apply, if it does not."""
    cases, pricing = len(ground.loads), ground.pricing
    if solver in FIRST_ORDER:
        reasons = {
            "it cannot minimise the worst of several cases": ground.worst_case,
            "it cannot minimise volume under several cases": pricing.plastic and cases > 1,
            "it needs equal limits in tension and compression": pricing.compression != 1,
            "it cannot carry self-weight": pricing.weight > 0,
            f"its dense inverse has a limit of {MAX_FIRST_ORDER_UNKNOWNS:,} free directions, "
            f"and this problem has {ground.basis.shape[1]:,}": ground.basis.shape[1] > MAX_FIRST_ORDER_UNKNOWNS,
        }
        return next((reason for reason, holds in reasons.items() if holds), None)
    if solver == "highs" and not is_linear(ground):
        return "compliance under several cases is not a linear program"
    return None


def choose_solver(ground: Ground, wanted: str, finish: bool) -> str:
    wanted = values.choice(wanted, ("auto", *SOLVERS), "solver")
    if wanted == "auto":
        quick = len(ground.points) <= 200 and ground.candidates.count <= QUICK_INCDEC_CANDIDATES
        # A very short bar has a huge a_i, which makes U ill conditioned and the steps tiny.
        quick = quick and pdist(ground.points).min() > 1e-3
        wanted = "incdec" if not finish or (quick and not obstacle(ground, "incdec")) else "interior"
    if reason := obstacle(ground, wanted):
        others = ", ".join(solver for solver in SOLVERS if not obstacle(ground, solver))
        raise ProblemError(f'The solver "{wanted}" does not apply here: {reason}. These do: {others}.')
    if not finish and wanted not in FIRST_ORDER:
        raise ProblemError(
            f'--no-finish needs a first-order method ({", ".join(FIRST_ORDER)}), and "{wanted}" is not one.'
        )
    return wanted


def solve_on(
    frame: Frame, bars: np.ndarray, solver: str, tolerance: float, stop: Stop, warm: WarmStart | None = None
) -> Solution | None:
    """The optimum on these bars alone. Where a solver breaks down, or cannot say why they fail, another takes over."""
    linear, solution = is_linear(frame.ground), None
    if solver == "interior":
        for start in (warm, None) if warm else (None,):
            solution = _better(
                solution, (solve_interior if linear else solve_energy)(frame, bars, tolerance, stop, start)
            )
            if stop() or (solution is not None and solution.slack <= max(10 * tolerance, GOOD_ENOUGH)):
                return solution
    elif solver == "highs" and (solution := solve_general(frame, bars, tolerance, stop, "interior")):
        return solution
    if stop():
        return solution
    other = (
        solve_general(frame, bars, tolerance, stop, "clarabel") if linear else solve_conic(frame, bars, tolerance, stop)
    )
    return _better(solution, other)


def _better(first: Solution | None, second: Solution | None) -> Solution | None:
    return min(filter(None, (first, second)), key=lambda solution: solution.slack, default=None)
