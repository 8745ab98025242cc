"""A problem in the thesis's terms, and a first-order run as a table of its steps."""

import numpy as np

from truss.design.model import Design, formulation_in, grid_of
from truss.layout.first_order import thesis_form, traced
from truss.layout.formulations import ground_for
from truss.output.safe_saving import csv_text
from truss.problem.classics import variants_of
from truss.problem.domain import node_name
from truss.problem.errors import ProblemError
from truss.problem.model import Problem

MOST_ENTRIES = 200_000_000


def matrices(problem: Problem) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Returns A, d and the bars, in the problem's units, for the methods of `solvers`.

    Column i of A is a_i, for the bar between the nodes `bars[i]`; bars that no movement can strain are left out.
    The rows are the free directions, node by node. `d` is a vector, or with several cases has a column for each.
    """
    if not isinstance(problem, Problem):
        raise ProblemError(f"matrices needs a truss.Problem, not {type(problem).__name__}. See truss.read.")
    for variant in variants_of(problem)[:1]:
        raise ProblemError(f"A and d cannot express {variant}. Remove it.")
    ground = ground_for(problem)
    if (entries := ground.basis.shape[1] * ground.candidates.count) > MOST_ENTRIES:
        raise ProblemError(
            f"A would have {entries:,} entries, above the limit of {MOST_ENTRIES:,}. Use a coarser grid."
        )
    bars, A, d = thesis_form(ground)
    return A.toarray() / ground.space.scale, ground.force * (d[:, 0] if d.shape[1] == 1 else d), bars


def trace_csv(design: Design, finish: bool) -> str:
    """Lists the steps of a first-order run as CSV. Psi and its bound are in the units of `matrices`."""
    ground, formulation, unit = (
        grid_of(design),
        formulation_in(design),
        grid_of(design).force * grid_of(design).space.scale,
    )
    bars, result = traced(ground, design.solver, design.tol, finish, design.iterations)
    ends = [[node_name(design.problem.domain, node) for node in bar] for bar in bars.tolist()]
    rows: list[list[object]] = [
        ["step", "bar", "node_i", "node_j", "kind", "strain", "kappa", "psi", "psi_lower", "value", "lower_bound"]
    ]
    for number, step in enumerate(result.trace, 1):
        bounds = unit * step.psi, unit * step.lower, formulation.objective(step.psi), formulation.objective(step.lower)
        rows.append([number, step.index, *ends[step.index], step.kind, step.strain, step.kappa, *bounds])
    return csv_text(rows)
