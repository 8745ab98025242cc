"""What members are made as, by which code they are checked, and which of them share a section."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from truss.problem import ids, parts, values
from truss.problem.catalogues import Catalogue, validate_catalogue
from truss.problem.domain import Domain
from truss.problem.errors import ProblemError, quoted, within
from truss.problem.units import Kind, Units

EULER, EUROCODE, AISC = CODES = "euler", "EN 1993", "AISC 360"
IMPERFECTIONS = {"a0": 0.13, "a": 0.21, "b": 0.34, "c": 0.49, "d": 0.76}  # EN 1993-1-1, Table 6.1


@dataclass(frozen=True)
class Section:
    """Every member is a solid "rod", a "tube" whose `wall` is that share of its diameter, or from a `catalogue`.

    Struts are checked by `code`, for EN 1993 with a buckling `curve`. Every resistance is divided by `gamma`.
    """

    shape: str | None = None
    wall: float | None = None
    catalogue: Catalogue | None = None
    min_area: float | None = None
    code: str | None = None
    curve: str | None = None
    gamma: float | None = None


@dataclass(frozen=True)
class Group:
    """Your own bars that share a section, by their ids or else counted from 0."""

    bars: Sequence[int | str]
    name: str = ""
    compression: float | None = None
    buckling_length: float | None = None
    catalogue: Catalogue | None = None


def validate_section(written: Any, units: Units | None) -> Section | None:
    if written is None:
        return None
    section = parts.part(written, Section, "[section]")
    with within("[section]"):
        shape = None if section.shape is None else values.choice(section.shape, ["rod", "tube"], "shape")
        for key in ("shape", "min_area") if section.catalogue is not None else ():
            if getattr(section, key) is not None:
                raise ProblemError(f'"{key}" has no effect with a "catalogue". Remove one of them.')
    with within("[section] wall"):
        wall = None if section.wall is None else values.positive(section.wall)
        if shape != "tube" and wall is not None:
            raise ProblemError("has no effect on a solid rod." if shape else 'needs shape = "tube".')
        if shape == "tube" and not 1e-4 <= (wall or 0) <= 0.5:
            raise ProblemError("a tube needs its wall's thickness over its outer diameter, up to 0.5, such as 0.05.")
    with within("[section] catalogue"):
        catalogue = validate_catalogue(section.catalogue, units)
    with within("[section] code"):
        code = None if section.code is None else _code(section.code)
    with within("[section] curve"):
        curve = None if section.curve is None else values.choice(section.curve, IMPERFECTIONS, "curve")
        if curve and code != EUROCODE:
            raise ProblemError(f'has an effect only with code = "{EUROCODE}".')
        if code == EUROCODE and not curve:
            raise ProblemError(f'{EUROCODE} needs one: "a" for hot-finished hollow sections, or "c" for cold-formed.')
    numbers = parts.quantities(section, "[section]", {"min_area": "area", "gamma": "number"}, units)
    return Section(shape, wall, catalogue, code=code, curve=curve, **numbers)


def _code(written: Any) -> str:
    word = re.sub(r"[\W_]", "", values.text(written).lower())
    if word in ("ec3", "eurocode", "eurocode3") or word.startswith("en1993"):
        return EUROCODE
    if re.fullmatch(r"aisc(360\d*)?(lrfd)?", word):
        return AISC
    if word != EULER:
        raise ProblemError(f"unknown code {quoted(written)}. Choose from {', '.join(map(quoted, CODES))}.")
    return EULER


def validate_groups(entries: Any, domain: Domain, units: Units | None) -> tuple[Group, ...]:
    groups, owners = [], dict[int, str]()
    kinds: dict[str, Kind] = {"compression": "stress", "buckling_length": "length"}
    for name, group in parts.numbered(entries, Group):
        with within(f"{name}, bars"):
            positions = bar_positions(values.listed(group.bars, "[0, 1, 2]"), domain)
            bars = tuple(domain.bar_ids[k] if domain.bar_ids else k for k in positions)
            for position, bar in zip(positions, bars):
                if owners.setdefault(position, name) != name:
                    raise ProblemError(f"the bar {quoted(bar)} is in {owners[position]} too.")
        with within(f"{name}, catalogue"):
            catalogue = validate_catalogue(group.catalogue, units)
        with within(f"{name}, name"):
            title = values.text(group.name) or name
        groups.append(
            replace(Group(bars, title, catalogue=catalogue), **parts.quantities(group, f"{name},", kinds, units))
        )
    return tuple(groups)


def bar_positions(bars: Sequence[Any], domain: Domain) -> list[int]:
    """Return the positions of a group's bars in the domain's list."""
    if domain.bars is None:
        raise ProblemError('a group needs your own "bars" under [domain].')
    if len(bars) == 0:
        raise ProblemError("it is empty.")
    count = len(domain.bars)
    known = ids.positions(domain.bar_ids) if domain.bar_ids else {str(number): number for number in range(count)}
    for bar in bars:
        if ids.id_key(bar) not in known:
            rule = "no bar has that id" if domain.bar_ids else f"the bars are numbered from 0 to {count - 1}"
            raise ProblemError(f"there is no bar {quoted(bar)}; {rule}.")
    return list(dict.fromkeys(known[ids.id_key(bar)] for bar in bars))
