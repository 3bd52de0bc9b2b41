// A closed network's throughput and response time at each population, between their bounds.

import { compute } from "../lib/api.js";
import { folded, h, note } from "../lib/dom.js";
import { optionsFor } from "../lib/model.js";
import { prose } from "../lib/prose.js";
import { recordTable } from "../lib/table.js";
import { runTask } from "../lib/task.js";
import { sources } from "../results/accuracy.js";
import { measure, measureColumn } from "../results/measures.js";
import { COLOURS, chart, line, titled } from "./chart.js";
import { followUp, secondsOf } from "./follow-up.js";

const NAMES = ["throughput", "mean_response_time"];
const POINTS = 50;

export function curvePicture(run) {
  const { request, formats, signal } = run;
  const body =
    { model: request.model, ...optionsFor("solve", request), curve: true, curve_points: POINTS };
  const bounds = () =>
    compute({ operation: "solve", body: { ...body, method: "bounds" } }, { signal })
      .catch((problem) => ({ problem }));
  const picture = followUp("As the crowd grows", 10 * secondsOf(run), (element) =>
    runTask(element, { operation: "solve", body }, signal, async (result) =>
      (result.curve ? draw(result, await bounds(), formats) : sources([result], "No curve."))));
  picture.classList.add("wide");
  return picture;
}

function draw(result, bounds, formats) {
  const { curve } = result;
  function picture(name) {
    const { kind, label } = measure(name);
    const last = curve.at(-1).system;
    const scale = formats.scale(kind, last[name] ?? last.upper_bounds?.[name] ?? 0);
    const trace = (title, points = [], read, colour, style) => {
      const known = points.filter(({ system }) => read(system) != null);
      return line(title, known.map(({ population }) => population),
        known.map(({ system }) => read(system) * scale.factor), colour, style);
    };
    const bound = (title, side, dash) =>
      trace(title, bounds.curve, (set) => set[side]?.[name], COLOURS.faint, { width: 1.5, dash });
    const traces = [
      trace(label, curve, (system) => system[name], COLOURS.solve),
      bound("At most", "upper_bounds", "dash"),
      bound("At least", "lower_bounds", "dot"),
    ];
    return chart(`${label} against the number of users`, traces.filter(({ x }) => x.length),
      { x: { title: "Users" }, y: { title: titled(label, scale) } });
  }
  const columns = [
    { title: "Users", value: ({ population }) => population },
    ...NAMES.map((name) => measureColumn(name, result.method.accuracy, formats, (at) => at.system)),
  ];
  return [
    h("div", { class: "pair" }, NAMES.map(picture)),
    sources([result], ["Where throughput levels off, each further user only adds to the wait.",
      bounds.curve && " The broken lines are proven bounds."]),
    bounds.problem && note("There are no bounds. ", prose(bounds.problem.detail)),
    folded("Figures", () => recordTable("curve", columns, curve, formats)),
  ];
}
