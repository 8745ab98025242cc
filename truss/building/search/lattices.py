"""Lattice masts and booms that fit a solid domain: three or four straight legs, with a zigzag on each face."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import shapely

from truss.building.search.search_problem import SearchProblem, TrussGeometry
from truss.building.search.starts import MOST_JOINTS, make_rigid
from truss.building.search.symmetries import group_of

TAPERS = 1.0, 0.7, 0.4  # the width at the tip over that at the foot
BAY_SHAPES = 0.8, 1.0, 1.25, 1.5, 1.8, 2.3  # a bay's length over the width at the foot
SAME = 1e-7


def lattices(problem: SearchProblem, symmetry_groups: list[np.ndarray]) -> Iterator[tuple[str, TrussGeometry]]:
    """Yield the lattices that fit, if the supports all lie across one end of a domain that is longer than wide."""
    ground = problem.ground
    if problem.dimension == 2 or problem.on_sites or len(problem.held) < 3:
        return
    along, held, pinned = int(ground.space.half.argmax()), ground.points[problem.held], problem.pinned(np.eye(3)[None])
    rise = pinned[:, along] - held[0, along]
    hull = shapely.MultiPoint(np.delete(held, along, axis=1)).convex_hull.simplify(SAME)
    corners = np.insert(shapely.get_coordinates(hull)[:-1], along, held[0, along], axis=1)
    if np.ptp(held[:, along]) > SAME or len(corners) not in (3, 4) or rise.min() * rise.max() < 0:
        return
    tip, length = pinned[abs(rise) > abs(rise).max() - SAME].mean(axis=0), abs(rise).max()
    counts = {round(length / np.sqrt(hull.area) / shape) for shape in BAY_SHAPES}
    for legs, bays, taper in product(range(3, len(corners) + 1), sorted(counts), TAPERS):
        if bays >= 2 and legs * bays + len(pinned) <= MOST_JOINTS // 2:
            feet = corners[:legs]
            heads = tip + taper * (feet - corners.mean(axis=0))
            if found := _complete(problem, pinned, _lattice(feet, heads, bays), symmetry_groups):
                yield "lattice", found


def _lattice(feet: np.ndarray, heads: np.ndarray, bays: int) -> TrussGeometry:
    """Build a lattice whose joints each stand on the last of three legs. Four legs rise in opposite pairs."""
    legs, stages = len(feet), 3 if len(feet) == 3 else 2
    points, bars, last = list(feet), [], list(range(legs))
    for stage in range(2, stages * bays - 1):
        for leg in range(stage % stages, legs, stages):
            bars += [(last[(leg + side) % legs], len(points)) for side in (-1, 0, 1)]
            last[leg] = len(points)
            points.append(feet[leg] + stage / (stages * bays) * (heads[leg] - feet[leg]))
    return TrussGeometry(np.array(points), np.array(bars))


def _complete(
    problem: SearchProblem, pinned: np.ndarray, lattice: TrussGeometry, symmetry_groups: list[np.ndarray]
) -> TrussGeometry | None:
    """Add the loaded joints to a lattice, each held by its shortest bars."""
    apart = np.linalg.norm(pinned[:, None] - lattice.points, axis=2).min(axis=1) > SAME
    points, operations = np.vstack([lattice.points, pinned[apart]]), group_of(problem, lattice, symmetry_groups)
    fits = problem.ground.space.holds(points).all()
    return make_rigid(problem, operations, points, lattice.bars) if operations is not None and fits else None
