"""The shapes that a row's dimensions may make, with the properties that each would have."""

import math
from dataclasses import replace
from typing import Any, cast

from truss.problem.cross_sections import DIMENSIONS, TUBES, CrossSection, Shape, derive_properties, find_misfit
from truss.problem.units import Units
from truss.reading.catalogue_table.entries import Entry
from truss.reading.catalogue_table.families import read_named_sizes

STEEL, ALUMINIUM = 7850, 2700  # kg/m³
_SQUARES: dict[str, Shape] = {"square tube": "rectangular tube", "square bar": "rectangle"}


def agree(first: float | None, second: float | None, ratio: float) -> bool:
    """Tell whether two numbers are given and neither is more than `ratio` times the other."""
    return bool(first and second and 1 / ratio <= first / second <= ratio)


def list_shapes(entry: Entry) -> list[Shape]:
    """List the shapes that an entry's family allows."""
    family = _SQUARES.get(entry.family, entry.family.removeprefix("tapered "))
    if family in DIMENSIONS:
        return [cast(Shape, family)]
    if family == "hollow":
        if entry.list_numbers("diameter") or (entry.list_numbers("d") and not entry.list_numbers("width", "height")):
            return ["round tube"]
        is_flat = entry.list_numbers("width") or len(read_named_sizes(entry.name).sizes) == 3
        return ["rectangular tube"] if is_flat else ["round tube", "rectangular tube"]
    return [] if family else list(DIMENSIONS)


def draft_section(entry: Entry, shape: Shape) -> CrossSection | None:
    """Return the section of this shape that an entry's columns of dimensions give, if they give all that it needs."""
    if shape in ("round tube", "rod"):
        sizes = _take_round(entry, shape)
    elif shape == "rectangle":
        sizes = _take_solid(entry)
    else:
        sizes = _take_plates(entry, shape)
    if not all(sizes.get(key) for key in DIMENSIONS[shape]):
        return None
    section = CrossSection(entry.name, shape=shape, finish=entry.finish if shape in TUBES else None, **sizes)
    return replace(section, root_radius=None) if find_misfit(section) else section


def _take_wall(entry: Entry) -> float | None:
    """Return the least thickness, so that a design wall counts and not the nominal one."""
    return entry.find_least("t", "wall") or entry.find_least("web", "s", "T") or entry.find_least("e")


def _take_round(entry: Entry, shape: Shape) -> dict[str, Any]:
    sides, across = entry.list_numbers("height", "width"), entry.list_numbers("diameter") or entry.list_numbers("d")
    if (
        sides
        and (len(set(sides + across)) > 1 or (not entry.family and len(sides) == 1))
        and not entry.list_numbers("diameter")
    ):
        return {}
    outer, wall = max(across or sides, default=0.0), _take_wall(entry)
    bore = entry.find_least("bore") or entry.find_least("d")
    if not wall and bore and bore < outer:
        wall = (outer - bore) / 2
    if shape == "rod":
        return {"diameter": outer} if entry.family or not wall else {}
    return {"diameter": outer, "wall": wall}


def _take_solid(entry: Entry) -> dict[str, Any]:
    sides = [max(found) for roles in (("height", "d"), ("width",)) if (found := entry.list_numbers(*roles))]
    sides += [wall] if (wall := _take_wall(entry)) else []
    sides = sides * 2 if entry.family == "square bar" and len(sides) == 1 else sides
    return dict(zip(("height", "width"), sides)) if len(sides) == 2 else {}


def _take_plates(entry: Entry, shape: Shape) -> dict[str, Any]:
    """Take the greatest height and width, since tables also give those of the flat parts between the corners."""
    height, width = (max(entry.list_numbers(*roles), default=None) for roles in (("height", "d"), ("width",)))
    root = entry.find_least("root")
    if shape in ("channel", "I", "tee"):
        web, flange = entry.find_least("web", "s"), entry.find_least("flange")
        other = entry.find_least("t", "wall")
        if web:
            flange = flange or other  # German tables have s and t
        else:
            web, flange = other, flange or entry.find_least("T") or other  # older British ones have t and T
        return {"height": height, "width": width, "wall": web, "flange": flange, "root_radius": root}
    wall, named = _take_wall(entry), read_named_sizes(entry.name).sizes
    if not agree(entry.find_least("flange") or wall, wall, 1.01):
        return {}
    if not (height and width) and entry.family != "rectangular tube" and len(set(named[:-1])) < 2:
        height = width = height or width
    if shape == "rectangular tube":
        corner = entry.find_least("corner")
        root = corner - wall if corner and wall and 1.6 < corner / wall < 3.6 else None
    elif height and width:
        width, height = sorted((width, height))
    return {"height": height, "width": width, "wall": wall, "root_radius": root}


def draft_from_name(entry: Entry, shape: Shape, units: Units | None, unit: str = "") -> CrossSection | None:
    """Return the section whose sizes an entry's name states, in `unit` if the name leaves that in doubt."""
    sizes, own_unit = read_named_sizes(entry.name)
    if len(sizes) == 2 and (shape == "angle" or entry.family == "square tube"):
        sizes = (sizes[0], *sizes)
    if not (units and entry.family and (own_unit or unit)) or len(sizes) != len(DIMENSIONS[shape]):
        return None
    scale = units.factor(own_unit or unit, "length")
    given: dict[str, Any] = {key: scale * size for key, size in zip(DIMENSIONS[shape], sizes)}
    if entry.name.upper().startswith("HSS"):
        given["wall"] *= 0.93  # the design wall of AISC 360, B4.2
    section = CrossSection(entry.name, shape=shape, finish=entry.finish if shape in TUBES else None, **given)
    return None if find_misfit(section) else section


def list_drafts(entry: Entry, units: Units | None) -> list[CrossSection]:
    """List each possible section that an entry's dimensions, or else its name, may describe, with its properties."""
    drafts = [draft_section(entry, shape) for shape in list_shapes(entry)]
    if not any(drafts):
        drafts = [draft_from_name(entry, shape, units) for shape in list_shapes(entry)]
    return [derive_properties(draft, units) for draft in drafts if draft and not find_misfit(draft)]


def find_density(mass: float, area: float | None, units: Units | None) -> float:
    """Return the density in kg/m³ of a section of this mass in kg/m, which is infinite if it cannot be known."""
    return mass / area * units.factor("m^2", "area") if units and area else math.inf
