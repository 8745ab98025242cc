// The form's loads and combinations.

import { button, entry, errorFor, field, group, note, placeField, quantity, row, setOrDrop } from "./fields.js";
import { asNumber, caseKey, casesOf, topCorner } from "./geometry.js";
import { hasSelfWeight } from "./materials.js";
import { view } from "./store.js";
import { addLoad } from "./tools.js";

const KINDS = { force: "force", per_length: "per length", pressure: "pressure" };
const IMPOSED = ["settlement", "temperature"];
const LABELS = { force: "Force", settlement: "Settlement" };
const UNITS = { force: "force", per_length: "line load", per_area: "stress", settlement: "length" };
const kindOf = (load) => [...Object.keys(KINDS), "per_area", ...IMPOSED].find((kind) => kind in load);
// A value at each end of a line is written "2 to 5".
const endsText = (ends) => ends.join(" to ");
const endsFrom = (text) => text.split(/\s+to\s+/).map(asNumber);

function setKind(load, kind) {
  const size = Math.hypot(...[load[kindOf(load)]].flat(2)) || 1;
  for (const key of [kindOf(load), "on_plan"]) delete load[key];
  load[kind] = kind === "pressure" ? size : [0, -size];
}

function sizeFields(load, k, context) {
  const kind = kindOf(load);
  if (kind === "temperature") {
    return field(
      `${context} temperature`,
      "Temperature change, K",
      (p) => p.load[k].temperature,
      (p, text) => (p.load[k].temperature = asNumber(text)),
      { wide: true, context },
    );
  }
  if (kind === "pressure") {
    const set = (p, text) => (p.load[k].pressure = endsFrom(text).length > 1 ? endsFrom(text) : asNumber(text));
    return field(`${context} pressure`, "Pressure", (p) => endsText([p.load[k].pressure].flat()), set, { context });
  }
  const vectors = (p) => (Array.isArray(p.load[k][kind][0]) ? p.load[k][kind] : [p.load[k][kind]]);
  return (Array.isArray(load[kind][0]) ? load[kind][0] : load[kind]).map((_, axis) => {
    const set = (p, text) => {
      const [first, last] = [0, -1].map((end) => vectors(p).at(end).with(axis, endsFrom(text).at(end)));
      p.load[k][kind] = `${first}` === `${last}` ? first : [first, last];
    };
    const get = (p) => endsText([...new Set(vectors(p).map((vector) => vector[axis]))]);
    return field(`${context} ${"xyz"[axis]}`, `${LABELS[kind] ?? "Load"} ${"xyz"[axis]}`, get, set, {
      context,
      unit: UNITS[kind],
    });
  });
}

function heatedText({ group: name, bars }) {
  if (!bars) return name ? `Of the group ${name}.` : "Of every bar.";
  return bars.length > 8 ? `Of ${bars.length} bars.` : `Of the bar${bars.length > 1 ? "s" : ""} ${bars.join(", ")}.`;
}

function loadRow(load, k) {
  const context = `load ${k + 1}`;
  const flag = (key, label) =>
    field(
      `${context} ${key}`,
      label,
      (p) => Boolean(p.load[k][key]),
      (p, on) => setOrDrop(p.load[k], key, on),
      { check: true, context },
    );
  const kinds = kindOf(load) === "per_area" ? { per_area: "per area" } : KINDS;
  return entry(
    context,
    row(
      kindOf(load) !== "temperature" && placeField("load", k),
      field(
        `${context} case`,
        "Case",
        (p) => p.load[k].case ?? "main",
        (p, text) => (p.load[k].case = text.trim()),
        { context },
      ),
      button("×", (p) => p.load.splice(k, 1), `Remove ${context}`),
    ),
    row(
      !IMPOSED.includes(kindOf(load)) &&
        field(
          `${context} kind`,
          "Given as",
          (p) => kindOf(p.load[k]),
          (p, kind) => setKind(p.load[k], kind),
          { options: kinds, wide: true, context },
        ),
      sizeFields(load, k, context),
    ),
    kindOf(load) === "temperature" && row(note((p) => heatedText(p.load[k]))),
    !IMPOSED.includes(kindOf(load)) &&
      row(
        field(
          `${context} points`,
          "Points",
          (p) => p.load[k].points,
          (p, text) => setOrDrop(p.load[k], "points", asNumber(text)),
          { context, placeholder: "all" },
        ),
        kindOf(load).startsWith("per_") && flag("on_plan", "On plan"),
        load.turning ? flag("turning", "Turning") : flag("pattern", "Pattern"),
        flag("transmissible", "Transmissible"),
      ),
    row(errorFor(context)),
  );
}

function addCase(problem) {
  const names = casesOf(problem);
  let number = names.length + 1;
  while (names.includes(`case ${number}`)) number += 1;
  // Snow falls where the dead load lies, so a new case starts as a copy of the last.
  const last = problem.load.filter(
    (load) => caseKey(load) === names.at(-1).toLowerCase() && !IMPOSED.includes(kindOf(load)),
  );
  problem.load.push(...last.map((load) => ({ ...structuredClone(load), case: `case ${number}` })));
  if (!last.length) addLoad(problem, topCorner(problem), `case ${number}`);
  view.case = names.length;
}

// Factors are written "1.35 dead + 1.5 snow". A term with no number counts once.
const factorsText = (factors) =>
  Object.entries(factors)
    .map(([name, factor]) => `${factor} ${name.replace("self_weight", "self-weight")}`)
    .join(" + ");
function factorsFrom(text) {
  const factors = new Map();
  for (const term of text.split(/\s\+\s/).filter((each) => each.trim())) {
    const [, factor = "1", name] = term.trim().match(/^(?:(-?[\d.]+)[\s*×]+)?(.*)$/s);
    factors.set(name, factors.has(name) ? factors.get(name) + Number(factor) : asNumber(factor));
  }
  return Object.fromEntries(factors);
}

function combinationRow(_, k) {
  const context = `combination ${k + 1}`;
  const own = (p) => p.combination[k];
  const limitFrom = (text) => (text.includes(",") ? text.split(",").map(asNumber) : asNumber(text));
  const remove = (p) => p.combination.splice(k, 1) && !p.combination.length && delete p.combination;
  return entry(
    context,
    row(
      field(
        `${context} name`,
        "Name",
        (p) => own(p).name,
        (p, text) => (own(p).name = text),
        { wide: true, context },
      ),
      field(
        `${context} deflection`,
        "Deflection limit",
        (p) => own(p).deflection?.toString(),
        (p, text) => setOrDrop(own(p), "deflection", limitFrom(text)),
        { wide: true, placeholder: "none: strength", unit: "length", context },
      ),
      button("×", remove, `Remove ${context}`),
    ),
    row(
      field(
        `${context} factors`,
        "Factors",
        (p) => factorsText(own(p).factors),
        (p, text) => (own(p).factors = factorsFrom(text)),
        { context },
      ),
      errorFor(context),
    ),
  );
}

function addCombination(problem) {
  const { deflection } = problem.design;
  const names = [...casesOf(problem), ...(hasSelfWeight(problem) || !problem.load.length ? ["self_weight"] : [])];
  const factors = () => Object.fromEntries(names.map((name) => [name, 1]));
  (problem.combination ??= []).push(
    { factors: factors() },
    ...(deflection ? [{ factors: factors(), deflection }] : []),
  );
  delete problem.design.deflection;
}

export const loadGroups = (problem, locked) => [
  group(
    "Loads",
    locked,
    problem.load.map(loadRow),
    !problem.load.length && row(note(() => "None, apart from any weight of the bars themselves.")),
    row(
      button("Add load", (p) => addLoad(p, topCorner(p))),
      button("Add case", addCase),
      errorFor("load"),
    ),
  ),
  group(
    "Combinations",
    locked,
    (problem.combination ?? []).map(combinationRow),
    row(note((p) => (p.combination ? "" : "With none, each load case acts alone and unfactored."))),
    row(
      button("Add combination", addCombination),
      !problem.combination && quantity("design", "deflection", "Deflection limit for every case", "none", "length"),
      errorFor("design deflection"),
    ),
  ),
];
