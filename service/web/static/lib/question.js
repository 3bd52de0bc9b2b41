// A form that makes one call, with the answer below it. Editing the form takes the answer away.

import { fill, h } from "./dom.js";
import { form, submit } from "./inputs.js";
import { Latest, runTask } from "./task.js";

/**
 * `call()` reads the fields, and `show(result)` draws the answer. `remedy(problem, askAgain)` may
 * add to a refusal.
 */
export function questionForm({ fields, action, call, show, remedy, signal }) {
  const work = new Latest();
  const output = h("div");
  const start = submit(action);

  async function ask() {
    const answer = h("div", { class: "answer" });
    fill(output, answer);
    const { problem } = await runTask(answer, call(), AbortSignal.any([signal, work.next()]), show);
    const help = problem && remedy?.(problem, () => {
      start.focus();
      ask();
    });
    if (help) answer.lastChild.before(help);
  }

  const element = form(ask, fields, h("div", { class: "actions" }, start));
  element.addEventListener("input", () => {
    work.next();
    fill(output);
  });
  return [element, output];
}
