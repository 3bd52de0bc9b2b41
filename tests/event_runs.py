"""Short ways to run the event engine, and random models to run it on."""

import random

import numpy as np

from solvers.model.errors import SojournError
from solvers.model.request import ModelRequest
from solvers.model.validation import validate
from solvers.simulation.events.engine import EventRun, Events
from solvers.simulation.events.records import Dispatch, Order, Rule
from solvers.simulation.layout import Layout
from solvers.simulation.run import Wanted
from solvers.simulation.sampling.streams import Streams

RATIOS = {
    "utilization": ("serving", "staffed"),
    "blocked_share": ("held", "staffed"),
    "throughput": ("completed", "time"),
    "mean_in_system": ("present", "time"),
    "mean_in_queue": ("waiting", "time"),
    "mean_response_time": ("responses", "stays"),
    "mean_wait": ("waits", "stays"),
    "prob_wait": ("delayed", "stays"),
    "prob_loss": ("lost", "offered"),
    "prob_empty": ("empty_time", "time"),
    "prob_abandon": ("abandoned", "stays"),
}


def fixed(time):
    return {"type": "deterministic", "mean": time}


def network(*stations, **fields):
    """Its stations are named a, b, c and so on."""
    named = [{"name": chr(ord("a") + index)} | given for index, given in enumerate(stations)]
    return {"kind": "network", "stations": named, **fields}


def engine_of(model):
    return Events(Layout(validate(ModelRequest, {"model": model}).model))


def start(model, wanted=None):
    return engine_of(model).start(Streams(1, 0), wanted or Wanted(), lambda customers: None)


def estimates(model, customers=4000, batches=25):
    """The mean and standard error of each measure, by its pointer in a result."""
    run, rows = start(model), []
    for _ in range(batches + 1):
        run.advance_customers(customers)
        rows.append(run.observe())
    found = {}
    for place, seen in rows[0].items():
        for name, pair in RATIOS.items():
            if seen["sums"].keys() >= set(pair):
                top, bottom = np.array([[r[place]["sums"][k] for r in rows[1:]] for k in pair])
                if bottom.any():
                    mean = top.sum() / bottom.sum()
                    error = np.std(top - mean * bottom, ddof=1) / bottom.mean() / batches**0.5
                    found[f"{place}/{name}"] = mean, error
    return found


def trace(model, until, **given):
    """(arrived, started, departed) of the stays at each station and class, in order of arrival.

    `given` holds the first values of the sources whose names begin so. The rest are far off.
    Arrivals are times, not gaps.
    """
    engine, logs = engine_of(model), []

    def filler(source):
        for kind, values in given.items():
            if source.name.replace(" ", "_").replace("/", "_").startswith(kind):
                return lambda out: np.copyto(out, np.append(values, [1e9] * len(out))[: len(out)])
        return source.filler(Streams(1, 0))

    fillers = [filler(source) for source in engine.blueprint.sources]
    run = EventRun(engine, fillers, Wanted(), lambda _: None, lambda log: logs.append(log.copy()))
    run.advance_time(until)
    stays = np.sort(np.concatenate(logs), order="ordinal")
    times = stays[["arrived", "started", "departed"]]
    return [times[stays["tally"] == cell].tolist() for cell in range(len(engine.blueprint.cells))]


def random_model(seed):
    """A valid model with a random mix of mechanisms. Half of them are full of ties."""
    chance = random.Random(seed)
    while True:
        model = _Dice(chance).model()
        try:
            engine_of(model)
        except SojournError:
            continue
        return model


class _Dice:
    def __init__(self, chance):
        self.pick, self.chance, self.tied = chance.choice, chance, chance.random() < 0.5

    def some(self, share, **fields):
        return {name: value for name, value in fields.items() if self.chance.random() < share}

    def word(self, kind):
        return self.pick(list(kind)).name.lower()

    def time(self, mean):
        if not self.tied:
            return {"mean": mean * self.chance.uniform(0.5, 1.5)}
        return self.pick([fixed(mean), {"type": "empirical", "values": [0, mean, 2 * mean]}])

    def station(self):
        servers = self.pick([1, 1, 2, 3])
        counts = [self.pick([0, 1]), servers, self.pick([0, 1, servers])]
        plan = {"starts": [0, 2, 7], "counts": counts} | self.some(0.8, period=9)
        away = {"policy": self.pick(["multiple", "single", "setup"]), "duration": self.time(1)}
        return (
            {"servers": self.pick([servers] * 6 + [plan, plan, "infinite"])}
            | self.some(0.6, discipline=self.word(Order), capacity=servers + self.pick([0, 1, 3]))
            | self.some(
                0.2,
                patience=self.time(2),
                balking=self.pick(["discouraged", [1, 0.8, 0.3]]),
                vacation=self.pick([away, away, {"policy": "threshold", "customers": 2}]),
                first_service=self.time(2),
                speeds=[self.pick([0.5, 1, 2]) for _ in range(servers)],
                dispatch=self.word(Dispatch),
                initial_customers=self.pick([1, 2]),
            )
            | self.some(0.1, jockeying=True, load_factors=[1, 2, 0.5, 3])
        )

    def batch(self):
        size, whole = {"type": "geometric", "mean": 2}, self.pick(["partial", "whole"])
        return self.some(0.25, batch={"size": size, "acceptance": whole})

    def model(self):
        if self.chance.random() < 0.6:
            return self.network()
        streams = [{"arrivals": self.time(3), "service": self.time(1)} for _ in range(2)]
        classes = {"classes": [{"name": f"k{i}"} | given for i, given in enumerate(streams)]}
        slotted = self.some(0.3, slotted=self.pick(["early_arrival", "late_arrival"]))
        customers = self.pick([classes, streams[0] | self.some(0.3, population=4)])
        return {"kind": "queue"} | self.station() | customers | self.batch() | slotted

    def network(self):
        names = "abc"[: self.pick([2, 3])]
        kind, way = self.pick(["open", "closed", "mixed"]), self.pick(["", "routing", "visits"])
        stations = [self.node(names, way, 0.35 if kind == "open" else 0.5) for _ in names]
        closed = {"population": self.pick([2, 4])} | self.some(0.7, think_time=2)
        fields = {"blocking": self.word(Rule)}
        if kind == "open":
            stations[0] |= {"arrivals": self.time(3)} | self.batch()
        elif kind == "closed":
            fields |= closed
        else:
            passing = {"name": "open", "arrivals": {"a": self.time(4)}}
            if way == "routing":
                passing["routing"] = {name: {names[-1]: 0.5} for name in names}
            fields["classes"] = self.pick([list, lambda c: c[::-1]])(
                [passing, {"name": "closed"} | closed]
            )
        return network(*stations, **fields)

    def node(self, names, way, share):
        node = self.station() | self.some(0.1, blocking=self.word(Rule))
        node |= self.some(0.1, multiplication=self.pick([0.5, 1.3]))
        if self.chance.random() < 0.25:
            node["branches"] = [self.time(1), self.time(1)]
            node |= self.some(0.5, synchronizing_queues=False)
        else:
            node["service"] = self.time(1)
        if way == "visits":
            node["visits"] = self.pick([0.2, 0.3, 1, 1.5])
        elif way:
            turns = {"route_sequence": [self.pick(names) for _ in range(3)]}
            routing = {"routing": dict.fromkeys(self.chance.sample(names, 2), share)}
            node |= self.pick([routing, routing, routing, turns])
        return node
