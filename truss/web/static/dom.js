// Making elements. Strings only ever become text nodes, so users' text stays text.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== undefined && value !== false) element.setAttribute(name, value);
  }
  element.append(...children.flat(2).filter((child) => child || child === 0));
  return element;
}

export const html = (name, attributes = {}, ...children) => fill(document.createElement(name), attributes, children);
export const svg = (name, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", name), attributes, children);
export const byId = (id) => document.getElementById(id);
export const short = (number, digits = 4) => String(Number(number.toPrecision(digits)));

// Replace an element's content, and give the focus back to whatever takes the focused element's id.
export function refill(element, ...children) {
  const focused = element.contains(document.activeElement) && document.activeElement.id;
  element.replaceChildren(...children.flat(2).filter(Boolean));
  if (focused) byId(focused)?.focus({ preventScroll: true });
}

// Give a list these options, as { value: text }, unless it has them already.
export function setOptions(select, options) {
  const [wanted, present] = [Object.entries(options), [...select.options].map(({ value, text }) => [value, text])];
  if (JSON.stringify(wanted) !== JSON.stringify(present))
    refill(
      select,
      wanted.map(([value, text]) => html("option", { value }, text)),
    );
}

// Options whose text is their value.
export const named = (names) => Object.fromEntries(names.map((name) => [name, name]));

// The width below which the page is laid out for a phone, as in style.css.
export const isPhone = () => matchMedia("(max-width: 600px)").matches;
