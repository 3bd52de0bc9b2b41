// A queue whose arrivals or servers change: the wait in each interval.

import { card, folded } from "../lib/dom.js";
import { recordTable } from "../lib/table.js";
import { sources } from "../results/accuracy.js";
import { measureColumn } from "../results/measures.js";
import { COLOURS, chart, titled } from "./chart.js";

/** A bar over each stretch of time, from its `start` to its `end`. */
export const spans = (name, stretches, factor, heights, color) => ({
  name,
  type: "bar",
  x: stretches.map(({ start, end }) => ((start + end) / 2) * factor),
  width: stretches.map(({ start, end }) => (end - start) * factor * 0.94),
  y: heights,
  marker: { color },
  hoverinfo: "y+name",
});

export function dayPicture({ result, formats }) {
  const bounded = result.intervals?.filter(({ end }) => end != null);
  if (!bounded?.length) return null;
  const clock = formats.scale("time", bounded.at(-1).end / 2);
  const wait = formats.scale("time", Math.max(...bounded.map((each) => each.mean_wait ?? 0)));
  const heights = bounded.map(({ mean_wait: time }) => (time == null ? null : time * wait.factor));
  const columns = [
    { title: "From", kind: "time", value: ({ start }) => start },
    { title: "Arrivals", kind: "rate", value: (each) => each.arrival_rate },
    { title: "Servers", value: ({ servers }) => servers },
    ...["mean_wait", "prob_wait", "prob_abandon", "utilization"]
      .map((name) => measureColumn(name, result.method.accuracy, formats)),
    { title: "Backlog", kind: "count", value: ({ backlog }) => backlog },
  ];
  const picture = card("The wait, interval by interval",
    chart("The mean wait in each interval",
      [spans("Mean wait", bounded, clock.factor, heights, COLOURS.solve)],
      { x: { title: titled("Time", clock) }, y: { title: titled("Mean wait", wait) } }),
    sources([{ ...result, warnings: [] }], "An average over the whole period hides the peaks."),
    folded("Figures", () => recordTable("intervals", columns, result.intervals, formats)));
  picture.classList.add("wide");
  return picture;
}
