"""Member adding (Gilbert and Tyas, 2003): solve on a few bars, add the candidates that would pay, and repeat."""

from dataclasses import replace

import numpy as np

from truss.design.certificate import Certificate
from truss.ground.bars import bars_of, directions_of, elongations, lengths_of
from truss.ground.structure import Ground
from truss.layout.frame import Frame, Solution
from truss.layout.linear import HEAVIEST, WarmStart
from truss.layout.restricted import solve_on
from truss.layout.watch import Watch

MAX_ROUNDS = 200
TIGHTEST = 1e-10
P = dict(keep=2, reach=np.inf, loose=0.1, first=0.05, drop=0.0, warm=1, back=0.3, verbose=0, frac=1e9, thr=0.0)


def add_members(frame: Frame, seed: np.ndarray, solver: str, target: float, watch: Watch) -> Solution | None:
    """Go on until the gap in level is `target`. Returns the last solution; None if no bars could carry the loads."""
    ground, keys = frame.ground, frame.keys(seed)
    tolerance, warm, last = max(P["first"], target / 2), None, None
    for round in range(1, MAX_ROUNDS + 1):
        bars = bars_of(keys)
        solution = solve_on(frame, bars, solver, tolerance, watch.stop, warm)
        if solution is None:
            break
        watch.steps += solution.steps
        if solution.layout is not None:
            last = solution
            watch.offer_layout(solution.layout, solution.level)
        certificate = _ease_short_bars(ground, bars, solution.certificate)
        ratios = ground.pricing.ratios(ground.points, bars, certificate.displacements)
        threshold = max(1.0, ratios.max())
        found = ground.candidates.violations(ground.pricing, certificate.displacements, threshold, P["keep"], frame.sources, P["reach"])
        watch.offer_certificate(certificate, certificate.work(ground) / found.largest)
        watch.record(round, len(bars))
        if P["verbose"]:
            import time
            print(round, len(bars), solution.steps, f"tol {tolerance:.1e} slack {solution.slack:.1e} viol {found.largest-1:.1e} gap {watch.gap:.1e} up {watch.upper:.6f} t {time.perf_counter()%1000:.2f}")
        if watch.gap <= target or watch.stop() or watch.lower > HEAVIEST:
            break

        order = np.argsort(-found.scores)[: int(P["frac"] * len(bars))]
        new = np.setdiff1d(frame.keys(found.bars[order]), keys, assume_unique=True)
        if len(new) == 0 and (solution.layout is None or tolerance <= TIGHTEST):
            break
        # While better bars are missing, an exact solve is wasted, and central multipliers price them better.
        excess = found.largest / threshold - 1
        tolerance = max(min(tolerance, P["loose"] * min(watch.gap, excess + solution.slack)), target / 4) if len(new) else max(tolerance / 10, TIGHTEST)
        kept = np.ones(len(keys), dtype=bool)
        if P["drop"] and solution.layout is not None:
            kept = (ratios > 1 - P["drop"]) | (lengths_of(ground.points, bars) < P["short"]) | (solution.layout.areas > 1e-3 * solution.layout.areas.max())
        order = np.argsort(np.concatenate([keys[kept], new]))
        keys = np.concatenate([keys[kept], new])[order]
        warm = _warm_start(solution, kept, order, found.largest, tolerance) if P["warm"] else None
    return last


def _warm_start(solution: Solution, kept: np.ndarray, order: np.ndarray, largest: float, tolerance: float) -> WarmStart | None:
    """The last iterate, with its displacements shrunk until no candidate is over its limit."""
    if solution.state is None:
        return None
    state = np.zeros((len(order), solution.state.shape[1]))
    state[: kept.sum()] = solution.state[kept]
    shrunk = solution.certificate.displacements / (largest + P["back"] * (largest - 1) + tolerance)
    return state[order], replace(solution.certificate, displacements=shrunk)


def _ease_short_bars(ground: Ground, bars: np.ndarray, certificate: Certificate) -> Certificate:
    """A solver's small error in elongation is a large one in the strain of a very short bar. Close it up."""
    short = bars[lengths_of(ground.points, bars) < 1e-3]
    moves = certificate.displacements
    for _ in range(20):
        ratios = ground.pricing.ratios(ground.points, short, moves)
        if not (over := ratios > 1 + 1e-9).any():
            break
        worst = short[over]
        surplus = elongations(ground.points, worst, moves) * (1 - 0.999 / ratios[over, None])
        along = np.einsum("meij,mj->mei", ground.free[worst], directions_of(ground.points, worst)) * [[1], [-1]]
        along /= np.maximum((along**2).sum(axis=(1, 2), keepdims=True), 1e-12)
        moves = moves.copy()
        np.add.at(moves, (slice(None), worst), np.einsum("mk,mei->kmei", surplus, along))
    return replace(certificate, displacements=moves)
