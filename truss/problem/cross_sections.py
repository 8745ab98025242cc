"""A member's cross-section, and the properties that follow from its shape and dimensions."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from truss.problem import section_geometry as geometry
from truss.problem.units import Units

Shape = Literal["round tube", "rectangular tube", "rod", "rectangle", "angle", "channel", "I", "tee"]

# The dimensions that fix each shape. Without a `root_radius`, an open section has sharp corners.
DIMENSIONS: dict[Shape, tuple[str, ...]] = {
    "round tube": ("diameter", "wall"),
    "rectangular tube": ("height", "width", "wall"),
    "rod": ("diameter",),
    "rectangle": ("height", "width"),
    "angle": ("height", "width", "wall"),
    "channel": ("height", "width", "wall", "flange"),
    "I": ("height", "width", "wall", "flange"),
    "tee": ("height", "width", "wall", "flange"),
}
TUBES = "round tube", "rectangular tube"


@dataclass(frozen=True)
class CrossSection:
    """The section of a member. A property that is not known is None, and is never guessed.

    `inertia` is the least principal second moment of area, about which a strut buckles, and `major_inertia` the
    greatest. A round section has a `diameter`, and any other a `width` and a `height`. `wall` is the thickness of a
    tube, of an angle's legs or of a web, and `flange` that of the flanges. A tube's `finish` is "hot" or "cold".
    `root_radius` is that of an open section's fillets, or of the inside of a rectangular tube's corners.
    """

    name: str
    area: float | None = None
    inertia: float | None = None
    diameter: float | None = None
    width: float | None = None
    wall: float | None = None
    height: float | None = None
    shape: Shape | None = None
    major_inertia: float | None = None
    torsion_constant: float | None = None
    flange: float | None = None
    root_radius: float | None = None
    finish: Literal["hot", "cold"] | None = None


def has_dimensions(section: CrossSection) -> bool:
    """Tell whether a section's shape is known, with every dimension that fixes it."""
    return section.shape is not None and all(getattr(section, key) for key in DIMENSIONS[section.shape])


def find_misfit(section: CrossSection) -> str:
    """Say why a section's dimensions cannot make its shape, or return "" if they can."""
    outer = section.diameter or min(section.width or math.inf, section.height or math.inf)
    if section.shape in TUBES:
        return "its wall is more than half of its outer size." if (section.wall or 0) > outer / 2 else ""
    if section.shape in ("rod", "rectangle") or not has_dimensions(section):
        return ""
    width, height, web, flange, root = list_plates(section)
    outstand = (width - web) / 2 if section.shape in ("I", "tee") else width - web
    clear = height / 2 - flange if section.shape in ("I", "channel") else height - flange
    if min(outstand, clear) <= 0:
        return "its thicknesses are too great for its width and height."
    return "its root radius is too great for its width and height." if root > min(outstand, clear) else ""


def list_plates(section: CrossSection) -> geometry.Plates:
    """Return an open section's dimensions. Both legs of an angle have the same thickness."""
    flange = section.wall if section.shape == "angle" else section.flange
    sizes = section.width, section.height, section.wall, flange, section.root_radius
    return geometry.Plates(*(size or 0.0 for size in sizes))


def find_corner_radii(tube: CrossSection) -> tuple[float, float]:
    """Return the outer and inner radii of a rectangular tube's corners: by default EN 10210-2's 1.5 t and t."""
    width, height, wall, _, root = list_plates(tube)
    outer, inner = (root + wall, root) if root else (1.5 * wall, wall)
    return min(outer, min(width, height) / 2), min(inner, (min(width, height) - 2 * wall) / 2)


def _find_cold_radius(wall: float, units: Units | None) -> float:
    """Return the inner radius of a cold-formed corner by EN 10219-2, or without units the roundest that it has."""
    millimetres = round(wall / units.factor("mm", "length"), 6) if units else math.inf
    if millimetres <= 6:
        return wall
    return 1.5 * wall if millimetres <= 10 else 2 * wall


def _measure(section: CrossSection) -> geometry.Properties:
    plates = list_plates(section)
    if section.shape in ("round tube", "rod"):
        diameter = section.diameter or 0.0
        return geometry.measure_round(diameter, diameter / 2 if section.shape == "rod" else plates.web)
    if section.shape == "rectangle":
        return geometry.measure_rectangle(plates.width, plates.height)
    if section.shape == "rectangular tube":
        return geometry.measure_box(plates.width, plates.height, plates.web, *find_corner_radii(section))
    return geometry.measure_open(str(section.shape), plates)


def name_shape(row: CrossSection) -> CrossSection:
    """Give a row the shape that is implied: only a `wall` with a `diameter` or a `width` is a round or square tube."""
    if row.shape is None and row.wall and not (row.height or row.flange) and (row.diameter or row.width):
        row = replace(row, shape="round tube" if row.diameter else "rectangular tube")
        return row if row.diameter else replace(row, height=row.width)
    return row


def derive_properties(row: CrossSection, units: Units | None = None) -> CrossSection:
    """Fill in what a catalogue's row leaves out and its dimensions give. What the row states stands."""
    row = name_shape(row)
    if not has_dimensions(row):
        return row
    if row.shape == "rectangular tube" and row.finish == "cold" and row.wall and not row.root_radius:
        row = replace(row, root_radius=_find_cold_radius(row.wall, units))
    computed = _measure(row)._asdict()
    computed["major_inertia"] = max(computed["major_inertia"], row.inertia or 0)
    return replace(row, **{key: value for key, value in computed.items() if getattr(row, key) is None})


def form_cold(row: CrossSection) -> CrossSection:
    """Make a tube of unstated finish cold-formed, and forget the properties that came from hot-finished corners."""
    row = name_shape(row)
    if row.shape not in TUBES or row.finish:
        return row
    hot = _measure(row)._asdict() if has_dimensions(row) else {}
    derived: dict[str, Any] = {key: None for key in hot if math.isclose(getattr(row, key) or 0, hot[key])}
    return replace(row, finish="cold", **derived)


def trace_outline(section: CrossSection, steps: int = 24) -> list[np.ndarray]:
    """Return the outline of a section that has dimensions, about its centroid, and then that of its hole, if any.

    The outline runs anticlockwise with the height along y, and the hole clockwise. A quarter turn has `steps` pieces.
    """
    plates = list_plates(section)
    width, height, wall = plates[:3]
    if section.shape in ("round tube", "rod"):
        radius = (section.diameter or 0) / 2
        radii = [radius, radius - wall] if section.shape == "round tube" and wall < radius else [radius]
        rings = [geometry.trace_circle(each, 4 * steps) for each in radii]
    elif section.shape in ("rectangle", "rectangular tube"):
        outer, inner = find_corner_radii(section) if section.shape in TUBES else (0, 0)
        boxes = [geometry.list_box_corners(width, height, outer)]
        if section.shape in TUBES and 2 * wall < min(width, height):
            boxes.append(geometry.list_box_corners(width - 2 * wall, height - 2 * wall, inner))
        rings = [geometry.trace_corners(box, steps) for box in boxes]
    else:
        outline = geometry.trace_corners(geometry.list_corners(str(section.shape), plates), steps)
        rings = [outline - geometry.find_centroid(outline)[1]]
    return [rings[0], *(hole[::-1] for hole in rings[1:])]
