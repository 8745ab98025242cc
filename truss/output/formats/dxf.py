"""A design as a DXF drawing: a line for each member, on a layer for its kind."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np

from truss.design.model import Design, analysis_of, ground_of, verdict_of
from truss.ground.boundary import held_directions
from truss.ground.structure import GroundStructure
from truss.output.cutting_list import Tape
from truss.output.drawing import MOST_MEMBERS, drawing_of, is_drawing
from truss.output.formats.dxf_notes import annotate
from truss.output.options import Options
from truss.problem.domain import Domain
from truss.problem.errors import ProblemError
from truss.problem.model import Support, place_of
from truss.reading.dxf.drawing_units import DXF_UNITS

LAYERS = {
    "TENSION": 30,
    "COMPRESSION": 5,
    "BRACING": 8,
    "SUPPORTS": 7,
    "LOADS": 3,
    "DOMAIN": 9,
}  # with AutoCAD's colours


def dxf_bytes(design: Design, options: Options) -> bytes:
    """Write the members, supports, loads and domain, and for a workshop drawing its dimensions and schedules."""
    import ezdxf
    from ezdxf import zoom

    problem, ground, units = design.problem, ground_of(design), design.problem.units
    code = next((code for code, name in DXF_UNITS.items() if units and abs(units.factor(name, "length") - 1) < 1e-9), 0)
    drawing = ezdxf.new("R2010", units=code)
    drawing.appids.add("TRUSS")
    for name, colour in LAYERS.items():
        drawing.layers.add(name, color=colour)
    space, symbol_size = drawing.modelspace(), ground.space.scale / 25
    _draw_members(space, design)
    _draw_supports(space, ground, problem.supports, symbol_size)
    _draw_loads(space, ground, symbol_size)
    _draw_domain(space, problem.domain)
    if options.show_as and (options.bare or not is_drawing(design, options)):
        raise ProblemError("a .dxf file takes --show-as drawing, or --bare, or neither.")
    if options.show_as or (verdict_of(design) and not options.bare and len(design.members) <= MOST_MEMBERS):
        drawing.layers.get("LOADS").off()  # they would cross the dimensions
        joints = design.nodes[[member.nodes for member in design.members]].reshape(2 * len(design.members), -1)
        if lost := annotate(drawing, drawing_of(design, options), joints, Tape(design)):
            options.cautions.append(f"{lost} marks found no room clear of the members, and stand on them")
    zoom.extents(space, factor=1.1)
    out = io.StringIO()
    drawing.write(out)
    return drawing.encode(out.getvalue())


def _draw_line(space: Any, layer: str, start: np.ndarray, end: np.ndarray, **attributes: int) -> Any:
    return space.add_line(start.tolist(), end.tolist(), dxfattribs={"layer": layer, **attributes})


def _draw_members(space: Any, design: Design) -> None:
    """Draw each member on the layer of its largest force, with its area and elastic forces as extended data."""
    from ezdxf.lldxf.const import VALID_DXF_LINEWEIGHTS

    largest = max(member.area for member in design.members)
    analysis = analysis_of(design)
    strongest = abs(analysis.envelope.extreme).max()
    for member, force, forces in zip(design.members, analysis.envelope.extreme, analysis.case_forces.tolist()):
        layer = "BRACING" if abs(force) <= 1e-10 * strongest else "TENSION" if force > 0 else "COMPRESSION"
        weight = min(VALID_DXF_LINEWEIGHTS, key=lambda weight: abs(weight - 140 * member.area / largest))
        entity = _draw_line(space, layer, *design.nodes[list(member.nodes)], lineweight=weight)
        entity.set_xdata("TRUSS", [(1040, value) for value in (member.area, *forces)])


def _draw_supports(space: Any, ground: GroundStructure, supports: Sequence[Support], size: float) -> None:
    for support in supports:
        for point in ground.coordinates[ground.places.nodes_on(place_of(support), ground.points)]:
            space.add_point(point.tolist(), dxfattribs={"layer": "SUPPORTS"})
            for direction in held_directions(support, len(point)):
                _draw_line(space, "SUPPORTS", point, point - size / 2 * direction)


def _draw_loads(space: Any, ground: GroundStructure, size: float) -> None:
    magnitudes = np.linalg.norm(ground.loads, axis=2)
    for case, node in zip(*np.nonzero(magnitudes)):
        arrow, point = 3 * size * ground.loads[case, node] / magnitudes.max(), ground.coordinates[node]
        across = np.eye(len(point))[abs(arrow).argmin()] * np.linalg.norm(arrow)
        across -= arrow * (arrow @ across) / (arrow @ arrow)
        _draw_line(space, "LOADS", point, point + arrow)
        for side in (0.08, -0.08):
            _draw_line(space, "LOADS", point + arrow, point + 0.8 * arrow + side * across)


def _draw_domain(space: Any, domain: Domain) -> None:
    if (region := domain.region()) is not None:
        import shapely

        for ring in shapely.get_rings(shapely.get_parts(region)):
            for z in {0.0, domain.bounds()[1][2]} if domain.dimension == 3 else {0.0}:
                attributes = {"layer": "DOMAIN", "elevation": z}
                space.add_lwpolyline(shapely.get_coordinates(ring)[:-1].tolist(), close=True, dxfattribs=attributes)
