"""Geometry optimisation: move the joints off the grid, merge those that meet, and let crossing bars gain one."""

from dataclasses import replace

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from truss.design.overlaps import pieces_of, summed
from truss.design.statics import Layout
from truss.ground.bars import lengths_of
from truss.ground.boundary import basis_of
from truss.ground.structure import Ground
from truss.ground.symmetry import identity, symmetries
from truss.layout.clearance import Clearances, Edge, slides
from truss.layout.linear import Stop
from truss.layout.moving import restored, step
from truss.layout.sketch import Sketch, compact, on_joints, pairs_among, solved

WORK = 30_000  # steps times members times cases, for one descent; a count gives the same design on every run
WORTH_MORE_BARS = 2e-4  # the gain for which a design may take on further members


def refine(base: Ground, start: Sketch, add_members: bool, stop: Stop) -> Sketch:
    """A local optimum near `start`, and never worse than it."""
    descent = _Descent(base, stop, radius=0.05 * float(np.median(lengths_of(start.ground.points, start.layout.bars))))
    best = descent.run(compact(start))
    for _ in range(3 if add_members else 0):
        before = best
        for alter in (descent.reconnected, with_crossings):
            if not stop() and (altered := alter(best)) is not None:
                trial = descent.run(compact(altered))
                best = trial if trial.level < best.level * (1 - WORTH_MORE_BARS) else best
        if best is before:
            break
    final = solved(best.ground, stop)
    best = final if final is not None and final.level <= best.level * (1 + 1e-5) else best
    return best if best.level < start.level * (1 - 1e-7) else start


class _Descent:
    def __init__(self, base: Ground, stop: Stop, radius: float) -> None:
        self.base, self.stop, self.radius, self.edge = base, stop, radius, Edge(base)
        self.matrices = [symmetry.matrix for symmetry in symmetries(base)]

    def run(self, sketch: Sketch) -> Sketch:
        """Keep a step only if the truss, back in balance, is better; otherwise take a more cautious one."""
        caution, levels = 2.0, [sketch.level]
        for _ in range(int(np.clip(WORK / sketch.layout.forces.size, 15, 150))):
            if self.stop() or caution > 1e4 or (len(levels) > 5 and levels[-6] < levels[-1] * (1 + 1e-5)):
                break
            group = [
                s for s in symmetries(sketch.ground) if any((s.matrix == matrix).all() for matrix in self.matrices)
            ]
            trial = step(sketch, self.edge, group or [identity(sketch.ground)], caution)
            if trial is None or trial.level >= sketch.level:
                caution *= 4
                continue
            merged = self.merged(trial)
            sketch = merged if merged is not None and merged.level <= trial.level * (1 + 1e-4) else trial
            caution /= 1.6
            levels.append(sketch.level)
        return sketch

    def merged(self, sketch: Sketch) -> Sketch | None:
        """With each cluster of close joints as one, where its least free joints are; None if there is none."""
        ground, count = sketch.ground, len(sketch.ground.points)
        freedom = np.trace(slides(ground, self.edge), axis1=1, axis2=2).round()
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
        layout = replace(sketch.layout, bars=owner[sketch.layout.bars])
        layout = layout.only(layout.bars[:, 0] != layout.bars[:, 1])
        if len(layout.bars) == 0:
            return None
        placed = on_joints(ground, points, np.array([total @ case for case in ground.loads]), layout)
        placed = replace(placed, layout=summed(placed.layout))
        clearances = Clearances(placed.ground, self.edge, placed.layout.bars, self.radius)
        return restored(placed, basis_of(slides(placed.ground, self.edge)), clearances)

    def reconnected(self, sketch: Sketch) -> Sketch | None:
        """The best truss on the same joints, if other bars make a better one."""
        if self.base.problem.domain.bars is not None:
            return None
        other = solved(replace(sketch.ground, candidates=pairs_among(self.base, sketch.ground.points)), self.stop)
        return other if other is not None and other.level < sketch.level * (1 - 1e-6) else None


def with_crossings(sketch: Sketch) -> Sketch | None:
    """A plane truss with a joint wherever two bars cross; None if none do, or if that would treble the members."""
    ground, layout = sketch.ground, sketch.layout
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
    pieces = summed(Layout(bars, layout.areas[parents], layout.forces[parents]))
    loads = np.pad(ground.loads, ((0, 0), (0, len(points) - len(ground.points)), (0, 0)))
    return on_joints(ground, points, loads, pieces)
