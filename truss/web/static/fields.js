// The parts that the form is made of.

import { html } from "./dom.js";
import { asNumber, asText, fromText, placeKey, placeOf } from "./geometry.js";
import { cause, run } from "./run.js";
import { edit, work } from "./store.js";

export const refreshers = [];

// `get`, `set` and a `placeholder` that is a function take the problem, as undo replaces it. `id` also names the cause of an error.
// `ask` fetches what `set` needs from the server, which it gets as a third argument.
export function field(id, label, get, set, { options, wide, placeholder, check, ask, context = "" } = {}) {
  const onchange = async () => {
    const value = check ? input.checked : input.value;
    const answer = ask && (await ask(work.problem));
    edit((problem) => set(problem, value, answer));
  };
  const attributes = { id: id.replaceAll(" ", "-"), onchange, "aria-label": context ? `${context}: ${label}` : undefined };
  const input = options
    ? html("select", attributes, Object.entries(options).map(([value, text]) => html("option", { value }, text)))
    : html("input", { ...attributes, type: check ? "checkbox" : "text", autocomplete: "off", spellcheck: "false" });
  let last;
  refreshers.push(() => {
    const value = get(work.problem) ?? "";
    if (value !== last || document.activeElement !== input) input[check ? "checked" : "value"] = last = value;
    if (placeholder) input.placeholder = typeof placeholder === "function" ? placeholder(work.problem) : placeholder;
    input.setAttribute("aria-invalid", cause() !== "" && `${id} `.startsWith(`${cause()} `));
  });
  return check ? html("label", { class: "switch" }, input, label) : html("label", { class: wide && (wide === true ? "wide" : wide) }, label, input);
}

export function errorFor(...causes) {
  const message = html("p", { class: "error" });
  refreshers.push(() => (message.textContent = causes.includes(cause()) ? run.error.message : ""));
  return message;
}

// Words on what the problem has and the form cannot edit. `get` takes the problem.
export function note(get) {
  const words = html("p", { class: "note" });
  refreshers.push(() => {
    words.textContent = get(work.problem);
    words.hidden = !words.textContent;
  });
  return words;
}

export const row = (...parts) => html("div", { class: "row" }, parts);
export const group = (legend, locked, ...rows) => html("fieldset", { disabled: locked && "" }, html("legend", {}, legend), rows);
export const button = (text, change, name) => html("button", { id: (name ?? text).replace(/\W+/g, "-"), "aria-label": name, onclick: () => edit(change) }, text);

// An empty value removes the key, and a table that is left empty goes too, unless the page relies on it.
export function setKey(problem, table, key, value) {
  const own = (problem[table] ??= {});
  if (value === "") delete own[key];
  else own[key] = value;
  if (!Object.keys(own).length && ["section", "build"].includes(table)) delete problem[table];
}

export function quantity(table, key, label, placeholder = "1") {
  return field(`${table} ${key}`, label, (problem) => problem[table]?.[key], (problem, text) => setKey(problem, table, key, asNumber(text)), { placeholder });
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
