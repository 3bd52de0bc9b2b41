// Finds the least capacity that meets a target.

import { button, card, h, note } from "../lib/dom.js";
import { number, plural } from "../lib/format.js";
import { arrivalsOf, hasClosedHours, hasField, stationsOf } from "../lib/model.js";
import { warnings } from "../lib/prose.js";
import { questionForm } from "../lib/question.js";
import { recordTable } from "../lib/table.js";
import { provenance } from "./accuracy.js";
import { headline } from "./headline.js";
import { targetMeasure } from "./measures.js";
import { planQuestion, plannable } from "./plan-question.js";
import { lacksMeasure, planRefusal } from "./plan-refusal.js";

export function planCard(request, formats, { signal, onPlan, question = {} }) {
  const stations = plannable(request.model);
  if (!stations.length) return null;
  const { fields, call, spots, threshold, way } = planQuestion(request, formats, question);

  function remedy({ result, problem }, askAgain) {
    const reason = way.value === "solve" && reasonToSimulate(result, problem);
    const simulate = () => {
      way.value = "simulate";
      askAgain();
    };
    return reason && h("div", { class: "actions" }, button("Search by simulation", simulate),
      h("span", { class: "note" }, reason));
  }

  const show = (plan) => planAnswer(plan, stations, request, formats, onPlan);
  const retell = (problem) => planRefusal(problem, stations, threshold(), formats);
  const action = "Find the fewest servers";
  return card("How many servers do you need?",
    cautions(request.model).map((text) => note(text)),
    questionForm({ fields, action, call, spots, show, retell, remedy, signal }));
}

function reasonToSimulate(plan, problem) {
  if (plan) {
    return plan.result.method.accuracy === "approximate" && "It does not rest on an approximation.";
  }
  // The service says "within the bounds" if it could judge every choice.
  const unjudged = problem.code === "infeasible" && !problem.detail.includes("within the bounds");
  return (problem.code === "no_method" || lacksMeasure(problem) || unjudged) &&
    "It can judge what the formulas cannot.";
}

function cautions(model) {
  const varies = arrivalsOf(model).some(({ arrivals }) => arrivals.type === "schedule") ||
    stationsOf(model).some(({ station }) => station.servers?.counts);
  return [
    varies && "This finds one number for all hours. The target holds over all customers " +
      "together, and may be missed at the peak.",
    hasField(model, "patience") &&
      "Someone who gives up early counts as a short wait here, so limit those too.",
    hasField(model, "capacity") &&
      "The room stays as it is, so each added server takes one waiting place.",
  ].filter(Boolean);
}

function verb({ result }, total) {
  if (result.method.accuracy === "approximate") return "should meet";
  return total === 1 ? "meets" : "meet";
}

function proof({ optimal, result }, total, stations) {
  if (result.method.accuracy === "approximate") return "This is an estimate, so simulate it.";
  if (total === stations) return "There cannot be fewer.";
  if (!optimal) return `${stations > 1 ? "A cheaper mix" : "Fewer"} might too: see below.`;
  return `It is proven that ${stations > 1 ? "no cheaper mix in the range does" : "fewer do not"}.`;
}

function planAnswer(plan, stations, request, formats, onPlan) {
  const rows = stations.map(({ pointer, station }) => ({
    name: station.name,
    now: station.servers?.counts ? "shifts" : (station.servers ?? 1),
    planned: plan.values[`${pointer}/servers`],
  }));
  const total = rows.reduce((sum, row) => sum + row.planned, 0);
  const several = rows.length > 1;
  const columns = [["Station", "name"], ["Servers now", "now"], ["Servers needed", "planned"]]
    .map(([title, key]) => ({ title, value: (row) => row[key] }));
  const priced = several && plan.cost !== total;
  return [
    h("p", { class: "verdict", role: "status" }, h("strong", {}, plural(total, "server")),
      several && " in all", priced && `, at a cost of ${number(plan.cost, 6)},`,
      ` ${verb(plan, total)} the target. ${proof(plan, total, rows.length)}`),
    // They say why nothing cheaper is ruled out, which is idle at one server each.
    !(total === rows.length && plan.result.method.accuracy === "exact") && warnings(plan.warnings),
    rows[0].name !== undefined && recordTable("plan", columns, rows, formats),
    headline([plan.result], formats, [targetMeasure(plan.targets[0].measure).name]),
    hasClosedHours(request.model) && note("Servers busy includes the hours with no arrivals."),
    provenance(plan.result, request),
    h("div", { class: "actions" }, button("Put this in the model", () => onPlan(plan.values))),
  ];
}
