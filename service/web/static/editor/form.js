// The form. A field rewrites only its own part of the request, and the rest is listed as kept.

import { fill, h } from "../lib/dom.js";
import { placeErrors, withPointer } from "../lib/errors.js";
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
  #spots = [];
  #onEdit;

  constructor(onEdit) {
    this.#onEdit = onEdit;
  }

  show(request) {
    this.#spots = [];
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
      ...groups.map((group) => group.names), ...this.#spots.flatMap((spot) => spot.pointers)];
    fill(this.element, this.#elsewhere,
      !timeUnit && h("p", { class: "hint" }, "All times and rates share one unit, which is yours."),
      keptList(request, unshown(request, "", shown.filter(Boolean))), sections);
  }

  showErrors(errors) {
    fill(this.#elsewhere,
      placeErrors(this.#spots, errors).map((error) => h("li", {}, withPointer(error))));
  }

  #field(request, { control, pointer, hint, half, ...options }) {
    const timeUnit = knownUnit(request.model.time_unit);
    const made = control(get(request, pointer), { ...options, timeUnit });
    if (!made) return null;
    const element = field(made.label ?? options.label, made.controls, hint);
    element.classList.toggle("half", Boolean(half));
    element.addEventListener("input", () => {
      set(request, pointer, made.read());
      this.#onEdit(request);
    });
    this.#spots.push({ input: made.controls[0], pointers: [pointer] });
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
