// Solves and simulates one model. Each answer is shown as it comes, whatever becomes of the other.

import { card, fill, h, note } from "../lib/dom.js";
import {
  bodyFor, countedTime, formatsOf, hasClosedHours, hasField, isClosedNetwork, isQueueing,
} from "../lib/model.js";
import { runTask } from "../lib/task.js";
import { curvePicture } from "../pictures/curve.js";
import { dayPicture } from "../pictures/day.js";
import { loadPicture } from "../pictures/load.js";
import { networkPicture } from "../pictures/network.js";
import { tailPicture } from "../pictures/tail.js";
import { badge, byTrust, provenance } from "./accuracy.js";
import { Details, partsTable } from "./details.js";
import { headline, keyFigures } from "./headline.js";
import { planCard } from "./plan.js";

const TITLES = { solve: "By formula", simulate: "By simulation" };

export function analysis(request, { signal, onProblem, onPlan, question }) {
  const { model } = request;
  const formats = formatsOf(model);
  const isChain = model?.kind === "chain" || model?.kind === "birth_death";
  const operations = isChain ? ["solve"] : ["solve", "simulate"];
  const [figures, parts, plan] = [h("div"), h("div", { class: "stack" }), h("div")];
  const pictures = h("div", { class: "pair" });
  const details = new Details(request, formats);
  const answers = {};
  const outcomes = {};
  const sides = {};
  const lists = Object.fromEntries(operations.map((name) => [name, h("dl", { class: "listed" })]));
  let pictured = false;

  function offerPlan() {
    if (isQueueing(model) && !plan.firstChild) {
      fill(plan, planCard(request, formats, { signal, onPlan, question }));
    }
  }

  function answered(operation, result) {
    answers[operation] = result;
    const trusted = byTrust(answers);
    fill(figures, headline(trusted, formats), readingNotes(model, formats));
    for (const name in answers) fill(lists[name], keyFigures(answers[name], trusted, formats));
    fill(parts, partCards(model, trusted, formats));
    details.show(answers);
    offerPlan();
  }

  async function ask(operation) {
    const body = h("div");
    sides[operation] = card(TITLES[operation], body);
    const call = { operation, body: bodyFor(operation, request) };
    const outcome = await runTask(body, call, signal, (result) => {
      answered(operation, result);
      return provenance(result, request, { figures: lists[operation] });
    });
    if (signal.aborted) return;
    outcomes[operation] = outcome;
    if (outcome.problem) onProblem(outcome.problem);
    if (outcome.problem?.code === "unstable") offerPlan();
    mergeRefusals(outcomes, sides);
    if (isQueueing(model) && outcomes.solve) addPictures(operation);
  }

  /** The pictures go by the solved figures, and failing those by the simulated ones. */
  function addPictures(latest) {
    const runOf = (basis) => ({ request, formats, signal, basis, ...outcomes[basis] });
    const closed = isClosedNetwork(model);
    if (closed && latest === "solve" && answers.solve) pictures.append(curvePicture(runOf(latest)));
    const basis =
      operations.find((name) => outcomes[name]?.result?.system.mean_response_time != null);
    if (!basis || pictured) return;
    pictured = true;
    const wanted = closed ? [tailPicture] : [loadPicture, tailPicture, dayPicture];
    pictures.append(...wanted.flatMap((picture) => picture(runOf(basis)) ?? []));
  }

  operations.forEach(ask);
  return [
    figures,
    h("div", { class: "pair" }, Object.values(sides)),
    parts, plan, pictures, details.element,
  ];
}

function readingNotes(model, { timeUnit }) {
  const counted = countedTime(model);
  return [
    !timeUnit && note(counted
      ? `Times are in ${counted}.`
      : "The model names no unit, so times are in the one that its numbers use."),
    hasClosedHours(model) &&
      note("Servers busy, throughput and numbers present include the hours with no arrivals."),
  ];
}

/** The same refusal from both is said once. The simulation's may add a way out of its own. */
function mergeRefusals({ solve, simulate }, sides) {
  const [first, second] = [solve?.problem, simulate?.problem];
  if (!first || first.code === "cancelled" || !second?.detail.startsWith(first.detail)) return;
  sides.solve.hidden = true;
  sides.simulate.querySelector("h2").textContent = "No answer";
}

function partCards(model, results, formats) {
  const having = (part) => results.find((result) => result[part]);
  const [stations, classes] = [having("stations"), having("classes")];
  return [
    stations && card("Where the time goes",
      networkPicture(model, stations),
      note(badge(stations.method.accuracy), " Times are per visit. ",
        "The bottleneck is the station that limits the throughput.",
        hasField(model, "think_time") && " Think time is no part of the response time."),
      partsTable("stations", stations, formats)),
    classes && card("Classes of customer",
      note(badge(classes.method.accuracy)), partsTable("classes", classes, formats)),
  ];
}
