// The few figures that most decisions turn on.

import { h } from "../lib/dom.js";
import { own } from "../lib/pointer.js";
import { badge } from "./accuracy.js";
import { measure, measuresIn, reading, readingText } from "./measures.js";

const MOST = 4;
const LOSSES = ["prob_abandon", "prob_loss"];
const QUEUE = ["mean_wait", "wait_tail", "response_time_percentiles", "mean_response_time"];
const NETWORK = ["mean_response_time", "response_time_percentiles", "throughput", "mean_wait"];

/** The margin and the unit of a figure are set smaller than its value. */
export function tile(label, text, ...foot) {
  const [, value, spread, unit] = /^(.*?)( ± [^ ]+)?( [a-z ]+)?$/.exec(text);
  const figure = /\d/.test(value) ? [value, h("small", {}, spread, unit)] : text;
  return h("div", { class: "tile" }, h("dt", {}, label), h("dd", { class: "figure" }, figure),
    h("dd", { class: "hint" }, foot));
}

export const tiles = (...list) => h("dl", { class: "tiles" }, list);

/** How busy the servers are: those of the bottleneck, if there are several stations. */
function busyMeasure(results) {
  const busy = measure("utilization");
  const stations = Object.keys(results[0].stations ?? {});
  if (!stations.length) return { ...busy, setOf: (result) => result.system };
  const name = stations.length === 1
    ? stations[0]
    : results.map((result) => result.system.bottleneck).find(Boolean);
  const setOf = (result) => own(result.stations, name);
  if (stations.length === 1) return { ...busy, setOf };
  const meaning = "The bottleneck's share of servers at work.";
  return { ...busy, label: `Busy at ${name}`, meaning, setOf };
}

/** The measures, each with `setOf(result)` for the set that holds it. */
function keyMeasures(results, formats, first = []) {
  const setOf = (result) => result.system;
  const all = measuresIn(results.map(setOf), formats).map((each) => ({ ...each, setOf }));
  const named = (names) => names.flatMap((name) => all.find((each) => each.name === name) ?? []);
  // Waits can look good only because customers are lost, so losses are always shown.
  const losses = named(LOSSES).filter(({ name }) => results.some((each) => each.system[name] > 0));
  const last = [...losses, busyMeasure(results)]
    .filter((each) => results.some((result) => reading(each.setOf(result), each)));
  const isNetwork = Object.keys(results[0].stations ?? {}).length > 1;
  const leading = new Set([...first, ...(isNetwork ? NETWORK : QUEUE)]);
  return [...named([...leading]).slice(0, MOST - last.length), ...last];
}

const textOf = (each, result, formats, options) =>
  readingText(each, reading(each.setOf(result), each), result.method.accuracy, formats, options);

/**
 * `results` come in order of trust, and each figure is from the first that has it. The measures
 * named in `first` lead.
 */
export function headline(results, formats, first) {
  const shown = keyMeasures(results, formats, first).map((each) => {
    const result = results.find((one) => reading(each.setOf(one), each));
    return tile(each.label, textOf(each, result, formats),
      badge(result.method.accuracy), " ", each.meaning);
  });
  return shown.length > 0 && tiles(shown);
}

/** What one of the results says of the headline's measures, in units that suit them all. */
export function keyFigures(result, results, formats) {
  return keyMeasures(results, formats).map((each) => {
    const like = results.map((one) => reading(each.setOf(one), each)?.value).find(Boolean);
    const text = textOf(each, result, formats, { digits: 4, like });
    return h("div", {}, h("dt", {}, each.label), h("dd", {}, text));
  });
}
