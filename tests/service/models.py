"""Requests of known sizes."""

QUEUE = {"kind": "queue", "arrivals": {"rate": 9}, "service": {"mean": 1}, "servers": 10}

TINY = {"model": QUEUE, "seed": 1, "replications": 2, "customers": 1000, "warmup": 100}
# A few seconds, in many parts.
MEDIUM = {"model": QUEUE, "seed": 7, "replications": 24, "customers": 3_000_000, "warmup": 1000}
# Minutes in one part, and in two.
ENDLESS = {"model": QUEUE, "seed": 1, "replications": 1, "customers": 10**10, "warmup": 0}
ENDLESS_PAIR = ENDLESS | {"replications": 2}


def closed_network(population, stations):
    listed = [{"name": f"s{index}", "service": {"mean": 1}} for index in range(stations)]
    return {"kind": "network", "population": population, "stations": listed}
