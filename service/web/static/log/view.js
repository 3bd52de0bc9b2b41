// The view of a log: choosing a file, and saying how to read it.

import { card, fill, h, note } from "../lib/dom.js";
import { placeErrors, placeProblem } from "../lib/errors.js";
import { countInput, field, form, select, submit, textInput, typed } from "../lib/inputs.js";
import { Latest, runTask } from "../lib/task.js";
import { fitReport, fitSummary } from "./fit.js";

const COLUMNS = {
  arrival: "Arrival column", start: "Start column", end: "End column",
  service: "Duration column", date: "Date column",
};
const SAMPLE = `arrival,start,end
2025-03-03 08:00:09,2025-03-03 08:00:09,2025-03-03 08:04:28
2025-03-03 08:00:26,2025-03-03 08:00:41,2025-03-03 08:02:29
2025-03-03 08:01:29,,2025-03-03 08:02:10`;

export function logView(element, { onModel, onFile }) {
  const work = new Latest();
  const output = h("section", { class: "outputs stack", "aria-label": "Findings" }, introduction());
  const picker = h("input", { type: "file", onchange: () => choose(picker.files[0]) });
  const chosen = h("span", { class: "hint" }, "CSV, TSV, Excel or JSON Lines");
  const zone = h("label", { class: "drop" },
    h("strong", {}, "Drop a log here, or choose one"), chosen, picker);
  const { fields, query, spots } = options();
  const changed = h("p", { class: "notice", role: "status", hidden: true },
    "The options have changed. Read the log again to use them.");
  let file = null;

  function choose(another) {
    if (!another) return;
    file = another;
    chosen.textContent = file.name;
    // So that choosing the same file again, after mending it, counts as a change.
    picker.value = "";
    read();
  }

  function markStale(stale) {
    changed.hidden = !stale;
    output.inert = stale;
    output.classList.toggle("stale", stale);
  }

  async function read() {
    if (!file) return picker.click();
    const signal = work.next();
    const call = { operation: "logs/fit", file, query: query() };
    const status = h("div");
    markStale(false);
    placeErrors(spots, []);
    fill(output, card(`What ${file.name} shows`, status)).scrollIntoView({ block: "start" });
    const { result, problem } = await runTask(status, call, signal, fitSummary,
      (refusal) => placeProblem(spots, refusal));
    if (result) output.append(...fitReport(result, call, { signal, onModel }));
    if (problem?.code === "unreadable_log") fields.querySelector("details").open = true;
  }

  fields.addEventListener("input", () => {
    markStale(file !== null);
    placeErrors(spots, []);
  });
  fill(element,
    h("section", { class: "card inputs", "aria-label": "Log" }, form(read,
      h("div", { class: "heading" }, h("h2", {}, "Your log")),
      h("div", { class: "panes" }, zone, fields, changed),
      h("div", { class: "actions" }, submit("Read the log")))),
    output);
  acceptDrops(zone, (dropped) => {
    onFile();
    choose(dropped);
  });
}

/** A file may be dropped anywhere on the page. */
function acceptDrops(zone, onDrop) {
  for (const name of ["dragover", "dragleave", "drop"]) {
    addEventListener(name, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      zone.classList.toggle("over", name === "dragover");
      if (name === "drop") onDrop(event.dataTransfer.files[0]);
    });
  }
}

function options() {
  const inputs = {
    servers: countInput("", { placeholder: "Estimate from the log" }),
    time_unit: select({ ms: "Milliseconds", s: "Seconds", min: "Minutes", h: "Hours" }, "s"),
    date_order: select({ "": "Detect", dmy: "Day first", mdy: "Month first", ymd: "Year first" }),
    timezone: textInput("", { placeholder: "Such as Europe/Berlin" }),
  };
  const columns = Object.entries(COLUMNS).map(([name, label]) =>
    field(label, (inputs[name] = textInput("", { placeholder: "Detect" }))));
  const fields = h("div", {},
    h("div", { class: "fields" },
      field("Servers on duty", inputs.servers),
      field("Unit of plain numbers", inputs.time_unit, "Unless a column's header names its own.")),
    h("details", {}, h("summary", {}, "Columns and dates"), h("div", { class: "fields" },
      columns, field("Order of dates", inputs.date_order), field("Time zone", inputs.timezone))));
  const query = () => Object.fromEntries(Object.entries(inputs)
    .map(([name, input]) => [name, name === "servers" ? typed(input) : input.value.trim()])
    .filter(([, value]) => value !== undefined && value !== ""));
  const spots = Object.entries(inputs).map(([name, input]) => ({ input, pointers: [`/${name}`] }));
  return { fields, query, spots };
}

const introduction = () => h("div", { class: "welcome" },
  h("h2", {}, "From a log to the staff you need"),
  h("p", { class: "lead" },
    "Give it one row for each call, request or job. You get the rate through the day, a model ",
    "checked against what happened, and the servers needed in each interval."),
  h("pre", { class: "code card", tabindex: 0 }, SAMPLE),
  note("Headers are matched by their words. A row with no start is someone who gave up. ",
    "The file goes to this service and nowhere else."));
