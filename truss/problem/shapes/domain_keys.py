"""The keys of [domain] that state a curved shape, and which other keys go with each."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from truss.problem import parts
from truss.problem.errors import ProblemError, within
from truss.problem.shapes import surfaces
from truss.problem.shapes.meshes import Mesh, as_solid, validate_mesh
from truss.problem.shapes.round_grids import validate_polar, validate_spherical
from truss.problem.units import Units

if TYPE_CHECKING:
    from truss.problem.domain import Domain

GOES_WITH = {
    "solid": ("grid",),
    "polar": ("grid", "depth", "holes"),
    "spherical": ("grid",),
    "surface": ("reach",),
    "dome": ("reach",),
}


class _DerivedMesh(Mesh, parts.Derived):
    pass


def require_one_shape(domain: "Domain") -> None:
    given = [key for key, value in vars(domain).items() if value is not None and key not in ("up", "keep_out")]
    shape = next((key for key in GOES_WITH if key in given), None)
    if shape is None and domain.reach is not None:
        raise ProblemError('[domain]: "reach" needs a "surface" or a "dome". To limit the bars, give max_length.')
    for key in given if shape else ():
        if key != shape and key not in GOES_WITH[shape or ""]:
            remedy = {
                ("grid", "dome"): 'Give "rings" and "spokes" in its table.',
                ("grid", "surface"): "Its vertices are the nodes, so remove the grid.",
            }.get((key, shape or ""), 'Cut openings with "keep_out".' if key == "holes" else "Remove one of them.")
            raise ProblemError(f'[domain]: "{key}" has no effect with "{shape}". {remedy}')


def validate_grid_shape(domain: "Domain", grid: Sequence[int], units: Units | None) -> dict[str, Any]:
    """Return the solid, or the polar or spherical shape, that a grid fills, by its key."""
    if domain.polar is not None:
        return {"polar": validate_polar(domain.polar, grid, units)}
    if domain.spherical is not None:
        return {"spherical": validate_spherical(domain.spherical, grid, units)}
    if domain.solid is None:
        return {}
    with within("[domain] solid"):
        if len(grid) != 3:
            raise ProblemError("it needs a grid of 3 counts over its bounding box, such as [13, 7, 7].")
        return {"solid": as_solid(_mesh(domain.solid, units))}


def validate_surface(domain: "Domain", up: int, units: Units | None) -> dict[str, Any]:
    """Return the keys of a surface or a dome, with the nodes and the bars that come of it."""
    with within("[domain] reach"):
        reach = None if domain.reach is None else surfaces.validate_reach(domain.reach)
    dome = None if domain.dome is None else surfaces.validate_dome(domain.dome, units)
    with within("[domain] dome" if dome else "[domain] surface"):
        mesh = surfaces.mesh_dome(dome, up) if dome else surfaces.as_surface(_mesh(domain.surface, units), up)
        bars = surfaces.bars_on(mesh, reach or surfaces.USUAL_REACH)
    return {
        "surface": _DerivedMesh(mesh.vertices, mesh.faces) if dome else mesh,
        "dome": dome,
        "reach": reach,
        "nodes": parts.DerivedList(map(tuple, mesh.vertices.tolist())),
        "bars": parts.DerivedList(bars),
    }


def _mesh(written: Any, units: Units | None) -> Mesh:
    return written if isinstance(written, Mesh) else validate_mesh(written, units)
