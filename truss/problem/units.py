"""Units. Inside a problem every number is in its own length and force units; pint converts text to them."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from truss.problem.errors import ProblemError, quoted

Kind = Literal["length", "area", "volume", "force", "stress", "weight", "energy", "number"]

# The powers of length and force, and an example for messages.
_KINDS: dict[Kind, tuple[int, int, str]] = {
    "length": (1, 0, "m"),
    "area": (2, 0, "cm^2"),
    "volume": (3, 0, "m^3"),
    "force": (0, 1, "kN"),
    "stress": (-2, 1, "MPa"),
    "weight": (-3, 1, "kN/m^3"),
    "energy": (1, 1, "J"),
    "number": (0, 0, ""),
}
_NOUNS = {"weight": "a weight per volume", "area": "an area", "energy": "an energy"}
# Spellings that mean one thing to a structural engineer in any letter case, whatever SI makes of them.
_ANY_CASE = {
    name.lower(): name
    for name in ["mm", "cm", "dm", "m", "km", "in", "ft", "N", "daN", "kN", "Pa", "kPa", "MPa", "GPa", "psi", "ksi"]
}
# Names and small powers only: pint would evaluate any arithmetic that it is given.
_FACTOR = r"[A-Za-zµμ_]+(?:\s*(?:\^|\*\*)\s*-?\d|[²³23])?"
_UNIT = re.compile(rf"{_FACTOR}(?:(?:\s*[*/·]\s*|\s+){_FACTOR}){{0,3}}")


@dataclass(frozen=True)
class Units:
    """The units of a problem's bare numbers and of all its results."""

    length: str
    force: str

    def label(self, kind: Kind) -> str:
        length, force = self.length, self.force
        return {
            "length": length,
            "area": f"{length}²",
            "volume": f"{length}³",
            "force": force,
            "stress": f"{force}/{length}²",
            "weight": f"{force}/{length}³",
            "energy": f"{force}·{length}",
            "number": "",
        }[kind]

    def factor(self, unit: str, kind: Kind) -> float:
        """How many of our units of this kind make one `unit`."""
        lengths, forces, _ = _KINDS[kind]
        ours = _parse(self.length, "length") ** lengths * _parse(self.force, "force") ** forces
        # Rounding removes pint's last-digit noise, so that "100 cm" is exactly 1000 mm.
        return float(f"{(1.0 * _parse(unit, kind)).to(ours).magnitude:.15g}")


def labelled(name: str, units: Units | None, kind: Kind) -> str:
    """A heading such as "length (m)"."""
    return f"{name} ({units.label(kind)})" if units else name


def amount(value: float, units: Units | None, kind: Kind, digits: int = 6) -> str:
    """A quantity such as "2.5 kN"."""
    number = f"{float(f'{value:.{digits}g}'):.{max(digits, 7)}g}"  # 25000, not 2.5e+04
    return f"{number} {units.label(kind)}" if units else number


def unit_name(unit: str, kind: Kind) -> str:
    """The usual spelling of a unit, which must be of this kind."""
    _parse(unit, kind)
    return _respell(unit.strip())


def _respell(unit: str) -> str:
    def word(match: re.Match[str]) -> str:
        name = match[0]
        if name in ("mn", "Mn"):
            raise ProblemError(f"{quoted(name)} could be MN or mN. Write the one that you mean.")
        return name if name in ("MN", "mN", "GN") else _ANY_CASE.get(name.lower(), name.lower())

    return re.sub(r"[A-Za-z_]+", word, unit)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@cache
def _parse(unit: str, kind: Kind) -> Any:
    import pint

    lengths, forces, example = _KINDS[kind]
    unknown = ProblemError(f'unknown unit {quoted(unit)}. Use one such as "{example}".')
    if len(unit) > 60 or not _UNIT.fullmatch(unit.strip()):
        raise unknown
    spelt = re.sub(r"(?<=[a-z])([23])", r"^\1", _respell(unit.strip()))
    registry = _registry()
    try:
        parsed = registry.parse_units(spelt)
    except (pint.PintError, ValueError):
        raise unknown from None
    wanted = registry.meter**lengths * registry.newton**forces
    if parsed.dimensionality != wanted.dimensionality:
        is_mass = (parsed * registry.gravity).dimensionality == wanted.dimensionality
        hint = " It measures mass; kgf, tf and lbf are the forces." if is_mass else ""
        noun = _NOUNS.get(kind, f"a {kind}")
        raise ProblemError(f'needs {noun}, in a unit such as "{example}", and {quoted(unit)} is not one.{hint}')
    return parsed
