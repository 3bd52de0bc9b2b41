// Numbers for people. Rounding never turns a small chance into 0%, or a large one into 100%.

import { UNITS, convert } from "./units.js";

const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";

export function number(value, digits = 3) {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e12)) {
    const [mantissa, power] = value.toExponential(digits - 1).split("e");
    const raised = power.replace("+", "").replace("-", "⁻").replace(/\d/g, (d) => SUPERSCRIPTS[d]);
    return `${Number(mantissa)}×10${raised}`;
  }
  const whole = size >= 10 ** digits;
  return value.toLocaleString("en-US",
    whole ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits });
}

export function percent(share, digits = 3) {
  // A certainty may come from the service with an error in its last digits.
  if (Math.abs(share - 1) < 1e-14) return "100%";
  for (let shown = digits; shown <= Math.max(8, digits); shown++) {
    const text = number(100 * share, shown);
    if (text !== "100" || share >= 1) return `${text}%`;
  }
  return ">99.999999%";
}

/** An estimate and its half-width, which has two digits. Both end at the same decimal place. */
function withMargin(value, halfWidth) {
  const decimals = 1 - Math.floor(Math.log10(Number(halfWidth.toPrecision(2))));
  if (decimals > 6 || value >= 1e12) {
    const digits = Math.floor(Math.log10(Math.abs(value) || halfWidth)) + decimals + 1;
    return [number(value, Math.max(2, digits)), number(halfWidth, 2)];
  }
  const places = Math.max(0, decimals);
  const options = { minimumFractionDigits: places, maximumFractionDigits: places };
  return [value, halfWidth].map((each) => each.toLocaleString("en-US", options));
}

/** Rounds by `Math.floor` or `Math.ceil`, so that a bound stays one. */
function outward(value, digits, round) {
  if (value === 0) return 0;
  const step = Math.min(1, 10 ** (Math.floor(Math.log10(Math.abs(value))) - digits + 1));
  return round(Number((value / step).toPrecision(12))) * step;
}

export const markOf = (accuracy) => (accuracy === "approximate" ? "≈ " : "");

export const plural = (count, noun) =>
  `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;

/** Writes the quantities of one model. A scale has a `factor` and the `unit` that it leads to. */
export class Formats {
  constructor(timeUnit, rateUnit) {
    Object.assign(this, { timeUnit, rateUnit });
  }

  /** The scale that suits a value of this kind: "time", "rate", "share" or "count". */
  scale(kind, value) {
    if (kind === "share") return { factor: 100, unit: "%" };
    if (kind === "time") return this.#timeScale(value);
    if (kind === "rate") return this.#rateScale(value);
    return { factor: 1, unit: "" };
  }

  #timeScale(value) {
    const from = this.timeUnit;
    if (!from) return { factor: 1, unit: "" };
    const suits = value === 0 || (value >= 0.5 && value < 1000);
    const largest = Object.keys(UNITS).findLast((unit) => convert(value, from, unit) >= 1);
    const unit = suits ? from : (largest ?? "ms");
    return { factor: convert(1, from, unit), unit };
  }

  #rateScale(value) {
    const from = this.timeUnit;
    if (!from) return { factor: 1, unit: "per time unit" };
    const least = ["s", "min", "h", "d"].find((unit) => value * convert(1, unit, from) >= 1);
    const unit = this.rateUnit ?? least ?? from;
    return { factor: convert(1, unit, from), unit: `per ${UNITS[unit].name}` };
  }

  /**
   * A value with any half-width. `like` is a value whose unit it should share, and `round` is the
   * direction in which to round a bound.
   */
  write(kind, value, { halfWidth, digits = 3, like = value, round } = {}) {
    const { factor, unit } = this.scale(kind, like);
    // Runs that do not differ leave a half-width of rounding errors.
    if (halfWidth > 1e-9 * Math.abs(value)) {
      const [middle, margin] = withMargin(value * factor, halfWidth * factor);
      return kind === "share" ? `${middle}% ± ${margin}%` : `${middle} ± ${margin} ${unit}`.trim();
    }
    const shown = round ? outward(value * factor, digits, round) : value * factor;
    if (kind === "share") return percent(shown / 100, digits);
    return `${number(shown, digits)} ${unit}`.trim();
  }

  time(value) {
    return this.write("time", value);
  }

  /** A time that the user gave, which must not be rounded into another. */
  given(value) {
    return this.write("time", value, { digits: 10 });
  }

  /** The unit of the service's own numbers, which CSV keeps. */
  plainUnit(kind) {
    const unit = this.timeUnit ?? "time unit";
    return { time: unit, rate: `per ${unit}`, share: "share of 1" }[kind] ?? "";
  }
}
