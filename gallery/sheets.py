"""Whole figures of trusses: panels, headings and legends."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from gallery import style
from gallery.camera import Camera
from gallery.framing import Box, frame_of
from gallery.markers import mark_handles
from gallery.members import UTILISATION_COLOURS, signs_of, utilisation_bands
from gallery.scene import Scene
from gallery.style import COMPRESSION, IDLE, INK, LOAD, SOFT, TENSION, plain
from gallery.trusses import KEEP_OUT, draw_lines, draw_truss


def legend_handles(scenes: Sequence[Scene]) -> list[Line2D]:
    marks = mark_handles(scene.marks for scene in scenes)
    if scenes[0].shares is not None:
        bands = enumerate(UTILISATION_COLOURS.items())
        return [
            Line2D([], [], color=c, lw=3.5, label=name) for k, (name, c) in bands if k in utilisation_bands(scenes[0])
        ] + marks
    signs = np.concatenate([signs_of(scene) for scene in scenes])
    kinds = {"tension": (1, TENSION), "compression": (-1, COMPRESSION), "no force": (0, IDLE)}
    if not signs.any():
        kinds = {scenes[0].motion: (0, style.MOVING)} if scenes[0].moved is not None else {}
    handles = [
        Line2D([], [], color=color, lw=3.5, label=name) for name, (sign, color) in kinds.items() if sign in signs
    ]
    if scenes[0].moved is not None:
        handles.append(Line2D([], [], color=style.FAINT, lw=3.5, label="undeformed"))
    if scenes[0].obstacles():
        handles.append(Line2D([], [], color=KEEP_OUT, lw=7, label="keep out"))
    if any(scene.pushes for scene in scenes):
        handles.append(Line2D([], [], color=LOAD, lw=1.2, marker=">", markersize=5, label="load"))
    return handles + marks


class FigureFooter:
    """A legend and a note at the bottom left of a figure; `height` is the room that they need, in inches."""

    def __init__(self, handles: Sequence[Line2D], note: str, width: float) -> None:
        scale, longest = style.look().scale, max((len(str(each.get_label())) for each in handles), default=0)
        self.handles, self.note = handles, style.wrap_text(note, width - 0.3, 7.5, 6)
        self.across = max(int((width - 0.2) / (max(1.2, 0.45 + 0.06 * longest) * scale)), 1)
        self._legend = 0.2 * scale * math.ceil(len(handles) / self.across)
        self.height = 0.0 if style.look().bare else 0.15 + self._legend + 0.13 * scale * len(self.note.splitlines())

    def draw(self, figure: Figure) -> None:
        if style.look().bare:
            return
        width, height = figure.get_size_inches()
        spacing = {"handlelength": 1.6, "columnspacing": 1.3, "borderaxespad": 0, "borderpad": 0, "labelspacing": 0.3}
        figure.legend(
            handles=self.handles,
            loc="upper left",
            bbox_to_anchor=(0.2 / width, (self.height - 0.03) / height),
            ncols=self.across,
            labelcolor=INK,
            frameon=False,
            fontsize=8.5 * style.look().scale,
            **spacing,
        )
        figure.text(0.2 / width, (self.height - 0.05 - self._legend) / height, self.note, **plain(7.5, SOFT, va="top"))


class _Panel(NamedTuple):
    """A scene and its place, in inches from the top left of the room for all panels."""

    scene: Scene
    left: float
    top: float
    size: np.ndarray
    frame: Box
    camera: Camera


def _grid(scenes: Sequence[Scene], columns: int | None) -> tuple[list[_Panel], float, float]:
    """Lays out panels at one scale, and returns them with the width and the height that they take."""
    look, camera = style.look(), scenes[0].camera()
    frame = frame_of(scenes, camera)
    size, scale = frame[1] - frame[0], look.scale
    columns = columns or min(
        len(scenes), max(1, round(math.sqrt((2.6 if len(scenes) == 3 else 1.25) * len(scenes) * size[1] / size[0])))
    )
    if look.width:
        columns = min(columns, max(int(look.width / (2.2 * scale)), 1))
    rows, ticks = math.ceil(len(scenes) / columns), scenes[0].has_scale and not look.bare
    left, below = (0.75 * scale, 0.5 * scale) if ticks else (0.02, 0.02) if look.bare else (0.2, 0.15)
    right, named = 0.02 if look.bare else 0.25, len(scenes[0].names) + len(scenes[0].joint_names) > 0
    widest, tallest = 6.8 if columns == 1 else max(2.6, 8.4 / columns), 5.2 if rows == 1 else max(2.4, 7 / rows)
    if look.width:
        widest, tallest = (look.width - right) / columns - left, max(tallest, 1.3 * look.width / rows)
    elif named:  # room for the names
        letters = max(max(map(len, scenes[0].names), default=0) / 12, 1)
        growth = np.clip(letters * math.sqrt(len(scenes[0].ends) / 22), 1, 3)
        widest, tallest = np.multiply((widest, tallest), growth * scale)
    panel = size * min(widest / size[0], tallest / size[1])
    lines = max(len(style.wrap_text(scene.caption, max(panel[0], 1.7), 9, 2).splitlines()) for scene in scenes)
    above = 0.02 if look.bare else 0.05
    if lines and not look.bare:
        above += scale * (0.05 + 0.15 * lines)
    cell = np.array([max(panel[0], min(1.6, widest)) + left, panel[1] + below + above])
    width = look.width or max(columns * cell[0] + right, 0 if look.bare else 5.4 * scale)
    margin = (width - right - (columns - 1) * cell[0] - left - panel[0]) / 2 + left
    panels = [
        _Panel(scene, margin + k % columns * cell[0], k // columns * cell[1] + above, panel, frame, camera)
        for k, scene in enumerate(scenes)
    ]
    return panels, width, rows * cell[1]


def _with_views(scene: Scene) -> tuple[list[_Panel], float, float]:
    """Lays out a 3D truss with its plan and two elevations at one scale: beside it if it is tall, else below."""
    (main,), width, height = _grid([scene], 1)
    views = {name: (view, frame_of([scene.bare()], view)) for name, view in scene.plain_views().items()}
    sizes, gap = np.array([high - low for _, (low, high) in views.values()]), 0.32 * style.look().scale
    if tall := main.size[1] > 1.6 * main.size[0]:
        width = style.look().width or max(width, 7.0)
        main = main._replace(left=0.2, size=main.size * min(1, 0.36 * width / main.size[0]))
        height = main.top + main.size[1] + 0.15
    start = main.left + main.size[0] + 0.2 if tall else 0.2
    shares = np.maximum(sizes[:, 0], 0.45 * sizes[:, 0].max())
    shares *= (width - start - 0.1) / shares.sum()
    factor = min(
        ((shares - 0.15) / sizes[:, 0]).min(), (main.size[1] - gap if tall else 0.45 * width) / sizes[:, 1].max()
    )
    top, panels = gap if tall else height + gap, [main]
    for (name, (view, frame)), size, left in zip(views.items(), sizes, start + shares.cumsum() - shares):
        panels.append(_Panel(replace(scene.bare(), caption=name), left, top, factor * size, frame, view))
    return panels, width, max(height, top + factor * sizes[:, 1].max() + 0.1)


@style.own_settings()
def truss_figure(
    scenes: Sequence[Scene],
    title: str = "",
    subtitle: str = "",
    note: str = "",
    *,
    columns: int | None = None,
    new_figure: Callable[..., Figure] = Figure,
    no_room: Callable[[list[str]], object] = len,
) -> Figure:
    """Draws a panel for each scene, and plain views of a single 3D one. `no_room` hears of lost labels."""
    look, solid = style.look(), scenes[0].dimension == 3
    alone = solid and len(scenes) == 1 and not look.bare
    panels, width, height = _with_views(scenes[0]) if alone else _grid(scenes, columns)
    heading, footer = style.FigureHeading(title, subtitle, width), FigureFooter(legend_handles(scenes), note, width)
    figure, top = new_figure(figsize=(width, heading.height + height + footer.height)), footer.height + height
    heading.draw(figure)
    lost: list[str] = []
    for panel in panels:
        ax = style.axes_at(figure, panel.left, top - panel.top - panel.size[1], *panel.size)
        lost += draw_truss(ax, panel.scene, camera=panel.camera, frame=panel.frame, ticks=not look.bare)
    if lost:
        no_room(lost)
    if solid and not look.bare:
        beside = not alone or panels[1].top < panels[0].size[1]
        bottom = footer.height - 0.3 if beside else top - panels[0].top - panels[0].size[1]
        _draw_triad(style.axes_at(figure, width - 0.65, bottom, 0.6, 0.6), panels[0].camera.axes)
    footer.draw(figure)
    return figure


def _draw_triad(ax: Axes, view: np.ndarray) -> None:
    ax.set(xlim=(-1.5, 1.5), ylim=(-1.3, 1.7), aspect="equal")
    ax.set_axis_off()
    draw_lines(ax, [np.array([[0, 0], tip]) for tip in view[:2].T], colors=SOFT, linewidths=0.8)
    for name, tip in zip("xyz", view[:2].T):
        if (length := np.linalg.norm(tip)) > 0.1:
            x, y = tip + 0.35 * tip / length
            ax.text(x, y, name, **plain(8, SOFT, ha="center", va="center"))


@style.own_settings()
def ground_figure(
    scene: Scene, candidates: np.ndarray, title: str, subtitle: str = "", labels: Mapping[str, np.ndarray] | None = None
) -> Figure:
    """Draws a plane problem with its candidate bars, given by their ends, and names beside some nodes."""
    figure = truss_figure([scene], title, subtitle)
    ax, middle = figure.axes[0], scene.extent_points().mean(axis=0)
    few = len(candidates) < 30
    draw_lines(ax, candidates, colors=COMPRESSION, linewidths=1.8 if few else 0.5, alpha=1 if few else 0.55, zorder=2)
    for name, point in (labels or {}).items():
        offset = 9, 10 if point[1] > middle[1] or point[0] > middle[0] else -11
        ax.annotate(name, tuple(point), offset, textcoords="offset points", **plain(11, ha="center", va="center"))
    return figure


@style.own_settings()
def thumbnail(scene: Scene) -> Figure:
    figure = Figure(figsize=(3.6, 2.4))
    unlabelled = replace(scene, caption="", pushes=[replace(push, label="") for push in scene.pushes])
    draw_truss(figure.add_axes((0, 0, 1, 1)), unlabelled, ticks=False)
    return figure
