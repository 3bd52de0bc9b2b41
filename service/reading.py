"""Reads what a request carries: its JSON body, its query and its preferences."""

import json
import re
from collections import Counter
from typing import Any, NamedTuple, NoReturn

from fastapi import Request
from pydantic import BaseModel, ConfigDict

from service.problems import BodyTooLarge, InvalidJson
from solvers.model.chain_transitions import is_worth_packing, pack
from solvers.model.errors import InvalidRequest
from solvers.model.validation import Validated, echo, suggestion, validate

_SECONDS = re.compile(r'"?(\d{1,9}(?:\.\d*)?)"?')
_NO_QUERY = "Options go in the body; to wait for a job, send the header `Prefer: wait=30`."


class Preferences(NamedTuple):
    """The `Prefer` header (RFC 7240)."""

    respond_async: bool = False
    wait: float = 0.0


class Query(BaseModel):
    """The parameters of a URL. This base takes none."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


async def read_body(request: Request, limit: int) -> bytes:
    """The body, whatever its content type says. One past the limit is not read to its end."""
    declared = request.headers.get("content-length", "")
    _check_size(int(declared) if declared.isdecimal() else 0, limit)
    chunks, size = [], 0
    async for chunk in request.stream():
        size += len(chunk)
        _check_size(size, limit)
        chunks.append(chunk)
    return b"".join(chunks)


def parse_json(body: bytes) -> Any:
    """JSON in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    if not body or body.isspace():
        raise InvalidJson('The body is empty. Send a JSON object, such as {"model": {...}}.')
    try:
        decoder = _PACKING_DECODER if is_worth_packing(body) else _DECODER
        return decoder.decode(body.decode(json.detect_encoding(body)))
    except json.JSONDecodeError as error:
        cause = f"{error.msg.removesuffix(' at')} at line {error.lineno}, column {error.colno}"
        raise InvalidJson(f"{cause}. Correct the JSON there.") from None
    except UnicodeDecodeError as error:
        raise InvalidJson(f"Byte {error.start} is not Unicode text. Send UTF-8.") from None
    except RecursionError:
        raise InvalidJson("The JSON is nested far more deeply than any request.") from None
    except ValueError:
        raise InvalidJson("A number has thousands of digits. Round it.") from None


def read_query(request: Request, schema: type[Validated]) -> Validated:
    for name in request.query_params.keys() - schema.model_fields.keys():
        hint = suggestion(name, schema.model_fields) if schema.model_fields else _NO_QUERY
        raise InvalidRequest(f"This route has no query parameter {echo(name)}. {hint}")
    return validate(schema, dict(request.query_params))


def read_preferences(request: Request) -> Preferences:
    """Preferences that are not ours are passed over, as the standard asks."""
    found = Preferences()
    for header in request.headers.getlist("prefer"):
        for preference in re.split("[,;]", header.lower()):
            name, _, value = (part.strip() for part in preference.partition("="))
            if name == "respond-async":
                found = found._replace(respond_async=True)
            elif name == "wait":
                found = found._replace(wait=_seconds(value))
    return found


def _seconds(value: str) -> float:
    if match := _SECONDS.fullmatch(value):
        return float(match[1])
    raise InvalidRequest(f"`Prefer: wait` takes seconds, as in `wait=30`, not {echo(value)}.")


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise BodyTooLarge(
            f"The body is over {limit} bytes. Send less, or raise SOJOURN_MAX_BODY_BYTES."
        )


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InvalidJson(f"The key {echo(key)} appears twice in one object. Keep one.")
    return found


def _constant(name: str) -> NoReturn:
    raise InvalidJson(f"{name} is not JSON. Send a finite number, or leave the field out.")


_DECODER = json.JSONDecoder(object_pairs_hook=_object, parse_constant=_constant)
_PACKING_DECODER = json.JSONDecoder(
    object_pairs_hook=lambda pairs: pack(_object(pairs)), parse_constant=_constant
)
