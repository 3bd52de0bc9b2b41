"""Writes to standard output and standard error, whatever they are connected to."""

import contextlib
import os
import shutil
import sys
from typing import Any, TextIO

from service.cli.errors import Failure
from service.cli.report.page import Screen, printable


def screen() -> Screen:
    """A pipe has no width, unless COLUMNS gives it one."""
    at_terminal = sys.stdout is not None and sys.stdout.isatty()
    width = shutil.get_terminal_size((100 * at_terminal, 0)).columns or None
    plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    return Screen(width, styled=at_terminal and not plain)


def as_json(value: Any) -> str:
    from pydantic_core import to_json

    return to_json(value).decode() + "\n"


def tell(message: str, *details: str) -> None:
    """Say something on standard error."""
    lines = [f"sojourn: {message}", *(f"  {detail}" for detail in details)]
    with contextlib.suppress(OSError, Failure):
        _write(_encoded("".join(printable(line) + "\n" for line in lines), sys.stderr), sys.stderr)


def tell_over_bar(message: str) -> None:
    """Say something in the place of a progress bar, which comes back on the next line."""
    if sys.stderr is not None and sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
        with contextlib.suppress(OSError, Failure):
            _write(b"\r\x1b[2K", sys.stderr)
    tell(message)


def write_text(text: str) -> None:
    _write(_encoded(text, sys.stdout), sys.stdout)


def write_data(text: str, stream: TextIO | None) -> None:
    """JSON or CSV: in UTF-8 and unchanged, except that a terminal gets no control characters."""
    if stream is not None and stream.isatty():
        text = "".join(printable(line.rstrip("\r")) + "\n" for line in text.split("\n")[:-1])
    _write(text.encode(), stream)


def _encoded(text: str, stream: TextIO | None) -> bytes:
    encoding = getattr(stream, "encoding", None) or "utf-8"
    if not "±".encode(encoding, errors="ignore"):
        text = text.replace("±", "+/-")
    return text.encode(encoding, errors="backslashreplace")


def _write(data: bytes, stream: TextIO | None) -> None:
    if stream is None:
        raise BrokenPipeError
    try:
        rest = memoryview(data)
        while rest:
            rest = rest[stream.buffer.write(rest) :]
        stream.buffer.flush()
    except OSError as error:
        # Python would otherwise try what is left once more, as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if isinstance(error, BrokenPipeError):
            raise
        raise Failure(f"Cannot write the answer: {str(error.strerror).lower()}.") from None
