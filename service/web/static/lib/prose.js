// The service's messages, which are written for callers of the API, in the terms of the page.

import { h } from "./dom.js";

const COLUMNS = "under “Columns and dates”";

// In order: the general phrases come after those that they would spoil.
const PHRASES = [
  [/Check the plan with \/v1\/simulate/g, "Check the plan by simulation"],
  [/Check with (`\w+` or )?\/v1\/simulate/g, "Check it against the simulation"],
  [/To check( it| them| this one)?, add "verify": true/g,
    (_, what = " it") => `Check${what} against the simulation`],
  [/(?:Try|Send it to|Send the model to) \/v1\/simulate/g, "Go by the simulation"],
  [/(?:try|use|send the model to) \/v1\/simulate/g, "go by the simulation"],
  [/\/v1\/simulate can estimate/g, "The simulation estimates"],
  [/`verify` simulates/g, "The simulation allows for"],
  [/simulate the model from \/v1\/logs\/fit/g, "choose “Open the model”"],
  [/\/v1\/solve refuses/g, "The formulas refuse"],
  [/(?<![\w/"])\/v1\/(solve|simulate)\b/g,
    (_, route) => (route === "solve" ? "the formulas" : "the simulation")],
  [/([Gg]ive) `servers` in the query/g, "$1 “Servers on duty”"],
  [/Add date_order=.* to the query/g, "Choose the order of dates"],
  [/set date_order/g, `choose the order ${COLUMNS}`],
  [/Set \w+= to one of/g, "Set this to one of"],
  [/in the query, as in \w+=/g, `${COLUMNS}, such as `],
  [/in the query: arrival=.*|in the query \(arrival=.*|in the query, as date=\./g, `${COLUMNS}.`],
  [/columns in the query/g, `columns ${COLUMNS}`],
  [/^The body is/, "The file is"],
  [/Send (CSV.*) as the body itself/g, "Choose $1"],
  [/Must be above 0, not \S+\.$/, "Must be above 0."],
  [/Must be at least min, /, "Must be at least "],
];

export const reworded = (text) =>
  PHRASES.reduce((result, [theirs, ours]) => result.replace(theirs, ours), text);

/** The names of fields stand in backticks. */
export const prose = (text) =>
  reworded(text).split(/`([^`]+)`/).map((part, index) => (index % 2 ? h("code", {}, part) : part));

export const warnings = (list = []) =>
  list.length > 0 &&
  h("ul", { class: "warnings", "aria-label": "Warnings" },
    list.map((text) => h("li", {}, prose(text))));
