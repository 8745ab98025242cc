"""The optimum on a ground structure: a solver, then the finish."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from truss.ground.structure import GroundStructure
from truss.ground.symmetry import Symmetry
from truss.layout import finish as finishing
from truss.layout.certificate import Certificate
from truss.layout.coarse_start import likely_bars
from truss.layout.feasibility import carrying_layout, one_way_refusal, rigid_motion_refusal, too_heavy
from truss.layout.first_order import run_first_order
from truss.layout.formulations import formulation_of
from truss.layout.matrix_free import add_members_matrix_free
from truss.layout.member_adding import add_members
from truss.layout.memory import require_memory
from truss.layout.monitor import Monitor
from truss.layout.solution import Solution, Stop
from truss.layout.solver_choice import FIRST_ORDER, MATRIX_FREE
from truss.layout.transmission import require_something_to_carry
from truss.layout.unknowns import Unknowns
from truss.mechanics import statics
from truss.mechanics.statics import Layout, Springs
from truss.problem.errors import InfeasibleError, TrussError, within

SMALL = 400  # up to this many nodes, the exact optimum costs little more than a near one
MARGIN = 0.9  # of the target gap is asked of the solver, which leaves the rest for the finish to lose
TRIAL_TOLERANCE = 1e-4
IDLE_AREA = 1e-3  # of the largest: what a first design gives to bars that carry nothing


class _Start(NamedTuple):
    """A start holds the first bars, a design on them to fall back on, and the error if no truss is found."""

    seed: np.ndarray
    fallback: Layout | None
    refusal: InfeasibleError | None  # None where the solver's last field must tell the cause


def quick_layout(ground: GroundStructure, stop: Stop) -> Layout | None:
    """Return the optimum as one trial of a search; None if there is none, or if the search was stopped."""
    try:
        layout, _ = best_layout(ground, "interior", TRIAL_TOLERANCE, True, Monitor(ground, stop=stop))
    except TrussError:
        return None
    return None if stop() else layout


def best_layout(ground: GroundStructure, solver: str, tol: float, finish: bool, monitor: Monitor) -> tuple[Layout, int]:
    """Return the optimal layout, and the steps of the solver itself."""
    group = formulation_of(ground).symmetries()
    unknowns, target = formulation_of(ground).unknowns(group), formulation_of(ground).scaled_gap(tol)
    own_steps = None
    if solver == MATRIX_FREE:
        rough, own_steps = add_members_matrix_free(unknowns, MARGIN * target, monitor), monitor.steps
        if monitor.gap <= target or monitor.stop():
            clean = _run_finish(unknowns, group, rough, "interior", target, monitor)
            return clean or _balance_best_iterate(ground, group, monitor, None), own_steps
        solver, monitor.earlier = _hand_over(monitor), monitor.layout or monitor.earlier
    require_memory(unknowns, target)
    start = _start(ground, monitor)
    seed = start.seed if start.fallback else formulation_of(ground).first_bars(start.seed)
    exact = len(ground.points) <= SMALL and finishing.is_exact(ground)
    if monitor.earlier is not None:
        seed = np.vstack([seed, monitor.earlier.bars])
    if solver in FIRST_ORDER:
        favoured = run_first_order(ground, solver, tol, finish, monitor)
        if not finish or monitor.stop():
            return _balance_best_iterate(ground, group[:1], monitor, start.fallback), monitor.steps
        seed, exact, own_steps = np.vstack([seed, favoured]), True, monitor.steps
        solver = _hand_over(monitor)

    aim = min(MARGIN * target, finishing.EXACT if exact else 1)
    rough = add_members(unknowns, seed, solver, aim, monitor, likely_bars(unknowns, monitor)) if len(seed) else None
    if monitor.layout is None:
        raise start.refusal or one_way_refusal(ground, monitor.certificate)
    own_steps = monitor.steps if own_steps is None else own_steps

    # A general solver's multipliers can be too coarse to prove a tight tolerance.
    if monitor.gap > target and solver != "interior" and rough is not None and rough.layout and not monitor.stop():
        solver, seed = _hand_over(monitor), np.vstack([seed, rough.layout.bars])
        rough = add_members(unknowns, seed, solver, MARGIN * target, monitor) or rough

    clean = _run_finish(unknowns, group, rough, solver, target, monitor)
    return clean or _balance_best_iterate(ground, group, monitor, start.fallback), own_steps


def _start(ground: GroundStructure, monitor: Monitor) -> _Start:
    with within(ground.problem.source):
        require_something_to_carry(ground)
    carrying, pricing = carrying_layout(ground), ground.pricing
    if isinstance(carrying, Layout):
        if pricing.sense:
            return _Start(carrying.bars, None, None)
        fallback = None if pricing.weight else _offer_start(ground, carrying, monitor)
        return _Start(carrying.bars, fallback, too_heavy(ground))
    # Self-weight can act as a counterweight, and a load can move to where it is carried, so only the solver can tell.
    if pricing.weight or (ground.loading.lines and not rigid_motion_refusal(ground)):
        return _Start(ground.candidates.nearest(), None, carrying)
    raise carrying


def _hand_over(monitor: Monitor) -> str:
    """Hand over from the solver that was asked for to ours, and return its name."""
    monitor.stage = "finish"
    return "interior"


def _run_finish(
    unknowns: Unknowns, group: list[Symmetry], rough: Solution | None, solver: str, target: float, monitor: Monitor
) -> Layout | None:
    if rough is None or monitor.stop():
        return None
    layout = finishing.finish(unknowns, group, rough, solver, (1 + target) * monitor.lower, monitor.stop)
    if layout is not None:
        monitor.stage, monitor.upper = "finish", formulation_of(unknowns.ground).scaled_value(layout)
        monitor.record(bars=len(layout.bars))
    return layout


def _offer_start(ground: GroundStructure, start: Layout, monitor: Monitor) -> Layout | None:
    """Offer a design and a bound from the short bars alone, so that a run stopped at once has something to keep."""
    formulation = formulation_of(ground)
    needed = formulation.needed_areas(start.forces)
    layout = formulation.rebalance(replace(start, areas=needed + IDLE_AREA * needed.max()))
    if layout is not None:
        springs = Springs.along(ground.points, ground.basis, start.bars, start.areas)
        displacements = springs.equations.rough_solve(ground.basis.T @ statics.by_column(ground.loads))
        certificate = Certificate(
            (ground.basis @ displacements).T.reshape(ground.loads.shape), formulation.even_weights()
        )
        monitor.offer_layout(layout, formulation.scaled_value(layout))
        largest = certificate.violations(ground).largest
        monitor.offer_certificate(certificate.scaled(1 / largest), certificate.work(ground) / largest)
    return layout


def _balance_best_iterate(
    ground: GroundStructure, group: list[Symmetry], monitor: Monitor, fallback: Layout | None
) -> Layout:
    """Return the solver's own best iterate, brought into balance."""
    assert monitor.layout is not None
    layout = formulation_of(ground).rebalance(finishing.symmetrise(group, monitor.layout)) or fallback
    if layout is None:
        raise TrussError(
            "The solver lost too much precision on this problem to balance the loads. Try another --solver."
        )
    return layout
