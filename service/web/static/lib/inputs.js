// Form controls.

import { h, newId } from "./dom.js";
import { readNumber } from "./json.js";
import { UNITS, joinQuantity, splitQuantity } from "./units.js";

export const textInput = (value, attributes = {}) =>
  h("input", { type: "text", autocomplete: "off", spellcheck: "false", value, ...attributes });

export const numberInput = (value, attributes = {}) =>
  textInput(value, { inputmode: "decimal", ...attributes });

export const countInput = (value, attributes = {}) =>
  textInput(value, { inputmode: "numeric", ...attributes });

export function select(labels, value, attributes = {}) {
  const options = Object.entries(labels).map(([name, text]) => h("option", { value: name }, text));
  const element = h("select", attributes, options);
  if (value != null) element.value = value;
  return element;
}

/** Blank is undefined. What is not a number stays text, for the service to explain. */
export function typed(input) {
  const text = input.value.trim();
  return text === "" ? undefined : (readNumber(text) ?? text);
}

/** A percentage that was typed, as a share of 1 without binary noise. */
export const typedShare = (input) => Number((Number(input.value) / 100).toPrecision(14));

export const percentInput = (value, attributes = {}) =>
  h("input", { type: "number", min: 0, max: 100, step: "any", value, ...attributes });

/**
 * The objection to a target of everyone or no one. Chance rules that out, and a search would
 * "meet" it with the first number of servers at which the arithmetic rounds to 0.
 */
export const certaintyFault = (input, certain, instead) => () =>
  input.value !== "" && Number(input.value) === certain &&
  `By chance, no number of servers makes sure of ${certain}%. Try ${instead}.`;

export const positiveFault = (input) => () => parseFloat(input.value) <= 0 && "Must be above 0.";

/** A number with a choice of unit, if the model has units. `kind` is "time" or "rate". */
export function quantityInput(label, kind, value, timeUnit, attributes = {}) {
  const parts = splitQuantity(value, kind) ?? {};
  const amount = numberInput(parts.amount, attributes);
  const labels = Object.entries(UNITS).map(([unit, { name }]) =>
    [unit, kind === "rate" ? `per ${name}` : unit]);
  const unit = timeUnit && select(Object.fromEntries(labels), parts.unit ?? timeUnit,
    { "aria-label": `${label}: unit` });
  const read = () => joinQuantity(typed(amount), unit?.value, kind, timeUnit);
  return { controls: [amount, unit], read };
}

/** A label for the first control, a row of controls, a hint, and room for errors. */
export function field(label, controls, hint) {
  const [first] = [controls].flat();
  first.id ||= newId();
  const below = [
    hint && h("p", { class: "hint", id: newId() }, hint), h("div", { class: "error", id: newId() }),
  ].filter(Boolean);
  first.setAttribute("aria-describedby", below.map(({ id }) => id).join(" "));
  return h("div", { class: "field" },
    h("label", { for: first.id }, label), h("div", { class: "row" }, controls), below);
}

export function form(onSubmit, ...children) {
  const onsubmit = (event) => {
    event.preventDefault();
    onSubmit();
  };
  return h("form", { onsubmit }, children);
}

export const submit = (label) => h("button", { type: "submit", class: "primary" }, label);
