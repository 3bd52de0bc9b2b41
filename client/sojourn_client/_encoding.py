"""From a caller's request to the bytes and the query that are sent."""

import json
import math
import os
from collections.abc import Iterator, Mapping, Sequence, ValuesView
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import IO, Any, NamedTuple

from sojourn_client.errors import InvalidRequest

LogFile = str | os.PathLike[str] | bytes | IO[bytes]

FILE = "file"


class Payload(NamedTuple):
    content: bytes
    media_type: str
    query: dict[str, str]


def encode(operation: str, request: Mapping[str, Any]) -> Payload:
    if not operation.startswith("logs/"):
        return Payload(_json(request), "application/json", {})
    query = {
        name: str(value) for name, value in request.items() if name != FILE and value is not None
    }
    return Payload(_bytes(request.get(FILE)), "application/octet-stream", query)


def _bytes(file: Any) -> bytes:
    if isinstance(file, str) and "\n" in file:
        raise _refusal("/file", "A string is taken as a path. For a log's text, pass its bytes.")
    if isinstance(file, str | os.PathLike):
        return Path(file).read_bytes()
    content = file.read() if hasattr(file, "read") else file
    if not isinstance(content, bytes | bytearray | memoryview):
        raise _refusal("/file", 'Give the log as a path, as bytes, or as a file opened with "rb".')
    return bytes(content)


def _json(request: Any) -> bytes:
    try:
        return json.dumps(request, allow_nan=False, default=_plain, separators=(",", ":")).encode()
    except (TypeError, ValueError, RecursionError) as error:
        try:
            pointer, detail = next(_faults(request, ""), ("", str(error)))
        except RecursionError:
            pointer, detail = "", "The request holds itself, or is nested too deeply."
        raise _refusal(pointer, detail) from None


def _plain(value: Any) -> Any:
    """What JSON can hold of a value that is not one of Python's own numbers, lists and dicts."""
    # numpy would turn these into bare counts of their own unit, often nanoseconds.
    if getattr(getattr(value, "dtype", None), "kind", None) in ("m", "M"):
        raise TypeError(f"{value.dtype} has a unit of its own. Convert it to numbers in yours.")
    if hasattr(value, "tolist") and type(listed := value.tolist()) is not type(value):
        return listed
    if isinstance(value, Real | Decimal):
        return float(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Sequence | ValuesView) and not isinstance(value, bytes | bytearray):
        return list(value)
    raise TypeError(f"JSON cannot hold a {type(value).__name__}. Use numbers, lists and dicts.")


def _faults(value: Any, pointer: str) -> Iterator[tuple[str, str]]:
    """The pointer to each value that JSON cannot hold, and why."""
    if isinstance(value, float):
        if not math.isfinite(value):
            yield pointer, f"This is {value}, and every number must be finite."
    elif isinstance(value, dict | list | tuple):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _faults(item, f"{pointer}/{str(key).replace('~', '~0').replace('/', '~1')}")
    elif not isinstance(value, str | int | None):
        try:
            yield from _faults(_plain(value), pointer)
        except (TypeError, ValueError) as error:
            yield pointer, str(error)


def _refusal(pointer: str, detail: str) -> InvalidRequest:
    faults = [{"pointer": pointer, "detail": detail}]
    return InvalidRequest(f"{pointer}: {detail}" if pointer else detail, {"errors": faults})
