"""Bracing: bars that carry no load, but leave the truss no mechanism and no sway."""

import numpy as np
from scipy.spatial import KDTree

from truss.building.placed_truss import PlacedTruss, embed, pairs_among
from truss.building.sizing.thickening import lowest_mode, stiffen, strengthen
from truss.ground.bars import equilibrium_matrix, lengths_of
from truss.ground.structure import GroundStructure
from truss.layout.formulations import formulation_of
from truss.layout.solution import Stop
from truss.mechanics import sections
from truss.mechanics.assembly import Assembly
from truss.mechanics.elastic import elastic_truss
from truss.mechanics.limit_states.overall_buckling import buckling_utilisation
from truss.mechanics.mechanisms import Kinematics
from truss.mechanics.overlaps import unstack
from truss.mechanics.statics import Layout

BRACE = 0.02  # of the thickest member at its ends: the usual allowance for a restraint
SPARE_JOINTS = 12


def brace(base: GroundStructure, start: PlacedTruss, struts: bool, stop: Stop) -> PlacedTruss:
    """Add braces, and stiffen against sway; with `struts`, no member may buckle either. What cannot be held stays."""
    start = embed(base, start)
    ground, layout = start.ground, start.layout
    if is_stable(base, start):
        return start
    braces = _braces(base, start)
    thickest = np.zeros(len(ground.points))
    np.maximum.at(thickest, layout.bars.ravel(), np.repeat(layout.areas, 2))
    areas = BRACE * np.maximum(thickest[braces].max(axis=1, initial=0), np.median(layout.areas))
    idle = np.zeros((len(braces), len(ground.loads)))
    trial = Layout(np.vstack([layout.bars, braces]), np.append(layout.areas, areas), np.vstack([layout.forces, idle]))
    if len(braces):  # a brace along a member that passes a joint really means pinning the member there
        trial = unstack(ground.points, trial)

    def settle(trial: Layout) -> Layout | None:
        balanced = formulation_of(ground).rebalance(trial, keep_areas=True)
        return strengthen(ground, balanced) if balanced and struts else balanced

    if (braced := settle(trial)) is None:
        return start
    if sections.can_buckle(ground.problem):
        braced = stiffen(ground, braced, settle, stop)
        same_bars = len(braces) == 0 and len(braced.bars) == start.count
        if same_bars and np.allclose(braced.areas, layout.areas, rtol=1e-9, atol=0):
            return start
    return PlacedTruss(ground, braced)


def is_stable(base: GroundStructure, placed: PlacedTruss) -> bool:
    placed = embed(base, placed)
    truss = elastic_truss(placed.ground, placed.layout)
    if truss.kinematics.mechanism_count:
        return False
    return not sections.can_buckle(base.problem) or buckling_utilisation(lowest_mode(truss).factor) <= 1


def _braces(base: GroundStructure, placed: PlacedTruss) -> np.ndarray:
    """Choose bars between the joints and to nearby supports; where those fail, through a few new joints as well."""
    ground, joints = placed.ground, np.unique(placed.layout.bars)
    unused = np.setdiff1d(np.arange(len(ground.points)), joints)
    pinned = unused[~ground.free[unused].any(axis=(1, 2))]
    if len(pinned) > 200:
        pinned = pinned[np.unique(KDTree(ground.points[pinned]).query(ground.points[joints], 8)[1])]
    nodes = np.union1d(joints, pinned)
    best, fewest = _greedy(base, placed, nodes)
    for _ in range(SPARE_JOINTS if fewest else 0):
        if (spare := _spare_joint(ground, nodes)) is None:
            break
        nodes = np.union1d(nodes, [spare])
        braces, left = _greedy(base, placed, nodes)
        if left < fewest:
            best, fewest = braces, left
        if fewest == 0:
            break
    return best


def _spare_joint(ground: GroundStructure, nodes: np.ndarray) -> int | None:
    """Find the unused node nearest the middle that is well off the line or plane in which the others nearly lie."""
    centred = ground.points - ground.points[nodes].mean(axis=0)
    height = abs(centred @ np.linalg.svd(centred[nodes], full_matrices=len(nodes) < 3)[2][-1])
    scores = np.linalg.norm(centred, axis=1) + 4 * abs(height - min(0.15, height.max()))
    scores[nodes] = np.inf
    return int(scores.argmin()) if np.isfinite(scores.min()) else None


def _greedy(base: GroundStructure, placed: PlacedTruss, nodes: np.ndarray) -> tuple[np.ndarray, int]:
    """Add the short bar that a mechanism stretches most, until none does. Returns the bars, and the mechanisms left."""
    ground = placed.ground
    assembly = Assembly(ground.points, ground.free, placed.layout.bars, nodes)
    options = nodes[pairs_among(base, ground.points[nodes]).every()]
    lengths = lengths_of(ground.points, options)
    options, lengths = (column[np.argsort(lengths, kind="stable")[: 40 * len(nodes)]] for column in (options, lengths))
    stretches = equilibrium_matrix(ground.points, options).T @ (assembly.basis @ Kinematics(assembly).mechanisms())
    chosen: list[int] = []
    while len(chosen) < stretches.shape[1]:
        sizes = np.linalg.norm(stretches, axis=1)
        if sizes.max(initial=0) < 1e-4:
            break
        chosen.append(int((np.where(sizes >= 1e-4, sizes, 0) / lengths).round(9).argmax()))
        held = stretches[chosen[-1]] / sizes[chosen[-1]]
        stretches = stretches - np.outer(stretches @ held, held)
    return options[chosen], stretches.shape[1] - len(chosen)
