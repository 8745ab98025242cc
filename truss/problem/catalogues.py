"""Catalogues of sections: the user's rows, bare areas, and the shipped hollow sections."""

import re
import tomllib
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from importlib.resources import files
from typing import Any

from truss.problem import limits, parts, values
from truss.problem.cross_sections import CrossSection, derive_properties, round_tube, square_tube
from truss.problem.errors import ProblemError, quoted, suggestion, within
from truss.problem.units import Kind, Units

Catalogue = str | Sequence[float] | Sequence[CrossSection]
_SIZES: dict[str, Kind] = {
    "area": "area",
    "inertia": "inertia",
    "diameter": "length",
    "width": "length",
    "wall": "length",
}


@cache
def _shipped() -> dict[str, Any]:
    return tomllib.loads((files("truss_data") / "catalogues.toml").read_text("utf-8"))


def shipped_name(written: str) -> str | None:
    return next((name for name in _shipped() if values.key_name(name) == values.key_name(written)), None)


def _shipped_section(family: str, name: str, size: float, wall: float, units: Units) -> CrossSection:
    series = _shipped()[family]
    scale = units.factor(series["unit"], "length")
    size, wall = scale * size, scale * wall * series.get("design_wall", 1)
    return square_tube(name, size, wall, *series["corners"]) if "corners" in series else round_tube(name, size, wall)


@cache
def list_sections(catalogue: Catalogue, units: Units | None, cold: bool = False) -> tuple[CrossSection, ...]:
    """Return the sections of a validated catalogue, lightest first."""
    if isinstance(catalogue, str):
        assert units is not None
        series = _shipped()[catalogue]
        rows = [
            _shipped_section(
                catalogue, series["name"].format(size=size, wall=wall), float(size), float(Fraction(wall)), units
            )
            for size, walls in series["walls"].items()
            for wall in walls.split()
        ]
    else:
        rows = [
            derive_properties(row) if isinstance(row, CrossSection) else CrossSection(f"{row:.10g}", row)
            for row in catalogue
        ]
    return tuple(sorted(rows, key=lambda row: (row.area, -(row.inertia or 0))))


def _name_key(name: str) -> str:
    """Normalise a name, so that both "CHS 60.3 x 4.0" and "60.3x4 CHS" become "chs60.3x4"."""
    plain = re.sub(r"\s", "", name.casefold().replace("×", "x").replace(",", "."))
    plain = re.sub(r"^([\d.x]+)(chs|shs)$", r"\2\1", plain)
    return re.sub(r"(\.\d*?)0+(?!\d)", r"\1", plain).replace(".x", "x").removesuffix(".")


def find_section(name: str, catalogue: Catalogue | None, units: Units | None, cold: bool = False) -> CrossSection:
    """Find a section in the catalogue; without one, in any that is shipped, or as a CHS or SHS of any size."""
    sources = [catalogue] if catalogue is not None else list(_shipped()) if units else []
    for source in sources:
        if found := _by_name(source, units).get(_name_key(name)):
            return found
    match = re.fullmatch(r"(chs|shs)(\d+\.?\d*)(?:x\2)?x(\d+\.?\d*)", _name_key(name))
    if match and units and not isinstance(catalogue, tuple) and 0 < 2 * float(match[3]) < float(match[2]):
        return _shipped_section(match[1].upper(), name, float(match[2]), float(match[3]), units)
    if catalogue is None:
        raise ProblemError(
            f"the section {quoted(name)} is unknown. Name its table in [section] catalogue"
            + ("." if units else ", or set [units] to use the shipped ones.")
        )
    known = [row.name for row in list_sections(catalogue, units)]
    hint = suggestion(name, known)
    raise ProblemError(f"the catalogue has no section {quoted(name)}. {hint if len(hint) < 200 else ''}".strip())


@cache
def _by_name(catalogue: Catalogue, units: Units | None) -> dict[str, CrossSection]:
    return {_name_key(row.name): row for row in list_sections(catalogue, units)}


def validate_catalogue(written: Any, units: Units | None) -> Catalogue | None:
    if written is None:
        return None
    if isinstance(written, str):
        if (name := shipped_name(written)) is None:
            known = ", ".join(map(quoted, _shipped()))
            raise ProblemError(
                f"{quoted(written)} is not shipped. Choose from {known}, or in a file name a .csv table."
            )
        if units is None:
            raise ProblemError(f"{quoted(name)} has real sizes, so the problem needs [units], or --units m,kN.")
        return name
    rows = values.listed(written, '[1.62, 1.8, 1.99], or a name such as "CHS"')
    limits.at_most(len(rows), limits.SECTIONS, "sections")
    if len(rows) == 0:
        raise ProblemError("it is empty.")
    if not isinstance(rows[0], dict | CrossSection):
        return tuple(dict.fromkeys(values.positive(area, "area", units) for area in rows))
    sections: dict[str, CrossSection] = {}
    for number, row in enumerate(rows, 1):
        section = _validate_section(parts.part(row, CrossSection, f"row {number}"), units)
        if sections.setdefault(_name_key(section.name), section) != section:
            raise ProblemError(f"two different sections are named {quoted(section.name)}.")
    if len({section.inertia is None for section in sections.values()}) > 1:
        lacking = next(section.name for section in sections.values() if section.inertia is None)
        raise ProblemError(f'{quoted(lacking)} has no "inertia", which the others have, so it could not be checked.')
    return tuple(sections.values())


def _validate_section(row: CrossSection, units: Units | None) -> CrossSection:
    """Validate a catalogue's row. Its area and inertia stand if given; otherwise the dimensions give them."""
    name = values.text(row.name)
    sizes = parts.quantities(row, f"section {quoted(name)},", _SIZES, units)
    outer = sizes.get("diameter") or sizes.get("width")
    with within(f"section {quoted(name)}"):
        if outer and "wall" in sizes:
            if sizes["wall"] > outer / 2:
                raise ProblemError("its wall is more than half of its outer size.")
            computed = derive_properties(CrossSection(name, **sizes))
            sizes = {"area": computed.area, "inertia": computed.inertia} | sizes
        if "area" not in sizes:
            raise ProblemError('give "diameter" and "wall", or "area" and the least "inertia".')
    return CrossSection(name, **sizes)
