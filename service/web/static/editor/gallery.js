// The first screen: examples to start from.

import { button, h, svg } from "../lib/dom.js";

// Lines, and the centres of the servers.
const SKETCHES = {
  pool: ["M8 24h18M32 16v16M39 16v16M46 16v16M52 24l20-15M52 24h20M52 24l20 15",
    [[80, 8], [80, 24], [80, 40]]],
  tiers: ["M4 24h12M30 24l16-12M30 24l16 12M60 12l16 12M60 36l16-12M90 24h12",
    [[23, 24], [53, 11], [53, 37], [83, 24]]],
  line: ["M4 17v14M10 17v14M30 24h8M43 17v14M63 24h8M76 17v14M96 24h8",
    [[21, 24], [54, 24], [87, 24]]],
  cold: ["M8 24h18M32 16v16M39 16v16M46 24h12M82 14h8l-8 9h8M94 5h6l-6 7h6", [[68, 24]]],
  loop: ["M28 12H16a12 12 0 0 0 0 26h70a12 12 0 0 0 0-26H76M44 12h16", [[36, 12], [68, 12]]],
  steps: ["M4 42h12V30h12V18h14V6h14v12h12v12h16v12h18", []],
};

function sketch(name) {
  const [lines, servers] = SKETCHES[name];
  return svg("svg", { viewBox: "0 0 108 48", class: "sketch", "aria-hidden": "true" },
    svg("path", { d: lines }), servers.map(([cx, cy]) => svg("circle", { cx, cy, r: 6 })));
}

export function gallery(examples, { notice, onChoose, onLog }) {
  const tile = ({ title, story, sketch: name, request, target }) =>
    h("button", { type: "button", class: "example", onclick: () => onChoose(request, target) },
      sketch(name), h("strong", {}, title), h("span", {}, story));
  return h("div", { class: "welcome" },
    notice && h("p", { class: "notice", role: "status" }, notice),
    h("h2", {}, "How long will they wait, and how many servers do you need?"),
    h("p", { class: "lead" },
      "Pick the example nearest to your system and put in your own numbers, or fill in the form. ",
      "A server is whatever does the work: an agent, a thread, a machine."),
    h("div", { class: "gallery" }, examples.map(tile)),
    h("p", { class: "lead" }, "Have a record of what really happened? ",
      button("Start from a log file", onLog, "quiet")));
}
