// A replay of given times: its measures, and each station's sample paths and visits.

import { card, fill, folded, h, note } from "../lib/dom.js";
import { Formats } from "../lib/format.js";
import { field, select } from "../lib/inputs.js";
import { recordTable } from "../lib/table.js";
import { runTask } from "../lib/task.js";
import { knownUnit } from "../lib/units.js";
import { pathsPicture } from "../pictures/paths.js";
import { provenance } from "./accuracy.js";
import { comparison } from "./comparison.js";
import { headline } from "./headline.js";

const TIMES =
  { arrival_times: "Arrived", start_times: "Started", departure_times: "Left", waits: "Waited" };

export function replay(request, { signal, onProblem }) {
  const formats = new Formats(knownUnit(request.time_unit));
  const [figures, status, station] = [h("div"), h("div"), h("div")];
  const call = { operation: "replay", body: { ...request, paths: request.paths ?? true } };
  const text = "These figures are right for these very customers. Another day would differ.";
  runTask(status, call, signal, (result) => provenance(result, request, { text }))
    .then(({ result, problem }) => {
      if (problem) return onProblem(problem);
      fill(figures, headline([result], formats));
      fill(station, stationCard(result, formats));
    });
  return [figures, card("Replayed", status), station];
}

function stationCard(result, formats) {
  const stations = Object.entries(result.stations);
  const body = h("div");
  const chooser = select({ ...stations.map(([name]) => name) }, 0, { onchange: draw });
  function draw() {
    const [name, station] = stations[chooser.value];
    const columns = [
      { title: "Whole system", set: result.system }, { title: `At ${name}`, set: station }];
    fill(body,
      station.paths ? pathsPicture(name, station.paths, formats) : note("Paths are turned off."),
      comparison("measures", columns, formats),
      folded("Every visit", () => visitsTable(station, formats)));
  }
  draw();
  return card("Moment by moment", stations.length > 1 && field("Station", chooser), body);
}

function visitsTable(station, formats) {
  const columns = [
    { title: "Customer", value: (visit) => station.customers[visit] },
    ...Object.entries(TIMES).map(([name, title]) => ({
      title,
      kind: "time",
      value: (visit) => station[name][visit],
      text: (visit) => formats.write("time", station[name][visit], { digits: 15, like: 0 }),
    })),
    { title: "Server", value: (visit) => station.servers_used?.[visit] },
  ];
  return recordTable("visits", columns, [...station.customers.keys()], formats);
}
