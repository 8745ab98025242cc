"""Member adding (Gilbert and Tyas, 2003): solve on a few bars, add the candidates that would pay, and repeat."""

from functools import partial

import numpy as np

from truss.design.certificate import Certificate
from truss.ground.bars import bars_of
from truss.layout.finish import symmetrised
from truss.layout.frame import Frame, Solution
from truss.layout.linear import HEAVIEST, WarmStart
from truss.layout.pricing import best_mix, ease_short_bars, in_play, price
from truss.layout.restricted import solve_on
from truss.layout.watch import Watch

MAX_ROUNDS = 200
LOOSEST, TIGHTEST = 0.1, 1e-10


def add_members(frame: Frame, seed: np.ndarray, solver: str, target: float, watch: Watch) -> Solution | None:
    """Go on until the gap in level is `target`. Returns the last solution; None if no bars could carry the loads."""
    ground, keys = frame.ground, frame.keys(seed)
    # The seed keeps the structure rigid, and a bar is dropped only once, so that the loop cannot cycle.
    protected = keys
    # Only our own solver starts warm. For the others a round costs more, so each round adds more.
    per_node = 1 if solver == "interior" else 3
    tolerance, warm, last = max(min(LOOSEST, watch.gap), target / 4), None, None
    for round in range(1, MAX_ROUNDS + 1):
        bars = bars_of(keys)
        solution = solve_on(frame, bars, solver, tolerance, watch.stop, warm)
        if solution is None:
            break
        watch.steps += solution.steps
        latest = ease_short_bars(ground, bars, solution.certificate)
        ratios = ground.pricing.ratios(ground.points, bars, latest.displacements)
        earlier = watch.certificate
        found = price(frame, latest, watch, max(1.0, ratios.max()), per_node)
        new = np.setdiff1d(frame.keys(found.bars), keys, assume_unique=True)

        # Two fields are over their limits in different places, so a mix of them proves more than either.
        mix = latest.scaled(1 / found.largest)
        if len(new) and earlier is not None and solution.layout is not None and not ground.worst_case:
            mix = best_mix(ground, np.vstack([bars, found.bars]), earlier, latest)
        if solution.layout is not None:
            last = solution
            watch.offer_layout(solution.layout, solution.level)
        if watch.gap > target and mix.work(ground) > watch.lower * (1 + watch.gap / 10):
            price(frame, mix, watch)
        watch.record(round, len(bars), partial(symmetrised, frame.group, solution.layout) if solution.layout else None)
        if watch.gap <= target or watch.stop() or watch.lower > HEAVIEST:
            break

        if len(new):
            # While better bars are missing an exact solve is wasted, and central multipliers price them better.
            missing = min(watch.gap, found.largest - 1 + solution.slack)
            tolerance = max(min(tolerance, missing / 10), target / 4)
        elif solution.layout is None or tolerance <= TIGHTEST:
            break
        else:
            tolerance = max(tolerance / 10, TIGHTEST)
        kept = np.ones(len(keys), dtype=bool)
        if solution.layout is not None:
            kept = in_play(ratios, solution.layout.areas) | np.isin(keys, protected, assume_unique=True)
            protected = np.union1d(protected, keys[~kept])
        warm = _warm_start(frame, solution, kept, len(new), mix, tolerance)
        keys = np.concatenate([keys[kept], new])
    return last


def _warm_start(
    frame: Frame, solution: Solution, kept: np.ndarray, added: int, mix: Certificate, tolerance: float
) -> WarmStart | None:
    """The last areas, and the mixed field drawn back from the limits by a share of what mixing cost."""
    if solution.state is None:
        return None
    loss = max(0.0, 1 - mix.work(frame.ground) / solution.certificate.work(frame.ground))
    return np.pad(solution.state[kept], ((0, added), (0, 0))), mix.scaled(1 / (1 + loss / 10 + tolerance))
