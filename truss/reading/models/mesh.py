"""What every reader of a model hands back."""

from dataclasses import dataclass, field

import numpy as np

from truss.problem.units import Units
from truss.reading.models.lines import Line

Point = tuple[float, ...]


@dataclass
class Element:
    """This is a bar or a beam. Its `nodes` are its two ends, with any middle node between them."""

    name: str
    nodes: tuple[str, ...]
    line: Line
    is_beam: bool = False
    area: float | None = None
    modulus: float | None = None


@dataclass
class Mesh:
    """A mesh holds nodes by id and line elements, in the file's own units, and names what was left out.

    `structure` lists those things left out that carry load or tie nodes, and `others` the rest.
    """

    nodes: dict[str, tuple[Point, Line]] = field(default_factory=dict)
    elements: list[Element] = field(default_factory=list)
    structure: list[str] = field(default_factory=list)
    others: list[str] = field(default_factory=list)
    facts: list[str] = field(default_factory=list)
    units: Units | None = None
    has_bar_ids: bool = True

    def add_node(self, name: str, point: Point, line: Line) -> None:
        if self.nodes.setdefault(name, (point, line))[0] != point:
            raise line.fault(f"node {name} is at another point on {self.nodes[name][1].where}. Keep one of the two.")


def clean_point(point: np.ndarray) -> Point:
    """Round away the noise of a computed point, so that nodes which were in one plane stay in it."""
    size = abs(point).max()
    return tuple(round(x, 12 - int(np.log10(size))) + 0.0 if size else 0.0 for x in point.tolist())


def to_rectangular(kind: str, point: Point) -> np.ndarray:
    """Convert cylindrical ("C") or spherical ("S") coordinates. Angles are in degrees, the first of "S" from z."""
    radius, first, second = point[0], *np.radians(point[1:])
    if kind == "C":
        return np.array([radius * np.cos(first), radius * np.sin(first), point[2]])
    if kind == "S":
        return radius * np.array([np.sin(first) * np.cos(second), np.sin(first) * np.sin(second), np.cos(first)])
    return np.array(point)
