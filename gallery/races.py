"""The gaps of several solvers, against their steps and their time."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from gallery import style
from gallery.curves import SMALLEST_GAP, chart_axes, log_axis, number_text
from gallery.style import SOFT, plain


@style.own_settings()
def race_figure(
    curves: Mapping[str, tuple[np.ndarray, np.ndarray, np.ndarray]], tol: float, title: str, subtitle: str
) -> Figure:
    """Plots curves of steps, seconds and gaps. Gaps far below the tolerance are drawn at the foot of the axes."""
    foot = max(tol / 30, SMALLEST_GAP)
    heading = style.FigureHeading(
        title, f"{subtitle} · gaps below {foot:.0e} are drawn at that level".replace("e-0", "e-"), 9.6
    )
    figure = Figure(figsize=(9.6, 4.2 + heading.height))
    heading.draw(figure)
    by_steps = style.axes_at(figure, 0.85, 0.55, 3.4, 3.5)
    by_time = style.axes_at(figure, 4.75, 0.55, 3.4, 3.5, sharey=by_steps)
    for number, (name, (steps, seconds, gaps)) in enumerate(curves.items()):
        look: dict[str, Any] = {
            "color": style.SERIES[number % len(style.SERIES)],
            "linestyle": ("-", "--", "-.")[number % 3],
            "linewidth": 1.5,
        }
        for ax, along in ((by_steps, steps), (by_time, seconds)):
            shown = (along > 0) & np.isfinite(gaps)
            marker: dict[str, Any] = {
                "marker": "os^Dv"[number % 5],
                "markevery": [-1] if shown.any() else [],
                "markersize": 5,
            }
            ax.plot(along[shown], np.maximum(gaps[shown], foot), label=name, **look, **marker)
    for ax, name in ((by_steps, "steps"), (by_time, "seconds")):
        ax.axhline(max(tol, foot), color=SOFT, linewidth=0.9, linestyle=":", label=f"tolerance, {number_text(tol)}")
        ax.update_datalim([(1.0, foot)], updatex=not any(np.size(line.get_xdata()) for line in ax.lines[:-1]))
        log_axis(ax, "x", most=5)
        log_axis(ax, "y")
        chart_axes(ax)
        ax.set_xlabel(name, **plain(9, SOFT))
    by_time.tick_params(labelleft=False)
    by_steps.set_ylabel("proven relative gap", **plain(9, SOFT))
    by_time.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=8, handlelength=2.4)
    return figure
