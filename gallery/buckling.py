"""A plane truss as it buckles out of its plane: an oblique view, and the view along its plane."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from gallery import style
from gallery.markers import Marks, draw_marks, mark_handles
from gallery.sheets import FigureFooter
from gallery.style import COMPRESSION, IDLE, SOFT, plain
from gallery.trusses import draw_lines

WIDTH, TALLEST = 7.6, 5.2  # inches
FOLLOWING = "#6E9FCF"
MOST_RIBBED = 300  # members


@dataclass(frozen=True, eq=False)
class BuckledShape:
    """`ends` is bars x 2 x 2. `sways` has each bar's movement out of the plane at even steps; the largest is 1."""

    ends: np.ndarray
    areas: np.ndarray
    sways: np.ndarray
    driving: np.ndarray
    marks: Marks

    @property
    def extent(self) -> np.ndarray:
        return np.ptp(self.ends.reshape(-1, 2), axis=0)

    @property
    def is_tall(self) -> bool:
        return bool(self.extent[1] > self.extent[0])

    def lines(self, scale: float = 1.0) -> np.ndarray:
        """Returns the bars as polylines in 3D, swaying along z by this multiple of a size that suits the truss."""
        along = np.linspace(0, 1, self.sways.shape[1])[:, None]
        points = self.ends[:, :1] + along * (self.ends[:, 1:] - self.ends[:, :1])
        reach = np.clip(0.5 * self.extent.min(), self.extent.max() / 40, self.extent.max() / 9)
        return np.dstack([points, scale * reach * self.sways])

    def views(self) -> dict[str, np.ndarray]:
        """Returns by name the matrices that lay points flat. The oblique one keeps the elevation true."""
        if self.is_tall:
            return {"oblique view": np.array([[1, 0], [0, 1], [0.85, -0.45]]), "from the side": np.eye(3)[:, [2, 1]]}
        return {"oblique view": np.array([[1, 0], [0, 1], [-0.55, -0.8]]), "from above": np.eye(3)[:, [0, 2]] * [1, -1]}

    def frame(self, flat: np.ndarray) -> np.ndarray:
        """Returns the corners of a view. Both views span the same length along the truss, so that they line up."""
        both = np.vstack([self.lines(0), self.lines()]).reshape(-1, 3)
        points, axis = both @ flat, int(self.is_tall)
        corners = np.array([points.min(axis=0), points.max(axis=0)])
        along = np.concatenate([both @ view[:, axis] for view in self.views().values()])
        corners[:, axis] = along.min(), along.max()
        return corners + np.array([[-1], [1]]) * self.extent.max() / 60


def draw_buckled(ax: Axes, shape: BuckledShape, flat: np.ndarray | None = None) -> None:
    """Draws one view, the oblique one by default. Ribbons join each bar to where it was."""
    flat = shape.views()["oblique view"] if flat is None else flat
    (left, bottom), (right, top) = shape.frame(flat)
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    ax.set_axis_off()
    inches = np.multiply(ax.get_position(original=True).size, ax.figure.bbox.size) / ax.figure.dpi
    per_length = 72 * float((inches / [right - left, top - bottom]).min())
    member = per_length * float(np.median(np.linalg.norm(np.diff(shape.ends, axis=1), axis=2)))  # in points
    widths = np.clip(member / 22, 0.3, 2.4) * np.maximum(np.sqrt(shape.areas / shape.areas.max()), 0.3)
    straight, bent, driving = shape.lines(0) @ flat, shape.lines() @ flat, shape.driving

    draw_lines(ax, straight[:, [0, -1]], colors=IDLE, linewidths=0.8 * widths, zorder=1)
    ribbons = np.hstack([straight, bent[:, ::-1]])[driving]
    ax.add_collection(PolyCollection(list(ribbons), facecolors=COMPRESSION, alpha=0.1, lw=0, zorder=0.5), autolim=False)
    if len(straight) <= MOST_RIBBED:
        ribs = np.stack([straight, bent], axis=2)
        draw_lines(ax, ribs[driving, ::3].reshape(-1, 2, 2), colors=FOLLOWING, linewidths=0.35, zorder=0.8)
        draw_lines(ax, ribs[:, [0, -1]].reshape(-1, 2, 2), colors=SOFT, linewidths=0.35, zorder=0.9)
    draw_lines(ax, bent[~driving], colors=FOLLOWING, linewidths=widths[~driving], zorder=2)
    draw_lines(ax, bent[driving], colors=COMPRESSION, linewidths=1.25 * widths[driving] + 0.5, zorder=3)
    draw_marks(ax, shape.marks, lambda points: points @ flat[:2], member / 7)


@style.own_settings()
def buckling_figure(
    shape: BuckledShape, title: str, subtitle: str, note: str, new_figure: Callable[..., Figure] = Figure
) -> Figure:
    look, views = style.look(), shape.views()
    sizes = np.array([np.ptp(shape.frame(flat), axis=0) for flat in views.values()])
    margin, caption = (0.02, 0.1) if look.bare else (0.2, 0.28 * look.scale)
    width = look.width or (5.4 * look.scale if shape.is_tall else WIDTH)
    if shape.is_tall:
        scale = min((width - 2 * margin - 0.5) / sizes[:, 0].sum(), TALLEST / sizes[0, 1])
        lefts, tops = (width - scale * sizes[:, 0].sum() - 0.5) / 2 + np.array([0, scale * sizes[0, 0] + 0.5]), [0, 0]
    else:
        scale = min((width - 2 * margin) / sizes[0, 0], TALLEST / sizes[:, 1].sum())
        lefts, tops = np.full(2, (width - scale * sizes[0, 0]) / 2), [0, caption + scale * sizes[0, 1]]
    height = tops[1] + caption + scale * sizes[1, 1] + margin / 2

    kinds = {"drives the mode": COMPRESSION, "buckled": FOLLOWING, "undeformed": IDLE}
    handles = [Line2D([], [], color=colour, lw=3.5, label=name) for name, colour in kinds.items()]
    heading = style.FigureHeading(title, subtitle, width)
    footer = FigureFooter(handles + mark_handles([shape.marks]), note, width)
    figure = new_figure(figsize=(width, heading.height + height + footer.height))
    heading.draw(figure)
    footer.draw(figure)
    for (name, flat), size, left, top in zip(views.items(), scale * sizes, lefts, tops):
        ax = style.axes_at(figure, left, footer.height + height - top - caption - size[1], *size)
        draw_buckled(ax, shape, flat)
        if not look.bare:
            ax.set_title(name, loc="left", pad=3, **plain(8.5, SOFT))
    return figure
