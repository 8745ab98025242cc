"""Hairline members that only make up for rounded coordinates, and the nodes on which they are not needed.

A dome or an arch balances its loads by its shape alone. Once its coordinates are rounded it is a little out of balance,
and an exact solver adds very thin bars. The shape that was meant lies within the rounding.
"""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from truss.building.nets.clearance import Clearances, DomainBoundary
from truss.building.nets.geometry_step import restore_equilibrium
from truss.building.placed_truss import PlacedTruss, compact
from truss.ground.bars import lengths_of
from truss.problem.classics import is_transmissible
from truss.problem.model import Note, Problem, is_varying, with_notes
from truss.problem.units import amount

FEWEST_DECIMALS, MOST_DECIMALS = 3, 8  # of a domain about 1 wide; with fewer, the coordinates are taken as meant
AMPLIFICATION = 30  # a kink's force, over its angle times the largest force, where the bars that take it are shallow
THICKEST = 2e-3  # of the largest area


def rounding_of(nodes: np.ndarray, size: float) -> float | None:
    """Return the last decimal place of the coordinates, if they look rounded."""
    leading = round(np.log10(size))
    for decimals in range(MOST_DECIMALS + 1):
        if abs(nodes - nodes.round(decimals - leading)).max() <= 1e-12 * abs(nodes).max():
            return 10.0 ** (leading - decimals) if decimals >= FEWEST_DECIMALS else None
    return None


def unround(optimum: PlacedTruss) -> Problem | None:
    """Return the problem with its own nodes moved within their rounding, if the optimum then needs no hairlines."""
    ground, layout = optimum.ground, optimum.layout
    problem, space = ground.problem, ground.space
    if problem.domain.nodes is None or problem.domain.surface is not None or is_varying(problem):
        return None
    if problem.goal.fail_safe or is_transmissible(problem):
        return None
    nodes = np.array(problem.domain.nodes)
    if (rounding := rounding_of(nodes, space.scale)) is None:
        return None
    kink = rounding / space.scale / np.median(lengths_of(ground.points, layout.bars))
    thin = layout.areas < min(AMPLIFICATION * kink, THICKEST) * layout.areas.max()
    bare = np.setdiff1d(np.arange(len(ground.points)), layout.bars[~thin])
    if not thin.any() or ground.free_part(ground.loads)[:, bare].any():
        return None
    rest = compact(PlacedTruss(ground, layout.only(~thin)))
    clearances = Clearances(rest.ground, DomainBoundary(ground), rest.layout.bars, reach=kink)
    if (balanced := restore_equilibrium(rest, rest.ground.basis, clearances)) is None:
        return None
    distances, which = KDTree(nodes).query(balanced.ground.coordinates, p=np.inf)
    if distances.max() > rounding:
        return None
    nodes[which] = balanced.ground.coordinates
    moved = replace(problem, domain=replace(problem.domain, nodes=nodes.tolist()))
    text = (
        f"moved by at most {amount(distances.max(), problem.units, 'length', 2)}, which is within their rounding, "
        f"to spare {thin.sum():,} hairline members"
    )
    return with_notes(moved, [*problem.notes, Note("Nodes", text)])
