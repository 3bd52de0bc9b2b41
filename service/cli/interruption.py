"""Makes Ctrl-C stop a command wherever it lands."""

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


def stop_if_interrupted() -> None:
    if _pressed.is_set():
        raise KeyboardInterrupt
