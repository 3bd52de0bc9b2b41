"""Simulations with the default measures, from the POST to the result on one worker."""

import time
from typing import Any

from benchmarks.harness import Comparison, Lab, Peer, Sample, Timer, script


def queue(servers: int) -> dict[str, Any]:
    times = {"arrivals": {"rate": 0.9 * servers}, "service": {"mean": 1}}
    return {"kind": "queue", "servers": servers, **times}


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


def simulated(model: dict[str, Any], customers: int, workers: int = 1) -> Timer:
    """Ten replications of so many customers. The answer is the mean response time."""

    def timer(lab: Lab, seed: int) -> Sample:
        service = lab.service(workers)
        began = time.perf_counter()
        request = {"model": model, "seed": seed, "customers": customers}
        result = service.job(service.submit("/v1/simulate", request), wait=100)["result"]
        seconds = time.perf_counter() - began
        return Sample(result["run"]["customers"], seconds, result["system"]["mean_response_time"])

    return timer


def _beside_simulators(
    name: str, model: dict[str, Any], ours: int, theirs: int, at_least: float
) -> Comparison:
    peers = (
        Peer("SimPy", script("simpy_models.py", {"model": model, "customers": theirs}), at_least),
        Peer("Ciw", script("ciw_models.py", {"model": model, "customers": theirs // 4})),
    )
    return Comparison(name, "customers", simulated(model, ours), peers)


COMPARISONS = (
    _beside_simulators("M/M/1 at load 0.9", queue(1), 30_000_000, 200_000, at_least=800),
    _beside_simulators("M/M/10 at load 0.9", queue(10), 20_000_000, 200_000, at_least=500),
    _beside_simulators("`w3_tandem_blocking`", TANDEM_BLOCKING, 10_000_000, 60_000, at_least=1000),
    _beside_simulators("`w4_priority_network`", PRIORITY_NETWORK, 700_000, 50_000, at_least=60),
    Comparison(
        "M/M/10 on two workers",
        "customers",
        simulated(queue(10), 50_000_000, workers=2),
        [Peer("one worker", simulated(queue(10), 50_000_000), at_least=1.8)],
    ),
)
