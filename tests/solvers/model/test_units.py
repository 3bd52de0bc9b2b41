import copy

import pytest

from solvers import operations
from solvers.model.compare_request import CompareRequest
from solvers.model.errors import InvalidRequest
from solvers.model.replay_request import ReplayRequest
from solvers.model.request import SolveRequest
from solvers.model.simulate_request import SimulateRequest
from solvers.model.validation import validate
from tests.support import close, queue, refusal, solve

PLAIN = queue(time_unit="s", arrivals={"rate": 0.5}, service={"mean": 1})
WHOLE = {"type": "geometric", "mean": "3 s"}


@pytest.mark.parametrize(
    ("field", "text", "seconds"),
    [
        ("mean", "250ms", 0.25),
        ("mean", " 3 Minutes ", 180),
        ("mean", "0.1 h", 360),
        ("mean", "1h 30m", 5400),
        ("mean", "2e3 us", 0.002),
        ("mean", "2 days", 172_800),
        ("rate", "120/h", 30),
        ("rate", "4 per second", 0.25),
        ("rate", "30 / 15 min", 30),
        ("rate", "50 Hz", 0.02),
    ],
)
def test_spellings(field, text, seconds):
    for unit, size in {"ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": 86_400}.items():
        model = PLAIN | {"time_unit": unit, "service": {field: text}}
        assert validate(SolveRequest, {"model": model}).model.service.mean == close(seconds / size)


def test_a_request_with_units_is_the_request_with_numbers():
    def request(time, rate):
        station = {
            "name": "3 min",
            "arrivals": {"type": "schedule", "starts": [0, time], "rates": [rate, 1]},
            "service": {"type": "hyperexponential", "mean": time, "scv": 2},
            "patience": {"type": "uniform", "min": 0, "max": time},
            "servers": {"starts": [0], "counts": [2], "period": time},
        }
        model = {"kind": "network", "time_unit": "s", "stations": [station]}
        return {"model": model, "duration": time, "warmup": time, "thresholds": [1, time]}

    written = request("2 min", "30/min")
    before = copy.deepcopy(written)
    dumps = [
        validate(SimulateRequest, sent).model_dump(warnings=False)
        for sent in (written, request(120, 0.5))
    ]
    assert dumps[0] == dumps[1]
    assert written == before


@pytest.mark.parametrize(
    "chain",
    [
        {"kind": "birth_death", "birth_rates": ["60/h"], "death_rates": [3]},
        {"kind": "chain", "matrix": [["-60/h", "60/h"], [3, -3]]},
        {
            "kind": "chain",
            "transitions": [
                {"from": 0, "to": 1, "rate": "60/h"},
                {"from": 1, "to": 0, "rate": "180/h"},
            ],
        },
    ],
)
def test_chains(chain):
    found = solve(chain | {"time_unit": "min"}, state_probabilities=2)
    assert found["system"]["state_probabilities"] == close([0.75, 0.25])


def test_replay():
    stations = [{"name": "desk", "service_times": ["1 min", "2 min"]}]
    request = {"time_unit": "s", "arrival_times": ["1s", "2s"], "stations": stations}
    assert validate(ReplayRequest, request).stations[0].service_times == [60, 120]
    assert operations.run("replay", request)["system"]["mean_wait"] == close(29.5)


def test_compared_models_share_their_unit():
    request = {"models": {"a": PLAIN, "b": PLAIN}, "duration": "1 h"}
    assert validate(CompareRequest, request).duration == 3600
    request["models"]["b"] = PLAIN | {"time_unit": "min"}
    with pytest.raises(InvalidRequest, match="/models/b/time_unit"):
        validate(CompareRequest, request)


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        ({"time_unit": None, "service": {"mean": "1 s"}}, "service/mean", "add a `time_unit`"),
        ({"time_unit": "sec", "service": {"mean": "1 s"}}, "time_unit", "'min'"),
        ({"service": {"mean": "3/h"}}, "service/mean", "a time belongs"),
        ({"service": {"rate": "3 h"}}, "service/rate", "a rate belongs"),
        ({"service": {"mean": "3 moons"}}, "service/mean", 'no unit "moons"'),
        ({"service": {"mean": "1,5 h"}}, "service/mean", "cannot be read"),
        ({"service": {"rate": "3/0 h"}}, "service/rate", "cannot be read"),
        ({"service": {"mean": "-3 s"}}, "service/mean", "above 0"),
        ({"service": {"mean": "1e999 s"}}, "service/mean", "finite"),
        ({"service": {"mean": 1, "scv": "2 s"}}, "service/scv", "a number"),
        ({"batch": {"size": WHOLE}}, "batch/size/mean", "counts customers"),
        ({"slotted": "late_arrival", "service": WHOLE}, "service/mean", "slots"),
    ],
)
def test_refusals(fields, pointer, words):
    fault = refusal(PLAIN | fields)["errors"][0]
    assert fault["pointer"] == f"/model/{pointer}"
    assert words in fault["detail"]


def test_a_warm_up_in_customers_takes_no_unit():
    assert "give `duration`" in refusal(PLAIN, "simulate", warmup="5 min")["detail"]


def test_the_schema_shows_both_forms():
    forms = SolveRequest.model_json_schema()["properties"]["thresholds"]["items"]["anyOf"]
    assert [form["type"] for form in forms] == ["number", "string"]
    assert forms[0]["minimum"] == 0
