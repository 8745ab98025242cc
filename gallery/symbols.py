"""Supports and loads as flat shapes, placed where they hide the least."""

from dataclasses import dataclass, field

import numpy as np
from matplotlib.path import Path

from gallery.labels import Label
from gallery.scene import LoadSymbol, Scene, SupportSymbol

_COMPASS = np.array([[0.0, -1], [-1, 0], [1, 0], [0, 1]])
MOST_REPEATS = 25
CROWDED = 0.62  # a member nearer than this to a bearing's axis would run through its symbol
BAND = 1.6  # the height of the heaviest line load


@dataclass
class Symbols:
    """Shapes in the plane of the picture."""

    solids: list[np.ndarray] = field(default_factory=list)
    hollows: list[np.ndarray] = field(default_factory=list)
    strokes: list[np.ndarray] = field(default_factory=list)
    hatches: list[np.ndarray] = field(default_factory=list)
    faces: list[np.ndarray] = field(default_factory=list)
    arrows: list[np.ndarray] = field(default_factory=list)
    bands: list[np.ndarray] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def points(self, unit: float) -> list[np.ndarray]:
        """Returns everything that must fit in the picture, with a guess at the size of the labels."""
        boxes = []
        for label in self.labels:
            half = unit * np.array([0.27 * len(label.text) + 0.2, 0.6])
            boxes.append(label.start + np.sign(np.round(1.2 * np.array(label.way))) * half + np.array([-half, half]))
        return [*self.solids, *self.hollows, *self.strokes, *self.hatches, *self.arrows, *self.bands, *boxes]


class _SymbolPlacer:
    """Lays out the symbols of one scene. `unit` is the height of a support's triangle."""

    def __init__(self, scene: Scene, view: np.ndarray, unit: float) -> None:
        self.view, self.unit, self.out = view, unit, Symbols()
        self.up, self.upright = scene.up, scene.upright
        self.rings = [Path(ring) for ring in scene.rings]
        self.ends = scene.ends if scene.moved is None else scene.moved
        extent = scene.extent_points()
        self.low, self.high = extent.min(axis=0), extent.max(axis=0)

    def clearance(self, points: np.ndarray, way: np.ndarray) -> float:
        """Measures how free of the domain it is to go `way` from the points: 1 wholly, about 0.5 along an edge."""
        nudges = np.vstack([np.eye(len(way)), -np.eye(len(way))]) * 0.05 * self.unit
        probes = (points[:, None] + 0.7 * self.unit * way + nudges).reshape(-1, len(way))
        inside = ((probes >= self.low) & (probes <= self.high)).all(axis=1)
        if self.rings:
            inside &= sum(ring.contains_points(probes[:, :2]).astype(int) for ring in self.rings) % 2 == 1
        return 1 - float(inside.mean())

    def clearest(self, points: np.ndarray, ways: np.ndarray) -> np.ndarray:
        return ways[int(np.argmax([round(self.clearance(points, way), 1) for way in ways]))]

    def crowding(self, point: np.ndarray, way: np.ndarray) -> float:
        """Returns the cosine of the least angle between a direction and the members that leave this point."""
        ends = np.vstack([self.ends, self.ends[:, ::-1]])
        spans = (ends[:, 1] - ends[:, 0])[abs(ends[:, 0] - point).max(axis=1, initial=0) < 1e-3 * self.unit]
        return float((spans @ _unit(way) / np.linalg.norm(spans, axis=1)).max(initial=-1))

    def outrigger(self, point: np.ndarray) -> np.ndarray:
        """Adds a level stub that holds a bearing clear of the members below its joint, and returns its offset."""
        for way in np.eye(len(point))[0] * np.array([[-1.0], [1.0]]):
            if self.crowding(point, way) < 0.1:
                self.out.strokes.append(np.array([point, point + 1.1 * self.unit * way]) @ self.view.T)
                return 1.1 * self.unit * way
        return 0 * point

    def add_support(self, hold: SupportSymbol) -> None:
        dimension = hold.points.shape[1]
        if hold.rim is not None:
            (self.out.solids if hold.fixed else self.out.faces).append(hold.rim)
            return
        if hold.face is not None:
            self.out.faces.append(hold.face @ self.view.T)
            if hold.fixed:
                return
        if hold.fixed and hold.walls is not None and dimension == 2:
            for start, end in hold.walls:
                self.add_wall(start, end)
            return
        if hold.fixed:
            ways = np.pad(_COMPASS, ((0, 0), (0, dimension - 2))) @ self.upright
        else:
            ways = np.vstack([hold.directions, -hold.directions])
            ways = ways[np.argsort(ways[:, self.up], kind="stable")]
        points = _subsample(hold.points)
        # A single bearing stands underneath wherever it can, even along an edge.
        if len(points) == 1 and ways[0, self.up] < 0 and self.crowding(points[0], ways[0]) > CROWDED:
            points = points + self.outrigger(points[0])
        at_side = not self.low[0] < points[0, 0] < self.high[0]
        below = len(points) == 1 and ways[0, self.up] < 0 and (at_side or self.clearance(points, ways[0]) > 0.15)
        way = _unit(self.view @ (ways[0] if below else self.clearest(points, ways)))
        flat = points @ self.view.T
        gaps = np.linalg.norm(np.diff(flat, axis=0), axis=1)
        size = min(self.unit * (1 if dimension == 2 else 0.7), max(0.55 * gaps.min(initial=np.inf), 0.35 * self.unit))
        for point in flat:
            self.add_bearing(point, size * np.array([[-way[1], way[0]], way]), hold.fixed)

    def add_bearing(self, point: np.ndarray, frame: np.ndarray, fixed: bool) -> None:
        """Adds a triangle on hatched ground or on wheels. The frame's rows are across it and away from the node."""
        height = 1.0 if fixed else 0.75
        triangle = point + np.array([[0, 0], [-0.55, height], [0.55, height]]) @ frame
        (self.out.solids if fixed else self.out.hollows).append(triangle)
        if not fixed:
            turn = np.linspace(0, 2 * np.pi, 16)
            wheel = 0.15 * np.column_stack([np.cos(turn), np.sin(turn)])
            self.out.hollows += [point + (wheel + np.array([x, 0.9])) @ frame for x in (-0.3, 0.3)]
        floor = 1.0 if fixed else 1.05
        self.out.strokes.append(point + np.array([[-0.85, floor], [0.85, floor]]) @ frame)
        self.out.hatches += [
            point + np.array([[x, floor], [x - 0.25, floor + 0.3]]) @ frame for x in np.linspace(-0.6, 0.85, 6)
        ]

    def add_wall(self, start: np.ndarray, end: np.ndarray) -> None:
        along = _unit(end - start)
        across = np.array([-along[1], along[0]])
        feet = np.linspace(start, end, int(np.linalg.norm(end - start) / (0.4 * self.unit)) + 2)
        away = self.clearest(feet, np.array([across, -across]))
        self.out.strokes.append(np.array([start, end]))
        self.out.hatches += list(np.stack([feet[1:], feet[1:] + self.unit * (0.55 * away - 0.4 * along)], axis=1))

    def add_arrow(self, tail: np.ndarray, span: np.ndarray, small: bool) -> None:
        length, way = float(np.linalg.norm(span)), _unit(span)
        neck, head, thick = np.array([0.42, 0.15, 0.035] if small else [0.85, 0.32, 0.075]) * min(self.unit, length)
        side = [[0, thick], [length - neck, thick], [length - neck, head], [length, 0]]
        outline = np.vstack([side, np.array(side[-2::-1]) * [1, -1]])
        self.out.arrows.append(tail + outline @ np.array([way, [-way[1], way[0]]]))

    def add_band(self, push: LoadSymbol, heaviest: float) -> None:
        """Adds a line load as a band, as high as the load per length, on the side away from the domain."""
        order, intensities = _along_line(push)
        flat, sizes = push.points[order] @ self.view.T, np.linalg.norm(intensities, axis=1)
        reach = intensities @ self.view.T / sizes.max() * self.unit * BAND * max(sizes.max() / heaviest, 0.5)
        way = _unit(intensities[sizes.argmax()])
        pushing = self.clearance(push.points, -way) >= self.clearance(push.points, way)
        if pushing and self.clearance(push.points, -way) < 0.5 and way[self.up] < 0:
            pushing = False  # within the domain, a weight hangs from its line
        tops = flat + (-reach if pushing else reach)
        self.out.bands.append(np.vstack([flat, tops[::-1]]))
        for k in np.unique(np.linspace(0, len(flat) - 1, MOST_REPEATS).round().astype(int)):
            self.add_arrow(tops[k] if pushing else flat[k], reach[k], small=True)
        outward = _unit(self.view @ way) * (-1 if pushing else 1)
        middle = (tops[len(tops) // 2] + tops[(len(tops) - 1) // 2]) / 2
        if push.label:
            self.out.labels.append(Label(push.label, middle, None, 0.1 * self.unit, outward))

    def add_load(self, push: LoadSymbol, strongest: float) -> None:
        way, points = _unit(push.force), _subsample(push.points)
        spread = len(points) > 1
        length = self.unit * (1.7 if spread else 1.8 + 1.8 * np.linalg.norm(push.force) / strongest)
        behind, ahead = self.clearance(points, -way), self.clearance(points, way)
        pushing = behind > ahead
        if behind == ahead and not spread:
            pushing = self.crowding(points[0], -way) < self.crowding(points[0], way)
        flat, seen = points @ self.view.T, self.view @ way
        length *= max(float(np.linalg.norm(seen)), 0.6)
        seen = _unit(seen)
        for tail in flat - (length + 0.1 * self.unit) * seen if pushing else flat:
            self.add_arrow(tail, length * seen, spread)
        outward = -seen if pushing else seen
        tips = flat + (length + 0.15 * self.unit) * outward
        anchor = tips[np.argmax(tips @ outward)]
        if not spread and max(behind, ahead) < 0.95:
            # The arrow runs along an edge or through the domain, so the label goes beside it, on the outer side.
            beside = np.array([-seen[1], seen[0]])
            beside *= 1 if beside @ (flat[0] - self.view @ (self.low + self.high) / 2) >= 0 else -1
            anchor, outward = flat[0] + 0.55 * length * outward + 0.35 * self.unit * beside, beside
        if push.label:
            self.out.labels.append(Label(push.label, anchor, None, 0.1 * self.unit, outward))


def _is_line(push: LoadSymbol) -> bool:
    return (
        len(push.points) > 1
        and np.linalg.matrix_rank(push.points - push.points[0], 1e-3 * np.ptp(push.points, axis=0).max()) == 1
    )


def _along_line(push: LoadSymbol) -> tuple[np.ndarray, np.ndarray]:
    """Returns the order of a line load's nodes, and the load per unit length at each."""
    order = np.argsort(push.points[:, np.ptp(push.points, axis=0).argmax()])
    gaps = np.linalg.norm(np.diff(push.points[order], axis=0), axis=1)
    lengths = (np.append(gaps, 0) + np.append(0, gaps))[:, None] / 2
    return order, (push.force * lengths / gaps.sum() if push.shares is None else push.shares[order]) / lengths


def symbols_for(scene: Scene, view: np.ndarray, unit: float) -> Symbols:
    placer = _SymbolPlacer(scene, view, unit)
    for hold in scene.holds:
        placer.add_support(hold)
    single = [float(np.linalg.norm(push.force)) for push in scene.pushes if len(push.points) == 1]
    lines = [push for push in scene.pushes if _is_line(push)]
    heaviest = max((np.linalg.norm(_along_line(push)[1], axis=1).max() for push in lines), default=1.0)
    for push in scene.pushes:
        if push in lines:
            placer.add_band(push, float(heaviest))
        elif push.force.any():
            placer.add_load(push, max(single, default=1.0))
    return placer.out


def _unit(vector: np.ndarray) -> np.ndarray:
    length = np.linalg.norm(vector)
    return vector / length if length > 0 else np.eye(len(vector))[1]


def _subsample(points: np.ndarray) -> np.ndarray:
    """Picks few enough points to draw a symbol at each, evenly along a line or over a face."""
    if len(points) <= MOST_REPEATS:
        return points
    centred = points - points.mean(axis=0)
    _, sizes, axes = np.linalg.svd(centred, full_matrices=False)
    if points.shape[1] == 2 or sizes[1] < 0.05 * sizes[0]:
        return points[np.argsort(centred @ axes[0])[np.linspace(0, len(points) - 1, MOST_REPEATS).round().astype(int)]]
    cells = np.round(6 * (points - points.min(axis=0)) / np.ptp(points, axis=0).max())
    return points[np.unique(cells, axis=0, return_index=True)[1]]
