"""What the cone programs share: least compliance under several cases, summed or at its worst."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from solvers.highs_and_clarabel import run_clarabel
from solvers.interior_point.energy_path import EnergyIterate, follow_energy_path
from truss.layout.programs.many_cases import uses_schur_complement
from truss.layout.solution import USABLE_IMBALANCE, ConeForm, Solution, Stop, WarmStart
from truss.layout.unknowns import Unknowns
from truss.mechanics.statics import Layout

STALLED = 12  # steps in which neither bound has improved


def solve_energy(
    unknowns: Unknowns,
    bars: np.ndarray,
    tolerance: float,
    stop: Stop,
    warm: WarmStart | None,
    *,
    worst: bool,
    volumes_at: Callable[[EnergyIterate], np.ndarray],
) -> Solution | None:
    """Solve by our own interior-point method. Return None if it stopped or stalled with nothing."""
    lengths, loads = unknowns.costs(bars), unknowns.loads
    A, start = sparse.csc_array(unknowns.equilibrium(bars) / lengths), None
    if warm is not None:
        start = warm.state[:, 0], unknowns.reduced(warm.field) / np.sqrt(warm.field.weights), warm.field.weights
    best, best_value, proof, steps, last_gain = None, np.inf, None, 0, 0
    for iterate in follow_energy_path(A, loads, worst, start, uses_schur_complement(unknowns, len(bars), tolerance)):
        steps += 1
        if proof is None or iterate.lower > proof.lower:
            proof, last_gain = iterate, steps
        volumes = volumes_at(iterate)
        energies = volumes.sum() * (iterate.v**2 / volumes[:, None]).sum(axis=0)
        value = float(np.sqrt(energies.max() if worst else energies.sum()))
        if value < best_value and abs(A @ iterate.v - loads).max() <= USABLE_IMBALANCE * abs(loads).max():
            best, best_value = Layout(bars, volumes / lengths, iterate.v / lengths[:, None]), value
            last_gain = steps
        if best_value <= (1 + tolerance) * proof.lower or stop() or (best and steps > last_gain + STALLED):
            break
    if best is None or proof is None or proof.lower <= 0:
        return None
    field = unknowns.certificate((proof.y * proof.case_weights).T.ravel(), proof.case_weights)
    field = field.scaled(proof.lower / field.work(unknowns.ground))
    return Solution(best, field, best_value, best_value / proof.lower - 1, steps, proof.weights[:, None])


def in_balance(
    unknowns: Unknowns, bars: np.ndarray, c: np.ndarray, rows: sparse.csr_array, cones: list[int]
) -> ConeForm:
    """Pose equilibrium, then these rows. The variables are the forces case by case, the areas, and any others."""
    m, cases = len(bars), unknowns.loads.shape[1]
    balance = sparse.csc_array(sparse.kron(sparse.eye_array(cases), unknowns.equilibrium(bars)))
    balance.resize((unknowns.loads.size, len(c)))

    def layout(x: np.ndarray) -> Layout:
        areas = x[cases * m : (cases + 1) * m]
        return Layout(bars, np.maximum(areas, 1e-14 * areas.max()), x[: cases * m].reshape(cases, m).T)

    b = np.pad(unknowns.loads.T.ravel(), (0, rows.shape[0]))
    return ConeForm(c, sparse.vstack([balance, rows], format="csc"), b, cones, layout)


def solve_cones(
    unknowns: Unknowns,
    form: ConeForm,
    tolerance: float,
    stop: Stop,
    case_weights: Callable[[np.ndarray], np.ndarray] | None = None,
) -> Solution | None:
    """Solve a cone form by Clarabel. `case_weights` gets the multipliers of the rows after equilibrium."""
    equalities = unknowns.loads.size
    answer = run_clarabel(form.c, form.A, form.b, equalities, form.cones, tolerance=tolerance, stop=stop)
    if answer.status != "solved":
        return None
    certificate = unknowns.certificate(answer.y, case_weights(answer.y[equalities:]) if case_weights else None)
    value = float(form.c @ answer.x)
    slack = abs(1 - certificate.work(unknowns.ground) / value)
    return Solution(form.layout(answer.x), certificate, value, slack, answer.steps)


def picking(columns: np.ndarray, width: int) -> sparse.csr_array:
    """Return rows that each pick out one variable."""
    return sparse.eye_array(width, format="csr")[columns.ravel()]
