"""A design as one watertight solid, in STL."""

import math
import re
from typing import Any

import numpy as np
import shapely
from scipy import linalg
from shapely.geometry.polygon import orient

from truss.design.model import Design, ground_of, model_of, visible_layout
from truss.ground.places import entries
from truss.ground.space import Space
from truss.ground.structure import GroundStructure
from truss.mechanics.statics import Layout
from truss.output.options import Options
from truss.problem import values
from truss.problem.cross_sections import DIMENSIONS, CrossSection, has_dimensions, trace_outline
from truss.problem.errors import ProblemError, missing_extra, within
from truss.problem.model import place_of
from truss.problem.places import Rim
from truss.problem.result_units import Shown

SIDES = 16
SLIGHT = 0.02  # the greatest twist, in radians, of a section that is not round
THINNEST = 2e-4  # of the domain: STL's single precision cannot hold a closed surface much finer


def stl_bytes(design: Design, options: Options) -> bytes:
    """Return an STL of the members' shapes, or of a flat plate with their areas. The units are the problem's."""
    try:
        import manifold3d  # noqa: F401
    except ImportError:
        raise missing_extra("cad", "Writing STL") from None

    ground, layout = ground_of(design), visible_layout(design)
    if options.thickness is None:
        solid, radii, height = _members(ground, layout, _list_shapes(design, layout))
    else:
        solid, radii, height = _plate(ground, layout, options)
    solid = _with_bosses(solid, ground, layout, radii, height)
    solid = _against_the_domain(solid, ground, radii, options)
    return _triangles(solid.as_original().simplify(1e-6).to_mesh(), ground)


def _prism(shape: Any, height: float) -> Any:
    """Extrude a shape of the x-y plane, equally far on either side of it."""
    import manifold3d

    rings = [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings([*map(orient, shapely.get_parts(shape))])]
    return manifold3d.CrossSection(rings).extrude(height).translate((0, 0, -height / 2))


def _outlines(ground: GroundStructure, layout: Layout, radii: np.ndarray) -> np.ndarray:
    return shapely.buffer(shapely.linestrings(ground.points[layout.bars, :2]), radii, quad_segs=SIDES // 2)


def _plate(ground: GroundStructure, layout: Layout, options: Options) -> tuple[Any, np.ndarray, float]:
    """Return the truss as a flat solid, with its members' half-widths and its height."""
    with within("--thickness"):
        if not ground.problem.units and re.search(r"\d\s*[a-zA-Z]+\s*$", str(options.thickness)):
            raise ProblemError("this design has no units, so give a plain number, in the units of its coordinates.")
        thickness = values.positive(options.thickness, "length", ground.problem.units)
        if ground.points.shape[1] == 3:
            raise ProblemError("only a plane truss can be a flat plate.")
        radii = np.maximum(layout.areas / thickness / 2 / ground.space.scale, THINNEST)
        if radii.max() > 1 or not THINNEST <= thickness / ground.space.scale <= 10:
            raise ProblemError(
                f"{thickness:g} is out of scale with this truss, whose largest area is {layout.areas.max():.3g}."
            )
    if ground.problem.section:
        options.cautions.append("a plate's struts buckle sooner than the sections that were checked")
    height = thickness / ground.space.scale
    return _prism(shapely.union_all(_outlines(ground, layout, radii)), height), radii, height


def _with_bosses(solid: Any, ground: GroundStructure, layout: Layout, radii: np.ndarray, height: float) -> Any:
    """Add a ring around each bolt's hole, as wide as the thickest member that meets it, and leave the hole clear."""
    for place in dict.fromkeys(place_of(entry) for _, entry in entries(ground.problem)):
        if isinstance(place, Rim):
            hole = shapely.Polygon(ground.space.rim(place))
            meets = np.isin(layout.bars, ground.places.nodes_on(place, ground.points)).any(axis=1)
            if meets.any():
                boss = hole.buffer(2 * radii[meets].max()) & ground.space.region
                solid = solid + _prism(boss, height) - _prism(hole, 30)
    return solid


def _against_the_domain(solid: Any, ground: GroundStructure, radii: np.ndarray, options: Options) -> Any:
    """Return the solid, trimmed to the domain if that is asked for, and caution the user if any of it lay outside.

    A member's axis may lie on the edge, so that half of it is outside.
    """
    from manifold3d import Manifold

    space, flat = ground.space, ground.points.shape[1] == 2
    if space.domain.solid is not None:
        allowed = _as_manifold(space)
    elif space.region and space.solid is None:
        allowed = _prism(space.room, 30 if flat else 2 * (space.half[2] + space.near))
    else:  # own nodes, a surface and a spherical grid place the members' axes, and are no envelope
        allowed = Manifold.cube([40] * 3, True)
    for low, high in np.pad(space.boxes, ((0, 0), (0, 0), (0, flat))) + np.array([[0, 0, -20], [0, 0, 20]]) * flat:
        allowed -= Manifold.cube((high - low).tolist()).translate(low.tolist())
    outside = solid - allowed
    if (share := outside.volume() / solid.volume()) < 1e-6:
        return solid
    if options.trim:
        options.cautions.append(
            f"trimming took {share:.1%} of the volume, so members on an edge are weaker than designed"
        )
        return solid ^ allowed
    corners, reach = np.asarray(outside.to_mesh().vert_properties, float)[:, :3], radii.max()
    if space.solid is not None and not len(space.boxes):
        reach = space.solid.distances(corners).max()
    elif space.region and not len(space.boxes):
        beyond = shapely.distance(space.region, shapely.points(corners[:, :2]))
        reach = np.hypot(beyond, 0 if flat else np.maximum(abs(corners[:, 2]) - space.half[2], 0)).max()
    size = Shown(ground.problem.units).text(reach * space.scale, "size", 3)
    options.cautions.append(
        f"{share:.1%} of the solid lies outside the domain or in its holes, by up to {size}; --trim cuts that off"
    )
    return solid


def _as_manifold(space: Space) -> Any:
    """Return the domain's solid, with bodies that overlap united."""
    from manifold3d import Manifold, Mesh, OpType

    mesh = space.domain.solid
    solid = Manifold(Mesh(space.local(mesh.vertices).astype(np.float32), mesh.triangles.astype(np.uint32)))
    if solid.is_empty():
        raise ProblemError("the domain's solid touches itself, so no STL can be cut to it. Mend it in a mesh editor.")
    bodies = solid.decompose()
    return Manifold.batch_boolean(bodies, OpType.Add) if all(body.volume() > 0 for body in bodies) else solid


def _list_shapes(design: Design, layout: Layout) -> list[CrossSection | None]:
    """Return each visible member's section, or None for one that is drawn as a rod of its area."""
    if design.problem.goal.joint_cost:  # members that lie along one another are merged
        return [None] * len(layout.bars)
    finest = THINNEST / 10 * ground_of(design).space.scale
    return [
        section
        if has_dimensions(section)
        and section.shape != "rod"
        and min(getattr(section, key) for key in DIMENSIONS[section.shape or "rod"]) > finest
        else None
        for section in model_of(design).sections
    ]


def _turn_upright(span: np.ndarray, vertical: int) -> np.ndarray:
    """Return the directions of a section's width and height across a member, the width being level."""
    along, up = span / np.linalg.norm(span), np.eye(3)[vertical]
    level = np.cross(up, along) if abs(along[vertical]) < 1 - 1e-9 else np.eye(3)[0]
    level /= np.linalg.norm(level)
    return np.column_stack([level, np.cross(along, level)])


def _members(
    ground: GroundStructure, layout: Layout, sections: list[CrossSection | None]
) -> tuple[Any, np.ndarray, float]:
    """Return the members with a ball at each joint, with how far each reaches from its axis and the solid's height."""
    import manifold3d
    from manifold3d import Manifold, OpType

    points = np.pad(ground.points, ((0, 0), (0, 3 - ground.points.shape[1])))
    polygon = SIDES / 2 * math.sin(2 * math.pi / SIDES)  # its area at a radius of 1
    radii = np.maximum(np.sqrt(layout.areas / polygon) / ground.space.scale, THINNEST)
    rod, parts, rng = Manifold.cylinder(1, 1, 1, SIDES), [], np.random.default_rng(0)
    for member, ((i, j), section) in enumerate(zip(layout.bars, sections)):
        span = points[j] - points[i]
        # A different twist for each member keeps faces from coinciding, which would leave edges that only touch.
        twist = rng.uniform(0, 1) * np.array([[0, -1], [1, 0]])
        if section is None:
            prism, across = rod, radii[member] * linalg.null_space(span[None]) @ linalg.expm(twist)
            across[:, 0] *= np.sign(np.linalg.det(np.column_stack([across, span])))
        else:
            rings = [ring / ground.space.scale for ring in trace_outline(section, SIDES // 4)]
            prism, radii[member] = manifold3d.CrossSection(rings).extrude(1), np.linalg.norm(rings[0], axis=1).max()
            across = _turn_upright(span, ground.problem.domain.vertical)
            across = across @ linalg.expm(twist if section.diameter else SLIGHT * twist)
        parts.append(prism.transform(np.column_stack([across, span, points[i]])))
    balls = np.zeros(len(points))
    np.maximum.at(balls, layout.bars.ravel(), np.repeat(radii, 2))
    ball = Manifold.sphere(1.08, SIDES)
    parts += [ball.scale([balls[node]] * 3).translate(points[node].tolist()) for node in np.flatnonzero(balls)]
    height = 2.2 * radii.max() if ground.points.shape[1] == 2 else 2 * ground.space.half[2]
    return Manifold.batch_boolean(parts, OpType.Add), radii, float(height)


def _triangles(mesh: Any, ground: GroundStructure) -> bytes:
    centre = np.pad(ground.space.centre, (0, 3 - len(ground.space.centre)))
    near = abs(centre).max() < 10 * ground.space.scale  # otherwise single precision needs it at the origin
    vertices = np.asarray(mesh.vert_properties, dtype=float)[:, :3] * ground.space.scale + near * centre
    triangles = vertices[np.asarray(mesh.tri_verts)]
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    records = np.zeros(len(triangles), dtype=[("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    records["normal"] = normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    records["corners"] = triangles
    return b"truss".ljust(80) + len(records).to_bytes(4, "little") + records.tobytes()
