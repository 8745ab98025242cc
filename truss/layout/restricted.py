"""Which solver applies to which problem, and the solve on a given set of bars."""

import numpy as np

from truss.ground.structure import Ground
from truss.layout.conic import solve_conic
from truss.layout.frame import Frame, Solution
from truss.layout.linear import MAX_INTERIOR_CASES, Stop, WarmStart, solve_general, solve_interior
from truss.problem import values
from truss.problem.errors import ProblemError

FIRST_ORDER = ("incdec", "inc")
SOLVERS = (*FIRST_ORDER, "interior", "highs", "clarabel")
MAX_FIRST_ORDER_UNKNOWNS = 3000
QUICK_INCDEC_CANDIDATES = 2500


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
    if solver != "clarabel" and not is_linear(ground):
        return "compliance under several cases is not a linear program"
    if solver == "interior" and cases > MAX_INTERIOR_CASES:
        return f"it has a limit of {MAX_INTERIOR_CASES} load cases"
    return None


def exact_solver(ground: Ground) -> str:
    """The fastest solver for member adding; docs/performance.md has the measurements."""
    return next(solver for solver in ("interior", "highs", "clarabel") if not obstacle(ground, solver))


def choose_solver(ground: Ground, wanted: str, finish: bool) -> str:
    wanted = values.choice(wanted, ("auto", *SOLVERS), "solver")
    if wanted == "auto":
        quick = len(ground.points) <= 200 and ground.candidates.count <= QUICK_INCDEC_CANDIDATES
        wanted = "incdec" if not finish or (quick and not obstacle(ground, "incdec")) else exact_solver(ground)
    if reason := obstacle(ground, wanted):
        others = ", ".join(solver for solver in SOLVERS if not obstacle(ground, solver))
        raise ProblemError(f'The solver "{wanted}" does not apply here: {reason}. These do: {others}.')
    if not finish and wanted not in FIRST_ORDER:
        raise ProblemError(f'--no-finish keeps the iterate of a first-order method ({", ".join(FIRST_ORDER)}), and "{wanted}" is not one.')
    return wanted


def solve_on(
    frame: Frame, bars: np.ndarray, solver: str, tolerance: float, stop: Stop, warm: WarmStart | None = None
) -> Solution | None:
    """The optimum on these bars alone. Where a solver breaks down, or cannot say why they fail, another takes over."""
    if not is_linear(frame.ground):
        return solve_conic(frame, bars, tolerance, stop)
    if solver == "interior":
        solution = solve_interior(frame, bars, tolerance, stop, warm)
        if warm is not None and not stop() and (solution is None or solution.slack > max(10 * tolerance, 1e-7)):
            solution = solve_interior(frame, bars, tolerance, stop)
    else:
        solution = solve_general(frame, bars, tolerance, stop, "interior" if solver == "highs" else "clarabel")
    if solution is None and not stop():
        return solve_general(frame, bars, tolerance, stop, "interior" if solver == "clarabel" else "clarabel")
    return solution
