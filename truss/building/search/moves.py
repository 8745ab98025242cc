"""The changes that the search tries. Each is made to every image under the symmetry at once."""

import numpy as np

from solvers.compiled import inner_kernel
from truss.building.random_state import random_index, signed_step, uniform
from truss.building.search.geometry import (
    Point,
    at,
    distance,
    dot,
    joint_at,
    midway,
    minus,
    plus,
    round_along,
    site_near,
    snap,
    transform,
    with_coordinate,
)
from truss.building.search.state import LONGEST_RUN, SAME, UNUSED, DesignSpace, TrussState

SHIFT, ALIGN, STRAIGHTEN, LEVEL, COLLAPSE, FLIP, REWIRE, ADD, REMOVE, SPLIT, DISSOLVE, ANCHOR, PALETTE, RESERVE = range(
    14
)
# How often each is tried. Shifts are the cheapest way down; the rest are how a chain changes its valley.
ODDS = np.cumsum([22, 8, 9, 7, 5, 12, 9, 2, 3, 6, 3, 1, 7, 6]) / 100
MOST_RESERVE = 60
RUN_COSINE = 0.75  # how little a bar may turn from the last, to count as running on


@inner_kernel
def _any_joint(sites: np.ndarray, first: int, rng: np.ndarray) -> int:
    for _ in range(40):
        joint = first + random_index(rng, len(sites) - first)
        if sites[joint] != UNUSED:
            return joint
    return -1


@inner_kernel
def _neighbour(adjacency: np.ndarray, joint: int, also: int, rng: np.ndarray) -> int:
    """One that is joined to both, which may be the same; -1 if there is none."""
    found, count = -1, 0
    for k in range(len(adjacency)):
        if adjacency[joint, k] and adjacency[also, k]:
            count += 1
            found = k if uniform(rng) * count < 1 else found
    return found


@inner_kernel
def _set_bar(truss: TrussState, space: DesignSpace, i: int, j: int, section: int, reserve: int) -> None:
    if i < 0 or j < 0 or i == j:
        return
    for g in range(len(space.operations)):
        a = joint_at(truss.points, truss.sites, transform(space.operations, g, at(truss.points, i)), space.on_chord)
        b = joint_at(truss.points, truss.sites, transform(space.operations, g, at(truss.points, j)), space.on_chord)
        if a >= 0 and b >= 0:
            truss.adjacency[a, b] = truss.adjacency[b, a] = section
            truss.reserves[a, b] = truss.reserves[b, a] = reserve


@inner_kernel
def _place(truss: TrussState, space: DesignSpace, p: Point) -> int:
    """The joint at p, which is made, with its images, if there is none; -1 if there is no slot left."""
    joint = -1
    for g in range(len(space.operations) - 1, -1, -1):
        image = transform(space.operations, g, p)
        joint = joint_at(truss.points, truss.sites, image, space.on_chord)
        if joint >= 0:
            continue
        joint = len(space.loads)
        while joint < len(truss.sites) and truss.sites[joint] != UNUSED:
            joint += 1
        if joint == len(truss.sites):
            return -1
        truss.sites[joint] = site_near(space.sites, space.snap_radii, image, 0.0)
        truss.points[joint, 0], truss.points[joint, 1], truss.points[joint, 2] = image
    return joint


@inner_kernel
def _relocate(truss: TrussState, space: DesignSpace, joint: int, p: Point, exact: bool) -> bool:
    """Its bars go with it. A joint on a plane of symmetry stays there, and one that lands on another merges with it."""
    old, adjacency, mean, count = at(truss.points, joint), truss.adjacency, (0.0, 0.0, 0.0), 0
    for g in range(len(space.operations)):
        if distance(transform(space.operations, g, old), old) < SAME:
            mean, count = plus(mean, 1.0, transform(space.operations, g, p)), count + 1
    p = snap(space, plus((0.0, 0.0, 0.0), 1.0 / count, mean), exact)
    if joint < len(space.loads) or distance(p, old) < SAME or _place(truss, space, p) < 0:
        return False
    for g in range(len(space.operations)):
        source = joint_at(truss.points, truss.sites, transform(space.operations, g, old), space.on_chord)
        target = joint_at(truss.points, truss.sites, transform(space.operations, g, p), space.on_chord)
        if source == target or target < 0 or 0 <= source < len(space.loads):
            return False
        for k in range(len(adjacency) if source >= 0 else 0):
            if adjacency[source, k] and k != target:
                adjacency[target, k] = adjacency[k, target] = adjacency[source, k]
                truss.reserves[target, k] = truss.reserves[k, target] = truss.reserves[source, k]
            adjacency[source, k] = adjacency[k, source] = 0
        if source >= 0:
            truss.sites[source] = UNUSED
    return True


@inner_kernel
def _perturb(p: Point, dimension: int, least: float, most: float, rng: np.ndarray) -> Point:
    """Moved along one axis, or along them all."""
    only = random_index(rng, dimension + 1)
    for axis in range(dimension):
        if only in (axis, dimension):
            p = with_coordinate(p, axis, p[axis] + signed_step(rng, least, most))
    return p


@inner_kernel
def _onward(points: np.ndarray, adjacency: np.ndarray, before: int, joint: int) -> int:
    """The joint to which a run of bars goes on, or -1."""
    p, q, found, best = at(points, before), at(points, joint), -1, RUN_COSINE
    for k in range(len(adjacency)):
        if adjacency[joint, k]:
            cosine = dot(minus(at(points, k), q), minus(q, p)) / (distance(at(points, k), q) * distance(p, q))
            found, best = (k, cosine) if cosine > best else (found, best)
    return found


@inner_kernel
def _straighten(truss: TrussState, space: DesignSpace, joint: int, near: int, rng: np.ndarray) -> bool:
    """Put a run of joints on the line between its ends, one of which may move first."""
    points, adjacency, run = truss.points, truss.adjacency, space.run
    first, count, wanted = near, 0, 3 + random_index(rng, LONGEST_RUN - 1)
    while near >= 0 and count < wanted:
        run[count, 0], run[count, 1], run[count, 2] = at(points, near)
        near, joint, count = joint, -1 if joint < 0 else _onward(points, adjacency, near, joint), count + 1
    if count < 3:
        return False
    start, end, moved = at(run, 0), at(run, count - 1), False
    if uniform(rng) < 0.5:
        shifted = snap(space, _perturb(start, space.dimension, space.step, distance(start, at(run, 1)) / 4, rng), False)
        if _relocate(truss, space, first, shifted, True):
            start, moved = shifted, True
    for k in range(1, count - 1 if distance(start, end) > SAME else 0):
        joint = joint_at(points, truss.sites, at(run, k), SAME)
        if joint >= 0:
            moved |= _relocate(truss, space, joint, round_along(space, at(run, k), start, end), True)
    return moved


@inner_kernel
def _move_joint(kind: int, truss: TrussState, space: DesignSpace, rng: np.ndarray) -> bool:
    points, adjacency = truss.points, truss.adjacency
    joint = _any_joint(truss.sites, len(space.loads), rng)
    near = _neighbour(adjacency, joint, joint, rng)
    if min(joint, near) < 0:
        return False
    p, q, axis = at(points, joint), at(points, near), random_index(rng, space.dimension)
    reach, exact = distance(p, q), kind != SHIFT
    target = q
    if kind == SHIFT:
        target = _perturb(
            p,
            space.dimension,
            0.3 * reach if space.on_sites else space.step,
            (1.5 if space.on_sites else 0.7) * reach,
            rng,
        )
    elif kind == ALIGN:  # with a neighbour, midway between two, with any joint, or with the side of the domain
        roll, other = uniform(rng), _neighbour(adjacency, joint, joint, rng)
        value = (
            midway(space, q, at(points, other), axis)
            if roll < 0.7
            else points[max(_any_joint(truss.sites, 0, rng), 0), axis]
        )
        target = with_coordinate(p, axis, value if roll < 0.9 else space.half[axis] * (1 if p[axis] > 0 else -1))
    elif kind == STRAIGHTEN:
        return _straighten(truss, space, joint, near, rng)
    elif kind == LEVEL:  # with all the joints at the same height, or the same station
        value, moved = (
            snap(space, with_coordinate(p, axis, p[axis] + signed_step(rng, space.step, reach / 3)), False)[axis],
            False,
        )
        for k in range(len(space.loads), len(adjacency)):
            if truss.sites[k] != UNUSED and abs(points[k, axis] - p[axis]) < SAME:
                moved |= _relocate(truss, space, k, with_coordinate(at(points, k), axis, value), True)
        return moved
    return _relocate(truss, space, joint, target, exact)


@inner_kernel
def _change_bars(kind: int, truss: TrussState, space: DesignSpace, rng: np.ndarray) -> bool:
    points, adjacency = truss.points, truss.adjacency
    i = _any_joint(truss.sites, 0, rng)
    j = _neighbour(adjacency, i, i, rng)
    if min(i, j) < 0:
        return False
    section, reserve = int(adjacency[i, j]), int(truss.reserves[i, j])
    a, b = i, _neighbour(adjacency, j, j, rng)  # the bar that is added
    if kind == RESERVE:
        if uniform(rng) < 0.2:
            truss.reserves[0, 0] = min(max(truss.reserves[0, 0] + int(signed_step(rng, 1.0, 6.0)), 0), MOST_RESERVE)
            return True
        reserve = (
            0
            if reserve and uniform(rng) < 0.4
            else min(max(reserve + int(signed_step(rng, 1.0, 12.0)), 0), MOST_RESERVE)
        )
        b = j
    elif kind == FLIP:
        a, b = _neighbour(adjacency, i, j, rng), _neighbour(adjacency, i, j, rng)
        b = _neighbour(adjacency, i, j, rng) if a == b else b
    elif kind == SPLIT:  # a new joint takes the bar's place, held by the joints that the bar's ends share
        p, q = at(points, i), at(points, j)
        middle = plus(p, 0.5, minus(q, p))
        middle = (
            middle
            if uniform(rng) < 0.4
            else _perturb(middle, space.dimension, distance(p, q) / 10, distance(p, q), rng)
        )
        a = _place(truss, space, snap(space, middle, False))
        if a < 0:
            return False
        for _ in range(space.dimension - 1 + random_index(rng, space.dimension)):
            shared = _neighbour(adjacency, i, j, rng)
            _set_bar(truss, space, a, shared if shared >= 0 else _neighbour(adjacency, j, j, rng), section, 0)
        _set_bar(truss, space, a, i, section, reserve)
        b = j
    elif kind == DISSOLVE:  # a joint goes, and bars among its neighbours do its work
        for _ in range(1 + random_index(rng, 3)):
            _set_bar(truss, space, _neighbour(adjacency, i, i, rng), _neighbour(adjacency, i, i, rng), section, 0)
        for k in range(len(adjacency)):
            _set_bar(truss, space, i, k if adjacency[i, k] else -1, 0, 0)
        return i >= len(space.loads)
    elif kind == ANCHOR:
        b = _place(truss, space, at(space.sites, random_index(rng, len(space.sites)))) if len(space.sites) else -1
    if kind in (FLIP, REWIRE, ADD, ANCHOR) and (a < 0 or b < 0 or a == b or adjacency[a, b]):
        return False
    if kind in (FLIP, REWIRE, REMOVE, SPLIT) or (kind == ANCHOR and uniform(rng) < 0.5):
        _set_bar(truss, space, i, j, 0, 0)
    if kind != REMOVE:
        _set_bar(truss, space, a, b, section, reserve)
    return True


@inner_kernel
def _change_palette(palette: np.ndarray, sections: int, rng: np.ndarray) -> bool:
    if len(palette) == sections:
        return False
    slot = random_index(rng, len(palette))
    new = palette[slot] + int(signed_step(rng, 1.0, 8.0)) if uniform(rng) < 0.7 else random_index(rng, sections)
    palette[slot] = min(max(new, 0), sections - 1)
    for _ in range(len(palette)):
        for k in range(len(palette) - 1):
            palette[k], palette[k + 1] = min(palette[k], palette[k + 1]), max(palette[k], palette[k + 1])
    return True


@inner_kernel
def propose(truss: TrussState, space: DesignSpace, sections: int, sections_only: bool, rng: np.ndarray) -> bool:
    """One random change; a `sections_only` truss changes only its sections. False if it came to nothing."""
    kind, roll = 0, uniform(rng)
    while kind < RESERVE and roll > ODDS[kind]:
        kind += 1
    if sections_only:
        kind = PALETTE if roll < 0.5 else RESERVE
    if kind == PALETTE:
        return _change_palette(truss.palette, sections, rng)
    return _move_joint(kind, truss, space, rng) if kind <= COLLAPSE else _change_bars(kind, truss, space, rng)
