"""The gallery, the form and the JSON, with errors at their fields."""

import pytest
from playwright.sync_api import expect

from tests.web.figures import DESK, QUEUE, SHORT, ask, assert_shows

MINUTES = {"ms": 1 / 60_000, "s": 1 / 60, "min": 1}


@pytest.mark.parametrize(
    ("title", "label", "measure"),
    [
        ("Call centre", "Mean wait", "mean_wait"),
        ("Three-tier web service", "Mean response time", "mean_response_time"),
        ("Production line", "Mean response time", "mean_response_time"),
        ("Cold-starting function", "Mean wait", "mean_wait"),
        ("Users who click and think", "Mean response time", "mean_response_time"),
    ],
)
def test_an_example_runs_at_one_click(title, label, measure, tab, service):
    tab.example(title)
    request = tab.request()
    value = ask(service, "solve", request)["system"][measure]
    assert_shows(tab.tiles()[label], value * MINUTES[request["model"]["time_unit"]])
    assert "±" in tab.listed("By simulation")[label]
    expect(tab.page.get_by_role("alert")).to_have_count(0)


def test_the_form_writes_the_request_with_its_units(fresh):
    fresh.field("Arrivals").fill("2.5")
    fresh.field("Arrivals: unit").select_option("per second")
    fresh.field("Mean service time").fill("800")
    fresh.field("Mean service time: unit").select_option("ms")
    fresh.field("Mean service time: variation").select_option("Lognormal")
    fresh.field("Mean service time: Standard deviation").fill(".01")
    fresh.field("Room for").fill("20")
    fresh.field("Mean patience").fill("2")
    fresh.field("Percentile").fill("")
    assert fresh.request() == {
        "model": QUEUE
        | {
            "arrivals": {"rate": "2.5/s"},
            "service": {"type": "lognormal", "mean": "800 ms", "std": 0.01},
            "capacity": 20,
            "patience": {"mean": 2},
        },
        "thresholds": [10],
    }


def test_the_form_keeps_and_lists_what_it_cannot_show(tab):
    model = QUEUE | {"discipline": "lcfs", "service": {"type": "uniform", "min": 1, "max": 2}}
    tab.write(model)
    tab.button("Form").click()
    tab.field("Servers").fill("4")
    expect(tab.page.locator(".kept li")).to_contain_text(["uniform", "lcfs"])
    assert tab.request() == {"model": model | {"servers": 4}}


def test_a_draft_outlives_a_reload(fresh):
    fresh.field("Servers").fill("17")
    fresh.page.reload()
    expect(fresh.field("Servers")).to_have_value("17")


def test_an_error_is_shown_at_its_field_until_that_is_edited(tab):
    tab.write(DESK)
    tab.button("Form").click()
    service_time = tab.field("Mean service time")
    service_time.fill("1,5")
    tab.press("Solve and simulate")
    expect(tab.page.locator('.model-form [aria-invalid="true"]')).to_have_count(1)
    assert "cannot be read as a time" in tab.error_at("Mean service time")
    expect(tab.page.locator(".tile")).to_have_count(0)
    service_time.fill("1.5")
    expect(service_time).to_have_attribute("aria-invalid", "false")


def test_an_error_in_the_json_leads_to_its_place(tab):
    tab.run('{"kind": "queue",\n "arrivals": {"rate": 1},\n "server": 2,\n "service": {"mean": 1}}')
    expect(tab.page.locator(".errors:visible")).to_contain_text('Did you mean "servers"?')
    tab.button("Line 3").click()
    selected = "(area) => area.value.slice(area.selectionStart, area.selectionEnd)"
    assert tab.field("Request as JSON").evaluate(selected) == '"server": 2'


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ('{"kind": "queue",\n}', "Line 2 Expected a name in double quotes"),
        ('{"servers": 1,\n\n"servers": 2}', 'Line 3 "servers" is given twice'),
    ],
)
def test_broken_json_is_not_sent(text, complaint, tab):
    tab.run(text)
    expect(tab.page.locator(".errors:visible")).to_contain_text(complaint)
    assert not [request for request in tab.requests if "/v1/" in request.url]


def test_odd_requests_get_the_services_refusal(tab):
    for request in [
        {},
        {"model": None},
        {"model": {"kind": "network", "stations": [1, None, {"name": []}], "classes": 3}},
        {"model": QUEUE | {"arrivals": [], "time_unit": "years"}, "thresholds": 3},
    ]:
        tab.run(request)
        tab.button("Form").click()
        expect(tab.page.get_by_role("alert").first).to_contain_text("Invalid request")


def test_a_large_seed_is_never_rounded(tab):
    tab.run(DESK | {"seed": 2**53 - 1})
    expect(tab.card("By simulation")).to_contain_text(f"seed {2**53 - 1}.")
    tab.button("Form").click()
    tab.card("Model").get_by_text("Simulation", exact=True).click()
    tab.field("Seed").fill(str(2**53 + 1))
    with tab.page.expect_request("**/v1/simulate") as sent:
        tab.press("Solve and simulate")
    assert sent.value.post_data_json["seed"] == 2**53 + 1
    expect(tab.field("Seed")).to_have_attribute("aria-invalid", "true")


def test_an_overloaded_queue_is_refused_once_and_can_be_planned(tab):
    tab.run({"model": QUEUE | {"servers": 2}, "thresholds": [1], **SHORT})
    expect(tab.page.get_by_role("alert")).to_have_count(1)
    expect(tab.card("By simulation")).to_contain_text("at least 3 servers")
    tab.press("Find the fewest servers")
    expect(tab.page.locator(".verdict")).to_contain_text("5 servers meet the target")
