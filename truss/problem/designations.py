"""Names that describe a section, such as "RHS 180x100x4", "flat 100x10" and "HSS4x4x1/4"."""

import re
from dataclasses import replace

from truss.problem.cross_sections import DIMENSIONS, TUBES, CrossSection, Shape, find_misfit
from truss.problem.errors import ProblemError, quoted
from truss.problem.units import Units

_SHAPES: dict[str, Shape] = {
    "chs": "round tube",
    "shs": "rectangular tube",
    "rhs": "rectangular tube",
    "hss": "rectangular tube",
    "l": "angle",
    "angle": "angle",
    "rod": "rod",
    "flat": "rectangle",
    "timber": "rectangle",
    "rectangle": "rectangle",
}
_FAMILY = rf"(?:[ch]f)?[csr]hs|{'|'.join(_SHAPES)}"
_SIZE = r"(?:\d{1,3}-)?\d{1,3}/[1-9]\d?|\d{1,5}(?:\.\d{1,9})?"
_HSS_DESIGN_WALL = 0.93  # AISC 360, B4.2, for ASTM A500 tubes


def name_key(name: str) -> str:
    """Normalise a name, so that both "CHS 60.3 x 4.0" and "60.3x4 CHS" become "chs60.3x4"."""
    plain = re.sub(r"\s", "", name.casefold().replace("×", "x").replace(",", "."))
    plain = re.sub(r"^([\d.x]+)((?:[ch]f)?[csr]hs)$", r"\2\1", plain)
    return re.sub(r"(\.\d*?)0+(?!\d)", r"\1", plain).replace(".x", "x").removesuffix(".")


def read_size(text: str) -> float:
    """Read one size of a name: a decimal, or a fraction such as "3/8" or "2-1/2"."""
    whole, _, part = text.rpartition("-")
    above, _, below = part.partition("/")
    return float(whole or 0) + float(above) / float(below or 1)


def describe_section(name: str, units: Units, cold: bool = False) -> CrossSection | None:
    """Return the shape and dimensions that a name states, or None if it does not state a possible section."""
    key = name_key(re.sub(r"(?<=\d) +(?=\d+/)", "-", name))
    match = re.fullmatch(rf"({_FAMILY})((?:{_SIZE})(?:x(?:{_SIZE})){{0,2}})\.?(mm|cm|in)?", key)
    if not match:
        return None
    family, sizes = re.sub("^[ch]f", "", match[1]), [read_size(size) for size in match[2].split("x")]
    shape = "round tube" if family == "hss" and len(sizes) == 2 else _SHAPES[family]
    if family in ("shs", "l", "angle") and len(sizes) == 2:
        sizes = [sizes[0], *sizes]
    if len(sizes) != len(DIMENSIONS[shape]) or not all(sizes) or (family == "shs" and sizes[0] != sizes[1]):
        return None
    scale = units.factor(match[3] or _imply_unit(name, family, sizes, units), "length")
    dimensions = dict(zip(DIMENSIONS[shape], (scale * size for size in sizes)))
    if family in ("timber", "rectangle"):  # breadth comes before depth
        dimensions = {"width": dimensions["height"], "height": dimensions["width"]}
    section = replace(CrossSection(name, shape=shape), **dimensions)  # type: ignore[arg-type]
    if find_misfit(section):
        return None
    if family == "hss":
        wall = dimensions["wall"] * _HSS_DESIGN_WALL
        return replace(section, wall=wall, finish="cold", root_radius=wall if section.width else None)
    if shape in TUBES:
        return replace(section, finish="cold" if key.startswith("cf") or (cold and key[:2] != "hf") else "hot")
    return section


def _imply_unit(name: str, family: str, sizes: list[float], units: Units) -> str:
    """Return the unit of a name that has none: millimetres, unless it is an HSS or has a fraction."""
    if family == "hss" or "/" in name:
        return "in"
    if units.is_imperial and not family.endswith("hs") and max(sizes) < 20:
        raise ProblemError(f"the section {quoted(name)} needs its unit, as in {quoted(name + ' in')}.")
    return "mm"
