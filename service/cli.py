"""The `sojourn` command. Each role is imported when it runs, so that --help comes at once."""

import os
import socket
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from service.startup import CannotStart, listen
from workers.logs import configure_logging

if TYPE_CHECKING:
    from service.settings import Settings

app = typer.Typer(
    help="Queueing computations over HTTP. Each flag has a variable: --port is SOJOURN_PORT.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)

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


@app.command()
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


@app.command()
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


@app.command()
def worker(workers: Workers = None, redis_url: RedisUrl = None) -> None:
    """Run a pool of workers alone, against a Redis server."""
    settings = _start("worker", workers=workers, redis_url=redis_url)
    from workers.worker import run_worker

    run_worker(settings)


def _start(role: str, **flags: Any) -> "Settings":
    """The settings for a role: its flags, then the environment, then the defaults."""
    from pydantic import ValidationError

    from service.settings import Settings

    try:
        settings = Settings(**{name: value for name, value in flags.items() if value is not None})
    except ValidationError as failure:
        error = failure.errors()[0]
        name = str(error["loc"][0])
        given = flags.get(name) is not None
        source = f"--{name.replace('_', '-')}" if given else f"SOJOURN_{name.upper()}"
        raise CannotStart(f"{source}: {error['msg'].removeprefix('Value error, ')}.") from None
    if role != "serve" and not settings.redis_url:
        raise CannotStart(
            f"`{role}` needs --redis-url or SOJOURN_REDIS_URL. `sojourn serve` brings its own."
        )
    configure_logging(role, settings.log_format)
    # The pool already fills the cores, and a thread count would change the last digits of a sum.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    return settings


def main() -> None:
    try:
        app(prog_name="sojourn")
    except CannotStart as error:
        sys.exit(f"sojourn: {error}")
