"""The method of stages, against chains that follow each server by itself, and against formulas."""

import math
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

from solvers.queues.phase_type import sizing
from solvers.queues.phase_type.elimination import stays
from tests.support import close, queue, refusal, solve

BURSTS = {"type": "markovian", "d0": [[-3, 0.2], [0.1, -0.6]], "d1": [[2.5, 0.3], [0.1, 0.4]]}
POISSON = {"type": "markovian", "d0": [[-1.5]], "d1": [[1.5]]}
LOOPING = {"type": "phase_type", "initial": [0.7, 0.3], "generator": [[-3, 1], [0.5, -1]]}
ERLANG = {"type": "erlang", "phases": 3, "mean": 1}
SIZES = {"type": "empirical", "values": [1, 3, 9], "probabilities": [0.6, 0.3, 0.1]}
GEOMETRIC = {"type": "geometric", "mean": 2}
ASKED = {"percentiles": [90, 99.9], "thresholds": [0, 0.7, 4], "state_probabilities": 6}


def flat(measures):
    for name, value in measures.items():
        for index, entry in enumerate(value if isinstance(value, list) else [value]):
            number = entry.get("probability", entry["time"]) if isinstance(entry, dict) else entry
            yield (name, index), number


def assert_agree(found, expected, tolerance=1e-9):
    found, expected = dict(flat(found)), dict(flat(expected))
    shared = found.keys() & expected.keys()
    assert len(shared) >= 8
    assert {key: found[key] for key in shared} == close(
        {key: expected[key] for key in shared}, tolerance
    )


def explore(start, moves):
    """The states that `start` leads to, and their generator."""
    states, places, rates = [start], {start: 0}, defaultdict(float)
    for state in states:
        for target, rate in moves(state):
            if rate > 0:
                if places.setdefault(target, len(states)) == len(states):
                    states.append(target)
                rates[places[state], places[target]] += rate
    generator = np.zeros((len(states), len(states)))
    for place, rate in rates.items():
        generator[place] = rate
    return states, generator - np.diag(generator.sum(axis=1))


def long_run(start, moves):
    states, generator = explore(start, moves)
    generator[:, 0] = 1
    return dict(zip(states, np.linalg.solve(generator.T, np.eye(len(states))[0]), strict=True))


class BruteForce:
    """A state is the arrivals' phase, each busy server's phase, and the number waiting."""

    def __init__(self, model):
        self.model, self.servers = model, model.get("servers", 1)
        self.d0, self.d1 = (np.array(model["arrivals"][key]) for key in ("d0", "d1"))
        self.initial, self.generator = LOOPING["initial"], np.array(LOOPING["generator"])
        self.impatience = model.get("patience", {"rate": 0})["rate"]
        self.batch = model.get("batch", {})
        self.sizes = {1: 1.0}
        if self.batch.get("size") == SIZES:
            self.sizes = dict(zip(SIZES["values"], SIZES["probabilities"], strict=True))
        elif self.batch:
            self.sizes = {size: 0.5**size for size in range(1, 56)}

    def join(self, serving, waiting):
        if len(serving) == self.servers:
            return [((serving, waiting + 1), 1)]
        return [(((*serving, phase), waiting), p) for phase, p in enumerate(self.initial)]

    def serve(self, serving, waiting):
        for server, phase in enumerate(serving):
            before, after = serving[:server], serving[server + 1 :]
            yield ((*before, 1 - phase, *after), waiting), self.generator[phase, 1 - phase]
            rest = before + after
            for state, chance in self.join(rest, waiting - 1) if waiting else [((rest, 0), 1)]:
                yield state, -self.generator[phase].sum() * chance

    def unload(self, station):
        """The station after a batch, and what its admitted members find."""
        ends, found, now = defaultdict(float), defaultdict(float), {station: 1.0}
        room = self.model["capacity"] - len(station[0]) - station[1]
        whole = self.batch.get("acceptance") == "whole"
        fitting = {size: p for size, p in self.sizes.items() if size <= room or not whole}
        ends[station] = sum(p for size, p in self.sizes.items() if size not in fitting)
        for member in range(1, max(fitting, default=0) + 1):
            coming, later = sum(p for s, p in fitting.items() if s >= member), defaultdict(float)
            for state, chance in now.items():
                present, balking = len(state[0]) + state[1], self.model.get("balking", [1])
                joins = balking[min(present, len(balking) - 1)] * (present < self.model["capacity"])
                found[state] += coming * chance * joins
                later[state] += chance * (1 - joins)
                for target, p in self.join(*state) if joins else []:
                    later[target] += chance * joins * p
            now = later
            for state, chance in now.items():
                ends[state] += chance * fitting.get(member, 0)
        return ends, found

    def moves(self, state):
        phase, station = state
        ends, _ = self.unload(station)
        for target in range(len(self.d0)):
            yield (target, station), self.d0[phase, target]
            yield from (((target, end), self.d1[phase, target] * p) for end, p in ends.items())
        yield from (((phase, end), rate) for end, rate in self.serve(*station))
        yield (phase, (station[0], station[1] - 1)), station[1] * self.impatience

    def tagged(self, station):
        """The newest customer is last in line, and then alone in a station of its own."""
        if not station[0]:
            return
        for (serving, waiting), rate in self.serve(*station):
            yield ((serving[-1:], 0) if station[1] and not waiting else (serving, waiting)), rate

    def tails(self, found, times):
        starts = defaultdict(float)
        for station, chance in found.items():
            for (serving, waiting), p in self.join(*station):
                starts[serving if waiting else serving[-1:], waiting] += chance * p
        states, generator = explore(
            "gone", lambda state: starts.items() if state == "gone" else self.tagged(state)
        )
        start = np.array([starts[state] for state in states[1:]])
        later = np.array([start @ expm(generator[1:, 1:] * time) for time in times])
        return {
            "wait_tail": list(later @ [state[1] > 0 for state in states[1:]]),
            "response_time_tail": list(later @ [len(state[0]) > 0 for state in states[1:]]),
        }

    def measures(self):
        shares, found = np.zeros(self.model["capacity"] + 1), defaultdict(float)
        offered = 0
        for (phase, station), share in long_run((0, ((), 0)), self.moves).items():
            shares[len(station[0]) + station[1]] += share
            batches = share * self.d1[phase].sum()
            offered += batches * sum(size * p for size, p in self.sizes.items())
            for seen, chance in self.unload(station)[1].items():
                found[seen] += batches * chance
        admitted, present = sum(found.values()), np.arange(len(shares))
        found = {station: rate / admitted for station, rate in found.items() if rate}
        return {
            "state_probabilities": list(shares),
            "mean_in_system": shares @ present,
            "mean_wait": shares @ np.maximum(present - self.servers, 0) / admitted,
            "prob_loss": 1 - admitted / offered,
            "prob_wait": sum(p for seen, p in found.items() if len(seen[0]) == self.servers),
            **({} if self.impatience else self.tails(found, ASKED["thresholds"])),
        }


@pytest.mark.parametrize("servers", [1, 3, 6])
@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"batch": {"size": SIZES}},
        {"batch": {"size": SIZES, "acceptance": "whole"}},
        {"batch": {"size": GEOMETRIC}, "arrivals": POISSON},
        {"batch": {"size": GEOMETRIC, "acceptance": "whole"}},
        {"batch": {"size": SIZES}, "balking": [0.9, 1, 0.5, 0.3]},
        {"batch": {"size": SIZES}, "patience": {"rate": 0.4}},
    ],
)
def test_finite_buffers_match_a_brute_force_chain(servers, fields):
    model = queue(arrivals=BURSTS, service=LOOPING, servers=servers, capacity=6) | fields
    found = solve(model, method="level_reduction", **ASKED)["system"]
    assert_agree(found, BruteForce(model).measures())


@pytest.mark.parametrize(
    "fields",
    [
        {"servers": 3},
        {"service": ERLANG | {"mean": 0.4}},
        {"servers": 5, "batch": {"size": GEOMETRIC}},
        {"servers": 6, "batch": {"size": SIZES}, "service": {"mean": 1}},
        {"servers": 2, "balking": [1, 0.9, 0.8, 0.7, 0.5]},
        {"servers": 3, "service": {"mean": 1}, "vacation": {"policy": "threshold", "customers": 5}},
    ],
)
def test_no_limit_is_like_a_limit_that_is_never_reached(fields):
    model = queue(arrivals=BURSTS, service=LOOPING) | fields
    bounded = solve(model | {"capacity": 900}, method="level_reduction", **ASKED)["system"]
    endless = solve(model, method="matrix_geometric", **ASKED)["system"]
    assert endless.pop("prob_loss") == pytest.approx(bounded["prob_loss"], abs=1e-14)
    assert_agree(endless, bounded)


@pytest.mark.parametrize(
    ("method", "fields"),
    [
        ("erlang_c", {"arrivals": {"rate": 95}, "servers": 100}),
        ("erlang_c", {"arrivals": {"rate": 1e-6}, "servers": 4}),
        ("erlang_c", {"arrivals": {"rate": 2.999997}, "servers": 3}),
        ("finite_buffer", {"arrivals": {"rate": 50}, "servers": 2, "capacity": 3000}),
        ("finite_buffer", {"arrivals": {"rate": 1}, "capacity": 1000}),
        ("finite_buffer", {"arrivals": {"rate": 0.5}, "capacity": 900}),
        ("finite_source", {"arrivals": {"rate": 0.1}, "servers": 3, "population": 40}),
        (
            "finite_source",
            {"arrivals": {"rate": 0.1}, "servers": 3, "population": 40, "capacity": 9},
        ),
    ],
)
def test_exponential_times_give_the_classical_formulas(method, fields):
    model = queue(service={"mean": 1}, **fields)
    ours = "matrix_geometric" if method == "erlang_c" else "level_reduction"
    found, expected = (solve(model, method=name, **ASKED)["system"] for name in (ours, method))
    assert_agree(found, expected, 1e-8)


@pytest.mark.parametrize("load", [1e-9, 0.5, 0.999999])
@pytest.mark.parametrize("service", [ERLANG, {"type": "hyperexponential", "mean": 1, "scv": 20}])
def test_one_server_gives_pollaczek_and_khinchine(load, service):
    model = queue(arrivals={"rate": load}, service=service)
    found = solve(model, method="matrix_geometric")["system"]
    assert_agree(found, solve(model, method="pollaczek_khinchine")["system"], 1e-8)


@pytest.mark.parametrize("fields", [{"patience": {"mean": 30}}, {"balking": "discouraged"}])
def test_a_line_that_thins_out_is_cut_where_it_does_not_matter(fields):
    slow = {
        "type": "markovian",
        "d0": [[-9.001, 0.001], [1e-5, -0.10001]],
        "d1": [[9, 0], [0, 0.1]],
    }
    model = queue(arrivals=slow, service=LOOPING, servers=2, **fields)
    found = solve(model, **ASKED)["system"]
    uncut = {"balking": [1 / (n + 1) for n in range(200)] + [0]} if "balking" in fields else {}
    deep = solve(model | uncut, **ASKED | {"state_probabilities": 1500})["system"]
    assert_agree(found, deep)


@pytest.mark.parametrize("policy", ["setup", "threshold"])
def test_servers_that_switch_off_match_a_brute_force_chain(policy):
    def serving(present, on):
        return on if policy == "setup" else on * min(present, 3)

    def moves(state):
        present, on = state
        if policy == "setup":
            yield (present + 1, on), 2.0 * (present < 9)
            yield (present, on + 1), 0.25 * (min(present, 3) - on)
            yield (present - 1, min(on, present - 1)), on
        else:
            yield (present + 1, int(on or present == 1)), 2.0 * (present < 9)
            yield (present - 1, int(present > 1)), serving(present, on)

    shares = long_run((0, 0), moves)
    vacation = {"duration": {"mean": 4}} if policy == "setup" else {"customers": 2}
    model = queue(arrivals={"rate": 2}, service={"mean": 1}, servers=3, capacity=9)
    model["vacation"] = {"policy": policy, **vacation}
    found = solve(model, method="level_reduction", state_probabilities=10)["system"]
    by_number = np.bincount([present for present, _ in shares], list(shares.values()))
    prompt = 0 if policy == "setup" else by_number[1] + by_number[2]
    expected = {
        "state_probabilities": list(by_number),
        "mean_in_queue": sum(p * (n - serving(n, on)) for (n, on), p in shares.items()),
        "prob_wait": 1 - prompt / by_number[:9].sum(),
    }
    assert_agree(found, expected)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    rate=st.floats(0.01, 100),
    scv=st.floats(1.1, 1000),
    servers=st.integers(1, 12),
)
def test_loss_without_a_line_depends_on_the_mean_service_alone(rate, scv, servers):
    model = queue(arrivals={"rate": rate}, service={"mean": 1}, servers=servers, capacity=servers)
    varied = model | {"service": {"type": "hyperexponential", "mean": 1, "scv": scv}}
    found = solve(varied, method="level_reduction", state_probabilities=13)["system"]
    assert_agree(found, solve(model, method="erlang_b", state_probabilities=13)["system"])


def test_both_ways_to_the_tails_agree(monkeypatch):
    model = queue(arrivals=BURSTS, service=LOOPING, servers=2, capacity=20)
    found = []
    for squaring in (True, False):
        plan = sizing.DelayPlan(0, squaring)
        monkeypatch.setattr(sizing, "plan_delays", lambda levels, request, plan=plan: plan)
        found.append(solve(model, percentiles=[50, 99.999], thresholds=[0, 3, 300, 1e50])["system"])
    assert_agree(*found)


def test_elimination_by_blocks_inverts():
    random = np.random.default_rng(1)
    rates, exits = random.random((110, 110)), random.random(110)
    outflow = np.diag(rates.sum(axis=1) + exits)
    assert stays(rates, exits) == close(np.linalg.inv(outflow - rates))


@pytest.mark.parametrize(
    "fields",
    [
        {"servers": 200, "service": ERLANG | {"phases": 10}},
        {"service": ERLANG | {"phases": 10**9}, "servers": 10**5},
        {"servers": 10**15},
        {"arrivals": {"rate": 1 - 1e-10}},
        {"capacity": 10**15},
        {"batch": {"size": {"type": "deterministic", "mean": 1e9}}, "service": {"mean": 1e-12}},
    ],
)
def test_a_chain_past_the_limits_is_refused_before_it_is_built(fields):
    model = queue(arrivals=BURSTS, service=ERLANG) | fields
    method = "level_reduction" if "capacity" in fields else "matrix_geometric"
    assert refusal(model, method=method)["code"] == "too_large"


def test_a_markovian_process_of_independent_gaps_is_its_renewal_process():
    process = {"type": "markovian", "d0": [[-2, 2], [0, -2]], "d1": [[0, 0], [2, 0]]}
    model = queue(arrivals=process, service=LOOPING, servers=2)
    renewal = model | {"arrivals": ERLANG | {"phases": 2}}
    expected = solve(renewal, method="matrix_geometric", **ASKED)["system"]
    assert_agree(solve(model, **ASKED)["system"], expected)


def test_phases_that_are_never_entered_change_nothing():
    unused = {"type": "hyperexponential", "probabilities": [0, 1], "means": [7, 1]}
    model = queue(arrivals=unused, service=unused, servers=2)
    plain = queue(arrivals={"mean": 1}, service={"mean": 1}, servers=2)
    found = solve(model, method="matrix_geometric", **ASKED)["system"]
    assert_agree(found, solve(plain, **ASKED)["system"])


@pytest.mark.parametrize("initial_customers", [0, 1, 4])
@pytest.mark.parametrize(
    "fields",
    [
        {"patience": {"rate": 0.4}},
        {"batch": {"size": SIZES, "acceptance": "whole"}},
        {"batch": {"size": GEOMETRIC}, "balking": [0.9, 0.5]},
    ],
)
def test_transients_match_a_brute_force_chain(initial_customers, fields):
    model = queue(arrivals=BURSTS, service=LOOPING, servers=2, capacity=6, **fields)
    brute, stations = BruteForce(model), [(((), 0), 1)]
    for _ in range(initial_customers):
        stations = [(end, p * q) for station, p in stations for end, q in brute.join(*station)]
    # The phases take 2/7 and 5/7 of the time.
    entries = np.array([2, 5]) @ brute.d1
    starts = {(a, station): entries[a] * p for a in (0, 1) for station, p in stations}
    states, generator = explore((0, ((), 0)), brute.moves)
    start = np.array([starts.get(state, 0) for state in states]) / entries.sum()
    present = [len(serving) + waiting for _, (serving, waiting) in states]
    model["initial_customers"] = initial_customers
    found = solve(model, method="level_reduction", times=[3, 0, 0.4], state_probabilities=7)
    for snapshot in found["system"]["transient"]:
        expected = np.bincount(present, start @ expm(generator * snapshot["time"]))
        assert snapshot["state_probabilities"] == pytest.approx(expected, abs=1e-10)


def test_an_overloaded_line_grows_by_what_is_not_served():
    model = queue(arrivals={"rate": 2}, service={"mean": 1}, servers=2, initial_customers=200)
    model["batch"] = {"size": SIZES}
    found = solve(model, method="matrix_geometric", times=[20])
    assert list(found["system"]) == ["transient"]
    assert "overloaded" in found["warnings"][0]
    assert found["system"]["transient"][0]["mean_in_system"] == close(200 + 20 * (2 * 2.4 - 2))


def test_a_transient_ends_in_the_long_run():
    found = solve(queue(arrivals=BURSTS, service=LOOPING, servers=3), times=[2000])["system"]
    assert found["transient"][0]["mean_in_system"] == close(found["mean_in_system"])


def test_a_rare_wait_keeps_its_digits_where_the_line_is_cut():
    # Patience as long as service makes the number present Poisson.
    model = queue(arrivals={"rate": 1}, service={"mean": 1}, servers=60, patience={"mean": 1})
    found = solve(model, method="level_reduction")["system"]
    assert found["prob_wait"] == close(sum(math.exp(-1) / math.factorial(n) for n in range(60, 99)))
