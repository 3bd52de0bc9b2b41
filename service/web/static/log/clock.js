// How to name the moments of a log's rate profile.

import { number } from "../lib/format.js";
import { convert } from "../lib/units.js";
import { titled } from "../pictures/chart.js";

const two = (value) => String(value).padStart(2, "0");

/** Gives `text(time)`, and for charts an `axis` and the `factor` that leads to its unit. */
export function clockOf(fit, formats) {
  const profile = fit.rate_profile;
  const hours = (time) => convert(time, fit.time_unit, "h");
  const [first, last] = [profile[0].start, profile.at(-1).end];
  const byTheMinute = hours(last - first) * 60 >= 2 * profile.length;
  if (fit.origin && byTheMinute && hours(last) <= 24.001) {
    const text = (time) => {
      const minutes = Math.floor(hours(time) * 60 + 1e-6);
      return `${two(Math.floor(minutes / 60))}:${two(minutes % 60)}`;
    };
    return { text, factor: hours(1), axis: { title: "Hour of the day", rangemode: "normal" } };
  }
  const scale = formats.scale("time", (last - first) / 2);
  const since = fit.origin ? `Time since ${fit.origin.replace("T", " ")}` : "Time";
  return {
    text: (time) => `${number(time * scale.factor, 7)} ${scale.unit}`,
    factor: scale.factor,
    axis: { title: titled(since, scale), rangemode: "normal" },
  };
}
