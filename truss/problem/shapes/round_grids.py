"""Polar, cylindrical and spherical grids: their nodes, and the domains that they fill."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from truss.problem import parts, values
from truss.problem.errors import ProblemError, quoted, within
from truss.problem.shapes.arcs import FINEST, unit_vectors, with_quadrants
from truss.problem.shapes.meshes import Mesh, as_solid, weld
from truss.problem.units import Units


@dataclass(frozen=True)
class Polar:
    """A disc of one `radius`, or the ring between two; a sector of it lies between `angles`, in degrees from x.

    Its grid counts rings and spokes, and with a depth the layers along z. The rings' `spacing` may be "geometric".
    """

    radius: Any
    angles: Sequence[float] | None = None
    spacing: str | None = None
    centre: Sequence[float] | None = None

    def nodes(self, grid: Sequence[int]) -> np.ndarray:
        """Return the nodes in the plane, as rings x spokes x 2."""
        spokes = unit_vectors(_angles(self.angles, grid[1])[: grid[1]])
        return np.add(self.centre or 0.0, _radii(self, grid[0])[:, None, None] * spokes)

    def region(self, grid: Sequence[int]) -> Any:
        """Return the domain. Bars may join neighbours on the inner ring, so its edge there is their chords."""
        inner, outer = self.radius
        spokes = _angles(self.angles, grid[1])
        parts_of_each = math.ceil((spokes[1] - spokes[0]) / FINEST)
        rim = with_quadrants(np.linspace(spokes[0], spokes[-1], parts_of_each * (len(spokes) - 1) + 1))
        outside, inside = (np.add(self.centre or 0.0, r * unit_vectors(a)) for r, a in ((outer, rim), (inner, spokes)))
        if is_full_turn(self.angles):
            return shapely.Polygon(outside[:-1], [inside[:-1]] if inner else [])
        return shapely.Polygon(np.vstack([outside, inside[::-1] if inner else inside[:1]]))

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        widest = unit_vectors(with_quadrants(np.array(self.angles or (0.0, 360.0))))
        corners = np.add(self.centre or 0.0, np.vstack([radius * widest for radius in self.radius]))
        return corners.min(axis=0), corners.max(axis=0)


@dataclass(frozen=True)
class Spherical:
    """One shell of nodes at a `radius`, or the shells between two radii, with the poles on the vertical.

    Its grid counts parallels and meridians, after the shells if there are several. `latitudes` and the `angles` of
    longitude cut out a part. The `spacing` may be "geometric" for the shells, or "mercator" for the parallels.
    """

    radius: Any
    latitudes: Sequence[float] | None = None
    angles: Sequence[float] | None = None
    spacing: str | None = None
    centre: Sequence[float] | None = None

    def nodes(self, grid: Sequence[int], up: int) -> np.ndarray:
        """Return the nodes as shells x parallels x meridians x 3, with a full turn's first meridian again last."""
        low, high = self.latitudes or (-90.0, 90.0)
        latitudes = np.linspace(low, high, grid[-2])
        if self.spacing == "mercator":
            lowest, highest = np.arctanh(np.sin(np.radians([low, high])))
            heights = np.linspace(lowest, highest, grid[-2])
            latitudes[1:-1] = np.degrees(np.arctan(np.sinh(heights[1:-1])))
        radii = _radii(self, grid[0]) if len(grid) == 3 else np.array([self.radius])
        directions = on_sphere(latitudes, _angles(self.angles, grid[-1]), up)
        return np.add(self.centre or 0.0, radii[:, None, None, None] * directions)

    def bounds(self, up: int) -> tuple[np.ndarray, np.ndarray]:
        ranges = self.latitudes or (-90.0, 90.0), self.angles or (0.0, 360.0)
        latitudes, longitudes = (with_quadrants(np.array(ends)) for ends in ranges)
        widest = on_sphere(latitudes, longitudes, up).reshape(-1, 3)
        corners = np.add(self.centre or 0.0, np.vstack([radius * widest for radius in np.ravel(self.radius)]))
        return corners.min(axis=0), corners.max(axis=0)


def is_full_turn(angles: Sequence[float] | None) -> bool:
    return angles is None or angles[1] - angles[0] >= 360 - 1e-9


def _angles(ends: Sequence[float] | None, count: int) -> np.ndarray:
    """Return the angles of the spokes. A full turn ends with its first spoke again."""
    first, last = ends or (0.0, 360.0)
    return np.linspace(first, last, count + is_full_turn(ends))


def _radii(shape: Polar | Spherical, count: int) -> np.ndarray:
    inner, outer = shape.radius
    return np.geomspace(inner, outer, count) if shape.spacing == "geometric" else np.linspace(inner, outer, count)


def on_sphere(latitudes: np.ndarray, longitudes: np.ndarray, up: int) -> np.ndarray:
    """Return unit vectors as latitudes x longitudes x 3. Longitude runs from x, anticlockwise as seen from above."""
    (out, height), (x, y) = unit_vectors(latitudes).T[..., None], unit_vectors(longitudes).T
    height = np.broadcast_to(height, (len(latitudes), len(longitudes)))
    return np.stack([out * x, out * y, height] if up == 2 else [out * x, height, -out * y], axis=2) + 0.0


def quads_of(numbers: np.ndarray) -> np.ndarray:
    """Return the cells of a table of vertices, each by its four corners in order."""
    return np.stack([numbers[:-1, :-1], numbers[1:, :-1], numbers[1:, 1:], numbers[:-1, 1:]], axis=2).reshape(-1, 4)


@lru_cache(8)
def mesh_spherical(shape: Spherical, grid: tuple[int, ...], up: int) -> Mesh:
    """Return the solid that a spherical grid fills: that within its outermost nodes, or one shell's convex hull."""
    nodes = shape.nodes(grid, up)
    if len(nodes) == 1:
        from scipy.spatial import ConvexHull

        return as_solid(weld(nodes.reshape(-1, 3), ConvexHull(nodes.reshape(-1, 3)).simplices.tolist()))
    numbers = np.arange(nodes.size // 3).reshape(nodes.shape[:3])
    sides = [numbers[0].T, numbers[-1], numbers[:, 0], numbers[:, -1].T]
    sides += [] if is_full_turn(shape.angles) else [numbers[..., 0].T, numbers[..., -1]]
    return as_solid(weld(nodes.reshape(-1, 3), np.vstack(list(map(quads_of, sides))).tolist()))


def validate_polar(written: Any, grid: Sequence[int], units: Units | None) -> Polar:
    polar = parts.part(written, Polar, "[domain] polar")
    with within("[domain] polar"):
        radius = _two_radii(polar.radius if values.is_list(polar.radius) else [0, polar.radius], units)
        return Polar(
            radius,
            _sector(polar.angles, grid[1], "spokes"),
            _spacing(polar.spacing, ["even", "geometric"], radius),
            None if polar.centre is None else values.vector(polar.centre, 2, "length", units),
        )


def validate_spherical(written: Any, grid: Sequence[int], units: Units | None) -> Spherical:
    shape = parts.part(written, Spherical, "[domain] spherical")
    with within("[domain] spherical"):
        if values.is_list(shape.radius) != (len(grid) == 3):
            raise ProblemError(
                "one radius is a shell, with grid = [parallels, meridians]. Two radii, such as [0, 1] for a ball, "
                "need grid = [shells, parallels, meridians]."
            )
        radius = _two_radii(shape.radius, units) if len(grid) == 3 else values.positive(shape.radius, "length", units)
        latitudes = _two_angles(shape.latitudes, "latitudes")
        low, high = latitudes or (-90, 90)
        if low < -90 or high > 90:
            raise ProblemError('"latitudes" run from -90 at the lower pole to 90 at the upper.')
        if grid[-2] < 3 and high - low == 180:
            raise ProblemError("the grid needs 3 or more parallels, since two of them are the poles.")
        spacing = _spacing(shape.spacing, ["even", "geometric", "mercator"], radius)
        if spacing == "mercator" and max(-low, high) == 90:
            raise ProblemError('"mercator" spacing never reaches a pole. Give latitudes such as [-60, 60].')
        angles = _sector(shape.angles, grid[-1], "meridians")
        if tuple(grid) == (2, 2):
            raise ProblemError("so few nodes lie in one plane. Give more parallels or meridians.")
        centre = None if shape.centre is None else values.vector(shape.centre, 3, "length", units)
    return Spherical(radius, latitudes, angles, spacing, centre)


def _two_radii(written: Any, units: Units | None) -> tuple[float, ...]:
    radii = tuple(values.positive(radius, "length", units, or_zero=True) for radius in written)
    if len(radii) != 2 or radii[0] >= radii[1] * (1 - 1e-4):
        raise ProblemError('"radius" is a positive length, or an inner and a larger outer one, such as [1, 5].')
    return radii


def _two_angles(written: Any, key: str) -> tuple[float, ...] | None:
    if written is None:
        return None
    angles = tuple(map(values.quantity, values.listed(written, "[-60, 60]")))
    if len(angles) != 2 or not 0.01 <= angles[1] - angles[0] <= 360 or max(map(abs, angles)) > 720:
        raise ProblemError(
            f'"{key}" are two angles in degrees, the lower first and at most a turn apart, such as [-60, 60], '
            f"not {quoted(list(written))}."
        )
    return angles


def _sector(written: Any, count: int, noun: str) -> tuple[float, ...] | None:
    angles = _two_angles(written, "angles")
    if np.diff(_angles(angles, count))[0] > 120 + 1e-9:
        raise ProblemError(f"{count} {noun} are more than 120 degrees apart. Give more in the grid.")
    return angles


def _spacing(written: Any, known: list[str], radius: Any) -> str | None:
    spacing = None if written is None else values.choice(written, known, "spacing")
    if spacing == "geometric" and not (values.is_list(radius) and radius[0] > 0):
        raise ProblemError('"geometric" spacing needs an inner radius above zero, as in radius = [1, 5].')
    return spacing
