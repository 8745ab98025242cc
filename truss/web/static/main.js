// Wires the page together.

import * as api from "./api.js";
import { askForNewProblem, makeBuildable } from "./dialogs.js";
import { byId, html, setOptions } from "./dom.js";
import { drawStage } from "./draw_stage.js";
import { drawDownloads, openLink, withFile } from "./files.js";
import { casesOf, fromText, isSolid } from "./geometry.js";
import { drawLegend } from "./legend.js";
import { fetchGrades } from "./materials.js";
import { drawPanel } from "./panel.js";
import { drawResults } from "./results.js";
import { cancel, choose, drawnBars, finish, judgeIfChanged, run, solveIfChanged, start } from "./run.js";
import { drawSelection, select } from "./selection.js";
import { canRedo, canUndo, changed, edit, load, onChange, redo, restore, undo, view, work } from "./store.js";
import { chooseTool, HINTS } from "./tools.js";

const tools = [...byId("tools").children];
let waiting = false;

function draw() {
  waiting = false;
  const { problem } = work;
  // Combinations and governing patterns are known only to the server.
  const cases =
    (run.fresh && (run.design ?? run.ground).cases) ||
    (problem.combination?.length && run.ground?.cases) ||
    casesOf(problem);
  if (isSolid(problem)) view.tool = "move";
  view.case = Math.max(0, Math.min(view.case, cases.length - 1));
  setOptions(byId("case"), { ...cases });
  byId("case").selectedIndex = view.case;
  byId("case-choice").hidden = cases.length < 2;
  byId("hint").textContent = HINTS[isSolid(problem) ? "solid" : view.tool];
  [byId("undo").disabled, byId("redo").disabled] = [!canUndo(), !canRedo()];
  for (const button of tools) {
    const { tool } = button.dataset;
    button.setAttribute("aria-pressed", tool === view.tool);
    button.disabled =
      tool !== "move" && (isSolid(problem) || (Boolean(problem.domain.nodes) && ["outline", "hole"].includes(tool)));
  }
  drawDownloads();
  drawStage();
  drawLegend();
  drawPanel();
  drawSelection();
  drawResults();
}

onChange(() => {
  if (!work.problem) return;
  solveIfChanged();
  judgeIfChanged();
  document.body.dataset.state = run.state === "done" ? document.body.dataset.state : run.state;
  if (!waiting) requestAnimationFrame(draw);
  waiting = true;
});

const on = (id, name, listener) =>
  byId(id).addEventListener(name, (event) => {
    listener(event.target);
    changed();
  });

on("undo", "click", undo);
on("redo", "click", redo);
on("stop", "click", cancel);
on("again", "click", () => start(run.job, run.drawn));
on("finish", "click", finish);
on("new", "click", () => withFile(askForNewProblem));
on("buildable", "click", makeBuildable);
on("deselect", "click", () => select(null));
on("to-form", "click", () => byId("panel").scrollIntoView());
on("case", "change", (list) => (view.case = list.selectedIndex));
on("replay", "input", (slider) => (run.shown = slider.value === slider.max ? null : Number(slider.value)));
on("clear-bars", "click", () => edit(() => (work.bars = [])));
on("my-bars", "change", (area) =>
  edit(
    () =>
      (work.bars = area.value
        .split("\n")
        .filter((line) => line.trim())
        .map(fromText)),
  ),
);
on("my-section", "change", (input) => edit(() => (work.section = input.value.trim())));
on("alternative", "change", (list) => choose(list.selectedIndex));
for (const job of ["optimum", "analyse", "size"]) on(job, "click", () => start(job));
on("analyse-drawn", "click", () => {
  start(work.section ? "analyse" : "size", { ...drawnBars(), section: work.section });
  view.tool = "move";
});
for (const button of tools) {
  button.addEventListener("click", () => {
    // A drawn truss is scored against the optimum.
    if (button.dataset.tool === "challenge" && run.job !== "optimum") start("optimum");
    chooseTool(button.dataset.tool);
  });
}
addEventListener("resize", changed);
addEventListener("keydown", (event) => {
  if (
    !(event.ctrlKey || event.metaKey) ||
    event.key.toLowerCase() !== "z" ||
    event.target.matches("input[type=text], textarea")
  )
    return;
  event.preventDefault();
  (event.shiftKey ? redo : undo)();
});

withFile(async () => {
  await fetchGrades();
  const restored = restore();
  const examples = await api.examples();
  byId("examples").append(
    ...Object.entries(examples).map(([name, { title }]) => html("option", { value: name }, title)),
  );
  on("examples", "change", (list) => {
    if (list.value) withFile(() => load(examples[list.value], { isExample: true }));
    list.value = "";
  });
  if (!restored) load(examples["thesis-9x9"], { isExample: true });
}).then(openLink);
