"""Lateral restraints: the places at which a plane truss is held out of its plane."""

from dataclasses import dataclass
from typing import Any

from truss.problem import parts, values
from truss.problem.errors import ProblemError, within
from truss.problem.loads import validate_points
from truss.problem.places import At, PlaceReader


@dataclass(frozen=True)
class Restraint:
    """A lateral restraint holds joints of a plane truss against moving out of its plane.

    Attributes:
        at: The place. Every joint on it is held, unless `points` is given.
        points: The number of evenly spaced joints on a line, ends included, that are held.
        stiffness: The stiffness of a spring at each joint, a force per length. Without it the restraint is rigid.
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
