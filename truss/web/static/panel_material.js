// The form's material and units.

import { errorFor, field, group, note, quantity, row, setKey } from "./fields.js";
import { gradeOptions, hasSelfWeight, setGrade, setUnits, unitOptions, unitsOf } from "./materials.js";
import { objectiveOf } from "./panel_objective.js";

const KEYS = ["name", "modulus", "tension", "compression", "weight", "density", "expansion", "kmod"];
const OF_A_GROUP = ["material", "curve", ...KEYS];

// What an empty field stands for.
const source =
  (key, otherwise) =>
  ({ domain, material }) =>
    domain.materials || (key === "modulus" && domain.moduli)
      ? "per bar"
      : material.name
        ? `as ${material.name}`
        : otherwise;

function keptText({ domain, material, group: groups = [] }) {
  const own = groups.filter((each) => OF_A_GROUP.some((key) => key !== "name" && key in each));
  return [
    material.name && `A number typed here overrides that of ${material.name}, and may have a unit, as in 275 MPa.`,
    material.compression === 0 && "With a compression limit of 0, every member is a tie.",
    material.tension === 0 && "With a tension limit of 0, every member is a strut.",
    "expansion" in material && `Expansion ${material.expansion} per kelvin.`,
    "kmod" in material && `kmod ${material.kmod}.`,
    domain.materials && `The bars have their own materials: ${[...new Set([domain.materials].flat())].join(", ")}.`,
    domain.moduli && "The bars have their own moduli.",
    own.length &&
      `Groups with their own material: ${own.map((each) => each.name + (each.material ? ` (${each.material})` : "")).join(", ")}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

export function materialGroup(problem) {
  const number = (key, label, unit, otherwise = "1") => quantity("material", key, label, source(key, otherwise), unit);
  const { material } = problem;
  // The stiffest truss is found without its own weight.
  const mayWeigh = objectiveOf(problem) !== "compliance" || "weight" in material;
  const setSelfWeight = (p, on) => setKey(p, "material", "weight", on ? "" : 0);
  return group(
    "Material",
    false,
    row(
      field("units", "Units", unitsOf, setUnits, { options: { "": "none", ...unitOptions(problem) } }),
      field("material name", "Grade", (p) => p.material.name, setGrade, {
        options: { "": "your own numbers", ...gradeOptions() },
        wide: true,
      }),
    ),
    row(number("tension", "Tension limit", "stress"), number("compression", "Compression limit", "stress")),
    row(number("modulus", "Modulus", "stress"), number("density", "Density", "density", "none")),
    mayWeigh &&
      row(
        number("weight", "Weight per volume", "weight", "0"),
        material.name && field("self-weight", "Self-weight", hasSelfWeight, setSelfWeight, { check: true }),
      ),
    row(
      note(keptText),
      errorFor("material", "units", "units length", "units force", ...KEYS.map((key) => `material ${key}`)),
    ),
  );
}
