// The note that shows a member's force and size when it is pointed at.

import { byId, short } from "./dom.js";
import { stage } from "./stage.js";
import { view, work } from "./store.js";

export const hideTip = () => (byId("tip").hidden = true);

// `k` is the member's index, if there is one under the pointer.
export function showTip(k, [x, y]) {
  const tip = byId("tip");
  // A frame or a draft has only rough areas, and the signs of its forces.
  tip.hidden = k === undefined || !stage.truss || ["frame", "draft"].includes(stage.truss.type);
  if (tip.hidden) return;
  const { length = "", force = "" } = work.problem.units ?? {};
  const value = stage.truss.forces[k][view.case] ?? stage.truss.forces[k][0];
  tip.textContent = `Force ${short(value)} ${force}\nArea ${short(stage.truss.areas[k])} ${length && `${length}²`}`;
  const [section, share] = [stage.truss.sections?.[k], stage.truss.shares?.[k]];
  if (share) tip.textContent += `\n${section ? `${section}, ` : ""}${Math.round(100 * share)}% used`;
  Object.assign(tip.style, {
    left: `${Math.min(x + 14, stage.element.clientWidth - tip.offsetWidth)}px`,
    top: `${y + 14}px`,
  });
}
