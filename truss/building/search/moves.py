"""The changes that the search tries. Each is made to every image under the symmetry at once."""

import numpy as np

from solvers.compiled import inner_kernel
from truss.building.random_state import random_index, signed_step, uniform
from truss.building.search.edits import any_joint, any_neighbour, perturb, place_joint, set_bar
from truss.building.search.geometry import joint_at, round_along, snap, transform
from truss.building.search.joint_moves import COLLAPSE, line_through, move_joint, move_layer
from truss.building.search.state import DesignSpace, TrussState
from truss.ground.vectors import at, distance, minus, plus

FLIP, REWIRE, ADD, REMOVE, SPLIT, DISSOLVE, ANCHOR = range(5, 12)  # of bars; those of joints come first
PALETTE, RESERVE = range(12, 14)  # of sections
# How often each is tried. Shifts are the cheapest way down; the rest are how a chain changes its valley.
ODDS = np.cumsum([22, 8, 9, 7, 5, 12, 9, 2, 3, 6, 3, 1, 7, 6]) / 100
MOST_RESERVE = 60
# The scopes. A regular grid keeps its few kinds of member: it may only lose bars, or change its depth.
ANYTHING, REGULAR, SECTIONS = range(3)
NO_BAR = NO_RESERVE = np.int16(0)  # typed as the tables are, so that `set_bar` is compiled only once
RESTRAINT_ODDS = 0.07, 0.25  # where the search may add them: among all moves, and among those of sizing alone


@inner_kernel
def _change_reserve(truss: TrussState, space: DesignSpace, i: int, j: int, rng: np.ndarray) -> bool:
    """Change the reserve of strength of the bar ij, or now and then that of all bars."""
    reserves = truss.reserves
    if uniform(rng) < 0.2:
        reserves[0, 0] = min(max(reserves[0, 0] + int(signed_step(rng, 1.0, 6.0)), 0), MOST_RESERVE)
        return True
    step = -reserves[i, j] if reserves[i, j] and uniform(rng) < 0.4 else int(signed_step(rng, 1.0, 12.0))
    set_bar(truss, space, i, j, truss.adjacency[i, j], np.int16(min(max(reserves[i, j] + step, 0), MOST_RESERVE)))
    return True


@inner_kernel
def _split_bar(truss: TrussState, space: DesignSpace, i: int, j: int, rng: np.ndarray) -> bool:
    """Break the bar ij at a new joint, which is held by bars to the joints that i and j share."""
    adjacency, p, q = truss.adjacency, at(truss.points, i), at(truss.points, j)
    section, reserve, middle = adjacency[i, j], truss.reserves[i, j], plus(p, 0.5, minus(q, p))
    stays_in_line = uniform(rng) < 0.5
    if stays_in_line:
        middle = round_along(space, plus(middle, 0.6 * uniform(rng) - 0.3, minus(q, p)), p, q)
    else:
        middle = perturb(middle, space.dimension, distance(p, q) / 10, distance(p, q), rng)
    new = place_joint(truss, space, snap(space, middle, stays_in_line))
    if new < 0:
        return False
    for _ in range(space.dimension - 1 + random_index(rng, space.dimension)):
        shared = any_neighbour(adjacency, i, j, rng)
        set_bar(truss, space, new, shared if shared >= 0 else any_neighbour(adjacency, j, j, rng), section, NO_RESERVE)
    set_bar(truss, space, new, i, section, reserve)
    set_bar(truss, space, i, j, NO_BAR, NO_RESERVE)
    set_bar(truss, space, new, j, section, reserve)
    return True


@inner_kernel
def _dissolve_joint(truss: TrussState, space: DesignSpace, i: int, section: np.int16, rng: np.ndarray) -> bool:
    """Remove the bars at joint i, and add a few among its neighbours to do their work."""
    adjacency, (one, other) = truss.adjacency, line_through(truss, i)
    set_bar(truss, space, one, other, section, NO_RESERVE)
    for _ in range(random_index(rng, 2) if other >= 0 else 1 + random_index(rng, 3)):
        set_bar(
            truss, space, any_neighbour(adjacency, i, i, rng), any_neighbour(adjacency, i, i, rng), section, NO_RESERVE
        )
    for k in range(len(adjacency)):
        if adjacency[i, k]:
            set_bar(truss, space, i, k, NO_BAR, NO_RESERVE)
    return i >= len(space.loads)


@inner_kernel
def _change_bars(kind: int, truss: TrussState, space: DesignSpace, rng: np.ndarray) -> bool:
    """Make a move of the given kind at a random bar ij. Most kinds add a bar ab, and may remove ij."""
    adjacency, i = truss.adjacency, any_joint(truss.sites, 0, rng)
    j = any_neighbour(adjacency, i, i, rng)
    if min(i, j) < 0:
        return False
    section, reserve = adjacency[i, j], truss.reserves[i, j]
    a, b = i, any_neighbour(adjacency, j, j, rng)  # for ADD and REWIRE
    if kind == RESERVE:
        return _change_reserve(truss, space, i, j, rng)
    if kind == SPLIT:
        return _split_bar(truss, space, i, j, rng)
    if kind == DISSOLVE:
        return _dissolve_joint(truss, space, i, section, rng)
    if kind == REMOVE:
        set_bar(truss, space, i, j, NO_BAR, NO_RESERVE)
        return True
    if kind == FLIP:  # to the other diagonal of the two triangles on ij
        a, b = any_neighbour(adjacency, i, j, rng), any_neighbour(adjacency, i, j, rng)
        b = any_neighbour(adjacency, i, j, rng) if a == b else b
    elif kind == ANCHOR:  # from i to any site
        b = place_joint(truss, space, at(space.sites, random_index(rng, len(space.sites)))) if len(space.sites) else -1
    if a < 0 or b < 0 or a == b or adjacency[a, b]:
        return False
    if kind in (FLIP, REWIRE) or (kind == ANCHOR and uniform(rng) < 0.5):
        set_bar(truss, space, i, j, NO_BAR, NO_RESERVE)
    set_bar(truss, space, a, b, section, reserve)
    return True


@inner_kernel
def _change_restraint(truss: TrussState, space: DesignSpace, rng: np.ndarray) -> bool:
    """Add a lateral restraint, take one away, or move one to a neighbouring joint."""
    joint = any_joint(truss.sites, 0, rng)
    for _ in range(6):  # most joints have none
        joint = joint if joint >= 0 and truss.held[joint] else any_joint(truss.sites, 0, rng)
    if joint < 0:
        return False
    was_held, near = truss.held[joint], any_neighbour(truss.adjacency, joint, joint, rng)
    moves = was_held and near >= 0 and uniform(rng) < 0.6
    for changed, held in ((joint, 1 - was_held), (near if moves else -1, 1)):
        for g in range(len(space.operations) if changed >= 0 else 0):
            p = transform(space.operations, g, at(truss.points, changed))
            image = joint_at(truss.points, truss.sites, p, space.on_chord)
            if image >= 0:
                truss.held[image] = held
    return True


@inner_kernel
def _change_palette(palette: np.ndarray, sections: int, rng: np.ndarray) -> bool:
    """Replace one section of the palette, now and then by one that it has, and sort it again."""
    if len(palette) == sections:
        return False
    slot = random_index(rng, len(palette))
    new = palette[slot] + int(signed_step(rng, 1.0, 8.0)) if uniform(rng) < 0.7 else random_index(rng, sections)
    new = palette[random_index(rng, len(palette))] if uniform(rng) < 0.1 else new
    palette[slot] = min(max(new, 0), sections - 1)
    for _ in range(len(palette)):
        for k in range(len(palette) - 1):
            palette[k], palette[k + 1] = min(palette[k], palette[k + 1]), max(palette[k], palette[k + 1])
    return True


@inner_kernel
def propose(truss: TrussState, space: DesignSpace, sections: int, scope: int, rng: np.ndarray) -> bool:
    """Make one random change to the truss, within a scope. False if it came to nothing."""
    if space.may_restrain and uniform(rng) < RESTRAINT_ODDS[int(scope == SECTIONS)]:
        return _change_restraint(truss, space, rng)
    kind, roll = 0, uniform(rng)
    while kind < RESERVE and roll > ODDS[kind]:
        kind += 1
    if scope == REGULAR and roll < 0.05:
        return move_layer(truss, space, rng)
    if scope != ANYTHING:
        kind = REMOVE if scope == REGULAR and roll < 0.4 else PALETTE if uniform(rng) < 0.5 else RESERVE
    if kind == PALETTE:
        return _change_palette(truss.palette, sections, rng)
    return move_joint(kind, truss, space, rng) if kind <= COLLAPSE else _change_bars(kind, truss, space, rng)
