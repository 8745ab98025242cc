// The form's supports.

import { button, entry, errorFor, field, group, placeField, row } from "./fields.js";
import { asNumber, asText, isSolid, placeKey, placeOf } from "./geometry.js";
import { work } from "./store.js";

const HOLDS = { all: "pin", y: "roller, holds y", x: "roller, holds x", normal: "inclined roller" };

function supportRow(support, k) {
  const context = `support ${k + 1}`;
  // In 3D a support may hold other axes.
  const kinds = isSolid(work.problem) && support.fix ? { ...HOLDS, [support.fix]: `holds ${support.fix}` } : HOLDS;
  const get = (p) => (p.support[k].normal ? "normal" : p.support[k].fix in kinds ? p.support[k].fix : "all");
  const set = (p, how) =>
    (p.support[k] = {
      [placeKey(p.support[k])]: placeOf(p.support[k]),
      ...({ all: {}, normal: { normal: [1, 1] } }[how] ?? { fix: how }),
    });
  return entry(
    context,
    row(
      placeField("support", k),
      field(`${context} fix`, "Kind", get, set, { options: kinds, wide: true, context }),
      support.normal &&
        field(
          `${context} normal`,
          "Along",
          (p) => asText(p.support[k].normal),
          (p, text) => (p.support[k].normal = text.split(",").map(asNumber)),
          { context },
        ),
      button("×", (p) => p.support.splice(k, 1), `Remove ${context}`),
      errorFor(context),
    ),
  );
}

export function supportGroup(problem, locked) {
  const add = button("Add support", (p) => p.support.push({ at: "bottom-left" }));
  return group("Supports", locked, problem.support.map(supportRow), row(add, errorFor("support")));
}
