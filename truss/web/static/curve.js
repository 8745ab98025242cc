// The curve of the solver's progress, with its Replay slider.

import { byId, refill, short, svg } from "./dom.js";
import { run } from "./run.js";
import { work } from "./store.js";

export function drawCurve() {
  const curve = byId("curve");
  const { frames } = run;
  byId("replay").max = Math.max(frames.length - 1, 0);
  byId("replay").value = run.shown ?? frames.length;
  const { width, height } = curve.getBoundingClientRect();
  if (frames.length < 2 || !width) return refill(curve);
  const last = frames.at(-1).value;
  const top = Math.max(...frames.map((frame) => frame.value));
  const bottom = Math.min(last, Math.max(Math.min(...frames.map((frame) => frame.lower ?? Infinity)), last / 30));
  const x = (k) => 58 + ((width - 66) * k) / (frames.length - 1);
  const y = (value) => 22 + ((height - 44) * Math.log(top / Math.max(value, bottom))) / (Math.log(top / bottom) || 1);
  const line = (key) => {
    const points = frames.flatMap((frame, k) => (frame[key] >= bottom ? [[x(k), y(frame[key])]] : []));
    return points.length > 1 && svg("path", { class: key, d: `M${points.join("L")}` });
  };
  const label = (value) => (value >= 1e5 || value < 0.01 ? value.toExponential(2).replace("+", "") : short(value, 3));
  const level = (value) => [
    svg("line", { x1: 58, x2: width, y1: y(value), y2: y(value) }),
    svg("text", { x: 52, y: y(value) + 4, "text-anchor": "end" }, label(value)),
  ];
  const now = x(run.shown ?? frames.length - 1);
  refill(
    curve,
    level(last),
    y(last) - y(top) > 14 && level(top),
    line("lower"),
    line("value"),
    svg("line", { class: "now", x1: now, x2: now, y1: 18, y2: height - 20 }),
    svg(
      "text",
      { x: 58, y: 12 },
      `${(work.problem.design.objective ?? "compliance").replace("cost", "volume")} (solid) and its lower bound (dashed)`,
    ),
    svg("text", { x: 58, y: height - 4 }, `step ${frames[0].step}`),
    svg(
      "text",
      { x: width - 4, y: height - 4, "text-anchor": "end" },
      run.design ? "finished" : `step ${frames.at(-1).step}`,
    ),
  );
}
