// The ways between a network's stations, read from its model, and an order to draw them in.

import { objects } from "../lib/model.js";
import { own } from "../lib/pointer.js";

// Shares that sum to within this of 1 are scaled to 1 by the service.
const ROUNDING = 0.0015;

/** One class's ways as {from, to, share}, by index. Null stands for the outside. */
function waysOf(model, kind) {
  const { stations } = model;
  const stated = (name) => stations.map((each) => own(kind[name], each.name) ?? each[name]);
  const indexOf = (name) => stations.findIndex((each) => each.name === name);
  const where = (holds) => [...stations.keys()].filter(holds);
  const closed = (kind.population ?? model.population) != null;
  const [arrivals, service] = [stated("arrivals"), stated("service")];
  const entries = closed ? [] : where((at) => arrivals[at]).map((to) => ({ from: null, to }));
  if (stated("visits").some((visits) => visits != null)) return entries;

  const rows = stated("routing").map((routing, index) => {
    const sequence = stations[index].route_sequence;
    if (routing || !sequence) return routing && Object.entries(routing);
    return [...new Set(sequence)].map((name) =>
      [name, sequence.filter((each) => each === name).length / sequence.length]);
  });
  const served = where((at) => service[at] || stations[at].branches);
  if (!rows.some(Boolean)) {
    const last = closed ? served[0] : null;
    const line = served.map((from, at) => ({ from, to: served[at + 1] ?? last, share: 1 }));
    return [...entries, ...(closed ? line : reached(entries, line))];
  }
  const ways = served.flatMap((from) => {
    const row = (rows[from] ?? []).filter(([name, share]) => name !== null && share > 0);
    const leaving = 1 - row.reduce((sum, [, share]) => sum + share, 0);
    const onward = row.map(([name, share]) => ({ from, to: indexOf(name), share }));
    return !closed && leaving > ROUNDING ? [...onward, { from, to: null, share: leaving }] : onward;
  });
  return [...entries, ...(closed ? ways : reached(entries, ways))];
}

function reached(entries, ways) {
  const seen = new Set(entries.map(({ to }) => to));
  for (const station of seen) ways.forEach(({ from, to }) => from === station && seen.add(to));
  return ways.filter(({ from }) => seen.has(from));
}

/** Every way once. With several classes, whose shares differ, it has no `share`. */
export function routesOf(model) {
  const classes = objects(model.classes);
  if (classes.length <= 1) return waysOf(model, classes[0] ?? {});
  const all = classes.flatMap((kind) => waysOf(model, kind));
  return [...new Map(all.map(({ from, to }) => [`${from} ${to}`, { from, to }])).values()];
}

/** Each station's layer: the longest way to it that does not loop back. */
export function layersOf(count, ways) {
  const inner = ways.filter(({ from, to }) => from !== null && to !== null);
  const stations = [...Array(count).keys()];
  if (!inner.length) return stations.map((station) => station % 4);
  const [seen, order] = [new Set(), []];
  function visit(station) {
    if (seen.has(station)) return;
    seen.add(station);
    inner.filter(({ from }) => from === station).forEach(({ to }) => visit(to));
    order.unshift(station);
  }
  [...ways.filter(({ from }) => from === null).map(({ to }) => to), ...stations].forEach(visit);
  const layers = stations.map(() => 0);
  order.forEach((station, rank) => {
    for (const { from, to } of inner) {
      if (from !== station || order.indexOf(to) <= rank) continue;
      layers[to] = Math.max(layers[to], layers[station] + 1);
    }
  });
  return layers;
}
