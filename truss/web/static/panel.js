// The problem as a form. A group is replaced only when its fields change, so that typing and Tab are never disturbed.

import { byId } from "./dom.js";
import { field, group, refreshAll, row } from "./fields.js";
import { isSolid } from "./geometry.js";
import { domainGroup } from "./panel_domain.js";
import { loadGroups } from "./panel_loads.js";
import { materialGroup } from "./panel_material.js";
import { objectiveGroup } from "./panel_objective.js";
import { priceGroup } from "./panel_prices.js";
import { massGroup, restraintGroup } from "./panel_restraints.js";
import { resultGroup } from "./panel_result.js";
import { rulesGroup, sectionGroup } from "./panel_sections.js";
import { supportGroup } from "./panel_supports.js";
import { work } from "./store.js";

let builtFrom = "";
const markup = []; // of each group as it was made, before its values were filled in

function makeGroups(problem) {
  const locked = isSolid(problem);
  const title = field(
    "title",
    "Shown on downloads",
    (p) => p.title,
    (p, text) => (p.title = text),
    { placeholder: "none" },
  );
  return [
    group("Title", false, row(title)),
    resultGroup(),
    domainGroup(problem, locked),
    supportGroup(problem, locked),
    ...loadGroups(problem, locked),
    materialGroup(problem),
    objectiveGroup(problem),
    sectionGroup(problem),
    restraintGroup(problem, locked),
    rulesGroup(problem),
    priceGroup(problem),
    massGroup(problem),
  ];
}

function replaceChangedGroups(panel) {
  const focused = document.activeElement.id;
  makeGroups(work.problem).forEach((made, k) => {
    if (made.outerHTML === markup[k]) return;
    markup[k] = made.outerHTML;
    if (panel.children[k]) panel.children[k].replaceWith(made);
    else panel.append(made);
  });
  if (focused && document.activeElement.id !== focused) byId(focused)?.focus({ preventScroll: true });
}

export function drawPanel() {
  const text = JSON.stringify(work);
  if (text !== builtFrom) replaceChangedGroups(byId("panel"));
  builtFrom = text;
  refreshAll(byId("panel"));
}
