// Every measure, solved and simulated side by side, for the system or for one part of it.

import { card, fill, h, note } from "../lib/dom.js";
import { field, select } from "../lib/inputs.js";
import { child, get } from "../lib/pointer.js";
import { recordTable } from "../lib/table.js";
import { agreementPicture } from "../pictures/agreement.js";
import { statesPicture } from "../pictures/states.js";
import { badge, byTrust } from "./accuracy.js";
import { comparison } from "./comparison.js";
import { measureColumn } from "./measures.js";

const TITLES = { solve: "Solved", simulate: "Simulated" };

/** The name of each set of measures in the results, by its pointer. */
function placesIn(results) {
  const places = { "/system": "The whole system" };
  for (const { stations = {}, classes = {} } of results) {
    for (const name of Object.keys(classes)) places[child("/classes", name)] = `Class ${name}`;
    for (const [name, station] of Object.entries(stations)) {
      const pointer = child("/stations", name);
      places[pointer] = `Station ${name}, per visit`;
      for (const each of Object.keys(station.classes ?? {})) {
        places[child(`${pointer}/classes`, each)] = `Station ${name}, class ${each}`;
      }
    }
  }
  return places;
}

export class Details {
  #body = h("div");
  #place = select({}, null, { onchange: () => this.#draw() });
  #chooser = field("Measures of", this.#place);
  #answers = {};
  element = card("All measures", this.#chooser, this.#body);

  constructor(request, formats) {
    Object.assign(this, { request, formats });
    this.element.hidden = true;
  }

  /** `answers` has the results so far, under `solve` and `simulate`. */
  show(answers) {
    this.#answers = answers;
    const places = Object.entries(placesIn(byTrust(answers)));
    const chosen = this.#place.value || "/system";
    fill(this.#place, places.map(([value, name]) => h("option", { value }, name))).value = chosen;
    this.#chooser.hidden = places.length === 1;
    this.element.hidden = false;
    this.#draw();
  }

  #draw() {
    const columns = Object.keys(TITLES).filter((name) => this.#answers[name]).map((name) => ({
      name,
      title: TITLES[name],
      set: get(this.#answers[name], this.#place.value),
      accuracy: this.#answers[name].method.accuracy,
    }));
    const setOf = (name) => columns.find((column) => column.name === name)?.set;
    fill(this.#body,
      columns.some(({ set }) => set?.stable === false) &&
        h("p", { class: "notice problem" }, "This line grows without end, so it has no times."),
      comparison("measures", columns, this.formats),
      agreementPicture(setOf("solve"), setOf("simulate"), this.request, this.formats),
      statesPicture(columns, this.formats),
      columns.map((column) => transientTable(column, this.formats)));
  }
}

function transientTable({ title, set, accuracy }, formats) {
  if (!set?.transient) return null;
  const states = (set.transient[0]?.state_probabilities ?? []).slice(0, 50).map((_, index) => ({
    title: `In state ${set.state_names?.[index] ?? index}`,
    kind: "share",
    accuracy,
    value: (moment) => moment.state_probabilities[index],
    halfWidth: (moment) => moment.half_widths?.state_probabilities?.[index],
  }));
  const columns = [
    { title: "Time", kind: "time", value: (at) => at.time, text: (at) => formats.given(at.time) },
    ...["mean_in_system", "mean_in_queue", "utilization", "prob_empty"]
      .map((name) => measureColumn(name, accuracy, formats)),
    ...states,
  ];
  return [h("h3", {}, `${title}, at given times`), note(badge(accuracy)),
    recordTable("transient", columns, set.transient, formats)];
}

/** A row for each station or class of one result. */
export function partsTable(part, result, formats) {
  if (!result[part]) return null;
  const names = ["utilization", "blocked_share", "mean_wait", "mean_response_time", "throughput",
    "prob_loss", "prob_abandon"];
  const records = Object.entries(result[part]);
  const rare = ["blocked_share", "prob_loss", "prob_abandon"];
  const matters = (name) => !rare.includes(name) || records.some(([, set]) => set[name] > 0);
  const columns = [
    {
      title: part === "stations" ? "Station" : "Class",
      value: ([name]) => name,
      text: ([name, set]) => (set.stable === false ? `${name} (grows without end)` : name),
    },
    ...names.filter(matters).map((name) =>
      measureColumn(name, result.method.accuracy, formats, ([, set]) => set)),
  ];
  return recordTable(part, columns, records, formats);
}
