// The form's sections, the rules for a buildable truss, and its restraints, masses and prices.

import * as api from "./api.js";
import { button, errorFor, field, group, note, quantity, row, setKey } from "./fields.js";
import { asNumber, asText, fromText } from "./geometry.js";
import { work } from "./store.js";

const CATALOGUES = ["CHS", "SHS", "RHS", "CFCHS", "CFSHS", "CFRHS", "L", "HSS round", "HSS square"];
const named = (names) => Object.fromEntries(names.map((name) => [name, name]));
const madeAs = ({ section }) => section?.shape ?? (Array.isArray(section?.catalogue) ? "own" : section?.catalogue) ?? "";

function setMadeAs(problem, choice) {
  if (choice === "own") return;
  const keys = { catalogue: ["rod", "tube"].includes(choice) ? "" : choice, shape: ["rod", "tube"].includes(choice) ? choice : "", wall: choice === "tube" ? 0.05 : "", min_area: "" };
  for (const [key, value] of Object.entries(keys)) setKey(problem, "section", key, value);
}

function setCode(problem, code) {
  setKey(problem, "section", "code", code === "euler" ? "" : code);
  setKey(problem, "section", "curve", code === "EN 1993" ? "a" : "");
}

function sectionGroup({ section }) {
  const options = { "": "bare areas", ...named([...CATALOGUES, ...(typeof section?.catalogue === "string" ? [section.catalogue] : [])]), tube: "any tube", rod: "any rod", ...(madeAs({ section }) === "own" && { own: "your catalogue" }) };
  return group(
    "Sections",
    false,
    row(
      field("section catalogue", "Members are", madeAs, setMadeAs, { options, wide: true }),
      section?.shape === "tube" && quantity("section", "wall", "Wall over Ø"),
      field("section code", "Code", (p) => p.section?.code ?? "euler", setCode, { options: { euler: "Euler", ...named(["EN 1993", "AISC 360", ...(section?.code && section.code !== "euler" ? [section.code] : [])]) }, wide: true }),
      section?.code === "EN 1993" && field("section curve", "Curve", (p) => p.section.curve, (p, curve) => setKey(p, "section", "curve", curve), { options: { ...named(["a0", "a", "b", "c", "d"]), [section.curve ?? ""]: section.curve ?? "its own" } }),
      errorFor("section", ...["catalogue", "wall", "code", "curve"].map((key) => `section ${key}`)),
    ),
  );
}

// As on the server, the usual rules hold until [build] has a key other than these.
const FABRICATION_KEYS = ["joints", "max_slenderness", "max_piece"];
const keepsUsualRules = ({ build }) => Object.keys(build ?? {}).every((key) => FABRICATION_KEYS.includes(key));

// One rule would switch off the usual others, so they are written in beside it.
function ruleField(key, label, { show = (value) => value, read = asNumber, ...settings } = {}) {
  const ask = (problem) => keepsUsualRules(problem) && api.usualRules(problem).catch(() => ({}));
  const set = (problem, text, usual) => {
    if (keepsUsualRules(problem) && text.trim()) problem.build = { ...usual, ...problem.build };
    setKey(problem, "build", key, read(text));
  };
  const placeholder = (problem) => (keepsUsualRules(problem) ? "usual" : "none");
  return field(`build ${key}`, label, (problem) => show(problem.build?.[key]), set, { ask, placeholder, ...settings });
}

function rulesGroup(problem) {
  const mirrors = { "": "if symmetric", ...named(["x", "y", "xy", "xz", problem.build?.mirror || "x"]) };
  const chords = { show: (lines) => lines?.map(asText).join("; "), read: (text) => text.trim() && text.split(";").map(fromText), placeholder: "top; 0,0..12,0" };
  const setJoints = (p, kind) => setKey(p, "build", "joints", kind === "pinned" ? "" : kind);
  return group(
    "Rules for a buildable truss",
    false,
    row(ruleField("min_angle", "Least angle"), ruleField("clearance", "Clearance"), ruleField("max_members", "Most members"), ruleField("max_sections", "Most sections")),
    row(ruleField("chords", "Chords, each of one section", chords)),
    row(
      field("build joints", "Joints", (p) => p.build?.joints ?? "pinned", setJoints, { options: named(["pinned", "welded"]) }),
      quantity("build", "max_slenderness", "Most slenderness", "none"),
      quantity("build", "max_piece", "Stock length", "any"),
    ),
    row(
      ruleField("mirror", "Mirror", { read: String, options: mirrors, placeholder: undefined }),
      field("effort", "Search", () => work.effort, (_, text) => (work.effort = asNumber(text)), { options: { 0.1: "a first look", 1: "usual", 3: "thorough" } }),
      errorFor("build", ...["chords", "mirror", "min_angle", "clearance", "max_members", "max_sections", ...FABRICATION_KEYS].map((key) => `build ${key}`)),
    ),
  );
}

// These have no fields. They can be removed, since an edit may leave them outside the domain.
function fromFileGroup(problem) {
  const places = (table) => (p) => p[table].map(({ at }) => asText(at)).join("; ");
  const parts = [
    ["restraint", "Lateral restraints", places("restraint")],
    ["mass", "Masses", places("mass")],
    ["cost", "Prices", (p) => Object.entries(p.cost).map(([key, price]) => `${price} ${key.replace("_", " ")}`).join(", ")],
  ].filter(([table]) => problem[table]);
  const remove = (table) => (p) => {
    delete p[table];
    if (table === "cost" && p.design.objective === "cost") p.design.objective = "volume";
  };
  const rows = parts.map(([table, name, text]) => row(note((p) => `${name}: ${text(p)}`), button("×", remove(table), `Remove the ${name.toLowerCase()}`), errorFor(table)));
  return rows.length > 0 && group("From the problem file", false, rows);
}

export const buildGroups = (problem) => [sectionGroup(problem), rulesGroup(problem), fromFileGroup(problem)];
