"""Catalogues of sections: the user's rows, bare areas, and the shipped series."""

import math
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from truss.problem import limits, parts, values
from truss.problem.cross_sections import DIMENSIONS, CrossSection, derive_properties, find_misfit, form_cold, name_shape
from truss.problem.designations import describe_section, name_key
from truss.problem.errors import ProblemError, quoted, suggestion, within
from truss.problem.units import Kind, Units

Catalogue = str | Sequence[float] | Sequence[CrossSection]
_SIZES: dict[str, Kind] = {
    "area": "area",
    "inertia": "inertia",
    "diameter": "length",
    "width": "length",
    "wall": "length",
    "height": "length",
    "major_inertia": "inertia",
    "torsion_constant": "inertia",
    "flange": "length",
    "root_radius": "length",
}


@cache
def _shipped() -> dict[str, Any]:
    return tomllib.loads((files("truss_data") / "catalogues.toml").read_text("utf-8"))


def shipped_name(written: str) -> str | None:
    return next((name for name in _shipped() if values.key_name(name) == values.key_name(written)), None)


def _list_series(family: str, units: Units, cold: bool) -> Iterator[CrossSection]:
    series = _shipped()[family]
    for size, walls in series["walls"].items():
        for wall in walls.split():
            section = describe_section(series["name"].format(size=size, wall=wall), units, cold)
            assert section is not None
            if root := series.get("root_radii", {}).get(size):
                section = replace(section, root_radius=root * units.factor("mm", "length"))
            yield section


@cache
def _list_sections(catalogue: Catalogue, units: Units | None, cold: bool) -> tuple[CrossSection, ...]:
    if isinstance(catalogue, str):
        assert units is not None
        rows = list(_list_series(catalogue, units, cold))
    else:
        rows = [row if isinstance(row, CrossSection) else CrossSection(f"{row:.10g}", row) for row in catalogue]
    rows = [derive_properties(form_cold(row) if cold else row, units) for row in rows]
    return tuple(sorted(rows, key=lambda row: (row.area, -(row.inertia or 0))))


def list_sections(catalogue: Catalogue, units: Units | None, cold: bool = False) -> tuple[CrossSection, ...]:
    """Return the sections of a validated catalogue, lightest first. If `cold`, tubes are cold-formed by default."""
    return _list_sections(catalogue, units, cold)


def find_section(name: str, catalogue: Catalogue | None, units: Units | None, cold: bool = False) -> CrossSection:
    """Find a section in the user's catalogue; without one, in those that are shipped, or else by what its name says."""
    if isinstance(catalogue, str):
        cold = cold or _shipped()[catalogue].get("finish") == "cold"
    if catalogue is not None and (found := _by_name(catalogue, units, cold).get(name_key(name))):
        return found
    if units and not isinstance(catalogue, tuple) and (found := _find_by_description(name, units, cold)):
        return found
    if catalogue is None:
        raise ProblemError(
            f"the section {quoted(name)} is unknown. Name its table in [section] catalogue"
            + ("." if units else ", or set [units] to use the shipped ones.")
        )
    known = [row.name for row in list_sections(catalogue, units)]
    hint = suggestion(name, known)
    raise ProblemError(f"the catalogue has no section {quoted(name)}. {hint if len(hint) < 200 else ''}".strip())


@lru_cache(maxsize=1024)
def _find_by_description(name: str, units: Units, cold: bool) -> CrossSection | None:
    for family in _shipped():
        if found := _by_name(family, units, cold).get(name_key(name)):
            return found
    section = describe_section(name, units, cold)
    return section and derive_properties(section, units)


@cache
def _by_name(catalogue: Catalogue, units: Units | None, cold: bool) -> dict[str, CrossSection]:
    return {name_key(row.name): row for row in list_sections(catalogue, units, cold)}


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
    if isinstance(rows[0], str) and rows[0].strip()[:1].isalpha():  # names, such as "rod 12"
        rows = [find_section(values.text(name), None, units) for name in rows]
    if not isinstance(rows[0], dict | CrossSection):
        return tuple(dict.fromkeys(values.positive(area, "area", units) for area in rows))
    sections: dict[str, CrossSection] = {}
    for number, row in enumerate(rows, 1):
        section = _validate_section(parts.part(row, CrossSection, f"row {number}"), units)
        if sections.setdefault(name_key(section.name), section) != section:
            raise ProblemError(f"two different sections are named {quoted(section.name)}.")
    if len({section.inertia is None for section in sections.values()}) > 1:
        lacking = next(section.name for section in sections.values() if section.inertia is None)
        raise ProblemError(f'{quoted(lacking)} has no "inertia", which the others have, so it could not be checked.')
    return tuple(sections.values())


def _validate_section(row: CrossSection, units: Units | None) -> CrossSection:
    """Validate a catalogue's row. Its area and inertia stand if given; otherwise the dimensions give them."""
    name = values.text(row.name)
    given = parts.quantities(row, f"section {quoted(name)},", _SIZES, units, zeros=["root_radius"])
    with within(f"section {quoted(name)}"):
        if row.shape is not None:
            shape = values.choice(row.shape, map(str.lower, DIMENSIONS), "shape")
            given["shape"] = "I" if shape == "i" else shape
        if row.finish is not None:
            given["finish"] = values.choice(row.finish, ["hot", "cold"], "finish")
        section = CrossSection(name, **given)
        if misfit := find_misfit(name_shape(section)):
            raise ProblemError(misfit)
        computed = derive_properties(section, units)
        if computed.area is None and section.shape:
            needed = ", ".join(map(quoted, DIMENSIONS[section.shape]))
            raise ProblemError(f'give its {needed}, or "area" and the least "inertia".')
        if computed.area is None:
            raise ProblemError(
                'give "diameter" and "wall", a "shape" with its dimensions, or "area" and the least "inertia".'
            )
        if (section.major_inertia or math.inf) < 0.95 * (computed.inertia or 0):
            raise ProblemError('its "inertia" is above its "major_inertia". Give the least as "inertia".')
    return replace(section, area=computed.area, inertia=computed.inertia)
