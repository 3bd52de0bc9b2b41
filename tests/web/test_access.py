"""By keyboard, on a narrow screen, and with an API key."""

import pytest
from playwright.sync_api import expect

from tests.service.processes import SOJOURN, Api
from tests.web.figures import DESK, SHORT

KEY = "a-key-for-this-test"
UNNAMED = """() => [...document.querySelectorAll("input, select, textarea, button")]
    .filter((each) => !(each.labels.length || each.ariaLabel || each.matches("button:not(:empty)")))
    .map((each) => each.outerHTML)"""


def tab_to(tab, control):
    for _ in range(60):
        tab.page.keyboard.press("Tab")
        if control.evaluate("(control) => control === document.activeElement"):
            return
    pytest.fail(f"The Tab key does not reach {control}")


def test_the_keyboard_alone_leads_to_a_decision(fresh):
    keyboard = fresh.page.keyboard
    tab_to(fresh, fresh.field("Arrivals"))
    keyboard.type("33\n")
    fresh.settle()
    tab_to(fresh, fresh.field("Within"))
    keyboard.type("1\n")
    expect(fresh.page.locator(".verdict")).to_contain_text("5 servers")
    copy = fresh.button("Copy as code", fresh.page.locator(".answer"))
    tab_to(fresh, copy)
    keyboard.press("Enter")
    expect(fresh.page.get_by_role("dialog")).to_be_visible()
    keyboard.press("Escape")
    expect(copy).to_be_focused()
    keyboard.press("Shift+Tab")
    keyboard.press("Enter")
    expect(fresh.field("Servers")).to_have_value("5")
    expect(fresh.card("Results")).to_be_focused()
    assert fresh.page.evaluate(UNNAMED) == []


def test_a_narrow_screen_needs_no_sideways_scrolling(fresh):
    fresh.page.set_viewport_size({"width": 375, "height": 667})
    fresh.page.emulate_media(color_scheme="dark")

    def width():
        return fresh.page.evaluate("document.documentElement.scrollWidth")

    assert width() == 375
    stations = [{"name": name * 40, "service": {"mean": 0.5}} for name in "abcd"]
    stations[0]["arrivals"] = {"rate": 1}
    fresh.run({"model": {"kind": "network", "stations": stations}, **SHORT})
    expect(fresh.page.locator(".tile").first).to_be_in_viewport()
    fresh.button("Form").click()
    assert width() == 375
    assert fresh.page.locator(".network svg").bounding_box()["width"] < 375
    fresh.button("A log file").click()
    assert width() == 375


@pytest.fixture
def guarded(service, tmp_path):
    """Another API before the same workers."""
    command = [*SOJOURN, "api", "--port", 0, "--redis-url", f"unix://{service.redis_socket}"]
    with Api(command, tmp_path, SOJOURN_API_KEYS=KEY) as api:
        yield api.ready()


def test_a_key_is_asked_for_once_and_never_copied(guarded, fresh):
    fresh.open(guarded.url + "/")
    dialog = fresh.page.get_by_role("dialog")
    fresh.start(DESK)
    expect(dialog).to_contain_text("This service needs an API key")
    fresh.field("Key").fill("wrong")
    fresh.button("Use this key").click()
    expect(dialog).to_contain_text("did not accept that key")
    fresh.field("Key").fill(KEY)
    fresh.press("Use this key")
    assert "±" in fresh.listed("By simulation")["Mean wait"]

    curl = fresh.code("By formula", "curl")
    assert "Bearer $SOJOURN_API_KEY" in curl
    assert KEY not in curl + fresh.code("By formula", "Python")
    assert not [request for request in fresh.requests if KEY in request.url]

    fresh.page.reload()
    fresh.press("Solve and simulate")
    assert set(fresh.badges()) == {"Exact"}
