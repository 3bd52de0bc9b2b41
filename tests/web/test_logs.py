"""From a dropped log to its fits, its rates, and the staff that it needs."""

import re
import runpy

import pytest
from playwright.sync_api import expect

from tests.service.processes import ROOT
from tests.web.figures import ask, assert_shows

LOG = "".join(runpy.run_path(str(ROOT / "examples" / "call_centre_log.py"))["week"]())


def ask_of_log(service, route):
    return service.http.post(route, content=LOG, headers={"Prefer": "wait=100"}).json()


@pytest.fixture(scope="module")
def fit(service):
    return ask_of_log(service, "/v1/logs/fit")


def test_a_log_shows_its_fits_and_its_rate_through_the_day(fresh, fit, service):
    fresh.drop("calls.csv", LOG)
    figures = fresh.tiles()
    assert figures["Customers"] == f"{fit['rows']:,}"
    assert_shows(figures["Mean service time"], fit["service"]["mean"] / 60)
    assert_shows(figures["Gave up"], fit["observed"]["prob_abandon"])

    rates = fresh.traces("The rate of arrivals in each interval")["Arrivals"]
    expect(fresh.card("Arrivals through the day")).to_contain_text("Arrivals (per hour)")
    assert rates["x"] == pytest.approx([hour + 0.5 for hour in range(24)])
    assert rates["y"] == pytest.approx([3600 * step["rate"] for step in fit["rate_profile"]])

    check, predicted = fresh.table("check")["Mean wait"], fit["predicted"]
    assert_shows(check["In the log"], fit["observed"]["mean_wait"] / 60)
    margin = predicted["half_widths"]["mean_wait"]
    assert_shows(check["Model (simulated)"], predicted["mean_wait"] / 60, margin / 60)

    fresh.card("Service times").get_by_text("All fits").click()
    types = [each["distribution"]["type"].replace("_", " ") for each in fit["service"]["fits"]]
    assert [row["Distribution"] for row in fresh.download("fits")] == types

    expect(fresh.card("Findings")).not_to_contain_text(re.compile("/v1/|query"))

    fresh.field("Servers in the replay").fill("2.5")
    fresh.press("Replay the log")
    assert "whole number" in fresh.error_at("Servers in the replay")
    fresh.field("Servers in the replay").fill("11")
    fresh.press("Replay the log")
    replayed = ask_of_log(service, "/v1/logs/replay?servers=11")["system"]
    assert_shows(fresh.table("replay")["Have to wait"]["With 11 servers"], replayed["prob_wait"])

    fresh.field("Servers on duty").fill("12")
    expect(fresh.page.locator(".stale[inert]")).to_contain_text("calls.csv")


def test_a_log_leads_to_staffing_and_to_the_least_capacity(fresh, fit, service):
    fresh.drop("calls.csv", LOG)
    fresh.field("Served in time, at least %").fill("90")
    fresh.field("Paid time lost to breaks, %").fill("30")
    fresh.press("Find the staffing")
    model = fit["model"]
    request = {
        "interval": 3600,
        "volumes": [3600 * step["rate"] for step in fit["rate_profile"][8:18]],
        "service": model["service"],
        "patience": model["patience"],
        "target": {"service_level": 0.9, "within": 20},
        "shrinkage": 0.3,
    }
    staffing = ask(service, "staffing", request)
    table = fresh.table("staffing")
    assert list(table) == [f"{hour:02}:00" for hour in range(8, 18)]
    for row, interval in zip(table.values(), staffing["intervals"], strict=True):
        assert int(row["At work"]) == interval["servers"]
        assert int(row["To schedule"]) == interval["scheduled"]
        assert_shows(row["In time"], interval["service_level"])
    card = fresh.card("Staff for each interval")
    assert_shows(
        fresh.tiles(card)["Hours to schedule"], staffing["totals"]["scheduled_time"] / 3600
    )
    expect(card).not_to_contain_text("bursts")

    fresh.press("Find the fewest servers")
    limits = {"/system/wait_tail/0/probability": 0.2, "/system/prob_abandon": 0.05}
    request = {
        "solve": {"model": model, "thresholds": [20]},
        "vary": {"/servers": {"min": 1, "max": 50}},
        "targets": [{"measure": measure, "max": most} for measure, most in limits.items()],
    }
    servers = ask(service, "plan", request)["values"]["/servers"]
    card = fresh.card("How many servers do you need?")
    expect(card).to_contain_text(f"{servers} servers should meet the target")
    expect(card).to_contain_text("may be missed at the peak")
    expect(card).to_contain_text("includes the hours with no arrivals")

    fresh.button("Put this in the model").click()
    expect(fresh.field("Servers")).to_have_value(str(servers))
    assert fresh.request()["model"] == model | {"servers": servers}


def test_staffing_says_when_arrivals_come_in_bursts(fresh):
    rows = [f"{100 * (n // 5) + n % 5},{10 + n * 7 % 11}" for n in range(500)]
    fresh.drop("bursts.csv", "\n".join(["arrival,duration", *rows]))
    fresh.press("Find the staffing")
    expect(fresh.card("Staff for each interval")).to_contain_text("come in bursts")

    fresh.field("Start within").fill("-1")
    fresh.press("Find the staffing")
    assert "Must be" in fresh.error_at("Start within")
    fresh.field("Served in time, at least %").fill("100")
    fresh.press("Find the staffing")
    assert "Try 99.9" in fresh.error_at("Served in time, at least %")


def test_a_file_that_cannot_be_read_opens_the_options(fresh):
    fresh.button("A log file").click()
    file = {"name": "notes.csv", "mimeType": "text/csv", "buffer": b"colour,shape\nred,round\n"}
    fresh.page.locator("[type=file]").set_input_files(file)
    expect(fresh.page.get_by_role("alert")).to_contain_text("The log cannot be read")
    expect(fresh.field("Arrival column")).to_be_visible()

    fresh.drop("unnamed.csv", "colour,size\n1,5\n2,6\n")
    assert fresh.error_at("Arrival column").endswith("Name them under “Columns and dates”.")

    fresh.drop("dates.csv", "arrival,duration\n03/04/2025 09:00,5\n03/04/2025 09:10,6\n")
    assert fresh.error_at("Order of dates").endswith("Choose the order of dates.")
    expect(fresh.field("Arrival column")).to_have_attribute("aria-invalid", "false")
    fresh.field("Time zone").fill("Berlin")
    fresh.press("Read the log")
    assert "not a time zone" in fresh.error_at("Time zone")
