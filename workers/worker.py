"""A Celery worker: a pool of processes that run steps, and a timer that sweeps."""

import contextlib
import contextvars
import gc
import logging
import multiprocessing
import os
import socket
import time
import warnings
from collections.abc import Callable
from typing import Any

from celery import bootsteps, signals
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown

from workers.broker import TASK, celery_app
from workers.errors import Unavailable
from workers.settings import JobSettings
from workers.steps import Steps
from workers.task import run_step
from workers.warm_up import load_kernels

SWEEP_SECONDS = 1.0

log = logging.getLogger(__name__)


class Drain:
    """When the worker was told to stop, in memory that its forked processes share."""

    def __init__(self) -> None:
        self._since = multiprocessing.RawValue("d", 0.0)

    def begin(self, **signal: Any) -> None:
        self._since.value = self._since.value or time.monotonic()

    def seconds(self) -> float:
        return time.monotonic() - self._since.value if self._since.value else 0.0


class _Consumer(Consumer):  # type: ignore[misc]
    def ensure_connected(self, connection: Any) -> Any:
        """Try every second. Celery would back off to half a minute."""
        return connection.ensure_connection(
            callback=maybe_shutdown, interval_start=1, interval_step=0, interval_max=1
        )


def _sweeper(sweep: Callable[[], None]) -> type:
    """Sweeps while the consumer is connected. Celery drops its timers with each connection."""

    class Sweeper(bootsteps.StartStopStep):  # type: ignore[misc]
        requires = ("celery.worker.consumer.tasks:Tasks",)
        timer: Any = None

        def start(self, consumer: Any) -> None:
            sweep()
            self.timer = consumer.timer.call_repeatedly(SWEEP_SECONDS, sweep)

        def stop(self, consumer: Any) -> None:
            if self.timer:
                self.timer.cancel()

        shutdown = stop

    return Sweeper


def run_worker(settings: JobSettings) -> None:
    """Serve until a signal says stop."""
    # Before the fork, so that every pool process starts warm, replacements too.
    load_kernels()
    # A collection would write to these objects, and so copy their pages into each pool process.
    gc.freeze()

    name = f"{os.getpid()}@{socket.gethostname()}"
    steps, drain = Steps(settings), Drain()
    app = celery_app(settings.redis_url, socket_timeout=5, socket_connect_timeout=1)
    app.conf.update(
        task_acks_late=True,
        task_reject_on_worker_lost=True,
        worker_prefetch_multiplier=1,
        worker_enable_prefetch_count_reduction=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_max_memory_per_child=settings.max_part_bytes // 1024,
        worker_lost_wait=0.1,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
    )

    def step(step_name: str) -> None:
        contextvars.Context().run(run_step, steps, step_name, drain.seconds)

    def sweep() -> None:
        with contextlib.suppress(Unavailable):
            steps.sweep(name, settings.workers)

    app.task(name=TASK)(step)
    app.steps["consumer"].add(_sweeper(sweep))
    signals.worker_shutting_down.connect(drain.begin)
    # Neither applies: messages are JSON, never pickles, and the setting warned of is set above.
    warnings.filterwarnings("ignore", "You're running the worker with superuser")
    warnings.filterwarnings("ignore", r"\s*In Celery 5.1 we introduced")
    log.info("Worker ready, with %d slot%s", settings.workers, "s" * (settings.workers != 1))
    app.Worker(
        hostname=name,
        # One process more than the slots, so that short work never waits for long.
        concurrency=settings.workers + 1,
        consumer_cls=_Consumer,
        pool_cls="prefork",
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()
