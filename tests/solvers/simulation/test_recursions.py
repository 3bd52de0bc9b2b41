"""The recursions of one station, against a plain count of who is present, in whole numbers."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.simulation.customers import LOST, Customers
from solvers.simulation.recursions.finite import FiniteStation
from solvers.simulation.recursions.kiefer_wolfowitz import SeveralServers
from solvers.simulation.recursions.lindley import SingleServer
from solvers.simulation.tallies.histogram import Histogram

traces = st.lists(st.tuples(st.integers(0, 4), st.integers(0, 9)), min_size=1, max_size=60)


def counted_waits(trace, servers, capacity=math.inf):
    now, departures, waits = 0, [], []
    for gap, service in trace:
        now += gap
        departures = sorted(time for time in departures if time > now)
        if len(departures) >= capacity:
            waits.append(LOST)
        else:
            waits.append(departures[-servers] - now if len(departures) >= servers else 0)
            departures.append(now + waits[-1] + service)
    return waits


def in_blocks(action, customers):
    for start in range(0, customers.size, 7):
        action(customers.span(start, start + 7))


def served(station, trace):
    gaps, services = np.array(trace, float).T.copy()
    customers = Customers(gaps, np.zeros(len(trace)), services)
    in_blocks(station.serve, customers)
    return customers


@given(traces, st.integers(1, 4), st.integers(0, 3))
def test_waits_with_ties_and_zero_times(trace, servers, places):
    waits = counted_waits(trace, servers)
    assert served(SeveralServers(servers, 0.0), trace).waits.tolist() == waits
    assert served(SingleServer(0.0), trace).waits.tolist() == counted_waits(trace, 1)
    finite = served(FiniteStation(servers, places, np.empty(0), 0.0), trace)
    assert finite.waits.tolist() == counted_waits(trace, servers, servers + places)


@pytest.mark.parametrize("servers", [31, 100, 257])
def test_many_servers(servers):
    trace = np.random.default_rng(1).integers(0, [3, 2 * servers], (3000, 2)).tolist()
    waits = counted_waits(trace, servers)
    assert max(waits) > 0
    assert served(SeveralServers(servers, 0.0), trace).waits.tolist() == waits


@pytest.mark.parametrize("load", [0.1, 0.95, 1.5])
@pytest.mark.parametrize("size", [35, 36, 1001])
def test_guessed_segments_leave_the_bits_of_the_plain_recursion(load, size):
    gaps, services = np.random.default_rng(1).exponential([[1], [load]], (2, size))
    customers, wait, expected = Customers(gaps, np.zeros(size), services), 0.0, []
    for gap, before in zip(gaps, [0.0, *services], strict=False):
        expected.append(wait := max(wait + (before - gap), 0.0))
    SingleServer(0.0).serve(customers)
    assert customers.waits.tolist() == expected


@given(st.lists(st.integers(0, 400), min_size=1, max_size=200), st.integers(1, 99))
def test_percentiles_of_separate_values_are_exact(values, percent):
    histogram = Histogram(1.0)
    histogram.add(np.array(values) / 10)
    rank = -(-percent * len(values) // 100)
    assert histogram.percentiles([percent]) == [sorted(values)[rank - 1] / 10]


@pytest.mark.parametrize("scale", [1e-40, 1, 1e40])
def test_percentiles_of_a_density_are_near_the_sorted_sample(scale):
    values = scale * np.random.default_rng(1).lognormal(0, 2, 200_000)
    histogram, percents = Histogram(scale), [0.1, 50, 90, 99.99]
    histogram.add(values)
    exact = np.percentile(values, percents, method="inverted_cdf")
    np.testing.assert_allclose(histogram.percentiles(percents), exact, rtol=3e-4)
