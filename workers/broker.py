"""Celery as the carrier of steps. A message holds only a step's name; Redis holds the rest."""

import logging
import ssl
from collections.abc import Sequence
from typing import Any
from urllib.parse import parse_qsl, quote, urlsplit

from celery import Celery
from kombu.exceptions import KombuError
from redis import RedisError

QUEUE = "sojourn:steps"
TASK = "sojourn.step"

log = logging.getLogger(__name__)


def celery_app(redis_url: str, **transport_options: Any) -> Celery:
    app = Celery("sojourn", set_as_current=False)
    app.conf.update(
        broker_read_url=_broker_url(redis_url),
        broker_write_url=_broker_url(redis_url),
        # A sweep resends a lost message, so kombu's own copy would only cost two writes to disk.
        broker_transport_options={"ack_emulation": False, **transport_options},
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_serializer="json",
        accept_content=["json"],
    )
    if redis_url.startswith("rediss:"):
        # Left to itself, kombu would not check the server's certificate.
        app.conf.broker_use_ssl = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}
    return app


class Publisher:
    """Sends steps to the workers, and gives up at once if Redis is down."""

    def __init__(self, redis_url: str) -> None:
        self._app = celery_app(redis_url, socket_timeout=1, socket_connect_timeout=1, max_retries=0)

    def publish(self, steps: Sequence[bytes]) -> None:
        try:
            for step in steps:
                self._app.send_task(TASK, [step.decode()], retry=False, ignore_result=True)
        except (KombuError, RedisError, OSError) as error:
            log.warning("A step was not published, so a sweep will send it: %s", error)


def _broker_url(redis_url: str) -> str:
    """kombu has a spelling of its own for a unix socket."""
    parts = urlsplit(redis_url)
    if parts.scheme != "unix":
        return redis_url
    query, login = dict(parse_qsl(parts.query)), parts.netloc
    if "password" in query:
        login = f"{quote(query.get('username', ''), '')}:{quote(query['password'], '')}@"
    return f"redis+socket://{login}{parts.path}?virtual_host={query.get('db', 0)}"
