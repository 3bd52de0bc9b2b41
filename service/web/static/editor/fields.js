// Which fields the form has for a request, and what it calls them.

import { hasField, stationsOf } from "../lib/model.js";
import { coldStart, count, distribution, number, single, time } from "./controls.js";

const FIELDS = {
  arrivals: {
    control: distribution, byRate: true, label: "Time between arrivals", rateLabel: "Arrivals",
  },
  service: { control: distribution, label: "Mean service time", rateLabel: "Service rate" },
  servers: { control: count, label: "Servers", placeholder: "1", half: true },
  capacity: { control: count, label: "Room for", placeholder: "No limit", half: true },
  patience: {
    control: distribution, label: "Mean patience", rateLabel: "Rate of giving up",
    placeholder: "Endless",
  },
  vacation: {
    control: coldStart, label: "Cold start", rateLabel: "Rate of starting", placeholder: "None",
  },
  population: { control: count, label: "Users", half: true },
  think_time: { control: time, label: "Think time", placeholder: "None", half: true },
  thresholds: { control: single(time), label: "Too long a wait", half: true },
  percentiles: { control: single(number), label: "Percentile", half: true },
  customers: { control: count, label: "Customers per run", placeholder: "100000", half: true },
  replications: { control: count, label: "Runs", placeholder: "10", half: true },
  seed: { control: count, label: "Seed", placeholder: "Drawn afresh" },
};

const HINTS = {
  arrivals: "Random suits customers who come independently.",
  service: "Random is exponential: many short, a few long.",
  servers: "Working at once.",
  capacity: "Waiting or in service.",
  patience: "How long someone waits before giving up.",
  vacation: "The time an idle server needs to start again.",
};

const at = (base, names, hints = {}) =>
  names.map((name) => ({ ...FIELDS[name], pointer: `${base}/${name}`, hint: hints[name] }));

function queueGroups(model) {
  const hints = { ...HINTS };
  if (model.population != null) hints.arrivals = "Of each user who is away, not of them all.";
  if (model.batch != null) hints.arrivals = "Of whole batches.";
  const names = Object.keys(HINTS).concat("population" in model ? ["population"] : []);
  return [{ fields: at("/model", names, hints) }];
}

function networkGroups(model) {
  const lacksArrivals = !hasField(model, "arrivals", "population");
  const stations = stationsOf(model).map(({ pointer, station }, index) => {
    const has = (name) => name in station || (name === "arrivals" && lacksArrivals && index === 0);
    const names = [...["arrivals"].filter(has), "service", "servers", "capacity",
      ...["patience", "vacation"].filter(has)];
    return {
      title: String(station.name ?? `Station ${index + 1}`),
      names: `/model${pointer}/name`,
      fields: at(`/model${pointer}`, names),
    };
  });
  const crowd = "population" in model && { fields: at("/model", ["population", "think_time"]) };
  return [crowd, ...stations].filter(Boolean);
}

/** Groups of fields. A group may have a `title`, and may be `folded`. */
export function groupsFor({ model }) {
  const hints = { thresholds: "Counts who waits longer.", percentiles: "Such as 95." };
  return [
    ...(model.kind === "queue" ? queueGroups(model) : networkGroups(model)),
    { title: "Also report", fields: at("", ["thresholds", "percentiles"], hints) },
    { title: "Simulation", folded: true, fields: at("", ["customers", "replications", "seed"]) },
  ];
}
