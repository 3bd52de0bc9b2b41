import os

import pytest

from tests.web.browser import NAMES, chromium, chromium_path
from tests.web.tab import Tab


def pytest_runtest_setup():
    if not chromium_path():
        reason = f"The web page is not tested: none of {', '.join(NAMES)} is on PATH."
        (pytest.fail if os.getenv("SOJOURN_TEST_BROWSER") == "required" else pytest.skip)(reason)


@pytest.fixture(scope="package")
def only_tab(service):
    """One for all, since a new tab compiles Plotly for seconds. It closes with this package."""
    with chromium() as browser:
        page = browser.new_page(permissions=["clipboard-read", "clipboard-write"])
        yield Tab(page, service.url + "/")


@pytest.fixture
def watched_tab(only_tab):
    """A test fails if the page broke its policy, raised an error or called another address."""
    only_tab.forget()
    yield only_tab
    assert only_tab.faults == []


@pytest.fixture
def fresh(watched_tab, service):
    """The page as on a first visit, for a test that may leave it in any state."""
    watched_tab.restart(service.url + "/")
    watched_tab.spoilt = True
    return watched_tab


@pytest.fixture
def tab(watched_tab, service):
    """The page at its gallery, for a test that brings its own model. This saves loading it."""
    if watched_tab.spoilt:
        watched_tab.restart(service.url + "/")
    yield watched_tab
    watched_tab.page.keyboard.press("Escape")
    watched_tab.button("Examples").dispatch_event("click")
