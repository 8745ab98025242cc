"""The linear programs: least volume, and least compliance under one case, which has the same layout."""

from collections.abc import Callable
from itertools import product
from typing import Literal

import numpy as np
from scipy import sparse

from solvers.central_path import Iterate, Program, follow_path
from solvers.general import Answer, run_clarabel, run_highs
from truss.design.certificate import Certificate
from truss.design.statics import Layout, needed_areas
from truss.layout.frame import Frame, Solution

Stop = Callable[[], bool]
WarmStart = tuple[np.ndarray, Certificate]

MAX_INTERIOR_CASES = 4
# Self-weight multiplies the volume without bound as a span nears its limit. Past this level it counts as infeasible.
HEAVIEST = 1e9


def _stresses(frame: Frame) -> np.ndarray:
    """Each way for a bar to be at a limit in every case, as patterns x cases."""
    return np.array(list(product((1.0, -frame.ground.pricing.compression), repeat=frame.loads.shape[1])))


def pattern_program(frame: Frame, bars: np.ndarray) -> Program:
    """A bar's area is split among the stress patterns, so the only constraints are the equilibrium equations."""
    B, G, stresses = frame.equilibrium(bars), frame.weights(bars), _stresses(frame)
    A = sparse.block_array([[stress * B + G for stress in case] for case in stresses.T], format="csc")
    return Program(A, frame.loads.T.ravel(), np.tile(frame.costs(bars), len(stresses)))


def solve_interior(
    frame: Frame, bars: np.ndarray, tolerance: float, stop: Stop, warm: WarmStart | None = None
) -> Solution | None:
    """Our own interior-point method. Returns None if it found nothing before it was stopped or stalled."""
    program, stresses, costs = pattern_program(frame, bars), _stresses(frame), frame.costs(bars)
    start = None
    if warm is not None:
        state, certificate = warm
        moves = frame.basis.T @ certificate.displacements.reshape(len(stresses.T), -1).T
        start = state.T.ravel(), (moves / (frame.basis**2).sum(axis=0)[:, None]).T.ravel()

    def layout_at(iterate: Iterate) -> Layout | None:
        heavy = frame.ground.pricing.weight > 0
        x = iterate.x if iterate.imbalance < 1e-9 or heavy else iterate.balanced
        if abs(program.b - program.A @ x).max() > 1e-7 * abs(program.b).max():
            return None
        parts = x.reshape(len(stresses), -1).T
        forces = parts @ stresses
        # A bar that happens to carry nothing keeps some area, so that it can still mend a rounding error.
        areas = parts.sum(axis=1) if heavy else needed_areas(frame.ground, forces) + 1e-3 * tolerance * abs(parts).min(axis=1)
        return Layout(bars, areas, forces)

    best, best_level, last, steps = None, np.inf, None, 0
    for last in follow_path(program, start):
        steps += 1
        if last.dual > HEAVIEST:
            return Solution(None, frame.certificate(last.y), steps=steps)
        if (layout := layout_at(last)) and (level := float(layout.areas @ costs)) < best_level:
            best, best_level = layout, level
        if (best_level <= (1 + tolerance) * last.dual and last.gap <= P["gapx"] * tolerance) or stop():
            break
    if best is None or last is None or last.dual <= 0:
        return None
    state = last.x.reshape(len(stresses), -1).T
    return Solution(best, frame.certificate(last.y), best_level, best_level / last.dual - 1, steps, state)


P = {"gapx": 3}


def _bounded_program(frame: Frame, bars: np.ndarray) -> Program:
    """For any number of cases: the areas, then each case's tensions and compressions, which must fit in the areas."""
    B, G, cases = frame.equilibrium(bars), frame.weights(bars), frame.loads.shape[1]
    each, every, one = sparse.eye_array(cases), np.ones((cases, 1)), sparse.eye_array(len(bars))
    balance = sparse.kron(each, sparse.hstack([B, -frame.ground.pricing.compression * B]))
    rows = [[sparse.kron(every, G), balance], [sparse.kron(every, -one), sparse.kron(each, sparse.hstack([one, one]))]]
    b = np.concatenate([frame.loads.T.ravel(), np.zeros(cases * len(bars))])
    c = np.concatenate([frame.costs(bars), np.zeros(2 * cases * len(bars))])
    return Program(sparse.block_array(rows, format="csc"), b, c)


def solve_general(
    frame: Frame, bars: np.ndarray, tolerance: float, stop: Stop, method: Literal["interior", "vertex", "clarabel"]
) -> Solution | None:
    """HiGHS, to an interior point or to a vertex, or Clarabel."""
    cases, equalities = frame.loads.shape[1], frame.loads.size
    program = pattern_program(frame, bars) if cases == 1 else _bounded_program(frame, bars)
    answer: Answer
    if method == "clarabel":
        A = sparse.vstack([program.A, -sparse.eye_array(len(program.c))], format="csc")
        b = np.concatenate([program.b, np.zeros(len(program.c))])
        answer = run_clarabel(program.c, A, b, equalities, tolerance=tolerance, stop=stop)
        if answer.status == "infeasible":
            ray = answer.y[:equalities]
            return Solution(None, frame.certificate(10 * HEAVIEST * ray / (b[:equalities] @ ray)), steps=answer.steps)
    else:
        answer = run_highs(program.c, program.A, program.b, equalities, method=method, tolerance=tolerance, stop=stop)
    if answer.status != "solved":
        return None
    parts = np.maximum(answer.x, 0).reshape(-1, len(bars))
    forces = (parts[-2 * cases :: 2] - frame.ground.pricing.compression * parts[1 - 2 * cases :: 2]).T
    areas = parts.sum(axis=0) if cases == 1 else parts[0]
    certificate, level = frame.certificate(answer.y), float(program.c @ answer.x)
    slack = abs(1 - certificate.work(frame.ground) / level) if level > 0 else np.inf
    return Solution(Layout(bars, areas, forces), certificate, level, slack, answer.steps) if slack < 1 else None
