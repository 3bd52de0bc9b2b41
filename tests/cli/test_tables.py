import json
import re
from collections import Counter

import pytest
from rich.cells import cell_len

from service.cli.report import report
from service.cli.report.page import Screen
from service.cli.request import Request
from solvers import operations
from tests.cli.running import DESK, answer, printed, row

QUEUE = {"kind": "queue", "arrivals": {"rate": 9}, "service": {"mean": 1}, "servers": 10}
RING = {
    "kind": "network",
    "population": 3,
    "stations": [{"name": "a", "service": {"mean": 1}}, {"name": "b", "service": {"mean": 2}}],
}
CLASSES = [{"name": name, "arrivals": {"rate": 0.3}, "service": {"mean": 1}} for name in "gs"]
PRIORITY = {"kind": "queue", "discipline": "priority", "classes": CLASSES, "capacity": 5}
SHARED = {
    "kind": "network",
    "stations": [{"name": name, "discipline": "processor_sharing"} for name in "abcd"],
    "classes": [
        {"name": "x", "population": 2, "service": {at: {"mean": 1.7} for at in "abcd"}},
        {"name": "y", "population": 1, "service": {at: {"mean": 0.3} for at in "abcd"}},
    ],
}
SCHEDULE = {"type": "schedule", "starts": [0, 100], "rates": [5, 11], "period": 150}
CHAIN = {"kind": "chain", "states": ["up", "down"], "initial": [1, 0], "matrix": [[-1, 1], [7, -7]]}
SHORT = {"seed": 1, "customers": 500, "replications": 3}
ASKED = {"percentiles": [90], "thresholds": [0.5], "state_probabilities": 3}

REQUESTS = {
    "queue": ("solve", {"model": QUEUE, **ASKED, "times": [0.7]}),
    "classes": ("solve", {"model": PRIORITY, "state_probabilities": 3}),
    "network": ("solve", {"model": SHARED, "curve": True}),
    "bounds": ("solve", {"model": RING, "method": "bounds", "curve": True}),
    "reduce": ("solve", {"model": RING, "reduce": ["a"]}),
    "chain": ("solve", {"model": CHAIN, "times": [0.1]}),
    "intervals": ("solve", {"model": QUEUE | {"arrivals": SCHEDULE}}),
    "verify": ("solve", {"model": RING, **ASKED, "verify": {"customers": 500}}),
    "gradients": ("simulate", {"model": QUEUE, **SHORT, **ASKED, "gradients": True, "times": [1]}),
    "compare": ("compare", {"models": {"a": QUEUE, "b": PRIORITY}, **SHORT, **ASKED}),
    "sweep": ("sweep", {"solve": {"model": RING, **ASKED}, "vary": {"/population": [2, -1, 3]}}),
    **{
        title: (name, {"file": example.encode()} if operation.takes_file else example)
        for name, operation in operations.OPERATIONS.items()
        for title, example in operation.examples.items()
        if name not in ("simulate", "compare")
    },
}
# The figures that are not shown to the precision of a measure, or not at all.
UNSHOWN = {"cpu_seconds", "typical_error", "error_study", "relative_errors", "confidence"}
NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?")


def numbers_in(value):
    if isinstance(value, dict):
        value = [item for key, item in value.items() if key not in UNSHOWN]
    if isinstance(value, list):
        return [number for item in value for number in numbers_in(item)]
    return [value] if isinstance(value, float) else []


@pytest.mark.parametrize(("operation", "body"), REQUESTS.values(), ids=REQUESTS)
def test_every_number_of_a_result_is_shown_at_any_width(operation, body):
    result = json.loads(json.dumps(operations.run(operation, body)))
    wide, narrow = (
        report(Request(operation, body), result, Screen(width), everything=True)
        for width in (None, 20)
    )
    shown = set(map(float, NUMBER.findall(wide)))
    for number in set(numbers_in(result)):
        assert any(abs(each - number) <= 0.051 * abs(number) for each in shown), number
    assert not Counter(NUMBER.findall(wide)) - Counter(NUMBER.findall(narrow))
    assert re.search("(?i)exact|approximate|bounds|simulated|fitted", wide)
    assert wide.count("Warning") >= len(result.get("warnings", ()))


def test_each_number_stands_under_its_own_station_and_class():
    text, result = printed("solve -", SHARED), answer("solve -", SHARED)
    assert row(text, "Class") == ["x", "y"]
    waits = [result["classes"][name]["mean_wait"] for name in "xy"]
    found = row(text[text.index("Class") :], "mean_wait")
    assert list(map(float, found)) == pytest.approx(waits, rel=1e-3)
    cells = dict(zip(row(text, "Station: class"), row(text, "d: y"), strict=True))
    wait = result["stations"]["d"]["classes"]["y"]["mean_wait"]
    assert float(cells["mean_wait"]) == pytest.approx(wait, rel=1e-3)


def test_an_estimate_stands_beside_its_half_width():
    command = "simulate desk.yaml --seed 4 --customers 900 --confidence 0.99 --percentiles 90"
    text, system = printed(command), answer(command)["system"]
    value, _, half_width = row(text, "wait p90 (min)")
    assert float(value) == pytest.approx(system["wait_percentiles"][0]["time"], rel=0.05)
    expected = system["half_widths"]["wait_percentiles"][0]["time"]
    assert float(half_width) == pytest.approx(expected, rel=0.05)
    assert "Seed 4," in text
    assert "99% confidence" in text


def test_only_a_clear_difference_has_a_star():
    models = {"ten": QUEUE, "twelve": QUEUE | {"servers": 12}}
    text = printed("compare - --seed 1 --customers 2000", {"models": models})
    differences = text[text.index("Differences") :]
    assert "*" in row(differences, "utilization")
    assert "*" not in row(differences, "prob_loss")


def test_an_approximation_comes_with_its_measured_error():
    study = answer("solve shop.json")["method"]["error_study"]
    shown = re.search(r"mean_wait ([\d.]+)% \(([\d.]+)%\)", printed("solve shop.json"))
    errors = [100 * study["mean_wait"][name] for name in ("median", "p95")]
    assert list(map(float, shown.groups())) == pytest.approx(errors, rel=0.05)


def test_units_follow_the_model():
    assert row(printed("solve desk.yaml"), "throughput (/min)")[0] == "2"
    slotted = {"kind": "queue", "slotted": "late_arrival"}
    slotted |= {
        "arrivals": {"type": "geometric", "mean": 4},
        "service": {"type": "geometric", "mean": 2},
    }
    assert "mean_wait (slot)" in printed("solve -", slotted)
    assert "(min)" not in printed("sweep desk.yaml --vary time_unit=min,s")
    plan = "plan desk.yaml --vary arrivals/rate=1/h..120/h --goal maximize --at-most mean_wait=9"
    assert row(printed(plan), "/arrivals/rate (/min)") == ["2"]


def test_thresholds_that_are_nearly_alike_keep_their_own_rows():
    assert printed("solve desk.yaml --thresholds 20s,20.0002s").count("P(wait > 0.33333") == 2


def test_a_replay_keeps_every_digit_of_a_timestamp():
    trace = {"arrival_times": [1700000000.000001], "start_time": 1700000000}
    trace["stations"] = [{"name": "a", "service_times": [0.5]}]
    assert "1700000000.500001" in printed("replay -", trace, COLUMNS="10")


def test_a_long_list_is_cut_with_a_note_unless_all_is_wanted():
    command = "solve desk.yaml --state-probabilities 300"
    assert "... and 250 more states. --all shows them." in printed(command)
    whole = printed(f"{command} --all")
    assert "--all" not in whole
    assert 0 < float(row(whole, "299")[0]) < 1e-20


def test_a_wide_table_is_split_to_fit_and_a_pipe_keeps_its_rows_whole():
    narrow = printed("staffing morning.yaml", COLUMNS="40")
    assert max(map(len, narrow.splitlines())) <= 40
    assert narrow.count("start (s)") > 2
    assert printed("staffing morning.yaml").count("start (s)") == 1


def test_names_stay_text():
    names = ["[bold red]a[/]", "b\x1b[2J\nc\x9b\u202e", "窓口"]
    stations = [{"name": name, "service": {"mean": 1}} for name in names]
    text = printed("solve -", RING | {"stations": stations})
    assert row(text, "Station") == ["[bold", "red]a[/]", r"b\u001b[2J\u000ac\u009b\u202e", "窓口"]
    table = text[text.index("Station") :].splitlines()
    assert cell_len(table[0]) == max(map(cell_len, table))


def test_a_sweep_says_why_a_row_has_no_result_and_names_each_method():
    text = printed("sweep - --vary servers=8,9 --vary service/scv=1,2", DESK)
    assert "No result at /servers = 8, /service/scv = 1; /servers = 8, /service/scv = 2: " in text
    assert re.search(r"9 +1 +\w+, exact .*\n +9 +2 +\w+, approximate", text)


def test_the_methods_are_listed():
    listed = printed("methods --all")
    for method in operations.methods():
        assert f"{method['name']} ({method['kind']}, {method['accuracy']})" in listed


def test_a_field_that_was_written_in_another_unit_is_labelled_with_the_models():
    text = printed("simulate desk.yaml --gradients --seed 1 --customers 2000")
    gradients = text[text.index("Gradients") :]
    *field, gradient = row(gradients, "utilization")[:3]
    assert (field, float(gradient)) == (["/arrivals/rate", "(/min)"], pytest.approx(0.4, rel=0.05))
    assert row(gradients, "mean_wait")[0] == "(min)"
    assert "/arrivals/rate (/min) " in printed("sweep desk.yaml --vary arrivals/rate=1,2")
    assert "/arrivals/rate (" not in printed("sweep desk.yaml --vary arrivals/rate=60/h")


def test_a_route_to_a_station_with_the_name_of_a_time_has_no_unit():
    first = {"name": "a", "arrivals": {"rate": 1}, "service": {"mean": 0.5}, "routing": {"end": 1}}
    stations = [first, {"name": "end", "service": {"mean": 0.5}}]
    line = {"kind": "network", "time_unit": "s", "stations": stations}
    assert "/routing/end  " in printed("sweep - --vary stations/a/routing/end=0.5,1", line)


def test_a_target_names_the_percentile_or_the_threshold_behind_its_index():
    plan = "plan desk.yaml --vary servers=1..30 --percentiles 50,95 --thresholds 20s,2"
    text = printed(
        f"{plan} --at-most wait_percentiles/1/time=1 --at-most wait_tail/0/probability=1"
    )
    assert row(text, "/system/wait_percentiles/1/time (min) at p95")[0] == row(text, "wait p95")[1]
    assert row(text, "/system/wait_tail/0/probability")[:2] == ["past", "20s"]


def test_a_run_is_described_in_what_it_counts():
    assert "Warm-up of 60 min," in printed("simulate desk.yaml --duration 8h --warmup 1h")
    assert "Warm-up of 5 time units," in printed("simulate - --duration 50 --warmup 5", QUEUE)
    closed = printed("simulate - --customers 100 --warmup 7", RING)
    assert "cycles measured in all. Warm-up of 7 cycles," in closed


def test_differences_without_intervals_are_not_passed_off_as_tested():
    text = printed("compare desk.yaml faster-desk.yaml --replications 1 --customers 100")
    assert "any of them may be chance" in text
    assert "*" not in text
