"""Units. Inside a problem every number is in its own length and force units; pint converts text to them."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from truss.problem.errors import ProblemError, quoted
from truss.problem.unit_spelling import parsed_unit, registry, respelt

Kind = Literal[
    "length",
    "area",
    "volume",
    "inertia",
    "force",
    "line load",
    "stress",
    "weight",
    "energy",
    "moment",
    "mass",
    "line mass",
    "density",
    "number",
]

# The powers of length, force and mass, and an example for messages.
_KINDS: dict[Kind, tuple[int, int, int, str]] = {
    "length": (1, 0, 0, "m"),
    "area": (2, 0, 0, "cm^2"),
    "volume": (3, 0, 0, "m^3"),
    "inertia": (4, 0, 0, "cm^4"),
    "force": (0, 1, 0, "kN"),
    "line load": (-1, 1, 0, "kN/m"),
    "stress": (-2, 1, 0, "MPa"),
    "weight": (-3, 1, 0, "kN/m^3"),
    "moment": (1, 1, 0, "kN m"),
    "energy": (1, 1, 0, "J"),
    "mass": (0, 0, 1, "kg"),
    "line mass": (-1, 0, 1, "kg/m"),
    "density": (-3, 0, 1, "kg/m^3"),
    "number": (0, 0, 0, ""),
}
_NOUNS = {
    "weight": "a weight per volume",
    "area": "an area",
    "inertia": "a second moment of area",
    "line load": "a force per length",
    "energy": "an energy",
    "line mass": "a mass per length",
    "density": "a mass per volume",
}


@dataclass(frozen=True)
class Units:
    """The [units] table gives the units of a problem's bare numbers, and of its printed results.

    Attributes:
        length, force: The units of bare numbers, such as "m" and "kN". A bare stress is then in kN/m².
        area, stress, mass, movement: The units in which the summary and the tables show these. By default they are mm²,
            MPa, kg and mm, or in², ksi, lb and in for a problem in feet or inches.
    """

    length: str
    force: str
    area: str | None = None
    stress: str | None = None
    mass: str | None = None
    movement: str | None = None

    @property
    def is_imperial(self) -> bool:
        """Tell whether lengths are in an imperial unit, such as feet or inches."""
        return any(self.factor(unit, "length") == 1 for unit in ("in", "ft", "yd"))

    @property
    def mass_unit(self) -> str:
        """Return the unit of a bare mass."""
        return self.mass or ("lb" if self.is_imperial else "kg")

    def label(self, kind: Kind) -> str:
        """Return the unit of a kind of quantity, such as "stress", as text made of the units of length and force."""
        length, force = self.length, self.force
        if kind in ("mass", "line mass", "density"):
            return self.mass_unit + {"mass": "", "line mass": f"/{length}", "density": f"/{length}³"}[kind]
        return {
            "length": length,
            "area": f"{length}²",
            "volume": f"{length}³",
            "inertia": f"{length}⁴",
            "force": force,
            "line load": f"{force}/{length}",
            "stress": f"{force}/{length}²",
            "weight": f"{force}/{length}³",
            "energy": f"{force}·{length}",
            "moment": f"{force}·{length}",
            "number": "",
        }[kind]

    @cache  # noqa: B019  (there are few distinct units, and pint is slow)
    def factor(self, unit: str, kind: Kind) -> float:
        """Return how many of our units of this kind make one `unit`."""
        lengths, forces, masses, _ = _KINDS[kind]
        ours = _parse(self.length, "length") ** lengths * _parse(self.force, "force") ** forces
        ours = ours * _parse(self.mass_unit, "mass") if masses else ours
        # Rounding removes pint's last-digit noise, so that "100 cm" is exactly 1000 mm.
        return float(f"{(1.0 * _parse(unit, kind)).to(ours).magnitude:.15g}")


def labelled(name: str, units: Units | None, kind: Kind) -> str:
    """Return a heading with its unit, such as "length (m)"."""
    return f"{name} ({units.label(kind)})" if units else name


def number_text(value: float, digits: int) -> str:
    return f"{float(f'{value:.{digits}g}') + 0.0:.{max(digits, 7)}g}"  # 25000, not 2.5e+04


def amount(value: float, units: Units | None, kind: Kind, digits: int = 6) -> str:
    """Format a quantity with its unit, such as "2.5 kN"."""
    return number_text(value, digits) + (f" {units.label(kind)}" if units else "")


def unit_name(unit: str, kind: Kind) -> str:
    """Return the usual spelling of a unit, which must be of this kind."""
    _parse(unit, kind)
    return respelt(unit)


@cache
def _parse(unit: str, kind: Kind) -> Any:
    lengths, forces, masses, example = _KINDS[kind]
    if (parsed := parsed_unit(unit)) is None:
        raise ProblemError(f'unknown unit {quoted(unit)}. Use one such as "{example}".')
    wanted = registry().meter ** lengths * registry().newton ** forces * registry().kilogram ** masses
    if parsed.dimensionality == wanted.dimensionality:
        return parsed
    if masses and re.fullmatch(r"pc[fi]", respelt(unit)):  # pounds per cubic foot or inch, which also name weights
        return parsed / registry().gravity
    weight = parsed * registry().gravity
    is_mass = weight.dimensionality == wanted.dimensionality
    # A pound weighs a pound, so "lb" gives the same force whichever was meant. A kilogram may be a slip for a newton.
    if is_mass and re.match(r"(lbs?|pounds?)\b", respelt(unit)):
        return weight
    hint = " It measures mass; kgf, tf and lbf are the forces." if is_mass else ""
    noun = _NOUNS.get(kind, f"a {kind}")
    raise ProblemError(f'needs {noun}, in a unit such as "{example}", and {quoted(unit)} is not one.{hint}')
