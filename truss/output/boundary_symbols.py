"""A problem's supports and loads as the symbols of a scene, with the loads' labels."""

from dataclasses import replace

import numpy as np
import shapely

from gallery.grouping import find_groups, principal_axes
from gallery.load_symbols import torque_circle
from gallery.scene import LoadSymbol, SupportSymbol
from truss.ground.boundary import held_directions
from truss.ground.loading import Applied
from truss.ground.structure import GroundStructure
from truss.problem.model import Support, place_of
from truss.problem.places import Rim
from truss.problem.units import Units, amount, number_text

MOST_SINGLE = 8  # point loads that each get an arrow and a label
OUTSTANDING = 4  # times the median of many loads: one that is larger keeps its own arrow


def support_symbol(ground: GroundStructure, support: Support) -> SupportSymbol:
    """Return a support's nodes, with the straight wall or the flat face of the domain that they fill, if they do."""
    space, dimension = ground.space, ground.points.shape[1]
    nodes = ground.places.nodes_on(place_of(support), ground.points)
    hold = SupportSymbol(ground.coordinates[nodes], held_directions(support, dimension))
    local = ground.points[nodes]
    if support.around is not None:
        rim = space.centre[:2] + space.scale * space.rim(Rim(tuple(support.around)))
        return replace(hold, rim=rim if dimension == 2 else None)
    if space.region is None or len(nodes) == 1 or principal_axes(local)[1] != dimension - 1:
        return hold
    if dimension == 2:
        line = shapely.LineString(local[np.argsort(local[:, np.ptp(local, axis=0).argmax()])[[0, -1]]])
        stretches = [shapely.get_coordinates(part)[[0, -1]] for part in shapely.get_parts(line & space.room)]
        walls = np.array([ends for ends in stretches if np.ptp(ends, axis=0).max() > 1e-5]).reshape(-1, 2, 2)
        return replace(hold, walls=space.world(walls))
    normal = int(np.ptp(local, axis=0).argmin())
    spanned = np.ptp(local, axis=0)
    if spanned[normal] > 1e-6 or (len(nodes) > 4 and all(group.is_closed for group in find_groups(local))):
        return hold
    outline = shapely.MultiPoint(np.delete(local, normal, axis=1)).convex_hull
    if (
        normal == 2
        and space.envelope is None
        and space.region.geom_type == "Polygon"
        and outline.area > 0.7 * space.region.area
    ):
        outline = space.region.exterior
    return replace(
        hold, face=space.world(np.insert(shapely.get_coordinates(outline), normal, local[0, normal], axis=1))
    )


def summed_pushes(ground: GroundStructure, loads: list[Applied]) -> list[LoadSymbol]:
    """Return the symbols for these loads, in which those on one place are summed."""
    sums: dict[tuple[int, ...], np.ndarray] = {}
    for nodes, forces in ((load.nodes, load.forces) for load in loads if len(load.nodes)):
        sums[tuple(nodes)] = sums.get(tuple(nodes), 0.0) + forces
    pushes = [push for places, forces in sums.items() for push in pushes_of(ground, Applied(np.array(places), forces))]
    return gather_pushes(pushes, ground.problem.units)


def pushes_of(ground: GroundStructure, applied: Applied, label: str | None = None) -> list[LoadSymbol]:
    nodes, forces = applied.nodes, applied.forces
    if not (acting := forces.any(axis=1)).any():
        return []
    points = ground.coordinates[nodes]
    is_pattern = not acting.all() and len(nodes) > 2 and forces[0].any() and forces[-1].any()
    if is_pattern and principal_axes(points)[1] == 1:  # a band would bridge its gaps
        return [push for k in np.flatnonzero(acting) for push in pushes_of(ground, Applied(nodes[[k]], forces[[k]]))]
    points, forces = points[acting], forces[acting]
    return [LoadSymbol(points, forces.sum(axis=0), label or _total_text(points, forces, ground.problem.units), forces)]


def gather_pushes(pushes: list[LoadSymbol], units: Units | None) -> list[LoadSymbol]:
    """Return the symbols with many point loads as one for each direction, and one for those that fan out."""
    single = [push for push in pushes if len(push.points) == 1]
    if len(single) <= MOST_SINGLE:
        return pushes
    points, forces = np.array([push.points[0] for push in single]), np.array([push.force for push in single])
    sizes = np.linalg.norm(forces, axis=1)
    _, kinds, counts = np.unique((forces / sizes[:, None]).round(3), axis=0, return_inverse=True, return_counts=True)
    kinds = np.where(counts[kinds.ravel()] > max(MOST_SINGLE / 2, len(single) / 5), kinds.ravel(), -1)
    gathered = [push for push in pushes if len(push.points) > 1]
    for kind in np.unique(kinds):
        alike = kinds == kind
        usual = alike & (sizes <= OUTSTANDING * np.median(sizes[alike]))
        if (alike & ~usual).sum() > MOST_SINGLE / 2:
            usual = alike
        if usual.sum() <= MOST_SINGLE / 2:
            usual = np.zeros_like(alike)
        gathered += [single[k] for k in np.flatnonzero(alike & ~usual)]
        if usual.any():
            label = _each_text(points[usual], forces[usual], units)
            gathered.append(LoadSymbol(points[usual], forces[usual].sum(axis=0), label, forces[usual], separate=True))
    return gathered


def torque_text(torque: float, units: Units | None) -> str:
    return f"torque {amount(torque, units, 'moment', 4)}"


def _total_text(points: np.ndarray, forces: np.ndarray, units: Units | None) -> str:
    """Describe a load by its resultant, or by its torque or its shares where those nearly cancel."""
    total = float(np.linalg.norm(forces.sum(axis=0)))
    if total < 0.01 * np.linalg.norm(forces, axis=1).sum():
        return _each_text(points, forces, units)
    return amount(total, units, "force", 4) + (" in all" if len(points) > 1 else "")


def _each_text(points: np.ndarray, forces: np.ndarray, units: Units | None) -> str:
    if circle := torque_circle(points, forces):
        arms, turning = (points - circle.centre) @ circle.plane.T, forces @ circle.plane.T
        torque = float((arms[:, 0] * turning[:, 1] - arms[:, 1] * turning[:, 0]).sum())
        return torque_text(torque, units)
    sizes = np.linalg.norm(forces, axis=1)
    least = f"{number_text(sizes.min(), 3)} to " if np.ptp(sizes) > 1e-3 * sizes.max() else ""
    return f"{len(points):,} loads of {least}{amount(sizes.max(), units, 'force', 3 if least else 4)}"
