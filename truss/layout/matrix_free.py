"""Member adding without factorising: cheap primal-dual steps on all the nodes, and exact solves on the few in use.

The steps give the field, and so the lower bound. They never quite balance the loads, so each upper bound comes from
the interior-point method, on bars among the joints that carry any force.
"""

import math

import numpy as np

from truss.ground.bars import distinct
from truss.ground.candidates import AllPairs, ScanQuery
from truss.ground.nodes import Nodes
from truss.ground.structure import GroundStructure
from truss.ground.symmetry import symmetries
from truss.layout.bar_pool import BarPool
from truss.layout.certificate import Certificate
from truss.layout.coarse_grids import coarser, interpolate, onto_nodes
from truss.layout.feasibility import carrying_layout, rigid_motion_refusal
from truss.layout.finish import symmetrise
from truss.layout.monitor import Monitor
from truss.layout.pricing import REACH, price
from truss.layout.solution import Solution
from truss.layout.solver_choice import solve_on
from truss.layout.unknowns import Unknowns
from truss.mechanics.statics import Layout

STEPS, PER_NODE = 400, 3  # between two restarts; and the bars that a scan may add at each node
PAIRS_PER_STEP = 2.0  # a scan of so many pairs takes as long as one step of one bar
MOST_RESTARTS = 4  # between two scans
COARSEST, MOST_TESTED = 300, 1500  # nodes: no grid is made coarser than the first, nor factorised past the second
COARSE_TARGET = 1e-2
LIKELY = ScanQuery(threshold=0.95, keep=3, reach=REACH)
PATIENCE, PROGRESS = 30, 0.7  # it has stalled if so many rounds do not bring the gap down to this fraction
USED, TAUT = 1e-5, ScanQuery(threshold=0.98, keep=4)  # of the largest area; and the further bars for an exact solve
FEW_BARS = 2000  # a solve on so many is quick, and is finished even if the run has been stopped
FINER = 5  # an exact solve is this many times nearer than the target


class _Rounds:
    """Runs the rounds on one grid. Each takes some steps, and then scans every candidate."""

    def __init__(self, pool: BarPool, monitor: Monitor) -> None:
        self.pool, self.monitor, self.gaps = pool, monitor, list[float]()

    def advance(self) -> float:
        """Run a round, and return how far the iterate seems to be from the lower bound."""
        pool, monitor, ground = self.pool, self.monitor, self.pool.ground
        pairs, work = pool.count * len(ground.points) if isinstance(ground.candidates, AllPairs) else 0, 0.0
        for _ in range(MOST_RESTARTS):
            work += STEPS * pool.iterate(STEPS)
            monitor.steps += STEPS
            if PAIRS_PER_STEP * work > pairs / 2 or monitor.is_late():
                break
        if not math.isfinite(pool.estimate):
            self.gaps += [math.inf] * (PATIENCE + 1)
            return math.inf
        found = price(pool.unknowns, pool.certificate, monitor, per_node=PER_NODE)
        pool.drop_idle()
        pool.add(found.bars)
        highest, lowest = max(pool.estimate, pool.volume), min(monitor.lower, pool.volume)
        self.gaps.append(highest / lowest - 1 if lowest > 0 else math.inf)
        return self.gaps[-1]

    @property
    def has_stalled(self) -> bool:
        return len(self.gaps) > PATIENCE and not min(self.gaps[-PATIENCE:]) < PROGRESS * min(self.gaps[:-PATIENCE])


def add_members_matrix_free(unknowns: Unknowns, target: float, monitor: Monitor) -> Solution | None:
    """Work towards a scaled gap of `target`, and return the best exact solution, if any. It may stall."""
    if rigid_motion_refusal(unknowns.ground):
        return None
    levels = _solve_coarser(unknowns.ground, monitor)
    pool = _new_pool(unknowns, levels[-1] if levels else None)
    rounds, best, tried = _Rounds(pool, monitor), None, math.inf
    if levels:  # a first design, to keep if the run is stopped
        first = onto_nodes(unknowns.ground, levels[0].ground, _whole_layout(levels[0]))
        best = _solve_exactly(unknowns, first, None, COARSE_TARGET, monitor)
    while not rounds.has_stalled:
        gap, found = rounds.advance(), None
        # An exact solve is dear, so it waits until it is likely to close the gap.
        if monitor.gap > target and gap <= min(target, PROGRESS * tried) and not monitor.stop():
            found, tried = _solve_exactly(unknowns, _whole_layout(pool), pool.certificate, target / FINER, monitor), gap
        elif monitor.gap > target and monitor.is_late():
            found = _solve_exactly(unknowns, _whole_layout(pool).thickest(FEW_BARS), None, COARSE_TARGET, monitor)
        best = min(filter(None, (best, found)), key=lambda each: each.scaled_value, default=None)
        monitor.record(len(rounds.gaps), len(pool.keys), lambda: _whole_layout(pool))
        if monitor.gap <= target or monitor.is_late():
            break
    return best


def _whole_layout(pool: BarPool) -> Layout:
    return symmetrise(pool.unknowns.group, pool.layout)


def _new_pool(unknowns: Unknowns, coarse: BarPool | None) -> BarPool:
    ground = unknowns.ground
    pool = BarPool(unknowns, ground.candidates.nearest())
    if coarse is not None:
        field = interpolate(coarse.ground.points, coarse.certificate.displacements, ground.points)
        pool.start_from(onto_nodes(ground, coarse.ground, _whole_layout(coarse)), field)
        query = LIKELY._replace(sources=unknowns.sources)
        pool.add(ground.candidates.violations(ground.pricing, pool.certificate.displacements, query).bars)
    return pool


def _solve_coarser(ground: GroundStructure, monitor: Monitor) -> list[BarPool]:
    """Solve roughly on ever finer grids, each with half the spacing of the last, and return those that worked."""
    coarse = coarser(ground, 2) if len(ground.points) > COARSEST else None
    if coarse is None:
        return []
    levels = _solve_coarser(coarse, monitor)
    if not levels and len(coarse.points) <= MOST_TESTED and not isinstance(carrying_layout(coarse), Layout):
        return []
    if levels and monitor.is_late():
        return levels
    pool = _new_pool(Unknowns(coarse, symmetries(coarse)), levels[-1] if levels else None)
    rounds = _Rounds(pool, Monitor(coarse))
    while rounds.advance() > COARSE_TARGET and not (levels and monitor.is_late()):
        if rounds.has_stalled:
            return levels
    return [*levels, pool]


def _solve_exactly(
    unknowns: Unknowns, layout: Layout, field: Certificate | None, tolerance: float, monitor: Monitor
) -> Solution | None:
    """Solve on a layout's visible bars, with enough others among their joints to balance the loads exactly."""
    ground, bars = unknowns.ground, layout.bars[layout.areas > USED * layout.areas.max(initial=0)]
    stop = monitor.stop if len(bars) > FEW_BARS else lambda: False
    joints = np.union1d(bars, np.flatnonzero(ground.loads.any(axis=(0, 2))))
    if isinstance(ground.candidates, AllPairs):
        nodes = Nodes(ground.coordinates[joints], ground.points[joints], np.empty((0, ground.points.shape[1]), int))
        pairs = AllPairs(ground.space, nodes, ground.longest, ground.candidates.overlaps)
        taut = [pairs.violations(ground.pricing, field.displacements[:, joints], TAUT).bars] if field else []
        further = joints[np.vstack([pairs.nearest(), *taut])]
        if ground.pricing.weight:  # a heavy bar that passes a node is no candidate
            further = further[ground.candidates.steps_along(further) == 1]
    else:
        further = ground.candidates.bars[np.isin(ground.candidates.bars, joints).all(axis=1)]
    solution = solve_on(unknowns, unknowns.leaders(distinct(np.vstack([bars, further]))), "interior", tolerance, stop)
    if solution is None or solution.layout is None:
        return None
    monitor.offer_layout(solution.layout, solution.scaled_value)
    return solution
