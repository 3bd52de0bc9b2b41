"""`sojourn api`: uvicorn round the application."""

import logging
import socket

import uvicorn

from service.app import create_app
from service.context import Context
from service.gate import is_loopback
from service.settings import Settings
from service.startup import address

log = logging.getLogger(__name__)


class _Server(uvicorn.Server):
    context: Context

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # uvicorn waits for open requests, so the long polls must be answered first.
        self.context.jobs.endings.close()
        await super().shutdown(sockets)


def warn_if_exposed(settings: Settings) -> None:
    if not is_loopback(settings.host) and not settings.listed("api_keys"):
        log.warning("Anyone who can reach %s can use it. Set SOJOURN_API_KEYS.", settings.host)


def run_api(settings: Settings, listener: socket.socket) -> None:
    context = Context(settings)
    config = uvicorn.Config(
        create_app(context),
        log_config=None,
        access_log=False,
        server_header=False,
        ws="none",
        timeout_graceful_shutdown=3,
    )
    server = _Server(config)
    server.context = context
    log.info("API ready on %s", address(listener))
    warn_if_exposed(settings)
    server.run([listener])
