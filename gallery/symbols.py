"""The shapes that stand for supports and loads, and the room that a scene leaves for them."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from matplotlib.path import Path

from gallery.camera import Camera
from gallery.labels import Label
from gallery.scene import Scene
from gallery.style import LOAD, look
from gallery.tubes import Rods, make_rod

USUAL_WIDTH = 6.0  # inches


class LoadLabel(NamedTuple):
    """A text that may stand beside any of its anchors, on their `outward` side."""

    text: str
    anchors: np.ndarray
    outward: np.ndarray


@dataclass
class Symbols:
    """Shapes in the scene's own coordinates. `unit` is the height of a support's triangle.

    In 3D, bearings and arrows are `rods`, which take their places among the members.
    """

    unit: float
    solids: list[np.ndarray] = field(default_factory=list)
    hollows: list[np.ndarray] = field(default_factory=list)
    strokes: list[np.ndarray] = field(default_factory=list)
    hatches: list[np.ndarray] = field(default_factory=list)
    faces: list[np.ndarray] = field(default_factory=list)
    arrows: list[np.ndarray] = field(default_factory=list)
    bands: list[np.ndarray] = field(default_factory=list)
    rods: list[Rods] = field(default_factory=list)
    labels: list[LoadLabel] = field(default_factory=list)

    def add_arrow(self, shaft: np.ndarray, small: bool) -> None:
        """Adds an arrow along a polyline, with its head at the last point."""
        travelled = np.append(0, np.linalg.norm(np.diff(shaft, axis=0), axis=1).cumsum())
        if not travelled[-1]:
            return
        sizes = [0.42, 0.15, 0.035] if small else [0.85, 0.32 if shaft.shape[1] == 2 else 0.27, 0.075]
        neck, head, thick = np.array(sizes) * min(self.unit, travelled[-1])
        tip, base = shaft[-1], [np.interp(travelled[-1] - neck, travelled, axis) for axis in shaft.T]
        shaft = np.vstack([shaft[travelled < travelled[-1] - neck], base])
        if len(tip) == 3:
            self.rods += [make_rod(start, end, (thick, thick), LOAD) for start, end in pairwise(shaft)]
            self.rods.append(make_rod(shaft[-1], tip, (head, 0.0), LOAD))
            return
        ways = np.diff(np.vstack([shaft, tip]), axis=0)
        across = ways[:, ::-1] * [-1, 1] / np.linalg.norm(ways, axis=1, keepdims=True)
        left, right = (np.vstack([shaft + s * thick * across, shaft[-1] + s * head * across[-1]]) for s in (1, -1))
        self.arrows.append(np.vstack([left, tip, right[::-1]]))

    def add_label(self, text: str, anchors: np.ndarray, outward: np.ndarray) -> None:
        if text:
            self.labels.append(LoadLabel(text, np.atleast_2d(anchors), outward))

    def flat_labels(self, camera: Camera) -> list[Label]:
        """Returns each label at the anchor that is outermost in the picture, or the most central of those."""
        labels = []
        for text, anchors, outward in self.labels:
            flat, way = camera.project(anchors), unit_vector((camera.axes[:2] @ outward).round(9))
            score = flat @ way - 0.1 * abs((flat - flat.mean(axis=0)) @ [-way[1], way[0]])
            labels.append(Label(text, flat[score.argmax()], None, 0.1 * self.unit, way))
        return labels

    def flat_points(self, camera: Camera) -> list[np.ndarray]:
        """Returns everything that must fit in the picture, with a guess at the size of the labels."""
        boxes, growth = [], max(1.0, USUAL_WIDTH * look().scale / (look().width or np.inf))  # type keeps its size
        for label in self.flat_labels(camera):
            half = growth * self.unit * np.array([0.27 * len(label.text) + 0.2, 0.6])
            boxes.append(label.start + np.sign(np.round(1.2 * np.array(label.way))) * half + np.array([-half, half]))
        shapes = [*self.solids, *self.hollows, *self.strokes, *self.hatches, *self.faces, *self.arrows, *self.bands]
        return [*map(camera.project, [*shapes, *(rod.ends[0] for rod in self.rods)]), *boxes]


class Surroundings:
    """Tells where a symbol would hide the least of a scene."""

    def __init__(self, scene: Scene, unit: float) -> None:
        self.unit, self.up, self.upright = unit, scene.up, scene.upright
        self.rings = [Path(ring) for ring in scene.rings]
        self.ends = scene.ends if scene.moved is None else scene.moved
        self.held = {tuple(point) for hold in scene.holds for point in hold.points.tolist()}
        extent = scene.extent_points()
        self.low, self.high = extent.min(axis=0), extent.max(axis=0)
        self.middle = (self.low + self.high) / 2

    def clearance(self, points: np.ndarray, way: np.ndarray) -> float:
        """Measures how free of the domain it is to go `way` from the points: 1 wholly, about 0.5 along an edge."""
        dimension = points.shape[1]
        nudges = np.vstack([np.eye(dimension), -np.eye(dimension)]) * 0.05 * self.unit
        probes = ((points + 0.7 * self.unit * way)[:, None] + nudges).reshape(-1, dimension)
        inside = ((probes >= self.low) & (probes <= self.high)).all(axis=1)
        if self.rings:
            inside &= sum(ring.contains_points(probes[:, :2]).astype(int) for ring in self.rings) % 2 == 1
        return 1 - float(inside.mean())

    def clearest(self, points: np.ndarray, ways: np.ndarray) -> np.ndarray:
        return ways[int(np.argmax([round(self.clearance(points, way), 1) for way in ways]))]

    def leaving(self, point: np.ndarray) -> np.ndarray:
        """Returns the directions in which members leave a point."""
        ends = np.vstack([self.ends, self.ends[:, ::-1]])
        spans = (ends[:, 1] - ends[:, 0])[abs(ends[:, 0] - point).max(axis=1, initial=0) < 1e-3 * self.unit]
        return spans / np.linalg.norm(spans, axis=1, keepdims=True)

    def crowding(self, point: np.ndarray, way: np.ndarray) -> float:
        """Returns the cosine of the least angle between a direction and the members that leave this point."""
        return float((self.leaving(point) @ unit_vector(way)).max(initial=-1))

    def freer_side(self, points: np.ndarray, ways: np.ndarray) -> int:
        """Returns 1 if there is more room along `ways` than against them, and else -1. Each point has its own way."""
        some = slice(None, None, len(points) // 100 + 1)
        points, ways = points[some], np.broadcast_to(ways, points.shape)[some]
        lead = self.clearance(points, ways) - self.clearance(points, -ways)
        if abs(lead) < 0.3:
            lead = -sum(float((self.leaving(point) @ way).sum()) for point, way in zip(points, ways))
        return 1 if (lead or ((points - self.middle) * ways).sum()) > 0 else -1


def unit_vector(vector: np.ndarray) -> np.ndarray:
    length = np.linalg.norm(vector)
    return vector / length if length > 0 else np.eye(len(vector))[1]
