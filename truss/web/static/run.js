// The present solve: its frames so far, its design or its error. A new one cancels the old.

import * as api from "./api.js";
import { recall, remember } from "./storage.js";
import { changed, view, work } from "./store.js";

export const run = {
  state: "idle", // then "solving", and "done", "error" or "cancelled"
  job: "optimum", // or "buildable", "analyse" or "size"
  drawn: null, // the user's own bars, if the job is about those
  ground: null, // the nodes and the applied loads
  fresh: false, // whether `ground` is that of the present problem
  frames: [], // the solver's steps, and last the design
  shown: null, // the frame that Replay shows, if not the last
  draft: null, // a search's best truss so far
  earlier: null, // the truss that stands in until a search has a draft
  choices: [], // the design and its alternatives
  design: null, // the one of them on view
  note: "",
  error: null,
  verdict: null, // on the truss drawn under Challenge
};
const KEY = "truss-run-1";
const FRAME_MS = 90;
let controller = null;
let asked = "";
let judged = "";
let timer = 0;
let resumed = null;

// What a result depends on. The title is added only on downloading, so that changing it loses no search.
function stated() {
  const [problem, members] = [{ ...work.problem, title: undefined }, work.members];
  return members === null
    ? { problem, refine: work.refine, simplify: work.simplify ? work.loss : null }
    : { problem, members };
}

function request() {
  const { job, drawn } = run;
  const own = { optimum: stated(), buildable: { effort: work.effort } }[job] ?? { drawn };
  return { problem: stated().problem, job, ...own, resume: resumed !== null };
}

export const drawnBars = () => ({ nodes: work.bars.flat(), bars: work.bars.map((_, k) => [2 * k, 2 * k + 1]) });

// A reload asks for the same job again, and the server answers with the result that it kept.
const rememberJob = (choice = 0) => remember(KEY, { asked, job: run.job, drawn: run.drawn, choice });

export function choose(index) {
  run.design = run.choices[index];
  Object.assign(run, { frames: [run.design], shown: null });
  rememberJob(index);
}

// End a search now, with the best truss that it has.
export function finish() {
  api.finish(run.ground.run).catch(() => {}); // if the server has gone, the run's own stream says so
}

export function cancel() {
  clearTimeout(timer);
  controller?.abort();
  if (run.state !== "solving") return;
  run.state = "cancelled";
  remember(KEY, null);
}

export function start(job, drawn = null, saved = null) {
  cancel();
  const earlier = job === "optimum" ? null : run.design;
  Object.assign(run, {
    job,
    drawn,
    earlier,
    state: "solving",
    note: "Solving…",
    fresh: false,
    choices: [],
    error: null,
    verdict: null,
  });
  asked = JSON.stringify(stated());
  resumed = saved;
  rememberJob(saved?.choice);
  // A short wait lets a drag pass over grid points without a solve for each.
  timer = setTimeout(solve, 40);
}

export function solveIfChanged() {
  const text = JSON.stringify(stated());
  if (text === asked) return;
  const saved = asked === "" && recall(KEY);
  if (saved?.asked === text) return start(saved.job, saved.drawn, saved);
  // A search takes a while, so an edit goes back to the optimum, which can keep up with a drag.
  // So does a change under Result, which is about the optimum alone.
  const isEdit = asked === "" || JSON.stringify(JSON.parse(asked).problem) !== JSON.stringify(stated().problem);
  const keepsJob = isEdit && run.job !== "buildable" && !run.drawn && work.problem.domain.bars;
  start(keepsJob ? run.job : "optimum");
}

function receive(event) {
  switch (event.type) {
    case "ground":
      return Object.assign(run, { ground: event, fresh: true, frames: [], draft: null, design: null, shown: null });
    case "frame":
      run.note = "";
      return run.frames.push({ ...event, nodes: run.ground.nodes });
    case "draft":
      return (run.draft = event);
    case "note":
      return (run.note = event.text);
    case "design":
      Object.assign(run, { design: event, choices: [event, ...event.alternatives], draft: null, state: "done" });
      run.frames.push(event);
      return resumed?.choice > 0 && resumed.choice < run.choices.length && choose(resumed.choice);
    case "error":
      return Object.assign(run, { error: event, state: "error" });
  }
}

async function solve() {
  const { signal } = (controller = new AbortController());
  let drawnAt = 0;
  try {
    for await (const event of api.solve(request(), signal)) {
      if (signal.aborted) return;
      receive(event);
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

export const shownFrame = () => run.draft ?? run.frames[run.shown ?? run.frames.length - 1];

export async function judgeIfChanged() {
  const text =
    view.tool === "challenge" && run.state === "done" && run.job === "optimum" && work.bars.length
      ? JSON.stringify([run.design.id, work.bars])
      : "";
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
export const cause = () => run.error?.cause ?? "";
