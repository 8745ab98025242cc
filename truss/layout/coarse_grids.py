"""The same problem on a coarser grid, and the way from its truss and its field back to the fine one."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from truss.ground.bars import lengths_of
from truss.ground.candidates import AllPairs
from truss.ground.structure import GroundStructure
from truss.layout.formulations import ground_for
from truss.mechanics.statics import Layout
from truss.problem.errors import ProblemError
from truss.problem.shapes.round_grids import is_full_turn

NEIGHBOURS = {2: 7, 3: 12}  # by dimension: the coarse nodes to which a field is fitted at a point


def coarser(ground: GroundStructure, times: int) -> GroundStructure | None:
    """Return the ground on a grid with so many times the spacing, if it has one."""
    grid = ground.problem.domain.grid
    return (
        on_grid(ground, tuple(max((count - 1 + times // 2) // times + 1, min(count, 3)) for count in grid))
        if grid
        else None
    )


def on_grid(ground: GroundStructure, counts: tuple[int, ...]) -> GroundStructure | None:
    """Return the ground on another grid; None if that does not reach every place, or is no smaller."""
    problem, domain = ground.problem, ground.problem.domain
    has_shape = domain.outline or domain.solid or domain.is_round
    size = domain.size or (None if has_shape else [count - 1 for count in domain.grid or ()])
    if (shape := domain.polar or domain.spherical) and is_full_turn(shape.angles):
        around = 1 if domain.polar else len(counts) - 1  # a multiple of four spokes keeps the symmetries
        counts = (*counts[:around], max(4 * (counts[around] // 4), 4), *counts[around + 1 :])
    try:
        coarse = ground_for(replace(problem, domain=replace(domain, grid=counts, size=size)))
    except ProblemError:
        return None
    return coarse if coarse.patterns == ground.patterns and len(coarse.points) < len(ground.points) else None


def interpolate(known: np.ndarray, displacements: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Return a field at these points, each from a linear fit to the nearest of the `known` ones."""
    distances, near = KDTree(known).query(points, list(range(1, min(NEIGHBOURS[points.shape[1]], len(known)) + 1)))
    reach = distances[:, -1:]
    terms = np.concatenate([np.ones((*near.shape, 1)), (known[near] - points[:, None]) / reach[..., None]], axis=2)
    weighted = (terms / ((distances / reach) ** 2 + 1e-2)[..., None]).swapaxes(1, 2)
    shares = np.linalg.solve(weighted @ terms + 1e-9 * np.eye(terms.shape[2]), weighted)[:, 0]
    return np.einsum("nk,cnkd->cnd", shares, displacements[:, near])


def onto_nodes(ground: GroundStructure, coarse: GroundStructure, layout: Layout) -> Layout:
    """Move a coarse truss's joints to the nearest nodes, and keep those of its bars that are candidates there."""
    candidates, bars = ground.candidates, KDTree(ground.points).query(coarse.points)[1][layout.bars]
    assert isinstance(candidates, AllPairs)
    layout = replace(layout, bars=bars).only(bars[:, 0] != bars[:, 1])
    layout = layout.only(ground.space.holds_bars(ground.points[layout.bars]))
    bars, owners = candidates.split(layout.bars)
    layout = Layout(bars, layout.areas[owners], layout.forces[owners])
    return layout.only(lengths_of(ground.points, layout.bars) <= ground.longest)
