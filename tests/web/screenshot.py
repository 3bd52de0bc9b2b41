"""Makes docs/page.png: python -m tests.web.screenshot"""

import tempfile
from pathlib import Path

from tests.service.processes import ROOT, serve
from tests.web.browser import chromium
from tests.web.tab import Tab


def main():
    with (
        tempfile.TemporaryDirectory() as folder,
        serve(Path(folder)) as service,
        chromium() as browser,
    ):
        tab = Tab(browser.new_page(), service.ready().url + "/")
        tab.restart(tab.url)
        tab.page.set_viewport_size({"width": 1280, "height": 1056})
        tab.example("Three-tier web service")
        tab.run(tab.request() | {"seed": 1})
        tab.button("Form").click()
        tab.page.screenshot(path=ROOT / "docs" / "page.png")
        service.stop()


if __name__ == "__main__":
    main()
