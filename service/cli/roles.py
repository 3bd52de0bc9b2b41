"""The commands that run the service: `serve`, `api` and `worker`."""

import socket
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from service.cli.environment import read_settings, use_one_thread
from service.startup import CannotStart, listen
from workers.logs import configure_logging

if TYPE_CHECKING:
    from service.settings import Settings

Host = Annotated[str | None, typer.Option(help="Address to listen on.", show_default="127.0.0.1")]
Port = Annotated[int | None, typer.Option(help="Port to listen on.", show_default="8000")]
Workers = Annotated[
    int | None, typer.Option(help="Worker processes.", show_default="one for each core")
]
DataDir = Annotated[
    Path | None,
    typer.Option(help="Where the embedded server keeps jobs.", show_default="sojourn-data"),
]
RedisUrl = Annotated[str | None, typer.Option(help="redis://host:port/0, or unix:///path.")]


def serve(
    host: Host = None,
    port: Port = None,
    workers: Workers = None,
    data_dir: DataDir = None,
    redis_url: RedisUrl = None,
) -> None:
    """Run the API, the workers and, with no Redis URL, an embedded server."""
    from service import supervisor

    flags = {"host": host, "port": port, "workers": workers, "data_dir": data_dir}
    supervisor.serve(_start("serve", redis_url=redis_url, **flags))


def api(
    host: Host = None,
    port: Port = None,
    redis_url: RedisUrl = None,
    listener: Annotated[int | None, typer.Option(hidden=True)] = None,
) -> None:
    """Run the API alone, against a Redis server."""
    settings = _start("api", host=host, port=port, redis_url=redis_url)
    bound = socket.socket(fileno=listener) if listener else listen(settings.host, settings.port)
    from service.server import run_api

    run_api(settings, bound)


def worker(workers: Workers = None, redis_url: RedisUrl = None) -> None:
    """Run a pool of workers alone, against a Redis server."""
    settings = _start("worker", workers=workers, redis_url=redis_url)
    from workers.worker import run_worker

    run_worker(settings)


def _start(role: str, **flags: Any) -> "Settings":
    settings = read_settings(**flags)
    if role != "serve" and not settings.redis_url:
        raise CannotStart(
            f"`{role}` needs --redis-url or SOJOURN_REDIS_URL. `sojourn serve` brings its own."
        )
    configure_logging(role, settings.log_format)
    use_one_thread()
    return settings
