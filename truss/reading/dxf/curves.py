"""Lines, arcs and splines in space. They stay exact under any placement, and become corners only at the end."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import BSpline

# Halvings of a curve's span. Smooth spans need about four; the limit is for weights that make a spike.
MAX_HALVINGS = 10


@dataclass(frozen=True, eq=False)
class Placement:
    """An affine map. The rows of `axes` are where the unit vectors go."""

    axes: np.ndarray
    origin: np.ndarray

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return points @ self.axes + self.origin

    def then(self, outer: "Placement") -> "Placement":
        return Placement(self.axes @ outer.axes, outer(self.origin))


IN_PLACE = Placement(np.eye(3), np.zeros(3))


@dataclass(frozen=True, eq=False)
class Straight:
    """Straight sides through some points, or one point alone."""

    points: np.ndarray

    def transform(self, placement: Placement) -> "Straight":
        return Straight(placement(self.points))

    def corners(self, deviation: float) -> np.ndarray:
        return self.points


@dataclass(frozen=True, eq=False)
class Arc:
    """The points centre + cos(t) axes[0] + sin(t) axes[1], for t from `start` to `start + sweep`, with sweep > 0."""

    centre: np.ndarray
    axes: np.ndarray
    start: float
    sweep: float

    def transform(self, placement: Placement) -> "Arc":
        return replace(self, centre=placement(self.centre), axes=self.axes @ placement.axes)

    def corners(self, deviation: float) -> np.ndarray:
        stops = np.array(self._stops())

        def at(steps: np.ndarray) -> np.ndarray:
            piece = np.minimum(steps.astype(int), len(stops) - 2)
            turn = stops[piece] + _bezier_angle(steps - piece, np.diff(stops)[piece])
            # Rounded, so that cos 90° is 0 and the top of a circle is straight above its centre.
            return self.centre + np.column_stack([np.cos(turn), np.sin(turn)]).round(15) @ self.axes

        return at(_subdivide(at, np.arange(len(stops), dtype=float), deviation))

    def _stops(self) -> list[float]:
        """Returns the angles of the ends, and between them of the points that reach furthest along x and y."""
        margin = 1e-3  # radians; an extreme nearer to an end than this is under a millionth of the radius beyond it
        furthest = np.arctan2(self.axes[1, :2], self.axes[0, :2])
        turns = np.sort((np.concatenate([furthest, furthest + math.pi]) - self.start) % math.tau)
        turns = turns[(np.diff(turns, prepend=0) > margin) & (turns < self.sweep - margin)]
        return [self.start, *(self.start + turns), self.start + self.sweep]


@dataclass(frozen=True, eq=False)
class Spline:
    """A NURBS curve. It exists only from knots[degree] to knots[-degree - 1], which for a periodic one is not all."""

    controls: np.ndarray
    weights: np.ndarray
    knots: np.ndarray
    degree: int

    def transform(self, placement: Placement) -> "Spline":
        return replace(self, controls=placement(self.controls))

    def corners(self, deviation: float) -> np.ndarray:
        stops = np.unique(self.knots[self.degree : -self.degree])
        if self.degree == 1:
            return self._at(stops)
        stops = _subdivide(self._at, stops, deviation)
        return self._at(np.union1d(stops, self._extremes(stops)) if math.isfinite(deviation) else stops)

    def _at(self, stops: np.ndarray) -> np.ndarray:
        weighted = np.column_stack([self.controls * self.weights[:, None], self.weights])
        points = BSpline.construct_fast(self.knots, weighted, self.degree)(stops)
        return points[:, :-1] / points[:, -1:]

    def _extremes(self, stops: np.ndarray) -> list[float]:
        """Finds where the curve reaches further along x or y than it does at any of the stops."""
        points, found = self._at(stops)[:, :2], []
        fine = np.interp(np.arange(8 * len(stops) - 7) / 8, np.arange(len(stops)), stops)
        for direction in np.array([[1, 0], [-1, 0], [0, 1], [0, -1]]):
            near = fine
            for _ in range(3):
                reach = self._at(near)[:, :2] @ direction
                index = int(reach.argmax())
                best, near = near[index], np.linspace(near[max(index - 1, 0)], near[min(index + 1, len(near) - 1)], 65)
            if reach.max() > (points @ direction).max() + 1e-7 * size_of(points):
                found.append(best)
        return found


def _subdivide(at: Callable[[np.ndarray], np.ndarray], stops: np.ndarray, deviation: float) -> np.ndarray:
    """Halves each step of a curve's parameters once, and again while its middle is too far from its chord's."""
    stops = np.union1d(stops, (stops[:-1] + stops[1:]) / 2)
    for _ in range(MAX_HALVINGS if math.isfinite(deviation) else 0):
        points, middles = at(stops), (stops[:-1] + stops[1:]) / 2
        strays = np.linalg.norm(at(middles) - (points[:-1] + points[1:]) / 2, axis=1) > deviation
        if not strays.any():
            break
        stops = np.union1d(stops, middles[strays])
    return stops


def _bezier_angle(share: np.ndarray, sweep: np.ndarray) -> np.ndarray:
    """Returns the angle reached at this share of the cubic Bézier curve that stands for an arc.

    Corners become nodes, so stored problems keep their results only while arcs are divided at these angles.
    """
    handle, end = 4j / 3 * np.tan(sweep / 4), np.exp(1j * sweep)
    rest = 1 - share
    point = rest**3 + 3 * rest**2 * share * (1 + handle) + 3 * rest * share**2 * end * (1 - handle) + share**3 * end
    return np.where(share == 1, sweep, np.angle(point))


Curve = Straight | Arc | Spline


@dataclass(frozen=True, eq=False)
class Stroke:
    """One entity: curves that follow each other."""

    curves: tuple[Curve, ...]
    layer: str
    is_dashed: bool

    def transform(self, placement: Placement) -> "Stroke":
        return Stroke(tuple(curve.transform(placement) for curve in self.curves), self.layer, self.is_dashed)

    @property
    def is_straight(self) -> bool:
        return all(isinstance(curve, Straight) for curve in self.curves)

    @cached_property
    def rough_corners(self) -> np.ndarray:
        """Just enough points to tell its ends, its size and its plane."""
        return self.corners(math.inf)

    def corners(self, deviation: float) -> np.ndarray:
        """Returns points on the stroke, with sides between them that stay within the deviation."""
        points = self.curves[0].corners(deviation)
        runs = [points]
        for curve in self.curves[1:]:
            points = curve.corners(deviation)
            if isinstance(curve, Straight):  # its ends are as typed, and an arc's are computed
                runs[-1:] = runs[-1][:-1], points
            else:
                runs.append(points[1:])
        return np.vstack(runs)


def size_of(points: np.ndarray) -> float:
    """Returns the longest side of the bounding box."""
    return float((points.max(axis=0) - points.min(axis=0)).max())
