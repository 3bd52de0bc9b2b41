import heapq
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from tests.support import close, queue, solve

SERVICES = [
    {"mean": 1},
    {"type": "deterministic", "mean": 1},
    {"type": "geometric", "mean": 3},
    {"type": "empirical", "values": [0, 1, 1, 7]},
    {"type": "uniform", "min": 0, "max": 2},
    {"type": "triangular", "min": 1, "mode": 2, "max": 6},
    {"type": "coxian", "means": [1, 30], "continue_probabilities": [0.1]},
    {"type": "generalized_exponential", "mean": 1, "scv": 3},
    *(
        {"type": shape, "mean": 1, "scv": scv}
        for shape in ("gamma", "lognormal", "weibull", "pareto")
        for scv in (1e-4, 50)
    ),
]


def system(order, rate, service):
    return solve(queue(arrivals={"rate": rate}, service=service, discipline=order))["system"]


@pytest.mark.parametrize("rate", [0.01, 0.8, 0.999])
def test_exponential_sizes_follow_the_formulas_as_published(rate):
    def free(size):
        return 1 - rate + rate * (1 + size) * math.exp(-size)

    def mean_of(function):
        return quad(lambda x: function(x) * math.exp(-x), 0, 60, epsabs=0, epsrel=1e-12)[0]

    phipps = mean_of(lambda x: rate / free(x) ** 2)
    response = mean_of(lambda x: (1 - free(x)) / free(x) ** 2 + 1 / free(x))
    assert system("shortest_job", rate, {"mean": 1})["mean_wait"] == close(phipps)
    remaining = system("shortest_remaining", rate, {"mean": 1})
    assert remaining["mean_response_time"] == close(response)
    assert remaining["prob_wait"] == close(rate / 2)


def test_two_sizes_are_two_priority_classes():
    found = system("shortest_job", 0.3, {"type": "empirical", "values": [1, 4]})
    residual = 0.3 * 8.5 / 2
    assert found["mean_wait"] == close((residual / 0.85 + residual / (0.85 * 0.25)) / 2)


def test_an_atom_at_zero_beside_a_density_waits_only_for_the_job_in_service():
    found = system("shortest_job", 0.6, {"type": "generalized_exponential", "mean": 1, "scv": 3})
    others = system("shortest_job", 0.3, {"mean": 2})
    assert found["mean_wait"] == close((0.6 * 4 / 2 + others["mean_wait"]) / 2)


def test_shortest_remaining_with_ties_agrees_with_a_simulation():
    generator, count, values = np.random.default_rng(1), 200_000, [0.0, 1.0, 1.0, 2.0, 4.0]
    gaps, sizes = generator.exponential(1 / 0.35, count), generator.choice(values, count)
    left, area, waited = [], 0.0, 0
    for gap, size in zip(gaps.tolist(), sizes.tolist(), strict=True):
        while left and gap > 0:
            step = min(gap, left[0])
            area, gap, left[0] = area + step * len(left), gap - step, left[0] - step
            if not left[0]:
                heapq.heappop(left)
        waited += bool(left) and left[0] <= size
        heapq.heappush(left, size)
    found = system("shortest_remaining", 0.35, {"type": "empirical", "values": values})
    assert found["mean_response_time"] == close(area / count, 0.015)
    assert found["prob_wait"] == close(waited / count, 0.015)


@pytest.mark.parametrize("order", ["shortest_job", "shortest_remaining"])
def test_a_density_agrees_with_many_atoms(order):
    atoms = {"type": "empirical", "values": (1 + (np.arange(4000) + 0.5) / 2000).tolist()}
    found = system(order, 0.45, {"type": "uniform", "min": 1, "max": 3})
    assert found["mean_wait"] == close(system(order, 0.45, atoms)["mean_wait"], 1e-6)


@pytest.mark.parametrize("service", SERVICES)
@settings(max_examples=4, derandomize=True, deadline=None)
@given(load=st.sampled_from([1e-9, 0.5, 0.95, 0.999999]))
def test_knowing_more_never_lengthens_the_mean_wait(service, load):
    rate = load * 1e-3 / system("fcfs", 1e-3, service)["utilization"]
    orders = ("shortest_remaining", "shortest_job", "fcfs")
    least, middle, most = (system(order, rate, service)["mean_wait"] for order in orders)
    assert 0 < least <= middle * (1 + 1e-9) <= most * (1 + 2e-9)
