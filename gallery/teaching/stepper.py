"""A run that the reader steps through, as a piece of a page that needs no server."""

import json
from collections.abc import Mapping, Sequence

import numpy as np

from gallery import style
from gallery.pages import Markup, tag
from gallery.scene import Scene

SPAN, MARGIN, ARROW = 260, 42, 32  # pixels
CHOSEN = "#F5D90A"
SCRIPT = (
    """
const run = JSON.parse(document.getElementById("run").textContent), slider = document.getElementById("step");
const mark = document.getElementById("chosen"), WIDEST = run[0].weights.length > 40 ? 5 : 9;
function show() {
  const { weights, signs, chosen, facts } = run[slider.value], largest = Math.max(...weights);
  document.querySelectorAll("#bars line").forEach((line, k) => {
    line.setAttribute("stroke-width", (WIDEST * weights[k]) / largest);
    line.setAttribute("stroke", ["COMPRESSION", "IDLE", "TENSION"][signs[k] + 1]);
    if (k === chosen) for (const end of ["x1", "y1", "x2", "y2"]) mark.setAttribute(end, line.getAttribute(end));
  });
  mark.style.display = chosen === null ? "none" : "";
  document.querySelectorAll("#stepper dd").forEach((cell, k) => (cell.textContent = facts[k]));
}
slider.oninput = show;
document.getElementById("back").onclick = () => show(slider.stepDown());
document.getElementById("forth").onclick = () => show(slider.stepUp());
show();
""".replace("TENSION", style.TENSION)
    .replace("COMPRESSION", style.COMPRESSION)
    .replace("IDLE", style.IDLE)
)


def _flat(points: np.ndarray, up: int) -> np.ndarray:
    """Returns points on a screen, whose y runs down. In 3D, depth runs up and to the right."""
    across, *depth = (axis for axis in range(points.shape[-1]) if axis != up)
    flat = points[..., [across, up]] + (points[..., depth] * [0.42, 0.27] if depth else 0)
    return flat * [1, -1]


def _path(points: Sequence[np.ndarray], **look: str) -> Markup:
    return tag("path", d="M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points), **look)


def _support(at: np.ndarray, is_fixed: bool) -> Markup:
    corners = at + np.array([[0, 0], [-7, 12], [7, 12], [0, 0]])
    return _path(list(corners), stroke=style.INK, fill=style.INK if is_fixed else "#fff", class_="support")


def _arrow(at: np.ndarray, force: np.ndarray) -> Markup:
    along = force / np.linalg.norm(force)
    tip, side = at + ARROW * along, 4.5 * along[::-1] * [1, -1]
    barbs = tip - 8 * along + side, tip, tip - 8 * along - side
    return _path([at, tip, *barbs], stroke=style.LOAD, fill="none", style="stroke-width:2.5", class_="load")


def _picture(ends: np.ndarray, scenes: Sequence[Scene]) -> Markup:
    """Draws the bars, whose widths and colours the script sets, with the supports and the loads of every case."""
    up, holds, pushes = scenes[0].up, scenes[0].holds, [push for scene in scenes for push in scene.pushes]
    everything = _flat(np.vstack([*ends, *(hold.points for hold in holds), *(push.points for push in pushes)]), up)
    low, size = everything.min(axis=0), np.ptp(everything, axis=0)

    def pixels(points: np.ndarray) -> np.ndarray:
        return MARGIN + (_flat(points, up) - low) * SPAN / size.max()

    bars = [
        tag("line", **{key: f"{x:.1f}" for key, x in zip(("x1", "y1", "x2", "y2"), bar.ravel())})
        for bar in pixels(ends)
    ]
    arrows = [(push.points, force) for push in pushes if (force := _flat(push.force, up)).any()]
    width, height = 2 * MARGIN + size * SPAN / size.max()
    return tag(
        "svg",
        tag("title", "The candidate bars, the supports and the loads"),
        *(_support(at, hold.fixed) for hold in holds for at in pixels(hold.points)),
        tag("line", id="chosen", stroke=CHOSEN, style="stroke-width:16;opacity:.6"),
        tag("g", *bars, id="bars"),
        *(_arrow(at, force) for points, force in arrows for at in pixels(points)),
        viewBox=f"0 0 {width:.0f} {height:.0f}",
        style="width:100%;max-height:30rem;stroke-linecap:round;stroke-linejoin:round",
        role="img",
    )


def _legend(cases: int) -> Markup:
    when = " in the first case" if cases > 1 else ""
    keys = [
        ("━", style.TENSION, f"tension{when}"),
        ("━", style.COMPRESSION, f"compression{when}"),
        ("━", style.IDLE, "no force"),
        ("━", CHOSEN, "changed next"),
        ("→", style.LOAD, "load"),
        ("▲", style.INK, "pin"),
        ("△", style.INK, "roller"),
    ]
    items = (tag("span", tag("b", sign, style=f"color:{colour}"), f" {name}") for sign, colour, name in keys)
    return tag("small", *items, style="display:flex;flex-wrap:wrap;gap:0 1rem")


def stepper(
    ends: np.ndarray, scenes: Sequence[Scene], names: Sequence[str], states: Sequence[Mapping[str, object]]
) -> Markup:
    """Makes a slider over states, each with the bars' `weights` and `signs`, the `chosen` bar, and its `facts`."""
    controls = tag(
        "p",
        tag("button", "Back", id="back"),
        Markup(
            f'<input id="step" type="range" min="0" max="{len(states) - 1}" value="0" aria-label="Step" style="flex:1">'
        ),
        tag("button", "Next", id="forth"),
        style="display:flex;gap:.6rem",
    )
    facts = tag("dl", *(cell for name in names for cell in (tag("dt", name), tag("dd"))))
    data = tag(
        "script",
        Markup(json.dumps(states, separators=(",", ":")).replace("<", "\\u003c")),
        id="run",
        type="application/json",
    )
    layout = "display:flex;flex-wrap:wrap;gap:1.5rem;align-items:start"
    return tag(
        "div",
        tag("div", _picture(ends, scenes), _legend(len(scenes)), style="flex:0 1 30rem"),
        tag("div", controls, facts, style="flex:1 1 20rem"),
        data,
        tag("script", Markup(SCRIPT)),
        id="stepper",
        style=layout,
    )
