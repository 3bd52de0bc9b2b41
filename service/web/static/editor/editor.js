// The request being edited. Its JSON text is the only copy: the form reads and rewrites that.

import { button, fill, h, switcher } from "../lib/dom.js";
import { form, submit } from "../lib/inputs.js";
import { JsonError, parse, stringify } from "../lib/json.js";
import { recall, remember } from "../lib/memory.js";
import { isBareModel, isReplay } from "../lib/model.js";
import { isObject, setAll } from "../lib/pointer.js";
import { ModelForm, hasForm } from "./form.js";
import { forgetLink, offerLink } from "./share.js";
import { TextPane } from "./text.js";

const pretty = (request) => stringify(request, { width: 42 });

function sorted(value) {
  if (Array.isArray(value)) return value.map(sorted);
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.keys(value).sort().map((key) => [key, sorted(value[key])]));
}

export class Editor {
  #text = new TextPane(() => this.#changed());
  #form = new ModelForm((request) => {
    this.#text.value = pretty(request);
    this.#changed();
  });
  #modes = switcher({ form: "Form", json: "JSON" }, (mode) => this.#show(mode));
  #run = submit("Solve and simulate");
  #errors = [];
  #onChange;

  constructor(element, { onRun, onChange, onExamples }) {
    this.#onChange = onChange;
    const share = () => {
      const request = this.request();
      if (request) offerLink(stringify(request));
    };
    fill(element, form(onRun,
      h("div", { class: "heading" }, h("h2", {}, "Your system"), this.#modes.element),
      h("div", { class: "panes" }, this.#form.element, this.#text.element),
      h("div", { class: "actions" },
        this.#run, button("Share", share), button("Examples", onExamples))));
    element.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      onRun();
    });
  }

  /** Goes on with what this tab held before a reload, or else with `starter`. */
  resume(starter) {
    this.#text.value = recall("draft") ?? pretty(starter);
    this.#refresh();
  }

  load(request) {
    this.#text.value = pretty(request);
    this.#changed();
    this.#refresh();
  }

  /** Takes a link's text, and throws if it is not JSON. */
  loadText(text) {
    this.#text.value = pretty(parse(text).value);
    this.#errors = [];
    this.#refresh();
  }

  setInModel(values) {
    const { request } = this.#read();
    setAll(request.model, values);
    this.load(request);
  }

  /** The request, or null after showing why the text is none. */
  request() {
    const { request, error } = this.#read();
    this.showErrors([]);
    if (!error) return request;
    this.#modes.choose("json");
    this.#text.goTo(error.position, error.position + 1);
    return null;
  }

  /** The same for any two texts that mean the same request. */
  fingerprint() {
    const { request } = this.#read();
    return request ? stringify(sorted(request)) : null;
  }

  /** Marks the service's errors, each {pointer, detail}, in the form and in the text. */
  showErrors(errors) {
    this.#errors = errors;
    const { error, places, bare } = this.#read();
    this.#form.showErrors(errors);
    if (error) this.#text.showSyntaxError(error);
    else {
      const inText = ({ pointer, detail }) =>
        ({ detail, pointer: bare ? pointer.replace(/^\/model(?=\/|$)/, "") : pointer });
      this.#text.showErrors(errors.map(inText), places);
    }
  }

  #read() {
    try {
      const { value, places } = parse(this.#text.value);
      if (!isObject(value)) throw new JsonError("Expected a model or a request, in { }.", 0);
      const bare = isBareModel(value);
      return { request: bare ? { model: value } : value, places, bare };
    } catch (error) {
      if (error instanceof JsonError) return { error };
      throw error;
    }
  }

  #changed() {
    remember("draft", this.#text.value);
    forgetLink();
    this.showErrors([]);
    this.#nameButton();
    this.#onChange();
  }

  #refresh() {
    this.#modes.choose(hasForm(this.#read().request) ? "form" : "json");
    this.#nameButton();
  }

  #nameButton() {
    const { request } = this.#read();
    if (request) this.#run.textContent = isReplay(request) ? "Replay" : "Solve and simulate";
  }

  #show(mode) {
    if (mode === "form") this.#form.show(this.#read().request);
    this.#form.element.hidden = mode !== "form";
    this.#text.element.hidden = mode !== "json";
    this.showErrors(this.#errors);
  }
}
