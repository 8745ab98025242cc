"""The outlines of cross-sections, and the area, principal inertias and torsion constant that follow from them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

Corner = tuple[float, float, float]  # x, y and the radius to which this right angle is rounded


class Properties(NamedTuple):
    """A section's area, its least and greatest principal second moments, and its St Venant torsion constant."""

    area: float
    inertia: float
    major_inertia: float
    torsion_constant: float


class Plates(NamedTuple):
    """The dimensions of an open section. `root` is the radius of the fillets between its web and its flanges."""

    width: float
    height: float
    web: float
    flange: float
    root: float


def measure_round(diameter: float, wall: float) -> Properties:
    """Measure a round tube, or a rod if the wall is half of the diameter."""
    bore = diameter - 2 * wall
    inertia = math.pi * (diameter**4 - bore**4) / 64
    return Properties(math.pi * (diameter**2 - bore**2) / 4, inertia, inertia, 2 * inertia)


def measure_rectangle(width: float, height: float) -> Properties:
    """Measure a solid rectangle. Its torsion constant is Roark's, which is within 0.5% of St Venant's series."""
    thin, wide = sorted((width, height))
    torsion = wide * thin**3 * (1 / 3 - 0.21 * thin / wide * (1 - (thin / wide) ** 4 / 12))
    return Properties(thin * wide, wide * thin**3 / 12, thin * wide**3 / 12, torsion)


def measure_box(width: float, height: float, wall: float, outer: float, inner: float) -> Properties:
    """Measure a rectangular tube whose corners have these radii. Torsion is Bredt's, plus the wall's own."""
    inertias = []
    for across, deep in ((width, height), (height, width)):
        whole, hole = _measure_rounded(across, deep, outer), _measure_rounded(across - 2 * wall, deep - 2 * wall, inner)
        inertias.append(whole[1] - hole[1])
    radius = (outer + inner) / 2
    perimeter = 2 * (width + height - 2 * wall) - 2 * (4 - math.pi) * radius
    enclosed = (width - wall) * (height - wall) - (4 - math.pi) * radius**2
    torsion = perimeter * wall**3 / 3 + 4 * enclosed**2 * wall / perimeter
    return Properties(whole[0] - hole[0], min(inertias), max(inertias), torsion)


def _measure_rounded(across: float, deep: float, radius: float) -> tuple[float, float]:
    """Return the area and the second moment of a rectangle, less the four spandrels outside its corners' arcs."""
    if min(across, deep) <= 0:
        return 0.0, 0.0
    spandrel, centre = (1 - math.pi / 4) * radius**2, deep / 2 - radius
    first, second = radius**3 / 6, (1 / 3 - math.pi / 16) * radius**4  # its moments about the arc's centre
    spandrels = 4 * (second + 2 * centre * first + centre**2 * spandrel)
    return across * deep - 4 * spandrel, across / deep * deep**4 / 12 - spandrels


def measure_open(shape: str, plates: Plates) -> Properties:
    """Measure an angle, a channel, an I or a tee, whose flanges are of even thickness."""
    outline = trace_corners(list_corners(shape, plates))
    area, centroid = find_centroid(outline)
    (x, y), (u, v) = (outline - centroid).T, (np.roll(outline, -1, axis=0) - centroid).T
    cross = x * v - u * y
    about_x, about_y = cross @ (y * y + y * v + v * v) / 12, cross @ (x * x + x * u + u * u) / 12
    product = cross @ (x * v + 2 * x * y + 2 * u * v + u * y) / 24
    mean, spread = float(about_x + about_y) / 2, math.hypot((about_x - about_y) / 2, product)  # Mohr's circle
    return Properties(area, mean - spread, mean + spread, _estimate_torsion(shape, plates))


def _estimate_torsion(shape: str, plates: Plates) -> float:
    """Sum b t³ / 3 over the plates, with El Darwish and Johnston's (1965) terms for junctions and free ends."""
    width, height, web, flange, root = plates
    thinness, rounding = web / flange, root / flange
    if shape in ("I", "tee"):
        share = -0.042 + 0.2204 * thinness + (0.1355 - 0.0865 * thinness) * rounding - 0.0725 * thinness**2
        circle = ((flange + root) ** 2 + (root + web / 4) * web) / (2 * root + flange)
    else:
        share = -0.0908 + 0.2621 * thinness + (0.1231 - 0.0752 * thinness) * rounding - 0.0945 * thinness**2
        circle = 2 * (3 * root + web + flange - math.sqrt(2 * (2 * root + web) * (2 * root + flange)))
    flanges = 2 if shape in ("I", "channel") else 1
    ends = {"angle": 0.21 * flange**4, "tee": 0.21 * flange**4 + 0.105 * web**4}.get(shape, 0.42 * flange**4)
    thin_walled = (flanges * width * flange**3 + (height - flanges * flange) * web**3) / 3
    return max(thin_walled + flanges * max(share, 0) * circle**4 - ends, thin_walled / 3)


def find_toe_radius(plates: Plates) -> float:
    """Return the radius of an angle's toes, which is half of the root's in EN 10056-1."""
    return min(plates.root / 2, plates.web)


def list_corners(shape: str, plates: Plates) -> list[Corner]:
    """List an open section's corners anticlockwise, with its web or its longer leg upright."""
    width, height, web, flange, root = plates
    if shape == "angle":
        toe = find_toe_radius(plates)
        return [(0, 0, 0), (width, 0, 0), (width, web, toe), (web, web, root), (web, height, toe), (0, height, 0)]
    tip, face = (width, web) if shape == "channel" else (width / 2, web / 2)
    top: list[Corner] = [(face, height - flange, root), (tip, height - flange, 0), (tip, height, 0)]
    side = [(face, 0, 0), *top] if shape == "tee" else [*((x, height - y, r) for x, y, r in reversed(top)), *top]
    if shape == "channel":
        return [*side, (0, height, 0), (0, 0, 0)]
    return [*side, *((-x, y, radius) for x, y, radius in reversed(side))]


def list_box_corners(width: float, height: float, radius: float) -> list[Corner]:
    return [(x * width / 2, y * height / 2, radius) for x, y in ((1, -1), (1, 1), (-1, 1), (-1, -1))]


def trace_corners(corners: Sequence[Corner], steps: int = 24) -> np.ndarray:
    """Return the points of an outline, with each rounded corner in `steps` straight pieces."""
    turn = np.linspace(0, math.pi / 2, steps + 1)
    arc, points = np.column_stack([1 - np.sin(turn), 1 - np.cos(turn)]), []
    for k, (x, y, radius) in enumerate(corners):
        if radius:
            edges = np.sign([(u - x, v - y) for u, v, _ in (corners[k - 1], corners[(k + 1) % len(corners)])])
            points += (radius * arc @ edges + (x, y)).tolist()
        else:
            points.append([x, y])
    return np.array(points, float)


def trace_circle(radius: float, sides: int) -> np.ndarray:
    """Return the regular polygon that has a circle's area."""
    turn = 2 * math.pi / sides
    angles = turn * np.arange(sides)
    return radius * math.sqrt(turn / math.sin(turn)) * np.column_stack([np.cos(angles), np.sin(angles)])


def find_centroid(outline: np.ndarray) -> tuple[float, np.ndarray]:
    """Return the area within an anticlockwise outline, and its centroid."""
    following = np.roll(outline, -1, axis=0)
    cross = outline[:, 0] * following[:, 1] - following[:, 0] * outline[:, 1]
    return float(cross.sum()) / 2, cross @ (outline + following) / (3 * cross.sum())
