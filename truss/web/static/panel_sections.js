// The form's sections, and the rules for a buildable truss.

import { errorFor, field, group, quantity, row, setKey } from "./fields.js";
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

function rulesGroup(problem) {
  const rule = (key, label) => quantity("build", key, label, problem.build ? "none" : "usual");
  const setChords = (p, text) => setKey(p, "build", "chords", text.trim() && text.split(";").map(fromText));
  const mirrors = { "": "if symmetric", ...named(["x", "y", "xy", "xz", problem.build?.mirror || "x"]) };
  return group(
    "Rules for a buildable truss",
    false,
    row(rule("min_angle", "Least angle"), rule("clearance", "Clearance"), rule("max_members", "Most members"), rule("max_sections", "Most sections")),
    row(field("build chords", "Chords, each of one section", (p) => p.build?.chords?.map(asText).join("; "), setChords, { placeholder: "top; 0,0..12,0" })),
    row(
      field("build mirror", "Mirror", (p) => p.build?.mirror, (p, axes) => setKey(p, "build", "mirror", axes), { options: mirrors }),
      field("effort", "Search", () => work.effort, (_, text) => (work.effort = asNumber(text)), { options: { 0.1: "a first look", 1: "usual", 3: "thorough" } }),
      errorFor("build", ...["chords", "mirror", "min_angle", "clearance", "max_members", "max_sections"].map((key) => `build ${key}`)),
    ),
  );
}

export const buildGroups = (problem) => [sectionGroup(problem), rulesGroup(problem)];
