// What the pointer and the keys do on the stage.

import { short } from "./dom.js";
import {
  casesOf,
  cornersOf,
  endsOf,
  isPath,
  isPoint,
  isSolid,
  outlineOf,
  same,
  snapped,
  spacingOf,
  tidy,
  placeKey,
  placeOf,
} from "./geometry.js";
import { select } from "./selection.js";
import { stage } from "./stage.js";
import { changed, commit, edit, view, work } from "./store.js";
import { hideTip, showTip } from "./tip.js";

const CORNERS = "Click each corner, then the first again or Enter. Or drag a rectangle. Esc gives up.";
export const HINTS = {
  move: "Click a load, a support or a corner for its fields, or drag it. Point at a member to see its force.",
  outline: `Draw a new outline. ${CORNERS}`,
  hole: `Draw a hole. ${CORNERS}`,
  support: "Click to place a pin, or drag to draw a wall.",
  load: "Click to place a load, or drag to spread one along a line.",
  restraint: "Click a point, or drag along a line, where the truss is held out of its plane, as by purlins.",
  challenge: "Beat the optimiser: drag from point to point to draw a bar, and again to remove it.",
  solid: "Drag, or use the arrow keys, to turn the view. The shape and loads of a 3D problem are edited in its file.",
};
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
let drag = null;

export function chooseTool(tool) {
  Object.assign(view, { tool, selected: null, sketch: [], pointer: null });
  changed();
}

function pixelOf(event) {
  const { left, top } = stage.element.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

function pointOf(event) {
  const { problem } = work;
  const point = stage.camera.pointAt(pixelOf(event).map((x, axis) => x + (drag?.grip?.[axis] ?? 0)));
  if (event.altKey)
    return point.map((x, axis) =>
      Number(x.toFixed(Math.min(20, Math.max(0, 2 - Math.floor(Math.log10(spacingOf(problem)[axis])))))),
    );
  const places = [...problem.support, ...problem.load].flatMap((entry) => endsOf(problem, placeOf(entry)));
  const others = view.tool === "challenge" ? [...places, ...work.bars.filter(isPath).flat()] : [];
  return [...snapped(drag?.before ?? problem, point, [...cornersOf(drag?.before ?? problem), ...others])];
}

// The list of points that a handle belongs to, its place in it, and the way to store a new list.
function target(id) {
  const [kind, index, end] = id.split("-");
  const { problem } = work;
  if (kind !== "corner") {
    const store = (ends) =>
      ends.length
        ? (problem[kind][index][placeKey(problem[kind][index])] = ends.length > 1 ? ends : ends[0])
        : problem[kind].splice(index, 1);
    return { points: endsOf(problem, placeOf(problem[kind][index])), end: Number(end), least: Infinity, store };
  }
  const { holes } = problem.domain;
  if (index === "0")
    return { points: outlineOf(problem), end: Number(end), least: 3, store: (ring) => ring.length && setOutline(ring) };
  const hole = holes.indexOf(holes.filter(isPath)[index - 1]);
  return {
    points: holes[hole],
    end: Number(end),
    least: 3,
    store: (ring) => holes.splice(hole, 1, ...(ring.length ? [ring] : [])),
  };
}

function setOutline(ring) {
  work.problem.domain.outline = ring;
  delete work.problem.domain.size;
}

function moveHandle(id, point) {
  const { points, end, store } = target(id);
  if (!same(points[end], point)) store(points.with(end, point));
}

function finishRing(ring) {
  if (ring.length < 3) return;
  edit(({ domain }) => (view.tool === "hole" ? (domain.holes = [...(domain.holes ?? []), ring]) : setOutline(ring)));
  chooseTool("move");
}

export function addLoad(
  problem,
  at,
  name = problem.combination?.length ? casesOf(problem).at(-1) : casesOf(problem)[view.case],
) {
  const size =
    problem.load
      .map(({ force }) => force)
      .filter(isPoint)
      .map((force) => Math.hypot(...force))[0] || 1;
  problem.load.push({ at, force: [0, -Number(short(size))], case: name ?? "main" });
}

function finishStroke(start, end) {
  const at = same(start, end) ? start : [start, end];
  if (["support", "load", "restraint"].includes(view.tool)) {
    const kind = view.tool;
    edit((problem) => (kind === "load" ? addLoad(problem, at) : (problem[kind] ??= []).push({ at })));
    chooseTool("move");
    select(`${kind} ${work.problem[kind].length}`);
  } else if (view.tool === "challenge") {
    const others = work.bars.filter(
      (bar) => !(isPath(bar) && [start, end].every((point) => bar.some((own) => same(own, point)))),
    );
    view.sketch = [];
    if (!same(start, end)) edit(() => (work.bars = others.length < work.bars.length ? others : [...others, at]));
  } else if (view.sketch.length === 1 && start[0] !== end[0] && start[1] !== end[1] && same(view.sketch[0], start)) {
    finishRing([start, [end[0], start[1]], end, [start[0], end[1]]]);
  } else if (view.sketch.length > 2 && same(view.sketch[0], end)) {
    finishRing(view.sketch);
  } else if (!same(view.sketch.at(-1), end)) {
    view.sketch.push(end);
  }
}

function turn(across, up) {
  view.azimuth -= across;
  view.elevation = Math.max(-90, Math.min(90, view.elevation + up));
}

function press(event) {
  if (event.button !== 0 || !stage.camera) return;
  showTip(event.target.dataset.member, pixelOf(event)); // a finger cannot hover
  if (view.tool === "move") select(event.target.closest("[data-item]")?.dataset.item ?? null);
  // A point load or support can be taken by its symbol too.
  const symbol = event.target.closest("[data-handle]")?.dataset.handle;
  const handle = view.tool === "move" && (event.target.classList.contains("handle") ? event.target.id : symbol);
  if (isSolid(work.problem)) drag = { pixel: pixelOf(event) };
  else if (handle) drag = { handle, before: structuredClone(work.problem), pixel: pixelOf(event) };
  else if (view.tool !== "move") drag = { start: pointOf(event) };
  if (!drag) return;
  if (drag.handle) {
    const { points, end } = target(handle);
    drag.grip = stage.camera.place(points[end]).map((x, axis) => x - drag.pixel[axis]);
  }
  if (drag.start && !view.sketch.length) view.sketch = [drag.start];
  stage.frozen = Boolean(handle);
  stage.element.setPointerCapture(event.pointerId);
}

function glide(event) {
  showTip(drag ? undefined : event.target.dataset.member, pixelOf(event));
  if (!stage.camera || (!drag && view.tool === "move")) return;
  const [x, y] = pixelOf(event);
  if (drag?.handle) {
    // A shaky click must not pull an off-grid point onto the grid.
    drag.moving ||= Math.hypot(x - drag.pixel[0], y - drag.pixel[1]) > 4;
    if (drag.moving) moveHandle(drag.handle, pointOf(event));
  } else if (drag?.pixel) {
    turn((x - drag.pixel[0]) / 2, (y - drag.pixel[1]) / 2);
    drag.pixel = [x, y];
  } else {
    const point = pointOf(event);
    if (view.pointer && same(view.pointer, point)) return;
    view.pointer = point;
  }
  changed();
}

function release(event) {
  const ended = drag;
  const end = ended?.start && pointOf(event);
  [drag, stage.frozen] = [null, false];
  if (ended?.handle) commit();
  if (end && event.type === "pointerup" && view.sketch.length) finishStroke(ended.start, end);
  changed();
}

function key(event) {
  const way = ARROWS[event.key];
  const id = event.target.classList.contains("handle") && event.target.id;
  if (way && isSolid(work.problem)) {
    turn(10 * way[0], -10 * way[1]);
  } else if (way && id) {
    const { points, end } = target(id);
    edit((problem) =>
      moveHandle(
        id,
        points[end].map((x, axis) => tidy(x + way[axis] * spacingOf(problem)[axis])),
      ),
    );
  } else if (id && ["Delete", "Backspace"].includes(event.key)) {
    const { points, end, least, store } = target(id);
    select(null);
    edit(() => store(points.length > least ? points.toSpliced(end, 1) : []));
  } else if (event.key === "Enter" && ["outline", "hole"].includes(view.tool)) {
    finishRing(view.sketch);
  } else if (event.key === "Escape") {
    chooseTool("move");
  } else {
    return;
  }
  event.preventDefault();
  changed();
}

const listeners = { pointerdown: press, pointermove: glide, pointerup: release, pointercancel: release, keydown: key };
for (const [name, listener] of Object.entries(listeners)) stage.element.addEventListener(name, listener);
stage.element.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hideTip());
