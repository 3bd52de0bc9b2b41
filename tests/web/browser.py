"""The Chromium on PATH, without a window."""

import contextlib
import shutil

NAMES = ("chromium", "chromium-browser", "google-chrome")


def chromium_path():
    return next(filter(None, map(shutil.which, NAMES)), None)


@contextlib.contextmanager
def chromium():
    """While this is open, Playwright's event loop makes `asyncio.run` fail in this thread."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=chromium_path(), args=["--no-proxy-server"]
        )
