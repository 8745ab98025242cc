"""The elementary edits of a truss that the moves are made of. Each is made to every image under the symmetry."""

import numpy as np

from solvers.compiled import inner_kernel
from truss.building.random_state import random_index, signed_step, uniform
from truss.building.search.geometry import joint_at, site_near, snap, transform, with_coordinate
from truss.building.search.state import SAME, UNUSED, DesignSpace, TrussState
from truss.ground.vectors import Point, at, distance, plus


@inner_kernel
def any_joint(sites: np.ndarray, first: int, rng: np.ndarray) -> int:
    """Draw a joint from the slots from `first` on, or return -1 if none is found."""
    for _ in range(40):
        joint = first + random_index(rng, len(sites) - first)
        if sites[joint] != UNUSED:
            return joint
    return -1


@inner_kernel
def any_neighbour(adjacency: np.ndarray, joint: int, also: int, rng: np.ndarray) -> int:
    """Draw a joint that is joined to both of these, which may be the same; -1 if there is none."""
    found, count = -1, 0
    for k in range(len(adjacency)):
        if adjacency[joint, k] and adjacency[also, k]:
            count += 1
            found = k if uniform(rng) * count < 1 else found
    return found


@inner_kernel
def set_bar(truss: TrussState, space: DesignSpace, i: int, j: int, section: np.int16, reserve: np.int16) -> None:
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
def place_joint(truss: TrussState, space: DesignSpace, p: Point) -> int:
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
        truss.sites[joint], truss.held[joint] = site_near(space.sites, space.snap_radii, image, 0.0), 0
        truss.points[joint, 0], truss.points[joint, 1], truss.points[joint, 2] = image
    return joint


@inner_kernel
def landing_of(space: DesignSpace, old: Point, p: Point, exact: bool) -> Point:
    """Return where a joint comes to lie that is sent from `old` to p. It stays on any plane of symmetry."""
    mean, count = (0.0, 0.0, 0.0), 0
    for g in range(len(space.operations)):
        if distance(transform(space.operations, g, old), old) < SAME:
            mean, count = plus(mean, 1.0, transform(space.operations, g, p)), count + 1
    return snap(space, plus((0.0, 0.0, 0.0), 1.0 / count, mean), exact)


@inner_kernel
def relocate(truss: TrussState, space: DesignSpace, joint: int, p: Point, exact: bool) -> bool:
    """Move a joint and its bars to p. It merges with a joint that it lands on."""
    old, adjacency = at(truss.points, joint), truss.adjacency
    p = landing_of(space, old, p, exact)
    if joint < len(space.loads) or distance(p, old) < SAME or place_joint(truss, space, p) < 0:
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
            truss.sites[source], truss.held[target] = UNUSED, truss.held[target] | truss.held[source]
    return True


@inner_kernel
def perturb(p: Point, dimension: int, least: float, most: float, rng: np.ndarray) -> Point:
    """Move a point at random along one axis, or along them all."""
    only = random_index(rng, dimension + 1)
    for axis in range(dimension):
        if only in (axis, dimension):
            p = with_coordinate(p, axis, p[axis] + signed_step(rng, least, most))
    return p
