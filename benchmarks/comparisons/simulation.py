"""Simulated open networks, with the default options. The answer is the mean response time."""

from typing import Any

from benchmarks.harness import Comparison
from solvers import operations


def _ranked(name: str, servers: int, mean: float, scv: float, **fields: Any) -> dict[str, Any]:
    service = {"type": "lognormal", "mean": mean, "scv": scv}
    return {"name": name, "servers": servers, "discipline": "priority", "service": service} | fields


PRIORITY_NETWORK = {
    "kind": "network",
    "classes": [
        {"name": "high", "arrivals": {"first": {"rate": 0.5}}},
        {"name": "low", "arrivals": {"first": {"rate": 1.0}}},
    ],
    "stations": [
        _ranked("first", 2, 1.0, 1.0, routing={"second": 0.6, "third": 0.3}),
        _ranked("second", 4, 3.6, 0.64, routing={"third": 0.5}, patience={"mean": 10.0}),
        _ranked("third", 3, 2.4, 1.44, routing={"first": 0.1}),
    ],
}
_STAGE = {"service": {"mean": 1}, "capacity": 4}
TANDEM_BLOCKING = {
    "kind": "network",
    "blocking": "after_service",
    "stations": [
        {"name": "stage1", "arrivals": {"rate": 0.5}, **_STAGE},
        *({"name": f"stage{number}", **_STAGE} for number in range(2, 6)),
    ],
}


def _beside_simpy(name: str, model: dict[str, Any], at_least: float) -> Comparison:
    def ours(seed: int) -> tuple[float, float]:
        result = operations.run("simulate", {"model": model, "seed": seed, "customers": 200_000})
        return result["run"]["customers"], result["system"]["mean_response_time"]

    return Comparison(
        name=f"{name}, mean response time",
        unit="customers",
        ours=ours,
        peer="SimPy",
        script="simpy_network.py",
        arguments={"model": model, "customers": 40_000},
        at_least=at_least,
    )


COMPARISONS = (
    _beside_simpy("w3_tandem_blocking: 5 stations in a row", TANDEM_BLOCKING, at_least=30),
    _beside_simpy("w4_priority_network: 3 stations, 2 classes", PRIORITY_NETWORK, at_least=30),
)
