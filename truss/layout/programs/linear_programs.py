"""The linear programs: least volume, and least compliance under one case, which has the same layout."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import Literal

import numpy as np
from scipy import sparse

from solvers.cholesky import NormalEquations
from solvers.highs_and_clarabel import run_clarabel, run_highs
from solvers.interior_point.central_path import Iterate, Program, follow_path
from truss.ground.pricing import Pricing
from truss.layout.programs import stations
from truss.layout.programs.many_cases import SplitEquations, uses_schur_complement
from truss.layout.solution import IDLE_SHARE, USABLE_IMBALANCE, ConeForm, Solution, Stop, WarmStart
from truss.layout.unknowns import Unknowns
from truss.mechanics.statics import Layout, plastic_areas

MOST_CASES_BY_PATTERN = 3  # a bar has 2^cases patterns
# Self-weight multiplies the volume without bound as a span nears its limit. Past this, it counts as infeasible.
HEAVIEST = 1e9
IN_BALANCE = 1e-9  # an iterate this near balance is used as it is, and any other after its whole step
PRIMAL_LAG = 3  # times the tolerance: the iterate itself must be this near, to be a good warm start


class Split:
    """This is the standard form, with each bar's area split into parts that each have a fixed stress in every case.

    With few cases a part is a pattern of tension and compression, and only equilibrium constrains them. With many,
    each case splits the area into tension, compression and spare, and further rows make the cases agree on the total.
    Where `standing` is given, as cases x bars, a bar has no stress in a case in which it does not stand.
    """

    def __init__(self, unknowns: Unknowns, bars: np.ndarray, standing: np.ndarray | None = None) -> None:
        self.unknowns, self.bars, self.costs, self.standing = unknowns, bars, unknowns.costs(bars), standing
        pricing = unknowns.ground.pricing
        cases, limits = unknowns.loads.shape[1], (pricing.tension, -pricing.compression)
        self.by_pattern = cases <= MOST_CASES_BY_PATTERN and standing is None
        if self.by_pattern:
            self.stresses = np.array(list(product(limits, repeat=cases)))
            counted: np.ndarray = np.ones(self.stresses.shape)
        else:
            self.stresses = np.kron(np.eye(cases), np.array([*limits, 0.0])[:, None])
            counted = np.kron(np.eye(cases), np.ones((3, 1)))
        self.share = float(counted.mean())
        self.sparse_stresses = self.stresses if self.by_pattern else sparse.csc_array(self.stresses)

        A = _tiled(self.stresses.T, unknowns.equilibrium(bars))
        if standing is not None:
            A.data *= np.repeat(np.repeat(standing, 3, axis=0).ravel(), np.diff(A.indptr))
        if pricing.weight:
            A = A + _tiled((counted * unknowns.ground.weight_factors).T, unknowns.weights(bars))
        if not self.by_pattern:
            agreement = _tiled((counted[:, 1:] - counted[:, :1]).T, sparse.eye_array(len(bars), format="csc"))
            A = sparse.vstack([A, agreement], format="csc")
        b = np.pad(unknowns.loads.T.ravel(), (0, A.shape[0] - unknowns.loads.size))
        self.on_bars = Program(A, b, np.tile(self.share * self.costs, len(self.stresses)))
        self.program = stations.with_stations(unknowns, self.on_bars, len(b))

    def parts(self, x: np.ndarray) -> np.ndarray:
        return x[: len(self.on_bars.c)].reshape(len(self.stresses), -1).T

    def layout(self, x: np.ndarray) -> Layout:
        areas, forces = self.share * self.parts(x).sum(axis=1), self.parts(x) @ self.sparse_stresses
        return Layout(self.bars, areas, forces if self.standing is None else forces * self.standing.T)

    def start(self, warm: WarmStart) -> tuple[np.ndarray, np.ndarray]:
        state, field = warm
        y = np.pad(self.unknowns.reduced(field).T.ravel(), (0, len(self.on_bars.b) - self.unknowns.loads.size))
        if not self.by_pattern:
            # The multipliers of the further rows share each bar's slack evenly among the cases.
            work = (self.on_bars.A.T @ y).reshape(-1, 3, len(self.bars)).max(axis=1)
            y[self.unknowns.loads.size :] = (work.mean(axis=0) - work[1:]).ravel()
        return stations.extend_start(self.unknowns, self.on_bars, state.T.ravel(), y)


def _tiled(factors: np.ndarray, block: sparse.csc_array) -> sparse.csc_array:
    """Return the Kronecker product, without stored zeros."""
    return sparse.csc_array(sparse.kron(sparse.coo_array(factors), block, format="csc"))


def solve_interior(
    unknowns: Unknowns, bars: np.ndarray, tolerance: float, stop: Stop, warm: WarmStart | None = None
) -> Solution | None:
    """Solve by our own interior-point method. Return None if it stopped or stalled with nothing."""
    split, by_schur = Split(unknowns, bars), uses_schur_complement(unknowns, len(bars), tolerance)
    normal = SplitEquations(split.program.A, unknowns, bars) if by_schur else None
    return solve_split(split, normal, tolerance, stop, warm)


def solve_split(
    split: Split, normal: NormalEquations | None, tolerance: float, stop: Stop, warm: WarmStart | None
) -> Solution | None:
    unknowns = split.unknowns
    pricing, offset = unknowns.ground.pricing, stations.fixed_cost(unknowns)
    # A negative part is harmless only where the area can be worked out anew from the force.
    strict = pricing.weight > 0 or pricing.sense != 0 or offset > 0
    program, start = split.program, None if warm is None else split.start(warm)

    def layout_at(iterate: Iterate) -> Layout | None:
        x = iterate.x if iterate.imbalance < IN_BALANCE or strict else iterate.balanced
        if abs(program.b - program.A @ x).max() > USABLE_IMBALANCE * abs(program.b).max():
            return None
        layout = split.layout(x)
        if strict:
            return layout
        return replace(
            layout, areas=plastic_areas(unknowns.ground, layout.forces) + IDLE_SHARE * tolerance * abs(layout.areas)
        )

    best, best_value, last, steps = None, np.inf, None, 0
    for last in follow_path(program, start, normal):
        steps += 1
        if last.dual > HEAVIEST:
            return Solution(None, unknowns.certificate(last.y), steps=steps)
        if (layout := layout_at(last)) and (value := float(layout.areas @ split.costs)) < best_value:
            best, best_value = layout, value
        if (best_value <= (1 + tolerance) * (last.dual - offset) and last.gap <= PRIMAL_LAG * tolerance) or stop():
            break
    if best is None or last is None or last.dual <= offset:
        return None
    state = split.parts(last.x)
    return Solution(best, unknowns.certificate(last.y), best_value, best_value / (last.dual - offset) - 1, steps, state)


def _bounded_program(unknowns: Unknowns, bars: np.ndarray, pricing: Pricing) -> Program:
    """Pose any number of cases: the areas, then each case's tensions and compressions, which must fit in them."""
    B, G, cases = unknowns.equilibrium(bars), unknowns.weights(bars), unknowns.loads.shape[1]
    each, every, one = sparse.eye_array(cases), np.ones((cases, 1)), sparse.eye_array(len(bars))
    balance = sparse.kron(each, sparse.hstack([B * pricing.tension, B * -pricing.compression]))
    rows = [
        [sparse.kron(unknowns.ground.weight_factors[:, None], G), balance],
        [sparse.kron(every, -one), sparse.kron(each, sparse.hstack([one, one]))],
    ]
    b = np.concatenate([unknowns.loads.T.ravel(), np.zeros(cases * len(bars))])
    c = np.concatenate([unknowns.costs(bars), np.zeros(2 * cases * len(bars))])
    return Program(sparse.block_array(rows, format="csc"), b, c)


def _bounded_layout(bars: np.ndarray, x: np.ndarray, pricing: Pricing) -> Layout:
    parts = np.maximum(x, 0).reshape(-1, len(bars))
    return Layout(bars, parts[0], (pricing.tension * parts[1::2] - pricing.compression * parts[2::2]).T)


def _general_program(unknowns: Unknowns, bars: np.ndarray) -> tuple[Program, Callable[[np.ndarray], Layout]]:
    """Return the form that general solvers do best with, and the way from its unknowns to a layout."""
    if unknowns.loads.shape[1] == 1:
        split = Split(unknowns, bars)
        return split.program, lambda x: split.layout(np.maximum(x[: len(split.program.c)], 0))
    pricing = unknowns.ground.pricing
    on_bars = _bounded_program(unknowns, bars, pricing)
    program = stations.with_stations(unknowns, on_bars, unknowns.loads.size)
    return program, lambda x: _bounded_layout(bars, x[: len(on_bars.c)], pricing)


def linear_form(unknowns: Unknowns, bars: np.ndarray) -> ConeForm:
    program, layout = _general_program(unknowns, bars)
    A = sparse.vstack([program.A, -sparse.eye_array(len(program.c))], format="csc")
    return ConeForm(program.c, A, np.pad(program.b, (0, len(program.c))), [], layout)


def solve_general(
    unknowns: Unknowns,
    bars: np.ndarray,
    tolerance: float,
    stop: Stop,
    method: Literal["interior", "vertex", "clarabel"],
) -> Solution | None:
    """Solve by HiGHS, to an interior point or to a vertex, or by Clarabel."""
    equalities = unknowns.loads.size + stations.row_count(unknowns)
    if method == "clarabel":
        c, A, b, _, layout = linear_form(unknowns, bars)
        answer = run_clarabel(c, A, b, equalities, tolerance=tolerance, stop=stop)
        if answer.status == "infeasible":
            ray = answer.y[:equalities]
            return Solution(
                None, unknowns.certificate(10 * HEAVIEST * ray / (b[:equalities] @ ray)), steps=answer.steps
            )
    else:
        program, layout = _general_program(unknowns, bars)
        c = program.c
        answer = run_highs(c, program.A, program.b, equalities, method=method, tolerance=tolerance, stop=stop)
    if answer.status != "solved":
        return None
    certificate, value = unknowns.certificate(answer.y), float(c @ answer.x) - stations.fixed_cost(unknowns)
    slack = abs(1 - certificate.work(unknowns.ground) / value) if value > 0 else np.inf
    return Solution(layout(answer.x), certificate, value, slack, answer.steps) if slack < 1 else None
