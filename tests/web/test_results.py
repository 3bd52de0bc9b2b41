"""Each figure is the API's, in the unit shown, and says how far it can be trusted."""

import re

from playwright.sync_api import expect

from tests.web.figures import DESK, QUEUE, SHORT, ask, assert_shows

LABELS = {
    "Mean wait": "mean_wait",
    "Mean response time": "mean_response_time",
    "Have to wait": "prob_wait",
    "Servers busy": "utilization",
    "Throughput": "throughput",
    "Number waiting": "mean_in_queue",
    "Number present": "mean_in_system",
    "Empty": "prob_empty",
}


def by_label(measures):
    return {label: measures[name] for label, name in LABELS.items()} | {
        "Wait over 10 min": measures["wait_tail"][0]["probability"],
        "Response over 10 min": measures["response_time_tail"][0]["probability"],
        "95% wait at most": measures["wait_percentiles"][0]["time"],
        "95% leave within": measures["response_time_percentiles"][0]["time"],
    }


def test_solved_and_simulated_figures_stand_side_by_side(tab, service):
    tab.run(DESK)
    solved = by_label(ask(service, "solve", DESK)["system"])
    system = ask(service, "simulate", DESK)["system"]
    simulated, half_widths = by_label(system), by_label(system["half_widths"])
    table = tab.table("measures")
    for label in solved:
        assert_shows(table[label]["Solved (exact)"], solved[label])
        assert_shows(table[label]["Simulated"], simulated[label], half_widths[label])
    for label, text in tab.tiles().items():
        assert_shows(text, solved[label])
        assert_shows(tab.listed("By formula")[label], solved[label])
        assert_shows(tab.listed("By simulation")[label], simulated[label], half_widths[label])
    assert tab.badges() == ["Exact"] * 4
    assert table["Turned away"]["Simulated"] == "none seen"
    assert (
        tab.card("By formula").bounding_box()["y"] == tab.card("By simulation").bounding_box()["y"]
    )
    expect(tab.card("By simulation")).to_contain_text("95% confidence interval")
    meanings = tab.card("All measures").locator("tbody .hint").all_inner_texts()
    assert len(set(filter(None, meanings))) == len(table)


def test_an_approximation_is_marked_and_yields_to_the_simulation(tab, service):
    model = QUEUE | {"service": {"type": "lognormal", "mean": 5, "scv": 2}}
    request = {"model": model, "confidence": 0.9, **SHORT}
    tab.run(request)
    solved = ask(service, "solve", {"model": model})
    assert solved["method"]["accuracy"] == "approximate"
    assert set(tab.badges()) == {"Simulated"}
    assert all(text.startswith("≈") for text in tab.listed("By formula").values())
    assert_shows(
        tab.table("measures")["Mean wait"]["Solved (approximate)"], solved["system"]["mean_wait"]
    )
    error = re.search(r"typically off by (\S+) in mean wait", tab.card("By formula").inner_text())
    assert_shows(error[1], solved["method"]["error_study"]["mean_wait"]["median"])
    expect(tab.card("By simulation")).to_contain_text("90% confidence interval")
    expect(tab.card("Response time against load").locator(".badge")).to_have_text("Approximate")

    tab.field("Within").fill("5")
    tab.page.get_by_text("Search", exact=True).click()
    tab.field("Most servers to try").fill("6")
    tab.press("Find the fewest servers")
    expect(tab.page.locator(".answer")).to_contain_text("Check the plan by simulation.")
    tab.press("Search by simulation")
    expect(tab.page.locator(".answer .method")).to_have_text("Simulated")
    expect(tab.button("Search by simulation")).to_have_count(0)


def test_bounds_are_rounded_outward(tab, service):
    stations = [{"name": name, "service": {"mean": mean}} for name, mean in [("a", 3), ("b", 7)]]
    model = {"kind": "network", "population": 3, "stations": stations}
    request = {"model": model, "method": "bounds", **SHORT}
    tab.run(request)
    system = ask(service, "solve", request)["system"]
    expect(tab.card("By formula").locator(".badge")).to_have_text("Bounds")
    for label in ("Throughput", "Mean response time"):
        least, most = map(float, re.findall(r"[\d.]+", tab.listed("By formula")[label]))
        lower, upper = (system[side][LABELS[label]] for side in ("lower_bounds", "upper_bounds"))
        assert 0.999 * lower < least <= lower * (1 + 1e-12)
        assert upper * (1 - 1e-12) <= most < 1.001 * upper


def test_a_model_without_a_formula_is_simulated_and_planned_by_simulation(tab):
    service_time = {"type": "lognormal", "mean": 5, "scv": 2}
    model = QUEUE | {"service": service_time, "patience": {"mean": 10}}
    tab.run({"model": model, "thresholds": [1], **SHORT, "customers": 1000})
    expect(tab.card("By formula")).to_contain_text("No method covers this model")
    expect(tab.card("By formula")).to_contain_text("Go by the simulation.")
    assert set(tab.badges()) == {"Simulated"}
    assert "Give up" in tab.tiles()
    expect(tab.page.locator(".tile").first).to_contain_text("Includes those who give up")
    tab.page.get_by_text("Search", exact=True).click()
    tab.field("Most servers to try").fill("8")
    tab.press("Find the fewest servers")
    tab.press("Search by simulation")
    expect(tab.page.locator(".verdict")).to_contain_text("Fewer might too")
    expect(tab.page.locator(".answer .method")).to_have_text("Simulated")


def test_steps_of_a_chain_are_not_called_seconds(tab):
    matrix = [[0.75, 0.25], [0, 1]]
    tab.run(
        {"kind": "chain", "time": "discrete", "time_unit": "s", "matrix": matrix, "initial": [1, 0]}
    )
    assert tab.table("measures")["Mean time to absorption"]["Solved (exact)"] == "4"
    expect(tab.card("Results")).to_contain_text("Times are in steps.")


def test_a_simulation_without_warm_up_is_not_passed_off_as_the_long_run(tab):
    tab.run(DESK | {"warmup": 0, "customers": 20})
    expect(tab.card("By simulation")).to_contain_text("these figures cover the start")


def test_rounding_keeps_a_figure_true(tab):
    cases = {
        "0.0004%": ["share", 4e-6, {}],
        "99.9996%": ["share", 0.999996, {}],
        "20%": ["share", 0.2, {"digits": 10}],
        "3×10⁻⁹%": ["share", 3e-11, {}],  # noqa: RUF001
        "1.5 h": ["time", 5400, {}],
        "250 ms": ["time", 0.25, {}],
        "3 per minute": ["rate", 0.05, {}],
        "184.649 ± 0.021 s": ["time", 184.649, {"halfWidth": 0.0212}],
        "12,346 ± 120": ["count", 12345.6, {"halfWidth": 120.4}],
        "86.00% ± 0.10%": ["share", 0.86, {"halfWidth": 0.000999}],
        "2 s": ["time", 2, {"halfWidth": 1e-16}],
    }
    written = tab.page.evaluate(
        """async (cases) => {
            const { Formats } = await import("./web/lib/format.js");
            return cases.map((given) => new Formats("s").write(...given));
        }""",
        list(cases.values()),
    )
    assert written == list(cases)
