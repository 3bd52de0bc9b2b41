// The few figures that most decisions turn on.

import { h } from "../lib/dom.js";
import { own } from "../lib/pointer.js";
import { badge } from "./accuracy.js";
import { measure, measuresIn, reading, readingText } from "./measures.js";

const MOST = 4;
const LOSSES = ["prob_abandon", "prob_loss"];
const QUEUE = ["mean_wait", "wait_tail", "response_time_percentiles", "mean_response_time"];
const NETWORK = ["mean_response_time", "response_time_percentiles", "throughput", "mean_wait"];

export const tile = (label, value, ...foot) =>
  h("div", { class: "tile" }, h("dt", {}, label), h("dd", { class: "figure" }, value),
    h("dd", { class: "hint" }, foot));

export const tiles = (...list) => h("dl", { class: "tiles" }, list);

function measureTile(each, results, formats, setOf, label = each.label) {
  const result = results.find((one) => reading(setOf(one), each));
  if (!result) return null;
  const { accuracy } = result.method;
  const text = readingText(each, reading(setOf(result), each), accuracy, formats);
  const [, value, spread, unit] = /^(.*?)( ± [^ ]+)?( (?:per )?[a-z ]+)?$/.exec(text);
  const rest = (spread || unit) && h("small", {}, spread, unit);
  return tile(label, /\d/.test(value) ? [value, rest] : text, badge(accuracy), " ", each.meaning);
}

/** `results` come in order of trust, and each figure is from the first that has it. */
export function headline(results, formats) {
  const system = (result) => result.system;
  const all = measuresIn(results.map(system), formats);
  const named = (names) => names.flatMap((name) => all.find((each) => each.name === name) ?? []);
  const bottleneck = results.map((result) => result.system.bottleneck).find(Boolean);
  const busy = bottleneck
    ? measureTile(measure("utilization"), results, formats,
      (result) => own(result.stations, bottleneck), `Bottleneck: ${bottleneck}`)
    : measureTile(measure("utilization"), results, formats, system);
  // Waits can look good only because customers are lost, so losses are always shown.
  const losses = named(LOSSES).filter(({ name }) => results.some((each) => each.system[name] > 0));
  const isNetwork = Object.keys(results[0]?.stations ?? {}).length > 1;
  const first = named(isNetwork ? NETWORK : QUEUE).slice(0, MOST - losses.length - Boolean(busy));
  const shown = [...first, ...losses].map((each) => measureTile(each, results, formats, system));
  return (shown.length > 0 || busy) && tiles(shown, busy);
}
