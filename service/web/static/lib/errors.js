// Shows errors at the inputs that they are about.
// A spot is {input, pointers}: the input of a field, and the parts of the request that it fills.
// It may have a `fault()`, which gives the page's own objection to what was typed.

import { fill, h } from "./dom.js";
import { within } from "./pointer.js";
import { prose } from "./prose.js";

const AT_INPUTS = ["invalid_request", "unreadable_log"];

function mark(input, details) {
  fill(input.closest(".field").querySelector(".error"),
    [...new Set(details)].map((detail) => h("p", {}, prose(detail))));
  input.setAttribute("aria-invalid", details.length > 0);
  if (details.length) input.closest("details")?.setAttribute("open", "");
}

function goTo(input) {
  input.focus();
  input.closest(".field").scrollIntoView({ block: "nearest" });
}

const isAt = ({ pointers }) => (error) => pointers.some((each) => within(error.pointer, each));

/** Replaces the errors at these spots, and gives those that belong to none of them. */
export function placeErrors(spots, errors) {
  for (const spot of spots) mark(spot.input, errors.filter(isAt(spot)).map(({ detail }) => detail));
  return errors.filter((error) => !spots.some((spot) => isAt(spot)(error)));
}

/** Marks the page's own objections, and says whether there were any. */
export function markFaults(spots) {
  for (const { input, fault } of spots) mark(input, [fault?.()].filter(Boolean));
  const first = spots.find(({ fault }) => fault?.());
  if (first) goTo(first.input);
  return Boolean(first);
}

/** Moves a refusal's errors to their inputs, and gives what is left to say. */
export function placeProblem(spots, problem) {
  if (!AT_INPUTS.includes(problem.code)) return problem;
  const elsewhere = placeErrors(spots, problem.errors);
  const marked = spots.filter((spot) => problem.errors.some(isAt(spot))).map(({ input }) => input);
  if (!marked.length) return problem;
  goTo(marked[0]);
  const labels = marked.map((input) => `“${input.labels[0].textContent}”`);
  return { ...problem, errors: elsewhere, detail: `See ${labels.join(" and ")}.` };
}

/** An error with no input is shown with its pointer. */
export const withPointer = ({ pointer, detail }) => [h("code", {}, pointer), " ", prose(detail)];
