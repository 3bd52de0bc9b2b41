"""A year of quarter-hours by Erlang C. The answer is the sum of servers and service levels."""

from benchmarks.harness import Comparison, Peer, in_process, script
from solvers import operations

INTERVALS = 365 * 96
# The peer staffs one interval in so many, to keep its run short. The answers sum over those.
STRIDE = 20
INTERVAL, SERVICE, WITHIN, SERVICE_LEVEL, SHRINKAGE = 900, 300, 20, 0.8, 0.3


def _beside_pyworkforce(least_load: int, most_load: int) -> Comparison:
    least, most = (load * INTERVAL / SERVICE for load in (least_load, most_load))
    request = {
        "interval": INTERVAL,
        # No two are equal, so that none is answered from another.
        "volumes": [least + (most - least) * index / INTERVALS for index in range(INTERVALS)],
        "service": {"mean": SERVICE},
        "target": {"service_level": SERVICE_LEVEL, "within": WITHIN},
        "shrinkage": SHRINKAGE,
    }

    def ours() -> tuple[float, float]:
        rows = operations.run("staffing", request)["intervals"]
        return INTERVALS, sum(row["servers"] + row["service_level"] for row in rows[::STRIDE])

    arguments = {
        "least": least,
        "most": most,
        "intervals": INTERVALS,
        "stride": STRIDE,
        "service_level": SERVICE_LEVEL,
        "erlang": {"aht": SERVICE, "asa": WITHIN, "interval": INTERVAL, "shrinkage": SHRINKAGE},
    }
    return Comparison(
        f"Staffing a year, {least_load:,} to {most_load:,} Erlangs",
        "intervals",
        in_process(ours),
        [Peer("pyworkforce", script("pyworkforce_erlang.py", arguments), at_least=50)],
    )


COMPARISONS = (_beside_pyworkforce(10, 100), _beside_pyworkforce(100, 1000))
