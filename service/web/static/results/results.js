// The results' side of the page. It knows which request they answer, and says when that is stale.

import { button, fill, h } from "../lib/dom.js";
import { isReplay } from "../lib/model.js";
import { Latest } from "../lib/task.js";
import { analysis } from "./analysis.js";
import { replay } from "./replay.js";

const AT_FIELDS = ["invalid_request", "unstable", "too_large"];

export class Results {
  #work = new Latest();
  #body = h("div", { class: "stack" });
  #banner = h("div", { class: "stale-banner", role: "status" });
  #fingerprint = null;
  #stale = false;
  #errors = new Map();
  #plan = {};

  constructor(element, { onRun, onDiscard, onErrors, onPlan }) {
    Object.assign(this, { element, onRun, onDiscard, onErrors, onPlan });
    fill(element, this.#banner, this.#body);
  }

  /** Shows something else, and stops the work in hand. */
  replace(content) {
    this.#work.next();
    this.#plan = {};
    this.#begin(null, content);
  }

  run(request, fingerprint, target) {
    const signal = this.#work.next();
    if (target) this.#plan = { ...target };
    const options = {
      signal,
      onProblem: (problem) => this.#refused(problem),
      onPlan: this.onPlan,
      question: this.#plan,
    };
    const wasInside = this.element.contains(document.activeElement);
    this.#begin(fingerprint, (isReplay(request) ? replay : analysis)(request, options));
    this.reveal(wasInside || document.activeElement === document.body);
  }

  reveal(focus = true) {
    if (focus) this.element.focus({ preventScroll: true });
    this.element.scrollIntoView({ block: "start" });
  }

  /** Called with the editor's fingerprint after each edit. */
  compareWith(fingerprint) {
    const stale = this.#fingerprint !== null && fingerprint !== this.#fingerprint;
    if (stale === this.#stale) return;
    this.#stale = stale;
    this.#body.inert = stale;
    this.#body.classList.toggle("stale", stale);
    fill(this.#banner, stale && h("p", { class: "notice" },
      h("span", {}, "The model has changed. These results are for the earlier one."),
      button("Run again", () => this.onRun(), "primary"),
      button("Stop and discard", () => this.onDiscard())));
  }

  #begin(fingerprint, content) {
    this.#fingerprint = fingerprint;
    this.#errors.clear();
    fill(this.#body, content);
    this.compareWith(fingerprint);
  }

  #refused({ code, errors }) {
    if (this.#stale || !AT_FIELDS.includes(code)) return;
    for (const error of errors) {
      if (!this.#errors.has(error.pointer)) this.#errors.set(error.pointer, error);
    }
    this.onErrors([...this.#errors.values()]);
  }
}
