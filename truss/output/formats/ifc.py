"""A design as an IFC 4 model: an assembly of pieces with their real profiles, in metres, with z up."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from truss.design.model import Design, member_names, model_of
from truss.output import summary
from truss.output.cutting_list import grades_of
from truss.output.joint_names import end_names
from truss.output.options import Options
from truss.problem.cross_sections import CrossSection, find_corner_radii, has_dimensions, list_plates, trace_outline
from truss.problem.errors import counted, missing_extra, printable
from truss.problem.section_geometry import Plates, find_toe_radius

LONGEST_LABEL = 255


def ifc_text(design: Design, options: Options) -> str:
    try:
        from ifcopenshell.api import aggregate, geometry, material, project, pset, root
    except ImportError:
        raise missing_extra("bim", "Writing IFC") from None

    units, sections = design.problem.units, [model_of(design).sections[piece.members[0]] for piece in design.pieces]
    metres = 1 / units.factor("m", "length") if units else 1.0
    if units is None:
        options.cautions.append("the problem has no units, so its lengths are taken as metres")
    if shapeless := sum(not has_dimensions(section) for section in model_of(design).sections):
        options.cautions.append(
            f"the shape of {counted(shapeless, 'member')} is not known, so each is a rod of its area"
        )
    model = project.create_file("IFC4")
    body, assembly = _start_project(model, design)
    ends = np.array([piece.points for piece in design.pieces])
    ends = metres * np.pad(ends, ((0, 0), (0, 0), (0, 3 - ends.shape[2])))
    ends = ends[:, :, [0, 2, 1]] * [1, -1, 1] if design.problem.domain.vertical == 1 else ends
    shapes = {section: _shape(model, section, metres) for section in dict.fromkeys(sections)}
    elements: dict[tuple[CrossSection, str | None], list[Any]] = defaultdict(list)
    for piece, section, grade, points, facts in zip(design.pieces, sections, grades_of(design), ends, _facts(design)):
        element = root.create_entity(model, "IfcMember", "MEMBER", facts["Members"])
        element.Tag, element.ObjectPlacement = piece.mark, _placement(model, *points)
        solid = geometry.add_profile_representation(model, body, shapes[section], metres * piece.length, None)
        element.Representation = model.createIfcProductDefinitionShape(None, None, [solid])
        pset.edit_pset(model, pset.add_pset(model, element, "Truss_Design"), properties=facts)
        elements[section, grade].append(element)
    aggregate.assign_object(model, [element for alike in elements.values() for element in alike], assembly)
    grades = dict.fromkeys(grade for _, grade in elements)
    materials = {grade: material.add_material(model, grade or "Truss material") for grade in grades}
    for (section, grade), alike in elements.items():
        layers = material.add_material_set(model, shapes[section].ProfileName, "IfcMaterialProfileSet")
        material.add_profile(model, layers, materials[grade], shapes[section])
        material.assign_material(model, alike, "IfcMaterialProfileSet", layers)
    return str(model.to_string())


def _start_project(model: Any, design: Design) -> tuple[Any, Any]:
    """Add the project, its site and its building, and return the context of solids and the empty assembly."""
    from ifcopenshell.api import aggregate, context, root, spatial, unit

    title = summary.title_of(design)[:LONGEST_LABEL]
    parts = [root.create_entity(model, f"Ifc{kind}", name=title) for kind in ("Project", "Site", "Building")]
    unit.assign_unit(model, [unit.add_si_unit(model, f"{kind}UNIT") for kind in ("LENGTH", "AREA", "VOLUME")])
    body = context.add_context(model, "Model", "Body", "MODEL_VIEW", parent=context.add_context(model, "Model"))
    for whole, part in pairwise(parts):
        aggregate.assign_object(model, [part], whole)
    assembly = root.create_entity(model, "IfcElementAssembly", "TRUSS", title)
    assembly.Description = f"{summary.headline(design)}. A concept design, not for construction."
    spatial.assign_container(model, [assembly], parts[-1])
    return body, assembly


def _facts(design: Design) -> Iterator[dict[str, Any]]:
    """Yield the properties of each piece. Its forces and its utilisation are the extremes of its members'."""
    names, units = member_names(design), design.problem.units
    for piece, (start, end) in zip(design.pieces, end_names(design)):
        members = [design.members[number] for number in piece.members]
        forces = [force for member in members for force in member.envelope or ()]
        texts = {
            "Mark": piece.mark,
            "Section": piece.section,
            "Members": " ".join(str(names[number]) for number in piece.members),
            "StartJoint": start,
            "EndJoint": end,
            "ForceUnit": units and units.force,
        }
        numbers = {
            "Utilisation": max((each.utilisation for each in members if each.utilisation is not None), default=None),
            "LeastForce": min(forces, default=None),
            "GreatestForce": max(forces, default=None),
        }
        labels = {key: printable(str(text))[:LONGEST_LABEL] for key, text in texts.items() if text is not None}
        yield labels | {key: number for key, number in numbers.items() if number is not None}


def _shape(model: Any, section: CrossSection, metres: float) -> Any:
    """Return a section's profile, with its centroid on the member's axis."""
    area = metres**2 * (section.area or 0)
    head = "AREA", printable(section.name)[:LONGEST_LABEL] or f"{1e6 * area:.4g} mm2", None
    if not has_dimensions(section):
        return model.createIfcCircleProfileDef(*head, math.sqrt(area / math.pi))
    width, height, wall, _, _ = (metres * size for size in list_plates(section))
    radius = metres * (section.diameter or 0) / 2
    if section.shape == "round tube" and wall < radius:
        return model.createIfcCircleHollowProfileDef(*head, radius, wall)
    if section.shape in ("round tube", "rod"):
        return model.createIfcCircleProfileDef(*head, radius)
    if section.shape == "rectangular tube" and 2 * wall < min(width, height):
        outer, inner = (metres * size for size in find_corner_radii(section))
        return model.createIfcRectangleHollowProfileDef(*head, width, height, wall, inner, outer)
    if section.shape in ("rectangular tube", "rectangle"):
        return model.createIfcRectangleProfileDef(*head, width, height)
    return _open_shape(model, section, metres, head[1])


def _open_shape(model: Any, section: CrossSection, metres: float, name: str) -> Any:
    plates = Plates(*(metres * size for size in list_plates(section)))
    width, height, wall, flange, root = plates
    outline = metres * trace_outline(section)[0]
    middle = (outline.min(axis=0) + outline.max(axis=0)) / 2  # IFC places a profile by the middle of its bounds
    head = "AREA", name, model.createIfcAxis2Placement2D(model.createIfcCartesianPoint(middle.tolist()))
    if section.shape == "angle":
        return model.createIfcLShapeProfileDef(
            *head, height, width, wall, root or None, find_toe_radius(plates) or None
        )
    if section.shape == "I":
        return model.createIfcIShapeProfileDef(*head, width, height, wall, flange, root or None)
    create = model.createIfcUShapeProfileDef if section.shape == "channel" else model.createIfcTShapeProfileDef
    return create(*head, height, width, wall, flange, root or None)


def _placement(model: Any, start: np.ndarray, end: np.ndarray) -> Any:
    """Return a placement along the member, with the section's height upright."""
    along = (end - start) / np.linalg.norm(end - start)
    level = np.cross([0, 0, 1], along) if abs(along[2]) < 1 - 1e-9 else np.array([1.0, 0, 0])
    directions = (model.createIfcDirection((each / np.linalg.norm(each)).tolist()) for each in (along, level))
    return model.createIfcLocalPlacement(
        None, model.createIfcAxis2Placement3D(model.createIfcCartesianPoint(start.tolist()), *directions)
    )
