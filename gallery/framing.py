"""What part of a scene a picture shows, and the size of its symbols."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from gallery.camera import Camera
from gallery.load_symbols import add_loads
from gallery.scene import Scene, SupportSymbol
from gallery.support_symbols import add_supports
from gallery.symbols import Surroundings, Symbols

Box = tuple[np.ndarray, np.ndarray]
FILLED = 0.65  # of the domain along an axis: the view closes in on a truss that spans less
AROUND = 0.1  # of the truss's size, which is then left around it


def symbol_size(scene: Scene, camera: Camera) -> float:
    width, height = np.ptp(camera.project(scene.extent_points()), axis=0)
    return max(width / 38, height / 28) or 1.0


def symbols_for(scene: Scene, unit: float) -> Symbols:
    symbols, room = Symbols(unit), Surroundings(scene, unit)
    add_supports(symbols, room, scene.holds)
    add_loads(symbols, room, scene.pushes)
    return symbols


def frame_of(scenes: Sequence[Scene], camera: Camera) -> Box:
    """Returns the corners of a box in the picture that holds all these scenes with their symbols."""
    unit, groups = symbol_size(scenes[0], camera), []
    for scene in scenes:
        groups += [camera.project(scene.extent_points()), *symbols_for(scene, unit).flat_points(camera)]
    points = np.vstack(groups)
    margin = (2.0 if len(scenes[0].names) + len(scenes[0].joint_names) else 0.8) * unit
    return points.min(axis=0) - margin, points.max(axis=0) + margin


def fit_to_truss(scenes: Sequence[Scene]) -> list[Scene]:
    """Returns the scenes with one window on their truss, if that leaves much of the domain empty."""
    first = scenes[0]
    if not len(first.ends) or first.envelope is not None:
        return list(scenes)
    standing = [hold for hold in first.holds if hold.walls is None and hold.face is None]
    truss = np.vstack([replace(scene.without_domain(), dots=None, holds=standing).extent_points() for scene in scenes])
    whole = np.vstack([scene.extent_points() for scene in scenes])
    limits = np.array([whole.min(axis=0), whole.max(axis=0)])
    window = np.array([truss.min(axis=0), truss.max(axis=0)]) + AROUND * np.ptp(truss, axis=0).max() * np.c_[[-1, 1]]
    window = np.where(np.ptp(truss, axis=0) < FILLED * np.ptp(limits, axis=0), window.clip(*limits), limits)
    if np.ptp(window, axis=0).prod() >= 0.75 * np.ptp(limits, axis=0).prod():
        return list(scenes)
    return [_cropped(scene, window) for scene in scenes]


def _within(points: np.ndarray, window: np.ndarray) -> np.ndarray:
    slack = 1e-9 * np.ptp(window, axis=0).max()
    return points[((points >= window[0] - slack) & (points <= window[1] + slack)).all(axis=1)]


def _cropped(scene: Scene, window: np.ndarray) -> Scene:
    holds = [_cropped_support(hold, window) for hold in scene.holds if len(_within(hold.points, window))]
    return replace(scene, window=window, holds=holds, dots=None if scene.dots is None else _within(scene.dots, window))


def _cropped_support(hold: SupportSymbol, window: np.ndarray) -> SupportSymbol:
    hold = replace(hold, points=_within(hold.points, window))
    if hold.face is not None:
        return replace(hold, face=hold.face.clip(*window))
    if hold.walls is None or not len(hold.walls):
        return hold
    box = shapely.box(*window.ravel()).buffer(1e-9 * np.ptp(window), join_style="mitre")
    parts = shapely.intersection(shapely.linestrings(hold.walls), box)
    return replace(hold, walls=shapely.get_coordinates(parts[shapely.length(parts) > 0]).reshape(-1, 2, 2))
