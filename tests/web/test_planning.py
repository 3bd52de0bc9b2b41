"""From a model to a number of servers."""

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
