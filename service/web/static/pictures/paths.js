// A replay's sample paths at one station.

import { h, note } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { COLOURS, chart, label, line, titled } from "./chart.js";

const MOST = 20000;

/** The virtual wait jumps at the listed times, and between them falls at rate 1, down to 0. */
function sawtooth(times, waits) {
  return times.flatMap((time, index) => {
    const [wait, next] = [waits[index], times[index + 1] ?? time];
    if (wait == null) return [[time, null]];
    const fall = Math.min(wait, next - time);
    return [[time, wait], [time + fall, wait - fall], [next, wait - fall]];
  });
}

export function pathsPicture(name, paths, formats) {
  const times = paths.times.slice(0, MOST);
  const scale = formats.scale("time", 0);
  const x = { title: titled("Time", scale), rangemode: "normal", hoverformat: "" };
  const steps = (title, key, colour, style) =>
    line(title, times, paths[key].slice(0, MOST), colour, { shape: "hv", width: 2, ...style });
  const shaded = { fill: "tozeroy", fillcolor: `${COLOURS.solve}22` };
  const present = [
    { ...steps("Present", "present", COLOURS.solve), ...shaded },
    steps("Waiting", "waiting", COLOURS.mark),
  ];
  if (paths.blocked.some(Boolean)) present.push(steps("Blocked", "blocked", COLOURS.simulate));
  const totals = [
    steps("Arrived", "arrivals", COLOURS.solve),
    steps("Left", "departures", COLOURS.simulate, { dash: "dot" }),
  ];
  const teeth = sawtooth(times, paths.virtual_wait ?? []);
  const wait = line("Wait", teeth.map(([time]) => time), teeth.map(([, height]) => height),
    COLOURS.mark, { width: 2 });
  return [
    chart(`Customers at ${name} over time`, present,
      { x, y: { title: `Customers at ${label(name)}` } }),
    h("div", { class: "pair" },
      chart("Arrivals and departures so far", totals, { x, y: { title: "Customers so far" } }),
      chart("The wait that a newcomer would face", [wait],
        { x, y: { title: titled("A newcomer's wait", scale) } })),
    paths.times.length > MOST && note(`The first ${number(MOST)} moments are drawn.`),
  ];
}
