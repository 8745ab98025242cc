"""The places of curved domains: a ring, all within a box, a sphere or a cylinder, and the parts of a mesh."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from truss.problem import values
from truss.problem.domain import Domain
from truss.problem.errors import ProblemError, point_text, quoted
from truss.problem.units import Units
from truss.problem.values import Vector

PARTS = ("boundary", "surface", "inner", "outer")


class Zone:
    """A zone is a place that a shape gives. It is a "ring", a "surface", or a "region" that holds nodes."""

    extent = "region"


@dataclass(frozen=True)
class Ring(Zone):
    """This is the circle about the centre `ring`. In 3D it lies across an `axis`."""

    ring: Vector
    radius: float
    axis: Vector | None = None
    extent = "ring"

    def __str__(self) -> str:
        return f"the ring of radius {self.radius:g} about {point_text(self.ring)}"

    @property
    def plane(self) -> np.ndarray:
        """Return two unit vectors in the ring's plane, the second a quarter turn anticlockwise from the first."""
        if self.axis is None:
            return np.eye(2)
        axis = np.array(self.axis) / np.linalg.norm(self.axis)
        second = np.cross(axis, np.eye(3)[abs(axis).argmin()])
        return np.array([np.cross(second, axis), second]) / np.linalg.norm(second)


@dataclass(frozen=True)
class Box(Zone):
    box: tuple[Vector, ...]

    def __str__(self) -> str:
        return f"the box from {point_text(self.box[0])} to {point_text(self.box[1])}"


@dataclass(frozen=True)
class Sphere(Zone):
    sphere: Vector
    radius: float

    def __str__(self) -> str:
        return (
            f"the {'sphere' if self.sphere[2:] else 'disc'} of radius {self.radius:g} about {point_text(self.sphere)}"
        )


@dataclass(frozen=True)
class Cylinder(Zone):
    cylinder: tuple[Vector, ...]
    radius: float

    def __str__(self) -> str:
        return f"the cylinder of radius {self.radius:g} from {' to '.join(map(point_text, self.cylinder))}"


@dataclass(frozen=True)
class Part(Zone):
    """This is a mesh's "surface" or free "boundary", or the "inner" or "outer" radius of a round grid in 3D."""

    name: str

    def __str__(self) -> str:
        return f"the {self.name}" + (" radius" if self.name in ("inner", "outer") else "")

    def as_plain(self) -> str:
        return self.name

    @property
    def extent(self) -> str:  # type: ignore[override]
        return {"boundary": "ring", "surface": "surface"}.get(self.name, "region")


def read_part(name: str, domain: Domain) -> Zone:
    """Return the part of the domain with one of the names in PARTS."""
    if name == "surface" and domain.solid is None and domain.surface is None:
        raise ProblemError('"surface" needs a solid, a surface or a dome under [domain]. Name a side, such as "top".')
    if name == "boundary" and (domain.surface is None or not len(domain.surface.boundary)):
        raise ProblemError(
            '"boundary" is the free edge of a surface or a dome, and this domain has none. '
            'Name a side, such as "bottom", or give a ring or a box.'
        )
    if name in ("inner", "outer"):
        if (shape := domain.polar or domain.spherical) is None:
            raise ProblemError(f'"{name}" is a radius of a polar or a spherical grid, and this domain has neither.')
        if (radius := np.ravel(shape.radius)[0 if name == "inner" else -1]) == 0:
            raise ProblemError('the grid reaches its centre, so it has no "inner" radius. Give the centre as a point.')
        if domain.dimension == 2:
            return Ring(tuple(shape.centre or (0.0, 0.0)), float(radius))
    return Part(name)


def read_zone(written: Mapping[str, Any], domain: Domain, units: Units | None) -> Zone:
    """Read a table such as { ring = [0, 0], radius = 1 }. A "circle" is a ring."""
    shapes = ["ring", "circle", "box", "sphere", "cylinder"]
    given = [key for key in values.table(written, [*shapes, "radius", "axis"]) if key in shapes]
    if len(given) != 1:
        raise ProblemError(
            'its table needs one of "ring", "box", "sphere" and "cylinder", as in { ring = [0, 0], radius = 1 }.'
        )
    shape, dimension = given[0], domain.dimension
    keys = [shape] if shape == "box" else [shape, "radius"]
    table = values.table(written, [*keys, "axis"] if shape in ("ring", "circle") and dimension == 3 else keys, keys)
    if shape in ("box", "cylinder"):
        ends = values.listed(table[shape], str([[0] * dimension, [1] * dimension]))
        if len(ends) != 2 or not all(map(values.is_list, ends)):
            raise ProblemError(f"a {shape} needs two {'opposite corners' if shape == 'box' else 'points, its ends'}.")
        points = tuple(values.vector(end, dimension, "length", units) for end in ends)
        if shape == "box":
            return Box(tuple(map(tuple, np.sort(points, axis=0).tolist())))
        if points[0] == points[1]:
            raise ProblemError("the ends of the cylinder are one point. Give two along its axis.")
        return Cylinder(points, values.positive(table["radius"], "length", units))
    centre = values.vector(table[shape], dimension, "length", units)
    radius = values.positive(table["radius"], "length", units)
    if shape == "sphere":
        return Sphere(centre, radius)
    usual = "z" if domain.depth is not None else "xyz"[domain.vertical]
    return Ring(centre, radius, _axis(table.get("axis", usual)) if dimension == 3 else None)


def _axis(written: Any) -> Vector:
    if isinstance(written, str):
        return tuple(np.eye(3)["xyz".index(values.choice(written, "xyz", "axis"))].tolist())
    if max(map(abs, axis := values.vector(written, 3, "number", None))) < 1e-40:
        raise ProblemError(f"the axis {quoted(list(axis))} has no direction.")
    return axis
