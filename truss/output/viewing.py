"""Scenes as the user asked to see them: with parts hidden, from a camera, and fitted to the truss."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gallery.framing import fit_to_truss
from gallery.scene import Scene
from truss.output.options import Options
from truss.problem.errors import ProblemError, counted


def apply_view(scenes: Sequence[Scene], options: Options) -> tuple[list[Scene], str]:
    """Return the scenes to draw, and the words that a figure's note must add. Hidden members also get a caution."""
    hidden, angles, note = options.hidden, options.angles, ""
    if angles and scenes[0].dimension == 2:
        raise ProblemError("--camera has no effect on a plane truss.")
    scenes = [replace(_without(scene, hidden.parts), angles=angles) for scene in scenes]
    areas = scenes[0].areas
    if (thin := areas < hidden.thinner_than * areas.max()).any():
        volumes = areas * np.linalg.norm(np.diff(scenes[0].ends, axis=1)[:, 0], axis=1)
        what = (
            f"{counted(int(thin.sum()), 'member')} under {100 * hidden.thinner_than:g}% of the largest area, "
            f"with {100 * volumes[thin].sum() / volumes.sum():.2g}% of the volume"
        )
        options.cautions.append(f"the figure hides {what}; the truss as drawn may not carry its loads")
        scenes, note = [scene.with_members(~thin) for scene in scenes], f" Not drawn: {what}."
    scenes = fit_to_truss(scenes)
    if scenes[0].window is not None and scenes[0].rings:
        note += " The domain extends beyond the view."
    return scenes, note


def _without(scene: Scene, parts: Sequence[str]) -> Scene:
    if "domain" in parts:
        scene = scene.without_domain()
    return replace(
        scene,
        pushes=[] if "loads" in parts else scene.pushes,
        holds=[] if "supports" in parts else scene.holds,
        dots=None if "nodes" in parts else scene.dots,
    )
