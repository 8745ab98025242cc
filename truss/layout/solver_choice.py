"""Which solver applies to which problem, and the solve on a given set of bars."""

from importlib.util import find_spec

import numpy as np
from scipy.spatial.distance import pdist

from truss.ground.structure import GroundStructure
from truss.layout.formulations import formulation_of
from truss.layout.programs.linear_programs import solve_general
from truss.layout.programs.many_cases import fits_together
from truss.layout.solution import Solution, Stop, WarmStart
from truss.layout.unknowns import Unknowns
from truss.problem import values
from truss.problem.errors import ProblemError
from truss.problem.model import is_varying

FIRST_ORDER = ("incdec", "inc", "multweight")
MATRIX_FREE = "pdhg"
SOLVERS = (*FIRST_ORDER, "interior", MATRIX_FREE, "highs", "clarabel")
MAX_FIRST_ORDER_UNKNOWNS = 3000
# Within these, IncDec takes under a second. The count of nodes spares counting the candidates of a large ground.
QUICK_INCDEC_NODES, QUICK_INCDEC_CANDIDATES, QUICK_UNDER_SEVERAL_CASES = 200, 9000, 2500
# The matrix-free method wins from so many nodes, by dimension, up to so many cases, and down to such a tolerance.
MATRIX_FREE_NODES, MATRIX_FREE_CASES, MATRIX_FREE_TOLERANCE, PLANE_TOLERANCE = {2: 3000, 3: 600}, 6, 1e-5, 5e-4
SHORTEST_FOR_INCDEC = 1e-3  # a very short bar has a huge a_i, which makes U ill conditioned and the steps tiny
NEAR_ENOUGH = 10  # times the tolerance: a solve that ends this near is not repeated by another solver
GOOD_ENOUGH = 2e-7  # a gap at which rounding may stall any solver, so that another would do no better


def obstacle(ground: GroundStructure, solver: str) -> str | None:
    """Return why a solver does not apply, if it does not."""
    formulation = formulation_of(ground)
    if reason := formulation.variant_obstacle(solver):
        return reason
    if solver in FIRST_ORDER:
        if is_varying(ground.problem):
            return "it cannot follow patterns or turning loads"
        if reason := formulation.first_order_obstacle():
            return reason
        if (dofs := ground.basis.shape[1]) > MAX_FIRST_ORDER_UNKNOWNS:
            return (
                f"its dense inverse has a limit of {MAX_FIRST_ORDER_UNKNOWNS:,} free directions, "
                f"and this problem has {dofs:,}"
            )
    if solver in ("highs", MATRIX_FREE) and not formulation.is_linear:
        return "compliance under several cases is not a linear program"
    return None


def _suits_matrix_free(ground: GroundStructure, tol: float) -> bool:
    """Tell whether the grid is so fine that factorising over all its nodes would be the slower way."""
    problem, nodes = ground.problem, len(ground.points)
    if obstacle(ground, MATRIX_FREE) or is_varying(problem) or problem.domain.grid is None:
        return False
    if len(ground.loads) > MATRIX_FREE_CASES or tol < MATRIX_FREE_TOLERANCE:
        return False
    if problem.domain.dimension == 3:
        return nodes >= MATRIX_FREE_NODES[3]
    # In the plane a factorisation is cheap, so the interior point is about as quick, and steadier. It falls behind
    # only without METIS, or where a joint cost leaves few bars and no fine tolerance is asked.
    wins = find_spec("pymetis") is None or (bool(problem.goal.joint_cost) and tol >= PLANE_TOLERANCE)
    return wins and len(ground.loads) == 1 and nodes >= MATRIX_FREE_NODES[2]


def choose_solver(ground: GroundStructure, wanted: str, finish: bool, tol: float) -> str:
    wanted = values.choice(wanted, ("auto", *SOLVERS), "solver")
    if wanted == "auto":
        most = QUICK_INCDEC_CANDIDATES if len(ground.loads) == 1 else QUICK_UNDER_SEVERAL_CASES
        quick = len(ground.points) <= QUICK_INCDEC_NODES and ground.candidates.count <= most
        quick = quick and pdist(ground.points).min() > SHORTEST_FOR_INCDEC
        wanted = "incdec" if not finish or (quick and not obstacle(ground, "incdec")) else "interior"
        wanted = MATRIX_FREE if wanted == "interior" and _suits_matrix_free(ground, tol) else wanted
    if reason := obstacle(ground, wanted):
        others = ", ".join(solver for solver in SOLVERS if not obstacle(ground, solver))
        raise ProblemError(f'The solver "{wanted}" does not apply here: {reason}. These do: {others}.')
    if not finish and wanted not in FIRST_ORDER:
        raise ProblemError(
            f'--no-finish needs a first-order method ({", ".join(FIRST_ORDER)}), and "{wanted}" is not one.'
        )
    return wanted


def solve_on(
    unknowns: Unknowns, bars: np.ndarray, solver: str, tolerance: float, stop: Stop, warm: WarmStart | None = None
) -> Solution | None:
    """Return the optimum on these bars. If a solver breaks down, or cannot say why they fail, another takes over."""
    formulation, solution = formulation_of(unknowns.ground), None
    if solver == "interior":
        for start in (warm, None) if warm else (None,):
            solution = _better(solution, formulation.solve_interior(unknowns, bars, tolerance, stop, start))
            if stop() or (solution is not None and solution.slack <= max(NEAR_ENOUGH * tolerance, GOOD_ENOUGH)):
                return solution
    elif solver == "highs" and (solution := solve_general(unknowns, bars, tolerance, stop, "interior")):
        return solution
    if stop() or (solver == "interior" and solution is not None and not fits_together(unknowns)):
        return solution
    return _better(solution, formulation.solve_clarabel(unknowns, bars, tolerance, stop))


def _better(first: Solution | None, second: Solution | None) -> Solution | None:
    return min(filter(None, (first, second)), key=lambda solution: solution.slack, default=None)
