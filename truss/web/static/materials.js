// The units, materials and sections on offer, and what choosing one does to a problem.

import * as api from "./api.js";
import { named } from "./dom.js";
import { setKey } from "./fields.js";

const UNITS = ["m,kN", "m,N", "mm,N", "mm,kN", "ft,kip", "in,kip", "in,lb"];
const CATALOGUES = {
  CHS: "round tubes (CHS)",
  SHS: "square tubes (SHS)",
  RHS: "rectangular tubes (RHS)",
  CFCHS: "cold-formed CHS",
  CFSHS: "cold-formed SHS",
  CFRHS: "cold-formed RHS",
  L: "angles (L)",
  ...named(["HSS round", "HSS square"]),
};
const SHAPES = { tube: "any tube", rod: "any rod" };
// What each family is called, and what it is usually made as and checked by.
const FAMILIES = {
  steel: { label: "steel", section: "CHS", code: "EN 1993" },
  "astm-steel": { label: "US steel", section: "HSS round", code: "AISC 360" },
  aluminium: { label: "aluminium", section: "tube", code: "EN 1999" },
  timber: { label: "timber", section: "rod", code: "EN 1995" },
  glulam: { label: "glulam", section: "rod", code: "EN 1995" },
};
const grades = new Map(); // each name's family and strength

export async function fetchGrades() {
  for (const [family, strengths] of Object.entries(await api.materials())) {
    for (const [name, strength] of Object.entries(strengths)) grades.set(name, { ...FAMILIES[family], strength });
  }
}

export const unitsOf = ({ units }) => (units ? `${units.length},${units.force}` : "");

export function unitOptions(problem) {
  const pairs = [...UNITS, unitsOf(problem)].filter(Boolean);
  return Object.fromEntries(pairs.map((pair) => [pair, pair.replace(",", " and ")]));
}

export function setUnits(problem, pair) {
  const [length, force] = pair.split(",");
  if (pair) problem.units = { ...problem.units, length, force };
  else delete problem.units;
}

export const gradeOptions = () =>
  Object.fromEntries([...grades].map(([name, { label, strength }]) => [name, `${name} ${label}, ${strength}`]));
export const usualSection = (grade) => grades.get(grade)?.section;

// Typed numbers would override the grade's own, so they go. A zero stays: it says "ties only" or "no self-weight".
export function setGrade(problem, name) {
  if (!name) return delete problem.material.name;
  const zeros = Object.entries(problem.material).filter(([, value]) => value === 0);
  problem.material = { name, ...Object.fromEntries(zeros) };
  if (problem.section?.code) setCode(problem, grades.get(name).code);
}

export const hasSelfWeight = ({ material }) => Boolean(material.weight ?? material.name);
export const hasMaterial = ({ material, domain }) =>
  Boolean(material.name || domain.materials) || ["modulus", "tension", "compression"].every((key) => key in material);

export const sectionOf = ({ section }) =>
  section?.shape ?? (Array.isArray(section?.catalogue) ? "own" : section?.catalogue) ?? "";

export function sectionOptions(problem) {
  const present = sectionOf(problem);
  return {
    "": "bare areas",
    [present]: present === "own" ? "your catalogue" : present || "bare areas",
    ...CATALOGUES,
    ...SHAPES,
  };
}

// The buckling curve of EN 1993 for hot-finished sections. Any other may be cold-formed, and gets curve c.
const CURVES = { CHS: "a", SHS: "a", RHS: "a", L: "b" };
const usualCurve = (problem) => CURVES[sectionOf(problem)] ?? "c";

export function setSection(problem, choice) {
  if (choice === sectionOf(problem)) return;
  const isShape = choice in SHAPES;
  const hadUsualCurve = problem.section?.curve === usualCurve(problem);
  const keys = {
    catalogue: isShape ? "" : choice,
    shape: isShape ? choice : "",
    wall: choice === "tube" ? 0.05 : "",
    min_area: "",
  };
  for (const [key, value] of Object.entries(keys)) setKey(problem, "section", key, value);
  if (hadUsualCurve) setKey(problem, "section", "curve", usualCurve(problem));
}

export function setCode(problem, code) {
  if (code === (problem.section?.code ?? "euler")) return;
  setKey(problem, "section", "code", code === "euler" ? "" : code);
  setKey(problem, "section", "curve", code === "EN 1993" ? usualCurve(problem) : "");
}

// Make the members as `choice`, checked by the code that goes with their grade unless one is chosen already.
export function setSectionAndCode(problem, choice) {
  setSection(problem, choice);
  const grade = grades.get(problem.material.name);
  if (choice && grade && !problem.section.code) setCode(problem, grade.code);
}
