// Response time against load: the model again, with all its arrivals scaled up and down.

import { card, folded, note } from "../lib/dom.js";
import { percent, plural } from "../lib/format.js";
import { copy } from "../lib/json.js";
import { arrivalsOf, hasField, optionsFor } from "../lib/model.js";
import { get, keys, set } from "../lib/pointer.js";
import { recordTable } from "../lib/table.js";
import { runTask } from "../lib/task.js";
import { joinQuantity, splitQuantity } from "../lib/units.js";
import { sources } from "../results/accuracy.js";
import { measureColumn } from "../results/measures.js";
import { COLOURS, chart, dots, errorBars, line, titled } from "./chart.js";
import { followUp, secondsOf } from "./follow-up.js";

const TIMES = ["mean", "std", "min", "mode", "max", "means", "values"];
const RATES = ["rate", "rates", "generator", "d0", "d1"];
const TITLE = "Response time against load";
const BUSIEST = 0.96;

/** NaN stands for a quantity that is written in a way that the page does not read. */
function multiplied(value, factor, kind) {
  if (value === null) return null;
  if (Array.isArray(value)) return value.map((each) => multiplied(each, factor, kind));
  const parts = splitQuantity(value, kind);
  if (!parts) return NaN;
  return joinQuantity(Number((parts.amount * factor).toPrecision(12)), parts.unit, kind);
}

function faster(arrivals, factor) {
  return Object.fromEntries(Object.entries(arrivals).map(([name, value]) => {
    if (TIMES.includes(name)) return [name, multiplied(value, 1 / factor, "time")];
    return [name, RATES.includes(name) ? multiplied(value, factor, "rate") : value];
  }));
}

/** The one field that holds every stream of arrivals, or null: a sweep of two would be a grid. */
function fieldToVary(model) {
  const streams = arrivalsOf(model);
  const unread = streams.some(({ arrivals }) =>
    Object.values(faster(arrivals, 1)).flat(2).some(Number.isNaN));
  if (unread || model.slotted) return null;
  const holders = new Set(streams.map(({ pointer }) => keys(pointer)[0]));
  if (streams.length === 1) return streams[0].pointer;
  return holders.size === 1 ? `/${[...holders][0]}` : null;
}

function scaled(model, factor) {
  const changed = copy(model);
  for (const { pointer, arrivals } of arrivalsOf(changed)) {
    set(changed, pointer, faster(arrivals, factor));
  }
  return changed;
}

/** Up to where the busiest station is nearly full, or past that if the excess can leave. */
function factorsFor(model, result, count) {
  const busiest = Math.max(...[result.system, ...Object.values(result.stations ?? {})]
    .map((each) => each.utilization ?? 0));
  const sheds = hasField(model, "capacity", "patience", "balking", "population");
  const full = busiest ? (sheds ? 1.25 : BUSIEST) / busiest : 2;
  const top = Math.max(1, result.intervals ? Math.min(full, 1.5) : full);
  // The points crowd toward the top, where the curve bends.
  const steps = Array.from({ length: count }, (_, index) => 1 - (1 - (index + 1) / count) ** 1.5);
  const factors = steps.map((step) => Number((top * step).toPrecision(3)));
  return [...new Set([...factors, 1])].sort((a, b) => a - b);
}

export function loadPicture(run) {
  const { request, result, basis, formats, signal } = run;
  const { model } = request;
  const pointer = fieldToVary(model);
  if (!pointer) {
    return card(TITLE, note("These arrivals are written in a way that the page cannot scale. ",
      "A sweep through the API can give the figures."));
  }
  const factors = factorsFor(model, result, basis === "solve" ? 16 : 8);
  const body = {
    [basis]: { ...optionsFor(basis, request), seed: result.run?.seed, model },
    vary: { [pointer]: factors.map((factor) => get(scaled(model, factor), pointer)) },
  };
  return followUp(TITLE, factors.length * secondsOf(run), (element) =>
    runTask(element, { operation: "sweep", body }, signal,
      ({ rows }) => draw(rows, factors, run)));
}

function draw(rows, factors, { request, basis, formats }) {
  const points = rows.map((row, index) => ({ ...row, factor: factors[index] }));
  const times = points.map(({ result }) => result?.system.mean_response_time);
  const scale = formats.scale("time", Math.max(...times.map((time) => time ?? 0)));
  const shown = (time) => (time == null ? null : time * scale.factor);
  function curve(title, name, style) {
    const read = (part) => points.map(({ result }) => shown(get(result, `${part}/${name}`)));
    const x = factors.map((factor) => 100 * factor);
    const trace = line(title, x, read("/system"), COLOURS[basis], style);
    if (basis === "simulate") trace.error_y = errorBars(read("/system/half_widths"), COLOURS.faint);
    return trace;
  }
  const curves = [
    curve("Response", "mean_response_time"),
    curve("Wait", "mean_wait", { width: 1.5, dash: "dot" }),
  ];
  const now = dots("Now", [100], [shown(times[factors.indexOf(1)])], COLOURS.mark, { size: 11 });
  const results = points.flatMap(({ result }) => result ?? []);
  const refusals = [...new Set(points.flatMap(({ error }) => error?.title ?? []))];
  const loses = results.some(({ system }) => system.prob_loss > 0 || system.prob_abandon > 0);
  const varied = hasField(request.model, "population") ? "Each idle user's rate" : "Arrivals";
  const columns = [
    {
      title: `${varied}, against now`, kind: "share", value: ({ factor }) => factor,
      text: ({ factor }) => percent(factor),
    },
    ...["mean_response_time", "mean_wait", "throughput", "prob_loss", "prob_abandon"].map((name) =>
      measureColumn(name, basis === "simulate" && "simulated", formats, (at) => at.result?.system)),
    { title: "Accuracy", value: ({ result, error }) => result?.method.accuracy ?? error.title },
  ];
  return [
    chart("Mean response time as arrivals rise", [...curves, now], {
      x: { title: `${varied} (100% is now)`, ticksuffix: "%" },
      y: { title: titled("Mean time", scale) },
    }),
    sources(results, loses
      ? "Under more load, more customers are lost, which holds the time down. See the figures."
      : "The steeper the curve, the less room there is for a busy day."),
    refusals.length > 0 && note(
      `No answer at ${plural(points.length - results.length, "point")}: ${refusals.join("; ")}.`),
    folded("Figures", () => recordTable("load", columns, points, formats)),
  ];
}
