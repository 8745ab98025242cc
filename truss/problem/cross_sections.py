"""A member's cross-section, and the properties that follow from its shape and dimensions."""

import math
from dataclasses import dataclass, replace
from typing import Literal

Shape = Literal["round tube", "rectangular tube", "rod", "rectangle", "angle", "channel", "I", "tee"]


@dataclass(frozen=True)
class CrossSection:
    """The section of a member. A property that is not known is None, and is never guessed.

    `inertia` is the least principal second moment of area, about which a strut buckles, and `major_inertia` the
    greatest. A round section has a `diameter`, and any other a `width` and a `height`. `wall` is the thickness of a
    tube, of an angle's legs or of a web, and `flange` that of the flanges. A tube's `finish` is "hot" or "cold".
    """

    name: str
    area: float | None = None
    inertia: float | None = None
    diameter: float | None = None
    width: float | None = None
    wall: float | None = None
    height: float | None = None
    shape: Shape | None = None
    major_inertia: float | None = None
    torsion_constant: float | None = None
    flange: float | None = None
    root_radius: float | None = None
    finish: Literal["hot", "cold"] | None = None


def round_tube(name: str, diameter: float, wall: float) -> CrossSection:
    bore = diameter - 2 * wall
    area, inertia = math.pi * (diameter**2 - bore**2) / 4, math.pi * (diameter**4 - bore**4) / 64
    section = CrossSection(name, area, inertia, diameter=diameter, wall=wall, shape="round tube")
    return replace(section, major_inertia=inertia, torsion_constant=2 * inertia)


def square_tube(name: str, width: float, wall: float, outer: float = 1.5, inner: float = 1.0) -> CrossSection:
    """Return a square hollow section whose corners have radii of `outer` and `inner` times the wall."""
    hollow = width - 2 * wall
    whole = _rounded_square(width, min(outer * wall, width / 2))
    hole = _rounded_square(hollow, min(inner * wall, hollow / 2))
    area, inertia = whole[0] - hole[0], whole[1] - hole[1]
    section = CrossSection(name, area, inertia, width=width, wall=wall, height=width, shape="rectangular tube")
    return replace(section, major_inertia=inertia, torsion_constant=wall * (width - wall) ** 3)


def _rounded_square(side: float, radius: float) -> tuple[float, float]:
    """Return the area and the second moment of a square, less the four spandrels outside its corners' arcs."""
    spandrel, centre = (1 - math.pi / 4) * radius**2, side / 2 - radius
    first, second = radius**3 / 6, (1 / 3 - math.pi / 16) * radius**4  # its moments about the arc's centre
    return side**2 - 4 * spandrel, side**4 / 12 - 4 * (second + 2 * centre * first + centre**2 * spandrel)


def derive_properties(row: CrossSection) -> CrossSection:
    """Fill in what a catalogue's row leaves out and its dimensions give. What the row states stands."""
    if not (row.wall and (outer := row.diameter or row.width)):
        return row
    computed = (round_tube if row.diameter else square_tube)(row.name, outer, row.wall)
    return replace(computed, **{key: value for key, value in vars(row).items() if value is not None})
