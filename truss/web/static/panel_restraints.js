// The form's lateral restraints, and the masses that a file brings.

import { button, entry, errorFor, field, group, note, placeField, row, setOrDrop } from "./fields.js";
import { asNumber, asText } from "./geometry.js";

function restraintRow(_, k) {
  const context = `restraint ${k + 1}`;
  const number = (key, label, settings) =>
    field(
      `${context} ${key}`,
      label,
      (p) => p.restraint[k][key],
      (p, text) => setOrDrop(p.restraint[k], key, asNumber(text)),
      { context, ...settings },
    );
  return entry(
    context,
    row(
      placeField("restraint", k),
      button("×", (p) => p.restraint.splice(k, 1), `Remove ${context}`),
    ),
    row(
      number("points", "Points", { placeholder: "every joint" }),
      number("stiffness", "Spring stiffness", { placeholder: "rigid", unit: "line load" }),
      errorFor(context),
    ),
  );
}

// Purlins and cross beams both bring the load and hold the truss.
function restrainAtLoads(problem) {
  const restraints = (problem.restraint ??= []);
  for (const { at, points } of problem.load.filter((load) => "at" in load && !("settlement" in load))) {
    const isHeld = restraints.some((other) => asText(other.at) === asText(at) && other.points === points);
    if (!isHeld) restraints.push({ at: structuredClone(at), ...(points && { points }) });
  }
}

export function restraintGroup(problem, solid) {
  const made = group(
    "Lateral restraints",
    false,
    (problem.restraint ?? []).map(restraintRow),
    row(
      note((p) =>
        p.restraint?.length
          ? ""
          : "Where the truss is held out of its plane. With none, it passes only if it is held at both ends of every strut.",
      ),
    ),
    row(
      button("Add restraint", (p) => (p.restraint ??= []).push({ at: "top" })),
      button("Restrain at the loads", restrainAtLoads),
    ),
  );
  made.hidden = solid;
  return made;
}

// Masses have no fields. They can be removed, since an edit may leave them outside the domain.
export function massGroup(problem) {
  const places = (p) => (p.mass ? `From the problem file, at ${p.mass.map(({ at }) => asText(at)).join("; ")}` : "");
  const made = group(
    "Masses",
    false,
    row(
      note(places),
      button("×", (p) => delete p.mass, "Remove the masses"),
      errorFor("mass"),
    ),
  );
  made.hidden = !problem.mass;
  return made;
}
