"""A design as an IFC 4 model: an assembly of members with their real profiles, in metres, with z up."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from truss.design.model import Design, member_names, model_of
from truss.output import summary
from truss.output.options import Options
from truss.output.tables import marks_of
from truss.problem.cross_sections import CrossSection, find_corner_radii, has_dimensions, list_plates, trace_outline
from truss.problem.errors import counted, missing_extra, printable
from truss.problem.section_geometry import Plates, find_toe_radius


def ifc_text(design: Design, options: Options) -> str:
    try:
        from ifcopenshell.api import aggregate, context, geometry, material, project, pset, root, spatial, unit
    except ImportError:
        raise missing_extra("bim", "Writing IFC") from None

    units, sections = design.problem.units, model_of(design).sections
    metres = 1 / units.factor("m", "length") if units else 1.0
    if units is None:
        options.cautions.append("the problem has no units, so its lengths are taken as metres")
    if shapeless := sum(not has_dimensions(section) for section in sections):
        options.cautions.append(
            f"the shape of {counted(shapeless, 'member')} is not known, so each is a rod of its area"
        )
    model, title = project.create_file("IFC4"), summary.title_of(design)[:255]
    parts = [root.create_entity(model, f"Ifc{kind}", name=title) for kind in ("Project", "Site", "Building")]
    unit.assign_unit(model, [unit.add_si_unit(model, f"{kind}UNIT") for kind in ("LENGTH", "AREA", "VOLUME")])
    body = context.add_context(model, "Model", "Body", "MODEL_VIEW", parent=context.add_context(model, "Model"))
    for whole, part in pairwise(parts):
        aggregate.assign_object(model, [part], whole)
    assembly = root.create_entity(model, "IfcElementAssembly", "TRUSS", title)
    assembly.Description = f"{summary.headline(design)}. A concept design: connections are not designed."
    spatial.assign_container(model, [assembly], parts[-1])

    points = metres * np.pad(design.nodes, ((0, 0), (0, 3 - design.nodes.shape[1])))
    points = points[:, [0, 2, 1]] * [1, -1, 1] if design.problem.domain.vertical == 1 else points
    shapes = {section: _shape(model, section, metres) for section in dict.fromkeys(sections)}
    members: dict[CrossSection, list[Any]] = {section: [] for section in shapes}
    for member, section, name, mark in zip(design.members, sections, member_names(design), marks_of(design)):
        element = root.create_entity(model, "IfcMember", "MEMBER", printable(str(name))[:255])
        element.Tag, element.ObjectPlacement = f"M{mark}", _placement(model, *points[list(member.nodes)])
        solid = geometry.add_profile_representation(model, body, shapes[section], metres * member.length, None)
        element.Representation = model.createIfcProductDefinitionShape(None, None, [solid])
        facts: dict[str, Any] = {
            "Section": member.section and printable(member.section),
            "Utilisation": member.utilisation,
        }
        facts |= dict(zip(("LeastForce", "GreatestForce"), member.envelope or ())) | {
            "ForceUnit": units and units.force
        }
        pset.edit_pset(
            model,
            pset.add_pset(model, element, "Truss_Design"),
            properties={k: v for k, v in facts.items() if v is not None} | {"Mark": element.Tag},
        )
        members[section].append(element)
    aggregate.assign_object(model, [element for alike in members.values() for element in alike], assembly)
    stuff = material.add_material(model, "Truss material")
    for section, alike in members.items():
        layers = material.add_material_set(model, shapes[section].ProfileName, "IfcMaterialProfileSet")
        material.add_profile(model, layers, stuff, shapes[section])
        material.assign_material(model, alike, "IfcMaterialProfileSet", layers)
    return str(model.to_string())


def _shape(model: Any, section: CrossSection, metres: float) -> Any:
    """Return a section's profile, with its centroid on the member's axis."""
    area = metres**2 * (section.area or 0)
    head = "AREA", printable(section.name)[:255] or f"{1e6 * area:.4g} mm2", None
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
