// Putting the picture together: the domain, the truss, the symbols and the handles.

import { cameraFor, ROOM_ABOVE_AND_BELOW } from "./camera.js";
import { isPhone, refill, short, svg } from "./dom.js";
import { drawLoad, drawRestraint, drawSupport, solidSymbols } from "./draw_symbols.js";
import { drawTruss } from "./draw_truss.js";
import { asText, boxOf, endsOf, isPath, isPoint, isSolid, outlineOf, placeOf, ringOfBox } from "./geometry.js";
import { run, shownFrame } from "./run.js";
import { path, place, placed, stage } from "./stage.js";
import { view, work } from "./store.js";

// The pixels to leave at the sides. A phone has room only for the supports, and for any arrow that points sideways.
function roomBeside({ load, support }) {
  if (!isPhone()) return 150;
  if (isSolid(work.problem)) return 70;
  if (load.some(({ force }) => isPoint(force) && force[0])) return 100;
  return support.some(({ fix, normal }) => fix === "x" || normal) ? 52 : 36;
}

function aimCamera(points) {
  const { element } = stage;
  const beside = roomBeside(work.problem);
  // On a phone the stage is as tall as the truss needs to fill its width.
  const [low, high] = boxOf(points);
  const tall = ((element.clientWidth - beside) * (high[1] - low[1])) / (high[0] - low[0]) + ROOM_ABOVE_AND_BELOW;
  element.style.setProperty(
    "--tall",
    `${low.length === 2 && Number.isFinite(tall) ? Math.ceil(tall) : element.clientWidth + beside}px`,
  );
  stage.camera = cameraFor(points, element.getBoundingClientRect(), beside, view, work.problem.domain.up);
}

function drawTrussOnView(dimension) {
  if (view.tool === "challenge") return drawTruss(run.verdict?.truss);
  const standsIn = !shownFrame() && run.state === "solving" && run.earlier?.nodes[0].length === dimension;
  return standsIn ? drawTruss(run.earlier, true) : drawTruss(shownFrame());
}

export function drawStage() {
  const { problem } = work;
  const { domain } = problem;
  const solid = isSolid(problem);
  const ground = run.ground?.nodes[0].length === (solid ? 3 : 2) ? run.ground : null;
  stage.element.classList.toggle("turning", solid);
  stage.element.classList.toggle("drawing", !solid && view.tool !== "move");
  if (solid && !ground) return refill(stage.element);
  if (!stage.frozen) aimCamera(solid ? ground.nodes : outlineOf(problem));
  const truss = ground && drawTrussOnView(solid ? 3 : 2);
  if (solid)
    return refill(
      stage.element,
      ground.edges.map((edge) => svg("path", { class: "edge", d: path(edge) })),
      truss,
      solidSymbols(ground),
    );

  const rings = domain.nodes ? [] : [outlineOf(problem), ...(domain.holes ?? []).filter(isPath)];
  const sketch = [...view.sketch, ...(view.sketch.length && view.pointer ? [view.pointer] : [])];
  refill(
    stage.element,
    rings.length > 0 && svg("path", { class: "domain", d: rings.map((ring) => path(ring, "Z")).join("") }),
    (domain.keep_out ?? []).map((box) => svg("path", { class: "keep-out", d: path(ringOfBox(box), "Z") })),
    ground && run.state !== "error" && ground.nodes.length <= 1500 && drawNodes(ground.nodes),
    view.tool === "challenge" && work.bars.filter(isPath).map((bar) => svg("path", { class: "sketch", d: path(bar) })),
    truss,
    problem.support.map(drawSupport),
    problem.load.map(drawLoad),
    problem.restraint?.map(drawRestraint),
    sketch.length > 0 && svg("path", { class: "sketch", d: path(sketch) }),
    view.tool === "move" ? handles(rings) : view.pointer && pointerMark(),
  );
}

const drawNodes = (points) => svg("path", { class: "dots", d: points.map((point) => `M${place(point)}h0`).join("") });

function pointerMark() {
  return svg(
    "g",
    { transform: placed(view.pointer) },
    svg("circle", { class: "knob", r: 4 }),
    svg("text", { x: 9, y: -9 }, view.pointer.map((x) => short(x)).join(", ")),
  );
}

// A handle's id says what it moves: its kind, which one, and which of its points.
function handles(rings) {
  const handle = (id, name, point, item = name) =>
    svg("circle", {
      id,
      class: "handle",
      "data-item": item,
      r: 13,
      transform: placed(point),
      tabindex: 0,
      role: "button",
      "aria-label": `${name} at ${asText(point)}. Arrow keys move it, and Delete removes it.`,
    });
  const corners = rings.flat().length > 80 ? [] : rings;
  const entries = (kind) =>
    (work.problem[kind] ?? []).flatMap((entry, index) =>
      endsOf(work.problem, placeOf(entry)).map((point, end) =>
        handle(`${kind}-${index}-${end}`, `${kind} ${index + 1}`, point),
      ),
    );
  const isSelected = (element) => element.dataset.item === view.selected;
  return [
    corners
      .flat()
      .map((point) => svg("rect", { class: "knob", x: -3, y: -3, width: 6, height: 6, transform: placed(point) })),
    corners.flatMap((ring, index) =>
      ring.map((point, k) =>
        handle(`corner-${index}-${k}`, index ? `corner of hole ${index}` : "corner", point, "domain"),
      ),
    ),
    entries("restraint"),
    entries("support"),
    entries("load"),
  ]
    .flat()
    .sort((a, b) => isSelected(a) - isSelected(b)); // where handles coincide, the selected item's is on top
}
