// The parts that the form is made of.

import { html } from "./dom.js";
import { asNumber, asText, fromText, placeKey, placeOf } from "./geometry.js";
import { cause, run } from "./run.js";
import { edit, work } from "./store.js";

// A part is made empty, with a function that fills it from the problem.
const refreshers = new WeakMap();

export function live(element, refresh) {
  element.dataset.live = "";
  refreshers.set(element, refresh);
  return element;
}

export const refreshAll = (root) =>
  root.querySelectorAll("[data-live]").forEach((element) => refreshers.get(element)());

// The unit of a bare number in a field, by its kind.
const UNITS = {
  length: ({ length }) => length,
  volume: ({ length }) => `${length}³`,
  force: ({ force }) => force,
  "line load": ({ length, force }) => `${force}/${length}`,
  stress: ({ length, force }) => `${force}/${length}²`,
  weight: ({ length, force }) => `${force}/${length}³`,
  surface: ({ length }) => `${length}²`,
  mass: massUnit,
  density: (units) => `${massUnit(units)}/${units.length}³`,
};

function massUnit({ length, mass }) {
  return mass ?? (["in", "ft", "yd"].includes(length) ? "lb" : "kg");
}

// `get`, `set` and a `placeholder` that is a function take the problem, as undo replaces it. `id` also names the cause of an error.
// `ask` fetches what `set` needs from the server, which it gets as a third argument.
export function field(id, label, get, set, { options, wide, placeholder, check, ask, unit, context = "" } = {}) {
  const onchange = async () => {
    const value = check ? input.checked : input.value;
    const answer = ask && (await ask(work.problem));
    edit((problem) => set(problem, value, answer));
  };
  const attributes = { id: id.replaceAll(" ", "-"), onchange, "aria-label": context ? `${context}: ${label}` : label };
  const input = options
    ? html(
        "select",
        attributes,
        Object.entries(options).map(([value, text]) => html("option", { value }, text)),
      )
    : html("input", { ...attributes, type: check ? "checkbox" : "text", autocomplete: "off", spellcheck: "false" });
  let last;
  live(input, () => {
    const value = get(work.problem) ?? "";
    if (value !== last || document.activeElement !== input) input[check ? "checked" : "value"] = last = value;
    if (placeholder) input.placeholder = typeof placeholder === "function" ? placeholder(work.problem) : placeholder;
    input.setAttribute("aria-invalid", cause() !== "" && `${id} `.startsWith(`${cause()} `));
  });
  if (check) return html("label", { class: "switch" }, input, label);
  const suffix = html("span", { class: "unit" });
  if (unit) live(suffix, () => (suffix.textContent = work.problem.units ? ` ${UNITS[unit](work.problem.units)}` : ""));
  return html("label", { class: wide && "wide" }, html("span", {}, label, suffix), input);
}

export function errorFor(...causes) {
  const message = html("p", { class: "error" });
  return live(message, () => (message.textContent = causes.includes(cause()) ? run.error.message : ""));
}

// Words on what the problem has and the form cannot edit. `get` takes the problem.
export function note(get) {
  const words = html("p", { class: "note" });
  return live(words, () => {
    words.textContent = get(work.problem);
    words.hidden = !words.textContent;
  });
}

export const row = (...parts) => html("div", { class: "row" }, parts);
// The fields of one item that can be selected in the picture. `name` is such as "load 2".
export const entry = (name, ...rows) =>
  html("div", { class: "entry", "data-item": name }, html("p", { class: "entry-name" }, name), rows);
export const setOrDrop = (holder, key, value) =>
  value === "" || value === false ? delete holder[key] : (holder[key] = value);
export const group = (legend, locked, ...rows) =>
  html("fieldset", { disabled: locked && "" }, html("legend", {}, legend), rows);
export const button = (text, change, name) =>
  html("button", { id: (name ?? text).replace(/\W+/g, "-"), "aria-label": name, onclick: () => edit(change) }, text);

// An empty value removes the key, and a table that is left empty goes too, unless the page relies on it.
export function setKey(problem, table, key, value) {
  const own = (problem[table] ??= {});
  if (value === "") delete own[key];
  else own[key] = value;
  if (!Object.keys(own).length && ["section", "build", "cost"].includes(table)) delete problem[table];
}

export function quantity(table, key, label, placeholder = "1", unit) {
  return field(
    `${table} ${key}`,
    label,
    (problem) => problem[table]?.[key],
    (problem, text) => setKey(problem, table, key, asNumber(text)),
    { placeholder, unit },
  );
}

export function placeField(kind, k) {
  const context = `${kind} ${k + 1}`;
  const get = (p) => ("around" in p[kind][k] ? "around=" : "") + asText(placeOf(p[kind][k]));
  const set = (p, text) => {
    const [, around, place] = text.match(/^(\s*around\s*=)?(.*)/is);
    delete p[kind][k][placeKey(p[kind][k])];
    p[kind][k][around ? "around" : "at"] = fromText(place);
  };
  return field(`${context} at`, "Place", get, set, { wide: true, context });
}
