"""From a model to a number of servers."""

import re

from playwright.sync_api import expect

from tests.web.figures import DESK, QUEUE, SHORT, ask, assert_shows


def test_the_plan_is_the_fewest_servers_that_meet_the_target(tab, service):
    model = QUEUE | {"arrivals": {"rate": "200/h"}, "patience": {"mean": 4}, "servers": 15}

    def solved(servers):
        request = {"model": model | {"servers": servers}, "thresholds": ["20 s"]}
        return ask(service, "solve", request)["system"]

    def suffices(system):
        return system["wait_tail"][0]["probability"] <= 0.1 and system["prob_abandon"] <= 0.01

    fewest = next(servers for servers in range(1, 40) if suffices(solved(servers)))
    tab.run(DESK | {"model": model})
    tab.field("At least %").fill("90")
    tab.field("Within").fill("20")
    tab.field("Within: unit").select_option("s")
    tab.field("Give up, at most %").fill("1")
    tab.press("Find the fewest servers")
    verdict = tab.page.locator(".verdict")
    expect(verdict).to_have_text(
        f"{fewest} servers meet the target. It is proven that fewer do not."
    )
    figures = tab.tiles(tab.page.locator(".answer"))
    assert_shows(figures["Wait over 20 s"], solved(fewest)["wait_tail"][0]["probability"])

    tab.press("Put this in the model")
    expect(tab.field("Servers")).to_have_value(str(fewest))
    assert_shows(tab.tiles()["Give up"], solved(fewest)["prob_abandon"])


def test_a_network_gets_the_cheapest_mix_and_an_edit_takes_it_away(tab, service):
    stations = [
        {"name": "a", "arrivals": {"rate": 3}, "service": {"mean": 1}, "servers": 4},
        {"name": "b", "service": {"mean": 1}, "servers": 4},
    ]
    model = {"kind": "network", "stations": stations}
    tab.run({"model": model, **SHORT})
    tab.field("Within").fill("2.7")
    tab.page.get_by_text("Costs and search").click()
    tab.field("Cost of one at a").fill("10")
    tab.press("Find the fewest servers")
    costs = {"/stations/a/servers": 10, "/stations/b/servers": 1}
    request = {
        "solve": {"model": model},
        "vary": {pointer: {"min": 1, "max": 30, "cost": cost} for pointer, cost in costs.items()},
        "targets": [{"measure": "/system/mean_response_time", "max": 2.7}],
    }
    plan = ask(service, "plan", request)
    needed = [int(row["Servers needed"]) for row in tab.table("plan").values()]
    assert needed == list(plan["values"].values()) == [4, 5]
    expect(tab.page.locator(".verdict")).to_contain_text("9 servers in all, at a cost of 45,")

    tab.field("Within").fill("1.5")
    expect(tab.page.locator(".verdict")).to_have_count(0)
    tab.press("Find the fewest servers")
    expect(tab.page.get_by_role("alert")).to_contain_text("within the bounds")
    expect(tab.page.get_by_role("alert")).to_contain_text(
        "servers at b. “Mean response time” reaches 2, and must be at most 1.5. Raise “Most"
    )

    tab.field("Cost of one at b").fill("$5")
    tab.field("Most servers to try").fill("many")
    tab.page.get_by_text("Costs and search").click()
    tab.press("Find the fewest servers")
    assert tab.error_at("Cost of one at b") == 'Must be a number, not "$5".'
    assert tab.error_at("Most servers to try") == 'Must be a number, not "many".'
    expect(tab.field("Cost of one at b")).to_be_focused()
    expect(tab.page.get_by_role("alert")).not_to_contain_text("/vary")
    tab.field("Cost of one at b").fill("0")
    expect(tab.page.locator('[aria-invalid="true"]')).to_have_count(0)
    tab.press("Find the fewest servers")
    assert tab.error_at("Cost of one at b") == "Must be above 0."

    tab.field("Cost of one at b").fill("1")
    tab.field("Most servers to try").fill("6")
    tab.field("Target").select_option("Most wait a short time")
    tab.press("Find the fewest servers")
    expect(tab.page.locator(".answer")).to_contain_text("The target cannot be judged")
    expect(tab.button("Search by simulation")).to_be_visible()


def test_a_target_is_checked_at_its_input_and_shown_in_the_answer(tab):
    tab.run(DESK | {"model": QUEUE | {"patience": {"mean": 4}}})
    for label, wrong, said in [
        ("Within", "soon", 'not "soon"'),
        ("At least %", "100", "makes sure of 100%"),
        ("Give up, at most %", "0", "makes sure of 0%"),
    ]:
        right = tab.field(label).input_value()
        tab.field(label).fill(wrong)
        tab.press("Find the fewest servers")
        assert said in tab.error_at(label)
        expect(tab.page.locator(".verdict")).to_have_count(0)
        tab.field(label).fill(right)

    tab.field("Target").select_option("Most leave in time")
    tab.press("Find the fewest servers")
    assert next(iter(tab.tiles(tab.page.locator(".answer")))) == "Response over 10 min"

    # Even with no wait, exp(-1/5) of the stays last over a minute.
    tab.field("Within").fill("1")
    tab.page.get_by_text("Search", exact=True).click()
    tab.field("Most servers to try").fill("20")
    tab.press("Find the fewest servers")
    expect(tab.page.get_by_role("alert")).to_contain_text(
        re.compile(r"“Response over 1 min” reaches 81\.\d%, and must be at most 20%\.")
    )

    # The birth-death chain of 5 servers has a mean response of 4.972.
    tab.field("Target").select_option("A short mean response")
    tab.field("Within").fill("1")
    tab.press("Find the fewest servers")
    expect(tab.page.get_by_role("alert")).to_contain_text(
        "5 servers. “Mean response time” reaches 4.97 min, and must be at most 1 min. Raise"
    )
