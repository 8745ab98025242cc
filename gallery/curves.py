"""How a solver's bounds closed in on the optimum."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from gallery import style
from gallery.style import COMPRESSION, INK, SOFT, TENSION, plain

SMALLEST_GAP = 1e-10  # smaller gaps are rounding, and are drawn here


@dataclass(frozen=True, eq=False)
class Stage:
    """The bounds during one stage of a run, with the name of its steps."""

    name: str
    steps_name: str
    steps: np.ndarray
    values: np.ndarray
    lower_bounds: np.ndarray
    finish: tuple[float, float] | None = None  # the value and the bound after a finish of one solve

    @property
    def gaps(self) -> np.ndarray:
        return np.maximum(self.values / self.lower_bounds - 1, SMALLEST_GAP)

    @property
    def is_long(self) -> bool:
        """Tells whether the steps are so many that they need a log scale."""
        return bool(self.steps[-1] > 500 and len(self.steps) > 40)


def chart_axes(ax: Axes) -> None:
    style.quiet_axes(ax)
    ax.grid(color=style.FAINT, linewidth=0.5)
    ax.set_axisbelow(True)


def number_text(value: float) -> str:
    if 0.01 <= abs(value) < 1e7 or value == 0:
        return f"{value:,.7g}"
    digits, exponent = f"{value:.4e}".split("e")
    return f"{float(digits):g}e{int(exponent)}"


def log_axis(ax: Axes, which: str, subs: tuple[float, ...] = (1.0,), most: int = 8) -> None:
    """Sets a log scale with plain-text labels, which draw much faster than typeset powers of ten."""
    ax.set(**{f"{which}scale": "log"})
    axis = ax.xaxis if which == "x" else ax.yaxis
    axis.set_major_locator(LogLocator(subs=subs, numticks=most))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: number_text(value)))


@style.own_settings()
def curve_figure(
    stages: Sequence[Stage],
    quantity: str,
    tol: float,
    title: str,
    subtitle: str,
    new_figure: Callable[..., Figure] = Figure,
) -> Figure:
    """Plots the value and its lower bound above, and their gap below, with a column for each stage."""
    look = style.look()
    width, left, space, foot = look.width or 7.2, 0.95 * look.scale, 0.15, 0.55 * look.scale
    tall = min(width, 7.2) / 7.2 * 0.6 + 0.4
    heading = style.FigureHeading(title, subtitle, width)
    figure = new_figure(figsize=(width, foot + 4.25 * tall + 0.3 * look.scale + heading.height))
    heading.draw(figure)
    proportions = np.array([3.0, *[1.0] * (len(stages) - 1)])
    widths = (width - left - 0.25 - space * (len(stages) - 1)) * proportions / proportions.sum()
    top = max(stage.values.max() for stage in stages)
    bottom = max(min(stage.lower_bounds.min() for stage in stages), stages[-1].values[-1] / 30)
    gaps = np.concatenate([*(stage.gaps for stage in stages), [max(tol, SMALLEST_GAP)]])
    if finish := stages[-1].finish:
        gaps = np.append(gaps, max(finish[0] / finish[1] - 1, SMALLEST_GAP))
    for number, stage in enumerate(stages):
        x = left + widths[:number].sum() + space * number
        upper = style.axes_at(figure, x, foot + 1.9 * tall, widths[number], 2.35 * tall)
        lower = style.axes_at(figure, x, foot, widths[number], 1.7 * tall, sharex=upper)
        _plot_stage(upper, lower, stage, tol, gaps[-1])
        _scale_value_axis(upper, bottom, top)
        log_axis(lower, "y", most=max(int(7 * tall / look.scale), 3))
        lower.set_ylim(gaps.min() / 4, gaps.max() * 4)
        if stage.is_long:
            log_axis(lower, "x", most=max(int(widths[number] / (0.7 * look.scale)), 2))
        else:
            lower.xaxis.set_major_locator(
                MaxNLocator(max(int(1.4 * widths[number] / look.scale), 2), integer=True, min_n_ticks=1)
            )
            lower.margins(x=0.12 if number else 0.04)
        for ax in (upper, lower):
            chart_axes(ax)
            ax.tick_params(labelleft=number == 0, left=number == 0, labelbottom=ax is lower)
        upper.set_title(
            "" if look.bare else style.wrap_text(stage.name, max(widths[number], 0.8), 9.5, 1),
            loc="left",
            pad=4,
            **plain(9.5),
        )
        lower.set_xlabel(stage.steps_name, **plain(9, SOFT))
        if number == 0:
            upper.set_ylabel(quantity, **plain(9, SOFT))
            lower.set_ylabel("relative gap", **plain(9, SOFT))
            for ax in () if look.bare else (upper, lower):
                ax.legend(loc="best", frameon=False, fontsize=8.5 * look.scale)
    return figure


def _plot_stage(upper: Axes, lower: Axes, stage: Stage, tol: float, finish_gap: float) -> None:
    steps = np.where(stage.steps > 0, stage.steps, np.nan) if stage.is_long else stage.steps
    line: dict[str, Any] = {"marker": "o" if len(steps) <= 40 else "", "markersize": 3.5, "linewidth": 1.7}
    upper.fill_between(steps, stage.lower_bounds, stage.values, color=style.PAPER)
    upper.plot(steps, stage.values, color=COMPRESSION, label="design", zorder=3, **line)
    upper.plot(steps, stage.lower_bounds, color=TENSION, linestyle="--", label="proven lower bound", **line)
    lower.plot(steps, stage.gaps, color=INK, **line)
    if stage.finish:
        star: dict[str, Any] = {"marker": "*", "markersize": 10, "color": style.LOAD, "ls": "", "zorder": 4}
        upper.plot(stage.steps[-1], stage.finish[0], label="after the finish", **star)
        lower.plot(stage.steps[-1], finish_gap, **star)
    lower.axhline(
        max(tol, SMALLEST_GAP), color=SOFT, linewidth=0.9, linestyle=":", label=f"tolerance, {number_text(tol)}"
    )


def _scale_value_axis(ax: Axes, bottom: float, top: float) -> None:
    if top > 4 * bottom:
        log_axis(ax, "y", (1.0, 2.0, 5.0) if top < 300 * bottom else (1.0,))
        ax.set_ylim(bottom / 1.15, top * 1.15)
    else:
        margin = 0.08 * (top - bottom) + 1e-3 * top
        ax.set_ylim(bottom - margin, top + margin)
        ax.yaxis.set_major_formatter(lambda value, _: number_text(value))
