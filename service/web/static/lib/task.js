// One call as the user sees it: progress and a way to cancel, then its result or its refusal.

import { Problem, compute } from "./api.js";
import { codeButton } from "./code.js";
import { button, fill, h } from "./dom.js";
import { withPointer } from "./errors.js";
import { prose } from "./prose.js";

/** Work that replaces earlier work: each `next()` aborts the signal before it. */
export class Latest {
  #controller = null;

  next() {
    this.#controller?.abort();
    this.#controller = new AbortController();
    return this.#controller.signal;
  }
}

/**
 * Makes the call, and fills `element` with what `show` makes of its result, or with its refusal as
 * `tell` has it. Resolves to {result, seconds} or {problem}.
 */
export async function runTask(element, call, signal, show, tell = (problem) => problem) {
  const stop = new AbortController();
  const bar = h("progress", { max: 1, "aria-label": "Progress" });
  const state = h("span", { class: "note" }, "Working…");
  const cancel = button("Cancel", () => {
    stop.abort();
    state.textContent = "Cancelling…";
  });
  function onProgress(job) {
    if (stop.signal.aborted) return;
    if (job.status === "running") bar.value = job.progress;
    state.textContent =
      job.status === "queued" ? "Waiting for a worker…" : `${Math.floor(100 * job.progress)}%`;
  }

  replace(element, h("div", { class: "working" }, bar, state, cancel));
  element.setAttribute("aria-busy", "true");
  const began = performance.now();
  const either = AbortSignal.any([signal, stop.signal]);
  const outcome = await compute(call, { signal: either, onProgress })
    .then((result) => ({ result, seconds: (performance.now() - began) / 1000 }), refused);
  if (signal.aborted) return { problem: new Problem({ code: "cancelled" }) };
  const { result, problem } = outcome;
  replace(element, problem ? problemBox(tell(problem)) : await drawn(show, result),
    h("div", { class: "tools" }, codeButton(call, result)));
  element.removeAttribute("aria-busy");
  return outcome;
}

/** A fault in the page must not leave a progress bar that never ends. */
async function drawn(show, result) {
  try {
    return await show(result);
  } catch (error) {
    reportError(error);
    const detail = "Choose Copy as code, and then Full answer, to read it.";
    return problemBox({ title: "The page could not show this answer", detail, errors: [] });
  }
}

function refused(problem) {
  if (problem instanceof Problem) return { problem };
  throw problem;
}

/** The keyboard keeps its place when the button that it was on goes. */
function replace(element, ...children) {
  const hadFocus = element.contains(document.activeElement);
  fill(element, children);
  element.tabIndex = -1;
  if (hadFocus) element.focus({ preventScroll: true });
}

function problemBox({ code, title, detail, errors }) {
  const mild = code === "cancelled" || code === "no_method";
  const listed = code === "invalid_request" && errors.length > 0;
  return h("div", { class: mild ? "notice" : "notice problem", role: mild ? "status" : "alert" },
    h("strong", {}, title),
    listed
      ? errors.map((error) => h("p", {}, withPointer(error)))
      : h("p", {}, prose(detail)));
}
