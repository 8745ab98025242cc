"""A workshop drawing on an A3 sheet: views to scale with marks and dimensions, schedules, and a title block."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gallery import style
from gallery.labels import Label, LabelPosition, aspect_of, place_labels
from gallery.style import INK, SOFT, plain
from gallery.trusses import NODE_NAME, draw_lines

SHEET, BORDER, BLOCK = np.array([420.0, 297.0]), 10.0, 30.0  # millimetres, as is all on the sheet
TYPE, ROW, NOTE_LINE, TITLE_LEFT = 2.3, 3.9, 3.3, 285.0
FEWEST_ROWS, MOST_ROWS, MOST_NOTE_LINES, LONGEST_CELL = 14, 27, 18, 60
AROUND_A_VIEW = np.array([50.0, 52.0])  # for its dimensions and its name
BEFORE_A_VIEW = np.array([31.0, 29.0])  # the part of that which is to its left and below it
NOTE_INCHES = 11.6  # as `wrap_text` counts them, which allows for wide letters
POINTS = 72 / 25.4
SYMBOLS = {  # each a marker, its size in points, and its colour
    "pinned support": ("s", 7, INK),
    "sliding support": ("o", 7, INK),
    "lateral restraint": ("x", 7, style.COMPRESSION),
    "added lateral restraint": ("D", 6, style.TENSION),
}
Schedule = Sequence[Sequence[str]]


class Ordinate(NamedTuple):
    """A running dimension from the view's lowest corner. Its text stands at `shifted`, clear of its neighbours."""

    at: float
    shifted: float
    text: str


@dataclass(frozen=True, eq=False)
class View:
    """A flat view, with its lowest corner at the origin. Pieces or places behind one another share a label.

    `marks` stand beside the `marked` lines. `places` are the joints and the splices, which have `names` and dimensions.
    Each of `splices` is a line that ends at one, and `symbols` holds the points for each kind in `SYMBOLS`.
    """

    name: str
    ends: np.ndarray
    marked: np.ndarray
    marks: Sequence[str]
    places: np.ndarray
    names: Sequence[str]
    joints: np.ndarray
    splices: np.ndarray
    symbols: Mapping[str, np.ndarray]
    size: np.ndarray

    def splice_ticks(self, height: float) -> np.ndarray:
        """Returns a pair of short lines across the piece at each splice."""
        along = self.splices[:, 1] - self.splices[:, 0]
        along *= height / np.linalg.norm(along, axis=1, keepdims=True)
        across = 0.6 * along[:, None, ::-1] * [[-1, 1], [1, -1]]
        return np.concatenate([(self.splices[:, 1] + side * along)[:, None] + across for side in (-0.15, 0.15)])

    def labels(self, height: float) -> list[tuple[str, LabelPosition | None]]:
        """Places the names, and then the pieces' marks. A label that finds no room has no place."""
        symbols = shapely.buffer(shapely.points(np.vstack([np.empty((0, 2)), *self.symbols.values()])), 0.7 * height)
        labels = [Label(name, at, None, 0.5 * height) for name, at in zip(self.names, self.places)]
        labels += [Label(mark, start, end, 0.1 * height) for mark, (start, end) in zip(self.marks, self.marked)]
        obstacles = [*shapely.linestrings(np.vstack([self.ends, self.splice_ticks(height)])), *symbols]
        frame = np.array([[-3 * height] * 2, self.size + 4 * height])
        return list(zip((label.text for label in labels), place_labels(labels, height, np.array(obstacles), frame)))

    def ordinates(self, axis: int, height: float, dimension: Callable[[float], str]) -> list[Ordinate]:
        found = {dimension(value): value for value in np.sort(self.places[:, axis]).tolist()}
        places, pitch = np.array(list(found.values())), 1.25 * height * np.arange(len(found))
        # As near their places as they can be with room for each: the mean of pushing up and of pushing down.
        shifted = (
            pitch + (np.maximum.accumulate(places - pitch) + np.minimum.accumulate((places - pitch)[::-1])[::-1]) / 2
        )
        return [Ordinate(*each) for each in zip(places.tolist(), shifted.tolist(), found)]


@dataclass(frozen=True, eq=False)
class Drawing:
    """The content of a workshop drawing. `dimension` writes a length, whose unit has so many `millimetres`."""

    title: str
    views: list[View]
    tables: list[Schedule]
    notes: list[str]
    dimension: Callable[[float], str]
    millimetres: float | None


def _write(ax: Axes, x: float, y: float, text: str, colour: str = INK, height: float = TYPE, **more: object) -> None:
    ax.text(x, y, text, **plain(height * POINTS / style.look().scale, colour, **more))


def _column_widths(table: Schedule) -> np.ndarray:
    return np.array([TYPE * max(aspect_of(_clipped(cell)) for cell in column) + 4 for column in zip(*table)])


def _clipped(cell: str) -> str:
    return cell if len(cell) <= LONGEST_CELL else f"{cell[: LONGEST_CELL - 1]}…"


def _draw_table(ax: Axes, table: Schedule, widths: np.ndarray, x: float, top: float) -> None:
    for number, row in enumerate(table, 1):
        for cell, right in zip(row, x + widths.cumsum()):
            weight = "bold" if number == 1 else "normal"
            _write(ax, right - 1, top - ROW * number + 1.1, _clipped(cell), ha="right", weight=weight)
    rules = [[[x, y], [x + widths.sum(), y]] for y in top - ROW * np.arange(1, len(table) + 1)]
    draw_lines(ax, np.array(rules), colors=style.FAINT, linewidths=0.5)


def _arrange_tables(tables: list[Schedule], widths: list[np.ndarray], rows: int) -> list[tuple[int, slice, float, int]]:
    """Flows the tables down columns of so many rows, and returns each part's table, rows, left edge and first line."""
    parts, x, line, widest = [], BORDER + 3, 0, 0.0
    for number, table in enumerate(tables):
        even = math.ceil((len(table) - 1) / math.ceil((len(table) - 1) / (rows - 1)))  # so that no row stands alone
        for first in range(1, len(table), even):
            count = min(even, len(table) - first)
            if line + count + 1 > rows:
                x, line, widest = x + widest + 5, 0, 0.0
            parts.append((number, slice(first, first + count), x, line))
            line, widest = line + count + 2, max(widest, widths[number].sum())
    return parts


def _draw_tables(ax: Axes, tables: list[Schedule], foot: float) -> tuple[float, int]:
    """Draws the tables as low as they fit, and returns their top with the count of rows that found no room."""
    widths = [_column_widths(table) for table in tables]
    for rows in range(min(max(map(len, tables)), FEWEST_ROWS), MOST_ROWS + 1):
        parts = _arrange_tables(tables, widths, rows)
        fitting = [part for part in parts if part[2] + widths[part[0]].sum() <= SHEET[0] - BORDER - 2]
        if len(fitting) == len(parts):
            break
    top, drawn = foot + 3 + ROW * rows, 0
    for number, part, x, line in fitting:
        _draw_table(ax, [tables[number][0], *tables[number][part]], widths[number], x, top - ROW * line)
        drawn += part.stop - part.start
    return top + 3, sum(len(table) - 1 for table in tables) - drawn


def _draw_symbols(ax: Axes, kind: str, points: np.ndarray) -> None:
    marker, size, colour = SYMBOLS[kind]
    ax.plot(*points.T, marker, ms=size, mfc="none", mec=colour, mew=0.8)


def _draw_view(ax: Axes, drawing: Drawing, view: View, corner: np.ndarray, scale: float) -> int:
    draw_lines(ax, corner + scale * view.ends, colors=INK, linewidths=1.0)
    draw_lines(ax, corner + scale * view.splice_ticks(TYPE / scale), colors=INK, linewidths=0.7)
    ax.plot(*(corner + scale * view.joints).T, "o", ms=2.6, mfc="white", mec=INK, mew=0.6)
    for kind, points in view.symbols.items():
        _draw_symbols(ax, kind, corner + scale * points)
    labels, thin = view.labels(TYPE / scale), []
    for number, (text, spot) in enumerate(labels):
        if spot:
            colour = NODE_NAME if number < len(view.names) else INK
            x, y = corner + scale * spot.centre
            _write(ax, x, y, text, colour, ha="center", va="center", rotation=spot.degrees)
            thin += [] if spot.leader is None else [corner + scale * spot.leader]
    for axis in range(2):
        swap = slice(None, None, 1 - 2 * axis)  # below the view for the first axis, and to its left for the second
        for each in view.ordinates(axis, TYPE / scale, drawing.dimension):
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
        _write(ax, x, y, drawing.dimension(view.size[axis]), ha="center", va="center", rotation=90 * axis)
    draw_lines(ax, thin, colors=SOFT, linewidths=0.35)
    _write(ax, corner[0], corner[1] + scale * view.size[1] + 18, view.name, INK, 3.2, weight="bold")
    return sum(spot is None for _, spot in labels)


def _round_up(ratio: float) -> float:
    decade = 10 ** np.floor(np.log10(ratio))
    return float(min(step * decade for step in (1, 1.25, 1.5, 2, 2.5, 4, 5, 7.5, 10) if step * decade >= ratio))


def _largest_scale(columns: list[list[View]], room: np.ndarray) -> float:
    """Returns the scale at which columns of views just fill the room."""
    sizes = [np.maximum([view.size for view in column], 1e-9) for column in columns]
    across = (room[0] - len(columns) * AROUND_A_VIEW[0]) / sum(each[:, 0].max() for each in sizes)
    return float(min(across, *((room[1] - len(each) * AROUND_A_VIEW[1]) / each[:, 1].sum() for each in sizes)))


def _draw_views(ax: Axes, drawing: Drawing, foot: float) -> tuple[str, int]:
    """Draws the views in whichever arrangement makes them largest. Returns their scale, and the labels lost."""
    room, views = SHEET - BORDER - [BORDER, foot], drawing.views
    arrangements = [[[view] for view in views], [views], *([[views[:2], views[2:]]] if len(views) > 2 else [])]
    columns = max(arrangements, key=lambda each: _largest_scale(each, room))
    scale, stated, lost = _largest_scale(columns, room), "not to scale", 0
    if drawing.millimetres:
        ratio = _round_up(drawing.millimetres / scale)
        scale, stated = drawing.millimetres / ratio, f"scale 1:{ratio:g} at A3"
    cells = [scale * np.array([view.size for view in column]) + AROUND_A_VIEW for column in columns]
    left = BORDER + (room[0] - sum(each[:, 0].max() for each in cells)) / 2
    for column, sizes in zip(columns, cells):
        bottoms = foot + (room[1] + sizes[:, 1].sum()) / 2 - sizes[:, 1].cumsum()
        for view, bottom in zip(column, bottoms):
            lost += _draw_view(ax, drawing, view, np.array([left, bottom]) + BEFORE_A_VIEW, scale)
        left += sizes[:, 0].max()
    return stated, lost


def _draw_key(ax: Axes, views: Sequence[View], y: float) -> None:
    """Explains the symbols that the views use, in two rows."""
    kinds = list(dict.fromkeys(kind for view in views for kind in view.symbols))
    kinds += ["splice"] if any(len(view.splices) for view in views) else []
    for number, kind in enumerate(kinds):
        at = np.array([TITLE_LEFT + 5 + 38 * (number // 2), y - ROW * (number % 2)])
        if kind == "splice":
            ticks = [[[side, -1.4], [side, 1.4]] for side in (-0.35, 0.35)]
            draw_lines(ax, at + np.array(ticks), colors=INK, linewidths=0.7)
        else:
            _draw_symbols(ax, kind, at[None])
        _write(ax, at[0] + 3, at[1], kind, va="center")


@style.own_settings()
def blueprint(drawing: Drawing) -> tuple[Figure, int]:
    """Draws the sheet, and returns it with the count of labels and rows for which it has no room."""
    figure = Figure(figsize=tuple(SHEET / 25.4))
    ax = figure.add_axes((0, 0, 1, 1), xlim=(0, SHEET[0]), ylim=(0, SHEET[1]))
    ax.set_axis_off()
    notes = "\n".join(style.wrap_text(note, NOTE_INCHES, TYPE * POINTS, 4) for note in drawing.notes)
    if len(notes.splitlines()) > MOST_NOTE_LINES:
        notes = style.wrap_text(" ".join(drawing.notes), NOTE_INCHES, TYPE * POINTS, MOST_NOTE_LINES)
    (left, low), (right, high) = (BORDER, BORDER), SHEET - BORDER
    top = low + max(BLOCK, 4 + NOTE_LINE * len(notes.splitlines()))
    foot, lost_rows = _draw_tables(ax, drawing.tables, top)
    stated, lost_labels = _draw_views(ax, drawing, foot)

    frame = [[left, top], [right, top], [right, high], [left, high], [left, low], [right, low], [right, top]]
    draw_lines(ax, [np.array(frame), np.array([[TITLE_LEFT, low], [TITLE_LEFT, top]])], colors=INK, linewidths=0.9)
    _write(ax, left + 3, top - 2.5, notes, va="top", linespacing=1.4)
    _write(ax, TITLE_LEFT + 3, top - 3, style.wrap_text(drawing.title, 4.3, 12, 2), INK, 4.2, weight="bold", va="top")
    _draw_key(ax, drawing.views, low + 13)
    _write(ax, TITLE_LEFT + 3, low + 3, f"Concept design, not for construction · {stated}")
    if lost := lost_rows + lost_labels:
        _write(ax, left, low - 4, f"{lost} labels or rows found no room; the .xlsx export has them all.")
    return figure, lost
