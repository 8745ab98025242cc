// The form's prices, with which the search for a buildable truss seeks the cheapest.

import { errorFor, field, group, note, row, setKey } from "./fields.js";
import { asNumber, isSolid } from "./geometry.js";
import { objectiveOf } from "./panel_objective.js";

const pricesMaterial = ({ cost }) => Boolean(cost?.per_mass || cost?.per_surface);

// The first price on the material turns "lightest" into "cheapest", and clearing the last turns it back.
function setPrice(problem, key, text) {
  const before = pricesMaterial(problem);
  setKey(problem, "cost", key, asNumber(text));
  if (before !== pricesMaterial(problem) && objectiveOf(problem) !== "compliance")
    problem.design.objective = before ? "volume" : "cost";
}

export function priceGroup(problem) {
  const price = (key, label, unit) =>
    field(
      `cost ${key}`,
      label,
      (p) => p.cost?.[key],
      (p, text) => setPrice(p, key, text),
      { placeholder: "none", unit },
    );
  const keys = ["per_mass", "per_surface", "per_piece", "per_section", "per_restraint"];
  return group(
    "Prices",
    false,
    row(
      note(
        () =>
          "In any one currency. A piece is a straight run of one section. With a price per restraint, the search may add some.",
      ),
    ),
    row(price("per_mass", "Per mass", "mass"), price("per_surface", "Per surface", "surface")),
    row(
      price("per_piece", "Per piece"),
      price("per_section", "Per section"),
      !isSolid(problem) && price("per_restraint", "Per restraint"),
      errorFor("cost", ...keys.map((key) => `cost ${key}`)),
    ),
  );
}
