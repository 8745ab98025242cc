"""The weight or the cost of the best truss found, against its count of members."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from gallery import style
from gallery.labels import aspect_of
from gallery.style import COMPRESSION, INK, SOFT, TENSION, plain

WIDTH, PLOT_HEIGHT = 6.4, 3.0
BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}  # hides the curve behind a label


@style.own_settings()
def tradeoff_figure(
    front: np.ndarray, marked: Mapping[str, tuple[float, float]], quantity: str, title: str, subtitle: str
) -> Figure:
    """Plots the rows of `front`, which are members and `quantity`. The first `marked` truss is the chosen one."""
    heading = style.FigureHeading(title, subtitle, WIDTH)
    figure = Figure(figsize=(WIDTH, heading.height + PLOT_HEIGHT + 0.7))
    heading.draw(figure)
    ax = style.axes_at(figure, 0.9, 0.6, WIDTH - 1.2, PLOT_HEIGHT)
    style.quiet_axes(ax)
    ax.plot(*front.T, color=COMPRESSION, linewidth=1.4, marker="o", markersize=3.5, zorder=2)
    counts, weights = np.transpose(list(marked.values()))
    ax.scatter(counts, weights, s=46, c=[TENSION, *[SOFT] * (len(marked) - 1)], edgecolors="white", zorder=3)
    ax.margins(0.08, 0.14)
    left, right = ax.get_xlim()
    ax.set_xlim(left, right + 0.22 * (right - left))  # room for the labels
    # Labels of trusses with nearly the same figures step apart.
    placed: list[np.ndarray] = []
    for name, point in sorted(marked.items(), key=lambda item: item[1][1]):
        spot = ax.transLimits.transform(point) * [WIDTH - 1.2, PLOT_HEIGHT] * 72
        lift = 3.0
        while any(abs(spot[0] - other[0]) < 70 and abs(spot[1] + lift - other[1]) < 10 for other in placed):
            lift += 2
        placed.append(spot + np.array([0, lift]))
        fits = spot[0] + 7 + 8.5 * aspect_of(name) < (WIDTH - 0.9) * 72
        offset, side = ((7, lift), "left") if fits else ((-7, lift), "right")
        ax.annotate(name, point, offset, textcoords="offset points", bbox=BACKING, **plain(8.5, INK, ha=side))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_xlabel("members", **plain(9, SOFT))
    ax.set_ylabel(quantity, **plain(9, SOFT))
    return figure
