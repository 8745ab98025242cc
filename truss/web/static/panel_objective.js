// The form's objective: what is made least, and within which limits.

import { errorFor, field, group, quantity, row, setKey } from "./fields.js";
import { asNumber, casesOf } from "./geometry.js";

export const objectiveOf = (problem) => problem.design.objective ?? "compliance";

export function setObjective(problem, objective) {
  // The keys of the other objective would be refused.
  for (const key of objective === "compliance" ? ["joint_cost"] : ["volume", "combine"]) delete problem.design[key];
  if (objective === "compliance" && problem.load.length) delete problem.material.weight; // else it is the only load
  problem.design.objective = objective;
}

export function objectiveGroup(problem) {
  const stiffest = objectiveOf(problem) === "compliance";
  const objectives = {
    compliance: "stiffest",
    volume: "lightest",
    ...((problem.cost || objectiveOf(problem) === "cost") && { cost: "cheapest" }),
  };
  const combine = field(
    "design combine",
    "Cases count",
    (p) => p.design.combine ?? "worst",
    (p, how) => (p.design.combine = how),
    { options: { worst: "at worst", sum: "summed" }, wide: true },
  );
  const setFrequency = (p, text) =>
    setKey(p, "design", "frequency", text.includes(",") ? text.split(",").map(asNumber) : asNumber(text));
  return group(
    "Objective",
    false,
    row(
      field("design objective", "Find the", objectiveOf, setObjective, { options: objectives, wide: true }),
      stiffest
        ? quantity("design", "volume", "Volume", "1", "volume")
        : quantity("design", "joint_cost", "Joint cost", "0", "length"),
      quantity("design", "max_length", "Longest bar", "any", "length"),
      stiffest && casesOf(problem).length > 1 && combine,
    ),
    row(
      field("design frequency", "Least frequency", (p) => p.design.frequency?.toString(), setFrequency, {
        placeholder: "none, or in Hz",
      }),
      field(
        "design fail_safe",
        "Fail-safe",
        (p) => Boolean(p.design.fail_safe),
        (p, on) => setKey(p, "design", "fail_safe", on || ""),
        { check: true },
      ),
      errorFor(
        "design",
        ...["objective", "volume", "combine", "joint_cost", "max_length", "frequency"].map((key) => `design ${key}`),
      ),
    ),
  );
}
