// The legend, which names every colour that is on the stage at this moment.

import { byId, html, refill } from "./dom.js";
import { stage } from "./stage.js";

// What to look for on the stage, the class of its swatch, and its meaning.
const ENTRIES = [
  [".member.tension", "tension", "tension"],
  [".member.compression", "compression", "compression"],
  [".member.idle", "idle", "no force in this case"],
  [".load", "for-load", "load"],
  [".support", "for-support", "support"],
  [".held.rigid", "for-held", "lateral restraint"],
  [".held.spring", "for-held for-spring", "lateral spring"],
  [".held.added", "for-held for-added", "added restraint"],
  [".sketch", "for-sketch", "your lines"],
  [".domain, .edge", "for-domain", "domain"],
  [".keep-out", "for-keep-out", "keep out"],
  [".dots", "for-node", "node"],
  [".selected", "for-selected", "selected"],
  [".faulty", "for-faulty", "cause of the error"],
];

export function drawLegend() {
  const present = ENTRIES.filter(([selector]) => stage.element.querySelector(selector));
  refill(
    byId("legend"),
    present.map(([, swatch, meaning]) => html("li", {}, html("i", { class: swatch }), meaning)),
  );
}
