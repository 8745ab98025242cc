"""Lateral restraints: the places at which a plane truss is held out of its plane."""

from dataclasses import dataclass
from typing import Any

from truss.problem import parts, values
from truss.problem.errors import ProblemError, within
from truss.problem.loads import validate_points
from truss.problem.places import At, PlaceReader


@dataclass(frozen=True)
class Restraint:
    """Holds every joint at a place out of the truss's plane, or with `points` that many evenly spaced joints on a line.

    It is rigid, unless it has the `stiffness` of a spring at each joint, which is a force per length.
    """

    at: At | int
    points: int | None = None
    stiffness: float | None = None


def validate_restraints(entries: Any, places: PlaceReader) -> tuple[Restraint, ...]:
    restraints = []
    for name, restraint in parts.numbered(entries, Restraint):
        with within(name):
            if places.dimension == 3:
                raise ProblemError("it holds a plane truss out of its plane. In 3D, give a [[support]] with its axes.")
            at, _ = places.at_or_around(restraint.at, None)
        with within(f"{name}, points"):
            points = validate_points(restraint.points)
            if points and places.extent_of(at) != "line":
                raise ProblemError("it spaces joints along a line, and this place is a point.")
        with within(f"{name}, stiffness"):
            stiffness = restraint.stiffness
            stiffness = None if stiffness is None else values.positive(stiffness, "line load", places.units)
        assert at is not None
        restraints.append(Restraint(at, points, stiffness))
    return tuple(restraints)
