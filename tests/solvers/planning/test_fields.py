import copy

import pytest

from solvers.model.errors import InvalidRequest
from solvers.planning.fields import measure, with_field

STATION = {"name": "a/b", "service": {"mean": 1, "std": 2}, "routing": {"mean": 0.5}}
MODEL = {"stations": [{"name": "web"}, STATION]}


def test_a_field_replaces_its_rival_and_leaves_the_model_alone():
    before = copy.deepcopy(MODEL)
    changed = with_field(MODEL, "/stations/a~1b/service/rate", 4)
    changed = with_field(changed, "/stations/1/service/scv", 3)
    assert changed["stations"][1]["service"] == {"rate": 4, "scv": 3}
    assert before == MODEL


def test_a_station_called_rate_has_no_rival():
    changed = with_field(MODEL, "/stations/1/routing/rate", 0.1)
    assert changed["stations"][1]["routing"] == {"mean": 0.5, "rate": 0.1}


def test_an_absent_object_is_made():
    assert with_field({}, "/patience/mean", 2) == {"patience": {"mean": 2}}


def test_a_measure_is_read_or_its_nearest_offered():
    result = {"system": {"mean_wait": 2.0, "wait_tail": [{"probability": 0.25}]}}
    assert measure(result, "/system/wait_tail/0/probability") == 0.25
    with pytest.raises(InvalidRequest, match='Did you mean "mean_wait"'):
        measure(result, "/system/mean_wiat")
    with pytest.raises(InvalidRequest, match="not a number"):
        measure(result, "/system")
    with pytest.raises(InvalidRequest, match="needs `percentiles`"):
        measure(result, "/system/wait_percentiles/0/time")
