"""The geometry of MultWeight and of one line search, in the plane."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.spatial import ConvexHull

from gallery import style
from gallery.style import COMPRESSION, INK, LOAD, PAPER, SOFT, TENSION, plain

TURN = np.linspace(0, 2 * np.pi, 240)
SIDE = 3.5


def _sheet(title: str, subtitle: str, panels: int) -> tuple[Figure, list[Axes]]:
    width = max(panels * (SIDE + 0.75) + 0.1, 6.0)
    heading = style.FigureHeading(title, subtitle, width)
    figure = Figure(figsize=(width, SIDE + 1.2 + heading.height))
    heading.draw(figure)
    axes = [
        style.axes_at(figure, 0.65 + k * (SIDE + 0.75), 1.0, (width - 0.1) / panels - 0.75, SIDE) for k in range(panels)
    ]
    for ax in axes:
        style.quiet_axes(ax)
    return figure, axes


def _finish(figure: Figure) -> Figure:
    entries = {label: line for ax in figure.axes for line, label in zip(*ax.get_legend_handles_labels())}
    figure.legend(
        entries.values(), entries, loc="lower left", bbox_to_anchor=(0.02, 0.01), ncols=5, frameon=False, fontsize=8.5
    )
    return figure


def _hull(ax: Axes, points: np.ndarray, **look: object) -> None:
    points = np.vstack([points, -points])
    ax.fill(*points[ConvexHull(points).vertices].T, **({"facecolor": PAPER, "edgecolor": SOFT} | look))  # type: ignore[arg-type]
    ax.set_aspect("equal")


def _ellipse(ax: Axes, U: np.ndarray, **look: object) -> None:
    """Draws the unit ball of the norm that U^-1 gives."""
    sizes, axes = np.linalg.eigh(U)
    ax.plot(*(axes * np.sqrt(np.maximum(sizes, 0)) @ [np.cos(TURN), np.sin(TURN)]), linewidth=1.7, **look)  # type: ignore[arg-type]


def _name(ax: Axes, text: str, point: np.ndarray, colour: str = INK) -> None:
    ax.plot(point[0], point[1], "o", markersize=4.5, color=colour, zorder=5)
    backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 0.8}
    ax.annotate(text, tuple(point), (7, 6), textcoords="offset points", zorder=6, bbox=backing, **plain(9.5, colour))


def _vectors(ax: Axes, A: np.ndarray, d: np.ndarray) -> None:
    for number, a in enumerate(A.T):
        _name(ax, f"a{'₁₂₃₄₅₆₇₈₉'[number]}", a)
    ax.plot([0, d[0]], [0, d[1]], color=LOAD, linewidth=1)
    _name(ax, "d", d, LOAD)
    ax.margins(0.1)


@style.own_settings()
def stuck_figure(
    A: np.ndarray, d: np.ndarray, ends: Mapping[str, tuple[np.ndarray, float]], stuck: np.ndarray
) -> Figure:
    """Draws where each method `ends`, as weights and psi. `stuck` marks the vectors that started with weight."""
    figure, axes = _sheet(
        "A weight of zero cannot grow", "Both methods start with no weight on a₂, and run as listed.", len(ends)
    )
    for ax, (name, (weights, psi)) in zip(axes, ends.items()):
        _hull(ax, A.T, label="hull of all the ±aᵢ")
        _hull(ax, A.T[stuck], facecolor="none", linestyle="--", label="hull without a₂")
        _ellipse(ax, (A * weights) @ A.T, color=TENSION, label="the last ellipse")
        _vectors(ax, A, d)
        _name(ax, "d/ψ", d / psi, TENSION)
        ax.set_title(f"{name} ends at ψ = {psi:.4g}", loc="left", **plain(9.5))
    return _finish(figure)


@style.own_settings()
def chord_figure(A: np.ndarray, d: np.ndarray, w: np.ndarray, j: int, kappa: float) -> Figure:
    """Draws three weights as a point of a triangle, and psi along the chord that one step searches."""
    figure, (left, right) = _sheet("One step searches one chord", "w(κ) = (w + κ eⱼ) / (1 + κ), from κ = −wⱼ to ∞.", 2)
    corners, vertex = np.array([[0, 0], [1, 0], [0.5, 0.75**0.5]]), np.eye(3)[j]

    def moved(amount: float) -> np.ndarray:
        return (w + amount * vertex) / (1 + amount)

    def psi(weights: np.ndarray) -> float:
        return float(np.sqrt(d @ np.linalg.solve((A * weights) @ A.T, d)))

    left.fill(*corners.T, facecolor=PAPER, edgecolor=SOFT)
    left.plot(*(np.array([moved(-w[j]), vertex]) @ corners).T, color=COMPRESSION)
    for k, corner in enumerate(corners):
        _name(left, f"e{'₁₂₃'[k]}" + (", κ = ∞" if k == j else ""), corner)
    for text, amount, colour in (("κ = −wⱼ", -w[j], INK), ("w", 0.0, INK), (f"best, κ = {kappa:.3g}", kappa, TENSION)):
        _name(left, text, moved(amount) @ corners, colour)
        _name(right, text, np.array([moved(amount)[j], psi(moved(amount))]), colour)
    left.set(aspect="equal", xlim=(-0.1, 1.35))
    left.set_axis_off()
    chord = [moved(-w[j]) * (1 - share) + share * vertex for share in np.linspace(0, 0.93, 100)]
    right.plot([weights[j] for weights in chord], list(map(psi, chord)), color=COMPRESSION)
    right.set_xlabel("the weight of bar j", **plain(9, SOFT))
    right.set_ylabel("ψ", **plain(9, SOFT))
    return figure


@style.own_settings()
def line_search_figure(A: np.ndarray, d: np.ndarray, w: np.ndarray, j: int) -> Figure:
    figure, (ax,) = _sheet("The ellipse along a line search", "Here a₁ is parallel to d, so the best step is κ = ∞.", 1)
    _hull(ax, A.T)
    steps = {"κ = −½": -w[j], "κ = 0": 0.0, "κ = 1": 1.0, "κ = ∞": 1e12}
    for (label, kappa), colour in zip(steps.items(), (style.SERIES[3], SOFT, COMPRESSION, TENSION)):
        _ellipse(ax, (A * (w + kappa * np.eye(len(w))[j])) @ A.T / (1 + kappa), color=colour, label=label, zorder=4)
    _vectors(ax, A, d)
    return _finish(figure)


@style.own_settings()
def polar_figure(A: np.ndarray, d: np.ndarray, weights: Mapping[str, np.ndarray], best: np.ndarray) -> Figure:
    """Draws the feasible set of the dual problem, with the polar ellipse and its tangent at each of some weights."""
    subtitle = "The tangent d·z = ψ closes in on the best z, and each iterate's z lies on the polygon."
    figure, (ax,) = _sheet("The same steps, seen from the dual", subtitle, 1)
    faces = ConvexHull(np.vstack([A.T, -A.T])).equations
    _hull(ax, faces[:, :2] / -faces[:, 2:], label="|aᵢ·z| ≤ 1")
    along = np.array([-d[1], d[0]]) / np.linalg.norm(d)
    for (label, w), colour in zip(weights.items(), (SOFT, COMPRESSION, TENSION)):
        inverse = np.linalg.inv((A * w) @ A.T)
        y = inverse @ d
        touch = y / np.sqrt(d @ y)
        _ellipse(ax, inverse, color=colour, label=label)
        ax.plot(*(touch + 0.8 * np.outer([-1, 1], along)).T, color=colour, linewidth=0.9, linestyle="--")
        ax.plot(*(y / abs(A.T @ y).max()), "o", color=colour, markersize=5, zorder=5)
    _name(ax, "best z", best, LOAD)
    ax.locator_params(nbins=5)
    return _finish(figure)
