"""Loads as engineers state them, and their combinations."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from truss.problem import limits, parts, values
from truss.problem.directions import directed_vector, is_directed
from truss.problem.domain import Domain
from truss.problem.errors import ProblemError, quoted, suggestion, within
from truss.problem.groups import Group, validate_bars
from truss.problem.places import At, PlaceReader
from truss.problem.units import Kind, Units
from truss.problem.zones import Ring

KINDS = ("force", "per_length", "per_area", "pressure", "torque")
_KEYS_OF_FORCES = "at", "around", "on_plan", "points", "pattern", "turning", "transmissible"
_SWITCHES = "on_plan", "pattern", "turning", "transmissible"
_KEYS_OF_IMPOSED = {"settlement": ("at", "around"), "temperature": ("bars", "group")}
_KEYS_OF = {"torque": ("at", "around"), **_KEYS_OF_IMPOSED}
SELF_WEIGHT = "self_weight"


@dataclass(frozen=True)
class Load:
    """A load is a force, a distributed load, a torque, a settlement or a change of temperature. Give exactly one.

    Attributes:
        at: The place where it acts.
        force: The total force on the place: a vector, or text such as "10 down" or "10@270", a size and an angle.
        case: The name of its load case. The loads of a case act together.
        around: In place of `at`, a point inside a hole, whose rim is then the place.
        per_length: A force per length along a line, as a vector. Two vectors give its values at the two ends.
        per_area: A force per area on a face or a surface, as a vector.
        pressure: A load at right angles to the place: per length in 2D, and per area in 3D.
        on_plan: Whether a distributed load is measured on the horizontal projection, as snow is.
        points: The number of evenly spaced joints, ends included, that take a line load.
        pattern: Whether each node's share may be present or absent, whichever is worse.
        turning: In 3D, whether its horizontal part may point in any direction.
        settlement: The movement of a support, as a vector.
        temperature: A change of temperature in kelvin.
        bars, group: The bars, or the name of the group, whose temperature changes. By default it is every bar.
        transmissible: Whether it may act anywhere on its line of action.
        torque: A moment, positive if anticlockwise. In 3D it is a vector, or on a ring a number about its axis.
    """

    at: At | int | None = None
    force: Sequence[float] | None = None
    case: str = "main"
    around: Sequence[float] | None = None
    per_length: Sequence[float] | Sequence[Sequence[float]] | None = None
    per_area: Sequence[float] | None = None
    pressure: float | Sequence[float] | None = None
    on_plan: bool = False
    points: int | None = None
    pattern: bool = False
    turning: bool = False
    settlement: Sequence[float] | None = None
    temperature: float | None = None
    bars: Sequence[int | str] | None = None
    group: str | None = None
    transmissible: bool = False
    torque: float | Sequence[float] | None = None


@dataclass(frozen=True)
class Combination:
    """A load combination makes several load cases act together.

    Attributes:
        factors: The load factor of each case, by its name. The key "self_weight" has the factor 1 unless it is given.
        name: Its name in the results.
        deflection: The greatest movement of any joint along an axis, or a limit for each axis. With this, it is a
            service combination, which limits movement and not strength.
    """

    factors: Mapping[str, float]
    name: str = ""
    deflection: float | Sequence[float] | None = None

    def __hash__(self) -> int:
        return hash((self.name, frozenset(self.factors.items()), self.deflection))


def is_imposed(load: Load) -> bool:
    """Tell whether a load is an imposed deformation, and no force."""
    return load.settlement is not None or load.temperature is not None


def validate_loads(entries: Any, places: PlaceReader, groups: Sequence[Group]) -> tuple[Load, ...]:
    loads = []
    spellings: dict[str, str] = {}
    for name, load in parts.numbered(entries, Load):
        with within(name):
            case = values.text(load.case) or "main"
            switches: dict[str, Any] = {k: parts.switch(getattr(load, k), k) for k in _SWITCHES}
            load = replace(load, case=spellings.setdefault(case.casefold(), case), **switches)
            kind = _kind_of(load)
            if kind != "temperature":
                at, around = places.at_or_around(load.at, load.around)
                load = replace(load, at=at, around=around)
                _require_fitting(load, kind, "rim" if around else places.extent_of(at), places.domain)
        with within(f"{name}, {kind}"):
            size: dict[str, Any] = {
                kind: _torque(load, places) if kind == "torque" else _size(getattr(load, kind), kind, places)
            }
        with within(f"{name}, points"):
            load = replace(load, points=validate_points(load.points), **size)
        with within(name):
            loads.append(_with_heated_bars(load, places.domain, groups) if kind == "temperature" else load)
    limits.at_most(len(spellings), limits.CASES, "load cases")
    return tuple(loads)


def _kind_of(load: Load) -> str:
    given = [kind for kind in (*KINDS, *_KEYS_OF_IMPOSED) if getattr(load, kind) is not None]
    if not given:
        raise ProblemError(
            'the key "force" is missing. A load has that, or "per_length", "per_area", "pressure", "torque", '
            '"settlement" or "temperature".'
        )
    if len(given) > 1:
        raise ProblemError(f'it has both "{given[0]}" and "{given[1]}". Give each in a [[load]] of its own.')
    for key in parts.plain(load).keys() - {given[0], "case"}:
        if key not in _KEYS_OF.get(given[0], _KEYS_OF_FORCES):
            raise ProblemError(f'"{key}" has no effect on "{given[0]}". Remove it.')
    return given[0]


def _with_heated_bars(load: Load, domain: Domain, groups: Sequence[Group]) -> Load:
    if load.bars is not None and load.group is not None:
        raise ProblemError('give "bars" or "group", not both.')
    if load.group is None:
        return load if load.bars is None else replace(load, bars=validate_bars(load.bars, domain))
    if not groups:
        raise ProblemError(f"there is no group {quoted(load.group)}, nor any [[group]].")
    names = {group.name.lower(): group.name for group in groups}
    return replace(load, group=names[values.choice(load.group, names, "group")])


def _require_fitting(load: Load, kind: str, extent: str, domain: Domain) -> None:
    dimension = domain.dimension
    needs = {"per_length": "line", "per_area": "face", "pressure": "line" if dimension == 2 else "face"}.get(
        kind, extent
    )
    if kind == "per_area" and dimension == 2:
        raise ProblemError('a plane truss has no face. Multiply by the spacing of the trusses, and give "per_length".')
    if kind == "torque" and extent == "point":
        raise ProblemError("a pin takes no moment, so a torque needs several nodes. Give a ring around this point.")
    has_surface = domain.solid is not None or domain.surface is not None
    curved = {"line": ["ring"] if kind == "per_length" else [], "face": ["surface", "region"] if has_surface else []}
    if needs != extent and extent not in curved.get(needs, ()):
        example = "[[0, 0], [8, 0]]" if dimension == 2 else "[[0, 0, 0], [8, 0, 0]]" if needs == "line" else '"top"'
        example = '"surface"' if needs == "face" and has_surface else example
        raise ProblemError(
            f'"{kind}" acts on a {needs}, such as at = {example}, and this place is a {extent}. '
            'For a total, write "force".'
        )
    if load.points is not None and extent != "line":
        raise ProblemError(f'"points" spaces joints along a line, and this place is a {extent}.')
    if load.on_plan and kind not in ("per_length", "per_area"):
        raise ProblemError(
            f'"on_plan" says how "per_length" or "per_area" is measured, so it has no effect on "{kind}".'
        )
    if load.turning and dimension == 2:
        raise ProblemError('"turning" needs a 3D domain. In 2D, give each direction as a case.')
    if load.turning and load.pattern:
        raise ProblemError('give "pattern" or "turning", not both.')


def _torque(load: Load, places: PlaceReader) -> float | tuple[float, ...]:
    if places.dimension == 2:
        if values.is_list(load.torque):
            raise ProblemError("in 2D it is one number, which is positive if anticlockwise.")
        return values.quantity(load.torque, "moment", places.units)
    if values.is_list(load.torque):
        return values.vector(load.torque, 3, "moment", places.units)
    if not isinstance(load.at, Ring) or load.at.axis is None:
        raise ProblemError("one number needs a ring, about whose axis it turns. Give a vector, such as [0, 1, 0].")
    size = values.quantity(load.torque, "moment", places.units) / math.hypot(*load.at.axis)
    return tuple(size * part + 0.0 for part in load.at.axis)


def _size(value: Any, kind: str, places: PlaceReader) -> Any:
    dimension, units = places.dimension, places.units
    if kind == "temperature":  # a change, which is the same number in kelvin and in degrees Celsius
        change = re.fullmatch(r"(.*?)\s*(?:K|(?:°|deg ?)?([CF]))?", value.strip()) if isinstance(value, str) else None
        return values.quantity(change[1]) / (1.8 if change[2] == "F" else 1) if change else values.quantity(value)
    if kind == "settlement":
        return values.vector(value, dimension, "length", units)
    measure: Kind = "force" if kind == "force" else "line load" if kind == "per_length" or dimension == 2 else "stress"
    if kind == "pressure":
        if dimension == 2 and values.is_list(value) and len(value) == 2:
            return values.vector(value, 2, measure, units)
        return values.quantity(value, measure, units)
    if kind == "per_length" and values.is_list(value) and len(value) == 2 and all(map(values.is_list, value)):
        return tuple(values.vector(end, dimension, measure, units) for end in value)
    if is_directed(value):
        return directed_vector(value, places.domain, measure, units)
    return values.vector(value, dimension, measure, units)


def validate_points(written: Any) -> int | None:
    if written is None:
        return None
    if (count := values.whole(written)) < 2:
        raise ProblemError(f"counts both ends of the line, so it must be 2 or more, not {count}.")
    limits.at_most(count, limits.ENTRIES, "points")
    return count


def validate_deflection(written: Any, dimension: int, units: Units | None) -> float | tuple[float, ...] | None:
    """Validate a deflection limit, which is one value for every axis, or one for each."""
    if isinstance(written, str) and re.match(r"(?i)\s*(l|h|span|1)\s*/", written):
        raise ProblemError(f'{quoted(written)} depends on a span. Give the length: 24 m over 250 is "96 mm".')
    if written is None or not values.is_list(written):
        return None if written is None else values.positive(written, "length", units)
    return tuple(map(values.positive, values.vector(written, dimension, "length", units)))


def validate_combinations(
    entries: Any, cases: Sequence[str], dimension: int, units: Units | None
) -> tuple[Combination, ...]:
    found: dict[str, Combination] = {}
    for name, combination in parts.numbered(entries, Combination):
        with within(name):
            title = values.text(combination.name) or name
            if title.casefold() in found:
                raise ProblemError(f"the name {quoted(title)} is used twice.")
        with within(f"{name}, factors"):
            factors = _factors(combination.factors, cases)
        with within(f"{name}, deflection"):
            found[title.casefold()] = Combination(
                factors, title, validate_deflection(combination.deflection, dimension, units)
            )
    limits.at_most(len(found), limits.CASES, "combinations")
    for case in cases if found else ():
        if not any(case in combination.factors for combination in found.values()):
            raise ProblemError(
                f"the case {quoted(case)} is in no combination, so it would never act. "
                "Give it a factor in one, or remove its loads."
            )
    return tuple(found.values())


def _factors(written: Any, cases: Sequence[str]) -> dict[str, float]:
    if not isinstance(written, Mapping) or not written:
        raise ProblemError(f"expected a table such as {{ dead = 1.35, snow = 1.5 }}, not {quoted(written)}.")
    # Bare TOML keys cannot hold spaces, so snow_left stands for "snow left".
    known = {values.key_name(name): name for name in (SELF_WEIGHT, *cases)} | {case.casefold(): case for case in cases}
    if known[SELF_WEIGHT] != SELF_WEIGHT or SELF_WEIGHT in cases:
        raise ProblemError(
            f'"{SELF_WEIGHT}" is the factor on the members\' own weight, so give that case another name.'
        )
    factors: dict[str, float] = {}
    for key, value in written.items():
        case = known.get(str(key).strip().casefold()) or known.get(values.key_name(key))
        if case is None:
            raise ProblemError(f"no load has the case {quoted(key)}. {suggestion(str(key), [*cases, SELF_WEIGHT])}")
        if case in factors:
            raise ProblemError(f"the case {quoted(case)} is given twice.")
        factors[case] = values.positive(value, or_zero=True) if case == SELF_WEIGHT else values.quantity(value)
    return factors
