// The measures: what each is called, what it means, and how to find it in a result.

import { markOf } from "../lib/format.js";
import { get, keys } from "../lib/pointer.js";

const NUMBERS = {
  mean_wait: ["time", "Mean wait", "Time spent in line."],
  mean_wait_served: ["time", "Mean wait if served", "Leaves out those who gave up."],
  mean_response_time: ["time", "Mean response time", "From arriving to leaving."],
  prob_wait: ["share", "Have to wait", "Of those who get in, the share who must wait."],
  prob_abandon: ["share", "Give up", "Of those who get in, the share who leave unserved."],
  prob_loss: ["share", "Turned away", "Share of arrivals that find no room, or do not join."],
  utilization: ["share", "Servers busy", "Mean share of the servers that are serving."],
  blocked_share: ["share", "Servers blocked", "Held up because the next station is full."],
  throughput: ["rate", "Throughput", "How many are completed."],
  mean_in_queue: ["count", "Number waiting", "The length of the line, averaged over time."],
  mean_in_system: ["count", "Number present", "Waiting or in service, averaged over time."],
  prob_empty: ["share", "Empty", "Share of the time with no one present."],
  visits: ["count", "Visits", "How often a customer comes here, on average, in one passage."],
  mean_residence_time: ["time", "Time over all visits", "What this station adds to one passage."],
  mean_busy_period: ["time", "Mean busy spell", "From starting work until next empty."],
  mean_time_to_absorption: ["time", "Mean time to absorption", "Until a closed class is entered."],
};

/** Measures that are lists, with an entry for each percentile or threshold that was asked for. */
const LISTS = {
  wait_tail: ({ time }, formats) => ["probability", "share",
    `Wait over ${formats.given(time)}`, "Of those who get in, the share who wait longer."],
  response_time_tail: ({ time }, formats) => ["probability", "share",
    `Response over ${formats.given(time)}`, "Of those who get in, the share who stay longer."],
  wait_percentiles: ({ percent }) => ["time", "time",
    `${percent}% wait at most`, `Percentile ${percent} of the wait.`],
  response_time_percentiles: ({ percent }) => ["time", "time",
    `${percent}% leave within`, `Percentile ${percent} of the response time.`],
};

// Those who give up are counted in these, and make them look better.
const FLATTERED = /^(mean_wait|mean_response_time|.*_tail|.*_percentiles)$/;

export function measure(name) {
  const [kind, label, meaning] = NUMBERS[name];
  return { name, pointer: `/${name}`, kind, label, meaning };
}

/** The `name`, `kind` and `label` of a plan's target. A tail's `time` is given in words. */
export function targetMeasure(pointer, time) {
  const [, name] = keys(pointer);
  if (!LISTS[name]) return measure(name);
  const [, kind, label] = LISTS[name]({ time }, { given: String });
  return { name, kind, label };
}

/** Every measure that one of these sets has. The sets must answer the same question. */
export function measuresIn(sets, formats) {
  const has = (name) => sets.some((set) => reading(set, { pointer: `/${name}` }));
  const lists = Object.entries(LISTS).flatMap(([name, describe]) =>
    (sets.find((set) => set?.[name])?.[name] ?? []).map((entry, index) => {
      const [key, kind, label, meaning] = describe(entry, formats);
      return { name, pointer: `/${name}/${index}/${key}`, kind, label, meaning };
    }));
  const numbers = Object.keys(NUMBERS).filter(has).map(measure);
  const times = numbers.filter(({ name }) => /^mean_(wait|response)/.test(name));
  const all = [...times, ...lists, ...numbers.filter((each) => !times.includes(each))];
  if (!sets.some((set) => set?.prob_abandon > 0)) return all;
  return all.map((each) => (FLATTERED.test(each.name)
    ? { ...each, meaning: `${each.meaning} Includes those who give up.` }
    : each));
}

/** What a set says of a measure: {value, halfWidth, lower, upper}, or null. */
export function reading(set, { pointer }) {
  const [value, halfWidth, lower, upper] = ["", "/half_widths", "/lower_bounds", "/upper_bounds"]
    .map((part) => get(set, part + pointer));
  return (value ?? lower ?? upper) == null ? null : { value, halfWidth, lower, upper };
}

/** A reading in words, marked by how far it can be trusted. */
export function readingText({ kind, name = "" }, found, accuracy, formats, options = {}) {
  if (!found) return "–";
  const { value, halfWidth, lower, upper } = found;
  if (value == null) {
    const [least, most] = [[lower, Math.floor], [upper, Math.ceil]].map(([bound, round]) =>
      bound != null && formats.write(kind, bound, { ...options, round }));
    if (!least) return `at most ${most}`;
    return most ? `${least} to ${most}` : `at least ${least}`;
  }
  // An event too rare for the runs comes out as 0, with an interval of no width.
  if (accuracy === "simulated" && value === 0 && !name.endsWith("percentiles")) return "none seen";
  return markOf(accuracy) + formats.write(kind, value, { ...options, halfWidth });
}

/** A column for `recordTable`, of records that are sets or that `setOf` turns into one. */
export function measureColumn(name, accuracy, formats, setOf = (record) => record) {
  const each = measure(name);
  const read = (record) => reading(setOf(record), each);
  return {
    title: each.label,
    kind: each.kind,
    accuracy,
    value: (record) => read(record)?.value,
    halfWidth: (record) => read(record)?.halfWidth,
    lower: (record) => read(record)?.lower,
    upper: (record) => read(record)?.upper,
    text: (record) => readingText(each, read(record), accuracy, formats),
  };
}
