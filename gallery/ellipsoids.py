"""The geometry of the thesis in two dimensions: ellipses inside conv{+-a_i}, along the line of d."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from scipy.spatial import ConvexHull

from gallery import style
from gallery.style import COMPRESSION, INK, LOAD, SOFT, TENSION, plain

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


@style.own_settings()
def ellipsoid_figure(
    A: np.ndarray, d: np.ndarray, ellipses: Mapping[int, np.ndarray], title: str = "The ellipsoid of the weights"
) -> Figure:
    """Draws the hull of the columns of A, the line of d, and the ellipse of the matrix U at some steps."""
    heading = style.FigureHeading(title, "Inside the hull of the ±aᵢ. Its reach along d is |d| / ψ.", 6.0)
    figure = Figure(figsize=(6.0, 4.7 + heading.height))
    heading.draw(figure)
    ax = style.axes_at(figure, 0.5, 0.75, 5.3, 3.85, aspect="equal")
    points = np.vstack([A.T, -A.T]).astype(float)
    hull, size, way = points[ConvexHull(points).vertices], abs(points).max(), d / np.linalg.norm(d)
    ax.fill(hull[:, 0], hull[:, 1], facecolor=style.PAPER, edgecolor=SOFT, linewidth=1)
    ax.scatter(points[:, 0], points[:, 1], s=16, color=INK, zorder=4)
    for number, a in enumerate(A.T, 1):
        if len(A.T) > 4 and not (hull == a).all(axis=1).any():
            continue  # the ellipses run over the inner points
        x, y = a + 0.09 * size * a / np.linalg.norm(a)
        ax.text(x, y, f"a{number}".translate(_SUBSCRIPTS), **plain(9, ha="center", va="center"))
    tip = 1.3 * (hull @ way).max() * way
    ax.annotate("", tuple(tip), (0, 0), arrowprops={"arrowstyle": "-|>", "color": LOAD, "shrinkA": 0})
    ax.text(1.06 * tip[0], 1.06 * tip[1], "d", **plain(10, LOAD, ha="center", va="center"))

    turn = np.linspace(0, 2 * np.pi, 200)
    for rank, (step, U) in enumerate(sorted(ellipses.items()), 1):
        sizes, axes = np.linalg.eigh(U)
        look = (
            {"color": TENSION}
            if rank == len(ellipses)
            else {"color": COMPRESSION, "alpha": 0.15 + 0.85 * rank / (len(ellipses) - 1)}
        )
        outline, reach = axes * np.sqrt(sizes) @ [np.cos(turn), np.sin(turn)], d / np.sqrt(d @ np.linalg.solve(U, d))
        ax.plot(outline[0], outline[1], linewidth=1.7, label=f"step {step}", **look)  # type: ignore[arg-type]
        ax.plot(reach[0], reach[1], "o", markersize=4.5, zorder=5, **look)  # type: ignore[arg-type]
    ax.update_datalim([1.12 * tip, *(1.15 * points)])
    ax.autoscale_view()
    style.quiet_axes(ax)
    figure.legend(loc="lower left", bbox_to_anchor=(0.02, 0.01), ncols=5, frameon=False, fontsize=8.5)
    return figure
