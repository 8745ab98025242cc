// The user's work, with its undo history. It is kept in the browser, so it survives a reload.

import { recall, remember } from "./storage.js";

const KEY = "truss-work-1";
const past = [];
const future = [];
const listeners = [];
let committed = null;

export const work = {
  problem: null, // the tables of a problem file
  example: null, // the example that was opened, until it is edited
  notes: [], // on how an opened file was read
  members: null, // the most members, if there is a limit
  refine: false,
  simplify: false,
  loss: 1, // in percent, for simplifying
  effort: 1, // of a buildable search
  bars: [], // those drawn under Challenge
  section: "", // of the drawn bars
};
// What is only being looked at: not undone, and no cause to solve again. `selected` is such as "load 2".
export const view = {
  tool: "move",
  selected: null,
  case: 0,
  deflected: false,
  azimuth: 33,
  elevation: 21,
  sketch: [],
  pointer: null,
};

export const onChange = (listener) => listeners.push(listener);
export const changed = () => listeners.forEach((listener) => listener());
export const canUndo = () => past.length > 0;
export const canRedo = () => future.length > 0;

function keep(text) {
  committed = text;
  remember(KEY, work);
  changed();
}

// An edited example is the user's own problem, so it gives up the example's title.
function dropExampleTitle() {
  if (!work.example || JSON.stringify(work.problem) === JSON.stringify(work.example)) return;
  if (work.problem.title === work.example.title) delete work.problem.title;
  work.example = null;
}

// Make the present work a step of the history. A drag changes `work` many times, and commits once.
export function commit() {
  dropExampleTitle();
  const text = JSON.stringify(work);
  if (committed !== null && text !== committed) {
    past.push(committed);
    future.length = 0;
  }
  keep(text);
}

export function edit(change) {
  change(work.problem);
  commit();
}

function travel(from, to) {
  if (!from.length) return;
  to.push(committed);
  Object.assign(work, JSON.parse(from.at(-1)));
  keep(from.pop());
}

export const undo = () => travel(past, future);
export const redo = () => travel(future, past);

export function load(problem, { notes = [], isExample = false } = {}) {
  const copy = { support: [], load: [], material: {}, design: {}, ...structuredClone(problem) };
  const { domain } = copy;
  // With its size stated, a box stays the same when its grid changes.
  if (domain.grid && !domain.outline) domain.size ??= domain.grid.map((count) => count - 1);
  Object.assign(work, {
    problem: copy,
    example: isExample ? structuredClone(copy) : null,
    notes,
    members: null,
    bars: [],
  });
  Object.assign(view, { case: 0, tool: "move", selected: null, sketch: [] });
  commit();
}

// Take up the work of the last visit, and tell whether there was any.
export function restore() {
  const saved = recall(KEY);
  if (!saved?.problem?.domain || !Array.isArray(saved.problem.load)) return false;
  Object.assign(work, saved);
  commit();
  return true;
}
