// The form's sections, and its rules for a buildable truss.

import * as api from "./api.js";
import { named } from "./dom.js";
import { errorFor, field, group, quantity, row, setKey } from "./fields.js";
import { asNumber, asText, fromText } from "./geometry.js";
import { sectionOf, sectionOptions, setCode, setSection } from "./materials.js";
import { work } from "./store.js";

const CODES = ["EN 1993", "AISC 360", "EN 1995", "EN 1999"];

export function sectionGroup(problem) {
  const { section } = problem;
  return group(
    "Sections",
    false,
    row(
      field("section catalogue", "Members are", sectionOf, setSection, {
        options: sectionOptions(problem),
        wide: true,
      }),
      section?.shape === "tube" && quantity("section", "wall", "Wall over diameter"),
    ),
    row(
      field("section code", "Code", (p) => p.section?.code ?? "euler", setCode, {
        options: { euler: "Euler", ...named(CODES) },
        wide: true,
      }),
      section?.code === "EN 1993" &&
        field(
          "section curve",
          "Curve",
          (p) => p.section.curve,
          (p, curve) => setKey(p, "section", "curve", curve),
          { options: { ...named(["a0", "a", "b", "c", "d"]), [section.curve ?? ""]: section.curve ?? "its own" } },
        ),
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

export function rulesGroup(problem) {
  const mirrors = { "": "if symmetric", ...named(["x", "y", "xy", "xz", problem.build?.mirror || "x"]) };
  const chords = {
    show: (lines) => lines?.map(asText).join("; "),
    read: (text) => text.trim() && text.split(";").map(fromText),
    placeholder: "lines of one section, as top; 0,0..12,0",
  };
  const setJoints = (p, kind) => setKey(p, "build", "joints", kind === "pinned" ? "" : kind);
  return group(
    "Rules for a buildable truss",
    false,
    row(ruleField("min_angle", "Least angle"), ruleField("clearance", "Clearance", { unit: "length" })),
    row(ruleField("max_members", "Most members"), ruleField("max_sections", "Most sections")),
    row(ruleField("chords", "Chords", chords)),
    row(
      field("build joints", "Joints", (p) => p.build?.joints ?? "pinned", setJoints, {
        options: named(["pinned", "welded"]),
      }),
      quantity("build", "max_slenderness", "Most slenderness", "none"),
      quantity("build", "max_piece", "Stock length", "any", "length"),
    ),
    row(
      ruleField("mirror", "Mirror", { read: String, options: mirrors, placeholder: undefined }),
      field(
        "effort",
        "Search",
        () => work.effort,
        (_, text) => (work.effort = asNumber(text)),
        { options: { 0.1: "a first look", 1: "usual", 3: "thorough" } },
      ),
      errorFor(
        "build",
        ...["chords", "mirror", "min_angle", "clearance", "max_members", "max_sections", ...FABRICATION_KEYS].map(
          (key) => `build ${key}`,
        ),
      ),
    ),
  );
}
