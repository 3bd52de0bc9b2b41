// The network, with its bottleneck marked. It flows across the page if it fits, and else down.

import { fill, h, newId, note, svg } from "../lib/dom.js";
import { number, percent, plural } from "../lib/format.js";
import { own } from "../lib/pointer.js";
import { onWidth } from "./chart.js";
import { layersOf, routesOf } from "./routes.js";

const MOST_STATIONS = 30;
const [WIDTH, HEIGHT, GAP, STUB] = [176, 88, 60, 40];

export function networkPicture(model, result) {
  const { stations } = model;
  if (stations.length > MOST_STATIONS) return note(`Up to ${MOST_STATIONS} stations are drawn.`);
  const ways = routesOf(model);
  const layers = layersOf(stations.length, ways);
  const element = h("div", { class: "network" });
  onWidth(element, (room) => {
    const across = (Math.max(...layers) + 1) * (WIDTH + GAP) + GAP <= room * 1.2;
    const drawing = draw(stations, ways, new Grid(layers, across), result);
    fill(element, drawing);
    const { x, y, width, height } = drawing.getBBox();
    drawing.setAttribute("viewBox", [x - 6, y - 6, width + 12, height + 12].join(" "));
    drawing.setAttribute("width", Math.max(Math.min(width + 12, room), 0.6 * width));
  });
  const routed = ways.some(({ from }) => from !== null);
  return [element, !routed && note("The model gives visits and no routes, so none are drawn.")];
}

/** Places stations by `along`, the direction of the flow, and `aside`, which crosses it. */
class Grid {
  constructor(layers, across) {
    Object.assign(this, { layers, across });
    [this.length, this.breadth] = across ? [WIDTH, HEIGHT] : [HEIGHT, WIDTH];
  }

  centre(station) {
    const layer = this.layers[station];
    const peers = [...this.layers.keys()].filter((each) => this.layers[each] === layer);
    const rank = peers.indexOf(station) - (peers.length - 1) / 2;
    return [layer * (this.length + GAP), rank * (this.breadth + GAP)];
  }

  xy([along, aside]) {
    return this.across ? [along, aside] : [aside, along];
  }

  /** A way as the four points of a Bézier curve. */
  curve({ from, to }) {
    const [ahead, side] = [this.length / 2, this.breadth / 2];
    const straight = (start, end) => [start, start, end, end];
    if (from === null) {
      const [u, v] = this.centre(to);
      return this.layers[to] === 0
        ? straight([u - ahead - STUB, v], [u - ahead, v])
        : straight([u - 28, v + side + STUB], [u - 28, v + side]);
    }
    const [u, v] = this.centre(from);
    if (to === null) {
      return this.layers[from] === Math.max(...this.layers)
        ? straight([u + ahead, v], [u + ahead + STUB, v])
        : straight([u + 14, v + side], [u + 14, v + side + STUB]);
    }
    const [u2, v2] = this.centre(to);
    const span = this.layers[to] - this.layers[from];
    if (span === 1) {
      const middle = (u + u2) / 2;
      return [[u + ahead, v], [middle, v], [middle, v2], [u2 - ahead, v2]];
    }
    // Loops and skips arch over the side, higher the farther they go.
    const shift = span > 0 ? 34 : -18;
    const top = Math.min(v, v2) - side - (span > 0 ? 54 : 30) - 20 * Math.abs(span);
    return [[u + shift, v - side], [u + shift, top], [u2 - shift, top], [u2 - shift, v2 - side]];
  }
}

function draw(stations, ways, grid, result) {
  const arrow = newId();
  const size = { markerWidth: 6, markerHeight: 6 };
  const { bottleneck } = result.system;
  const description = `The network. ${bottleneck ? `Its bottleneck is ${bottleneck}.` : ""}`;
  return svg("svg", { role: "img", "aria-label": description },
    svg("marker", { id: arrow, viewBox: "0 0 8 8", refX: 7, refY: 4, orient: "auto", ...size },
      svg("path", { d: "M0 0L8 4L0 8z", class: "arrow" })),
    ways.map((way) => edge(way, grid, arrow)),
    stations.map((station, index) => node(station, grid.xy(grid.centre(index)), result)));
}

function pointOn([a, b, c, d], t) {
  const s = 1 - t;
  return [0, 1].map((axis) =>
    s ** 3 * a[axis] + 3 * s * t * (s * b[axis] + t * c[axis]) + t ** 3 * d[axis]);
}

function edge(way, grid, arrow) {
  const [a, b, c, d] = grid.curve(way).map((point) => grid.xy(point));
  const share = way.share < 1 ? percent(way.share) : "";
  // Ways that cross do so at their middles, so their labels stand nearer the start.
  const crosses = a[0] !== d[0] && a[1] !== d[1];
  let place = pointOn([a, b, c, d], crosses ? 0.35 : 0.5);
  let text = share;
  const outer = way.from === null || way.to === null;
  if (outer) {
    const [near, far] = way.from === null ? [d, a] : [a, d];
    text = way.from === null ? "in" : `${share} out`.trim();
    const reach = [6 + 3.5 * text.length, 11];
    place = far.map((value, axis) => value + Math.sign(value - near[axis]) * reach[axis]);
  }
  const path = outer ? `M${a}L${d}` : `M${a}C${b} ${c} ${d}`;
  return svg("g", { class: "way" },
    svg("path", { d: path, "marker-end": `url(#${arrow})` }),
    text && svg("text", { x: place[0], y: place[1] + 4 }, text));
}

function serversOf({ servers, speeds }) {
  if (servers === "infinite") return "No limit on servers";
  const count = servers ?? speeds?.length ?? 1;
  return typeof count === "number" ? plural(count, "server") : "Servers in shifts";
}

function node(station, [x, y], result) {
  const { name } = station;
  const { utilization: busy, blocked_share: blocked } = own(result.stations, name) ?? {};
  const isBottleneck = name === result.system.bottleneck;
  const letters = [...name];
  const inner = WIDTH - 24;
  const bar = (kind, from, share) =>
    svg("rect", { class: kind, x: 12 + from * inner, y: 52, width: share * inner, height: 7 });
  const visits = typeof station.visits === "number" ? `, visited ${number(station.visits)}×` : "";
  const about = result.method.accuracy === "exact" ? "" : "≈ ";
  return svg("g",
    {
      class: isBottleneck ? "station bottleneck" : "station",
      transform: `translate(${x - WIDTH / 2} ${y - HEIGHT / 2})`,
    },
    svg("title", {}, name),
    svg("rect", { class: "box", width: WIDTH, height: HEIGHT, rx: 10 }),
    svg("text", { class: "name", x: 12, y: 25 },
      letters.length > 16 ? `${letters.slice(0, 15).join("")}…` : name),
    svg("text", { x: 12, y: 43 }, serversOf(station) + visits),
    busy != null && [
      bar("track", 0, 1), bar("busy", 0, busy), blocked > 0 && bar("blocked", busy, blocked),
      svg("text", { x: 12, y: 76 }, `${about}${percent(busy, 2)} busy`,
        blocked > 0 && `, ${percent(blocked, 2)} blocked`),
    ],
    isBottleneck && [
      svg("rect", { class: "tag", x: WIDTH - 80, y: -9, width: 74, height: 18, rx: 9 }),
      svg("text", { class: "tag-text", x: WIDTH - 43, y: 4 }, "Bottleneck"),
    ]);
}
