// What was found in a log, and the questions that can be asked of it.

import { button, card, folded, h, note } from "../lib/dom.js";
import { Formats, number, plural } from "../lib/format.js";
import { copy } from "../lib/json.js";
import { setAll } from "../lib/pointer.js";
import { warnings } from "../lib/prose.js";
import { recordTable } from "../lib/table.js";
import { convert } from "../lib/units.js";
import { COLOURS, chart, titled } from "../pictures/chart.js";
import { spans } from "../pictures/day.js";
import { briefComparison } from "../results/comparison.js";
import { tile, tiles } from "../results/headline.js";
import { planCard } from "../results/plan.js";
import { clockOf } from "./clock.js";
import { distributionCard } from "./distributions.js";
import { replayCard } from "./replay.js";
import { staffingCard } from "./staffing.js";

/** A day's rates are by the hour, unless customers come every second. */
function formatsOf({ time_unit: unit, rate_test: test, arrivals }) {
  const hourly = test?.daily && convert(arrivals?.mean, unit, "s") > 1;
  return new Formats(unit, hourly ? "h" : undefined);
}

export function fitSummary(fit) {
  const formats = formatsOf(fit);
  const { observed = {}, service, skipped } = fit;
  const read = Object.entries(fit.columns).map(([part, name]) => `${part} from “${name}”`);
  const lines = [
    { title: "Line", value: ({ line }) => line }, { title: "Why", value: ({ reason }) => reason }];
  return [
    tiles(
      tile("Customers", number(fit.rows), `${plural(skipped.length, "line")} left out`),
      service && tile("Mean service time", formats.time(service.mean), "As logged"),
      observed.mean_wait != null &&
        tile("Mean wait", formats.time(observed.mean_wait), "As logged"),
      observed.prob_abandon > 0 &&
        tile("Gave up", formats.write("share", observed.prob_abandon), "As logged")),
    note(`It read ${read.join(", ")}.`),
    warnings(fit.warnings),
    skipped.length > 0 &&
      folded("Lines left out", () => recordTable("skipped", lines, skipped, formats)),
  ];
}

export function fitReport(fit, call, { signal, onModel }) {
  const formats = formatsOf(fit);
  const { model, rate_profile: profile } = fit;
  const open = (values = {}) => onModel({ model: setAll(copy(model), values), percentiles: [90] });
  const question = { time: "20 s" };
  return [
    profile?.length > 0 && rateCard(fit, formats),
    model && modelCard(fit, formats, () => open()),
    model && profile?.length > 0 && staffingCard(fit, formats, signal),
    model && planCard({ model }, formats, { signal, onPlan: open, question }),
    model && replayCard(fit, call, formats, signal),
    h("div", { class: "pair" },
      distributionCard("Service times", fit.service, model?.service, formats),
      distributionCard("Gaps between arrivals", fit.arrivals, model?.arrivals, formats)),
  ].filter(Boolean);
}

function rateCard(fit, formats) {
  const { rate_profile: profile, rate_test: test } = fit;
  const clock = clockOf(fit, formats);
  const scale = formats.scale("rate", Math.max(...profile.map(({ rate }) => rate)));
  const rates = profile.map(({ rate }) => rate * scale.factor);
  const columns = [
    { title: "From", value: ({ start }) => clock.text(start) },
    { title: test?.daily ? "Arrivals, over all days" : "Arrivals", value: ({ count }) => count },
    { title: "Rate", kind: "rate", value: ({ rate }) => rate },
  ];
  return card(test?.daily ? "Arrivals through the day" : "Arrivals through the log",
    chart("The rate of arrivals in each interval",
      [spans("Arrivals", profile, clock.factor, rates, COLOURS.solve)],
      { x: clock.axis, y: { title: titled("Arrivals", scale) } }),
    note(test?.daily && "The log's days are laid over each other. ", test?.varies
      ? "The rate changes by more than chance explains."
      : "Chance alone could explain these ups and downs."),
    folded("Figures", () => recordTable("rates", columns, profile, formats)));
}

function modelCard(fit, formats, open) {
  const columns = [
    fit.observed && { title: "In the log", set: fit.observed },
    fit.predicted && { title: "Model", set: fit.predicted, accuracy: fit.predicted_by.accuracy },
  ].filter(Boolean);
  return card("Does the model match the log?",
    note("The answers below rest on the model. Rely on them only if it comes close to the log."),
    briefComparison("check", columns, formats),
    h("div", { class: "actions" }, button("Open the model", open)));
}
