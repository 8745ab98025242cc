// The stage: the picture's element and its camera, and the shapes that everything on it is made of.

import { byId, svg } from "./dom.js";
import { between } from "./geometry.js";

// While `frozen`, dragging a corner does not move the view from under the pointer.
export const stage = { element: byId("stage"), camera: null, frozen: false, truss: null };

export const place = (point) => stage.camera.place(point);
export const path = (points, close = "") => `M${points.map(place).join("L")}${close}`;
export const placed = (point, angle = 0) => `translate(${place(point)}) rotate(${angle})`;
export const pixels = ([a, b]) => Math.hypot(...place(a).map((x, axis) => x - place(b)[axis]));

// Points from one end to the other, that many spaces apart.
export const divide = (ends, spaces) =>
  Array.from({ length: spaces + 1 }, (_, k) => between(ends[0], ends.at(-1), spaces ? k / spaces : 0));
// Points from one end to the other, about `gap` pixels apart.
export const along = (ends, gap) =>
  divide(ends, ends.length > 1 ? Math.min(Math.max(1, Math.round(pixels(ends) / gap)), 200) : 0);

// An unseen band along a line, wide enough to point at.
export const reach = (ends) => svg("path", { class: "reach", d: path(ends) });
