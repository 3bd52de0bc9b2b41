// Says how far a result can be trusted.

import { h, note } from "../lib/dom.js";
import { percent, plural } from "../lib/format.js";
import { isClosedNetwork } from "../lib/model.js";
import { warnings } from "../lib/prose.js";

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
  const errors = (key) => Object.keys(names).filter((name) => study[name])
    .map((name) => `${percent(study[name][key], 2)} in ${names[name]}`).join(", ");
  return `On ${study.models} test models it was typically off by ${errors("median")}. ` +
    `On 1 in 20 it was off by over ${errors("p95")}.`;
}

function simulation({ run, system }, request) {
  if (!run) return "Measured by simulation, so the figures have some chance error.";
  const intervals = system.half_widths
    ? `± is a ${confidenceOf(request)} confidence interval: the margin left by chance.`
    : "There are no intervals, so the error from chance is unknown.";
  const counted = isClosedNetwork(request.model) ? "cycle" : "customer";
  const horizon = request.warmup === 0
    ? " With no warm-up, these figures cover the start, and formulas give the long run."
    : "";
  return `${plural(run.customers, counted)} in ${plural(run.replications, "run")}, ` +
    `with seed ${run.seed}. ${intervals}${horizon}`;
}

function explanation(result, request) {
  switch (result.method.accuracy) {
    case "exact": return "These figures are right for the model as it stands.";
    case "approximate": return `An estimate, marked ≈. ${measuredError(result.method)}`;
    case "bounds": return "The true figures are proven to lie between these limits.";
    default: return simulation(result, request);
  }
}

/** The badge, the method, any `figures`, what they mean, and the result's warnings. */
export const provenance = (result, request, { text, figures } = {}) => [
  h("p", { class: "method" }, badge(result.method.accuracy),
    result.method.accuracy !== "simulated" && h("code", {}, result.method.name)),
  figures,
  note(text ?? explanation(result, request)),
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
