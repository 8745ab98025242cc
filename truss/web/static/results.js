// The words and the curve under the stage.

import { byId, html, refill, short, svg } from "./dom.js";
import { asText } from "./geometry.js";
import { run, shownFrame } from "./run.js";
import { view, work } from "./store.js";

let listed = "";

function statusText() {
  const frame = shownFrame();
  if (run.state === "error") return run.error.message;
  if (run.state === "cancelled") return "Cancelled.";
  if (run.state === "solving" && (run.note || !frame)) return run.note;
  if (!frame) return "";
  if (frame.type === "frame") return `Step ${frame.step.toLocaleString("en")} · ${short(frame.value, 6)} · gap ${short(100 * (frame.value / frame.lower - 1), 2)}%`;
  return frame.headline + (view.deflected ? ` · displacements × ${short(frame.magnification)}` : "");
}

function drawCurve() {
  const curve = byId("curve");
  const { frames } = run;
  const { width, height } = curve.getBoundingClientRect();
  if (frames.length < 2 || !width) return refill(curve);
  const last = frames.at(-1).value;
  const top = Math.max(...frames.map((frame) => frame.value));
  const bottom = Math.min(last, Math.max(Math.min(...frames.map((frame) => frame.lower ?? Infinity)), last / 30));
  const x = (k) => 58 + ((width - 66) * k) / (frames.length - 1);
  const y = (value) => 22 + ((height - 44) * Math.log(top / Math.max(value, bottom))) / (Math.log(top / bottom) || 1);
  const line = (key, kind) => {
    const points = frames.flatMap((frame, k) => (frame[key] >= bottom ? [[x(k), y(frame[key])]] : []));
    return points.length > 1 && svg("path", { class: kind, d: `M${points.join("L")}` });
  };
  const label = (value) => (value >= 1e5 || value < 0.01 ? value.toExponential(2).replace("+", "") : short(value, 3));
  const level = (value) => [svg("line", { x1: 58, x2: width, y1: y(value), y2: y(value) }), svg("text", { x: 52, y: y(value) + 4, "text-anchor": "end" }, label(value))];
  const now = x(run.shown ?? frames.length - 1);
  refill(
    curve,
    level(last),
    y(last) - y(top) > 14 && level(top),
    line("lower", "tension"),
    line("value", "compression"),
    svg("line", { class: "now", x1: now, x2: now, y1: 18, y2: height - 20 }),
    svg("text", { x: 58, y: 12 }, `${(work.problem.design.objective ?? "compliance").replace("cost", "volume")} (solid) and its lower bound (dashed)`),
    svg("text", { x: 58, y: height - 4 }, `step ${frames[0].step}`),
    svg("text", { x: width - 4, y: height - 4, "text-anchor": "end" }, run.design ? "finished" : `step ${frames.at(-1).step}`),
  );
}

function listFacts() {
  const { design } = run;
  if (`${design?.id} ${view.case}` === listed) return;
  listed = `${design?.id} ${view.case}`;
  const rows = [...work.notes, ...(design?.rows ?? [])].filter(([name]) => name !== "Caution");
  refill(byId("facts"), rows.map(([name, text]) => [html("dt", {}, name), html("dd", {}, text)]));
  const row = (kind, cells) => html("tr", {}, cells.map((cell) => html(kind, {}, cell)));
  const checked = (k) => (design.shares ? [design.sections[k] ?? "", design.shares[k]?.toFixed(2) ?? ""] : []);
  const member = (bar, k) => row("td", [...bar.map((node) => design.nodes[node].map((x) => short(x)).join(", ")), short(design.areas[k]), short(design.forces[k][view.case] ?? 0), ...checked(k)]);
  refill(byId("members"), design && [row("th", ["from", "to", "area", "force", ...(design.shares ? ["section", "utilisation"] : [])]), design.bars.slice(0, 300).map(member)]);
}

function drawJobs() {
  const { domain } = work.problem;
  const cautions = [...work.notes, ...((run.state === "done" && run.design.rows) || [])].filter(([name]) => name === "Caution");
  refill(byId("cautions"), cautions.map(([, text]) => html("li", {}, `Caution: ${text}`)));
  const names = run.choices.map((each) => `${each.name ?? "the best found"}: ${each.headline.split(" · ")[0]}, ${each.bars.length} members`);
  if ([...byId("alternative").options].map((option) => option.text).join() !== names.join()) refill(byId("alternative"), names.map((name) => html("option", {}, name)));
  byId("alternative").selectedIndex = run.choices.indexOf(run.design);
  byId("choice").hidden = names.length < 2;
  byId("buildable").hidden = run.job === "buildable";
  byId("optimum").hidden = run.job === "optimum";
  byId("analyse").hidden = run.job === "analyse" || !(domain.areas || domain.sections);
  byId("size").hidden = run.job === "size" || !domain.bars;
  byId("analyse-drawn").disabled = !work.bars.length;
  if (document.activeElement !== byId("my-section")) byId("my-section").value = work.section;
}

function drawChallenge() {
  const { verdict } = run;
  byId("score").textContent = verdict?.ratio === undefined ? "" : `Score ${(100 * verdict.ratio).toFixed(1)}%`;
  byId("verdict").textContent = verdict?.lines.join(" ") ?? (work.bars.length ? "Scoring…" : "Draw a truss that carries the loads. It will be sized for you.");
  if (document.activeElement !== byId("my-bars")) byId("my-bars").value = work.bars.map(asText).join("\n");
}

export function drawResults() {
  const challenge = view.tool === "challenge";
  document.body.dataset.state = run.state;
  if (byId("status").textContent !== statusText()) byId("status").textContent = statusText();
  drawJobs();
  byId("stop").hidden = run.state !== "solving";
  byId("again").hidden = run.state !== "cancelled";
  [byId("challenge").hidden, byId("results").hidden] = [!challenge, challenge];
  if (challenge) return drawChallenge();
  byId("curve").parentElement.hidden = run.job !== "optimum";
  byId("replay").max = Math.max(run.frames.length - 1, 0);
  byId("replay").value = run.shown ?? run.frames.length;
  drawCurve();
  listFacts();
}
