"""Makes Ctrl-C stop a command wherever it lands, and lets one that is ended tidy up."""

import contextlib
import signal
import sys
import threading
from collections.abc import Iterator
from typing import Any

_pressed = threading.Event()


@contextlib.contextmanager
def interruptible() -> Iterator[None]:
    """Compiled code may swallow a KeyboardInterrupt, or wrap it in another error."""

    def interrupt(*_: Any) -> None:
        _pressed.set()
        sys.unraisablehook = lambda _: None
        raise KeyboardInterrupt

    _pressed.clear()
    hook, handler = sys.unraisablehook, signal.getsignal(signal.SIGINT)
    if handler is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    except Exception:
        stop_if_interrupted()
        raise
    finally:
        sys.unraisablehook = hook
        if handler is signal.default_int_handler:
            signal.signal(signal.SIGINT, handler)


@contextlib.contextmanager
def unwinding_on_termination() -> Iterator[None]:
    """SIGTERM and SIGHUP exit by an exception. Not for long native calls, which would delay it."""

    def end(number: int, _: Any) -> None:
        raise SystemExit(128 + number)

    # Under nohup, SIGHUP is ignored and stays so.
    ending = (signal.SIGTERM, signal.SIGHUP)
    taken = [number for number in ending if signal.getsignal(number) is signal.SIG_DFL]
    for number in taken:
        signal.signal(number, end)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


def stop_if_interrupted() -> None:
    if _pressed.is_set():
        raise KeyboardInterrupt
