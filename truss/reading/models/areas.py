"""The areas of the beam sections that models give by their dimensions, each in its program's order."""

from collections.abc import Callable, Sequence
from math import pi

Formulas = dict[tuple[str, int], Callable[..., float]]  # by the shape's name, and its count of dimensions

ABAQUS: Formulas = {
    ("RECT", 2): lambda a, b: a * b,
    ("CIRC", 1): lambda radius: pi * radius**2,
    ("CIRC", 2): lambda a, b: pi * a * b / 4,  # CalculiX gives the two axes of an ellipse
    ("PIPE", 2): lambda radius, wall: pi * wall * (2 * radius - wall),
    ("THICKPIPE", 2): lambda radius, wall: pi * wall * (2 * radius - wall),
    ("BOX", 6): lambda a, b, t1, t2, t3, t4: a * b - (a - t1 - t3) * (b - t2 - t4),
    ("I", 7): lambda _, h, b1, b2, t1, t2, web: b1 * t1 + b2 * t2 + (h - t1 - t2) * web,
    ("L", 4): lambda a, b, t1, t2: a * t1 + (b - t1) * t2,
}
NASTRAN: Formulas = {
    ("BAR", 2): lambda b, h: b * h,
    ("ROD", 1): lambda radius: pi * radius**2,
    ("TUBE", 2): lambda outer, inner: pi * (outer**2 - inner**2),
    ("TUBE2", 2): lambda radius, wall: pi * wall * (2 * radius - wall),
    ("BOX", 4): lambda b, h, flange, web: b * h - (b - 2 * web) * (h - 2 * flange),
    ("I", 6): lambda h, b1, b2, web, t1, t2: b1 * t1 + b2 * t2 + (h - t1 - t2) * web,
    ("L", 4): lambda b, h, flange, web: b * flange + (h - flange) * web,
    ("T", 4): lambda b, h, flange, web: b * flange + (h - flange) * web,
    ("CHAN", 4): lambda b, h, web, flange: 2 * b * flange + (h - 2 * flange) * web,
}


def section_area(formulas: Formulas, shape: str, dimensions: Sequence[float]) -> float | None:
    """Return the area of a shape; None if the shape is not known with that many dimensions."""
    formula = formulas.get((shape, len(dimensions)))
    return formula(*dimensions) if formula else None
