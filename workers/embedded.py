"""The embedded Redis-protocol server: its command line, its socket, and its data folder's lock."""

import contextlib
import fcntl
import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from workers.durability import NEEDED
from workers.server_program import program_for

# A unix socket's address holds about 100 bytes.
LONGEST_SOCKET_PATH = 100
# A server that is on its way out may hold the lock a moment longer.
LOCK_WAIT_SECONDS = 1.0
_OURS = {"lock", "redis.log", "redis.sock", "appendonlydir"}


class FolderInUse(Exception):
    pass


class Embedded(NamedTuple):
    folder: Path
    socket: Path
    lock: int
    """A file descriptor. The server inherits it, so the folder stays locked while it lives."""

    @property
    def url(self) -> str:
        return f"unix://{self.socket}"

    @property
    def command(self) -> list[str]:
        options = {
            "port": "0",
            "unixsocket": str(self.socket),
            "unixsocketperm": "600",
            "dir": str(self.folder),
            **NEEDED,
            "save": "",
            # Plain commands, which every server reads; each has its own binary format.
            "aof-use-rdb-preamble": "no",
            "loglevel": "warning",
            "logfile": str(self.folder / "redis.log"),
        }
        flags = [word for name, value in options.items() for word in (f"--{name}", value)]
        return [program_for(self.folder), *flags]


@contextlib.contextmanager
def reserve(folder: Path) -> Iterator[Embedded]:
    """Hold a data folder for one embedded server."""
    folder = folder.resolve()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    # A folder that holds other things too is not ours to close; the server's files are private.
    if {entry.name for entry in folder.iterdir()} <= _OURS and folder.stat().st_uid == os.getuid():
        folder.chmod(0o700)
    with contextlib.ExitStack() as stack:
        lock = stack.enter_context((folder / "lock").open("a")).fileno()
        _take(lock)
        socket = folder / "redis.sock"
        if len(os.fsencode(socket)) > LONGEST_SOCKET_PATH or quote(str(socket)) != str(socket):
            private = stack.enter_context(tempfile.TemporaryDirectory(prefix="sojourn-"))
            socket = Path(private, "redis.sock")
        yield Embedded(folder, socket, lock)


def _take(lock: int) -> None:
    deadline = time.monotonic() + LOCK_WAIT_SECONDS
    while time.monotonic() < deadline:
        with contextlib.suppress(BlockingIOError):
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return
        time.sleep(0.05)
    raise FolderInUse
