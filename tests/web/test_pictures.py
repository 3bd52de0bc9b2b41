"""What each picture draws is the API's, in the unit on its axis."""

import itertools
import math

import pytest
from playwright.sync_api import expect

from tests.web.figures import DESK, QUEUE, SHORT, ask, assert_shows

LOAD = "Mean response time as arrivals rise"
TAIL = "The share of customers who wait longer than each time"


def test_a_queues_load_tail_and_confidence_intervals(tab, service):
    request = DESK | {"model": QUEUE | {"arrivals": {"rate": "6/h"}, "servers": 1}}
    tab.run(request)
    rate, service_rate = 0.1, 0.2

    traces = tab.traces(LOAD)
    expect(tab.chart(LOAD)).to_contain_text("Mean time (min)")
    times = [1 / (service_rate - rate * percent / 100) for percent in traces["Response"]["x"]]
    assert traces["Response"]["y"] == pytest.approx(times)
    assert traces["Wait"]["y"] == pytest.approx([time - 5 for time in times])
    assert (traces["Now"]["x"], traces["Now"]["y"]) == ([100], [pytest.approx(10)])

    tail = tab.traces(TAIL)["Wait longer"]
    expect(tab.chart(TAIL)).to_contain_text("Time (min)")
    assert tail["y"] == pytest.approx(
        [50 * math.exp((rate - service_rate) * time) for time in tail["x"]]
    )

    system = ask(service, "simulate", request)["system"]
    traces = tab.traces("Confidence intervals of the simulated measures")
    bars, row = traces["Simulated"], traces["Simulated"]["y"].index("Mean wait")
    width = 100 * system["half_widths"]["mean_wait"] / system["mean_wait"]
    assert (bars["base"][row], bars["x"][row]) == pytest.approx((-width, 2 * width))
    assert traces["Solved"]["x"][row] == pytest.approx(100 * (5 / system["mean_wait"] - 1))


def test_the_load_scales_every_stream_however_it_is_written(tab, service):
    def model(factor):
        gaps = {"type": "erlang", "phases": 2, "mean": f"{600 / factor} s"}
        stations = [
            {"name": "a", "arrivals": gaps, "service": {"mean": 2}},
            {"name": "b", "arrivals": {"rate": f"{12 * factor}/h"}, "service": {"mean": 2}},
        ]
        return {"kind": "network", "time_unit": "min", "stations": stations}

    tab.run({"model": model(1), **SHORT})
    curve = tab.traces(LOAD)["Response"]
    for at in (0, -1):
        system = ask(service, "solve", {"model": model(curve["x"][at] / 100)})["system"]
        assert curve["y"][at] == pytest.approx(system["mean_response_time"])


def test_tiny_chances_are_drawn_within_the_policy(tab):
    model = QUEUE | {"servers": 25}
    tab.run({"model": model, **SHORT})
    expect(tab.chart(TAIL).locator(".ytick").last).to_contain_text("e")
    assert tab.faults == []


def test_a_tail_that_ends_early_is_drawn_finely(tab):
    setup = {"policy": "setup", "duration": {"type": "deterministic", "mean": 20}}
    model = QUEUE | {"arrivals": {"rate": "1/h"}, "service": {"mean": 1}, "servers": 1}
    tab.run({"model": model | {"vacation": setup}, **SHORT})
    assert sum(share > 0.3 for share in tab.traces(TAIL)["Wait longer"]["y"]) > 50


def test_the_network_has_its_bottleneck_marked_and_every_share_readable(tab, service):
    routes = {"a": {"b": 0.45, "c": 0.55}, "b": {"a": 0.2, "c": 0.8}, "c": {"a": 0.4, "b": 0.6}}
    stations = [
        {"name": name, "service": {"mean": mean}, "routing": routes[name]}
        for name, mean in [("a", 1), ("b", 5), ("c", 2)]
    ]
    request = {"model": {"kind": "network", "population": 4, "stations": stations}, **SHORT}
    tab.run(request)
    result = ask(service, "solve", request)
    picture = tab.chart("The network. Its bottleneck is b.")
    expect(picture.locator(".bottleneck .name")).to_have_text(result["system"]["bottleneck"])
    assert_shows(tab.tiles()["Busy at b"], result["stations"]["b"]["utilization"])
    for name, row in tab.table("stations").items():
        assert_shows(row["Servers busy"], result["stations"][name]["utilization"])
        assert_shows(row["Mean wait"], result["stations"][name]["mean_wait"])

    labels = picture.locator(".way text")
    assert labels.all_text_contents() == ["45%", "55%", "20%", "80%", "40%", "60%"]
    places = labels.evaluate_all("(all) => all.map((one) => one.getBBox()).map((b) => [b.x, b.y])")
    for (x, y), (other_x, other_y) in itertools.combinations(places, 2):
        assert abs(x - other_x) > 30 or abs(y - other_y) > 15


def test_a_closed_networks_curve_lies_between_its_bounds(tab, service):
    stations = [{"name": name, "service": {"mean": mean}} for name, mean in [("a", 1), ("b", 2)]]
    model = {"kind": "network", "population": 12, "think_time": 9, "stations": stations}
    tab.run({"model": model, **SHORT})
    curve = ask(service, "solve", {"model": model, "curve": True})["curve"]
    for label, name in [("Throughput", "throughput"), ("Mean response time", "mean_response_time")]:
        traces = tab.traces(f"{label} against the number of users")
        assert traces[label]["x"] == traces["At most"]["x"] == list(range(1, 13))
        assert traces[label]["y"] == pytest.approx([point["system"][name] for point in curve])
        lines = (traces[title]["y"] for title in ("At least", label, "At most"))
        assert all(low - 1e-12 <= y <= high + 1e-12 for low, y, high in zip(*lines, strict=True))
    expect(tab.card("How long the waits get").locator(".badge")).to_have_text("Simulated")


def test_a_replays_sample_paths(tab, service):
    tab.example("Replay at a desk")
    desk = ask(service, "replay", tab.request())["stations"]["desk"]
    paths = desk["paths"]
    traces = tab.traces("Customers at desk over time") | tab.traces(
        "Arrivals and departures so far"
    )
    drawn = {
        "Present": "present",
        "Waiting": "waiting",
        "Arrived": "arrivals",
        "Left": "departures",
    }
    for title, name in drawn.items():
        assert (traces[title]["x"], traces[title]["y"]) == (paths["times"], paths[name])
    assert (
        tab.traces("The wait that a newcomer would face")["Wait"]["y"][::3] == paths["virtual_wait"]
    )
    assert_shows(tab.tiles()["Servers busy"], desk["utilization"])
    tab.page.get_by_text("Every visit").click()
    assert [float(row["Waited (min)"]) for row in tab.download("visits")] == desk["waits"]
