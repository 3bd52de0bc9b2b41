// The form's controls. Each takes a value of the request, and gives {controls, read}, or null if it
// cannot show all of that value.

import { h } from "../lib/dom.js";
import { countInput, numberInput, quantityInput, select, typed } from "../lib/inputs.js";
import { Verbatim } from "../lib/json.js";
import { isObject, own } from "../lib/pointer.js";
import { splitQuantity } from "../lib/units.js";

const SHAPES = {
  exponential: "Random",
  deterministic: "Constant",
  general: "Known spread",
  lognormal: "Lognormal",
  gamma: "Gamma",
  weibull: "Weibull",
};

const isPlain = (value) =>
  value === undefined || typeof value === "number" || value instanceof Verbatim;

export function count(value, { placeholder }) {
  if (!isPlain(value) && typeof value !== "string") return null;
  const input = countInput(value, { placeholder });
  return { controls: [input], read: () => typed(input) };
}

export function time(value, { label, timeUnit, placeholder }, kind = "time") {
  const parts = splitQuantity(value, kind);
  if (value !== undefined && (!parts || (parts.unit && !timeUnit))) return null;
  return quantityInput(label, kind, value, timeUnit, { placeholder });
}

export function number(value, { placeholder }) {
  if (!isPlain(value)) return null;
  const input = numberInput(value, { placeholder });
  return { controls: [input], read: () => typed(input) };
}

/** A control for a list of at most one value. */
export const single = (control) => (list = [], options) => {
  const inner = Array.isArray(list) && list.length <= 1 && control(list[0], options);
  if (!inner) return null;
  return { ...inner, read: () => (inner.read() === undefined ? undefined : [inner.read()]) };
};

export function distribution(value = {}, options) {
  if (!isObject(value)) return null;
  const size = "rate" in value || (options.byRate && !("mean" in value)) ? "rate" : "mean";
  const spread = "scv" in value ? "scv" : "std";
  const type = value.type ?? (spread in value ? "general" : "exponential");
  const hasSpread = (shape) => shape !== "exponential" && shape !== "deterministic";
  const known = ["type", size, hasSpread(type) && spread];
  if (!own(SHAPES, type) || Object.keys(value).some((key) => !known.includes(key))) return null;

  const label = size === "rate" ? options.rateLabel : options.label;
  const spreadLabel = spread === "scv" ? "Variance ÷ mean²" : "Standard deviation";
  const amount = time(value[size], { ...options, label }, size === "rate" ? "rate" : "time");
  const width = (spread === "scv" ? number : time)(value[spread],
    { label: `${label}: ${spreadLabel}`, timeUnit: options.timeUnit });
  if (!amount || !width) return null;

  width.controls[0].setAttribute("aria-label", `${label}: ${spreadLabel}`);
  const more = h("div", { class: "row spread", hidden: !hasSpread(type) },
    h("span", { class: "hint" }, spreadLabel), width.controls);
  const shape = select(SHAPES, type, {
    "aria-label": `${label}: variation`,
    oninput: () => (more.hidden = !hasSpread(shape.value)),
  });
  const read = () => (amount.read() === undefined ? undefined : {
    ...(shape.value !== "exponential" && { type: shape.value }),
    [size]: amount.read(),
    ...(hasSpread(shape.value) && { [spread]: width.read() }),
  });
  return { label, controls: [...amount.controls, shape, more], read };
}

export function coldStart(value, options) {
  const isSetup = isObject(value) && value.policy === "setup" && Object.keys(value).length === 2 &&
    "duration" in value;
  const inner = (value === undefined || isSetup) && distribution(value?.duration, options);
  if (!inner) return null;
  return { ...inner, read: () => inner.read() && { policy: "setup", duration: inner.read() } };
}
