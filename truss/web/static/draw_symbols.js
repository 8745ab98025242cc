// Drawing the supports, the loads and the lateral restraints.

import { isPhone, short, svg } from "./dom.js";
import { between, boxOf, caseKey, casesOf, endsOf, isPoint, outlineOf, placeOf } from "./geometry.js";
import { cause, run } from "./run.js";
import { along, divide, path, place, placed, reach, stage } from "./stage.js";
import { view, work } from "./store.js";

// A click on an item selects it, and one at a point can be dragged by its symbol.
function itemAttributes(kind, index, isAtAPoint, look) {
  const name = `${kind} ${index + 1}`;
  const classes = [kind, look, cause() === name && "faulty", view.selected === name && "selected"];
  return {
    class: classes.filter(Boolean).join(" "),
    "data-item": name,
    "data-handle": isAtAPoint && `${kind}-${index}-0`,
  };
}

// Text at an offset in pixels from a point, moved aside if the stage would cut it off.
function label(text, point, right, down) {
  const [[x, y], half] = [place(point), 3.6 * text.length];
  return svg(
    "text",
    { x: Math.max(half, Math.min(x + right, stage.element.clientWidth - half)), y: y + down, "text-anchor": "middle" },
    text,
  );
}

const PIN = "M0 0l-9 16h18zM-14 16h28M-9 16l-4 5m10-5l-4 5m10-5l-4 5m10-5l-4 5";
const ROLLER = "M0 0l-9 13h18zM-14 18h28M-9 18l-4 5m10-5l-4 5m10-5l-4 5m10-5l-4 5";

// Whether a direction from a point leads away from the middle of the domain.
function leadsOut(point, direction) {
  const middle = between(...boxOf(outlineOf(work.problem)), 0.5);
  return direction.reduce((sum, x, axis) => sum + x * (point[axis] - middle[axis]), 0) >= 0;
}

export function drawSupport(support, index) {
  const ends = endsOf(work.problem, placeOf(support));
  if (!ends.length) return null;
  const held = isPoint(support.normal) ? support.normal : { x: [1, 0], y: [0, 1] }[support.fix];
  const across = held ?? (ends.length > 1 ? [ends[0][1] - ends[1][1], ends[1][0] - ends[0][0]] : [0, 1]);
  const outward = ends.length === 1 && across[1] ? across[1] < 0 : leadsOut(between(ends[0], ends.at(-1), 0.5), across);
  const angle = stage.camera.angle(across) + (outward ? -90 : 90);
  const mark = (d) => (point) => svg("path", { d, transform: placed(point, angle) });
  const wall = ends.length > 1 && !held;
  const marks = wall
    ? [svg("path", { d: path(ends), "stroke-width": 2 }), along(ends, 8).map(mark("M0 0l-6 9"))]
    : along(ends, 40).map(mark(held ? ROLLER : PIN));
  return svg("g", itemAttributes("support", index, ends.length === 1, held && "roller"), reach(ends), marks);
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
    size > 0 &&
      svg(
        "g",
        { transform: placed(middle, stage.camera.angle(load.settlement)), "stroke-dasharray": "3 2" },
        arrow(36),
      ),
    label(`settles ${short(size)} ${work.problem.units?.length ?? ""}`, middle, 0, 50),
  );
}

export function drawLoad(load, index) {
  if ("settlement" in load) return drawSettlement(load);
  if ("temperature" in load) return null;
  const ends = endsOf(work.problem, placeOf(load));
  const faulty = cause() === `load ${index + 1}`;
  // A point load that is being dragged, or is refused, is drawn where it was put.
  const typed =
    isPoint(load.force) &&
    (faulty ||
      (ends.length === 1 &&
        run.state === "solving" &&
        caseKey(load) === casesOf(work.problem)[view.case]?.toLowerCase()));
  const { points, force } = applied()?.[index] ?? { points: typed ? ends : [], force: load.force };
  if (!points.length) return null;
  const spread = points.length > 1;
  const middle = between(...boxOf(points), 0.5);
  const angle = stage.camera.angle(force);
  const length = spread ? 26 : 44;
  const start = spread && !leadsOut(middle, force) ? -length - 2 : 0;
  // The labels of loads on one line stand in a stack.
  const before =
    applied()
      ?.slice(0, index)
      .filter((other) => `${other.points}` === `${points}`).length ?? 0;
  const distance = (start ? start - 12 : length + 10) + Math.sign(start || 1) * 14 * before;
  const [x, y] = [Math.cos, Math.sin].map((part) => distance * part((angle * Math.PI) / 180));
  const size = `${short(Math.hypot(...force))} ${work.problem.units?.force ?? ""}${spread ? " in all" : ""}`;
  return svg(
    "g",
    itemAttributes("load", index, ends.length === 1 && !spread),
    few(points, 60).map((point) =>
      svg(
        "g",
        { transform: placed(point, angle) },
        arrow(length, start),
        svg("path", { class: "reach", d: `M${start} 0h${length}` }),
      ),
    ),
    label(size, middle, x, y + 4),
  );
}

const few = (points, most = 150) => points.filter((_, k) => k % Math.ceil(points.length / most) === 0);

export function solidSymbols(ground) {
  const arrows = ({ points, force }) =>
    few(points).map((point) =>
      svg("g", { transform: placed(point, stage.camera.angle(force)) }, arrow(points.length > 1 ? 22 : 44)),
    );
  return [
    svg(
      "g",
      { class: "support" },
      few(ground.held).map((point) => svg("path", { d: "M0 0l-4 8h8z", transform: placed(point) })),
    ),
    svg("g", { class: "load" }, (applied() ?? []).map(arrows)),
  ];
}

// As in the downloaded pictures: a square, a diamond for a spring, and a filled square where the search added one.
export function restraintMark(point, kind) {
  const look = { "lateral restraint": "rigid", "lateral spring": "spring", "added restraint": "added" }[kind];
  const half = isPhone() ? 3 : 4;
  return svg("rect", {
    class: `held ${look}`,
    x: -half,
    y: -half,
    width: 2 * half,
    height: 2 * half,
    transform: placed(point, look === "spring" ? 45 : 0),
  });
}

export function drawRestraint(restraint, index) {
  const ends = endsOf(work.problem, placeOf(restraint));
  if (!ends.length) return null;
  const isSpaced = ends.length > 1 && Number.isInteger(restraint.points) && restraint.points > 1;
  const points = isSpaced ? divide(ends, Math.min(restraint.points - 1, 200)) : ends;
  return svg(
    "g",
    itemAttributes("restraint", index, ends.length === 1),
    // Without a count of points it holds every joint on its line.
    ends.length > 1 && !isSpaced && [reach(ends), svg("path", { class: "held-line", d: path(ends) })],
    points.map((point) => [
      reach([point, point]),
      restraintMark(point, restraint.stiffness ? "lateral spring" : "lateral restraint"),
    ]),
  );
}
