// The simulation's confidence intervals, and where the solved figures fall in them.

import { h, note } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { confidenceOf } from "../results/accuracy.js";
import { measuresIn, reading } from "../results/measures.js";
import { COLOURS, chart, dots } from "./chart.js";

const MOST = 14;
// An interval wider than this share of its figure would flatten all the others.
const WIDEST = 0.25;

export function agreementPicture(solved, simulated, request, formats) {
  const measured = measuresIn([simulated], formats)
    .filter(({ name }) => name !== "prob_empty")
    .map((each) => ({ ...each, ...reading(simulated, each), solved: reading(solved, each)?.value }))
    .filter(({ value, halfWidth }) => value > 0 && halfWidth > 1e-12 * value);
  const rough = measured.filter(({ value, halfWidth }) => halfWidth > WIDEST * value);
  const rows = measured.filter((row) => !rough.includes(row)).slice(0, MOST);
  if (!rows.length) return null;
  const names = rows.map(({ label }) => label);
  const widths = rows.map(({ value, halfWidth }) => (100 * halfWidth) / value);
  const gaps = rows.map(({ value, solved: other }) =>
    (other == null ? null : 100 * (other / value - 1)));
  const compared = gaps.some((gap) => gap !== null);
  const traces = [{
    name: "Simulated", type: "bar", orientation: "h", y: names, width: 0.55, hoverinfo: "text",
    base: widths.map((width) => -width), x: widths.map((width) => 2 * width),
    hovertext: widths.map((width) => `± ${number(width, 2)}%`),
    marker: { color: `${COLOURS.simulate}77` },
  }];
  if (compared) traces.push(dots("Solved", gaps, names, COLOURS.solve, { symbol: "diamond" }));
  return [
    h("h3", {}, "How sure is the simulation?"),
    chart("Confidence intervals of the simulated measures", traces, {
      height: 90 + 24 * rows.length,
      x: { title: "Off the simulated figure", ticksuffix: "%" },
      y: { type: "category", autorange: "reversed" },
    }),
    note(`Each bar is a ${confidenceOf(request)} confidence interval. More customers narrow it.`,
      compared && " By chance, even exact figures sometimes fall just outside, often together.",
      rough.length > 0 && ` Too uncertain to draw: ${rough.map(({ label }) => label).join("; ")}.`),
  ];
}
