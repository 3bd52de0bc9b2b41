import random

import pytest

from solvers.model.errors import Deadlock
from solvers.model.request import SolveRequest
from solvers.networks.deadlock import require_no_deadlock
from solvers.networks.markov import count_states
from solvers.networks.markov.space import Space
from solvers.networks.markov.stops import plan_of
from solvers.work import unwatched
from tests.support import close, refusal, simulate, solve

RULES = ["reject", "after_service", "before_service", "repeat_random", "repeat_fixed"]
TIMES = [
    {"mean": 1},
    {"mean": 0.6},
    {"type": "erlang", "mean": 0.8, "phases": 2},
    {"type": "hyperexponential", "mean": 0.9, "scv": 2},
]


def resolved(model):
    return SolveRequest.model_validate({"model": model}).model.resolved


def drawn(seed):
    """Three stations with any rules, servers and routing, that cannot deadlock."""
    chance = random.Random(seed)
    while True:
        fields = chance.choice([{}, {"population": 4}, {"population": 4, "think_time": 1.5}])
        rules = RULES[1:] if len(fields) == 1 else RULES
        stations = []
        for name, following in zip("abc", "bca", strict=True):
            routing = {following: 0.6}
            other = chance.choice("abc")
            routing[other] = routing.get(other, 0) + (0.4 if fields else 0.2)
            servers = chance.choice([1, 1, 2])
            stations.append(
                {
                    "name": name,
                    "service": chance.choice(TIMES),
                    "servers": servers,
                    "capacity": servers + chance.choice([0, 1, 2]),
                    "blocking": chance.choice([*rules, "before_service"]),
                    "routing": routing,
                }
            )
        if chance.random() < 0.3:
            stations[1]["load_factors"] = [1, 1.7]
        for station in [] if fields else stations[: chance.choice([1, 2])]:
            station["arrivals"] = chance.choice(TIMES)
        model = {"kind": "network", "stations": stations, **fields}
        try:
            require_no_deadlock(resolved(model))
        except Deadlock:
            continue
        return model


@pytest.mark.parametrize("seed", range(24))
def test_every_measure_agrees_with_the_simulator(seed):
    model = drawn(seed)
    exact = solve(model, method="markov_chain")
    seen = simulate(model, customers=5000, warmup=200, engine="events")
    pairs = [(exact["stations"][name], seen["stations"][name]) for name in "abc"]
    for found, measured in [(exact["system"], seen["system"]), *pairs]:
        for name in found.keys() & measured["half_widths"].keys():
            margin = 3 * measured["half_widths"][name] + 1e-4
            assert found[name] == pytest.approx(measured[name], abs=margin), name


@pytest.mark.parametrize("seed", range(60))
def test_the_count_is_a_close_upper_bound(seed):
    network = resolved(drawn(seed))
    found = Space(plan_of(network), 50_000).explore(unwatched).shape[0]
    assert found <= count_states(network) <= 4 * found


def test_it_agrees_with_product_form():
    stations = [
        {"name": "a", "service": {"mean": 1}, "servers": 2, "routing": {"b": 0.3, "c": 0.7}},
        {"name": "b", "service": {"mean": 2}, "load_factors": [1, 1.5], "routing": {"a": 1}},
        {"name": "c", "service": TIMES[3], "servers": "infinite", "routing": {"a": 0.5, "c": 0.5}},
    ]
    model = {"kind": "network", "population": 6, "think_time": 2, "stations": stations}
    chain, product = (solve(model, method=name) for name in ("markov_chain", "convolution"))
    for name in "abc":
        for measure in ("throughput", "mean_in_system", "mean_wait", "visits"):
            assert chain["stations"][name][measure] == close(product["stations"][name][measure])


def test_a_long_line_is_refused_before_it_is_built():
    stations = [{"name": f"s{n}", "service": {"mean": 1}, "capacity": 9} for n in range(12)]
    stations[0]["arrivals"] = {"rate": 1}
    model = {"kind": "network", "stations": stations, "blocking": "after_service"}
    assert refusal(model, method="markov_chain")["code"] == "too_large"
