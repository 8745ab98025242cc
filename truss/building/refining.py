"""Geometry optimisation: move the joints off the grid, merge those that meet, and let crossing bars gain one."""

from dataclasses import replace

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from truss.building.nets.clearance import Clearances, DomainBoundary, slide_projectors
from truss.building.nets.geometry_step import move_joints, restore_equilibrium
from truss.building.placed_truss import PlacedTruss, compact, on_joints, pairs_among, solve_at_prices
from truss.ground.bars import lengths_of
from truss.ground.boundary import basis_of
from truss.ground.structure import GroundStructure
from truss.ground.symmetry import identity, symmetries
from truss.layout.solution import Stop
from truss.mechanics.overlaps import merge_duplicates, pieces_of
from truss.mechanics.statics import Layout

WORK = 30_000  # steps times members times cases, for one descent; a count gives the same design on every run
WORTH_MORE_BARS = 2e-4  # the gain for which a design may take on further members
MOST_ALTERATIONS = 3  # rounds of new bars and joints; each costs two descents, and gains less than the last
FEWEST_STEPS, MOST_STEPS = 15, 150
MERGE_WITHIN = 0.05  # of the median member: joints this close are about to meet
MERGE_LOSS = 1e-4  # what one joint fewer is worth
# The spring against moving stiffens quickly after a failed step and relaxes slowly after a good one.
FIRST_DAMPING, MORE_DAMPING, LESS_DAMPING, MOST_DAMPING = 2.0, 4, 1.6, 1e4
PATIENCE, LEAST_GAIN = 5, 1e-5  # a descent ends when so many good steps together gain less than this


def refine(base: GroundStructure, start: PlacedTruss, add_members: bool, stop: Stop) -> PlacedTruss:
    """Find a local optimum near `start`, and never worse than it."""
    descent = _Descent(
        base, stop, radius=MERGE_WITHIN * float(np.median(lengths_of(start.ground.points, start.layout.bars)))
    )
    best = descent.run(compact(start))
    for _ in range(MOST_ALTERATIONS if add_members else 0):
        before = best
        for alter in (descent.reconnect, join_crossings):
            if not stop() and (altered := alter(best)) is not None:
                trial = descent.run(compact(altered))
                best = trial if trial.scaled_value < best.scaled_value * (1 - WORTH_MORE_BARS) else best
        if best is before:
            break
    final = solve_at_prices(best.ground, stop)
    best = final if final is not None and final.scaled_value <= best.scaled_value * (1 + LEAST_GAIN) else best
    return best if best.scaled_value < start.scaled_value * (1 - 1e-7) else start


class _Descent:
    def __init__(self, base: GroundStructure, stop: Stop, radius: float) -> None:
        self.base, self.stop, self.radius, self.boundary = base, stop, radius, DomainBoundary(base)
        self.matrices = [symmetry.matrix for symmetry in symmetries(base)]

    def run(self, placed: PlacedTruss) -> PlacedTruss:
        """Descend by steps. One is kept only if the truss, back in balance, is better; otherwise the damping rises."""
        damping, reached = FIRST_DAMPING, [placed.scaled_value]
        for _ in range(int(np.clip(WORK / placed.layout.forces.size, FEWEST_STEPS, MOST_STEPS))):
            stalled = len(reached) > PATIENCE and reached[-1 - PATIENCE] < reached[-1] * (1 + LEAST_GAIN)
            if self.stop() or damping > MOST_DAMPING or stalled:
                break
            group = [
                s for s in symmetries(placed.ground) if any((s.matrix == matrix).all() for matrix in self.matrices)
            ]
            trial = move_joints(placed, self.boundary, group or [identity(placed.ground)], damping)
            if trial is None or trial.scaled_value >= placed.scaled_value:
                damping *= MORE_DAMPING
                continue
            merged = self.merge_close_joints(trial)
            placed = (
                merged if merged is not None and merged.scaled_value <= trial.scaled_value * (1 + MERGE_LOSS) else trial
            )
            damping /= LESS_DAMPING
            reached.append(placed.scaled_value)
        return placed

    def merge_close_joints(self, placed: PlacedTruss) -> PlacedTruss | None:
        """Merge each cluster of close joints, at its least free ones; None if there is no cluster."""
        ground, count = placed.ground, len(placed.ground.points)
        freedom = np.trace(slide_projectors(ground, self.boundary), axis1=1, axis2=2).round()
        pairs = KDTree(ground.points).query_pairs(self.radius, output_type="ndarray")
        pairs = pairs[freedom[pairs].max(axis=1, initial=0) > 0]
        if len(pairs) == 0:
            return None
        clusters, owner = connected_components(sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), (count, count)))
        least = np.full(clusters, np.inf)
        np.minimum.at(least, owner, freedom)
        anchors = freedom == least[owner]
        if np.bincount(owner, freedom == 0).max() > 1:
            return None
        total = sparse.csr_array((np.ones(count), (owner, np.arange(count))))
        points = total @ (ground.points * anchors[:, None]) / (total @ anchors)[:, None]
        layout = replace(placed.layout, bars=owner[placed.layout.bars])
        layout = layout.only(layout.bars[:, 0] != layout.bars[:, 1])
        if len(layout.bars) == 0:
            return None
        placed = on_joints(ground, points, np.array([total @ case for case in ground.loads]), layout)
        placed = replace(placed, layout=merge_duplicates(placed.layout))
        clearances = Clearances(placed.ground, self.boundary, placed.layout.bars, self.radius)
        return restore_equilibrium(placed, basis_of(slide_projectors(placed.ground, self.boundary)), clearances)

    def reconnect(self, placed: PlacedTruss) -> PlacedTruss | None:
        """Return the best truss on the same joints, if other bars make a better one."""
        if self.base.problem.domain.bars is not None:
            return None
        other = solve_at_prices(
            replace(placed.ground, candidates=pairs_among(self.base, placed.ground.points)), self.stop
        )
        return other if other is not None and other.scaled_value < placed.scaled_value * (1 - 1e-6) else None


def join_crossings(placed: PlacedTruss) -> PlacedTruss | None:
    """Add a joint wherever two bars of a plane truss cross; None if none do, or if that would treble the members."""
    ground, layout = placed.ground, placed.layout
    if ground.points.shape[1] != 2 or ground.pricing.joint_cost or ground.problem.domain.bars is not None:
        return None
    lines = shapely.linestrings(ground.points[layout.bars])
    pairs = shapely.STRtree(lines).query(lines, "crosses")
    pairs = pairs[:, pairs[0] < pairs[1]]
    if not 0 < pairs.shape[1] <= len(lines):
        return None
    points = np.vstack([ground.points, shapely.get_coordinates(shapely.centroid(shapely.intersection(*lines[pairs])))])
    # Three bars through one point cross at one joint.
    stations = np.unique([min(close) for close in KDTree(points).query_ball_point(points, 1e-9)])
    bars, parents = pieces_of(points, layout.bars, stations)
    pieces = merge_duplicates(Layout(bars, layout.areas[parents], layout.forces[parents]))
    loads = np.pad(ground.loads, ((0, 0), (0, len(points) - len(ground.points)), (0, 0)))
    return on_joints(ground, points, loads, pieces)
