"""A body of JSON as people send it."""

import json
from typing import Any

from service.problems import InvalidJson
from service.strict_json import NotJson, reader
from solvers.model.chain_transitions import is_worth_packing, pack

_read, _read_packing = reader(), reader(pack)


def parse_json(body: bytes) -> Any:
    """JSON in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    if not body or body.isspace():
        raise InvalidJson('The body is empty. Send a JSON object, such as {"model": {...}}.')
    try:
        read = _read_packing if is_worth_packing(body) else _read
        return read(body.decode(json.detect_encoding(body)))
    except NotJson as error:
        raise InvalidJson(str(error)) from None
    except UnicodeDecodeError as error:
        raise InvalidJson(f"Byte {error.start} is not Unicode text. Send UTF-8.") from None
