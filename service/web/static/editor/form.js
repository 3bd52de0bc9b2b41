// The form. A field rewrites only its own part of the request, and the rest is listed as kept.

import { fill, h, newId, prose } from "../lib/dom.js";
import { field } from "../lib/inputs.js";
import { stringify } from "../lib/json.js";
import { isQueueing, stationsOf } from "../lib/model.js";
import { child, get, keys, set, within } from "../lib/pointer.js";
import { knownUnit } from "../lib/units.js";
import { groupsFor } from "./fields.js";

const MOST_STATIONS = 30;

export const hasForm = (request) =>
  isQueueing(request?.model) && stationsOf(request.model).length <= MOST_STATIONS;

export class ModelForm {
  element = h("div", { class: "model-form" });
  #elsewhere = h("ul", { class: "errors" });
  #fields = [];
  #onEdit;

  constructor(onEdit) {
    this.#onEdit = onEdit;
  }

  show(request) {
    this.#fields = [];
    if (!hasForm(request)) {
      fill(this.element, h("p", { class: "notice" }, request
        ? `The form is for a queue, or a network of up to ${MOST_STATIONS} stations. Use JSON.`
        : "The JSON has an error. Mend it there first."));
      return;
    }
    const groups = groupsFor(request);
    const sections = groups.map(({ title, folded, fields }) => {
      const rows = h("div", { class: "fields" }, fields.map((each) => this.#field(request, each)));
      return folded
        ? h("details", {}, h("summary", {}, title), rows)
        : h("fieldset", {}, title && h("legend", {}, title), rows);
    });
    const timeUnit = knownUnit(request.model.time_unit);
    const shown = ["/model/kind", timeUnit && "/model/time_unit",
      ...groups.map((group) => group.names), ...this.#fields.map((each) => each.pointer)];
    fill(this.element, this.#elsewhere,
      !timeUnit && h("p", { class: "hint" }, "All times and rates share one unit, which is yours."),
      keptList(request, unshown(request, "", shown.filter(Boolean))), sections);
  }

  showErrors(errors) {
    const placed = new Set();
    for (const { pointer, input, message } of this.#fields) {
      const own = errors.filter((error) => within(error.pointer, pointer));
      own.forEach((error) => placed.add(error));
      fill(message, own.map((error) => h("p", {}, prose(error.detail))));
      input.setAttribute("aria-invalid", own.length > 0);
      if (own.length) input.closest("details")?.setAttribute("open", "");
    }
    fill(this.#elsewhere, errors.filter((error) => !placed.has(error)).map((error) =>
      h("li", {}, h("code", {}, error.pointer), " ", prose(error.detail))));
  }

  #field(request, { control, pointer, hint, half, ...options }) {
    const timeUnit = knownUnit(request.model.time_unit);
    const made = control(get(request, pointer), { ...options, timeUnit });
    if (!made) return null;
    const element = field(made.label ?? options.label, made.controls, hint);
    const [input] = made.controls;
    const message = h("div", { class: "error", id: newId() });
    const described = [message.id, input.getAttribute("aria-describedby")];
    input.setAttribute("aria-describedby", described.join(" ").trim());
    element.append(message);
    element.classList.toggle("half", Boolean(half));
    element.addEventListener("input", () => {
      set(request, pointer, made.read());
      this.#onEdit(request);
    });
    this.#fields.push({ pointer, input, message });
    return element;
  }
}

/** The largest parts of `value` that hold nothing that is shown. */
function unshown(value, pointer, shown) {
  if (shown.includes(pointer)) return [];
  if (!shown.some((each) => within(each, pointer))) return [pointer];
  return Object.entries(value).flatMap(([key, part]) => unshown(part, child(pointer, key), shown));
}

function keptList(request, pointers) {
  function item(pointer) {
    const path = keys(pointer.replace(/^\/model\//, "/"));
    const station = path[0] === "stations" && request.model.stations?.[path[1]]?.name;
    const text = stringify(get(request, pointer));
    return h("li", {}, `${(station ? [station, ...path.slice(2)] : path).join(" › ")} `,
      h("code", {}, text.length > 60 ? `${text.slice(0, 60)}…` : text));
  }
  return pointers.length > 0 && h("div", { class: "kept" },
    h("strong", {}, "Also in the model, and edited as JSON"), h("ul", {}, pointers.map(item)));
}
