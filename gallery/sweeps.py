"""A result against a varied key."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from gallery import style
from gallery.curves import chart_axes, number_text
from gallery.style import SOFT, plain

MOST_NAMED = 16


@style.own_settings()
def sweep_figure(
    ticks: Mapping[str, float | str], lines: Mapping[str, Mapping[str, float]], key: str, quantity: str, title: str
) -> Figure:
    """Plots lines that map labels to results. `ticks` gives each label's number, if it has one."""
    numeric, named = not any(isinstance(tick, str) for tick in ticks.values()), any(lines)
    places = {label: float(tick) if numeric else float(rank) for rank, (label, tick) in enumerate(ticks.items())}
    slanted = not numeric and max(map(len, ticks)) * len(ticks) > 60
    width, foot = 8.6 if named else 6.6, 1.4 if slanted else 0.6
    heading = style.FigureHeading(title, "", width)
    figure = Figure(figsize=(width, 3.6 + foot + heading.height))
    heading.draw(figure)
    ax = style.axes_at(figure, 1.05, foot, 5.2, 3.5)
    for number, (name, line) in enumerate(lines.items()):
        x, y = zip(*sorted((places[label], value) for label, value in line.items()))
        ax.plot(
            x, y, marker="os^Dv"[number % 5], markersize=4.5, color=style.SERIES[number % len(style.SERIES)], label=name
        )
    chart_axes(ax)
    if not numeric:
        shown = list(places)[:: -(-len(places) // 20)]
        slant = {"rotation": 35, "ha": "right"} if slanted else {}
        ax.set_xticks(
            [places[label] for label in shown],
            [style.wrap_text(label, 1.6, 8, 1) for label in shown],
            **plain(8, SOFT, **slant),
        )
    ax.yaxis.set_major_formatter(lambda value, _: number_text(value))
    ax.set_xlabel(key, **plain(9, SOFT))
    ax.set_ylabel(quantity, **plain(9, SOFT))
    if named:
        names = [style.wrap_text(name, 1.8, 8, 2) for name in lines][:MOST_NAMED]
        legend = ax.legend(ax.lines[:MOST_NAMED], names, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
        for text in legend.get_texts():
            text.set(**plain(8))
    return figure
