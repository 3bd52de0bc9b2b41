"""Simulated M/M/c at load 0.9, with the default options. The answer is the mean wait."""

from benchmarks.harness import Comparison
from solvers import operations


def _beside_simpy(servers: int, at_least: float) -> Comparison:
    rate = 0.9 * servers
    model = {
        "kind": "queue",
        "arrivals": {"rate": rate},
        "service": {"mean": 1},
        "servers": servers,
    }

    def ours(seed: int) -> tuple[float, float]:
        result = operations.run("simulate", {"model": model, "seed": seed, "customers": 5_000_000})
        return result["run"]["customers"], result["system"]["mean_wait"]

    return Comparison(
        name=f"M/M/{servers} at load 0.9, mean wait",
        unit="customers",
        ours=ours,
        peer="SimPy",
        script="simpy_queue.py",
        arguments={"rate": rate, "servers": servers, "customers": 150_000},
        at_least=at_least,
    )


COMPARISONS = (_beside_simpy(1, at_least=300), _beside_simpy(10, at_least=300))
