// The servers needed in each interval of a log's rate profile.

import { card, h, note } from "../lib/dom.js";
import { markOf, number, percent } from "../lib/format.js";
import { certaintyFault, field, percentInput, quantityInput, typedShare } from "../lib/inputs.js";
import { warnings } from "../lib/prose.js";
import { questionForm } from "../lib/question.js";
import { recordTable } from "../lib/table.js";
import { convert } from "../lib/units.js";
import { COLOURS, chart } from "../pictures/chart.js";
import { spans } from "../pictures/day.js";
import { badge, provenance } from "../results/accuracy.js";
import { tile, tiles } from "../results/headline.js";
import { measureColumn } from "../results/measures.js";
import { clockOf } from "./clock.js";

const MEANINGS = {
  exact: "Right for each interval taken on its own, with arrivals at random. ",
  approximate: "An estimate for each interval taken on its own, with arrivals at random. ",
};

/** The profile from its first arrivals to its last, and the width of its intervals. */
function openHours(profile) {
  const busy = ({ count }) => count > 0;
  const steps = profile.slice(profile.findIndex(busy), profile.findLastIndex(busy) + 1);
  // Only the first and the last can differ in width.
  const { start, end } = steps[Math.floor(steps.length / 2)];
  return { steps, interval: end - start };
}

/** Whether the gaps vary more than random ones, by a fifth and by three standard errors. */
const isBursty = ({ rate_test: test, rows }) =>
  test?.dispersion > 1 + Math.max(0.2, 6 / Math.sqrt(rows));

export function staffingCard(fit, formats, signal) {
  const { steps, interval } = openHours(fit.rate_profile);
  const { service, patience, time_unit: unit } = fit.model;
  const level = percentInput(80, { required: true });
  const within = quantityInput("Start within", "time", "20 s", unit, { required: true });
  const shrinkage = percentInput(0, { required: true, max: 99 });
  const call = () => ({
    operation: "staffing",
    body: {
      time_unit: unit, interval, service, patience,
      volumes: steps.map(({ rate }) => rate * interval),
      target: { service_level: typedShare(level), within: within.read() },
      shrinkage: typedShare(shrinkage),
      verify: { seed: 1 },
    },
  });
  const spots = () => [
    { input: level, pointers: ["/target/service_level"], fault: certaintyFault(level, 100, 99.9) },
    { input: within.controls[0], pointers: ["/target/within"] },
    { input: shrinkage, pointers: ["/shrinkage"] },
  ];
  const fields = h("div", { class: "question" },
    field("Served in time, at least %", level),
    field("Start within", within.controls),
    field("Paid time lost to breaks, %", shrinkage));
  const show = (result) => roster(result, steps, fit, formats);
  return card("Staff for each interval",
    questionForm({ fields, action: "Find the staffing", call, spots, show, signal }));
}

function roster(result, steps, fit, formats) {
  const { totals, verification, method: { accuracy } } = result;
  const clock = clockOf(fit, formats);
  const rows = result.intervals.map((row, index) =>
    ({ ...row, ...steps[index], simulated: verification?.intervals[index] }));
  const bars = (name, key, colour) =>
    spans(name, rows, clock.factor, rows.map((row) => row[key]), colour);
  const padded = totals.scheduled_time > totals.server_time;
  const traces = [bars("At work", "servers", COLOURS.solve)];
  if (padded) traces.unshift(bars("To schedule", "scheduled", `${COLOURS.solve}55`));
  const paid = rows.reduce((sum, row) => sum + row.scheduled * (row.end - row.start), 0);
  const simulated = verification?.totals;
  const columns = [
    { title: "From", value: ({ start }) => clock.text(start) },
    { title: "Arrivals", kind: "count", value: ({ rate, start, end }) => rate * (end - start) },
    { title: "At work", value: ({ servers }) => servers },
    { title: "To schedule", value: ({ scheduled }) => scheduled },
    { title: "In time", kind: "share", accuracy, value: (row) => row.service_level },
    {
      title: "In time, simulated", kind: "share",
      value: (row) => row.simulated?.service_level,
      halfWidth: (row) => row.simulated?.half_widths?.service_level,
    },
    ...["mean_wait", "prob_abandon", "utilization"]
      .map((name) => measureColumn(name, accuracy, formats)),
  ];
  return [
    tiles(
      tile("Most at work", number(totals.peak_servers),
        `${totals.peak_scheduled} to schedule then.`),
      tile("Hours to schedule", number(convert(paid, fit.time_unit, "h"), 4),
        fit.rate_test?.daily ? "Each day." : "Over the log."),
      tile("Served in time", markOf(accuracy) + percent(totals.service_level),
        badge(accuracy), " Those who give up count as late."),
      simulated?.service_level != null && tile("With lines carried over",
        formats.write("share", simulated.service_level,
          { halfWidth: simulated.half_widths?.service_level }),
        badge("simulated"), ` With a ${percent(verification.confidence)} confidence interval.`)),
    chart("Servers needed in each interval", traces,
      { x: clock.axis, y: { title: "Servers" }, barmode: "overlay" }),
    provenance(result, {}, { text: `${MEANINGS[accuracy]}The simulation plays them in a row.` }),
    isBursty(fit) && warnings(["The log's arrivals come in bursts, which neither the formula nor " +
      "the simulation allows for. Expect longer waits than these."]),
    !fit.rate_test?.varies &&
      note("The log shows no real change of rate, so one number for all hours may serve better."),
    recordTable("staffing", columns, rows, formats),
  ];
}
