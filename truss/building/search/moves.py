"""The changes that the search tries. Each is made to every image under the symmetry at once."""

import numpy as np

from solvers.compiled import inner_kernel
from truss.building.random_state import random_index, signed_step, uniform
from truss.building.search.geometry import joint_at, midway, round_along, site_near, snap, transform, with_coordinate
from truss.building.search.state import LONGEST_RUN, SAME, UNUSED, DesignSpace, TrussState
from truss.ground.vectors import Point, at, distance, dot, minus, plus

SHIFT, ALIGN, STRAIGHTEN, LEVEL, COLLAPSE = range(5)  # of joints
FLIP, REWIRE, ADD, REMOVE, SPLIT, DISSOLVE, ANCHOR = range(5, 12)  # of bars
PALETTE, RESERVE = range(12, 14)  # of sections
# How often each is tried. Shifts are the cheapest way down; the rest are how a chain changes its valley.
ODDS = np.cumsum([22, 8, 9, 7, 5, 12, 9, 2, 3, 6, 3, 1, 7, 6]) / 100
MOST_RESERVE = 60
NO_BAR = NO_RESERVE = np.int16(0)  # typed as the tables are, so that `_set_bar` is compiled only once
RUN_COSINE = 0.75  # how little a bar may turn from the last, to count as running on


@inner_kernel
def _any_joint(sites: np.ndarray, first: int, rng: np.ndarray) -> int:
    """Draw a joint from the slots from `first` on, or return -1 if none is found."""
    for _ in range(40):
        joint = first + random_index(rng, len(sites) - first)
        if sites[joint] != UNUSED:
            return joint
    return -1


@inner_kernel
def _neighbour(adjacency: np.ndarray, joint: int, also: int, rng: np.ndarray) -> int:
    """Draw a joint that is joined to both of these, which may be the same; -1 if there is none."""
    found, count = -1, 0
    for k in range(len(adjacency)):
        if adjacency[joint, k] and adjacency[also, k]:
            count += 1
            found = k if uniform(rng) * count < 1 else found
    return found


@inner_kernel
def _set_bar(truss: TrussState, space: DesignSpace, i: int, j: int, section: np.int16, reserve: np.int16) -> None:
    """Set the entries of the bar ij, and of its images, in `adjacency` and `reserves`."""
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
    """Return the joint at p, which is made, with its images, if there is none; -1 if there is no slot left."""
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
    """Move a joint and its bars to p. It stays on any plane of symmetry, and merges with a joint that it lands on."""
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
    """Move a point at random along one axis, or along them all."""
    only = random_index(rng, dimension + 1)
    for axis in range(dimension):
        if only in (axis, dimension):
            p = with_coordinate(p, axis, p[axis] + signed_step(rng, least, most))
    return p


@inner_kernel
def _onward(points: np.ndarray, adjacency: np.ndarray, before: int, joint: int) -> int:
    """Return the joint to which a run of bars goes on, or -1."""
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
def _draw_alignment(truss: TrussState, space: DesignSpace, joint: int, near: int, axis: int, rng: np.ndarray) -> float:
    """Draw a coordinate for a joint: a neighbour's, midway between two, any joint's, or that of the domain's side."""
    points, roll, other = truss.points, uniform(rng), _neighbour(truss.adjacency, joint, joint, rng)
    if roll < 0.7:
        return midway(space, at(points, near), at(points, other), axis)
    other = max(_any_joint(truss.sites, 0, rng), 0)
    return points[other, axis] if roll < 0.9 else space.half[axis] * (1 if points[joint, axis] > 0 else -1)


@inner_kernel
def _shift_level(truss: TrussState, space: DesignSpace, p: Point, axis: int, most: float, rng: np.ndarray) -> bool:
    """Move together all the joints that are at the same height, or the same station, as p."""
    shifted, moved = snap(space, with_coordinate(p, axis, p[axis] + signed_step(rng, space.step, most)), False), False
    for k in range(len(space.loads), len(truss.sites)):
        if truss.sites[k] != UNUSED and abs(truss.points[k, axis] - p[axis]) < SAME:
            moved |= _relocate(truss, space, k, with_coordinate(at(truss.points, k), axis, shifted[axis]), True)
    return moved


@inner_kernel
def _move_joint(kind: int, truss: TrussState, space: DesignSpace, rng: np.ndarray) -> bool:
    """Make a move of the given kind at a random joint that is not pinned."""
    joint = _any_joint(truss.sites, len(space.loads), rng)
    near = _neighbour(truss.adjacency, joint, joint, rng)
    if min(joint, near) < 0:
        return False
    p, target, axis = at(truss.points, joint), at(truss.points, near), random_index(rng, space.dimension)
    reach = distance(p, target)
    if kind == STRAIGHTEN:
        return _straighten(truss, space, joint, near, rng)
    if kind == LEVEL:
        return _shift_level(truss, space, p, axis, reach / 3, rng)
    if kind == SHIFT:
        least, most = (0.3 * reach, 1.5 * reach) if space.on_sites else (space.step, 0.7 * reach)
        target = _perturb(p, space.dimension, least, most, rng)
    elif kind == ALIGN:
        target = with_coordinate(p, axis, _draw_alignment(truss, space, joint, near, axis, rng))
    return _relocate(truss, space, joint, target, kind != SHIFT)  # COLLAPSE takes it onto its neighbour


@inner_kernel
def _change_reserve(truss: TrussState, space: DesignSpace, i: int, j: int, rng: np.ndarray) -> bool:
    """Change the reserve of strength of the bar ij, or now and then that of all bars."""
    reserves = truss.reserves
    if uniform(rng) < 0.2:
        reserves[0, 0] = min(max(reserves[0, 0] + int(signed_step(rng, 1.0, 6.0)), 0), MOST_RESERVE)
        return True
    step = -reserves[i, j] if reserves[i, j] and uniform(rng) < 0.4 else int(signed_step(rng, 1.0, 12.0))
    _set_bar(truss, space, i, j, truss.adjacency[i, j], np.int16(min(max(reserves[i, j] + step, 0), MOST_RESERVE)))
    return True


@inner_kernel
def _split_bar(truss: TrussState, space: DesignSpace, i: int, j: int, rng: np.ndarray) -> bool:
    """Break the bar ij at a new joint, which is held by bars to the joints that i and j share."""
    adjacency, p, q = truss.adjacency, at(truss.points, i), at(truss.points, j)
    section, reserve, middle = adjacency[i, j], truss.reserves[i, j], plus(p, 0.5, minus(q, p))
    if uniform(rng) >= 0.4:
        middle = _perturb(middle, space.dimension, distance(p, q) / 10, distance(p, q), rng)
    new = _place(truss, space, snap(space, middle, False))
    if new < 0:
        return False
    for _ in range(space.dimension - 1 + random_index(rng, space.dimension)):
        shared = _neighbour(adjacency, i, j, rng)
        _set_bar(truss, space, new, shared if shared >= 0 else _neighbour(adjacency, j, j, rng), section, NO_RESERVE)
    _set_bar(truss, space, new, i, section, reserve)
    _set_bar(truss, space, i, j, NO_BAR, NO_RESERVE)
    _set_bar(truss, space, new, j, section, reserve)
    return True


@inner_kernel
def _dissolve_joint(truss: TrussState, space: DesignSpace, i: int, section: np.int16, rng: np.ndarray) -> bool:
    """Remove the bars at joint i, and add a few among its neighbours to do their work."""
    adjacency = truss.adjacency
    for _ in range(1 + random_index(rng, 3)):
        _set_bar(truss, space, _neighbour(adjacency, i, i, rng), _neighbour(adjacency, i, i, rng), section, NO_RESERVE)
    for k in range(len(adjacency)):
        if adjacency[i, k]:
            _set_bar(truss, space, i, k, NO_BAR, NO_RESERVE)
    return i >= len(space.loads)


@inner_kernel
def _change_bars(kind: int, truss: TrussState, space: DesignSpace, rng: np.ndarray) -> bool:
    """Make a move of the given kind at a random bar ij. Most kinds add a bar ab, and may remove ij."""
    adjacency, i = truss.adjacency, _any_joint(truss.sites, 0, rng)
    j = _neighbour(adjacency, i, i, rng)
    if min(i, j) < 0:
        return False
    section, reserve = adjacency[i, j], truss.reserves[i, j]
    a, b = i, _neighbour(adjacency, j, j, rng)  # for ADD and REWIRE
    if kind == RESERVE:
        return _change_reserve(truss, space, i, j, rng)
    if kind == SPLIT:
        return _split_bar(truss, space, i, j, rng)
    if kind == DISSOLVE:
        return _dissolve_joint(truss, space, i, section, rng)
    if kind == REMOVE:
        _set_bar(truss, space, i, j, NO_BAR, NO_RESERVE)
        return True
    if kind == FLIP:  # to the other diagonal of the two triangles on ij
        a, b = _neighbour(adjacency, i, j, rng), _neighbour(adjacency, i, j, rng)
        b = _neighbour(adjacency, i, j, rng) if a == b else b
    elif kind == ANCHOR:  # from i to any site
        b = _place(truss, space, at(space.sites, random_index(rng, len(space.sites)))) if len(space.sites) else -1
    if a < 0 or b < 0 or a == b or adjacency[a, b]:
        return False
    if kind in (FLIP, REWIRE) or (kind == ANCHOR and uniform(rng) < 0.5):
        _set_bar(truss, space, i, j, NO_BAR, NO_RESERVE)
    _set_bar(truss, space, a, b, section, reserve)
    return True


@inner_kernel
def _change_palette(palette: np.ndarray, sections: int, rng: np.ndarray) -> bool:
    """Replace one section of the palette, and sort it again."""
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
    """Make one random change to the truss, or only to its sections. False if it came to nothing."""
    kind, roll = 0, uniform(rng)
    while kind < RESERVE and roll > ODDS[kind]:
        kind += 1
    if sections_only:
        kind = PALETTE if roll < 0.5 else RESERVE
    if kind == PALETTE:
        return _change_palette(truss.palette, sections, rng)
    return _move_joint(kind, truss, space, rng) if kind <= COLLAPSE else _change_bars(kind, truss, space, rng)
