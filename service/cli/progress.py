"""A progress bar on standard error, if that is a terminal."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from service.cli.interruption import stop_if_interrupted

if TYPE_CHECKING:
    from rich.progress import Progress

# Work that ends sooner shows no bar.
DELAY_SECONDS = 0.3


@contextlib.contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """Gives a function to call with the share done. The bar is gone afterwards."""
    due = time.monotonic() + DELAY_SECONDS
    watched = sys.stderr is not None and sys.stderr.isatty()
    bar: Progress | None = None

    def show(share: float) -> None:
        nonlocal bar
        stop_if_interrupted()
        if watched and bar is None and time.monotonic() >= due:
            bar = _bar()
            bar.add_task(title, total=1)
            bar.start()
        if bar is not None:
            bar.update(bar.task_ids[0], completed=share)

    try:
        yield show
    finally:
        if bar is not None:
            bar.stop()


def _bar() -> "Progress":
    from rich.console import Console
    from rich.progress import Progress

    return Progress(
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
        refresh_per_second=5,
    )
