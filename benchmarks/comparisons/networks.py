"""Exact mean value analysis of closed networks. The answer is the sum of the response times."""

import numpy as np

from benchmarks.harness import Comparison, Peer, in_process, script
from solvers import operations

THINK_TIME = 1.0


def _beside_line(name: str, classes: int, size: int, stations: int, at_least: float) -> Comparison:
    demands = np.random.default_rng(1).uniform(0.01, 0.1, (classes, stations)).tolist()
    names = [f"s{index}" for index in range(stations)]
    discipline = "processor_sharing" if classes > 1 else "fcfs"
    model = {
        "kind": "network",
        "stations": [{"name": at, "discipline": discipline} for at in names],
        "classes": [
            {
                "name": f"c{index}",
                "population": size,
                "think_time": THINK_TIME,
                "visits": dict.fromkeys(names, 1),
                "service": {at: {"mean": mean} for at, mean in zip(names, means, strict=True)},
            }
            for index, means in enumerate(demands)
        ],
    }

    def ours() -> tuple[float, float]:
        found = operations.run("solve", {"model": model, "method": "mva"})["classes"]
        return (size + 1) ** classes, sum(own["mean_response_time"] for own in found.values())

    theirs = script(
        "line_mva.py", {"demands": demands, "population": size, "think_time": THINK_TIME}
    )
    peer = Peer("LINE", theirs, at_least, once=classes > 1)
    return Comparison(f"MVA: {name}, {stations} stations", "populations", in_process(ours), [peer])


COMPARISONS = (
    _beside_line("100,000 customers", 1, 100_000, stations=50, at_least=40),
    _beside_line("3 classes of 60", 3, 60, stations=10, at_least=700),
    _beside_line("4 classes of 25", 4, 25, stations=10, at_least=500),
)
