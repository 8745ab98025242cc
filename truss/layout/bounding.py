"""How light any truss could be in the place of a given one: the proven least volume on its joints and a grid."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull, KDTree, QhullError

from truss.ground.candidates import AllPairs, OwnBars
from truss.ground.loading import Pattern
from truss.ground.nodes import Nodes
from truss.ground.rigid import put_on_supports
from truss.ground.structure import GroundStructure
from truss.layout.certificate import Certificate
from truss.layout.formulations import formulation_of
from truss.layout.governing import governing_layout
from truss.layout.monitor import Monitor
from truss.mechanics.elastic import elastic_forces
from truss.mechanics.statics import Layout
from truss.problem.errors import TrussError
from truss.problem.model import Goal, has_own_materials

TOLERANCE = 2e-3  # the bound is quoted as a ratio, to two or three digits
MOST_NODES = 1200  # past this, the bound would take far longer than the analysis
MOST_GRID_NODES = 130  # a finer grid lowers the bound by a percent or two, and takes many times as long
FILL = 36  # about so many points make the coarse grid, and fewer where the joints are many
WORK = 4e6  # the cube of the cases times the square of the nodes: a second or two


class Bound(NamedTuple):
    """This is a proven least volume; `patterns` are the cases of its certificate."""

    volume: float
    certificate: Certificate
    patterns: tuple[Pattern, ...]
    candidates: int


def bounding_ground(ground: GroundStructure, bars: np.ndarray, nodes: np.ndarray) -> GroundStructure:
    """Return a ground with every bar among the joints, loaded nodes and `nodes`, limited by stress alone."""
    problem, material = ground.problem, ground.problem.material
    strongest = max([material.compression or 1.0, *(group.compression or 0.0 for group in problem.groups)])
    relaxed = replace(problem, goal=Goal("volume"), material=replace(material, compression=strongest))
    pricing = formulation_of(ground).terms(relaxed, ground.space.scale, ground.force).pricing
    wider, further = ground.including(ground.space.local(nodes))
    if problem.domain.grid is None:  # a line of supports holds the user's own nodes only
        wider.free[len(ground.points) :] = np.eye(ground.points.shape[1])
    chosen = np.unique(np.concatenate([bars.ravel(), further, *(each.nodes for each in ground.loading.applied)]))
    # A heavy bar that passes a node is not the same as two that meet there.
    among = Nodes(wider.coordinates[chosen], wider.points[chosen], np.empty((0, ground.points.shape[1]), dtype=int))
    pairs = chosen[AllPairs(ground.space, among, np.inf, overlaps=pricing.weight > 0).every()]
    return replace(
        wider,
        candidates=OwnBars(wider.points, np.vstack([pairs, bars]), np.inf),
        pricing=replace(pricing, weight_factors=ground.pricing.weight_factors),
        longest=np.inf,
    )


def can_bound(ground: GroundStructure) -> bool:
    """Tell whether the problem has stress limits, one material, and forces to carry in every combination."""
    problem = ground.problem
    has_limits = bool(problem.material.tension and problem.material.compression)
    return has_limits and not has_own_materials(problem) and bool(ground.loading.has_forces.all())


def lower_bound(ground: GroundStructure, layout: Layout, monitor: Monitor) -> Bound | None:
    """Return the proven least volume of any truss in the place of this one.

    It is None without stress limits, for a very large truss, or where no truss could carry its own weight.
    """
    if not can_bound(ground) or len(np.unique(layout.bars)) > MOST_NODES:
        return None
    nodes = ground.space.world(_further_points(ground, np.unique(layout.bars)))
    wider = bounding_ground(ground, layout.bars, nodes)
    size = len(np.unique(wider.candidates.every()))
    cases = max(1, round((WORK / size**2) ** (1 / 3)))
    wider = wider.with_patterns(_heaviest_cases(ground, layout, cases))
    monitor.start_again(wider, "bound")
    try:
        wider, _, _ = governing_layout(wider, "interior", TOLERANCE, True, monitor, cases)
    except TrussError:
        return None
    assert monitor.certificate is not None
    displacements = put_on_supports(wider, monitor.certificate.displacements)
    certificate = Certificate(displacements / abs(displacements).max() + 0.0, monitor.certificate.weights, nodes)
    return Bound(formulation_of(wider).lower_bound(certificate), certificate, wider.patterns, wider.candidates.count)


def _heaviest_cases(ground: GroundStructure, layout: Layout, count: int) -> list[Pattern]:
    """Return the cases that ask most of the given members. Any choice of cases gives a true bound."""
    if len(ground.patterns) <= count:
        return list(ground.patterns)
    spans = np.linalg.norm(np.diff(ground.points[layout.bars], axis=1)[:, 0], axis=1)
    needs, met, chosen = abs(elastic_forces(ground, layout)) * spans[:, None], np.zeros((len(spans), 1)), []
    for _ in range(count):
        chosen.append(int(np.maximum(needs, met).sum(axis=0).argmax()))
        met = np.maximum(met, needs[:, chosen[-1:]])
    return [ground.patterns[case] for case in sorted(set(chosen))]


def _further_points(ground: GroundStructure, joints: np.ndarray) -> np.ndarray:
    """Return the problem's grid if it is small, or else a coarse one in the domain or the truss's outline."""
    space, dimension = ground.space, ground.points.shape[1]
    if ground.problem.domain.grid is not None and len(ground.places.points) <= MOST_GRID_NODES:
        return np.delete(ground.places.points, joints[joints < len(ground.places.points)], axis=0)
    wanted = FILL - len(joints) // 4
    if wanted < 2**dimension or space.half.min() <= space.near:
        return np.empty((0, dimension))
    spacing = (np.prod(2 * space.half) / wanted) ** (1 / dimension)
    counts = np.clip(np.round(2 * space.half / spacing).astype(int) + 1, 2, wanted // 2)
    points = (2 * np.indices(counts).reshape(dimension, -1).T / (counts - 1) - 1) * space.half
    kept = space.holds(points) & (KDTree(ground.points[joints]).query(points)[0] > spacing / 4)
    if space.region is None:
        try:
            faces = ConvexHull(ground.points[joints]).equations
        except QhullError:  # the joints lie in one line or plane
            return points[:0]
        kept &= (points @ faces[:, :-1].T + faces[:, -1] <= space.near).all(axis=1)
    return points[kept]
