"""A 3D scene as a model that the reader can turn, in a page that needs no server and no network."""

import json
from collections.abc import Iterable
from importlib.resources import files

import numpy as np

from gallery import style
from gallery.camera import DISTANCE, OBLIQUE
from gallery.framing import symbol_size, symbols_for
from gallery.members import member_rods, member_widths
from gallery.pages import Markup, tag
from gallery.scene import Scene
from gallery.trusses import GROUND, KEEP_OUT, LOADED
from gallery.tubes import LIGHT, haze_for, join_rods

MOST_MEMBERS = 20_000  # the thickest; more would not turn smoothly
UNIT_POINTS = 12.0  # the size of a symbol, as in a figure of the usual width
HINT = "Drag or use the arrow keys to turn it. Pinch, or press + and −, to zoom; Home goes back."


def model_data(scene: Scene) -> dict[str, object]:
    """Returns what viewer.js draws. The model stands with y up, about its centre, and its box's diagonal is 1."""
    extent, unit = scene.extent_points(), symbol_size(scene, scene.camera())
    centre, size = (extent.min(axis=0) + extent.max(axis=0)) / 2, float(np.linalg.norm(np.ptp(extent, axis=0)))

    def placed(points: np.ndarray) -> np.ndarray:
        return ((points - centre) @ scene.upright.T / size).round(4)

    def shapes(colour: str, outlines: Iterable[np.ndarray]) -> tuple[str, list[object]]:
        return colour, [placed(outline).tolist() for outline in outlines]

    symbols, edges = symbols_for(scene, unit), scene.domain_edges() if scene.window is None else []
    rods = join_rods([member_rods(scene, member_widths(scene, unit, UNIT_POINTS), unit / UNIT_POINTS), *symbols.rods])
    table = placed(rods.ends).reshape(-1, 6), (rods.radii / size).round(5), (255 * rods.colours).round()
    return {
        "angles": scene.angles or OBLIQUE,
        "distance": DISTANCE,
        "light": LIGHT.tolist(),
        "haze": haze_for(len(rods.ends)),
        "rods": np.hstack(table).tolist(),
        "faces": [shapes(GROUND, symbols.faces), shapes(LOADED, symbols.bands)],
        "lines": [
            shapes(style.FAINT, edges),
            shapes(KEEP_OUT, scene.box_edges()),
            shapes(style.SOFT, [*symbols.hatches, *symbols.strokes]),
        ],
        "labels": [
            (text, placed(anchors).tolist(), (scene.upright @ outward).round(4).tolist(), style.LOAD)
            for text, anchors, outward in symbols.labels
        ],
    }


def turnable_model(scene: Scene, description: str) -> Markup:
    """Makes the model with its script. It stays hidden if scripts are off, and in print."""
    hint = HINT
    if len(scene.ends) > MOST_MEMBERS:
        scene = scene.with_members(np.argsort(np.argsort(-scene.areas)) < MOST_MEMBERS)
        hint += f" Only the {MOST_MEMBERS:,} thickest members are shown."
    data = json.dumps(model_data(scene), separators=(",", ":")).replace("<", "\\u003c")
    return tag(
        "figure",
        tag("canvas", tabindex="0", role="img", **{"aria-label": description}),
        tag("figcaption", tag("small", hint, " The view is that of ", tag("output"), ".")),
        tag("script", Markup(data), type="application/json"),
        tag("script", Markup((files("gallery") / "viewer.js").read_text("utf-8"))),
        class_="model",
        hidden="",
    )
