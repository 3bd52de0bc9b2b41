"""Open and closed networks with fork-join stations."""

from functools import partial

import numpy as np

from benchmarks.accuracy.study import Family, Model
from solvers.model.distributions import Gamma
from solvers.model.features import Feature
from solvers.networks.fork_join.longest import longest
from solvers.work import unwatched


def _station(generator: np.random.Generator, load: float, *, forks: bool, general: bool) -> Model:
    """A station that has the given load at one arrival in a time unit."""
    servers = int(generator.choice([1, 1, 1, 2, 4]))
    count = int(generator.choice([2, 2, 3, 4, 8])) if forks else 1
    means = generator.uniform(0.3, 1, count) if generator.random() < 0.5 else np.ones(count)
    scv = float(generator.choice([0.25, 0.5, 1, 2, 4])) if general else 1.0
    synchronized = not forks or generator.random() < 0.7
    held = means.max()
    if not synchronized:
        held = longest([Gamma(mean=float(mean), scv=scv) for mean in means], unwatched).mean
    shape = {} if scv == 1 else {"type": str(generator.choice(["gamma", "lognormal"])), "scv": scv}
    times = [{"mean": round(float(mean * load * servers / held), 4), **shape} for mean in means]
    if not forks:
        return {"servers": servers, "service": times[0]}
    return {"servers": servers, "branches": times, "synchronizing_queues": bool(synchronized)}


def _stations(
    generator: np.random.Generator, count: int, load: float, general: bool
) -> list[Model]:
    loads = load * generator.permutation([1, *generator.uniform(0.3, 1, count - 1)])
    forks = generator.permutation([True, *(generator.random(count - 1) < 0.25)])
    return [
        {"name": f"s{at}", **_station(generator, loads[at], forks=forks[at], general=general)}
        for at in range(count)
    ]


def _open(generator: np.random.Generator) -> Model:
    count, general = int(generator.integers(1, 4)), generator.random() < 0.5
    stations = _stations(generator, count, generator.uniform(0.2, 0.88), general)
    again = 0.25 if count > 1 and generator.random() < 0.3 else 0
    scv = float(generator.choice([0.5, 1, 1, 2])) if general else 1
    shape = {} if scv == 1 else {"type": "gamma", "scv": scv}
    stations[0]["arrivals"] = {"rate": 1 - again, **shape}
    if again:
        for at in range(count - 1):
            stations[at]["routing"] = {f"s{at + 1}": 1}
        stations[-1]["routing"] = {"s0": again}
    return {"kind": "network", "stations": stations}


def _closed(generator: np.random.Generator, general_share: float = 0.4) -> Model:
    stations = _stations(
        generator, int(generator.integers(2, 5)), 1, generator.random() < general_share
    )
    population = int(generator.choice([2, 3, 5, 8, 12, 20, 30]))
    think = round(population * generator.uniform(0.3, 2), 2) if generator.random() < 0.5 else 0
    return {"kind": "network", "population": population, "think_time": think, "stations": stations}


_FORKS = (
    "A fork has 2 to 8 branches, equal or up to threefold apart, and 7 in 10 have synchronising "
    "queues. Stations have 1, 2 or 4 servers. Times that are not exponential are gamma or "
    "lognormal, with an scv of 0.25 to 4."
)

FAMILIES = (
    Family(
        "open_fork_join",
        ["fork_join_decomposition"],
        _open,
        "Lines of 1 to 3 stations, some with feedback, at least one a fork, at loads of 0.2 to "
        f"0.88. Half are exponential throughout. {_FORKS}",
        "At worst, the response time is 16% too short.",
        seconds=0.35,
    ),
    Family(
        "closed_fork_join",
        ["fork_join_marie", "fork_join_flow_equivalent"],
        _closed,
        "Cycles of 2 to 4 stations, at least one a fork, with 2 to 30 customers. Half have a think "
        f"time, and 6 in 10 are exponential throughout. {_FORKS}",
        "With long-tailed branches, `fork_join_marie` can put the response time a quarter too low. "
        "`fork_join_flow_equivalent` takes only exponential times.",
        seconds=0.25,
        marks=(Feature.GENERAL_SERVICE,),
    ),
    Family(
        "closed_fork_join_exponential",
        ["fork_join_marie", "fork_join_flow_equivalent"],
        partial(_closed, general_share=0),
        "As `closed_fork_join`, but exponential throughout.",
        seconds=0.05,
    ),
)
