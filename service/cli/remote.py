"""Computes on a server, through the client, which cancels the job on Ctrl-C."""

from typing import Any

from service.cli.errors import Refusal
from service.cli.progress import progress_bar
from service.cli.request import Request


class Remote:
    most_bytes = None

    def __init__(self, url: str) -> None:
        self._url = url

    def answer(self, request: Request) -> dict[str, Any]:
        from sojourn_client import Client, SojournError

        try:
            with Client(self._url) as client, progress_bar("Computing") as progress:
                if request.operation == "methods":
                    return {"methods": client.methods()}
                return client.run(request.operation, request.body, progress=progress)
        except SojournError as error:
            raise Refusal(error.problem) from None
