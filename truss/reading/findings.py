"""What a reader is told about the rest of the problem, and what it hands back."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from truss.problem import values
from truss.problem.errors import ProblemError
from truss.problem.materials import grade_name, named_material
from truss.problem.model import Note
from truss.problem.units import Units
from truss.problem.values import Vector


@dataclass
class ReaderHints:
    """What the rest of the problem says, which may settle a doubt about a file. Points are in the problem's units."""

    units: Units | None = None
    dimension: int | None = None
    points: list[Vector] = field(default_factory=list)  # that must be nodes, or in the domain
    line_ends: list[Vector] = field(default_factory=list)  # in the domain too, but own nodes need not be there
    in_holes: list[Vector] = field(default_factory=list)
    names: list[str] = field(default_factory=list)  # of nodes, or of sides such as "left"
    has_material: bool = False  # whether [material] gives a name or a strength
    has_modulus: bool = False  # the material or a group gives one, by a number or a name
    modulus: float | None = None  # that of the material


@dataclass
class Outline:
    corners: list[list[float]]
    holes: list[list[list[float]]]
    notes: list[Note] = field(default_factory=list)


@dataclass
class Framework:
    """Nodes, and the bars as pairs of positions in that list."""

    nodes: list[list[float]]
    bars: list[list[int]]
    notes: list[Note] = field(default_factory=list)


def find_hints(tables: Mapping[str, Any], units: Units | None) -> ReaderHints:
    """Gathers hints from the supports and loads. Whatever is wrong in them is passed over here, and refused later."""
    hints = ReaderHints(units)
    for key, entries in tables.items():
        if values.key_name(key) == "material" and isinstance(entries, Mapping):
            hints.has_material = not {"name", "tension", "compression"}.isdisjoint(map(values.key_name, entries))
        if values.key_name(key) in ("support", "load"):
            for entry in entries if values.is_list(entries) else [entries]:
                for name, value in entry.items() if isinstance(entry, Mapping) else ():
                    with contextlib.suppress(ProblemError):
                        _add_hint(hints, values.key_name(name), value)
        elif values.key_name(key) in ("material", "group"):
            for entry in entries if values.is_list(entries) else [entries]:
                with contextlib.suppress(ProblemError):
                    _add_modulus(hints, values.key_name(key), entry if isinstance(entry, Mapping) else {})
    return hints


def _add_modulus(hints: ReaderHints, table: str, entry: Mapping[str, Any]) -> None:
    given = {values.key_name(key): value for key, value in entry.items()}
    name = given.get("name" if table == "material" else "material")
    hints.has_modulus |= "modulus" in given or name is not None
    if table == "material" and "modulus" in given:
        hints.modulus = values.positive(given["modulus"], "stress", hints.units)
    elif table == "material" and name is not None:
        hints.modulus = named_material(grade_name(name), hints.units).modulus


def _add_hint(hints: ReaderHints, key: str, value: Any) -> None:
    def point(written: Any) -> Vector:
        return values.vector(written, len(values.listed(written, "")), "length", hints.units)

    if (
        key in ("force", "normal", "per_length", "per_area", "settlement")
        and values.is_list(value)
        and len(value) in (2, 3)
    ):
        hints.dimension = len(value[0] if values.is_list(value[0]) else value)
    elif key == "around":
        hints.in_holes.append(point(value))
    elif key == "at" and isinstance(value, Mapping):  # a zone, which need hold no particular node
        return
    elif key == "at" and not values.is_list(value):
        hints.names.append(values.text(value))
    elif key == "at" and any(map(values.is_list, value)):
        hints.line_ends += map(point, value)
    elif key == "at":
        hints.points.append(point(value))
        hints.dimension = hints.dimension or len(value)
