"""What every request passes through: an id, the checks on its origin, a log line and metrics."""

import ipaddress
import itertools
import logging
import re
import secrets
import time

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from service.metrics import Metrics
from service.problems import Forbidden, problem_response
from service.settings import Settings
from solvers.model.validation import echo
from workers.logs import request_id

_CALLERS_ID = re.compile(rb"[\w.:-]{1,100}")

log = logging.getLogger(__name__)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")


class Gate:
    """Plain ASGI, since Starlette's own base class for middleware costs two thirds of the rate."""

    def __init__(self, app: ASGIApp, settings: Settings, metrics: Metrics) -> None:
        self._app, self._metrics, self._log_all = app, metrics, settings.access_log
        self._origins = {origin.lower().rstrip("/") for origin in settings.listed("cors_origins")}
        self._hosts = {host.lower() for host in settings.listed("allowed_hosts")}
        self._checks_host = bool(self._hosts) or is_loopback(settings.host)
        self._known_host: bytes | None = None
        self._prefix, self._numbers = secrets.token_hex(6).encode(), itertools.count(1)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        began, status, headers = time.perf_counter(), 500, dict(scope["headers"])
        name = headers.get(b"x-request-id", b"")
        if not (name and _CALLERS_ID.fullmatch(name)):
            name = b"%s-%d" % (self._prefix, next(self._numbers))
        request_id.set(name.decode())

        async def send_marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (b"x-request-id", name)]
            await send(message)

        refusal = self._refusal(headers.get(b"host", b""), headers.get(b"origin"))
        try:
            await (problem_response(refusal) if refusal else self._app)(scope, receive, send_marked)
        finally:
            seconds, route = (
                time.perf_counter() - began,
                getattr(scope.get("route"), "path", "other"),
            )
            self._metrics.count(route, status, seconds)
            if self._log_all or (status >= 400 and route != "/readyz"):
                fields = {"method": scope["method"], "route": route, "status": status}
                log.info("Request", extra={"fields": fields | {"ms": round(1000 * seconds, 1)}})

    def _refusal(self, host: bytes, origin: bytes | None) -> Forbidden | None:
        """A page elsewhere may send requests here, or have its own name lead here."""
        if self._checks_host and host != self._known_host:
            name = re.sub(r":\d*$", "", host.decode("latin-1").lower()).strip("[]")
            if name and not is_loopback(name) and name not in self._hosts:
                return Forbidden(
                    f"This service does not answer to the name {echo(name)}. Use localhost, or "
                    "add the name to SOJOURN_ALLOWED_HOSTS."
                )
            self._known_host = host
        if origin is None or "*" in self._origins:
            return None
        page = origin.decode("latin-1").lower()
        if (
            page in self._origins
            or page.partition("://")[2] == host.decode("latin-1").lower() != ""
        ):
            return None
        return Forbidden(
            f"Pages at {echo(page)} may not call this service. Add it to SOJOURN_CORS_ORIGINS."
        )
