// A form that makes one call, with the answer below it. Editing the form takes the answer away.

import { fill, h } from "./dom.js";
import { markFaults, placeErrors, placeProblem } from "./errors.js";
import { form, submit } from "./inputs.js";
import { Latest, runTask } from "./task.js";

/**
 * `call()` reads the fields, `spots()` says where errors belong, and `show(result)` draws the
 * answer. `retell(problem)` may reword a refusal, and `remedy(outcome, askAgain)` add a next step.
 */
export function questionForm({ fields, action, call, spots, show, retell, remedy, signal }) {
  const work = new Latest();
  const output = h("div");
  const start = submit(action);
  const tell = (problem) => placeProblem(spots(), retell?.(problem) ?? problem);

  async function ask() {
    if (markFaults(spots())) return;
    const answer = h("div", { class: "answer" });
    fill(output, answer);
    const either = AbortSignal.any([signal, work.next()]);
    const outcome = await runTask(answer, call(), either, show, tell);
    const help = remedy?.(outcome, () => {
      start.focus();
      ask();
    });
    if (help) answer.lastChild.before(help);
  }

  const element = form(ask, fields, h("div", { class: "actions" }, start));
  element.addEventListener("input", () => {
    work.next();
    fill(output);
    placeErrors(spots(), []);
  });
  return [element, output];
}
