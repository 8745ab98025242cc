"""What transmissible loads add to a linear program: an amount at each station, and a row for each share's total."""

import numpy as np
from scipy import sparse

from solvers.interior_point.central_path import Program
from truss.layout.unknowns import Unknowns

# Our interior-point method needs every cost to be positive. The amounts have a fixed sum, so this changes no choice.
STATION_COST = 0.25


def row_count(unknowns: Unknowns) -> int:
    return len(lines.sizes) if (lines := unknowns.ground.loading.lines) else 0


def fixed_cost(unknowns: Unknowns) -> float:
    """Return what the stations add to the program's value."""
    return STATION_COST * float(lines.sizes.sum()) if (lines := unknowns.ground.loading.lines) else 0.0


def with_stations(unknowns: Unknowns, program: Program, equalities: int) -> Program:
    """Extend a program whose first rows are equilibrium. The new rows follow its `equalities`."""
    if (lines := unknowns.ground.loading.lines) is None:
        return program
    moves = -lines.moves(unknowns.basis)
    moves.resize((len(program.b), len(lines.nodes)))
    A = sparse.block_array([[program.A, moves], [None, lines.totals]], format="csr")
    order = np.insert(np.arange(len(program.b)), equalities, np.arange(len(program.b), A.shape[0]))
    c = np.concatenate([program.c, np.full(len(lines.nodes), STATION_COST)])
    return Program(sparse.csc_array(A[order]), np.concatenate([program.b, lines.sizes])[order], c)


def extend_start(unknowns: Unknowns, program: Program, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Extend a warm start of the bars' `program`: each share goes mostly to where it does least work."""
    if (lines := unknowns.ground.loading.lines) is None:
        return x, y
    works = lines.moves(unknowns.basis).T @ y[: unknowns.loads.size]
    mean_product = max(x @ (program.c - program.A.T @ y) / len(x), 1e-14)
    levels = np.minimum.reduceat(works, lines.starts) - mean_product / lines.sizes
    amounts = 1 / (works - levels[lines.owners])
    amounts *= (lines.sizes / (lines.totals @ amounts))[lines.owners]
    return np.concatenate([x, amounts]), np.concatenate([y, STATION_COST + levels])
