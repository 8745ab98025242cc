"""The domain: where joints and bars may go."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import shapely

from truss.problem import ids, limits, values
from truss.problem.errors import ProblemError, point_text, printable, quoted, within
from truss.problem.materials import grade_name, named_material
from truss.problem.units import Units

Ring = Sequence[Sequence[float]]
OF_BARS = ("bar_ids", "areas", "sections", "moduli", "materials")
OF_OWN_NODES = ("bars", "node_ids", *OF_BARS)


@dataclass(frozen=True)
class Domain:
    """A grid over a box (`size`) or an `outline`, less any `holes`; or your own `nodes`, and perhaps `bars`.

    `grid` counts the nodes along each axis of the bounding box. An outline may be WKT text or a shapely
    polygon, and `depth` extrudes it along z. `bars` count the nodes from 0. `up` is the vertical axis.
    No bar may enter a `keep_out` box, which two opposite corners give.
    Your own nodes and bars may have ids, by which results name them, and the bars their `areas` or `sections`,
    and their `moduli` or named `materials`: a list of each, or one for all.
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

    @property
    def dimension(self) -> int:
        return len(self.nodes[0] if self.nodes is not None else self.grid or ())

    @property
    def vertical(self) -> int:
        """Return the index of the axis that points up."""
        return "xyz".index(self.up or "y")

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the lowest and the highest corner of the bounding box."""
        if self.nodes is not None:
            corners = np.array(self.nodes)
        elif self.outline is not None:
            corners = np.array(self.outline)
            if self.depth is not None:
                corners = np.column_stack([corners, np.linspace(0, self.depth, len(corners))])
        else:
            size = np.array(self.size or np.array(self.grid) - 1, dtype=float)
            corners = np.array([0 * size, size])
        return corners.min(axis=0), corners.max(axis=0)

    def region(self) -> Any:
        """Return the domain in the x-y plane, as a shapely geometry; None for your own nodes."""
        if self.nodes is not None:
            return None
        low, high = self.bounds()
        shape = shapely.Polygon(self.outline) if self.outline else shapely.box(*low[:2], *high[:2])
        return shape.difference(shapely.union_all(list(map(shapely.Polygon, self.holes)))) if self.holes else shape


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
    checked = _on_grid(domain, units) if domain.nodes is None else _own_nodes(domain, units)
    if domain.keep_out is not None:
        with within("[domain] keep_out"):
            checked = replace(checked, keep_out=_boxes(domain.keep_out, checked, units) or None)
    if domain.up is None:
        return checked
    with within("[domain] up"):
        up = values.choice(domain.up, ["y", "z"], "vertical axis")
        if up == "z" and checked.dimension == 2:
            raise ProblemError('"z" needs a 3D domain. In 2D the second coordinate is up, so remove this key.')
    return replace(checked, up=up)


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

    size = outline = depth = None
    holes = []
    if domain.size is not None:
        with within("[domain] size"):
            extent = values.vector(domain.size, len(grid), "length", units)
            size = tuple(map(values.positive, extent))
    if domain.outline is not None:
        with within("[domain] outline"):
            shell, *holes = _rings(domain.outline)
            outline = _polygon(shell, units, "the outline")
    with within("[domain] depth"):
        if domain.depth is not None:
            depth = values.positive(domain.depth, "length", units)
            if outline is None or len(grid) != 3:
                raise ProblemError("extrudes an outline into 3D, so it needs an outline and a grid of 3 counts.")
        elif outline is not None and len(grid) == 3:
            raise ProblemError("a 3D grid over a 2D outline needs a depth.")
    with within("[domain] holes"):
        example = "[[[5, 1], [7, 1], [7, 2]]]"
        holes += [
            values.listed(hole, example)
            for hole in values.listed(() if domain.holes is None else domain.holes, example)
        ]
        limits.at_most(len(outline or ()) + sum(map(len, holes)), limits.CORNERS, "corners")
        rings = tuple(_polygon(hole, units, f"hole {number}") for number, hole in enumerate(holes, 1))
        whole = Domain(grid, size, outline).region()
        for number, ring in enumerate(rings, 1):
            if not shapely.relate_pattern(whole, shapely.Polygon(ring), "T********"):
                raise ProblemError(f"hole {number} is outside the domain.")
        checked = Domain(grid, size, outline, rings or None, depth)
        if checked.region().is_empty:
            raise ProblemError("they cover the whole domain.")
    return checked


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
    return [values.listed(outline, "[[0, 0], [4, 0], [4, 2]]")]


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


def _own_nodes(domain: Domain, units: Units | None) -> Domain:
    for key in (field.name for field in fields(Domain)):
        if key not in ("nodes", "up", "keep_out", *OF_OWN_NODES) and getattr(domain, key) is not None:
            raise ProblemError(f'[domain]: "{key}" has no effect with your own "nodes". Remove one of them.')
    with within("[domain] nodes"):
        rows = values.listed(domain.nodes, "[[0, 0], [4, 0], [4, 2]]")
        limits.at_most(len(rows), limits.NODES, "nodes")
        if len(rows) < 2 or len(values.listed(rows[0], "[0, 0]")) not in (2, 3):
            raise ProblemError("give 2 or more nodes, each [x, y] or [x, y, z].")
        nodes = tuple(values.vector(row, len(rows[0]), "length", units) for row in rows)
    with within("[domain] node_ids"):
        node_ids = None if domain.node_ids is None else ids.validate_ids(domain.node_ids, len(nodes), "node")
    if domain.bars is None:
        if given := [key for key in OF_BARS if getattr(domain, key) is not None]:
            raise ProblemError(f'[domain]: "{given[0]}" needs your own "bars".')
        return Domain(nodes=nodes, node_ids=node_ids)
    with within("[domain] bars"):
        bars = _own_bars(_by_position(values.listed(domain.bars, "[[0, 1], [1, 2]]"), node_ids), len(nodes))
    return Domain(nodes=nodes, bars=bars, node_ids=node_ids, **_of_bars(domain, len(bars), units))


def _of_bars(domain: Domain, count: int, units: Units | None) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if domain.bar_ids is not None:
        with within("[domain] bar_ids"):
            found["bar_ids"] = ids.validate_ids(domain.bar_ids, count, "bar")
    readers: dict[str, tuple[Callable[[Any], Any], str]] = {
        "areas": (lambda area: values.positive(area, "area", units), "[0.002, 0.001]"),
        "sections": (values.text, '["CHS 60.3x4"]'),
        "moduli": (lambda modulus: values.positive(modulus, "stress", units), '["210 GPa", "11 GPa"]'),
        "materials": (lambda name: named_material(grade_name(name), units).name, '["S355", "C24"]'),
    }
    for key, (read, example) in readers.items():
        if (written := getattr(domain, key)) is not None:
            with within(f"[domain] {key}"):
                each = (
                    ids.one_for_each(written, count, "bar", example) if values.is_list(written) else [written] * count
                )
                found[key] = tuple(map(read, each))
    return found


def _by_position(rows: Sequence[Any], node_ids: Sequence[str] | None) -> Sequence[Any]:
    """Replace each end that is text, and so a node's id, by that node's position."""
    if not node_ids:
        return rows
    known = ids.positions(node_ids)

    def position(end: Any) -> Any:
        if isinstance(end, str) and ids.id_key(end) not in known:
            raise ProblemError(f"no node has the id {quoted(end)}.")
        return known[ids.id_key(end)] if isinstance(end, str) else end

    return [list(map(position, row)) if values.is_list(row) else row for row in rows]


def _own_bars(rows: Sequence[Any], nodes: int) -> Sequence[Sequence[int]]:
    limits.at_most(len(rows), limits.OWN_BARS, "bars")
    if len(rows) == 0 or not all(values.is_list(row) and len(row) == 2 for row in rows):
        raise ProblemError("give one or more bars, each a pair of node numbers such as [0, 1].")
    bars = tuple((values.whole(i), values.whole(j)) for i, j in rows)
    for i, j in bars:
        if not (0 <= i < nodes and 0 <= j < nodes):
            from_one = min(map(min, bars)) >= 1 and max(map(max, bars)) == nodes
            raise ProblemError(
                f"the bar [{i}, {j}] joins a missing node; the nodes are numbered from 0 to {nodes - 1}."
                + (" These bars seem to be numbered from 1: subtract 1 from each number." if from_one else "")
            )
        if i == j:
            raise ProblemError(f"the bar [{i}, {j}] joins a node to itself.")
    return bars
