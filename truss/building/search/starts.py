"""First trusses for any domain: points at several spacings, joined by the shortest bars that make them rigid."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import shapely
from scipy import linalg
from scipy.spatial import KDTree

from truss.building.placed_truss import pairs_among
from truss.building.rules import chord_tolerance, distances_between
from truss.building.search.search_problem import SearchProblem, TrussGeometry
from truss.ground.bars import bar_keys, directions_of, distinct, lengths_of
from truss.ground.candidates import OwnBars

PANELS = 1, 1.5, 2, 3, 4, 5, 6, 8, 10, 12, 16, 24  # along the longest side
CROWDED = 0.4  # of the spacing: a point this near one that is already taken is left out
FEW_FREE, MOST_JOINTS = 14, 160  # so many joints beyond the pinned ones are always tried, and so many in all at most
INDEPENDENT = 0.05  # how much of a bar's stiffening must be new; less leaves the truss nearly a mechanism


def triangulations(problem: SearchProblem, operations: np.ndarray) -> Iterator[TrussGeometry]:
    """Yield rigid, symmetric trusses, which may break the rules. Those with fewer joints come first."""
    pinned, seen = problem.pinned(operations), set()
    most = min(max(3 * len(pinned), len(pinned) + 2 * FEW_FREE), MOST_JOINTS)
    sets = [
        _spread(problem, operations, pinned, 1 / panels, staggered)
        for panels, staggered in product(PANELS, (False, True))
    ]
    if problem.on_sites and len(problem.sites) <= MOST_JOINTS:
        sets.append(problem.ground.points[problem.sites])
    found = 0
    for points in sorted(sets, key=len):
        if len(points) > (most if found >= 2 else MOST_JOINTS):
            break
        if (key := np.sort(points.round(7), axis=0).tobytes()) not in seen and (
            truss := make_rigid(problem, operations, points)
        ):
            seen.add(key)
            found += 1
            yield truss


def _spread(
    problem: SearchProblem, operations: np.ndarray, pinned: np.ndarray, spacing: float, staggered: bool
) -> np.ndarray:
    """Return the pinned points, supports, corners, and points along the edges and inside, each with its images."""
    ground, space = problem.ground, problem.ground.space
    held = ground.points[problem.held]
    outermost = np.argsort(-np.linalg.norm(held - held.sum(axis=0) / max(len(held), 1), axis=1).round(9), kind="stable")
    corners, others = _in_the_plane(problem, spacing, staggered)
    depth = space.half[2] if problem.dimension == 3 else 0
    layers = np.linspace(-depth, depth, 1 + max(round(2 * depth / spacing), 1))

    def solid(flat: np.ndarray) -> np.ndarray:
        return (
            flat if problem.dimension == 2 else np.array([[*point, z] for point in flat for z in layers]).reshape(-1, 3)
        )

    boxes = np.reshape([corner for box in space.boxes for corner in product(*box.T)], (-1, problem.dimension))
    boxes = np.clip(
        boxes + 4 * space.near * np.sign(boxes - np.repeat(space.boxes.mean(axis=1), 2**problem.dimension, axis=0)),
        -space.half,
        space.half,
    )
    thinnest = 2 * space.half.min()
    points = pinned
    for group, apart in (
        (held[outermost], 0.9),
        (np.vstack([boxes, solid(corners)]), CROWDED / 2),
        (solid(others), CROWDED),
    ):
        if problem.on_sites and len(group):
            group = ground.points[problem.sites][KDTree(ground.points[problem.sites]).query(group)[1]]
        few_supports = len(held) <= 8 and apart == 0.9
        for point in group[space.holds(group)]:
            images = np.unique(np.round(operations @ point, 12) + 0.0, axis=0)
            own = KDTree(images).query(images, 2)[0][:, 1].min() if len(images) > 1 else np.inf
            gap = min(np.linalg.norm(points - point, axis=1).min(), own)
            if gap > (chord_tolerance(ground) if few_supports else min(apart * spacing, 0.6 * thinnest or np.inf)):
                points = np.vstack([points, images])
    return points


def _in_the_plane(problem: SearchProblem, spacing: float, staggered: bool) -> tuple[np.ndarray, np.ndarray]:
    """Return the corners of a simple outline within the domain; then points along its sides, and inside it."""
    space = problem.ground.space
    region = space.region or shapely.box(*-space.half[:2], *space.half[:2])
    if shapely.count_coordinates(region) > 24:  # curves become a few sides, clear of the true edge
        slack = min(spacing / 8, 0.02)
        simpler = region.buffer(-slack, join_style="mitre").simplify(0.9 * slack)
        region = region if simpler.is_empty else simpler
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(region))]
    along = []
    for start, end in (pair for ring in rings for pair in pairwise(ring)):
        count = max(round(np.linalg.norm(end - start) / spacing), 1)
        fractions = (np.arange(count) + 0.5) / count if staggered and count > 1 else np.arange(1, count) / count
        along += list(start + np.outer(fractions, end - start))
    counts = np.round(2 * space.half[:2] / spacing).astype(int) + 1
    inner = np.array(list(product(*(np.linspace(-h, h, n)[1:-1] for h, n in zip(space.half, counts))))).reshape(-1, 2)
    inner = inner[shapely.contains_xy(region.buffer(-spacing / 2), *inner.T)]
    return np.vstack([np.empty((0, 2)), *(ring[:-1] for ring in rings)]), np.vstack([np.reshape(along, (-1, 2)), inner])


def make_rigid(
    problem: SearchProblem, operations: np.ndarray, points: np.ndarray, first: np.ndarray | None = None
) -> TrussGeometry | None:
    """Join the points by the chords, the `first` bars, and then the shortest others that stiffen and cross none."""
    if (images := joint_images(problem, operations, points)) is None:
        return None
    pairs, is_chord = _rank_pairs(problem, points, first)
    may_cross = isinstance(problem.ground.candidates, OwnBars) and not problem.rules.clearance
    allowed, bars = set(bar_keys(pairs).tolist()), np.empty((0, 2), dtype=int)
    # The mechanisms that the bars so far leave, as orthonormal columns. Each bar that is taken removes one.
    sizes, vectors = np.linalg.eigh(linalg.block_diag(*problem.free_at(points)))
    mechanisms = vectors[:, sizes > 0.5]
    for least in (INDEPENDENT, INDEPENDENT / 20):
        for pair, on_chord in zip(pairs, is_chord):
            if mechanisms.shape[1] == 0 and not on_chord:
                break
            required = on_chord and least == INDEPENDENT
            if not required and np.linalg.norm(elongations_in(points, pair[None], mechanisms)) < least:
                continue
            orbit = distinct(images[:, pair])
            if allowed.issuperset(bar_keys(orbit).tolist()) and (may_cross or not crosses(points, orbit, bars)):
                bars = distinct(np.vstack([bars, orbit]))
                if mechanisms.shape[1]:
                    _, sizes, vectors = np.linalg.svd(elongations_in(points, orbit, mechanisms))
                    mechanisms = mechanisms @ vectors[np.count_nonzero(sizes > least / 10) :].T
    return None if mechanisms.shape[1] or not len(bars) else TrussGeometry(points, bars)


def joint_images(problem: SearchProblem, operations: np.ndarray, points: np.ndarray) -> np.ndarray | None:
    """Return each point's image under each symmetry operation, or None if one has no image."""
    distance, images = KDTree(points).query(np.array([points @ operation.T for operation in operations]))
    return images if distance.max() <= chord_tolerance(problem.ground) else None


def _rank_pairs(problem: SearchProblem, points: np.ndarray, first: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    """Return the allowed bars in the order in which they are tried, and which of them lie on a chord."""
    ground, tolerance = problem.ground, chord_tolerance(problem.ground)
    pairs = pairs_among(replace(ground, pricing=replace(ground.pricing, joint_cost=0.0)), points).every()
    as_segments = points[:, None].repeat(2, axis=1)
    on_chords = [distances_between(as_segments, ends[None]) <= tolerance for ends in problem.chords]
    is_chord = np.any([np.zeros(len(pairs), dtype=bool), *(on[pairs].all(axis=1) for on in on_chords)], axis=0)
    wanted = np.isin(bar_keys(pairs), bar_keys(first) if first is not None else [])
    order = np.lexsort((lengths_of(points, pairs).round(9), ~wanted, ~is_chord))
    return pairs[order], is_chord[order]


def elongations_in(points: np.ndarray, bars: np.ndarray, mechanisms: np.ndarray) -> np.ndarray:
    """Return how much each bar lengthens in each mechanism."""
    displacements = mechanisms.reshape(*points.shape, mechanisms.shape[1])
    return np.einsum("bd,bdk->bk", directions_of(points, bars), displacements[bars[:, 1]] - displacements[bars[:, 0]])


def crosses(points: np.ndarray, orbit: np.ndarray, bars: np.ndarray) -> bool:
    """Test whether any bar of the orbit crosses another of them, or one of the bars."""
    others = np.vstack([bars, orbit])
    apart = ~(orbit[:, None, :, None] == others[None, :, None, :]).any(axis=(2, 3))
    return bool((distances_between(points[orbit][:, None], points[others][None])[apart] < 1e-3).any())
