"""The data of the compiled search: what is fixed for a problem, and one truss. Every point has three coordinates."""

from typing import NamedTuple

import numpy as np

from solvers.compiled import inner_kernel

SAME = 1e-9  # of the domain: two points this close are one
LONGEST_RUN = 14  # bars that are straightened, or swung, at once
MOST_LINES = 6  # that swing with one joint
UNUSED, OFF_SITE = -2, -1  # in place of a site: a slot with no joint, and a joint that is anywhere else
NO_BAR = -1


class DesignSpace(NamedTuple):
    """Says where joints and bars may go. With `on_sites` joints keep to the sites; otherwise those are the supports."""

    dimension: int
    up: int
    longest_axis: int  # joints are numbered along it, to keep the stiffness matrix narrow
    half: np.ndarray
    step: float  # joints lie at multiples of it from the lowest corner
    edges: np.ndarray  # of the outline and holes, as rows (ax, ay, bx, by); none for a plain box
    walls: np.ndarray
    boxes: np.ndarray
    longest: float
    operations: np.ndarray  # the symmetry operations as matrices, the identity first
    chords: np.ndarray
    on_chord: float  # a joint this near a chord is on it
    sites: np.ndarray
    snap_radii: np.ndarray  # a joint that comes this near a site is taken onto it
    axes: np.ndarray  # each site's degrees of freedom, and in the last place those of any other point
    dof_counts: np.ndarray  # likewise
    on_sites: bool
    kinds: np.ndarray  # sites x sites, for the user's own bars: each one's kind, or NO_BAR; otherwise empty
    group_of_kind: np.ndarray  # the number of its [[group]], or 0
    materials: np.ndarray  # 3 x kinds, as in `PackedTruss`
    loads: np.ndarray  # pinned joints x 3 x columns; they are the first joints, and never move
    is_loaded: np.ndarray  # for each pinned joint
    masses: np.ndarray  # likewise
    restraints: np.ndarray  # the segments on which the problem holds joints laterally; one may be a point
    springs: np.ndarray  # the stiffness on each
    may_restrain: bool  # whether the search may add restraints
    lines: np.ndarray  # working space for the points of the straight lines from one joint


class Penalties(NamedTuple):
    """Holds the limits that the [build] rules set, and the weights of the other terms in the energy."""

    most_cosine: float  # two members at a joint may have no greater one
    clearance: float  # negative where members may cross
    most_members: int
    piece_weight: float  # the energy is the logarithm of the objective, plus this times that of the count of pieces
    restraint_weight: float  # plus this for each added restraint that the objective has no price for
    regularity_weight: float
    tidiness: float  # on the irregularity itself


class TrussState(NamedTuple):
    """Holds one truss in a form that is quick to change. Each joint has a slot, and some slots are unused."""

    points: np.ndarray
    sites: np.ndarray
    adjacency: np.ndarray  # joints x joints: 0, or 1 more than the bar's section
    reserves: np.ndarray  # joints x joints: steps by which a bar is stronger than it need be; at [0, 0], all bars
    palette: np.ndarray  # the sections that may be used, in rising order
    held: np.ndarray  # 1 for a joint at which a lateral restraint is added


def new_truss(slots: int, palette: np.ndarray) -> TrussState:
    table = np.zeros((slots, slots), np.int16)
    sites, held = np.full(slots, UNUSED, np.int64), np.zeros(slots, np.int64)
    return TrussState(np.zeros((slots, 3)), sites, table, table.copy(), palette.astype(np.int64), held)


def copy_truss(truss: TrussState) -> TrussState:
    return TrussState(*(part.copy() for part in truss))


@inner_kernel
def copy_into(target: TrussState, source: TrussState) -> None:
    slots = len(source.sites)
    for i in range(slots):
        if source.sites[i] != UNUSED or target.sites[i] != UNUSED:
            for j in range(slots):
                target.adjacency[i, j], target.reserves[i, j] = source.adjacency[i, j], source.reserves[i, j]
        target.sites[i], target.held[i] = source.sites[i], source.held[i]
        for axis in range(3):
            target.points[i, axis] = source.points[i, axis]
    for k in range(len(source.palette)):
        target.palette[k] = source.palette[k]
