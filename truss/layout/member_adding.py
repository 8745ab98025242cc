"""Member adding (Gilbert and Tyas, 2003): solve on a few bars, add the candidates that would pay, and repeat."""

from functools import partial
from typing import NamedTuple

import numpy as np

from truss.ground.bars import bars_of
from truss.layout.certificate import Certificate
from truss.layout.finish import symmetrise
from truss.layout.formulations import formulation_of
from truss.layout.monitor import Monitor
from truss.layout.pricing import best_mix, ease_short_bars, in_play, price
from truss.layout.programs.linear_programs import HEAVIEST
from truss.layout.solution import Solution, WarmStart
from truss.layout.solver_choice import solve_on
from truss.layout.unknowns import Unknowns

MAX_ROUNDS = 200  # a few dozen are usual
LOOSEST, TIGHTEST = 0.1, 1e-10  # a round's tolerance: looser gives no useful prices, and tighter only rounding
TIGHTER = 6  # a round is solved this many times nearer than what is still missing
SPARE = 4  # but, while bars are added, only this many times nearer than the target
COLD_PER_NODE = 3  # bars added; only our own solver starts warm, so the others' rounds cost more
WORTH_A_SCAN = 10  # a mixed field is priced if it promises to close one part in this many of the gap
DRAW_BACK = 10  # a warm start leaves the limits by one part in this many of what mixing cost


class _PricingResult(NamedTuple):
    """This is what a round's displacement field says about the active bars and the candidates."""

    ratios: np.ndarray  # of the active bars
    largest: float  # the largest ratio of all candidates
    new: np.ndarray  # the keys of the candidates worth adding
    mix: Certificate  # the best field to go on from


class _ActiveBars:
    """These bars are in play. The seed keeps them rigid, and each is dropped only once, so the loop cannot cycle."""

    def __init__(self, seed: np.ndarray, hints: np.ndarray) -> None:
        self.keys, self.protected = np.union1d(seed, hints), seed

    @property
    def bars(self) -> np.ndarray:
        return bars_of(self.keys)

    def renew(self, solution: Solution, priced: _PricingResult) -> np.ndarray:
        """Drop the idle bars and append the new ones. Returns which of the former bars stay."""
        kept = np.ones(len(self.keys), dtype=bool)
        if solution.layout is not None:
            protected = np.isin(self.keys, self.protected, assume_unique=True)
            kept = in_play(priced.ratios, solution.layout.areas) | protected
            self.protected = np.union1d(self.protected, self.keys[~kept])
        self.keys = np.concatenate([self.keys[kept], priced.new])
        return kept


def add_members(
    unknowns: Unknowns, seed: np.ndarray, solver: str, target: float, monitor: Monitor, hints: np.ndarray | None = None
) -> Solution | None:
    """Add bars until the scaled gap is `target`. Return the last solution; None if no bars carry the loads."""
    active = _ActiveBars(unknowns.keys(seed), unknowns.keys(seed if hints is None else hints))
    per_node = formulation_of(unknowns.ground).bars_per_node if solver == "interior" else COLD_PER_NODE
    tolerance, warm, last = max(min(LOOSEST, monitor.gap), target / SPARE), None, None
    for round in range(1, MAX_ROUNDS + 1):
        solution = solve_on(unknowns, active.bars, solver, tolerance, monitor.stop, warm)
        if solution is None:
            break
        last = last if solution.layout is None else solution
        priced = _price_candidates(unknowns, active, solution, per_node, monitor)
        _improve_bounds(unknowns, solution, priced, target, monitor)
        draft = partial(symmetrise, unknowns.group, solution.layout) if solution.layout else None
        monitor.record(round, len(active.keys), draft)
        if monitor.gap <= target or monitor.stop() or monitor.lower > HEAVIEST:
            break
        if len(priced.new) == 0 and (solution.layout is None or tolerance <= TIGHTEST):
            break  # neither more bars nor a tighter solve can help
        tolerance = _next_tolerance(tolerance, solution, priced, monitor.gap, target)
        kept = active.renew(solution, priced)
        warm = _warm_start(unknowns, solution, kept, priced, tolerance)
    return last


def _price_candidates(
    unknowns: Unknowns, active: _ActiveBars, solution: Solution, per_node: int, monitor: Monitor
) -> _PricingResult:
    """Scan all candidates under the solution's field, which also offers the bound that it proves."""
    ground, bars, earlier = unknowns.ground, active.bars, monitor.certificate
    latest = ease_short_bars(ground, bars, solution.certificate)
    ratios = latest.ratios(ground, bars)
    found = price(unknowns, latest, monitor, max(1.0, ratios.max()), per_node)
    new = np.setdiff1d(unknowns.keys(found.bars), active.keys, assume_unique=True)

    # Two fields are over their limits in different places, so a mix of them proves more than either.
    mix = latest.scaled(1 / found.largest)
    if len(new) and earlier is not None and solution.layout is not None and formulation_of(ground).fields_mix:
        mix = best_mix(ground, np.vstack([bars, found.bars]), earlier, latest)
    return _PricingResult(ratios, found.largest, new, mix)


def _improve_bounds(
    unknowns: Unknowns, solution: Solution, priced: _PricingResult, target: float, monitor: Monitor
) -> None:
    monitor.steps += solution.steps
    if solution.layout is not None:
        monitor.offer_layout(solution.layout, solution.scaled_value)
    if monitor.gap > target and priced.mix.work(unknowns.ground) > monitor.lower * (1 + monitor.gap / WORTH_A_SCAN):
        price(unknowns, priced.mix, monitor)


def _next_tolerance(tolerance: float, solution: Solution, priced: _PricingResult, gap: float, target: float) -> float:
    if len(priced.new) == 0:
        return max(tolerance / TIGHTER, TIGHTEST)
    # While better bars are missing an exact solve is wasted, and central multipliers price them better.
    missing = min(gap, priced.largest - 1 + solution.slack)
    return max(min(tolerance, missing / TIGHTER), target / SPARE)


def _warm_start(
    unknowns: Unknowns, solution: Solution, kept: np.ndarray, priced: _PricingResult, tolerance: float
) -> WarmStart | None:
    """Return the last areas, and the mixed field drawn back from the limits."""
    if solution.state is None:
        return None
    loss = max(0.0, 1 - priced.mix.work(unknowns.ground) / solution.certificate.work(unknowns.ground))
    state = np.pad(solution.state[kept], ((0, len(priced.new)), (0, 0)))
    return WarmStart(state, priced.mix.scaled(1 / (1 + loss / DRAW_BACK + tolerance)))
