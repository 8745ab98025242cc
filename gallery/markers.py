"""Marks at the joints: the restraints that hold a plane truss out of its plane, and masses."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

GIVEN, SPRING, ADDED, MASS = "lateral restraint", "lateral spring", "added restraint", "mass"
HELD = "#7B3FA0"
SMALLEST, LARGEST = 4.0, 8.5  # points

Marks = Mapping[str, np.ndarray]  # the points of each kind


class Marker(NamedTuple):
    shape: str
    fill: str
    edge: str
    size: float = 1.0


# They differ in shape or in fill, so that they stay apart in grey. Where two coincide, the later is on top.
MARKERS = {
    GIVEN: Marker("s", "white", HELD),
    SPRING: Marker("D", "white", HELD, 0.9),
    ADDED: Marker("s", HELD, HELD, 1.15),
    MASS: Marker("o", "#1E2329", "white", 1.25),
}


def draw_marks(ax: Axes, marks: Marks, project: Callable[[np.ndarray], np.ndarray], size: float) -> None:
    """Draws the marks at about `size` points. `project` takes their points onto the axes."""
    size = float(np.clip(size, SMALLEST, LARGEST))
    for kind in filter(marks.__contains__, MARKERS):
        shape, fill, edge, scale = MARKERS[kind]
        x, y = project(marks[kind]).T
        ax.scatter(x, y, (scale * size) ** 2, marker=shape, facecolors=fill, edgecolors=edge, lw=size / 6, zorder=5.2)


def mark_handles(marks: Iterable[Marks]) -> list[Line2D]:
    present = {kind for each in marks for kind in each}
    return [
        Line2D([], [], ls="none", marker=shape, mfc=fill, mec=edge, markersize=6 * scale, mew=1.1, label=kind)
        for kind, (shape, fill, edge, scale) in MARKERS.items()
        if kind in present
    ]
