// The two dialogs: New, and the question about units and material before a buildable search.

import { byId, setOptions, short } from "./dom.js";
import { boxOf, isSolid, outlineOf } from "./geometry.js";
import {
  gradeOptions,
  hasMaterial,
  sectionOf,
  sectionOptions,
  setGrade,
  setSectionAndCode,
  setUnits,
  unitOptions,
  unitsOf,
  usualSection,
} from "./materials.js";
import { objectiveOf, setObjective } from "./panel_objective.js";
import { start } from "./run.js";
import { changed, edit, load, work } from "./store.js";
import { TEMPLATES } from "./templates.js";

const [USUAL_UNITS, USUAL_GRADE] = ["m,kN", "S355"];

// Show a dialog, and call `accept` if its form is sent.
function ask(id, accept) {
  const dialog = byId(id);
  dialog.querySelector("form").onsubmit = (event) => {
    event.preventDefault();
    dialog.close();
    accept();
    changed();
  };
  dialog.querySelector(".cancel").onclick = () => dialog.close();
  dialog.showModal();
}

function offer(id, options, value) {
  setOptions(byId(id), options);
  byId(id).value = value;
}

export function askForNewProblem() {
  const [shape, units, grade] = ["new-shape", "new-units", "new-grade"].map(byId);
  offer("new-shape", Object.fromEntries(Object.entries(TEMPLATES).map(([name, { label }]) => [name, label])), "span");
  offer("new-units", { ...unitOptions({}), "": "none" }, USUAL_UNITS);
  offer("new-grade", { ...gradeOptions(), "": "your own numbers" }, USUAL_GRADE);
  byId("new-title").value = "";
  shape.onchange = () => ([byId("new-width").value, byId("new-height").value] = TEMPLATES[shape.value].size);
  units.onchange = () => (grade.disabled = !units.value); // a grade has real properties
  shape.onchange();
  units.onchange();
  ask("new-dialog", () => {
    const made = TEMPLATES[shape.value].make(byId("new-width").valueAsNumber, byId("new-height").valueAsNumber);
    const problem = { title: byId("new-title").value.trim(), material: {}, design: { objective: "volume" }, ...made };
    setUnits(problem, units.value);
    if (units.value && grade.value) {
      setGrade(problem, grade.value);
      setSectionAndCode(problem, usualSection(grade.value));
    }
    Object.assign(work, { refine: false, simplify: false });
    load(problem);
  });
}

// Units convert nothing, so the dialog says what the problem's numbers will mean.
function meaningText(problem, pair) {
  const [length, force] = pair.split(",");
  const [low, high] =
    isSolid(problem) && problem.domain.size ? [[0, 0, 0], problem.domain.size] : boxOf(outlineOf(problem));
  const size = high.map((x, axis) => short(x - low[axis])).join(" by ");
  return `The numbers stay as typed: the domain measures ${size} ${length}, and the forces are in ${force}.`;
}

export function makeBuildable() {
  const { problem } = work;
  if (problem.units && hasMaterial(problem)) return start("buildable");
  const [units, grade, section] = ["ask-units", "ask-grade", "ask-section"].map(byId);
  const own = hasMaterial(problem) && { "": "the numbers in the form" };
  offer("ask-units", unitOptions(problem), unitsOf(problem) || USUAL_UNITS);
  offer("ask-grade", { ...own, ...gradeOptions() }, problem.material.name ?? (own ? "" : USUAL_GRADE));
  grade.onchange = () =>
    offer("ask-section", sectionOptions(problem), sectionOf(problem) || (usualSection(grade.value) ?? "tube"));
  units.onchange = () => (byId("ask-meaning").textContent = meaningText(problem, units.value));
  grade.onchange();
  units.onchange();
  ask("buildable-dialog", () => {
    edit((p) => {
      setUnits(p, units.value);
      if (grade.value && grade.value !== p.material.name) setGrade(p, grade.value);
      setSectionAndCode(p, section.value);
      if (objectiveOf(p) === "compliance") setObjective(p, "volume");
    });
    start("buildable");
  });
}
