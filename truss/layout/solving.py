"""The optimum on a ground structure: a solver, then the finish."""

from dataclasses import replace

import numpy as np

from truss.design import statics
from truss.design.certificate import Certificate
from truss.design.statics import Layout, Springs
from truss.ground.structure import Ground
from truss.ground.symmetry import Symmetry, symmetries
from truss.layout import finish as finishing
from truss.layout.first_order import run_first_order
from truss.layout.frame import Frame
from truss.layout.linear import Stop
from truss.layout.mechanisms import carrying_layout, too_heavy
from truss.layout.member_adding import add_members
from truss.layout.restricted import FIRST_ORDER
from truss.layout.watch import Watch
from truss.problem.errors import InfeasibleError, TrussError

SMALL = 400  # up to this many nodes, the exact optimum costs little more than a near one


def quick_layout(ground: Ground, stop: Stop) -> Layout | None:
    """The optimum as one trial of a search; None if there is none, or if the search was stopped."""
    try:
        layout, _ = best_layout(ground, "interior", 1e-4, True, Watch(ground, stop=stop))
    except TrussError:
        return None
    return None if stop() else layout


def best_layout(ground: Ground, solver: str, tol: float, finish: bool, watch: Watch) -> tuple[Layout, int]:
    """The layout, and the steps of the solver itself."""
    start = carrying_layout(ground)
    # Self-weight can act as a counterweight, so with it only the solver can tell.
    if isinstance(start, InfeasibleError) and not ground.pricing.weight:
        raise start
    seed = start.bars if isinstance(start, Layout) else ground.candidates.nearest()
    fallback = _offer_start(ground, start, watch) if isinstance(start, Layout) and not ground.pricing.weight else None
    group, iterations, exact = symmetries(ground), None, len(ground.points) <= SMALL

    if solver in FIRST_ORDER:
        seed = np.vstack([seed, run_first_order(ground, solver, tol, finish, watch)])
        iterations, exact = watch.steps, True
        if not finish or watch.stop():
            return _kept(ground, group[:1], watch, fallback), iterations
        solver, watch.stage = "interior", "finish"

    frame, target = Frame(ground, group), ground.level_gap(tol)
    rough = (
        add_members(frame, seed, solver, min(0.9 * target, finishing.EXACT if exact else 1), watch)
        if len(seed)
        else None
    )
    if watch.layout is None:
        raise start if isinstance(start, InfeasibleError) else too_heavy(ground)
    iterations = watch.steps if iterations is None else iterations
    if watch.gap > target and solver != "interior" and rough is not None and rough.layout and not watch.stop():
        # A general solver's multipliers can be too coarse to prove a tight tolerance.
        solver, watch.stage = "interior", "finish"
        rough = add_members(frame, np.vstack([seed, rough.layout.bars]), solver, 0.9 * target, watch) or rough
    layout = None
    if rough is not None and not watch.stop():
        layout = finishing.finish(frame, group, rough, solver, (1 + target) * watch.lower, watch.stop)
    if layout is None:
        return _kept(ground, group, watch, fallback), iterations
    watch.stage, watch.upper = "finish", statics.level(ground, layout)
    watch.record(bars=len(layout.bars))
    return layout, iterations


def _offer_start(ground: Ground, start: Layout, watch: Watch) -> Layout | None:
    """A first design and bound, from the short bars alone, so that even a run stopped at once has something to keep."""
    needed = statics.needed_areas(ground, start.forces)
    layout = statics.settled(ground, replace(start, areas=needed + 1e-3 * needed.max()))
    if layout is not None:
        springs = Springs(ground.points, ground.basis, start.bars, start.areas)
        moves = springs.equations.rough_solve(ground.basis.T @ statics.by_column(ground.loads))
        cases = len(ground.loads)
        weights = np.full(cases, 1 / cases if ground.worst_case else 1.0)
        certificate = Certificate((ground.basis @ moves).T.reshape(ground.loads.shape), weights)
        watch.offer_layout(layout, statics.level(ground, layout))
        largest = ground.candidates.violations(ground.pricing, certificate.displacements).largest
        watch.offer_certificate(certificate.scaled(1 / largest), certificate.work(ground) / largest)
    return layout


def _kept(ground: Ground, group: list[Symmetry], watch: Watch, fallback: Layout | None) -> Layout:
    """The solver's own best iterate, brought into balance."""
    assert watch.layout is not None
    layout = statics.settled(ground, finishing.symmetrised(group, watch.layout)) or fallback
    if layout is None:
        raise TrussError(
            "The solver lost too much precision on this problem to balance the loads. Try another --solver."
        )
    return layout
