"""The simulated models in Ciw. The answer is the mean response time of those who have left."""

import json
import math
import sys
import time
from typing import Any

import ciw


def _times(given: dict[str, Any] | None) -> Any:
    if given is None:
        return None
    if given.get("type") != "lognormal":
        return ciw.dists.Exponential(given.get("rate") or 1 / given["mean"])
    variance = math.log1p(given["scv"])
    return ciw.dists.Lognormal(math.log(given["mean"]) - variance / 2, math.sqrt(variance))


def _routing(stations: list[dict[str, Any]]) -> list[list[float]]:
    places = range(len(stations))
    if "routing" not in stations[0]:
        return [[float(to == at + 1) for to in places] for at in places]
    return [[at["routing"].get(to["name"], 0.0) for to in stations] for at in stations]


def network(model: dict[str, Any]) -> Any:
    stations = model.get("stations", [model])
    classes = {group["name"]: group for group in model.get("classes", [{"name": "all"}])}

    def arrivals(group: dict[str, Any], station: dict[str, Any]) -> Any:
        return group.get("arrivals", {}).get(station.get("name"), station.get("arrivals"))

    def by_class(field: str) -> dict[str, list[Any]]:
        return {name: [_times(station.get(field)) for station in stations] for name in classes}

    servers = [station.get("servers", 1) for station in stations]
    capacities = [station.get("capacity", math.inf) for station in stations]
    return ciw.create_network(
        arrival_distributions={
            name: [_times(arrivals(group, station)) for station in stations]
            for name, group in classes.items()
        },
        service_distributions=by_class("service"),
        reneging_time_distributions=by_class("patience"),
        routing={name: _routing(stations) for name in classes},
        priority_classes={name: rank for rank, name in enumerate(classes)},
        number_of_servers=servers,
        queue_capacities=[most - busy for most, busy in zip(capacities, servers, strict=True)],
    )


def mean_response_time(model: dict[str, Any], customers: int, seed: int) -> float:
    ciw.seed(seed)
    simulation = ciw.Simulation(network(model))
    simulation.simulate_until_max_customers(customers, method="Arrive")
    journeys = [customer.data_records for customer in simulation.nodes[-1].all_individuals]
    times = [
        visits[-1].exit_date - visits[0].arrival_date
        for visits in journeys
        if visits[0].record_type != "rejection"
    ]
    return sum(times) / len(times)


if __name__ == "__main__":
    arguments = json.loads(sys.argv[1])
    began = time.process_time()
    answer = mean_response_time(**arguments)
    seconds = time.process_time() - began
    print(json.dumps({"work": arguments["customers"], "seconds": seconds, "answer": answer}))
