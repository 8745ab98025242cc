"""A workshop drawing on an A3 sheet: views to scale with marks and dimensions, schedules, and a title block."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gallery import style
from gallery.labels import Label, LabelPosition, place_labels
from gallery.style import INK, SOFT, plain
from gallery.trusses import NODE_NAME, draw_lines

SHEET, BORDER, BLOCK = np.array([420.0, 297.0]), 10.0, 26.0  # millimetres, as is all on the sheet
TYPE, ROW = 2.3, 3.9
AROUND_A_VIEW = np.array([48.0, 50.0])  # for its dimensions and its name
POINTS = 72 / 25.4
Schedule = Sequence[Sequence[str]]


class Ordinate(NamedTuple):
    """A running dimension from the view's lowest corner. Its text stands at `shifted`, clear of its neighbours."""

    at: float
    shifted: float
    text: str


@dataclass(frozen=True, eq=False)
class View:
    """A flat view, with its lowest corner at the origin. Members or joints behind one another share a label."""

    name: str
    ends: np.ndarray
    marks: Sequence[str]
    joints: np.ndarray
    joint_names: Sequence[str]
    supports: np.ndarray
    slides: np.ndarray  # for each support, whether it leaves a direction free

    @property
    def size(self) -> np.ndarray:
        return self.joints.max(axis=0)

    def labels(self, height: float) -> list[tuple[str, LabelPosition | None]]:
        """Places the joints' names, and then the members' marks. A label that finds no room has no place."""
        labels = [Label(name, at, None, 0.4 * height) for name, at in zip(self.joint_names, self.joints)]
        labels += [Label(mark, start, end, 0.1 * height) for mark, (start, end) in zip(self.marks, self.ends)]
        obstacles = [*shapely.linestrings(self.ends), *shapely.buffer(shapely.points(self.supports), 0.8 * height)]
        frame = np.array([[-3 * height] * 2, self.size + 4 * height])
        return list(zip((label.text for label in labels), place_labels(labels, height, np.array(obstacles), frame)))

    def ordinates(self, axis: int, height: float, factor: float, digits: int) -> list[Ordinate]:
        values = np.unique((factor * self.joints[:, axis]).round(digits)) + 0.0
        places, pitch = values / factor, 1.25 * height * np.arange(len(values))
        # As near their places as they can be with room for each: the mean of pushing up and of pushing down.
        shifted = (
            pitch + (np.maximum.accumulate(places - pitch) + np.minimum.accumulate((places - pitch)[::-1])[::-1]) / 2
        )
        return [Ordinate(*pair, f"{value:.{digits}f}") for *pair, value in zip(places, shifted, values)]  # type: ignore[call-arg]


@dataclass(frozen=True, eq=False)
class Drawing:
    """The content of a workshop drawing.

    Dimensions are lengths times `factor`, to `digits` places. A unit of length has so many `millimetres`.
    """

    title: str
    views: list[View]
    tables: list[Schedule]
    notes: list[str]
    factor: float
    digits: int
    millimetres: float | None


def _write(ax: Axes, x: float, y: float, text: str, colour: str = INK, height: float = TYPE, **more: object) -> None:
    ax.text(x, y, text, **plain(height * POINTS / style.look().scale, colour, **more))


def _column_widths(table: Schedule) -> np.ndarray:
    return np.array([min(max(map(len, column)), 40) * 0.66 * TYPE + 2.5 for column in zip(*table)])


def _draw_tables(ax: Axes, tables: list[Schedule], rows: int) -> int:
    """Draws the tables side by side above the title block, and returns the count of rows that did not fit."""
    x, top, lost = BORDER + 3, BORDER + BLOCK + 3 + ROW * (rows + 1), 0
    for heading, *body in tables:
        widths = _column_widths([heading, *body])
        for first in range(0, len(body), rows):
            part = body[first : first + rows]
            if x + widths.sum() > SHEET[0] - BORDER:
                lost += len(part)
                continue
            for number, row in enumerate([heading, *part], 1):
                for cell, right in zip(row, x + widths.cumsum()):
                    _write(
                        ax,
                        right - 1,
                        top - ROW * number + 1.1,
                        cell if len(cell) <= 40 else f"{cell[:39]}…",
                        ha="right",
                        weight="bold" if number == 1 else "normal",
                    )
            rules = [[[x, y], [x + widths.sum(), y]] for y in top - ROW * np.arange(1, len(part) + 2)]
            draw_lines(ax, np.array(rules), colors=style.FAINT, linewidths=0.5)
            x += widths.sum() + 5
    return lost


def _draw_view(ax: Axes, drawing: Drawing, view: View, corner: np.ndarray, scale: float) -> int:
    draw_lines(ax, corner + scale * view.ends, colors=INK, linewidths=1.0)
    ax.plot(*(corner + scale * view.joints).T, "o", ms=2.6, mfc="white", mec=INK, mew=0.6)
    for shape, chosen in (("s", ~view.slides), ("o", view.slides)):
        ax.plot(*(corner + scale * view.supports[chosen]).T, shape, ms=7, mfc="none", mec=INK, mew=0.8)
    labels, thin = view.labels(TYPE / scale), []
    for number, (text, spot) in enumerate(labels):
        if spot:
            colour = NODE_NAME if number < len(view.joint_names) else INK
            x, y = corner + scale * spot.centre
            _write(ax, x, y, text, colour, ha="center", va="center", rotation=spot.degrees)
            thin += [] if spot.leader is None else [corner + scale * spot.leader]
    for axis in range(2):
        swap = slice(None, None, 1 - 2 * axis)  # below the view for the first axis, and to its left for the second
        for each in view.ordinates(axis, TYPE / scale, drawing.factor, drawing.digits):
            jog = np.array([[scale * each.at, -8], [scale * each.at, -10.5], [scale * each.shifted, -13]])
            thin.append(corner + jog[:, swap])
            x, y = corner + (jog[-1] - [0, 0.8])[swap]
            align = {"ha": "right", "va": "center"} if axis else {"ha": "center", "va": "top", "rotation": 90}
            _write(ax, x, y, each.text, SOFT, TYPE, **align)
        length, beyond = scale * view.size[axis], scale * view.size[1 - axis] + 12
        lines = [[[0, beyond], [length, beyond]], *([[x - 1, beyond - 1], [x + 1, beyond + 1]] for x in (0, length))]
        lines += [[[x, beyond - 3], [x, beyond + 1.5]] for x in (0, length)]
        thin += list(corner + np.array(lines)[:, :, swap])
        x, y = corner + np.array([length / 2, beyond + 2])[swap]
        _write(
            ax,
            x,
            y,
            f"{drawing.factor * view.size[axis]:.{drawing.digits}f}",
            ha="center",
            va="center",
            rotation=90 * axis,
        )
    draw_lines(ax, thin, colors=SOFT, linewidths=0.35)
    _write(ax, corner[0], corner[1] + scale * view.size[1] + 18, view.name, INK, 3.2, weight="bold")
    return sum(spot is None for _, spot in labels)


def _round_up(ratio: float) -> float:
    decade = 10 ** np.floor(np.log10(ratio))
    return float(min(step * decade for step in (1, 1.25, 1.5, 2, 2.5, 4, 5, 7.5, 10) if step * decade >= ratio))


@style.own_settings()
def blueprint(drawing: Drawing) -> tuple[Figure, int]:
    """Draws the sheet, and returns it with the count of labels and rows for which it has no room."""
    figure = Figure(figsize=tuple(SHEET / 25.4))
    ax = figure.add_axes((0, 0, 1, 1), xlim=(0, SHEET[0]), ylim=(0, SHEET[1]))
    ax.set_axis_off()
    widths = [_column_widths(table).sum() + 5 for table in drawing.tables]
    needs = {rows: sum(w * -(-(len(t) - 1) // rows) for w, t in zip(widths, drawing.tables)) for rows in range(8, 27)}
    rows = next((rows for rows, need in needs.items() if need <= SHEET[0] - 2 * BORDER), 26)
    lost, foot = _draw_tables(ax, drawing.tables, rows), BORDER + BLOCK + 6 + ROW * (rows + 1)

    # In a row or in a column, whichever draws them larger.
    room, sizes = SHEET - BORDER - [BORDER, foot], np.maximum([view.size for view in drawing.views], 1e-9)
    fits = [
        min(
            (room[k] - len(sizes) * AROUND_A_VIEW[k]) / sizes[:, k].sum(),
            (room - AROUND_A_VIEW)[1 - k] / sizes[:, 1 - k].max(),
        )
        for k in range(2)
    ]
    along, scale, stated = int(np.argmax(fits)), max(fits), "not to scale"
    if drawing.millimetres:
        ratio = _round_up(drawing.millimetres / scale)
        scale, stated = drawing.millimetres / ratio, f"scale 1:{ratio:g} at A3"
    cells = scale * sizes + AROUND_A_VIEW
    whole = np.where(np.arange(2) == along, cells.sum(axis=0), cells.max(axis=0))
    corner = [BORDER, foot] + (room - whole) / 2 + [29, 27]
    for view, cell in list(zip(drawing.views, cells))[:: 1 - 2 * along]:
        lost += _draw_view(ax, drawing, view, corner, scale)
        corner = corner + cell * (np.arange(2) == along)

    (left, low), (right, high), top = (BORDER, BORDER), SHEET - BORDER, BORDER + BLOCK
    frame = [[left, top], [right, top], [right, high], [left, high], [left, low], [right, low], [right, top]]
    draw_lines(ax, [np.array(frame), np.array([[285, low], [285, top]])], colors=INK, linewidths=0.9)
    _write(ax, 288, top - 3, style.wrap_text(drawing.title, 4.3, 12, 2), INK, 4.2, weight="bold", va="top")
    _write(ax, 288, low + 3, f"Concept design, not for construction · {stated}")
    notes = [*drawing.notes, "A square marks a pinned support, and a ring one that slides."]
    if lost:
        notes.append(f"{lost} labels or rows found no room; the .xlsx export has them all.")
    _write(ax, left + 3, top - 2.5, style.wrap_text(" ".join(notes), 11.4, TYPE * POINTS, 6), va="top", linespacing=1.4)
    return figure, lost
