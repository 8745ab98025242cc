// Drawing the problem and the truss.

import { cameraFor } from "./camera.js";
import { byId, refill, short, svg } from "./dom.js";
import { asText, boxOf, caseKey, casesOf, endsOf, isPath, isPoint, isSolid, outlineOf, placeOf } from "./geometry.js";
import { cause, run, shownFrame } from "./run.js";
import { view, work } from "./store.js";

// While `frozen`, dragging a corner does not move the view from under the pointer.
export const stage = { element: byId("stage"), camera: null, frozen: false, truss: null };

const place = (point) => stage.camera.place(point);
const path = (points, close = "") => `M${points.map(place).join("L")}${close}`;
const dots = (points) => svg("path", { class: "dots", d: points.map((point) => `M${place(point)}h0`).join("") });
const placed = (point, angle = 0) => `translate(${place(point)}) rotate(${angle})`;
const between = (a, b, share) => a.map((x, axis) => x + share * (b[axis] - x));
const pixels = ([a, b]) => Math.hypot(...place(a).map((x, axis) => x - place(b)[axis]));
const along = (ends, gap) => {
  const count = ends.length > 1 ? Math.min(Math.max(1, Math.round(pixels(ends) / gap)), 200) : 0;
  return Array.from({ length: count + 1 }, (_, k) => between(ends[0], ends.at(-1), count ? k / count : 0));
};

export function drawStage() {
  const { problem } = work;
  const solid = isSolid(problem);
  const ground = run.ground?.nodes[0].length === (solid ? 3 : 2) ? run.ground : null;
  stage.element.classList.toggle("turning", solid);
  stage.element.classList.toggle("drawing", !solid && view.tool !== "move");
  if (solid && !ground) return refill(stage.element);
  if (!stage.frozen) stage.camera = cameraFor(solid ? ground.nodes : outlineOf(problem), stage.element.getBoundingClientRect(), view, problem.domain.up);
  const challenge = view.tool === "challenge";
  const truss = ground && drawTruss(challenge ? run.verdict?.truss : shownFrame());
  if (solid) return refill(stage.element, ground.edges.map((edge) => svg("path", { class: "edge", d: path(edge) })), truss, solidSymbols(ground));

  const rings = problem.domain.nodes ? [] : [outlineOf(problem), ...(problem.domain.holes ?? []).filter(isPath)];
  const sketch = [...view.sketch, ...(view.sketch.length && view.pointer ? [view.pointer] : [])];
  refill(
    stage.element,
    svg("path", { class: "domain", d: rings.map((ring) => path(ring, "Z")).join("") }),
    ground && ground.nodes.length <= 1500 && dots(ground.nodes),
    challenge && work.bars.filter(isPath).map((bar) => svg("path", { class: "sketch", d: path(bar) })),
    truss,
    problem.support.map(drawSupport),
    problem.load.map(drawLoad),
    sketch.length > 0 && svg("path", { class: "sketch", d: path(sketch) }),
    view.tool === "move" ? handles(rings) : view.pointer && pointerMark(),
  );
}

function pointerMark() {
  return svg("g", { transform: placed(view.pointer) }, svg("circle", { class: "knob", r: 4 }), svg("text", { x: 9, y: -9 }, view.pointer.map((x) => short(x)).join(", ")));
}

function drawTruss(truss) {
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
  const widest = Math.min(idle ? 9 : 3, 16000 / ink);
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
    const alike = Map.groupBy(order, (k) => `${sign(k)} ${2 ** (Math.round(2 * Math.log2(Math.max(width(k), 0.15))) / 2)}`);
    const bundle = ([look, bars]) =>
      svg("path", { class: `member ${look.split(" ")[0]}`, "stroke-width": look.split(" ")[1], d: bars.map((k) => path(ends[k])).join("") });
    return svg("g", { class: "truss" }, [...alike].map(bundle));
  }
  const joints = ends.length <= 200 ? [...new Set(truss.bars.flat())] : [];
  return svg(
    "g",
    { class: "truss" },
    order.map((k) => line(k, { class: `member ${sign(k)}`, "stroke-width": Math.max(width(k), 0.6) })),
    ends.length <= 1500 && order.map((k) => line(k, { class: "reach" })),
    joints.map((node) => svg("circle", { class: "joint", r: 2.8, transform: placed(nodes[node]) })),
  );
}

const PIN = "M0 0l-9 16h18zM-14 16h28M-9 16l-4 5m10-5l-4 5m10-5l-4 5m10-5l-4 5";
const ROLLER = "M0 0l-9 13h18zM-14 18h28M-9 18l-4 5m10-5l-4 5m10-5l-4 5m10-5l-4 5";

// Whether a direction from a point leads away from the middle of the domain.
function leadsOut(point, direction) {
  const middle = between(...boxOf(outlineOf(work.problem)), 0.5);
  return direction.reduce((sum, x, axis) => sum + x * (point[axis] - middle[axis]), 0) >= 0;
}

function drawSupport(support, index) {
  const ends = endsOf(work.problem, placeOf(support));
  if (!ends.length) return null;
  const held = isPoint(support.normal) ? support.normal : { x: [1, 0], y: [0, 1] }[support.fix];
  const across = held ?? (ends.length > 1 ? [ends[0][1] - ends[1][1], ends[1][0] - ends[0][0]] : [0, 1]);
  const outward = ends.length === 1 && across[1] ? across[1] < 0 : leadsOut(between(ends[0], ends.at(-1), 0.5), across);
  const angle = stage.camera.angle(across) + (outward ? -90 : 90);
  const mark = (d) => (point) => svg("path", { d, transform: placed(point, angle) });
  const wall = ends.length > 1 && !held;
  const marks = wall ? [svg("path", { d: path(ends), "stroke-width": 2 }), along(ends, 8).map(mark("M0 0l-6 9"))] : along(ends, 40).map(mark(held ? ROLLER : PIN));
  return svg("g", { class: `support ${held ? "roller" : ""} ${cause() === `support ${index + 1}` ? "faulty" : ""}`, "data-handle": ends.length === 1 && `support-${index}-0` }, marks);
}

const arrow = (length, start = 0) => svg("path", { d: `M${start} 0h${length - 9}m0-3.5l9 3.5-9 3.5z` });

// The loads as the server applies them in the case on view; none while it has yet to say.
const applied = () => (run.fresh ? (run.design ?? run.ground).loads[view.case] : undefined);

// A settlement is no force, so it has a dashed arrow and its length, in every case.
function drawSettlement(load) {
  const ends = endsOf(work.problem, placeOf(load));
  if (!ends.length || !isPoint(load.settlement)) return null;
  const [middle, size] = [between(ends[0], ends.at(-1), 0.5), Math.hypot(...load.settlement)];
  return svg(
    "g",
    { class: "load settlement" },
    size > 0 && svg("g", { transform: placed(middle, stage.camera.angle(load.settlement)), "stroke-dasharray": "3 2" }, arrow(36)),
    svg("text", { transform: placed(middle), y: 50, "text-anchor": "middle" }, `settles ${short(size)} ${work.problem.units?.length ?? ""}`),
  );
}

function drawLoad(load, index) {
  if ("settlement" in load) return drawSettlement(load);
  if ("temperature" in load) return null;
  const ends = endsOf(work.problem, placeOf(load));
  const faulty = cause() === `load ${index + 1}`;
  // A point load that is being dragged, or is refused, is drawn where it was put.
  const typed = isPoint(load.force) && (faulty || (ends.length === 1 && run.state === "solving" && caseKey(load) === casesOf(work.problem)[view.case]?.toLowerCase()));
  const { points, force } = applied()?.[index] ?? { points: typed ? ends : [], force: load.force };
  if (!points.length) return null;
  const spread = points.length > 1;
  const middle = between(...boxOf(points), 0.5);
  const angle = stage.camera.angle(force);
  const length = spread ? 26 : 44;
  const start = spread && !leadsOut(middle, force) ? -length - 2 : 0;
  // The labels of loads on one line stand in a stack.
  const before = applied()?.slice(0, index).filter((other) => `${other.points}` === `${points}`).length ?? 0;
  const reach = (start ? start - 12 : length + 10) + Math.sign(start || 1) * 14 * before;
  const [x, y] = [Math.cos, Math.sin].map((part) => reach * part((angle * Math.PI) / 180));
  const size = `${short(Math.hypot(...force))} ${work.problem.units?.force ?? ""}${spread ? " in all" : ""}`;
  return svg(
    "g",
    { class: `load ${faulty ? "faulty" : ""}`, "data-handle": ends.length === 1 && !spread && `load-${index}-0` },
    few(points, 60).map((point) => svg("g", { transform: placed(point, angle) }, arrow(length, start), !spread && svg("path", { class: "reach", d: `M0 0h${length}` }))),
    svg("text", { transform: placed(middle), x, y: y + 4, "text-anchor": "middle" }, size),
  );
}

const few = (points, most = 150) => points.filter((_, k) => k % Math.ceil(points.length / most) === 0);

function solidSymbols(ground) {
  const arrows = ({ points, force }) => few(points).map((point) => svg("g", { transform: placed(point, stage.camera.angle(force)) }, arrow(points.length > 1 ? 22 : 44)));
  return [
    svg("g", { class: "support" }, few(ground.held).map((point) => svg("path", { d: "M0 0l-4 8h8z", transform: placed(point) }))),
    svg("g", { class: "load" }, (applied() ?? []).map(arrows)),
  ];
}

// A handle's id says what it moves: its kind, which one, and which of its points.
function handles(rings) {
  const handle = (id, name, point) =>
    svg("circle", { id, class: "handle", r: 13, transform: placed(point), tabindex: 0, role: "button", "aria-label": `${name} at ${asText(point)}. Arrow keys move it, and Delete removes it.` });
  const corners = rings.flat().length > 80 ? [] : rings;
  const entries = (kind) =>
    work.problem[kind].flatMap((entry, index) => endsOf(work.problem, placeOf(entry)).map((point, end) => handle(`${kind}-${index}-${end}`, `${kind} ${index + 1}`, point)));
  return [
    corners.flat().map((point) => svg("rect", { class: "knob", x: -3, y: -3, width: 6, height: 6, transform: placed(point) })),
    corners.flatMap((ring, index) => ring.map((point, k) => handle(`corner-${index}-${k}`, index ? `corner of hole ${index}` : "corner", point))),
    entries("support"),
    entries("load"),
  ];
}
