// The problem as a form. It is rebuilt only when its shape changes, so that typing and Tab are never disturbed.

import { byId, html, refill } from "./dom.js";
import { button, errorFor, field, group, note, placeField, quantity, refreshers, row } from "./fields.js";
import { asNumber, asText, boxOf, casesOf, fromText, isSolid, outlineOf, placeKey, placeOf, resize, tidy } from "./geometry.js";
import { loadGroups } from "./panel_loads.js";
import { materialGroup } from "./panel_material.js";
import { buildGroups } from "./panel_sections.js";
import { changed, view, work } from "./store.js";

let shape = "";

function domainGroup({ domain }, locked) {
  if (domain.nodes) return group("Domain", locked, row(html("p", { class: "note" }, `Your own ${domain.nodes.length} nodes.`), errorFor("domain", "domain nodes")));
  const count = (label, axis) => field(`domain grid ${axis}`, label, (p) => p.domain.grid[axis], (p, text) => (p.domain.grid[axis] = asNumber(text)));
  const extent = (label, axis) => {
    const get = (p) => p.domain.size?.[axis] ?? tidy(boxOf(outlineOf(p))[1][axis] - boxOf(outlineOf(p))[0][axis]);
    const set = (p, text) => (asNumber(text) > 0 ? resize(p, axis, asNumber(text)) : p.domain.size && (p.domain.size[axis] = asNumber(text)));
    return field(`domain size ${axis}`, label, get, set);
  };
  const setOutline = (p, text) => {
    p.domain.outline = fromText(text);
    delete p.domain.size;
  };
  const hole = (_, k) =>
    row(
      field(`domain holes ${k}`, `Corners of hole ${k + 1}`, (p) => asText(p.domain.holes[k]), (p, text) => (p.domain.holes[k] = fromText(text)), { wide: true }),
      button("×", (p) => p.domain.holes.splice(k, 1), `Remove hole ${k + 1}`),
    );
  const addHole = (p) => {
    const [low, high] = boxOf(outlineOf(p));
    const corner = (shares) => shares.map((eighths, axis) => tidy(low[axis] + ((high[axis] - low[axis]) * eighths) / 8));
    (p.domain.holes ??= []).push([[3, 3], [5, 3], [5, 5], [3, 5]].map(corner));
  };
  return group(
    "Domain",
    locked,
    row(extent("Width", 0), extent("Height", 1), count("Nodes in x", 0), count("Nodes in y", 1), errorFor("domain", "domain grid", "domain size")),
    row(field("domain outline", "Corners of the outline", (p) => asText(p.domain.outline ?? outlineOf(p)), setOutline, { wide: true }), button("Add hole", addHole), errorFor("domain outline")),
    (domain.holes ?? []).map(hole),
    row(errorFor("domain holes")),
  );
}

const HOLDS = { all: "all ways", y: "roller, y", x: "roller, x", normal: "inclined" };

function supportRow(support, k) {
  const context = `support ${k + 1}`;
  const get = (p) => (p.support[k].normal ? "normal" : p.support[k].fix in HOLDS ? p.support[k].fix : "all");
  const set = (p, how) => (p.support[k] = { [placeKey(p.support[k])]: placeOf(p.support[k]), ...{ all: {}, normal: { normal: [1, 1] } }[how] ?? { fix: how } });
  return row(
    placeField("support", k),
    field(`${context} fix`, "Held", get, set, { options: HOLDS, wide: true, context }),
    support.normal && field(`${context} normal`, "Along", (p) => asText(p.support[k].normal), (p, text) => (p.support[k].normal = text.split(",").map(asNumber)), { context }),
    button("×", (p) => p.support.splice(k, 1), `Remove ${context}`),
    errorFor(context),
  );
}

function setObjective(problem, objective) {
  // The keys of the other objective would be refused.
  for (const key of ["volume", "combine", "joint_cost"]) delete problem.design[key];
  if (objective === "compliance" && problem.load.length) delete problem.material.weight; // else it is the only load
  problem.design.objective = objective;
}

function goalGroup(problem, locked) {
  const stiffest = (problem.design.objective ?? "compliance") === "compliance";
  const objectives = { compliance: "stiffest", volume: "lightest", ...(problem.cost && { cost: "cheapest" }) };
  const combine = field("design combine", "Cases count", (p) => p.design.combine ?? "worst", (p, how) => (p.design.combine = how), { options: { worst: "at worst", sum: "summed" }, wide: true });
  return group(
    "Objective",
    locked,
    row(
      field("design objective", "Find the", (p) => p.design.objective ?? "compliance", setObjective, { options: objectives, wide: true }),
      stiffest && quantity("design", "volume", "Volume"),
      problem.design.objective === "volume" && quantity("design", "joint_cost", "Joint cost", "0"),
      quantity("design", "max_length", "Longest bar", "any"),
      stiffest && casesOf(problem).length > 1 && combine,
      errorFor("design", "design volume", "design joint_cost", "design max_length", "design frequency"),
    ),
    "frequency" in problem.design && row(note((p) => `Least natural frequency: ${[p.design.frequency].flat().join(", ")} Hz`), button("×", (p) => delete p.design.frequency, "Remove the frequency")),
  );
}

function build(problem) {
  const locked = isSolid(problem);
  const option = (key, label) => field(key, label, () => work[key], (_, on) => (work[key] = on), { check: true });
  const deflect = (_, on) => {
    view.deflected = on;
    changed();
  };
  return [
    group(
      "Result",
      false,
      row(field("deflected", "Deflected", () => view.deflected, deflect, { check: true }), option("refine", "Refine"), option("simplify", "Simplify")),
      work.simplify && row(field("simplify loss", "Loss allowed, in percent", () => work.loss, (_, text) => (work.loss = asNumber(text))), errorFor("simplify")),
    ),
    domainGroup(problem, locked),
    group("Supports", locked, problem.support.map(supportRow), row(button("Add support", (p) => p.support.push({ at: "bottom-left" })), errorFor("support"))),
    loadGroups(problem, locked),
    goalGroup(problem, locked),
    materialGroup(problem, locked),
    buildGroups(problem),
    group("Title", locked, row(field("title", "Shown on downloads", (p) => p.title, (p, text) => (p.title = text)))),
  ];
}

export function drawPanel() {
  const { domain, support, load, design, combination, section, build: rules, restraint, mass, cost } = work.problem;
  const now = JSON.stringify([isSolid(work.problem), domain.nodes?.length, domain.holes?.length, support.map((s) => Boolean(s.normal)), load.map((each) => Object.keys(each).sort()), combination?.length, section?.shape, section?.code, section?.curve, Array.isArray(section?.catalogue) || section?.catalogue, "weight" in work.problem.material, rules?.mirror, [restraint, mass, cost, design.frequency].map(Boolean), design.objective, casesOf(work.problem).length > 1, work.simplify]);
  if (now !== shape) {
    [shape, refreshers.length] = [now, 0];
    refill(byId("panel"), build(work.problem));
  }
  for (const refresh of refreshers) refresh();
}
