"""The units in which results are shown, which may differ from those of the problem's bare numbers."""

from dataclasses import dataclass
from typing import Literal

from truss.problem import values
from truss.problem.errors import within
from truss.problem.units import Kind, Units, number_text, unit_name

# A movement, and a size such as a diameter, are lengths that are read in a smaller unit.
Quantity = Kind | Literal["movement", "size"]
_KEYS: dict[str, Kind] = {"area": "area", "stress": "stress", "mass": "mass", "movement": "length"}
_METRIC = {"area": "mm^2", "stress": "MPa", "movement": "mm", "size": "mm"}
_US = {"area": "in^2", "stress": "ksi", "movement": "in", "size": "in"}


def validate_result_units(units: Units) -> dict[str, str]:
    named = {}
    for key, kind in _KEYS.items():
        if (written := getattr(units, key)) is not None:
            with within(f"[units] {key}"):
                named[key] = unit_name(values.text(written), kind)
    return named


@dataclass(frozen=True)
class Shown:
    """Those that `[units]` names; for the rest the `customary` ones, such as mm² and MPa, or else the problem's own."""

    units: Units | None
    customary: bool = True

    def _unit(self, quantity: Quantity) -> str | None:
        if self.units is None or quantity not in _METRIC:
            return None
        usual = (_US if self.units.is_imperial else _METRIC)[quantity] if self.customary else None
        return getattr(self.units, quantity, None) or usual

    def scale(self, quantity: Quantity) -> float:
        """Return the factor from the problem's units to those in which this quantity is shown."""
        unit = self._unit(quantity)
        return 1 / self.units.factor(unit, _kind(quantity)) if unit and self.units else 1.0

    def label(self, quantity: Quantity) -> str:
        if unit := self._unit(quantity):
            return unit.replace("^2", "²").replace("**2", "²")
        return self.units.label(_kind(quantity)) if self.units else ""

    def heading(self, name: str, quantity: Quantity) -> str:
        return f"{name} ({self.label(quantity)})" if self.units else name

    def text(self, value: float, quantity: Quantity, digits: int = 4) -> str:
        return f"{number_text(value * self.scale(quantity), digits)} {self.label(quantity)}".rstrip()


def _kind(quantity: Quantity) -> Kind:
    return "length" if quantity == "movement" or quantity == "size" else quantity
