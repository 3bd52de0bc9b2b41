"""Computes on a server, through the client, which cancels the job if the command is stopped."""

import contextlib
import logging
from collections.abc import Iterator
from typing import Any

from service.cli import output
from service.cli.errors import Refusal
from service.cli.interruption import unwinding_on_termination
from service.cli.progress import progress_bar
from service.cli.request import Request

# A shorter pause before another try is not worth a word.
LONG_PAUSE_SECONDS = 2.0


class Remote:
    most_bytes = None

    def __init__(self, url: str) -> None:
        self._url = url

    def answer(self, request: Request) -> dict[str, Any]:
        from sojourn_client import Client, SojournError, errors

        try:
            with (
                unwinding_on_termination(),
                _telling_of_delays(),
                Client(self._url) as client,
                progress_bar("Computing") as progress,
            ):
                if request.operation == "methods":
                    return {"methods": client.methods()}
                return client.run(request.operation, request.body, progress=progress)
        except SojournError as error:
            problem, is_gone = error.problem, isinstance(error, errors.NotFound)
            if error.job and error.job.status in ("queued", "running") and not is_gone:
                left = f"The job may still be there, at /v1/jobs/{error.job_id}."
                problem = problem | {"detail": f"{error.detail} {left}"}
            raise Refusal(problem) from None


class _Delays(logging.Handler):
    """Says once why the client keeps trying, which would otherwise look like a hang."""

    told = False

    def emit(self, record: logging.LogRecord) -> None:
        if not self.told and getattr(record, "pause", 0) >= LONG_PAUSE_SECONDS:
            self.told = True
            output.tell_over_bar(record.getMessage())


@contextlib.contextmanager
def _telling_of_delays() -> Iterator[None]:
    log, handler = logging.getLogger("sojourn_client"), _Delays()
    level = log.level
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
