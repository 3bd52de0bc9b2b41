"""Names from a model or a file stay text."""

from playwright.sync_api import expect

from tests.web.figures import SHORT

MARKUP = '<a href="x">b</a><b>&amp;%{y}'
FORMULA = "=1+1"


def assert_no_markup(tab):
    expect(tab.page.locator("main :is(a, b, img), main tspan[style]")).to_have_count(0)


def test_names_of_stations_and_classes(tab):
    names = [MARKUP, "__proto__", FORMULA, "a/b~c"]
    stations = [{"name": name, "service": {"mean": 0.2}} for name in names]
    stations[0]["service"] = {"mean": 0.5}
    classes = [{"name": name, "arrivals": {MARKUP: {"rate": 0.5}}} for name in names[:2]]
    tab.run({"model": {"kind": "network", "stations": stations, "classes": classes}, **SHORT})
    tab.button("Form").click()
    assert tab.tiles()[f"Busy at {MARKUP}"] == "50%"
    assert tab.page.locator(".station title").all_text_contents() == names
    assert tab.page.locator("legend").all_text_contents()[:4] == names
    tab.field("Measures of").select_option(label="Station a/b~c, class __proto__")
    assert tab.table("measures")["Mean response time"]["Solved (exact)"] == "0.25"
    assert_no_markup(tab)
    in_csv = [row["Station"] for row in tab.download("stations")]
    assert in_csv == [MARKUP, "__proto__", f"'{FORMULA}", "a/b~c"]


def test_names_in_chart_labels(tab):
    tab.run({"arrival_times": [0, 1], "stations": [{"name": MARKUP, "service_times": [2, 2]}]})
    expect(tab.page.locator(".ytitle").first).to_have_text(f"Customers at {MARKUP}")
    assert_no_markup(tab)

    matrix = [[-1, 1], [3, -3]]
    tab.run({"kind": "chain", "time": "continuous", "states": [MARKUP, "2"], "matrix": matrix})
    chart = tab.chart("The share of time in each state")
    expect(chart.locator(".xtick")).to_have_text([MARKUP, "2"])
    assert tab.traces("The share of time in each state")["Solved"]["y"] == [75, 25]
    assert_no_markup(tab)


def test_names_of_a_file_and_its_columns(fresh):
    rows = "".join(f"{n * n},{n % 7 + 1}\n" for n in range(40))
    fresh.drop("<b>x.csv", f"arrival <b>,duration\n{rows}<img src=x>,1\n")
    expect(fresh.card("What <b>x.csv shows")).to_contain_text("arrival <b>")
    fresh.page.get_by_text("Lines left out", exact=True).click()
    expect(fresh.field("Table: skipped")).to_contain_text("<img src=x>")
    assert_no_markup(fresh)
