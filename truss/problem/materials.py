"""Materials: by their numbers, or by the name of a grade of steel, aluminium or timber."""

import re
import tomllib
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files
from typing import Any

from truss.problem import parts, values
from truss.problem.errors import ProblemError, quoted, within
from truss.problem.units import Kind, Units

GRAVITY = 9.80665
MATERIAL_KEYS: dict[str, Kind] = {
    "modulus": "stress",
    "tension": "stress",
    "compression": "stress",
    "weight": "weight",
    "density": "density",
    "expansion": "number",
    "kmod": "number",
}


@dataclass(frozen=True)
class Material:
    """The [material] table says what the members are made of.

    Attributes:
        modulus: Young's modulus. The default is 1.
        tension, compression: The stress limits, both positive and 1 by default. A `compression` of 0 allows only ties,
            and a `tension` of 0 only struts.
        weight: The weight per volume, a force per length cubed, which loads the truss.
        density: The mass per volume, which gives the truss's mass but does not load it.
        name: A grade such as "S355", which brings all these values. Any that are given beside it override its own.
        expansion: The thermal strain per kelvin.
        kmod: Timber's factor on its strength for the duration of the loads. The default is 0.6.
    """

    modulus: float | None = None
    tension: float | None = None
    compression: float | None = None
    weight: float | None = None
    density: float | None = None
    name: str | None = None
    expansion: float | None = None
    kmod: float | None = None


@cache
def _grades() -> dict[str, dict[str, Any]]:
    grades = {}
    for family in tomllib.loads((files("truss_data") / "materials.toml").read_text("utf-8")).values():
        for name, grade in family["grades"].items():
            grades[name] = family | dict.fromkeys(("tension", "compression"), grade.get("strength")) | grade
    return grades


def _name_key(name: str) -> str:
    """Normalise a name, so that "ASTM A500 Gr. B" is "a500b", and "S355 J2H", with its toughness, is "s355"."""
    key = re.sub(r"[\W_]|^astm|^en ?aw|\bgr(ade)?\b", "", name.casefold())
    return re.sub(r"^(s\d{3})(jr|j0|j2|k2|nl?|ml?)?h?$", r"\1", key)


@cache
def _spellings() -> dict[str, str]:
    return {_name_key(word): name for name, grade in _grades().items() for word in (name, *grade.get("also", ()))}


def grade_name(written: Any) -> str:
    """Return the usual spelling of a named material, or refuse an unknown one."""
    if name := _spellings().get(_name_key(values.text(written))):
        return name
    raise ProblemError(f"unknown material {quoted(written)}. Choose from {', '.join(_grades())}; or give its numbers.")


@cache
def named_material(name: str, units: Units | None) -> Material:
    if units is None:
        raise ProblemError(f"{quoted(name)} has real properties, so the problem needs [units], or --units m,kN.")
    grade = _grades()[name]
    numbers = {key: values.quantity(grade[key], kind, units) for key, kind in MATERIAL_KEYS.items() if key in grade}
    numbers["weight"] = _weight_of(numbers["density"], units)
    implied: dict[str, Any] = {key: parts.Implied(number) for key, number in numbers.items()}
    return Material(name=name, **implied)


def _weight_of(density: float, units: Units) -> float:
    return density / units.factor("kg/m^3", "density") * GRAVITY * units.factor("N/m^3", "weight")


def override(material: Material, given: dict[str, Any], units: Units | None) -> Material:
    """Lay given numbers over a material. A named one's weight follows a new density."""
    if "density" in given and isinstance(material.weight, parts.Implied) and units:
        material = replace(material, weight=parts.Implied(_weight_of(given["density"], units)))
    return replace(material, **given)


def validate_material(material: Material, units: Units | None) -> Material:
    if (
        isinstance(material.modulus, str)
        and material.modulus[:1].isalpha()
        and _name_key(material.modulus) in _spellings()
    ):
        raise ProblemError(
            f"[material] modulus: {quoted(material.modulus)} is a name, so give it as the material's name."
        )
    with within("[material] name"):
        base = Material() if material.name is None else named_material(grade_name(material.name), units)
    numbers = validate_numbers(material, "[material]", units, zeros=("tension", "compression"))
    if numbers.get("tension") == numbers.get("compression") == 0:
        raise ProblemError(
            '[material]: "tension" and "compression" are both 0, so no bar could carry anything. Give one a limit.'
        )
    return override(base, numbers, units)


def validate_numbers(holder: Any, name: str, units: Units | None, zeros: tuple[str, ...] = ()) -> dict[str, Any]:
    """Return the keys of a material that a [material] or a [[group]] gives, as plain numbers."""
    numbers = parts.quantities(holder, name, MATERIAL_KEYS, units, zeros=("weight", "expansion", *zeros))
    if numbers.get("kmod", 1) > 1.1:
        raise ProblemError(
            f"{name} kmod: is from 0.5 for a permanent load to 1.1 for an instant, not {numbers['kmod']:g}."
        )
    return numbers


def is_timber(written: str) -> bool:
    return "kmod" in _grades().get(_spellings().get(_name_key(written), ""), {})


def own_curve(material: Material) -> str | None:
    """Return the column curve that a named aluminium or timber brings. Steel's depends on the section."""
    return _grades()[material.name].get("curve") if material.name else None


def strength_factor(material: Material) -> float:
    """Return the factor from a material's strength to its design strength: k_mod over a named grade's γ_M."""
    return (material.kmod or 1.0) / (_grades()[material.name].get("gamma", 1.0) if material.name else 1.0)
