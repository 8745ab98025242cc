// The form's material and units.

import { errorFor, field, group, note, quantity, row } from "./fields.js";

const KEYS = ["name", "modulus", "tension", "compression", "weight", "density", "expansion", "kmod"];
const OF_A_GROUP = ["material", "curve", ...KEYS];

// What an empty field stands for.
const source = (key, otherwise) => ({ domain, material }) =>
  domain.materials || (key === "modulus" && domain.moduli) ? "per bar" : material.name ? `as ${material.name}` : otherwise;

function keptText({ domain, material, group: groups = [] }) {
  const own = groups.filter((each) => OF_A_GROUP.some((key) => key !== "name" && key in each));
  return [
    material.name && `${material.name}; a number typed here overrides its own.`,
    "expansion" in material && `Expansion ${material.expansion} per kelvin.`,
    "kmod" in material && `kmod ${material.kmod}.`,
    domain.materials && `The bars have their own materials: ${[...new Set([domain.materials].flat())].join(", ")}.`,
    domain.moduli && "The bars have their own moduli.",
    own.length && `Groups with their own material: ${own.map((each) => each.name + (each.material ? ` (${each.material})` : "")).join(", ")}.`,
  ].filter(Boolean).join(" ");
}

export function materialGroup(problem, locked) {
  const number = (key, label, otherwise = "1") => quantity("material", key, label, source(key, otherwise));
  const setUnits = (p, text) => (text.trim() ? (p.units = { ...p.units, length: text.split(",")[0], force: text.split(",")[1] ?? "" }) : delete p.units);
  return group(
    "Material",
    locked,
    row(note(keptText)),
    row(number("modulus", "Modulus"), number("tension", "Tension limit"), number("compression", "Compression")),
    row(
      field("units", "Units (numbers stay as typed)", (p) => p.units && `${p.units.length},${p.units.force}`, setUnits, { placeholder: "none, or m,kN" }),
      (["volume", "cost"].includes(problem.design.objective) || "weight" in problem.material) && number("weight", "Weight per volume", "0"),
      number("density", "Density", "none"),
      errorFor("material", "units length", "units force", ...KEYS.map((key) => `material ${key}`)),
    ),
  );
}
