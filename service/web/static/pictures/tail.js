// The tail of the wait: the share of customers who wait longer than each time.

import { folded, note } from "../lib/dom.js";
import { optionsFor } from "../lib/model.js";
import { recordTable } from "../lib/table.js";
import { runTask } from "../lib/task.js";
import { confidenceOf, sources } from "../results/accuracy.js";
import { readingText } from "../results/measures.js";
import { COLOURS, chart, line, titled } from "./chart.js";
import { followUp, offer, secondsOf } from "./follow-up.js";

const POINTS = 80;
// The picture ends where this share of those who wait at all are still waiting.
const REMAINING = 0.003;
const FEW_CUSTOMERS = 1e6;

/** Round times from 0 to `end`. */
function timesUpTo(end) {
  const rough = end / POINTS;
  const step = Number(rough.toPrecision(1));
  return Array.from({ length: Math.ceil((POINTS * rough) / step) + 1 },
    (_, index) => Number((index * step).toPrecision(6)));
}

const fadingOf = (points) =>
  points.find(({ probability }) => probability < REMAINING * points[0].probability);

export function tailPicture(run) {
  const { request, result, basis, formats, signal } = run;
  if (!(result.system.mean_wait > 1e-40)) return null;
  const reach = (8 * result.system.mean_wait) / (result.system.prob_wait || 1);
  const callTo = (operation, end = reach) => ({
    operation,
    body: { model: request.model, thresholds: timesUpTo(end), ...optionsFor(operation, request) },
  });
  const show = (answer) => answer.system.wait_tail && draw(answer, request, formats);
  // The time that solving took tells nothing of a simulation's.
  const { customers, replications = 10, warmup } = optionsFor("simulate", request);
  const isShort = (customers + (Number(warmup) || 0)) * replications <= FEW_CUSTOMERS;

  async function compute(element) {
    if (basis === "solve") {
      const solved = await runTask(element, callTo("solve"), signal, show);
      const points = solved.result?.system.wait_tail;
      // A tail that ends early has too few points to show its shape.
      const end = points && fadingOf(points)?.time;
      if (end < reach / 2) await runTask(element, callTo("solve", end), signal, show);
      if (solved.problem || points) return;
    }
    const simulate = () => runTask(element, callTo("simulate"), signal,
      (answer) => show(answer) ?? note("The simulation gave no waits."));
    if (basis === "simulate" || isShort) simulate();
    else offer(element, "No formula gives this picture, so it takes another simulation.", simulate);
  }
  return followUp("How long the waits get", secondsOf(run), compute);
}

function draw(result, request, formats) {
  const { accuracy } = result.method;
  const widths = result.system.half_widths?.wait_tail;
  const points = result.system.wait_tail.map((point, index) =>
    ({ ...point, halfWidth: widths?.[index].probability }));
  const end = (fadingOf(points) ?? points.at(-1)).time;
  const scale = formats.scale("time", end);
  const x = points.map(({ time }) => time * scale.factor);
  const shares = (sign) => points.map(({ probability, halfWidth = 0 }) =>
    100 * Math.min(1, Math.max(0, probability + sign * halfWidth)));
  const colour = COLOURS[accuracy === "simulated" ? "simulate" : "solve"];
  const edge = (sign) =>
    ({ ...line("", x, shares(sign), colour, { width: 0 }), hoverinfo: "skip" });
  const band = widths ? [edge(-1), { ...edge(1), fill: "tonexty", fillcolor: `${colour}44` }] : [];
  const columns = [
    { title: "Time", kind: "time", value: (at) => at.time, text: (at) => formats.given(at.time) },
    {
      title: "Wait longer", kind: "share", accuracy,
      value: ({ probability }) => probability,
      halfWidth: ({ halfWidth }) => halfWidth,
      text: ({ probability: value, halfWidth }) =>
        readingText({ kind: "share" }, { value, halfWidth }, accuracy, formats),
    },
  ];
  return [
    chart("The share of customers who wait longer than each time",
      [...band, line("Wait longer", x, shares(0), colour)], {
        x: { title: titled("Time", scale), range: [0, end * scale.factor] },
        y: { title: "Share who wait longer", ticksuffix: "%" },
        showlegend: false,
      }),
    sources([result], ["Pick a time, and read off the share who wait longer.",
      result.system.prob_abandon > 0 && " Giving up also ends a wait.",
      widths && ` The band is the ${confidenceOf(request)} confidence interval.`]),
    folded("Figures", () => recordTable("tail", columns, points, formats)),
  ];
}
