// The JSON pane: text with numbered lines, and errors that lead to their places in it.

import { button, fill, h, newId } from "../lib/dom.js";
import { parent } from "../lib/pointer.js";
import { prose } from "../lib/prose.js";

export class TextPane {
  #list = h("ul", { class: "errors", id: newId(), "aria-live": "polite" });
  #gutter = h("pre", { class: "gutter", "aria-hidden": "true" });
  #area = h("textarea", {
    class: "code", wrap: "off", spellcheck: "false", autocapitalize: "off",
    "aria-label": "Request as JSON", "aria-describedby": this.#list.id,
    onscroll: () => (this.#gutter.scrollTop = this.#area.scrollTop),
  });
  element = h("div", {},
    h("div", { class: "source" }, this.#gutter, this.#area),
    this.#list,
    h("p", { class: "hint" },
      "A model, a request to solve or simulate one, or a replay. Ctrl+Enter runs it."));

  constructor(onInput) {
    this.#area.addEventListener("input", onInput);
  }

  get value() {
    return this.#area.value;
  }

  set value(text) {
    this.#area.value = text;
  }

  showSyntaxError({ message, position }) {
    this.#mark([{ detail: message, place: [position, position + 1] }]);
  }

  /** An error at a field that is missing is shown at the nearest thing that holds it. */
  showErrors(errors, places) {
    const placeOf = (pointer) => places.get(pointer) ?? placeOf(parent(pointer));
    this.#mark(errors.map(({ pointer, detail }) => ({ detail, place: placeOf(pointer) })));
  }

  goTo(start, end) {
    this.#area.focus();
    this.#area.setSelectionRange(start, end);
    const height = parseFloat(getComputedStyle(this.#area).lineHeight);
    this.#area.scrollTop = (this.#lineAt(start) - 4) * height;
  }

  #lineAt(position) {
    return this.value.slice(0, position).split("\n").length;
  }

  #mark(errors) {
    const lines = errors.map(({ place }) => this.#lineAt(place[0]));
    fill(this.#list, errors.map(({ detail, place }, index) =>
      h("li", {}, button(`Line ${lines[index]}`, () => this.goTo(...place), "quiet"), " ",
        prose(detail))));
    this.#area.setAttribute("aria-invalid", errors.length > 0);
    const numbers = (from, to) =>
      Array.from({ length: to - from + 1 }, (_, offset) => `${from + offset}\n`).join("");
    const marked = [...new Set(lines)].sort((a, b) => a - b);
    fill(this.#gutter,
      marked.map((line, index) =>
        [numbers((marked[index - 1] ?? 0) + 1, line - 1), h("mark", {}, `${line}\n`)]),
      numbers((marked.at(-1) ?? 0) + 1, this.#lineAt(Infinity)), "\n\n");
    this.#gutter.scrollTop = this.#area.scrollTop;
  }
}
