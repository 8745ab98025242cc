"""Surfaces: a dome, and the bars that keep to a mesh."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse

from truss.problem import limits, parts, values
from truss.problem.errors import ProblemError, within
from truss.problem.shapes.meshes import Mesh, orient_alike, weld, without_repeats
from truss.problem.shapes.round_grids import on_sphere, quads_of
from truss.problem.units import Units

USUAL_REACH, MOST_REACH = 2, 5  # edges between the ends of a candidate
SAG = 0.1  # of its length: how far a bar may stand off the surface, as one does across a fold of about 25 degrees
OVERHANG = 0.01  # of its length: how far it may pass beyond a free edge
STRAIGHT = 1e-5  # of its length: a bar this close to a node passes through it


@dataclass(frozen=True)
class Dome:
    """A spherical cap whose base is centred on the origin. It has a crown, and `rings` of `spokes` nodes each."""

    span: float
    rise: float
    rings: int = 8
    spokes: int = 24


def validate_dome(written: Any, units: Units | None) -> Dome:
    dome = parts.part(written, Dome, "[domain] dome")
    with within("[domain] dome"):
        span, rise = (values.positive(size, "length", units) for size in (dome.span, dome.rise))
        rings, spokes = values.whole(dome.rings), values.whole(dome.spokes)
        if rings < 1 or spokes < 3:
            raise ProblemError("it needs 1 or more rings, and 3 or more spokes.")
        if not 1e-4 <= rise / span <= 100:
            raise ProblemError("its rise is out of scale with its span. Give both in the same unit.")
        limits.at_most(rings * spokes + 1, limits.NODES, "nodes")
    return Dome(span, rise, rings, spokes)


@lru_cache(4)
def mesh_dome(dome: Dome, up: int) -> Mesh:
    """Return the dome's mesh, from the crown down, with its rings evenly spaced along the meridians."""
    radius = dome.span**2 / (8 * dome.rise) + dome.rise / 2
    base = math.degrees(math.atan2(radius - dome.rise, dome.span / 2))
    points = radius * on_sphere(np.linspace(90, base, dome.rings + 1), np.linspace(0, 360, dome.spokes + 1), up)
    points[..., up] += dome.rise - radius
    points[0, :, up], points[-1, :, up] = dome.rise, 0.0
    numbers = np.arange(points.size // 3).reshape(points.shape[:2])
    return as_surface(weld(points.reshape(-1, 3), quads_of(numbers).tolist()), up)


def as_surface(mesh: Mesh, up: int) -> Mesh:
    """Return a mesh whose faces all look up, or for a wall or a closed shell, outwards."""
    limits.at_most(len(mesh.vertices), limits.NODES, "vertices, each a node,")
    mesh = orient_alike(without_repeats(mesh))
    whole, plan = np.linalg.norm(mesh.areas, axis=1).sum(), mesh.areas[:, up].sum()
    if abs(plan) > 0.05 * whole:
        return mesh.flipped(bool(plan < 0))
    return mesh.flipped(bool(mesh.volume < -1e-6 * whole**1.5))


@lru_cache(4)
def bars_on(mesh: Mesh, reach: int) -> tuple[tuple[int, ...], ...]:
    """Return the mesh's edges, and the bars between vertices up to `reach` edges apart that keep to it."""
    count = len(mesh.vertices)
    edges = sparse.coo_array((np.ones(len(mesh.sides), bool), tuple(mesh.sides.T)), (count, count)).tocsr()
    near = edges = edges + edges.T
    for _ in range(reach - 1):
        limits.at_most(int((near @ np.diff(edges.indptr)).sum()) // 20, limits.OWN_BARS, "bars")
        near = near + near @ edges
    own, further = (np.column_stack(sparse.triu(pairs, 1).nonzero()) for pairs in (edges, near > edges))
    limits.at_most(len(own) + len(further), limits.OWN_BARS, "bars")
    if len(further):
        further = further[~_passes_a_vertex(mesh.vertices, further, edges)]
        further = further[keeps_to(mesh, mesh.vertices[further])]
    return tuple(map(tuple, sorted(np.vstack([own, further]).tolist())))


def _passes_a_vertex(vertices: np.ndarray, bars: np.ndarray, edges: sparse.csr_array) -> np.ndarray:
    """Return which bars run through a neighbour of their first end."""
    bar, vertex = edges[bars[:, 0]].nonzero()
    spans, offsets = (vertices[end] - vertices[bars[bar, 0]] for end in (bars[bar, 1], vertex))
    along, square = (spans * offsets).sum(axis=1), (spans**2).sum(axis=1)
    passes = (along > 0) & (along < square) & (np.linalg.norm(np.cross(spans, offsets), axis=1) <= STRAIGHT * square)
    return np.bincount(bar[passes], minlength=len(bars)) > 0


def keeps_to(mesh: Mesh, ends: np.ndarray) -> np.ndarray:
    """Return which bars, given as m x 2 x 3, stay near the surface, and do not cut across an opening or a notch."""
    from scipy.spatial import KDTree

    from truss.problem.shapes.triangle_tree import build_tree, nearest_points

    size, spans = np.ptp(mesh.vertices, axis=0).max(), ends[:, 1] - ends[:, 0]
    points = (ends[:, :1] + np.arange(1, 6)[:, None] / 6 * spans[:, None]).reshape(-1, 3)
    lengths = np.repeat(np.linalg.norm(spans, axis=1), 5)
    feet, normals = nearest_points(build_tree(mesh.vertices[mesh.triangles], 1e-9 * size), points)
    keeps = np.linalg.norm(points - feet, axis=1) <= SAG * lengths
    aside = np.flatnonzero(keeps & (np.linalg.norm(np.cross(points - feet, normals), axis=1) > OVERHANG * lengths))
    if len(aside) and len(mesh.boundary):
        # Beside a fold a point is off every triangle too, so only the foot on a free edge counts.
        rim = mesh.vertices[mesh.boundary]
        nearest = KDTree(rim.mean(axis=1)).query(feet[aside], list(range(1, min(len(rim), 8) + 1)))[1]
        detours = np.linalg.norm(rim[nearest] - feet[aside, None, None], axis=3).sum(axis=2)
        on_rim = detours <= (1 + 1e-9) * np.linalg.norm(rim[:, 1] - rim[:, 0], axis=1)[nearest]
        keeps[aside[on_rim.any(axis=1)]] = False
    return keeps.reshape(-1, 5).all(axis=1)


def validate_reach(written: Any) -> int:
    if not 1 <= (reach := values.whole(written)) <= MOST_REACH:
        raise ProblemError(f"counts the edges between a bar's ends, so it must be from 1 to {MOST_REACH}, not {reach}.")
    return reach
