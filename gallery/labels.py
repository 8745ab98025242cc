"""Places for labels that cover nothing: each takes the first of its spots that is clear, or is left out."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
import shapely
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

AIR = 0.12  # around a label, in heights of its type
LONGEST_LEVEL = 4  # characters: a longer label of a member runs along it
BESIDE, ON_A_LEADER = range(2), range(2, 9)  # steps of half a height by which a label may stand off
_AROUND = np.radians([45, 135, -45, -135, 90, -90, 0, 180, 20, 160, -20, -160, 70, 110, -70, -110])


class Label(NamedTuple):
    """A text that names a point, or with an `end` a line. `clear` is the half-width of what it names."""

    text: str
    start: np.ndarray
    end: np.ndarray | None = None
    clear: float = 0.0
    way: np.ndarray | None = None  # the side that it prefers


class LabelPosition(NamedTuple):
    """Where a label stands. `leader` joins a label that stands far off to what it names."""

    centre: np.ndarray
    degrees: float
    leader: np.ndarray | None


@lru_cache(maxsize=4096)
def aspect_of(text: str) -> float:
    """Returns a text's width over its type size, in the widest of our fonts. Other scripts count as square."""
    known = "".join(letter if ord(letter) < 0x2E80 else "W" for letter in text)
    font = FontProperties(family=["DejaVu Serif"], size=10)
    return 1.04 * text_to_path.get_text_width_height_descent(known, font, ismath=False)[0] / 10


def place_labels(
    labels: Sequence[Label], height: float, obstacles: np.ndarray, frame: np.ndarray
) -> list[LabelPosition | None]:
    """Finds each label a place clear of the `obstacles` and within the `frame`'s corners, earlier labels first."""
    of_lines = [k for k, label in enumerate(labels) if label.end is not None]
    of_points = [k for k, label in enumerate(labels) if label.end is None]
    lines = [shapely.LineString([labels[k].start, labels[k].end]) for k in of_lines]
    room, found = _LabelPlacer(height, obstacles, frame, lines), dict[int, LabelPosition | None]()
    for group, steps in product((of_points, of_lines), (BESIDE, ON_A_LEADER)):
        for k in group:
            found[k] = found.get(k) or room.take(labels[k], steps)
    return [found[k] for k in range(len(labels))]


class _LabelPlacer:
    """What is left of the frame, as labels take their places."""

    def __init__(
        self, height: float, obstacles: np.ndarray, frame: np.ndarray, lines: list[shapely.LineString]
    ) -> None:
        self.height, self.obstacles, self.frame = height, shapely.STRtree(obstacles), shapely.box(*frame.ravel())
        self.lines, self.taken = shapely.STRtree(lines), np.empty(0, dtype=object)

    def take(self, label: Label, steps: range) -> LabelPosition | None:
        half = self.height * (np.array([aspect_of(label.text), 1.15]) / 2 + AIR)
        for step in steps:
            spots = list(_spots(label, half, label.clear + self.height * (0.02 + step / 2)))
            boxes = shapely.polygons(np.array([_corners(centre, half, angle) for centre, angle, _ in spots]))
            clear = shapely.contains(self.frame, boxes) & ~shapely.intersects(boxes[:, None], self.taken).any(axis=1)
            clear[self.obstacles.query(boxes, "intersects")[0]] = False
            for k in np.flatnonzero(clear):
                centre, angle, foot = spots[k]
                leader = None if step in BESIDE else shapely.shortest_line(shapely.Point(foot), boxes[k])
                if shapely.intersects(leader, self.taken).any() if leader else self._misleads(label, centre, foot):
                    continue
                self.taken = np.append(self.taken, [boxes[k], leader] if leader else [boxes[k]])
                return LabelPosition(centre, np.degrees(angle), leader and shapely.get_coordinates(leader))
        return None

    def _misleads(self, label: Label, centre: np.ndarray, foot: np.ndarray) -> bool:
        """Tells whether another line is nearer to a label than its own, so that a reader would mistake it."""
        if label.end is None:
            return False
        nearest = self.lines.query_nearest(shapely.Point(centre), return_distance=True)[1][0]
        return bool(nearest < 0.999 * np.linalg.norm(centre - foot))


def _axes(angle: float) -> np.ndarray:
    return np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


def _corners(centre: np.ndarray, half: np.ndarray, angle: float) -> np.ndarray:
    return centre + (half * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])) @ _axes(angle)


def _spots(label: Label, half: np.ndarray, gap: float) -> Iterator[tuple[np.ndarray, float, np.ndarray]]:
    """Yields a label's possible places, best first: each a centre, an angle, and the point that it names."""
    if label.end is None:
        ways = [_axes(angle)[0] for angle in _AROUND]
        for way in ways if label.way is None else sorted(ways, key=lambda way: -float(way @ label.way)):
            yield label.start + way * (gap + abs(way) @ half), 0.0, label.start
        return
    span = label.end - label.start
    slope = np.pi / 2 - (np.pi / 2 - np.arctan2(span[1], span[0])) % np.pi
    across = _axes(slope)[1]
    for angle in (0.0, slope) if len(label.text) <= LONGEST_LEVEL else (slope, 0.0):
        for share in (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8):
            for side in (1, -1):
                foot = label.start + share * span
                yield foot + side * across * (gap + abs(_axes(angle) @ across) @ half), angle, foot
