// What stands under the stage: the status, the buttons for each job, the cautions and the summary.

import { drawCurve } from "./curve.js";
import { byId, html, refill, setOptions, short } from "./dom.js";
import { asText } from "./geometry.js";
import { run, shownFrame } from "./run.js";
import { view, work } from "./store.js";

let listed = "";

function statusText() {
  const frame = shownFrame();
  if (run.state === "error") return run.error.message;
  if (run.state === "cancelled") return "Cancelled.";
  if (run.state === "solving" && (run.note || frame?.type !== "frame")) return run.note;
  if (!frame) return "";
  if (frame.type === "frame")
    return `Step ${frame.step.toLocaleString("en")} · ${short(frame.value, 6)} · gap ${short(100 * (frame.value / frame.lower - 1), 2)}%`;
  return frame.headline + (view.deflected ? ` · displacements × ${short(frame.magnification)}` : "");
}

function listFacts() {
  const { design } = run;
  if (`${design?.id} ${view.case}` === listed) return;
  listed = `${design?.id} ${view.case}`;
  byId("members").parentElement.hidden = !design;
  const rows = [...work.notes, ...(design?.rows ?? [])].filter(([name]) => name !== "Caution");
  refill(
    byId("facts"),
    rows.map(([name, text]) => [html("dt", {}, name), html("dd", {}, text)]),
  );
  const row = (kind, cells) =>
    html(
      "tr",
      {},
      cells.map((cell) => html(kind, {}, cell)),
    );
  const checked = (k) => (design.shares ? [design.sections[k] ?? "", design.shares[k]?.toFixed(2) ?? ""] : []);
  const member = (bar, k) =>
    row("td", [
      ...bar.map((node) => design.nodes[node].map((x) => short(x)).join(", ")),
      short(design.areas[k]),
      short(design.forces[k][view.case] ?? 0),
      ...checked(k),
    ]);
  refill(
    byId("members"),
    design && [
      row("th", ["from", "to", "area", "force", ...(design.shares ? ["section", "utilisation"] : [])]),
      design.bars.slice(0, 300).map(member),
    ],
  );
}

function drawJobs() {
  const { domain } = work.problem;
  const cautions = [...work.notes, ...((run.state === "done" && run.design.rows) || [])].filter(
    ([name]) => name === "Caution",
  );
  refill(
    byId("cautions"),
    cautions.map(([, text]) => html("li", {}, `Caution: ${text}`)),
  );
  const names = run.choices.map(
    (each) => `${each.name ?? "the best found"}: ${each.headline.split(" · ")[0]}, ${each.bars.length} members`,
  );
  setOptions(byId("alternative"), { ...names });
  byId("alternative").selectedIndex = run.choices.indexOf(run.design);
  byId("choice").hidden = names.length < 2;
  byId("buildable").hidden = run.job === "buildable" && run.state !== "error";
  byId("finish").hidden = !(run.state === "solving" && run.draft?.passes);
  byId("optimum").hidden = run.job === "optimum";
  byId("analyse").hidden = run.job === "analyse" || !(domain.areas || domain.sections);
  byId("size").hidden = run.job === "size" || !domain.bars;
  byId("analyse-drawn").disabled = !work.bars.length;
  if (document.activeElement !== byId("my-section")) byId("my-section").value = work.section;
}

function drawChallenge() {
  const { verdict } = run;
  byId("score").textContent = verdict?.ratio === undefined ? "" : `Score ${(100 * verdict.ratio).toFixed(1)}%`;
  byId("verdict").textContent =
    verdict?.lines.join(" ") ??
    (work.bars.length ? "Scoring…" : "Draw a truss that carries the loads. It will be sized for you.");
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
  drawCurve();
  listFacts();
}
