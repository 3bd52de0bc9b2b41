// Charts, drawn by Plotly, which is loaded when the first is needed.

import { fill, h, note } from "../lib/dom.js";

export const COLOURS = { solve: "#14918b", simulate: "#7b68d9", mark: "#d9730d", faint: "#8a949e" };

const GRID = "rgba(128, 138, 148, 0.2)";
const ENTITIES = { "&": "&amp;", "<": "&lt;", ">": "&gt;", "%": "&#37;" };

/** Plotly reads tags, entities and %{templates} in its labels. Any name must pass through here. */
export const label = (text) => String(text).replace(/[&<>%]/g, (mark) => ENTITIES[mark]);

export const titled = (name, { unit }) => (unit ? `${name} (${unit})` : name);

export const line = (name, x, y, color, style = {}) =>
  ({ name, x, y, mode: "lines", line: { color, width: 2.5, ...style } });

export const dots = (name, x, y, color, style = {}) =>
  ({ name, x, y, mode: "markers", marker: { color, size: 9, ...style }, cliponaxis: false });

export const errorBars = (array, color) => ({ array, color, thickness: 1.5, width: 3 });

let loading = null;

function plotly() {
  loading ??= new Promise((resolve, reject) => {
    const onload = () => resolve(window.Plotly);
    document.head.append(h("script", { src: "web/plotly.min.js", onload, onerror: reject }));
  });
  return loading;
}

/** Exponents are written with an "e": Plotly raises them by a style that the policy forbids. */
function axis({ title, ...rest }) {
  return {
    title: { text: title, standoff: 8 }, gridcolor: GRID, zerolinecolor: GRID, automargin: true,
    fixedrange: true, rangemode: "tozero", hoverformat: ".4~g", exponentformat: "e",
    ticklabelstandoff: 4, ...rest,
  };
}

async function draw(element, traces, { x, y, ...layout }) {
  const Plotly = await plotly().catch(() => {
    loading = null;
    fill(element, note("The script that draws charts did not load."));
  });
  if (!Plotly || !element.isConnected || !element.clientWidth) return;
  await Plotly.react(element, traces, {
    width: element.clientWidth,
    height: element.clientHeight,
    margin: { l: 8, r: 14, t: 8, b: 8 },
    font: { family: getComputedStyle(element).fontFamily, size: 12 },
    paper_bgcolor: "transparent",
    plot_bgcolor: "transparent",
    showlegend: traces.length > 1,
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal" },
    hoverlabel: { namelength: -1 },
    xaxis: axis(x),
    yaxis: axis(y),
    ...layout,
  }, { displayModeBar: false, showTips: false });
}

/** Calls `redraw` when the element first has a width, and whenever that changes. */
export function onWidth(element, redraw) {
  let width = 0;
  const observer = new ResizeObserver(() => {
    if (!element.isConnected) observer.disconnect();
    if (!element.clientWidth || element.clientWidth === width) return;
    width = element.clientWidth;
    requestAnimationFrame(() => redraw(width));
  });
  observer.observe(element);
}

/** `layout` is Plotly's, with `x` and `y` for the axes. */
export function chart(description, traces, { height = 270, ...layout }) {
  const element = h("div", { class: "chart", role: "img", "aria-label": description });
  element.style.height = `${height}px`;
  onWidth(element, () => draw(element, traces, layout));
  return element;
}
