// Says how far a result can be trusted.

import { h, note, warnings } from "../lib/dom.js";
import { percent, plural } from "../lib/format.js";
import { isClosedNetwork } from "../lib/model.js";

const LABELS =
  { exact: "Exact", approximate: "Approximate", bounds: "Bounds", simulated: "Simulated" };

export const badge = (accuracy) => h("span", { class: `badge ${accuracy}` }, LABELS[accuracy]);

export const confidenceOf = (request) => percent(request.confidence ?? 0.95, 6);

/** The results that there are, the most trustworthy first. */
export const byTrust = ({ solve, simulate }) =>
  (solve?.method.accuracy === "exact" ? [solve, simulate] : [simulate, solve]).filter(Boolean);

function measuredError({ error_study: study }) {
  if (!study) return "Its error has not been measured, so check it by simulation.";
  const names =
    { mean_wait: "mean wait", mean_response_time: "mean response time", throughput: "throughput" };
  const errors = Object.keys(names).filter((name) => study[name]).map((name) =>
    `${names[name]} ${percent(study[name].median, 2)} (${percent(study[name].p95, 2)})`);
  return `Its typical error on ${study.models} test models, and in brackets the error that 1 in ` +
    `20 exceeded: ${errors.join(", ")}.`;
}

function simulation({ run, system }, request) {
  if (!run) return "Measured by simulation, so the figures have some chance error.";
  const intervals = system.half_widths
    ? `± is a ${confidenceOf(request)} confidence interval: the margin left by chance.`
    : "There are no intervals, so the error from chance is unknown.";
  const counted = isClosedNetwork(request.model) ? "cycle" : "customer";
  return `${plural(run.customers, counted)} in ${plural(run.replications, "run")}, ` +
    `with seed ${run.seed}. ${intervals}`;
}

function explanation(result, request) {
  switch (result.method.accuracy) {
    case "exact": return "These figures are right for the model as you gave it.";
    case "approximate": return `An estimate, marked ≈. ${measuredError(result.method)}`;
    case "bounds": return "The true figures are proven to lie between these limits.";
    default: return simulation(result, request);
  }
}

/** The badge, the method, what they mean, and the result's warnings. */
export const provenance = (result, request = {}, text = explanation(result, request)) => [
  h("p", { class: "method" }, badge(result.method.accuracy),
    result.method.accuracy !== "simulated" && h("code", {}, result.method.name)),
  note(text),
  warnings(result.warnings),
];

/** For a picture: one line for all the results that it draws, and their warnings. */
export function sources(results, text) {
  const accuracies = [...new Set(results.map((result) => result.method.accuracy))];
  const all = [...new Set(results.flatMap((result) => result.warnings))];
  const listed = all.length > 2
    ? h("details", {}, h("summary", {}, plural(all.length, "warning")), warnings(all))
    : warnings(all);
  return [note(accuracies.map(badge), " ", text), listed];
}
