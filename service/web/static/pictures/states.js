// The share of time in each state, or with each number present.

import { folded, h, note } from "../lib/dom.js";
import { recordTable } from "../lib/table.js";
import { COLOURS, chart, errorBars, label } from "./chart.js";

const MOST = 200;

/** `sources` are the columns of the table of measures. */
export function statesPicture(sources, formats) {
  const having = sources.filter(({ set }) => set?.state_probabilities?.length);
  if (!having.length) return null;
  const { state_names: names, state_probabilities: first } = having[0].set;
  const states = [...first.keys()];
  const drawn = states.slice(0, MOST);
  const percents = (shares) => shares.slice(0, MOST).map((share) => 100 * share);
  const traces = having.map(({ name, title, set }) => ({
    name: title,
    type: "bar",
    x: drawn.map((state) => (names ? label(names[state]) : state)),
    y: percents(set.state_probabilities),
    marker: { color: COLOURS[name] },
    ...(set.half_widths?.state_probabilities &&
      { error_y: errorBars(percents(set.half_widths.state_probabilities), COLOURS.faint) }),
  }));
  const columns = [
    { title: "State", value: (state) => names?.[state] ?? state },
    ...having.map(({ title, set, accuracy }) => ({
      title,
      kind: "share",
      accuracy,
      value: (state) => set.state_probabilities[state],
      halfWidth: (state) => set.half_widths?.state_probabilities?.[state],
    })),
  ];
  return [
    h("h3", {}, "Time in each state"),
    chart("The share of time in each state", traces, {
      x: { title: names ? "State" : "State, or number present", type: "category" },
      y: { title: "Share of time", ticksuffix: "%" },
    }),
    states.length > MOST && note(`The first ${MOST} states are drawn.`),
    folded("Figures", () => recordTable("states", columns, states, formats)),
  ];
}
