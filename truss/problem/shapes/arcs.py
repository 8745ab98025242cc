"""Circles and arcs in outlines and holes, as the corners of their chords."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from truss.problem import values
from truss.problem.errors import ProblemError, point_text
from truss.problem.units import Units

COARSEST, FINEST = 15.0, 1.0  # degrees to a chord; between them a chord is about as long as a cell of the grid


def unit_vectors(degrees: Any) -> np.ndarray:
    """Return (cos, sin) of each angle, with exact zeros along the axes."""
    vectors = np.stack([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))], axis=-1)
    return np.where(abs(vectors) < 1e-15, 0.0, vectors)


def with_quadrants(degrees: np.ndarray) -> np.ndarray:
    """Return rising angles with the multiples of 90 that lie among them, at which a curve is widest."""
    quadrants = 90.0 * np.arange(math.ceil(degrees[0] / 90), math.floor(degrees[-1] / 90) + 1)
    return np.union1d(degrees, quadrants[abs(quadrants[:, None] - degrees).min(axis=1) > 1e-4])


def trace_curves(written: Any, units: Units | None, cell: float, example: str) -> Sequence[Any]:
    """Return the corners of a circle, or of a list in which `{ through = [x, y] }` is an arc between two corners."""
    if isinstance(written, Mapping):
        table = values.table(written, ["circle", "radius"], ["circle", "radius"])
        centre, radius = values.vector(table["circle"], 2, "length", units), table["radius"]
        return _divide(np.array(centre), values.positive(radius, "length", units), 0, 360, cell)[:-1].tolist()
    items, corners = values.listed(written, example), []
    for index, item in enumerate(items):
        if not isinstance(item, Mapping):
            corners.append(item)
            continue
        through = values.table(item, ["through"], ["through"])["through"]
        ends = items[index - 1], items[(index + 1) % len(items)]
        if any(isinstance(end, Mapping) for end in ends):
            raise ProblemError("an arc needs a corner on either side, as in [4, 0], { through = [5, 1] }, [4, 2].")
        start, middle, end = (np.array(values.vector(p, 2, "length", units)) for p in (ends[0], through, ends[1]))
        corners += _trace_arc(start, middle, end, cell).tolist()
    return corners


def _trace_arc(start: np.ndarray, middle: np.ndarray, end: np.ndarray, cell: float) -> np.ndarray:
    """Return the corners between the ends of the arc through three points."""
    spans = np.array([middle - start, end - start])
    if abs(turn := np.linalg.det(spans)) <= 1e-7 * (spans**2).sum():
        raise ProblemError(
            f"the arc through {point_text(middle)} is in line with its ends, so it is straight. Move that point."
        )
    centre = start + np.linalg.solve(2 * spans, (spans**2).sum(axis=1))
    first, last = (math.degrees(math.atan2(*(p - centre)[::-1])) for p in ((start, end) if turn > 0 else (end, start)))
    corners = _divide(centre, math.dist(start, centre), first, first + (last - first) % 360, cell)[1:-1]
    return corners if turn > 0 else corners[::-1]


def _divide(centre: np.ndarray, radius: float, first: float, last: float, cell: float) -> np.ndarray:
    step = min(max(math.degrees(cell / radius), FINEST), COARSEST)
    stops = with_quadrants(np.array([first, last]))
    fewest = 2 if len(stops) == 2 else 1  # a shallow arc still bulges
    parts = [
        np.linspace(low, high, max(math.ceil((high - low) / step - 1e-6), fewest), endpoint=False)
        for low, high in pairwise(stops)
    ]
    corners = centre + radius * unit_vectors(np.concatenate([*parts, [last]]))
    return corners.round(13 - math.floor(math.log10(max(radius, abs(centre).max())))) + 0.0
