"""`sojourn serve`: starts each role as a child, restarts one that dies, and stops them all."""

import contextlib
import ctypes
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from service.settings import Settings
from service.startup import CannotStart, address, listen
from workers import embedded

POLL_SECONDS = 0.05
STOP_SECONDS = 8.0
# A child that dies young waits twice as long each time, up to this, before its next start.
LONGEST_PAUSE_SECONDS = 5.0
_PR_SET_PDEATHSIG = 1

log = logging.getLogger(__name__)


@dataclass
class Child:
    name: str
    command: list[str]
    environment: dict[str, str]
    files: tuple[int, ...] = ()
    _process: subprocess.Popen[bytes] | None = None
    _start_at: float = 0.0
    _pause: float = 0.0

    def keep_alive(self) -> None:
        now = time.monotonic()
        if self._process is None and now >= self._start_at:
            self._start_at = now
            # In a session of its own, Ctrl-C reaches it only through us, in the right order.
            self._process = subprocess.Popen(
                self.command,
                env=self.environment,
                pass_fds=self.files,
                stdin=subprocess.DEVNULL,
                start_new_session=True,
                umask=0o077,
                preexec_fn=_end_with_parent,
            )
        elif self._process is not None and self._process.poll() is not None:
            log.warning("The %s ended (status %d); restarting", self.name, self._process.returncode)
            self.reap(deadline=now)
            young = now - self._start_at < LONGEST_PAUSE_SECONDS
            self._pause = min(2 * self._pause + 0.1, LONGEST_PAUSE_SECONDS) if young else 0.0
            self._start_at = now + self._pause

    def terminate(self) -> None:
        if self._process is not None:
            self._process.terminate()

    def reap(self, deadline: float) -> None:
        """Wait for the child until the deadline, then kill what is left of it and its own."""
        if self._process is None:
            return
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(max(0, deadline - time.monotonic()))
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        self._process = None


def serve(settings: Settings) -> None:
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        # Under nohup, a hang-up stays ignored.
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda received, _: signals.append(received))

    with contextlib.ExitStack() as stack:
        listener = stack.enter_context(listen(settings.host, settings.port))
        stores = []
        if not settings.redis_url:
            server = _reserve(stack, settings.data_dir)
            settings = settings.model_copy(update={"redis_url": server.url})
            stores = [Child("embedded Redis", server.command, dict(os.environ), (server.lock,))]
        roles = _roles(settings, listener.fileno())
        # In reverse: the roles stop first, while they can still hand their work back.
        stack.callback(_stop, stores)
        stack.callback(_stop, roles)

        log.info(
            "Serving the web page and the API on %s, with the reference at /docs. Ctrl-C stops it.",
            address(listener),
        )
        while not signals:
            for child in (*stores, *roles):
                child.keep_alive()
            time.sleep(POLL_SECONDS)
        log.info("Stopping")


def _reserve(stack: contextlib.ExitStack, folder: Path) -> embedded.Embedded:
    try:
        return stack.enter_context(embedded.reserve(folder))
    except embedded.FolderInUse:
        cause = "another Sojourn is using it"
    except OSError as error:
        cause = str(error.strerror).lower()
    raise CannotStart(
        f"cannot use the data folder {folder}: {cause}. Choose another with --data-dir."
    )


def _roles(settings: Settings, listener: int) -> list[Child]:
    # -P keeps a `service` or `workers` folder in the current directory from shadowing ours.
    command = [sys.executable, "-P", "-m", "service"]
    environment = os.environ | settings.as_environment()
    return [
        Child("API", [*command, "api", "--listener", str(listener)], environment, (listener,)),
        Child("worker", [*command, "worker"], environment),
    ]


def _stop(children: Sequence[Child]) -> None:
    for child in children:
        child.terminate()
    deadline = time.monotonic() + STOP_SECONDS
    for child in children:
        child.reap(deadline)


def _end_with_parent() -> None:
    """Have Linux stop a child if the supervisor is killed outright."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
