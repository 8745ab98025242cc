"""What members are made as, and by which code they are checked."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from truss.problem import parts, values
from truss.problem.catalogues import Catalogue, validate_catalogue
from truss.problem.errors import ProblemError, quoted, within
from truss.problem.units import Units

EULER, EUROCODE, AISC, TIMBER_CODE, ALUMINIUM_CODE = CODES = "euler", "EN 1993", "AISC 360", "EN 1995", "EN 1999"
EUROCODES = EUROCODE, TIMBER_CODE, ALUMINIUM_CODE


class ColumnCurve(NamedTuple):
    """A Eurocode column curve: Φ = (1 + imperfection × (λ − plateau) + λ²) / 2, and χ = 1 / (Φ + √(Φ² − λ²))."""

    code: str
    imperfection: float
    plateau: float = 0.2
    modulus_ratio: float = 1.0  # timber buckles by its fifth-percentile modulus, which is this times the mean


CURVES = {
    "a0": ColumnCurve(EUROCODE, 0.13),  # EN 1993-1-1, Table 6.1
    "a": ColumnCurve(EUROCODE, 0.21),
    "b": ColumnCurve(EUROCODE, 0.34),
    "c": ColumnCurve(EUROCODE, 0.49),
    "d": ColumnCurve(EUROCODE, 0.76),
    "timber": ColumnCurve(TIMBER_CODE, 0.2, 0.3, 2 / 3),  # EN 1995-1-1, 6.3.2
    "glulam": ColumnCurve(TIMBER_CODE, 0.1, 0.3, 0.83),
    "aluminium-a": ColumnCurve(ALUMINIUM_CODE, 0.2, 0.1),  # EN 1999-1-1, Table 6.6
    "aluminium-b": ColumnCurve(ALUMINIUM_CODE, 0.32, 0.0),
}


@dataclass(frozen=True)
class Section:
    """The [section] table says which cross-sections the members have, and how struts are checked.

    Attributes:
        shape: "rod" for a solid round bar, or "tube" for a round tube, of any area.
        wall: A tube's wall thickness as a fraction of its outer diameter.
        catalogue: In place of a shape, the sections to choose from: a shipped series such as "CHS", or a list of names,
            rows or areas.
        min_area: The least area that sizing may give a member.
        code: The rule for struts: "euler" (the default), "EN 1993", "AISC 360", "EN 1995" or "EN 1999".
        curve: The buckling curve, such as "a" or "c", which EN 1993 needs.
        gamma: The partial factor by which every resistance is divided. The default is 1.
    """

    shape: str | None = None
    wall: float | None = None
    catalogue: Catalogue | None = None
    min_area: float | None = None
    code: str | None = None
    curve: str | None = None
    gamma: float | None = None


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
        curve = validate_curve(section.curve)
    numbers = parts.quantities(section, "[section]", {"min_area": "area", "gamma": "number"}, units)
    return Section(shape, wall, catalogue, code=code, curve=curve, **numbers)


def validate_curve(written: Any) -> str | None:
    if written is None:
        return None
    word = re.sub(r"[\s_]+", "-", values.text(written).lower()).replace("aluminum", "aluminium")
    return values.choice("aluminium-b" if word == "aluminium" else word, CURVES, "curve")  # B is the lower class


def _code(written: Any) -> str:
    word = re.sub(r"[\W_]", "", values.text(written).lower())
    if found := re.fullmatch(r"(?:bs|din|nf)?(?:en199|ec|eurocode)([359]?)(?:11)?(?:20\d\d.*)?", word):
        return {"5": TIMBER_CODE, "9": ALUMINIUM_CODE}.get(found[1], EUROCODE)
    if word.startswith("en199"):
        raise ProblemError(
            f"{quoted(written)} has other rules than Part 1-1 of EN 1993, EN 1995 or EN 1999, which alone are known. "
            "Stainless steel and thin cold-formed members cannot be checked by those."
        )
    if re.fullmatch(r"aisc(360\d*)?(lrfd)?", word):
        return AISC
    if word != EULER:
        raise ProblemError(f"unknown code {quoted(written)}. Choose from {', '.join(map(quoted, CODES))}.")
    return EULER
