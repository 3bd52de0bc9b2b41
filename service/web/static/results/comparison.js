// Tables of measures, with a column for each source of them.

import { folded, h } from "../lib/dom.js";
import { PARTS, table } from "../lib/table.js";
import { measuresIn, reading, readingText } from "./measures.js";

const MAIN = ["mean_wait", "prob_wait", "prob_abandon", "mean_response_time", "half_widths"];

/** The main measures, with the rest folded away. */
export function briefComparison(name, columns, formats) {
  const main = (set = {}) => Object.fromEntries(MAIN.map((key) => [key, set[key]]));
  return [
    comparison(name, columns.map((column) => ({ ...column, set: main(column.set) })), formats),
    folded("All measures", () => comparison(`${name} in full`, columns, formats)),
  ];
}

/** A column is {title, set, accuracy}. */
export function comparison(name, columns, formats) {
  const measures = measuresIn(columns.map((column) => column.set), formats);
  if (!measures.length) return null;
  const rows = measures.map((each) => {
    const readings = columns.map(({ set }) => reading(set, each));
    const like = readings.map((found) => found?.value ?? found?.upper).find(Boolean);
    return [
      [each.label, h("span", { class: "hint" }, each.meaning)],
      ...columns.map(({ accuracy }, index) =>
        readingText(each, readings[index], accuracy, formats, { digits: 4, like })),
    ];
  });
  const titles = columns.map(({ title, accuracy }) =>
    (accuracy && accuracy !== title.toLowerCase() ? `${title} (${accuracy})` : title));
  const parts = columns.flatMap(({ set }, index) => Object.entries(PARTS)
    .map(([part, suffix]) => [titles[index] + suffix, (each) => reading(set, each)?.[part]])
    .filter(([, value]) => measures.some((each) => value(each) != null)));
  const csv = () => [
    ["Measure", "Unit", ...parts.map(([title]) => title)],
    ...measures.map((each) =>
      [each.label, formats.plainUnit(each.kind), ...parts.map(([, value]) => value(each))]),
  ];
  return table(name, ["Measure", ...titles], rows, csv);
}
