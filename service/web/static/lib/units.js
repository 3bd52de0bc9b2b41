// Times and rates that carry a unit, such as "3 min" and "200/h".

import { Verbatim, readNumber } from "./json.js";
import { own } from "./pointer.js";

export const UNITS = {
  ms: { seconds: 0.001, name: "ms" },
  s: { seconds: 1, name: "second" },
  min: { seconds: 60, name: "minute" },
  h: { seconds: 3600, name: "hour" },
  d: { seconds: 86400, name: "day" },
};

export const knownUnit = (unit) => (own(UNITS, unit) ? unit : undefined);

const FORMS = { time: /^(\S+?)\s*(ms|s|min|h|d)$/, rate: /^(\S+?)\s*\/\s*(ms|s|min|h|d)$/ };

/** The `amount` and any `unit`; null for what is written another way, such as "1h 30m". */
export function splitQuantity(value, kind) {
  if (typeof value === "number" || value instanceof Verbatim) return { amount: value };
  const parts = typeof value === "string" && FORMS[kind].exec(value);
  const amount = parts ? readNumber(parts[1]) : undefined;
  return amount === undefined ? null : { amount, unit: parts[2] };
}

/** Text that is no number is passed on as it is, for the service to read or refuse. */
export function joinQuantity(amount, unit, kind, timeUnit) {
  if (amount === undefined || typeof amount === "string" || !unit || unit === timeUnit) {
    return amount;
  }
  return kind === "rate" ? `${amount}/${unit}` : `${amount} ${unit}`;
}

export const convert = (time, from, to) => (time * UNITS[from].seconds) / UNITS[to].seconds;
