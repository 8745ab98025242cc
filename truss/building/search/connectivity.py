"""From a truss's adjacency matrix to the arrays that are analysed, and the groups of bars that share a section."""

from typing import NamedTuple

import numpy as np

from solvers.compiled import inner_kernel
from truss.building.quick_analysis import BARS, DOFS, JOINTS, PackedTruss
from truss.building.search.geometry import is_clear, joint_at, nearest_on, transform
from truss.building.search.state import NO_BAR, OFF_SITE, UNUSED, DesignSpace, TrussState
from truss.ground.vectors import at, distance, dot, minus
from truss.mechanics.welding.welded_truss import LOADED, PLAIN, SUPPORTED

MOST_AT_A_JOINT = 16


class Connectivity(NamedTuple):
    """Says which bars meet at each joint or share a section. Joints are numbered as packed, unless called slots."""

    slots: np.ndarray  # of each joint
    places: np.ndarray  # of each slot
    keys: np.ndarray
    degrees: np.ndarray
    incident: np.ndarray  # joints x MOST_AT_A_JOINT: their bars
    groups: np.ndarray  # for each bar, the lowest of its sizing group
    kinds: np.ndarray  # of each bar, as in `SectionTable`
    choices: np.ndarray  # for each sizing group, its place in the palette
    picks: np.ndarray  # for each bar, that of the section which it has
    merged: np.ndarray  # the groups, while runs are joined; `totals` and `cuts` are working space for that too
    totals: np.ndarray
    cuts: np.ndarray
    images: np.ndarray  # of each joint, under one symmetry operation


def new_connectivity(joints: int, bars: int) -> Connectivity:
    slots, places, degrees, images = np.zeros((4, joints), np.int64)
    groups, kinds, choices, picks, merged, cuts = np.zeros((6, bars + 1), np.int64)
    incident, keys, totals = np.zeros((joints, MOST_AT_A_JOINT), np.int64), np.zeros(joints), np.zeros(bars + 1)
    return Connectivity(
        slots, places, keys, degrees, incident, groups, kinds, choices, picks, merged, totals, cuts, images
    )


@inner_kernel
def _insert(order: np.ndarray, keys: np.ndarray, count: int, item: int, key: float) -> None:
    """Insert an item among the first `count` of `order`, which are sorted by `keys`."""
    while count > 0 and keys[count - 1] > key:
        order[count], keys[count], count = order[count - 1], keys[count - 1], count - 1
    order[count], keys[count] = item, key


@inner_kernel
def _along_chord(truss: TrussState, space: DesignSpace, chord: int, order: np.ndarray, keys: np.ndarray) -> int:
    """List the slots of a chord's joints in `order`, from end to end, and return their count."""
    start, end, count = at(space.chords[chord], 0), at(space.chords[chord], 1), 0
    for slot in range(len(truss.sites)):
        p = at(truss.points, slot)
        if truss.sites[slot] != UNUSED and distance(nearest_on(p, start, end), p) <= space.on_chord:
            _insert(order, keys, count, slot, dot(minus(p, start), minus(end, start)))
            count += 1
    return count


@inner_kernel
def _tidy(truss: TrussState, space: DesignSpace, graph: Connectivity) -> None:
    """Remove the joints that can carry nothing, and join the chords from joint to joint."""
    sites, adjacency, again = truss.sites, truss.adjacency, True
    while again:
        again = False
        for slot in range(len(space.loads), len(sites)):
            if sites[slot] == UNUSED:
                continue
            degree, dofs = 0, space.dof_counts[sites[slot]]
            for k in range(len(sites)):
                if adjacency[slot, k] and dofs == 0 and space.dof_counts[sites[k]] == 0:
                    adjacency[slot, k] = adjacency[k, slot] = 0
                degree += adjacency[slot, k] > 0
            if degree <= (dofs if dofs == space.dimension else 0):
                sites[slot], again = UNUSED, True
                for k in range(len(sites)):
                    adjacency[slot, k] = adjacency[k, slot] = 0
    for chord in range(len(space.chords)):
        order, count = graph.images, _along_chord(truss, space, chord, graph.images, graph.keys)
        for one in range(count):
            for other in range(one + 1, count):
                i, j = order[one], order[other]
                if other > one + 1:
                    adjacency[i, j] = adjacency[j, i] = 0
                elif not adjacency[i, j]:
                    adjacency[i, j] = adjacency[j, i] = truss.palette[-1] + 1


@inner_kernel
def _bar_between(graph: Connectivity, ends: np.ndarray, i: int, j: int) -> int:
    for k in range(graph.degrees[i]):
        if ends[graph.incident[i, k], 0] + ends[graph.incident[i, k], 1] == i + j:
            return graph.incident[i, k]
    return -1


@inner_kernel
def unite(groups: np.ndarray, one: int, other: int) -> None:
    """Merge the sizing groups of two bars, as in union-find."""
    while groups[one] != one:
        one = groups[one]
    while groups[other] != other:
        other = groups[other]
    groups[max(one, other)] = min(one, other)


@inner_kernel
def _group_bars(truss: TrussState, space: DesignSpace, packed: PackedTruss, graph: Connectivity) -> bool:
    """Put each bar in a sizing group with its images, its chord and its [[group]]. False if symmetry is lost."""
    bars, joints = packed.counts[BARS], packed.counts[JOINTS]
    ends, groups, images = packed.ends, graph.groups, graph.images
    for g in range(1, len(space.operations)):
        for joint in range(joints):
            p = transform(space.operations, g, at(truss.points, graph.slots[joint]))
            image = joint_at(truss.points, truss.sites, p, space.on_chord)
            if image < 0:
                return False
            images[joint] = graph.places[image]
        for bar in range(bars):
            other = _bar_between(graph, ends, images[ends[bar, 0]], images[ends[bar, 1]])
            if other < 0:
                return False
            unite(groups, bar, other)
    for chord in range(len(space.chords)):
        first = -1
        for k in range(_along_chord(truss, space, chord, images, graph.keys) - 1):
            bar = _bar_between(graph, ends, graph.places[images[k]], graph.places[images[k + 1]])
            first = bar if first < 0 else first
            unite(groups, first, bar)
    for bar in range(bars):
        own = space.group_of_kind[graph.kinds[bar]]
        for other in range(bar if own else 0):
            if space.group_of_kind[graph.kinds[other]] == own:
                unite(groups, bar, other)
                break
    for bar in range(bars):
        groups[bar] = groups[groups[bar]]
    return True


@inner_kernel
def _number_dofs(sites: np.ndarray, slots: np.ndarray, space: DesignSpace, packed: PackedTruss) -> None:
    """Number the joints' degrees of freedom, and resolve the loads along them."""
    counts, _, _, _, first, axes, loads, _ = packed
    for joint in range(counts[JOINTS]):
        slot = slots[joint]
        first[joint + 1] = first[joint] + space.dof_counts[sites[slot]]
        for row in range(first[joint], first[joint + 1]):
            for axis in range(3):
                axes[row, axis] = space.axes[sites[slot], row - first[joint], axis]
            for c in range(loads.shape[1]):
                loads[row, c] = 0.0
                for axis in range(space.dimension if slot < len(space.loads) else 0):
                    loads[row, c] += axes[row, axis] * space.loads[slot, axis, c]
    counts[DOFS] = first[counts[JOINTS]]


@inner_kernel
def _list_bars(truss: TrussState, space: DesignSpace, packed: PackedTruss, graph: Connectivity) -> bool:
    """List the bars, each in a sizing group of its own. False if one is not allowed, or there are too many."""
    points, sites, ends, bars = truss.points, truss.sites, packed.ends, 0
    slots, degrees, incident = graph.slots, graph.degrees, graph.incident
    walls, boxes, kinds = space.walls, space.boxes, space.kinds
    for joint in range(packed.counts[JOINTS]):
        slot, degrees[joint] = slots[joint], 0
        graph.places[slot] = joint
        for other in range(joint):
            if not truss.adjacency[slot, slots[other]]:
                continue
            p, q = at(points, slots[other]), at(points, slot)
            length = distance(p, q)
            crowded = bars == len(ends) or max(degrees[joint], degrees[other]) == MOST_AT_A_JOINT
            kind = kinds[sites[slot], sites[slots[other]]] if len(kinds) else 0
            if crowded or length > space.longest or kind == NO_BAR:
                return False
            if len(walls) + len(boxes) and not is_clear(walls, boxes, p, q):
                return False
            ends[bars, 0], ends[bars, 1], packed.lengths[bars], graph.groups[bars] = other, joint, length, bars
            graph.kinds[bars] = kind
            for row in range(3 if len(kinds) else 0):
                packed.materials[row, bars] = space.materials[row, kind]
            for axis in range(3):
                packed.directions[bars, axis] = (q[axis] - p[axis]) / length
            incident[joint, degrees[joint]] = incident[other, degrees[other]] = bars
            degrees[joint], degrees[other], bars = degrees[joint] + 1, degrees[other] + 1, bars + 1
    packed.counts[BARS] = bars
    return True


@inner_kernel
def pack_truss(truss: TrussState, space: DesignSpace, packed: PackedTruss, graph: Connectivity) -> bool:
    """Fill `packed` and `graph` from the truss. False if the problem does not allow it, or it has too few bars."""
    _tidy(truss, space, graph)
    sites, joints = truss.sites, 0
    for slot in range(len(sites)):
        if sites[slot] != UNUSED:
            if space.on_sites and sites[slot] == OFF_SITE:
                return False
            _insert(graph.slots, graph.keys, joints, slot, truss.points[slot, space.longest_axis])
            joints += 1
    packed.counts[JOINTS] = joints
    if not _list_bars(truss, space, packed, graph):
        return False
    _number_dofs(sites, graph.slots, space, packed)
    return packed.counts[BARS] >= max(packed.counts[DOFS], 1) and _group_bars(truss, space, packed, graph)


@inner_kernel
def describe_joints(
    truss: TrussState,
    space: DesignSpace,
    graph: Connectivity,
    joints: int,
    roles: np.ndarray,
    springs: np.ndarray,
    masses: np.ndarray,
) -> None:
    """Fill in each packed joint's role for the check of its welds, its lateral stiffness, and its mass."""
    for joint in range(joints):
        slot = graph.slots[joint]
        is_pinned, is_supported = slot < len(space.loads), space.dof_counts[truss.sites[slot]] < space.dimension
        roles[joint] = SUPPORTED if is_supported else LOADED if is_pinned and space.is_loaded[slot] else PLAIN
        p, stiffness = at(truss.points, slot), 0.0
        for k in range(len(space.restraints)):
            if distance(nearest_on(p, at(space.restraints[k], 0), at(space.restraints[k], 1)), p) <= space.on_chord:
                stiffness = max(stiffness, space.springs[k])
        springs[joint] = np.inf if is_supported or (truss.held[slot] and not stiffness) else stiffness
        masses[joint] = space.masses[slot] if is_pinned else 0.0
