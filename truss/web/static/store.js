// The user's work, with its undo history. It is kept in the browser, so it survives a reload.

const KEY = "truss-work-1";
const past = [];
const future = [];
const listeners = [];
let committed = null;

export const work = { problem: null, refine: false, simplify: false, loss: 1, effort: 1, bars: [], section: "", notes: [] };
// What is only being looked at: not undone, and no cause to solve again.
export const view = { tool: "move", case: 0, deflected: false, azimuth: 33, elevation: 21, sketch: [], pointer: null };

export const onChange = (listener) => listeners.push(listener);
export const changed = () => listeners.forEach((listener) => listener());
export const canUndo = () => past.length > 0;
export const canRedo = () => future.length > 0;

function keep(text) {
  committed = text;
  try {
    localStorage.setItem(KEY, text);
  } catch {
    // Storage may be full or forbidden; the page works without it.
  }
  changed();
}

// Make the present work a step of the history. A drag changes `work` many times, and commits once.
export function commit() {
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

export function load(problem, notes = []) {
  const copy = { support: [], load: [], material: {}, design: {}, ...structuredClone(problem) };
  const { domain } = copy;
  // With its size stated, a box stays the same when its grid changes.
  if (domain.grid && !domain.outline) domain.size ??= domain.grid.map((count) => count - 1);
  Object.assign(work, { problem: copy, bars: [], notes });
  Object.assign(view, { case: 0, tool: "move", sketch: [] });
  commit();
}

export function restore() {
  try {
    const saved = JSON.parse(localStorage.getItem(KEY));
    if (!saved.problem.domain || !Array.isArray(saved.problem.load)) return false;
    Object.assign(work, saved);
  } catch {
    return false;
  }
  commit();
  return true;
}
