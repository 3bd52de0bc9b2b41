import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.chains.elimination import fronts
from tests.solvers.networks.closed import routed
from tests.support import close, refusal, solve


def visits(rows, **fields):
    stations = solve(routed(2, rows, **fields))["stations"]
    return np.array([measures["visits"] for measures in stations.values()])


def scaled(row):
    total = sum(row.values())
    return {target: weight / total for target, weight in row.items()}


def random_rows(count, links, seed=0):
    """A ring with shortcuts, whose probabilities span twelve powers of ten."""
    random = np.random.default_rng(seed)
    targets = [[(i + 1) % count, *random.integers(count, size=links)] for i in range(count)]
    return [scaled({j: 10 ** random.uniform(-12, 0) for j in row}) for row in targets]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(count=st.integers(2, 8), seed=st.integers(0, 10**6))
def test_stiff_routing_keeps_every_digit(count, seed):
    rows = random_rows(count, 2, seed)
    with mpmath.workdps(200):
        balance = mpmath.zeros(count)
        for source, row in enumerate(rows):
            for target, share in row.items():
                balance[target, source] += share
                balance[source, source] -= share
        first = mpmath.eye(count)[:, 0]
        balance[0, :] = first.T
        exact = [float(value) for value in mpmath.lu_solve(balance, first)]
    assert visits(rows) == close(exact, 1e-13)


def test_two_groups_joined_by_rare_links():
    rows = [{1: 1}, {0: 1 - 1e-12, 2: 1e-12}, {3: 1}, {2: 1 - 3e-12, 0: 3e-12}]
    assert visits(rows) == close([1, 1, 1 / 3, 1 / 3], 1e-14)


@pytest.mark.parametrize(("count", "links"), [(290, 3), (600, 40), (3000, 2), (10_000, 1)])
def test_large_stiff_networks_have_the_visits_they_were_built_from(count, links):
    # With the same flow both ways on each link, visits are in proportion to a station's flows.
    flows = [{} for _ in range(count)]
    for source, row in enumerate(random_rows(count, links)):
        for target, flow in row.items():
            flows[source][target] = flows[target][source] = flow
    totals = np.array([sum(row.values()) for row in flows])
    found = visits([scaled(row) for row in flows], reference="s7")
    assert found == close(totals / totals[7], 1e-12)


def test_one_way_traffic_balances_at_every_station():
    rows = random_rows(2000, 3)
    found, inflow = visits(rows), np.zeros(2000)
    for source, row in enumerate(rows):
        inflow[list(row)] += found[source] * np.array(list(row.values()))
    assert inflow == close(found, 1e-12)


def line(count, onward):
    steps = [{i - 1: 1 - onward, i + 1: onward} for i in range(1, count - 1)]
    return [{1: 1}, *steps, {count - 2: 1}]


def test_visits_too_rare_for_a_double_are_zero():
    found = visits(line(2000, 0.2))
    assert found[1:400] == close(1.25 * 0.25 ** np.arange(399), 1e-12)
    assert found[-1] == 0


def test_visits_too_many_for_a_double_ask_for_another_reference():
    problem = refusal(routed(2, line(2000, 0.8)))
    assert problem["errors"][0]["pointer"] == "/model/reference"
    assert visits(line(2000, 0.8), reference="s1999")[-2] == close(1.25)


def test_too_many_closely_linked_stations_are_refused(monkeypatch):
    monkeypatch.setattr(fronts, "MOST_ENTRIES", 100)
    assert refusal(routed(2, random_rows(400, 6)))["code"] == "too_large"
