"""A run as a GIF: the solver's weights turning into the truss."""

import io
from dataclasses import replace

import numpy as np

from truss.design.model import Design, grid_of
from truss.ground.bars import lengths_of
from truss.layout.monitor import Progress
from truss.mechanics.overlaps import unstack
from truss.mechanics.statics import Layout
from truss.output import summary

MOST_FRAMES, MOST_BARS = 30, 4000


class Recorder:
    """Pass it to `optimize` as `progress`. It keeps frames ever more sparsely, as the early steps change most."""

    def __init__(self, most_bars: int = MOST_BARS) -> None:
        self.most_bars = most_bars
        self.frames: list[tuple[Progress, Layout]] = []

    def __call__(self, moment: Progress) -> None:
        last = self.frames[-1][0] if self.frames else None
        if moment.draft and (last is None or moment.round != last.round or moment.step > 1.3 * last.step):
            self.frames.append((replace(moment, draft=None), moment.draft().thickest(self.most_bars)))

    def gif(self, design: Design) -> bytes:
        from PIL import Image

        from gallery.sheets import truss_figure
        from gallery.style import image_bytes
        from truss.output.scenes import scenes

        final, nodes, pictures = scenes(design)[0], grid_of(design).coordinates, []
        chosen = np.unique(np.linspace(0, len(self.frames) - 1, min(MOST_FRAMES, len(self.frames))).round().astype(int))
        for moment, layout in (self.frames[index] for index in chosen):
            layout = unstack(grid_of(design).points, layout) if design.problem.goal.joint_cost else layout
            areas = layout.areas * design.volume / (layout.areas @ lengths_of(nodes, layout.bars))
            scene = replace(final, ends=nodes[layout.bars], areas=areas, forces=layout.forces[:, 0], like=final)
            name, value = (
                summary.SOLVER_NAMES.get(moment.stage, "Finish"),
                summary.objective_text(design, moment.value, 5),
            )
            pictures.append((scene, f"{name}, step {moment.step:,}: {value}, gap {summary.gap_text(moment.gap)}"))
        pictures.append((final, f"Finished: {summary.objective_text(design, design.value, 5)}"))
        title, out = summary.title_of(design), io.BytesIO()
        images = [
            Image.open(io.BytesIO(image_bytes(truss_figure([scene], title, line), "png", 90)))
            for scene, line in pictures
        ]
        palette = Image.new("P", (1, 1))
        palette.putpalette(_tints())
        first, *rest = (
            image.convert("RGB").resize(images[-1].size).quantize(palette=palette, dither=Image.Dither.NONE)
            for image in images
        )
        first.save(out, "GIF", save_all=True, append_images=rest, duration=[220] * len(rest) + [2500], loop=0)
        return out.getvalue()


def _tints() -> list[int]:
    """Return a palette in which each of our colours fades to white.

    A palette chosen by area would lose the few pixels of a load's arrow.
    """
    from matplotlib.colors import to_rgb

    from gallery import style, trusses

    colours = style.TENSION, style.COMPRESSION, style.LOAD, style.INK, style.SOFT, style.IDLE, trusses.KEEP_OUT
    tints = [np.linspace(to_rgb(colour), (0.92, 0.92, 0.92), 34) for colour in colours]
    return [round(255 * part) for part in np.vstack([*tints, to_rgb(style.PAPER), (1, 1, 1)]).ravel()]
