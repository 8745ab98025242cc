"""The domain: where joints and bars may go."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from truss.problem import limits, parts, values
from truss.problem.errors import ProblemError, point_text, printable, quoted, within
from truss.problem.own_nodes import OF_OWN_NODES, validate_own_nodes
from truss.problem.shapes.arcs import trace_curves
from truss.problem.shapes.domain_keys import require_one_shape, validate_grid_shape, validate_surface
from truss.problem.shapes.round_grids import mesh_spherical
from truss.problem.units import Units

Ring = Sequence[Sequence[float]]


@dataclass(frozen=True)
class Domain:
    """The [domain] table says where the truss may lie: on a grid over a shape, on a surface, or on your own nodes.

    Files are opened only by `truss.read`, so in code give the numbers themselves.

    Attributes:
        grid: The number of nodes along each axis of the bounding box, such as (25, 9).
        size: The sides of a box that starts at the origin. Without a shape, nodes are one unit apart.
        outline: In place of `size`, a polygon: its corners in order, WKT text or a shapely polygon.
        holes: Polygons or circles that no bar may enter.
        depth: The length by which an outline or a polar grid is extruded along z.
        nodes: In place of a grid, the coordinates of your own nodes.
        bars: Your own bars, as pairs of node ids, or of node numbers counted from 0. By default every pair of nodes is
            a candidate.
        up: The vertical axis in 3D, "y" (the default) or "z".
        node_ids, bar_ids: Your names for your nodes and bars, which the results then use.
        areas, sections, moduli, materials: The area, section name, Young's modulus or material name of your bars: a
            list with one for each bar, or one for all.
        keep_out: Boxes that no bar may enter, each given by two opposite corners.
        polar, spherical: In place of `size`, a round grid, as a dict of `radius` and the file's other keys.
        solid: In place of `size`, a closed mesh that no bar may leave: a dict of `vertices` and `faces`, or a trimesh
            mesh.
        surface, dome: In place of a grid, a mesh or a spherical cap whose vertices become the nodes.
        reach: On a surface or a dome, how many mesh edges apart a bar's ends may be. The default is 2.
    """

    grid: Sequence[int] | None = None
    size: Sequence[float] | None = None
    outline: Ring | None = None
    holes: Sequence[Ring] | None = None
    depth: float | None = None
    nodes: Sequence[Sequence[float]] | None = None
    bars: Sequence[Sequence[int]] | None = None
    up: str | None = None
    node_ids: Sequence[str] | None = None
    bar_ids: Sequence[str] | None = None
    areas: Sequence[float] | None = None
    sections: Sequence[str] | None = None
    keep_out: Sequence[Sequence[Sequence[float]]] | None = None
    moduli: Sequence[float] | None = None
    materials: Sequence[str] | None = None
    polar: Any = None
    spherical: Any = None
    solid: Any = None
    surface: Any = None
    dome: Any = None
    reach: int | None = None

    @property
    def is_round(self) -> bool:
        """Tell whether the grid is polar or spherical, and so does not follow the axes."""
        return self.polar is not None or self.spherical is not None

    @property
    def dimension(self) -> int:
        """Return 2 for a plane domain, and 3 for one in space."""
        if self.spherical is not None:
            return 3
        return len(self.nodes[0] if self.nodes is not None else self.grid or ())

    @property
    def vertical(self) -> int:
        """Return the index of the axis that points up."""
        return "xyz".index(self.up or "y")

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the lowest and the highest corner of the bounding box."""
        if self.nodes is not None:
            corners = np.array(self.nodes)
        elif self.solid is not None:
            corners = self.solid.vertices
        elif self.spherical is not None:
            corners = np.array(self.spherical.bounds(self.vertical))
        elif self.outline is not None or self.polar is not None:
            corners = np.array(self.outline or self.polar.bounds())
            if self.depth is not None:
                corners = np.column_stack([corners, np.linspace(0, self.depth, len(corners))])
        else:
            size = np.array(self.size or np.array(self.grid) - 1, dtype=float)
            corners = np.array([0 * size, size])
        return corners.min(axis=0), corners.max(axis=0)

    def region(self) -> Any:
        """Return the domain in the x-y plane, as a shapely geometry; None for your own nodes or a surface.

        For a solid or a spherical grid this is only its bounding box, and `envelope` gives its shape.
        """
        if self.nodes is not None:
            return None
        low, high = self.bounds()
        shape = shapely.Polygon(self.outline) if self.outline else shapely.box(*low[:2], *high[:2])
        shape = shape if self.polar is None else self.polar.region(self.grid)
        return shape.difference(shapely.union_all(list(map(shapely.Polygon, self.holes)))) if self.holes else shape

    def envelope(self) -> tuple[np.ndarray, np.ndarray] | None:
        """Return the vertices and the triangles of a solid, a spherical grid, a surface or a dome; otherwise None.

        Each triangle goes round anticlockwise as seen from outside, or on a surface from above.
        """
        mesh = self.solid or self.surface
        if self.spherical is not None:
            mesh = mesh_spherical(self.spherical, self.grid, self.vertical)
        return None if mesh is None else (mesh.vertices, mesh.triangles)


def node_name(domain: Domain, node: int) -> str | int:
    """Return the user's id for a node, or else its number. A joint added among nodes with ids is "new 1", and so on."""
    if not domain.node_ids:
        return node
    return domain.node_ids[node] if node < len(domain.node_ids) else f"new {node - len(domain.node_ids) + 1}"


def node_label(domain: Domain, node: int, point: Sequence[float] | np.ndarray) -> str:
    """Describe a node by its point, after the user's id for it if there is one."""
    where = point_text(float(f"{x:.7g}") for x in point)
    return (
        f"node {printable(domain.node_ids[node])} {where}" if domain.node_ids and node < len(domain.node_ids) else where
    )


def validate_domain(domain: Domain, units: Units | None) -> Domain:
    """Return the domain with plain numbers in tuples, or raise a ProblemError."""
    domain = parts.without_derived(domain)
    require_one_shape(domain)
    with within("[domain] up"):
        up = None if domain.up is None else values.choice(domain.up, ["y", "z"], "vertical axis")
    if domain.surface is not None or domain.dome is not None:
        checked = Domain(**validate_surface(domain, "xyz".index(up or "y"), units))
    else:
        checked = _on_grid(domain, units) if domain.nodes is None else Domain(**validate_own_nodes(domain, units))
    if up == "z" and checked.dimension == 2:
        raise ProblemError('[domain] up: "z" needs a 3D domain. In 2D the second coordinate is up, so remove this key.')
    checked = replace(checked, up=up)
    if domain.keep_out is not None:
        with within("[domain] keep_out"):
            checked = replace(checked, keep_out=_boxes(domain.keep_out, checked, units) or None)
    return checked


def _boxes(written: Any, domain: Domain, units: Units | None) -> tuple[Any, ...]:
    """Validate the boxes, and return each as its lowest and its highest corner."""
    example = str([[[1, 0, 1][: domain.dimension], [3, 2, 4][: domain.dimension]]])
    given = values.listed(written, example)
    if len(given) and values.is_list(given[0]) and len(given[0]) and not values.is_list(given[0][0]):
        given = [given]  # one box, without the outer brackets
    limits.at_most(len(given), limits.BOXES, "boxes")
    boxes, (low, high) = [], domain.bounds()
    for number, box in enumerate(given, 1):
        if len(values.listed(box, example)) != 2:
            raise ProblemError(f"box {number} needs two opposite corners, as in {example}.")
        corners = np.sort([values.vector(corner, domain.dimension, "length", units) for corner in box], axis=0)
        if (corners[0] == corners[1]).any():
            raise ProblemError(f"box {number} has no thickness, so it keeps nothing out.")
        if (corners[0] >= high).any() or (corners[1] <= low).any():
            raise ProblemError(f"box {number} is outside the domain.")
        boxes.append(tuple(map(tuple, corners.tolist())))
    return tuple(boxes)


def _on_grid(domain: Domain, units: Units | None) -> Domain:
    with within("[domain]"):
        for key in OF_OWN_NODES:
            if getattr(domain, key) is not None:
                purpose = " to join" if key == "bars" else ""
                raise ProblemError(f'"{key}" needs your own "nodes"{purpose}.')
        if domain.grid is None:
            raise ProblemError("give the nodes along each axis, such as grid = [9, 9], or your own nodes.")
        if domain.size is not None and domain.outline is not None:
            raise ProblemError('give "size" or "outline", not both.')
    with within("[domain] grid"):
        grid = tuple(values.whole(count) for count in values.listed(domain.grid, "[9, 9]"))
        if len(grid) not in (2, 3) or min(grid) < 2:
            raise ProblemError(f"needs 2 or more nodes along each of 2 or 3 axes, not {quoted(list(grid))}.")
        limits.at_most(math.prod(grid), limits.NODES, "nodes")

    checked, holes = Domain(grid, **validate_grid_shape(domain, grid, units)), []
    if domain.size is not None:
        with within("[domain] size"):
            extent = values.vector(domain.size, len(grid), "length", units)
            checked = replace(checked, size=tuple(map(values.positive, extent)))
    if domain.outline is not None:
        with within("[domain] outline"):
            shell, *holes = _rings(domain.outline)
            for _ in range(2):  # its arcs are divided by the cells, whose size comes from the outline
                cell = _cell_of(checked) if checked.outline else math.inf
                corners = trace_curves(shell, units, cell, "[[0, 0], [4, 0], [4, 2]]")
                checked = replace(checked, outline=_polygon(corners, units, "the outline"))
    with within("[domain] depth"):
        is_flat = checked.outline is not None or checked.polar is not None
        if domain.depth is not None:
            checked = replace(checked, depth=values.positive(domain.depth, "length", units))
            if not is_flat or len(grid) != 3:
                raise ProblemError("extrudes an outline into 3D, so it needs an outline and a grid of 3 counts.")
        elif is_flat and len(grid) == 3:
            raise ProblemError(f"a 3D grid over a 2D {'polar shape' if checked.polar else 'outline'} needs a depth.")
    with within("[domain] holes"):
        return _with_holes(checked, holes, () if domain.holes is None else domain.holes, units)


def _cell_of(domain: Domain) -> float:
    """Return the longer side, in the x-y plane, of a cell of the grid."""
    low, high = domain.bounds()
    return float(((high - low)[:2] / (np.array(domain.grid)[:2] - 1)).max())


def _with_holes(domain: Domain, of_outline: list[Any], written: Any, units: Units | None) -> Domain:
    example = "[[[5, 1], [7, 1], [7, 2]]]"
    given = values.listed([written] if isinstance(written, Mapping) else written, example)
    limits.at_most(len(given), limits.CORNERS, "holes")
    holes = of_outline + [trace_curves(hole, units, _cell_of(domain), example) for hole in given]
    if not holes:
        return domain
    limits.at_most(len(domain.outline or ()) + sum(map(len, holes)), limits.CORNERS, "corners")
    rings = tuple(_polygon(hole, units, f"hole {number}") for number, hole in enumerate(holes, 1))
    whole = domain.region()
    for number, ring in enumerate(rings, 1):
        if not shapely.relate_pattern(whole, shapely.Polygon(ring), "T********"):
            raise ProblemError(f"hole {number} is outside the domain.")
    if (domain := replace(domain, holes=rings)).region().is_empty:
        raise ProblemError("they cover the whole domain.")
    return domain


def _rings(outline: Any) -> list[Any]:
    """Return the corners of an outline, then those of the holes that come with it."""
    if isinstance(outline, str):
        try:
            with np.errstate(all="ignore"):
                outline = shapely.from_wkt(outline) if outline.strip().lower().startswith("polygon") else None
        except shapely.errors.ShapelyError:
            outline = None
        if outline is None:
            raise ProblemError(
                'as text, it must be one closed WKT polygon, such as "POLYGON ((0 0, 4 0, 4 2, 0 0))", '
                "or in a problem file the name of a .dxf file."
            )
    if isinstance(outline, shapely.Polygon):
        return [shapely.get_coordinates(ring).tolist() for ring in (outline.exterior, *outline.interiors)]
    return [outline]


def _polygon(corners: Sequence[Any], units: Units | None, name: str) -> Ring:
    limits.at_most(len(corners), limits.CORNERS, "corners")
    if not all(values.is_list(corner) and len(corner) == 2 for corner in corners):
        raise ProblemError(f"{name} must be a list of corners [x, y]. In 3D it is extruded along z.")
    points = [values.vector(corner, 2, "length", units) for corner in corners]
    ring = tuple(point for point, following in zip(points, points[1:] + points[:1]) if point != following)
    if len(ring) < 3 or shapely.MultiPoint(ring).convex_hull.area == 0:
        raise ProblemError(f"{name} encloses no area. It needs 3 or more corners that are not on one line.")
    if not (shape := shapely.Polygon(ring)).is_valid:
        spot = re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(shape))
        where = f" at {point_text(map(float, spot.groups()))}" if spot else ""
        raise ProblemError(f"{name} crosses or touches itself{where}. List its corners in order around it.")
    return ring
