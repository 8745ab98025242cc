"""The fail-safe program on given bars: solve for some lost bars, add the losses that govern, and repeat."""

from dataclasses import replace

import numpy as np

from truss.ground.bars import bar_keys
from truss.ground.symmetry import identity
from truss.layout.damage_proof import DamageCertificate
from truss.layout.programs.linear_programs import Split, solve_split
from truss.layout.programs.many_cases import SplitEquations
from truss.layout.redistribution import Loss, Redistribution
from truss.layout.solution import Solution, Stop, WarmStart
from truss.layout.unknowns import Unknowns
from truss.mechanics.statics import Layout, Springs

FIRST_LOSSES = 12  # in each case
MOST_PASSES = 30  # a few are usual
MENDING = 3  # times the tolerance: what the losses that are not states may cost to mend
HEAVY_MENDING = 0.3  # less with self-weight, since what mends has a weight that only the finish carries
LEFT_OUT = 0.1  # times the tolerance: the cheapest losses, which together cost this little, do not become states
DRAW_BACK = 3e-3  # new states need room: a start any nearer the limits takes twice the steps
PARTS = 3  # of a bar's area in each state: in tension, in compression and spare


def solve_damage_states(
    unknowns: Unknowns, bars: np.ndarray, tolerance: float, stop: Stop, warm: WarmStart | None = None
) -> Solution | None:
    """Return a layout that survives the loss of any one bar. Its certificate and state list the losses that govern."""
    warm = warm and _without_absent(warm, bars)
    losses = _losses_of(warm) if warm else _first_losses(unknowns, bars)
    result, steps, mending = None, 0, HEAVY_MENDING if unknowns.ground.pricing.weight else MENDING
    for _ in range(MOST_PASSES):
        solution = _solve_for(unknowns, bars, losses, tolerance, stop, warm)
        if solution is None or solution.layout is None or solution.state is None:
            return result
        layout, found = _mend(unknowns, solution.layout, losses[:, 0])
        if any(loss.motion is not None for loss in found):
            return None
        value, steps = float(layout.areas @ unknowns.costs(bars)), steps + solution.steps
        new = _governing(found, LEFT_OUT * tolerance * value)
        losses = np.vstack([losses, *([loss.case, *bars[loss.bar]] for loss in new)])
        state, field = _extended(solution, solution.state, losses)
        slack = value / field.work(unknowns.ground) - 1
        result = Solution(layout, field, value, slack, steps, state)
        if value <= solution.scaled_value * (1 + mending * tolerance) or not new or stop():
            break
        warm = WarmStart(state, field.scaled(1 / (1 + min(slack, 1.0) + DRAW_BACK)))
    return result


def _first_losses(unknowns: Unknowns, bars: np.ndarray) -> np.ndarray:
    """Return, for each case, the loss of the bars that would carry most if all were alike."""
    forces = Springs(unknowns.equilibrium(bars), np.ones(len(bars))).carry(unknowns.loads)
    busiest = np.argsort(-abs(forces), axis=0, kind="stable")[:FIRST_LOSSES]
    return np.array([[case, *bars[bar]] for case, chosen in enumerate(busiest.T) for bar in chosen])


def _losses_of(warm: WarmStart) -> np.ndarray:
    assert isinstance(warm.field, DamageCertificate)
    return warm.field.losses


def _without_absent(warm: WarmStart, bars: np.ndarray) -> WarmStart:
    """Drop the states whose lost bar is no longer in play, but leave each case one."""
    losses, field = _losses_of(warm), warm.field
    kept = np.isin(bar_keys(losses[:, 1:]), bar_keys(bars))
    kept |= ~np.isin(losses[:, 0], losses[kept, 0])
    field = DamageCertificate(field.displacements[kept], field.weights[kept], losses=losses[kept])
    return WarmStart(warm.state[:, np.repeat(kept, PARTS)], field)


def _solve_for(
    unknowns: Unknowns, bars: np.ndarray, losses: np.ndarray, tolerance: float, stop: Stop, warm: WarmStart | None
) -> Solution | None:
    """Solve with each loss as a load case of its own, in which the lost bar has no stress."""
    ground, cases = unknowns.ground, losses[:, 0]
    pricing = replace(ground.pricing, weight_factors=tuple(ground.weight_factors[cases]))
    states = Unknowns(replace(ground, loads=ground.loads[cases], pricing=pricing), [identity(ground)])
    standing = bar_keys(losses[:, 1:])[:, None] != bar_keys(bars)
    split = Split(states, bars, standing)
    return solve_split(split, SplitEquations(split.program.A, states, bars, standing), tolerance, stop, warm)


def _mend(unknowns: Unknowns, layout: Layout, cases: np.ndarray) -> tuple[Layout, list[Loss]]:
    """Thicken a layout, whose forces are those of some states, until it survives the other losses too."""
    states, found, intact = Redistribution(unknowns.ground, layout), [], []
    for case in range(unknowns.loads.shape[1]):
        intact.append(layout.forces[:, cases == case].mean(axis=1))
        for loss in states.losses(case, layout.forces[:, cases == case]):
            states.areas += loss.extra
            found.append(loss)
    return Layout(layout.bars, states.areas, np.column_stack(intact)), found


def _governing(found: list[Loss], negligible: float) -> list[Loss]:
    ordered = sorted(found, key=lambda loss: loss.volume)
    return [loss for loss, total in zip(ordered, np.cumsum([each.volume for each in ordered])) if total > negligible]


def _extended(solution: Solution, state: np.ndarray, losses: np.ndarray) -> tuple[np.ndarray, DamageCertificate]:
    """Give each new state no field, and the mean of the parts that the areas have in its case."""
    parts, fields = state.reshape(len(state), -1, PARTS), solution.certificate.displacements
    old, new = np.split(losses[:, 0], [len(fields)])
    means = {case: parts[:, old == case].mean(axis=1) for case in np.unique(new)}
    fields = np.pad(fields, ((0, len(new)), (0, 0), (0, 0)))
    return np.hstack([state, *(means[case] for case in new)]), DamageCertificate(
        fields, np.ones(len(fields)), losses=losses
    )
