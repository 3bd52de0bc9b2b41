"""Each limit refuses by name what is past it, and lets through what is at it."""

import pytest

from solvers import operations
from solvers.model.errors import TooLarge
from solvers.model.limits import Limits

QUEUE = {"kind": "queue", "arrivals": {"rate": 0.1}, "service": {"mean": 1}}
STATIONS = [{"name": name, "service": {"mean": 1}} for name in "abc"]
RING = {"kind": "network", "population": 2, "stations": STATIONS}
BLOCKED = RING | {"blocking": "after_service", "stations": [s | {"capacity": 1} for s in STATIONS]}
LINE = {"kind": "birth_death", "birth_rates": [1] * 9, "death_rates": [1] * 9}


@pytest.mark.parametrize(
    ("limit", "needed", "request_"),
    [
        ("max_nesting", 5, {"model": RING}),
        ("max_list_length", 9, {"model": LINE}),
        ("max_stations", 3, {"model": RING}),
        ("max_classes", 2, {"model": QUEUE | {"classes": [{"name": "a"}, {"name": "b"}]}}),
        ("max_states", 10, {"model": LINE}),
    ],
)
def test_a_limit_is_named_and_is_a_setting(limit, needed, request_):
    operations.prepare("solve", request_, Limits(**{limit: needed}))
    with pytest.raises(TooLarge, match=f"SOJOURN_{limit.upper()}"):
        operations.prepare("solve", request_, Limits(**{limit: needed - 1}))


def test_past_the_limit_on_states_auto_approximates_and_says_why():
    assert operations.prepare("solve", {"model": BLOCKED}).method.name == "markov_chain"
    result = operations.run_whole(
        operations.prepare("solve", {"model": BLOCKED}, Limits(max_states=2))
    )
    assert result["method"]["accuracy"] == "approximate"
    assert "SOJOURN_MAX_STATES" in result["warnings"][0]


def test_total_work_is_limited():
    with pytest.raises(TooLarge, match="SOJOURN_MAX_WORK_SECONDS"):
        operations.prepare("simulate", {"model": QUEUE, "customers": 10**14})
