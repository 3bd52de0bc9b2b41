"""Reads what a request carries: its body, its query and its preferences."""

import asyncio
import contextlib
import re
import tempfile
from collections.abc import Mapping
from typing import IO, NamedTuple

from fastapi import Request
from pydantic import BaseModel, ConfigDict

from service.problems import BodyTooLarge, InvalidJson
from solvers.model.errors import InvalidRequest
from solvers.model.validation import Validated, echo, suggestion, validate
from workers.errors import Unavailable

LARGEST_IN_MEMORY = 2**20

_SECONDS = re.compile(r'"?(\d{1,9}(?:\.\d*)?)"?')
_NO_QUERY = "Options go in the body; to wait for a job, send the header `Prefer: wait=30`."


class Preferences(NamedTuple):
    """The `Prefer` header (RFC 7240)."""

    respond_async: bool = False
    wait: float = 0.0


_NO_PREFERENCES = Preferences()


class Query(BaseModel):
    """The parameters of a URL. This base takes none."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


def read_headers(request: Request) -> dict[bytes, str]:
    """By their names in lower case. Those that are repeated are joined with commas."""
    found: dict[bytes, str] = {}
    for name, value in request.scope["headers"]:
        text = value.decode("latin-1")
        found[name] = f"{found[name]},{text}" if name in found else text
    return found


async def read_body(request: Request, declared: str, limit: int) -> bytes | IO[bytes]:
    """The body, whatever its content type says, and in a temporary file if it is large.

    One past the limit is not read to its end.
    """
    _check_size(int(declared) if declared.isdecimal() else 0, limit)
    chunks: list[bytes] = []
    size, more = 0, True
    while more and size <= LARGEST_IN_MEMORY:
        chunk, more = await _next_chunk(request)
        chunks.append(chunk)
        _check_size(size := size + len(chunk), limit)
    if size <= LARGEST_IN_MEMORY:
        return b"".join(chunks)
    try:
        return await _spool(b"".join(chunks), more, request, limit)
    except OSError as error:
        cause = f"The API's temporary folder cannot take this body ({error.strerror})"
        raise Unavailable(f"{cause}. Try again later, or make room there.") from error


async def _next_chunk(request: Request) -> tuple[bytes, bool]:
    """A piece of the body, and whether more follows."""
    message = await request.receive()
    if message["type"] == "http.disconnect":
        raise InvalidJson("The connection closed before the body was complete.")
    return message.get("body", b""), message.get("more_body", False)


async def _spool(start: bytes, more: bool, request: Request, limit: int) -> IO[bytes]:
    with contextlib.ExitStack() as on_failure:
        file = on_failure.enter_context(tempfile.NamedTemporaryFile(prefix="sojourn-body-"))
        size = file.write(start)
        while more:
            chunk, more = await _next_chunk(request)
            _check_size(size := size + len(chunk), limit)
            await asyncio.to_thread(file.write, chunk)
        file.flush()
        on_failure.pop_all()
    return file


def read_query(request: Request, schema: type[Validated]) -> Validated:
    for name in request.query_params.keys() - schema.model_fields.keys():
        hint = suggestion(name, schema.model_fields) if schema.model_fields else _NO_QUERY
        raise InvalidRequest(f"This route has no query parameter {echo(name)}. {hint}")
    return validate(schema, dict(request.query_params))


def read_preferences(headers: Mapping[bytes, str]) -> Preferences:
    """Preferences that are not ours are passed over, as the standard asks."""
    found = _NO_PREFERENCES
    if b"prefer" not in headers:
        return found
    for preference in re.split("[,;]", headers[b"prefer"].lower()):
        name, _, value = (part.strip() for part in preference.partition("="))
        if name == "respond-async":
            found = found._replace(respond_async=True)
        elif name == "wait":
            found = found._replace(wait=_seconds(value))
    return found


def accepts_csv(request: Request) -> bool:
    """Whether `Accept` ranks CSV above JSON."""
    ranks = {}
    for entry in request.headers.get("accept", "").lower().split(","):
        media_type, _, parameters = entry.partition(";")
        quality = re.search(r"q=([01](?:\.\d*)?)", parameters)
        ranks[media_type.strip()] = float(quality[1]) if quality else 1.0
    return ranks.get("text/csv", 0) > ranks.get("application/json", 0)


def _seconds(value: str) -> float:
    if match := _SECONDS.fullmatch(value):
        return float(match[1])
    raise InvalidRequest(f"`Prefer: wait` takes seconds, as in `wait=30`, not {echo(value)}.")


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise BodyTooLarge(
            f"The body is over {limit} bytes. Send less, or raise SOJOURN_MAX_BODY_BYTES."
        )
