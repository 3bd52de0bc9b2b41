"""JSON as people send it, and plain words for what is not JSON."""

import json
from collections import Counter
from typing import Any, NoReturn

from service.problems import InvalidJson
from solvers.model.chain_transitions import is_worth_packing, pack
from solvers.model.validation import echo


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
