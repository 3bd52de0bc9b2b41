// A picture that needs more calls than the run made.

import { button, card, fill, h, note } from "../lib/dom.js";

const PATIENCE_SECONDS = 20;

export const offer = (element, reason, draw) =>
  fill(element, note(reason), h("div", { class: "actions" }, button("Draw it", draw)));

/** Starts `draw(body)` at once if it should be quick, and otherwise when it is asked for. */
export function followUp(title, expectedSeconds, draw) {
  const body = h("div");
  if (expectedSeconds <= PATIENCE_SECONDS) draw(body);
  else offer(body, "This takes more runs of the model, which may be slow.", () => draw(body));
  return card(title, body);
}

/** What one more call like the run's own should take. */
export const secondsOf = ({ result, seconds }) => result.run?.cpu_seconds ?? seconds;
