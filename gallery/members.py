"""How members look: their colours, their widths as lines, and their thickness as tubes."""

import numpy as np
from matplotlib.colors import to_rgb

from gallery import style
from gallery.scene import Scene
from gallery.style import COMPRESSION, IDLE, SOFT, TENSION
from gallery.tubes import Rods, join_rods, joint_balls

# Darker as a member works harder, so that the order survives in grey; only overload is red.
UTILISATION_COLOURS = {
    "under 50%": "#B7CDE3",
    "50 to 75%": "#6E9FCF",
    "75 to 90%": "#2F6AA8",
    "90 to 100%": "#12305A",
    "over 100%": "#D62728",
}
UTILISATION_STEPS = 0.5, 0.75, 0.9, 1 + 1e-6
JOINT, MOST_MARKED = "#DDE1E6", 120  # with more members than this, a joint is only a rounded corner


def signs_of(scene: Scene) -> np.ndarray:
    """Returns 1 for tension, -1 for compression, and 0 for a member that this case leaves idle."""
    stress = scene.forces / scene.areas
    return np.sign(stress) * (abs(stress) > 1e-6 * abs(stress).max(initial=0))


def utilisation_bands(scene: Scene) -> np.ndarray:
    return np.digitize(np.zeros(0) if scene.shares is None else scene.shares, UTILISATION_STEPS)


def member_colours(scene: Scene) -> tuple[np.ndarray, np.ndarray]:
    """Returns each member's red, green and blue, and those of its core, which are NaN unless its force reverses."""
    unloaded = IDLE if scene.forces.any() else SOFT if scene.moved is None else style.MOVING
    palette = np.array([to_rgb(colour) for colour in (unloaded, TENSION, COMPRESSION)])
    signs, cores = signs_of(scene).astype(int), np.full((len(scene.ends), 3), np.nan)
    if scene.shares is not None:
        return np.array([to_rgb(colour) for colour in UTILISATION_COLOURS.values()])[utilisation_bands(scene)], cores
    if scene.reverse is not None:
        cores[scene.reverse] = palette[-signs[scene.reverse]]
    return palette[signs], cores


def member_widths(scene: Scene, unit: float, unit_points: float) -> np.ndarray:
    """Returns the members' widths in points. The more ink they need, the thinner, so fine layouts stay open.

    A line's width is in proportion to its area, and so is a tube's cross-section.
    """
    if len(scene.ends) == 0:
        return np.empty(0)
    model, (power, most_ink, most_width) = (
        scene.like or scene,
        (1, 70, 0.55) if scene.dimension == 2 else (0.5, 350, 0.66),
    )
    largest, count = model.areas.max(), len(scene.areas)
    ink = float((model.areas / largest) ** power @ np.linalg.norm(model.ends[:, 1] - model.ends[:, 0], axis=1)) / unit
    widest = unit_points * min(most_width, most_ink / ink)
    widest *= 0.6 if len(scene.names) else 1.0  # which leaves room for them
    shares, thinnest = scene.areas / largest, 0.5 if count < 300 else 0.3 if count < 3000 else 0.15
    floor = thinnest * (1 if count < 300 else np.minimum(1, (shares / 1e-3) ** 0.35))
    return np.maximum(widest * np.minimum(shares, 1.5) ** power, floor)


def member_rods(scene: Scene, widths: np.ndarray, point: float) -> Rods:
    """Returns a tube for each member and a ball for each joint. `point` is 1 pt in the scene's units."""
    radii = np.repeat(point * widths[:, None] / 2, 2, axis=1)
    ends = scene.ends if scene.moved is None else scene.moved
    tubes = Rods(ends, radii, *member_colours(scene), np.ones(len(ends), bool))
    if len(widths) <= MOST_MARKED:
        return join_rods([tubes, joint_balls(tubes, 0.0, 1.45, JOINT)])
    return join_rods([tubes, joint_balls(tubes, 0.75 * point, 1.0)])
