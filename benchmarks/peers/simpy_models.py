"""The simulated models in SimPy. Each gives its mean response time, from one running sum."""

import json
import math
import random
import sys
import time
from collections.abc import Iterator
from typing import Any

import simpy

Process = Iterator[simpy.Event]


def queue(model: dict[str, Any], customers: int, seed: int) -> float:
    """M/M/c, with a process for each customer and a `Resource`."""
    environment = simpy.Environment()
    station = simpy.Resource(environment, model["servers"])
    exponential, timeout = random.Random(seed).expovariate, environment.timeout
    arrival_rate, service_rate = model["arrivals"]["rate"], 1 / model["service"]["mean"]
    spent = 0.0

    def customer() -> Process:
        nonlocal spent
        arrived = environment.now
        with station.request() as turn:
            yield turn
            yield timeout(exponential(service_rate))
        spent += environment.now - arrived

    def source() -> Process:
        for _ in range(customers):
            yield timeout(exponential(arrival_rate))
            environment.process(customer())

    environment.process(source())
    environment.run()
    return spent / customers


def priority_network(model: dict[str, Any], customers: int, seed: int) -> float:
    """With priorities, lognormal service and abandonment."""
    environment, draws = simpy.Environment(), random.Random(seed)
    exponential, timeout = draws.expovariate, environment.timeout
    stations = {}
    for station in model["stations"]:
        variance = math.log1p(station["service"]["scv"])
        stations[station["name"]] = (
            simpy.PriorityResource(environment, station["servers"]),
            (math.log(station["service"]["mean"]) - variance / 2, math.sqrt(variance)),
            1 / station["patience"]["mean"] if "patience" in station else 0,
            list(station["routing"].items()),
        )
    spent = 0.0

    def customer(place: str | None, priority: int) -> Process:
        nonlocal spent
        arrived = environment.now
        while place:
            servers, service, impatience, routing = stations[place]
            with servers.request(priority) as turn:
                if impatience and not turn.triggered:
                    yield turn | timeout(exponential(impatience))
                    if not turn.triggered:
                        break
                else:
                    yield turn
                yield timeout(draws.lognormvariate(*service))
            place = _next_place(routing, draws.random())
        spent += environment.now - arrived

    entries = [next(iter(group["arrivals"].items())) for group in model["classes"]]
    rates = [arrivals["rate"] for _, arrivals in entries]
    counts = [round(customers * rate / sum(rates)) for rate in rates]

    def source(priority: int) -> Process:
        for _ in range(counts[priority]):
            yield timeout(exponential(rates[priority]))
            environment.process(customer(entries[priority][0], priority))

    for priority in range(len(entries)):
        environment.process(source(priority))
    environment.run()
    return spent / sum(counts)


def _next_place(routing: list[tuple[str, float]], chance: float) -> str | None:
    for place, share in routing:
        chance -= share
        if chance < 0:
            return place
    return None


def blocking_line(model: dict[str, Any], customers: int, seed: int) -> float:
    """Single servers in a row, with blocking after service.

    Here each server is a process, with a `Store` before it.
    """
    environment = simpy.Environment()
    exponential, timeout = random.Random(seed).expovariate, environment.timeout
    stations = model["stations"]
    lines = [simpy.Store(environment, station["capacity"] - 1) for station in stations]
    spent, served = 0.0, 0

    def server(line: simpy.Store, rate: float, onward: simpy.Store | None) -> Process:
        nonlocal spent, served
        while True:
            arrived = yield line.get()
            yield timeout(exponential(rate))
            if onward:
                yield onward.put(arrived)
            else:
                spent, served = spent + environment.now - arrived, served + 1

    def source(line: simpy.Store, rate: float) -> Process:
        for _ in range(customers):
            yield timeout(exponential(rate))
            if len(line.items) < line.capacity:
                line.put(environment.now)

    for station, line, onward in zip(stations, lines, [*lines[1:], None], strict=True):
        environment.process(server(line, 1 / station["service"]["mean"], onward))
    environment.process(source(lines[0], stations[0]["arrivals"]["rate"]))
    environment.run()
    return spent / served


if __name__ == "__main__":
    arguments = json.loads(sys.argv[1])
    network = blocking_line if "blocking" in arguments["model"] else priority_network
    simulate = queue if arguments["model"]["kind"] == "queue" else network
    began = time.process_time()
    answer = simulate(**arguments)
    seconds = time.process_time() - began
    print(json.dumps({"work": arguments["customers"], "seconds": seconds, "answer": answer}))
