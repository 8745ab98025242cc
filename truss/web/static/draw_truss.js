// Drawing a truss: its members as wide as their areas, and coloured by the sign of their forces.

import { isPhone, svg } from "./dom.js";
import { restraintMark } from "./draw_symbols.js";
import { between } from "./geometry.js";
import { path, pixels, place, placed, stage } from "./stage.js";
import { view } from "./store.js";
import { hideTip } from "./tip.js";

export function drawTruss(truss, isStale = false) {
  if (stage.truss !== truss) hideTip();
  stage.truss = truss;
  if (!truss) return null;
  const which = Math.min(view.case, truss.forces[0].length - 1);
  const moves = view.deflected && truss.moves?.[which];
  const nodes = moves ? truss.nodes.map((node, k) => node.map((x, axis) => x + moves[k][axis])) : truss.nodes;
  const largest = truss.areas.reduce((a, b) => Math.max(a, b));
  const stresses = truss.forces.map((forces, k) => forces[which] / truss.areas[k]);
  const idle = 1e-6 * stresses.reduce((most, stress) => Math.max(most, Math.abs(stress)), 0);
  const ends = truss.bars.map((bar) => bar.map((node) => nodes[node]));
  // The more ink the members need, the thinner the widest.
  const ink = ends.reduce((sum, pair, k) => sum + (pixels(pair) * truss.areas[k]) / largest, 0);
  const widest = Math.min(idle ? 9 : 3, 16000 / ink) * Math.min(1, stage.element.clientWidth / 600);
  const rank = (k) => (nodes[0].length === 3 ? stage.camera.depth(between(...ends[k], 0.5)) : truss.areas[k]);
  const order = ends.map((_, k) => k).sort((a, b) => rank(a) - rank(b));
  const line = (k, attributes) => {
    const [[x1, y1], [x2, y2]] = ends[k].map(place);
    return svg("line", { x1, y1, x2, y2, "data-member": k, ...attributes });
  };
  const sign = (k) => (stresses[k] > idle ? "tension" : stresses[k] < -idle ? "compression" : "idle");
  const width = (k) => (widest * truss.areas[k]) / largest;
  if (truss.type === "frame") {
    // Frames come fast and have many bars, so those that look alike share one path.
    const alike = Map.groupBy(
      order,
      (k) => `${sign(k)} ${2 ** (Math.round(2 * Math.log2(Math.max(width(k), 0.15))) / 2)}`,
    );
    const bundle = ([look, bars]) =>
      svg("path", {
        class: `member ${look.split(" ")[0]}`,
        "stroke-width": look.split(" ")[1],
        d: bars.map((k) => path(ends[k])).join(""),
      });
    return svg("g", { class: "truss" }, [...alike].map(bundle));
  }
  const joints = ends.length <= 200 ? [...new Set(truss.bars.flat())] : [];
  return svg(
    "g",
    { class: isStale ? "truss stale" : "truss" },
    order.map((k) => line(k, { class: `member ${sign(k)}`, "stroke-width": Math.max(width(k), 0.6) })),
    ends.length <= 1500 && order.map((k) => line(k, { class: "reach" })),
    joints.map((node) => svg("circle", { class: "joint", r: isPhone() ? 1.8 : 2.8, transform: placed(nodes[node]) })),
    Object.entries(truss.marks ?? {}).flatMap(([kind, points]) => points.map((point) => restraintMark(point, kind))),
  );
}
