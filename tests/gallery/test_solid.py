"""3D pictures, against rays cast at the same cylinders."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from gallery import depth_order, tubes
from gallery.camera import Camera, view_axes
from gallery.envelopes import feature_edges

PIXELS, EYE = 300, 6.0
FRONT = Camera(view_axes(0, 0), np.zeros(3), EYE)


def rods_of(ends, radius):
    """Red, green and blue in turn."""
    count = len(ends)
    colours, cores = np.eye(3)[np.arange(count) % 3], np.full((count, 3), np.nan)
    return tubes.Rods(np.array(ends, float), np.full((count, 2), radius), colours, cores, np.zeros(count, bool))


def painted(rods):
    figure = Figure(figsize=(PIXELS / 72,) * 2, dpi=72)
    ax = figure.add_axes((0, 0, 1, 1), xlim=(-1.5, 1.5), ylim=(-1.5, 1.5))
    tubes.draw_rods(ax, rods, FRONT, 3 / PIXELS)
    (canvas := FigureCanvasAgg(figure)).draw()
    return np.array(canvas.buffer_rgba())[::-1, :, :3]


def first_hit(rods):
    """The rod that each pixel's ray meets first, or -1."""
    x, y = np.meshgrid(*[(np.arange(PIXELS) + 0.5) * 3 / PIXELS - 1.5] * 2)
    rays, best, hit = np.dstack([x, y, np.full(x.shape, -EYE)]), np.full(x.shape, np.inf), np.full(x.shape, -1)
    for number, ((start, end), radius) in enumerate(zip(rods.ends, rods.radii[:, 0])):
        axis, origin = (end - start) / np.linalg.norm(end - start), np.array([0, 0, EYE]) - start
        d, o = rays - (rays @ axis)[..., None] * axis, origin - (origin @ axis) * axis
        a, b = (d * d).sum(axis=2), d @ o
        square = b**2 - a * (o @ o - radius**2)
        t = (-b - np.sqrt(abs(square))) / a
        along = origin @ axis + t * (rays @ axis)
        nearer = (square > 0) & (along > 0) & (along < np.linalg.norm(end - start)) & (t < best)
        best[nearer], hit[nearer] = t[nearer], number
    return hit


def share_wrong(rods):
    """The share of wrongly coloured pixels, of those where two rods of different colours overlap."""
    hit = first_hit(rods)
    each = np.array([first_hit(tubes.Rods(*(field[k::3] for field in rods))) >= 0 for k in range(3)])
    inside = np.all([np.roll(hit, shift, axis) == hit for shift in (-1, 1) for axis in (0, 1)], axis=0)
    contested = inside & (each.sum(axis=0) > 1)
    assert contested.sum() > 100
    return (painted(rods).argmax(axis=2) != hit % 3)[contested].mean()


def test_three_bars_that_each_hide_the_next():
    corners = np.array([[np.cos(angle), np.sin(angle), 0] for angle in np.radians([10, 130, 250])]) * 0.7
    sides = np.roll(corners, -1, axis=0) - corners + [0, 0, 0.5]
    assert share_wrong(rods_of(np.stack([corners - 0.3 * sides, corners + 1.3 * sides], axis=1), 0.08)) == 0


def test_bars_that_meet_at_a_joint():
    assert share_wrong(rods_of([[[-1, 0, 0], [1, y, z]] for y, z in ((0, 1), (0.1, -1), (-0.1, 0))], 0.06)) < 0.05


@pytest.mark.parametrize("seed", range(2))
def test_a_thicket_of_bars(seed, monkeypatch):
    rods = rods_of(np.random.default_rng(seed).uniform(-1, 1, (36, 2, 3)), 0.025)
    assert (wrong := share_wrong(rods)) < 0.02
    monkeypatch.setattr(depth_order, "MOST_RODS", 2)  # the rest by their middles, which is often wrong
    assert 3 * wrong < share_wrong(rods) < 0.4


def test_a_nearer_bar_is_larger():
    near, far = ((painted(rods_of([[[-1, 0, z], [1, 0, z]]], 0.1)).min(axis=2) < 200).sum() for z in (1.5, -1.5))
    assert near / far == pytest.approx(((EYE + 1.5) / (EYE - 1.5)) ** 2, rel=0.1)


def test_the_lines_of_a_mesh_are_its_creases_and_free_edges():
    a, b, c, d, apex = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0.5, 0.5, 1]])
    base = [[a, c, b], [a, d, c]]
    assert len(feature_edges(np.array(base))) == 4
    assert len(feature_edges(np.array([*base, [a, b, apex], [b, c, apex], [c, d, apex], [d, a, apex]]))) == 8
