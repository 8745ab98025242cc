"""The cone programs: least compliance under several cases, summed or at its worst."""

import numpy as np
from scipy import sparse

from solvers.energy_path import follow_energy_path
from solvers.general import run_clarabel
from truss.design.statics import Layout
from truss.layout.frame import ConeForm, Frame, Solution
from truss.layout.linear import Stop, WarmStart


def solve_energy(
    frame: Frame, bars: np.ndarray, tolerance: float, stop: Stop, warm: WarmStart | None = None
) -> Solution | None:
    """By our own interior-point method. Returns None if it found nothing before it was stopped or stalled."""
    lengths, worst, loads = frame.costs(bars), frame.ground.worst_case, frame.loads
    A, start = sparse.csc_array(frame.equilibrium(bars) / lengths), None
    if warm is not None:
        state, field = warm
        start = state[:, 0], frame.reduced(field) / np.sqrt(field.weights), field.weights
    best, level, last, steps = None, np.inf, None, 0
    for iterate in follow_energy_path(A, loads, worst, start):
        steps += 1
        last = iterate if last is None or iterate.lower > last.lower else last
        volumes = iterate.weights if worst else np.linalg.norm(iterate.v, axis=1) + 1e-3 * tolerance * iterate.weights
        energies = volumes.sum() * (iterate.v**2 / volumes[:, None]).sum(axis=0)
        reached = float(np.sqrt(energies.max() if worst else energies.sum()))
        if reached < level and abs(A @ iterate.v - loads).max() <= 1e-7 * abs(loads).max():
            best, level = Layout(bars, volumes / lengths, iterate.v / lengths[:, None]), reached
        if level <= (1 + tolerance) * last.lower or stop():
            break
    if best is None or last is None or last.lower <= 0:
        return None
    field = frame.certificate((last.y * last.case_weights).T.ravel(), last.case_weights)
    field = field.scaled(last.lower / field.work(frame.ground))
    return Solution(best, field, level, level / last.lower - 1, steps, last.weights[:, None])


def conic_form(frame: Frame, bars: np.ndarray) -> ConeForm:
    """The unknowns are the forces case by case, then the areas, then whatever else the objective needs."""
    m, cases, lengths = len(bars), frame.loads.shape[1], frame.costs(bars)
    c, others, cones = _worst(lengths, cases) if frame.ground.worst_case else _summed(lengths, cases)
    balance = sparse.csc_array(sparse.kron(sparse.eye_array(cases), frame.equilibrium(bars)))
    balance.resize((frame.loads.size, len(c)))

    def layout(x: np.ndarray) -> Layout:
        areas = x[cases * m : (cases + 1) * m]
        return Layout(bars, np.maximum(areas, 1e-14 * areas.max()), x[: cases * m].reshape(cases, m).T)

    b = np.pad(frame.loads.T.ravel(), (0, others.shape[0]))
    return ConeForm(c, sparse.vstack([balance, others], format="csc"), b, cones, layout)


def solve_conic(frame: Frame, bars: np.ndarray, tolerance: float, stop: Stop) -> Solution | None:
    """By Clarabel."""
    (c, A, b, cones, layout), equalities = conic_form(frame, bars), frame.loads.size
    answer = run_clarabel(c, A, b, equalities, cones, tolerance=tolerance, stop=stop)
    if answer.status != "solved":
        return None
    weights = None
    if frame.ground.worst_case:
        weights = np.maximum(-answer.y[equalities : equalities + frame.loads.shape[1]], 1e-10)
        weights /= weights.sum()
    certificate, level = frame.certificate(answer.y, weights), float(c @ answer.x)
    return Solution(layout(answer.x), certificate, level, abs(1 - certificate.work(frame.ground) / level), answer.steps)


def _picking(columns: np.ndarray, width: int) -> sparse.csr_array:
    """Rows that each pick out one unknown."""
    return sparse.eye_array(width, format="csr")[columns.ravel()]


def _summed(lengths: np.ndarray, cases: int) -> tuple[np.ndarray, sparse.csr_array, list[int]]:
    """min sum L a, with each area a at least the 2-norm of its bar's forces."""
    m = len(lengths)
    c = np.concatenate([np.zeros(cases * m), lengths])
    order = np.roll(np.arange(cases + 1), 1) * m + np.arange(m)[:, None]
    return c, -_picking(order, len(c)), [cases + 1] * m


def _worst(lengths: np.ndarray, cases: int) -> tuple[np.ndarray, sparse.csr_array, list[int]]:
    """min (sum L a + t) / 2, with force^2 <= a s and sum L s <= t in each case. At the optimum both halves are psi."""
    m = len(lengths)
    c = np.concatenate([np.zeros(cases * m), lengths / 2, np.zeros(cases * m), [0.5]])
    each = np.arange(cases * m)
    force, area, energy = (_picking(k, len(c)) for k in (each, cases * m + each % m, (cases + 1) * m + each))
    totals = sparse.kron(sparse.eye_array(cases), lengths[None]) @ energy - _picking(np.full(cases, len(c) - 1), len(c))
    cones = sparse.vstack([area + energy, area - energy, 2 * force], format="csr")
    interleaved = cones[(each[:, None] + cases * m * np.arange(3)).ravel()]
    return c, sparse.vstack([totals, -interleaved], format="csr"), [3] * (cases * m)
