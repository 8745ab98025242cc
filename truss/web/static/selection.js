// The item that was chosen in the picture. Its fields come into view: in the form, or on a phone in a sheet below.

import { byId, isPhone } from "./dom.js";
import { stage } from "./stage.js";
import { changed, view } from "./store.js";

let revealed = null;

// `name` is such as "load 2" or "domain", or null for nothing.
export function select(name) {
  view.selected = name;
  changed();
}

export function drawSelection() {
  const entries = [...byId("panel").querySelectorAll("[data-item]")];
  const chosen = entries.find((entry) => entry.dataset.item === view.selected) ?? null;
  for (const entry of entries) entry.classList.toggle("selected", entry === chosen);
  byId("deselect").hidden = !chosen;
  // Nothing may scroll under a drag.
  if (stage.frozen || chosen === revealed) return;
  revealed = chosen;
  if (!chosen) return;
  if (isPhone())
    scrollBy(
      0,
      Math.min(
        stage.element.getBoundingClientRect().top,
        Math.max(0, stage.element.getBoundingClientRect().bottom - chosen.getBoundingClientRect().top),
      ),
    );
  else if (byId("panel").scrollHeight > byId("panel").clientHeight) chosen.scrollIntoView({ block: "nearest" });
}
