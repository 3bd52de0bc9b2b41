import pytest

from solvers import operations
from solvers.model.errors import TooLarge
from tests.support import simulate


def test_too_many_histograms_are_refused_before_any_run():
    stations = [{"name": f"s{n}", "service": {"mean": 1}} for n in range(151)]
    model = {"kind": "network", "population": 2, "stations": stations}
    request = {"model": model, "engine": "events", "customers": 10, "percentiles": [90]}
    with pytest.raises(TooLarge, match="percentiles at up to"):
        operations.prepare("simulate", request)


def test_percentiles_that_are_left_out_get_the_true_reason():
    station = {"name": "a", "service": {"mean": 1}, "visits": 0.5}
    model = {"kind": "network", "population": 2, "stations": [station]}
    result = simulate(model, customers=2000, warmup=100, percentiles=[90])
    assert "wait_percentiles" not in result["system"]
    assert result["stations"]["a"]["wait_percentiles"]
    assert any("some cycles visit no station" in warning for warning in result["warnings"])
    assert not any("too short to observe" in warning for warning in result["warnings"])
