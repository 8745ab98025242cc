// The present solve: its frames so far, its design or its error. A new one cancels the old.

import * as api from "./api.js";
import { changed, view, work } from "./store.js";

export const run = { state: "idle", job: "optimum", drawn: null, choices: [], fresh: false, ground: null, frames: [], design: null, shown: null, note: "", error: null, verdict: null };
const FRAME_MS = 90;
let controller = null;
let asked = "";
let judged = "";
let timer = 0;

const stated = () => ({ problem: work.problem, refine: work.refine, simplify: work.simplify ? work.loss : null });
const request = () => ({ ...stated(), job: run.job, effort: work.effort, drawn: run.drawn });
export const drawnBars = () => ({ nodes: work.bars.flat(), bars: work.bars.map((_, k) => [2 * k, 2 * k + 1]) });

export function start(job, drawn = null) {
  Object.assign(run, { job, drawn });
  solveIfChanged(true);
}

export function choose(index) {
  run.design = run.choices[index];
  Object.assign(run, { frames: [run.design], shown: null });
}

export function cancel() {
  clearTimeout(timer);
  controller?.abort();
  if (run.state === "solving") run.state = "cancelled";
}

export function solveIfChanged(force = false) {
  const text = JSON.stringify(stated());
  if (text === asked && !force) return;
  // A search takes a while, so an edit goes back to the optimum, which can keep up with a drag.
  if (text !== asked && (run.job === "buildable" || run.drawn || !work.problem.domain.bars)) Object.assign(run, { job: "optimum", drawn: null });
  asked = text;
  cancel();
  Object.assign(run, { state: "solving", note: "Solving…", fresh: false, choices: [], error: null, verdict: null });
  // A short wait lets a drag pass over grid points without a solve for each.
  timer = setTimeout(solve, 40);
}

async function solve() {
  const { signal } = (controller = new AbortController());
  let drawnAt = 0;
  try {
    for await (const event of api.solve(request(), signal)) {
      if (signal.aborted) return;
      if (event.type === "ground") Object.assign(run, { ground: event, fresh: true, frames: [], design: null, shown: null });
      if (event.type === "frame") Object.assign(run, { note: "" }).frames.push({ ...event, nodes: run.ground.nodes });
      if (event.type === "note") run.note = event.text;
      if (event.type === "design") Object.assign(run, { design: event, choices: [event, ...event.alternatives], state: "done" }).frames.push(event);
      if (event.type === "error") Object.assign(run, { error: event, state: "error" });
      // Drawing every frame would take the processor from the solver.
      if (event.type !== "frame" || performance.now() - drawnAt > FRAME_MS) {
        drawnAt = performance.now();
        changed();
      }
    }
    if (run.state === "solving" && !signal.aborted) throw new Error("The server stopped before it had a design.");
  } catch (error) {
    if (signal.aborted) return;
    Object.assign(run, { error: { message: error.message }, state: "error" });
    changed();
  }
}

export const shownFrame = () => run.frames[run.shown ?? run.frames.length - 1];

export async function judgeIfChanged() {
  const text = view.tool === "challenge" && run.state === "done" && run.job === "optimum" && work.bars.length ? JSON.stringify([run.design.id, work.bars]) : "";
  if (text === judged) return;
  judged = text;
  run.verdict = null;
  if (!text) return;
  const verdict = await api.challenge(run.design.id, drawnBars()).catch((error) => ({ lines: [error.message] }));
  if (text !== judged) return;
  run.verdict = verdict;
  changed();
}

// The part of the problem that the error names, such as "load 2" or "material modulus".
export function cause() {
  if (!run.error) return "";
  if (run.error.infeasible) return /max_length/.test(run.error.message) ? "design max_length" : /weight/.test(run.error.message) ? "material weight" : "support";
  if (/^(restraint|mass) \d/.test(run.error.message)) return run.error.message.split(" ")[0];
  const match = run.error.message.match(/^(?:((?:load|support|combination) \d+)|\[(\w+)\] ?(\w*)|--(simplify))/);
  return match ? match.slice(1).filter(Boolean).join(" ") : /load/.test(run.error.message) ? "load" : "";
}
