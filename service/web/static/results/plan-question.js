// The question "how many servers?" as a form, and as a request to plan.

import { h } from "../lib/dom.js";
import {
  certaintyFault, countInput, field, numberInput, percentInput, positiveFault, quantityInput,
  select, typed, typedShare,
} from "../lib/inputs.js";
import { hasField, optionsFor, stationsOf } from "../lib/model.js";
import { child, own } from "../lib/pointer.js";

const TARGETS = {
  wait_tail: "Most wait a short time",
  response_time_tail: "Most leave in time",
  mean_wait: "A short mean wait",
  mean_response_time: "A short mean response",
};
const LOSSES = {
  prob_abandon: { label: "Give up, at most %", causes: ["patience"] },
  prob_loss: { label: "Turned away, at most %", causes: ["capacity", "balking"] },
};
const MOST_PRICED = 12;

/** The stations whose servers can be counted. */
export const plannable = (model) => stationsOf(model).filter(({ station }) =>
  station.servers !== "infinite" && station.speeds == null);

/** `question` holds what was last asked, so that it outlives a run. */
export function planQuestion(request, formats, question) {
  const { model } = request;
  const stations = plannable(model);
  const usual = model.kind === "queue" ? "wait_tail" : "mean_response_time";
  const measure = select(TARGETS, question.measure ?? usual);
  const share = percentInput(question.share ?? 80, { required: true });
  const time = quantityInput("Within", "time", question.time ?? request.thresholds?.[0],
    formats.timeUnit, { required: true });
  const losses = Object.entries(LOSSES)
    .filter(([, { causes }]) => hasField(model, ...causes))
    .map(([name, { label }]) => ({ name, label, input: percentInput(question[name] ?? 5) }));
  const costs = stations.length > 1 && stations.length <= MOST_PRICED
    ? stations.map(({ station }) =>
      numberInput(own(question.costs, station.name) ?? 1, { required: true }))
    : [];
  const present = stations.map(({ station }) => Number(station.servers) || 1);
  const most = countInput(Math.max(stations.length > 1 ? 30 : 1000, 3 * Math.max(...present)),
    { required: true });
  const way = select({ solve: "Formulas", simulate: "Simulation" }, question.way);

  const shareField = field("At least %", share);
  const isTail = () => measure.value.endsWith("_tail");
  const adapt = () => (shareField.hidden = share.disabled = !isTail());
  measure.addEventListener("change", adapt);
  adapt();

  function targets() {
    const main = isTail()
      ? { measure: `/system/${measure.value}/0/probability`, max: complement(typedShare(share)) }
      : { measure: `/system/${measure.value}`, max: time.read() };
    const limits = losses.filter(({ input }) => input.value !== "")
      .map(({ name, input }) => ({ measure: `/system/${name}`, max: typedShare(input) }));
    return [main, ...limits];
  }

  function spots() {
    const ranges = stations.map(({ pointer }) => child("/vary", `${pointer}/servers`));
    const [within] = time.controls;
    const limit = ["/targets/0/max"];
    return [
      {
        input: share, pointers: isTail() ? limit : [],
        fault: isTail() ? certaintyFault(share, 100, 99.9) : null,
      },
      isTail()
        ? { input: within, pointers: [`/${way.value}/thresholds`] }
        : { input: within, pointers: limit, fault: positiveFault(within) },
      ...losses.map(({ input }) => ({ input, pointers: [], fault: certaintyFault(input, 0, 0.1) })),
      ...costs.map((input, at) =>
        ({ input, pointers: [`${ranges[at]}/cost`], fault: positiveFault(input) })),
      { input: most, pointers: ranges.map((range) => `${range}/max`) },
    ];
  }

  function range({ pointer, station }, index) {
    const limit = typed(most);
    const max = typeof limit === "number" ? Math.min(limit, station.capacity ?? limit) : limit;
    return [`${pointer}/servers`, { min: 1, max, cost: costs[index] && typed(costs[index]) }];
  }

  function call() {
    for (const { name, input } of losses) question[name] = input.value;
    Object.assign(question, {
      measure: measure.value, share: share.value, time: time.read(), way: way.value,
      costs: Object.fromEntries(costs.map((input, at) => [stations[at].station.name, input.value])),
    });
    const asked = { ...optionsFor(way.value, request), model };
    if (isTail()) asked.thresholds = [time.read()];
    const vary = Object.fromEntries(stations.map(range));
    return { operation: "plan", body: { [way.value]: asked, vary, targets: targets() } };
  }

  const fields = [
    h("div", { class: "question" }, field("Target", measure), shareField,
      field("Within", time.controls), losses.map(({ label, input }) => field(label, input))),
    h("details", {}, h("summary", {}, costs.length ? "Costs and search" : "Search"),
      h("div", { class: "question" },
        costs.map((input, index) => field(`Cost of one at ${stations[index].station.name}`, input)),
        field("Most servers to try", most), field("Judge by", way))),
  ];
  const threshold = () => {
    const given = time.read();
    return typeof given === "string" ? given : formats.given(Number(given));
  };
  return { fields, call, spots, threshold, way };
}

const complement = (share) => Number((1 - share).toFixed(14));
