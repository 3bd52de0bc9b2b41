"""A customer behind services that take no time has not waited."""

import pytest

from tests.support import close, queue, solve

# A third of the services take no time, and the mean is 1.
SERVICE = {"type": "empirical", "values": [0, 1, 2]}
PAIRS = {"batch": {"size": {"type": "deterministic", "mean": 2}}}
THREE = {"vacation": {"policy": "threshold", "customers": 3}}
HALF_INSTANT = {"first_service": {"type": "empirical", "values": [0, 2]}}


def station(**fields):
    return queue(arrivals={"rate": 0.2}, service=SERVICE, **fields)


@pytest.mark.parametrize("buffer", [{}, {"capacity": 80}])
@pytest.mark.parametrize(
    ("fields", "at_once"),
    [
        # The station is empty 0.6 of the time. The second of a pair then waits unless it is lucky.
        (PAIRS, 0.6 * (1 + 1 / 3) / 2),
        # A cycle serves 3 / 0.8 customers, and the third comes just as service starts.
        (THREE, 0.8 / 3 * (1 / 3) ** 2),
        (THREE | HALF_INSTANT, 0.8 / 3 * (1 / 2) * (1 / 3)),
    ],
)
def test_followers_of_instant_services_start_at_once(fields, at_once, buffer):
    assert solve(station(**fields, **buffer))["system"]["prob_wait"] == close(1 - at_once)


def test_an_unknown_chance_of_waiting_is_left_out():
    result = solve(station(**PAIRS, **THREE))
    assert "prob_wait" not in result["system"]
    assert "`prob_wait` is left out" in result["warnings"][0]
