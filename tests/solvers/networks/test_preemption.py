import pytest

from tests.support import refusal


@pytest.mark.parametrize("method", ["mva", "convolution", "linearizer", "schweitzer", "bounds"])
def test_every_method_names_the_station_that_preempts_on_several_servers(method):
    station = {"name": "cpu", "servers": 2, "discipline": "lcfs_preemptive"}
    model = {
        "kind": "network",
        "stations": [station | {"service": {"mean": 1, "scv": 4}}],
        "population": 3,
        "think_time": 1,
    }
    assert '"cpu" preempts' in refusal(model, method=method)["detail"]
