// What the page needs to know of a request and its model. Any part may be missing or wrong.

import { Formats } from "./format.js";
import { child, isObject } from "./pointer.js";
import { knownUnit, splitQuantity } from "./units.js";

const ONLY = {
  solve: ["method", "verify", "curve", "curve_points", "reduce"],
  simulate: ["seed", "replications", "customers", "duration", "warmup", "confidence", "analysis",
    "precision", "antithetic", "engine", "gradients"],
};
const ONE_OFF = ["verify", "curve", "curve_points", "reduce", "precision", "gradients"];
const SHORT_RUN = 20000;

/** The request less the options of the other operation. Unknown fields stay, to be refused. */
export function bodyFor(operation, request) {
  const others = ONLY[operation === "solve" ? "simulate" : "solve"];
  return Object.fromEntries(Object.entries(request).filter(([name]) => !others.includes(name)));
}

/** The options that carry over to many runs of the model. By default those runs are short. */
export function optionsFor(operation, request) {
  const names = ONLY[operation].filter((name) => name in request && !ONE_OFF.includes(name));
  const options = Object.fromEntries(names.map((name) => [name, request[name]]));
  if (operation === "simulate" && options.duration == null) options.customers ??= SHORT_RUN;
  return options;
}

export const isBareModel = (value) => "kind" in value && !("model" in value);

export const isReplay = (request) =>
  !("model" in request) && objects(request.stations).some((each) => "service_times" in each);

export const objects = (list) => (Array.isArray(list) ? list.filter(isObject) : []);

export const isQueueing = (model) => model?.kind === "queue" || model?.kind === "network";

/** Each station with its pointer into the model. A queue is its own only station. */
export function stationsOf(model) {
  if (model?.kind === "queue") return [{ pointer: "", station: model }];
  const listed = Array.isArray(model?.stations) ? model.stations : [];
  return listed
    .map((station, index) => ({ pointer: `/stations/${index}`, station }))
    .filter(({ station }) => isObject(station));
}

/** Whether the model, a station or a class has one of these fields. */
export const hasField = (model, ...names) =>
  [model, ...objects(model.stations), ...objects(model.classes)]
    .some((part) => names.some((name) => part[name] != null));

export const isClosedNetwork = (model) => model.kind === "network" && hasField(model, "population");

/** Every stream of arrivals, with its pointer into the model. */
export function arrivalsOf(model) {
  const streams = stationsOf(model).map(({ pointer, station }) =>
    ({ pointer: `${pointer}/arrivals`, arrivals: station.arrivals }));
  objects(model?.classes).forEach(({ arrivals }, index) => {
    const pointer = `/classes/${index}/arrivals`;
    if (model.kind === "queue") streams.push({ pointer, arrivals });
    else {
      for (const [name, each] of Object.entries(arrivals ?? {})) {
        streams.push({ pointer: child(pointer, name), arrivals: each });
      }
    }
  });
  return streams.filter(({ arrivals }) => isObject(arrivals));
}

export const hasClosedHours = (model) =>
  arrivalsOf(model).some(({ arrivals }) =>
    Array.isArray(arrivals.rates) && arrivals.rates.includes(0));

/** What a model in discrete time counts, whatever its `time_unit`. */
export const countedTime = (model) =>
  (model?.slotted && "slots") || (model?.time === "discrete" && "steps");

/** Rates are shown in the unit in which the arrivals were given. */
export function formatsOf(model) {
  const rate = splitQuantity(arrivalsOf(model)[0]?.arrivals.rate, "rate");
  return new Formats(countedTime(model) ? undefined : knownUnit(model?.time_unit), rate?.unit);
}
