"""Places: a point, a segment, or a name such as "bottom-right"."""

import re
from typing import Any

from truss.problem import values
from truss.problem.errors import ProblemError, point_text, quoted
from truss.problem.units import Units
from truss.problem.values import Vector

Place = str | Vector | tuple[Vector, Vector]

# Each word pins an axis to a fraction of the bounding box.
SIDES = {"bottom": (1, 0), "top": (1, 1), "left": (0, 0), "right": (0, 1), "front": (2, 0), "back": (2, 1)}


def place(value: Any, dimension: int, units: Units | None) -> Place:
    if isinstance(value, str):
        return _name(value, dimension)
    parts = values.listed(value, '[8, 4] or [[0, 0], [8, 0]], or a name such as "left"')
    if not any(values.is_list(part) for part in parts):
        return values.vector(parts, dimension, "length", units)
    if len(parts) != 2:
        raise ProblemError(f"a segment has two ends, such as [[0, 0], [8, 0]], not {len(parts)}.")
    start, end = (values.vector(part, dimension, "length", units) for part in parts)
    return start if start == end else (start, end)


def pinned_axes(name: str, dimension: int) -> dict[int, float]:
    """For each axis that a name pins, where along the bounding box: 0, 0.5 or 1."""
    words = name.split("-")
    pinned: dict[int, float] = dict.fromkeys(range(dimension), 0.5) if "middle" in words else {}
    return pinned | dict(SIDES[word] for word in words if word != "middle")


def place_text(at: Any) -> str:
    if isinstance(at, str):
        return quoted(at)
    return " to ".join(map(point_text, at)) if values.is_list(at[0]) else point_text(at)


def _name(written: str, dimension: int) -> str:
    if re.search(r"\d", written):
        raise ProblemError(f"{quoted(written)} is not a place name. Write a point without quotes, as [8, 4].")
    spelt = re.sub("centre|center", "middle", written.strip().lower())
    words = {values.choice(word, [*SIDES, "middle"], "place") for word in re.split(r"[-_\s]+", spelt)}
    axes = [SIDES[word][0] for word in words - {"middle"}]
    if len(set(axes)) < len(axes):
        raise ProblemError(f"{quoted(written)} names two opposite sides.")
    if max(axes, default=0) >= dimension:
        raise ProblemError(f"{quoted(written)} needs a 3D domain, and this one is 2D.")
    return "-".join(word for word in [*SIDES, "middle"] if word in words)
