"""A run that the reader steps through, as a piece of a page that needs no server."""

import json
from collections.abc import Sequence

import numpy as np

from gallery import style
from gallery.pages import Markup, tag

SCRIPT = """
const run = JSON.parse(document.getElementById("run").textContent), slider = document.getElementById("step");
const mark = document.getElementById("chosen");
function show() {
  const { weights, signs, chosen, facts } = run[slider.value], largest = Math.max(...weights);
  document.querySelectorAll("#bars line").forEach((line, k) => {
    line.setAttribute("stroke-width", (9 * weights[k]) / largest);
    line.setAttribute("stroke", signs[k] > 0 ? "TENSION" : "COMPRESSION");
    if (k === chosen) for (const end of ["x1", "y1", "x2", "y2"]) mark.setAttribute(end, line.getAttribute(end));
  });
  mark.style.display = chosen === null ? "none" : "";
  document.querySelectorAll("#stepper dd").forEach((cell, k) => (cell.textContent = facts[k]));
}
slider.oninput = show;
document.getElementById("back").onclick = () => show(slider.stepDown());
document.getElementById("forth").onclick = () => show(slider.stepUp());
show();
""".replace("TENSION", style.TENSION).replace("COMPRESSION", style.COMPRESSION)


def stepper(ends: np.ndarray, names: Sequence[str], states: Sequence[dict[str, object]]) -> Markup:
    """Makes a slider over states, each with the bars' `weights` and `signs`, the `chosen` bar, and its `facts`."""
    low, size = ends.min(axis=(0, 1)), np.ptp(ends, axis=(0, 1)).max()
    pixels = (ends - low) / size * [240, -240]
    pixels += [30, 20 - pixels[..., 1].min()]
    base = pixels[..., 1].max()
    lines = [tag("line", **dict(zip(("x1", "y1", "x2", "y2"), (f"{x:.1f}" for x in bar.ravel())))) for bar in pixels]
    picture = tag(
        "svg",
        tag("path", d=f"M30 5V{base + 15:.0f}", stroke=style.INK),
        tag("path", d=f"M270 {base:.0f}v30m-5-9l5 9l5-9", stroke=style.LOAD, fill="none", style="stroke-width:2.5"),
        tag("line", id="chosen", stroke="#F5D90A", style="stroke-width:18;opacity:.6"),
        tag("g", *lines, id="bars"),
        viewBox=f"0 0 300 {base + 40:.0f}",
        style="width:26rem;max-width:100%;stroke-linecap:round",
        role="img",
    )
    controls = tag(
        "p",
        tag("button", "Back", id="back"),
        Markup(f'<input id="step" type="range" min="0" max="{len(states) - 1}" value="0" aria-label="Step">'),
        tag("button", "Next", id="forth"),
        style="display:flex;gap:.6rem",
    )
    facts = tag("dl", *(cell for name in names for cell in (tag("dt", name), tag("dd"))))
    data = tag("script", Markup(json.dumps(states).replace("<", "\\u003c")), id="run", type="application/json")
    layout = "display:flex;flex-wrap:wrap;gap:1.5rem;align-items:start"
    return tag(
        "div",
        picture,
        tag("div", controls, facts, style="flex:1 1 20rem"),
        data,
        tag("script", Markup(SCRIPT)),
        id="stepper",
        style=layout,
    )
