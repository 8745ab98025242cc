// The form's choices on the result: how few members it has, and how it is shown.

import { byId, html } from "./dom.js";
import { errorFor, field, group, live, note, row } from "./fields.js";
import { asNumber } from "./geometry.js";
import { run } from "./run.js";
import { edit, view, work } from "./store.js";

// The slider's stops. They lie closer where one member more makes a difference, and the last is "no limit".
const STOPS = [2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 21, 24, 28, 32, 40, 50, 60, 72, 85, 100, 125, 150, 200, null];

function membersSlider() {
  const slider = html("input", {
    id: "members-slider",
    type: "range",
    max: STOPS.length - 1,
    "aria-label": "Slider for the most members",
    // A search takes seconds, so it starts only when the slider is let go.
    oninput: () => (byId("member-limit").value = STOPS[slider.value] ?? ""),
    onchange: () => edit(() => (work.members = STOPS[slider.value])),
  });
  let shown;
  return live(slider, () => {
    if (shown === work.members) return;
    shown = work.members;
    slider.value = STOPS.findIndex((stop) => stop === null || (shown !== null && stop >= shown));
    slider.setAttribute("aria-valuetext", shown ?? "no limit");
  });
}

export function resultGroup() {
  const option = (key, label) =>
    field(
      key,
      label,
      () => work[key],
      (_, on) => (work[key] = on),
      { check: true },
    );
  const setMembers = (_, text) => (work.members = text.trim() ? asNumber(text) : null);
  const members = field("member limit", "Members, at most", () => work.members, setMembers, {
    placeholder: "any",
    wide: true,
  });
  const deflected = field(
    "deflected",
    "Deflected",
    () => view.deflected,
    (_, on) => (view.deflected = on),
    { check: true },
  );
  const loss = field(
    "simplify loss",
    "Loss allowed, in percent",
    () => work.loss,
    (_, text) => (work.loss = asNumber(text)),
  );
  const switches = row(
    deflected,
    option("refine", "Move the joints"),
    option("simplify", "Simplify"),
    loss,
    errorFor("simplify"),
  );
  // A limit on the members moves the joints and simplifies in its own way.
  live(switches, () => {
    byId("refine").disabled = byId("simplify").disabled = work.members !== null;
    loss.hidden = !work.simplify || work.members !== null;
  });
  const isUnused = () => run.job !== "optimum" && (work.members !== null || work.refine || work.simplify);
  const unused = note(() => (isUnused() ? "Apart from Deflected, these apply only to the optimum." : ""));
  return group("Result", false, row(members, membersSlider(), errorFor("members")), switches, row(unused));
}
