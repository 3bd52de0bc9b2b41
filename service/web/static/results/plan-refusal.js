// Says in the page's names and units why no plan was found.

import { plural } from "../lib/format.js";
import { targetMeasure } from "./measures.js";

const CHOICE = /(\/stations\/\d+)?\/servers = (\d+)/g;
const MISS =
  /(\/system\/\S+) reaches (\S+?)(?: ± (\S+?))?(?: \w+)?, and must be at most (\S+?)(?: \w+)??\.(?= |$)/g;
const TARGET = /the target on \/system\/\S+(?=,)/;

export const lacksMeasure = ({ errors }) =>
  errors.some(({ pointer }) => /^\/targets\/\d+\/measure/.test(pointer));

/** `threshold` is the time of a target on a tail, in words. */
export function planRefusal(problem, stations, threshold, formats) {
  if (lacksMeasure(problem)) {
    const detail = "This way of judging does not give the target's measure for this model.";
    return { code: "no_method", title: "The target cannot be judged", detail, errors: [] };
  }
  if (problem.code !== "infeasible") return problem;
  function choice(_, pointer = "", count) {
    const { name } = stations.find((each) => each.pointer === pointer).station;
    return plural(Number(count), "server") + (name ? ` at ${name}` : "");
  }
  function miss(_, pointer, value, halfWidth, limit) {
    const { kind, label } = targetMeasure(pointer, threshold);
    const write = (amount, options) => formats.write(kind, Number(amount), options);
    // A near miss must not be rounded into the limit.
    const digits = write(value) === write(limit) ? 10 : 3;
    const reached = write(value, { digits, halfWidth: Number(halfWidth) });
    return `“${label}” reaches ${reached}, and must be at most ${write(limit, { digits: 10 })}.`;
  }
  const detail = problem.detail.replace(CHOICE, choice).replace(MISS, miss)
    .replace(TARGET, "the target").replace("Widen `vary`", "Raise “Most servers to try”");
  return { ...problem, detail };
}
