// The form's domain: its size, its grid, its outline and its holes.

import { html } from "./dom.js";
import { button, entry, errorFor, field, group, row } from "./fields.js";
import { asNumber, asText, boxOf, fromText, outlineOf, resize, tidy } from "./geometry.js";

export function domainGroup({ domain }, locked) {
  if (domain.nodes)
    return group(
      "Domain",
      locked,
      row(html("p", { class: "note" }, `Your own ${domain.nodes.length} nodes.`), errorFor("domain", "domain nodes")),
    );
  const count = (label, axis) =>
    field(
      `domain grid ${axis}`,
      label,
      (p) => p.domain.grid[axis],
      (p, text) => (p.domain.grid[axis] = asNumber(text)),
    );
  const extent = (label, axis) => {
    const get = (p) => p.domain.size?.[axis] ?? tidy(boxOf(outlineOf(p))[1][axis] - boxOf(outlineOf(p))[0][axis]);
    const set = (p, text) =>
      asNumber(text) > 0 ? resize(p, axis, asNumber(text)) : p.domain.size && (p.domain.size[axis] = asNumber(text));
    return field(`domain size ${axis}`, label, get, set, { unit: "length" });
  };
  const setOutline = (p, text) => {
    p.domain.outline = fromText(text);
    delete p.domain.size;
  };
  const hole = (_, k) =>
    row(
      field(
        `domain holes ${k}`,
        `Corners of hole ${k + 1}`,
        (p) => asText(p.domain.holes[k]),
        (p, text) => (p.domain.holes[k] = fromText(text)),
        { wide: true },
      ),
      button("×", (p) => p.domain.holes.splice(k, 1), `Remove hole ${k + 1}`),
    );
  const addHole = (p) => {
    const [low, high] = boxOf(outlineOf(p));
    const corner = (shares) =>
      shares.map((eighths, axis) => tidy(low[axis] + ((high[axis] - low[axis]) * eighths) / 8));
    (p.domain.holes ??= []).push(
      [
        [3, 3],
        [5, 3],
        [5, 5],
        [3, 5],
      ].map(corner),
    );
  };
  return group(
    "Domain",
    locked,
    entry(
      "domain",
      row(
        extent("Width", 0),
        extent("Height", 1),
        count("Nodes in x", 0),
        count("Nodes in y", 1),
        errorFor("domain", "domain grid", "domain size"),
      ),
      row(
        field("domain outline", "Corners of the outline", (p) => asText(p.domain.outline ?? outlineOf(p)), setOutline, {
          wide: true,
        }),
        button("Add hole", addHole),
        errorFor("domain outline"),
      ),
      (domain.holes ?? []).map(hole),
      row(errorFor("domain holes")),
    ),
  );
}
