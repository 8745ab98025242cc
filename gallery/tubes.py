"""Tubes, cones and balls, shaded by nested bands of flat colour, which every kind of file can hold."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgb
from matplotlib.path import Path

from gallery.camera import Camera
from gallery.depth_order import painting_order

LIGHT = np.array([-0.3, 0.4])  # where a ball of unit radius is brightest, to the right and up
BAND_STEPS, BANDS = (0.8, 1.5, 2.6, 4.5), (1, 2, 3, 5, 8)  # a width in points, and the bands that shade it
MOST_BANDS = 14_000  # in a picture; with more, the thinner tubes have fewer
CORE = 0.24  # of a tube's width
SEAM = 0.25  # points by which each band outruns the one beneath it at a cut, so that no join shows
_HALF_TURN = np.linspace(0, np.pi, 7)


class Rods(NamedTuple):
    """`ends` is rods x 2 x 3, with a radius at each end. A cone tapers, and a ball's ends coincide.

    `colours` has a row of red, green and blue for each rod, and `cores` one for a stripe along it, or else NaN.
    A rod that `fades` is paler the farther it is.
    """

    ends: np.ndarray
    radii: np.ndarray
    colours: np.ndarray
    cores: np.ndarray
    fades: np.ndarray


def make_rod(start: np.ndarray, end: np.ndarray, radii: tuple[float, float], colour: str) -> Rods:
    fields = (start, end), radii, to_rgb(colour), (np.nan,) * 3, False
    return Rods(*(np.array([field]) for field in fields))


def join_rods(groups: Sequence[Rods]) -> Rods:
    return Rods(*map(np.concatenate, zip(*groups)))


def joint_balls(tubes: Rods, smallest: float, swell: float, colour: str | None = None) -> Rods:
    """Returns a ball for each joint, `swell` times as thick as its thickest tube, and by default of its colour."""
    order = np.argsort(-tubes.radii[:, 0], kind="stable")
    joints, first = np.unique(tubes.ends[order].reshape(-1, 3), axis=0, return_index=True)
    thickest = order[first // 2]
    kept = tubes.radii[thickest, 0] >= smallest
    joints, thickest = joints[kept], thickest[kept]
    colours = tubes.colours[thickest] if colour is None else np.tile(to_rgb(colour), (len(joints), 1))
    ends, radii = np.stack([joints] * 2, axis=1), swell * tubes.radii[thickest]
    return Rods(ends, radii, colours, np.full(colours.shape, np.nan), tubes.fades[thickest])


def haze_for(count: int) -> float:
    """Returns the share of white in the farthest of so many rods. A dense net needs more, to part front from back."""
    return float(np.interp(count, (60, 500), (0.2, 0.68)))


def draw_rods(ax: Axes, rods: Rods, camera: Camera, point: float) -> None:
    """Draws rods in their true order of depth. `point` is 1 pt in the axes' units."""
    rods = _visible(rods, camera, point)
    nearness, radii = camera.nearness(rods.ends), rods.radii * camera.magnification(rods.ends)
    pieces = painting_order(camera.project(rods.ends), nearness, radii.max(axis=1))
    flat, spans = camera.project(_outside_balls(rods)), rods.ends[:, 1] - rods.ends[:, 0]
    lengths = np.linalg.norm(spans, axis=1)
    tilts = abs((spans * camera.towards_eye(rods.ends.mean(axis=1))).sum(axis=1)) / np.where(lengths, lengths, 1)
    depths = nearness.mean(axis=1)
    hazes = np.round(6 * ((depths.max() - depths) / (np.ptp(nearness) or 1)) ** 1.4) * haze_for(len(depths)) / 6
    hazes[~rods.fades] = 0
    widths = 2 * radii.max(axis=1) / point
    counts = _band_counts(widths, pieces.rods)
    paths, colours, strokes = [], [], []
    for rod, span in zip(pieces.rods, pieces.spans):
        if counts[rod] == 1 and lengths[rod] and rods.radii[rod].all():
            paths.append(Path(flat[rod, 0] + span[:, None] * (flat[rod, 1] - flat[rod, 0])))
            colours.append(rods.colours[rod] * (1 - hazes[rod]) + hazes[rod])
            strokes.append(widths[rod])
            continue
        for step, (size, colour) in enumerate(_bands(rods.colours[rod], rods.cores[rod], counts[rod])):
            if lengths[rod]:
                paths.append(_band(flat[rod], radii[rod], span, tilts[rod], size, (step + 1) * SEAM * point))
            else:
                paths.append(Path.circle(flat[rod, 0] + (1 - size) * radii[rod, 0] * LIGHT, size * radii[rod, 0]))
            colours.append(colour * (1 - hazes[rod]) + hazes[rod])
            strokes.append(0.0)
    stroked = np.array(strokes) > 0
    fills, edges = np.column_stack([colours, ~stroked]), np.column_stack([colours, stroked])
    shapes = PathCollection(paths, facecolors=fills, edgecolors=edges, linewidths=strokes, capstyle="round", zorder=2)
    shapes.set_snap(False)
    ax.add_collection(shapes, autolim=False)


def _visible(rods: Rods, camera: Camera, point: float) -> Rods:
    """Leaves out each rod that a nearer and no thinner one covers, as happens to most in a lattice's elevation."""
    flat, nearness = np.round(100 * camera.project(rods.ends) / point), camera.nearness(rods.ends).mean(axis=1)
    widest, kept = dict[frozenset[tuple[float, ...]], float](), np.ones(len(flat), bool)
    for rod in np.argsort(-nearness, kind="stable"):
        outline = frozenset(map(tuple, flat[rod].tolist()))
        kept[rod] = rods.radii[rod].max() > widest.get(outline, 0.0)
        widest[outline] = max(rods.radii[rod].min(), widest.get(outline, 0.0))
    return Rods(*(field[kept] for field in rods))


def _outside_balls(rods: Rods) -> np.ndarray:
    """Returns the ends of the rods, with each tube stopped at the surface of a ball in which it ends."""
    spans = rods.ends[:, 1] - rods.ends[:, 0]
    lengths = np.linalg.norm(spans, axis=1, keepdims=True)
    is_ball = lengths[:, 0] == 0
    balls = dict(zip(map(tuple, rods.ends[is_ball, 0].tolist()), rods.radii[is_ball, 0]))
    around = np.array([balls.get(tuple(end), 0.0) for end in rods.ends.reshape(-1, 3).tolist()]).reshape(-1, 2)
    sunk = np.sqrt(np.maximum(around**2 - rods.radii**2, 0)) / np.where(lengths, lengths, 1)
    return rods.ends + (sunk.clip(0, 0.45) * [1, -1])[..., None] * spans[:, None]


def _band_counts(widths: np.ndarray, rod_of_piece: np.ndarray) -> np.ndarray:
    for coarseness in 1.3 ** np.arange(12):
        counts = np.array(BANDS)[np.digitize(widths / coarseness, BAND_STEPS)]
        if (counts[rod_of_piece] - 1).sum() <= MOST_BANDS:
            break
    return counts


def _bands(colour: np.ndarray, core: np.ndarray, count: int) -> Iterator[tuple[float, np.ndarray]]:
    """Yields each band's share of the width, and its colour, from the dark edge to the highlight."""
    lights = np.linspace(-1, 1, count) if count > 2 else (-0.3, 0.7) if count == 2 else (0.0,)
    for step, light in enumerate(lights):
        size = 1 - 0.86 * (step / (count - 0.6)) ** 1.15
        yield size, colour * (1 + 0.36 * light) if light < 0 else colour + 0.3 * light * (1 - colour)
    if count > 2 and not np.isnan(core[0]):
        yield CORE, core


def _band(ends: np.ndarray, radii: np.ndarray, span: np.ndarray, tilt: float, size: float, seam: float) -> Path:
    """Returns the outline of one band of a piece. A tube's own end is half an ellipse, and a cut is straight."""
    length = float(np.hypot(*(ends[1] - ends[0])))
    along = (ends[1] - ends[0]) / length if length else np.array([1.0, 0.0])
    across = np.array([-along[1], along[0]])
    shift, corners = (1 - size) * float(across @ LIGHT), []
    for share, outwards in zip(span, (-1, 1)):
        radius, is_end = radii[0] + share * (radii[1] - radii[0]), share == (outwards > 0)
        is_round = is_end and radius * tilt > 0.4 * seam
        sideways = shift + outwards * size * (np.cos(_HALF_TURN) if is_round else np.array([1.0, -1.0]))
        beyond = radius * tilt * np.sqrt(1 - sideways.clip(-1, 1) ** 2) if is_end else np.full(2, seam)
        lengthways = share * length + outwards * beyond
        corners.append(ends[0] + lengthways[:, None] * along + radius * sideways[:, None] * across)
    return Path(np.vstack([*corners, corners[0][:1]]), closed=True)
