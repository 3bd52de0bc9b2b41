"""The page in one tab, as a user works it."""

import csv
import json
from pathlib import Path

from playwright.sync_api import expect

# Only a failing test waits this long.
PATIENCE_MS = 120_000
expect.set_options(timeout=PATIENCE_MS)

UNDRAWN = "[aria-busy], .chart:not(:has(.main-svg)):visible, .network:empty"


class Tab:
    def __init__(self, page, url):
        self.page, self.url = page, url
        self.forget()
        self.spoilt = True
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: self.faults.append(error.stack))
        page.on("console", self._on_message)
        page.on("request", self._on_request)

    def _on_message(self, message):
        # The browser also logs each refusal of the API, which the page shows.
        refusal = "Failed to load" in message.text and "/v1/" in message.location["url"]
        if message.type in ("error", "warning") and not refusal:
            self.faults.append(f"{message.text} at {message.location['url']}")

    def _on_request(self, request):
        self.requests.append(request)
        # The browser may still ask for the icon of the page before.
        is_icon = request.url.endswith("/web/icon.svg")
        if not (request.url.removeprefix("blob:").startswith(self.url) or is_icon):
            self.faults.append(f"A request left the service: {request.url}")

    def forget(self):
        self.faults, self.requests = [], []

    def open(self, url):
        self.url = url.partition("#")[0]
        self.page.goto(url)

    def restart(self, url):
        """Undoes whatever a test has done, and loads the page."""
        if self.page.url.startswith("http"):
            self.page.evaluate("sessionStorage.clear()")
        self.page.unroute_all()
        self.page.set_viewport_size({"width": 1280, "height": 900})
        self.page.emulate_media(color_scheme="light")
        self.open(url)
        self.spoilt = False

    def button(self, name, within=None):
        return (within or self.page).get_by_role("button", name=name, exact=True)

    def field(self, label, within=None):
        return (within or self.page).get_by_label(label, exact=True).filter(visible=True)

    def error_at(self, label):
        """What is said under an input that is marked as wrong."""
        control = self.field(label)
        expect(control).to_have_attribute("aria-invalid", "true")
        return control.locator("../..").locator(".error").inner_text()

    def card(self, title):
        return self.page.get_by_role("region", name=title, exact=True)

    def settle(self):
        """Waits until every call has ended and every picture is drawn."""
        expect(self.page.locator(UNDRAWN)).to_have_count(0)

    def press(self, name, within=None):
        self.button(name, within).click()
        self.settle()

    def example(self, title):
        self.page.get_by_role("button", name=title).click()
        self.settle()

    def write(self, request):
        self.button("JSON").click()
        text = request if isinstance(request, str) else json.dumps(request, indent=1)
        self.field("Request as JSON").fill(text)

    def start(self, request):
        self.write(request)
        self.page.keyboard.press("Control+Enter")

    def run(self, request):
        self.start(request)
        self.settle()

    def request(self):
        """What the editor holds."""
        return json.loads(self.page.get_by_label("Request as JSON").input_value())

    def drop(self, name, text):
        files = self.page.evaluate_handle(
            """([name, text]) => {
                const transfer = new DataTransfer();
                transfer.items.add(new File([text], name));
                return transfer;
            }""",
            [name, text],
        )
        self.page.dispatch_event("main", "drop", {"dataTransfer": files})
        self.settle()

    def tiles(self, within=None):
        """The first row of large figures, by label."""
        return self._pairs((within or self.page).locator(".tiles:visible").first)

    def badges(self):
        return self.page.locator(".tiles:visible").first.locator(".badge").all_inner_texts()

    def listed(self, title):
        return self._pairs(self.card(title).locator(".listed"))

    @staticmethod
    def _pairs(terms):
        return terms.evaluate(
            """(list) => Object.fromEntries([...list.querySelectorAll("dt")]
                .map((term) => [term.textContent, term.nextSibling.textContent]))"""
        )

    def table(self, name):
        """Each row's cells by their column's title, by the row's own title."""
        return self.field(f"Table: {name}").evaluate(
            """(box) => {
                const [titles, ...rows] = [...box.querySelectorAll("tr")].map((row) =>
                    [...row.cells].map((cell) => cell.firstChild.textContent));
                return Object.fromEntries(rows.map((row) =>
                    [row[0], Object.fromEntries(row.map((text, at) => [titles[at], text]))]));
            }"""
        )

    def chart(self, description):
        return self.page.get_by_role("img", name=description, exact=True)

    def traces(self, description):
        return self.chart(description).evaluate(
            "(chart) => Object.fromEntries(chart.data.map((trace) => [trace.name, trace]))"
        )

    def download(self, name):
        with self.page.expect_download() as download:
            self.button(f"Download CSV: {name}").click()
        with Path(download.value.path()).open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    def code(self, card, language):
        self.button("Copy as code", self.card(card)).click()
        self.button(language).click()
        text = self.field("Text to copy").input_value()
        self.button("Close").click()
        return text
