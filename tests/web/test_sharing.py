"""Taking work away: as code that runs, as CSV, and by link."""

import ast
import json
import re
import shutil
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from tests.service.processes import environment
from tests.web.figures import DESK, QUEUE, SHORT, ask

AWKWARD = 'it\'s "$HOME" `x` \\ é\u2028\nJSON'
STATIONS = [{"name": AWKWARD, "arrivals": {"rate": 1}, "service": {"mean": 0.5}, "capacity": None}]

languages = pytest.mark.parametrize(
    "language",
    [
        pytest.param("curl", marks=pytest.mark.skipif(not shutil.which("curl"), reason="no curl")),
        "Python",
    ],
)


def output_of(code, language, folder):
    program, read = ("sh", json.loads) if language == "curl" else (sys.executable, ast.literal_eval)
    variables = environment(no_proxy="*")
    return read(
        subprocess.check_output([program, "-c", code], cwd=folder, env=variables, text=True)
    )


@languages
def test_copied_code_gives_the_numbers_shown(language, tab, tmp_path):
    model = {"kind": "network", "stations": STATIONS}
    tab.run({"model": model, "customers": 2000, "replications": 2, "antithetic": False})
    tab.field("Within").fill("0.6")
    tab.press("Find the fewest servers")
    # The seed was drawn, so the copy must name it.
    for card, part in [
        ("By simulation", "stations"),
        ("How many servers do you need?", "result"),
        ("Response time against load", "rows"),
    ]:
        shown = json.loads(tab.code(card, "Full answer"))
        assert output_of(tab.code(card, language), language, tmp_path)[part] == shown[part]


@languages
def test_copied_code_sends_the_log(language, fresh, tmp_path):
    log = tmp_path / "the desk's log.csv"
    log.write_text("arrival,duration\n" + "".join(f"{n * n},{n % 7 + 1}\n" for n in range(40)))
    fresh.button("A log file").click()
    fresh.field("Servers on duty").fill("2")
    fresh.drop(log.name, log.read_text())
    answer = output_of(fresh.code(f"What {log.name} shows", language), language, tmp_path)
    assert (answer["rows"], answer["model"]["servers"]) == (40, 2)


def test_csv_has_every_digit_with_its_unit_and_accuracy(tab, service):
    request = {"model": QUEUE | {"service": {"type": "lognormal", "mean": 5, "scv": 2}}, **SHORT}
    tab.run(request)
    solved, simulated = (ask(service, name, request)["system"] for name in ("solve", "simulate"))
    rows = {row.pop("Measure"): row for row in tab.download("measures")}
    assert rows["Mean wait"] == {
        "Unit": "min",
        "Solved (approximate)": repr(solved["mean_wait"]),
        "Simulated": repr(simulated["mean_wait"]),
        "Simulated: half-width": repr(simulated["half_widths"]["mean_wait"]),
    }
    assert rows["Throughput"]["Unit"] == "per min"
    tab.card("How long the waits get").get_by_text("Figures", exact=True).click()
    titles = list(tab.download("tail")[0])
    accuracy = tab.card("How long the waits get").locator(".badge").inner_text().lower()
    assert titles[:2] == ["Time (min)", f"Wait longer (share of 1; {accuracy})"]


def test_a_link_fills_the_editor_and_runs_nothing(fresh):
    request = DESK | {"model": {"kind": "network", "stations": STATIONS}, "seed": 2**60 + 1}
    fresh.write(request)
    fresh.button("Share").click()
    fresh.button("Copy").click()
    expect(fresh.page.get_by_role("dialog")).to_contain_text("Copied.")
    link = fresh.page.evaluate("navigator.clipboard.readText()")

    fresh.restart(fresh.url)
    fresh.open(link)
    fresh.page.reload()
    expect(fresh.card("Results")).to_contain_text("A shared model is in the editor")
    assert fresh.request() == request
    assert not [each for each in fresh.requests if "/v1/" in each.url]
    fresh.field("Servers").fill("2")
    expect(fresh.page).not_to_have_url(re.compile("#"))

    fresh.open(link[:-20])
    expect(fresh.card("Results")).to_contain_text("This link is damaged")
