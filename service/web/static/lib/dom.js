// Builds elements. A string always becomes a text node, so no name can turn into markup.

let ids = 0;
export const newId = () => `id-${++ids}`;

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  element.append(...present(children));
  return element;
}

export const h = (tag, attributes = {}, ...children) =>
  build(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Replaces what an element holds. Children may be nested lists, or absent. */
export function fill(element, ...children) {
  element.replaceChildren(...present(children));
  return element;
}

export const button = (label, onclick, kind = "") =>
  h("button", { type: "button", class: kind, onclick }, label);

export const note = (...children) => h("p", { class: "note" }, children);

export const card = (title, ...children) =>
  h("section", { class: "card", "aria-label": title }, h("h2", {}, title), children);

/** A section that is built when it is first opened. */
export function folded(title, content) {
  const details = h("details", {}, h("summary", {}, title));
  details.addEventListener("toggle", () => details.append(...present([content()])), { once: true });
  return details;
}

/** Buttons of which one is pressed, by default the first. */
export function switcher(labels, onChoose) {
  const buttons = new Map(
    Object.entries(labels).map(([name, label]) => [name, button(label, () => choose(name))]));
  function mark(chosen) {
    for (const [name, each] of buttons) each.setAttribute("aria-pressed", name === chosen);
  }
  function choose(name, { focus = false } = {}) {
    mark(name);
    if (focus) buttons.get(name).focus();
    onChoose(name);
  }
  mark(Object.keys(labels)[0]);
  return { element: h("div", { class: "switcher" }, [...buttons.values()]), choose };
}

/** Opens a modal dialog, which is removed when it closes. */
export function dialog(title, ...children) {
  const element = h("dialog", { "aria-label": title }, h("h2", {}, title), children);
  element.addEventListener("close", () => element.remove());
  document.body.append(element);
  element.showModal();
  return element;
}
