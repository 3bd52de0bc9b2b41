"""JSON without NaN or repeated keys, and plain words for what is not JSON."""

import json
import re
from collections import Counter
from collections.abc import Callable
from typing import Any, NoReturn

LONGEST_KEY = 60


class NotJson(Exception):
    """Its message names the cause and the way out."""


def reader(convert: Callable[[dict[str, Any]], Any] | None = None) -> Callable[[str], Any]:
    """A function that reads JSON text, and passes each object through `convert`."""
    hook = (lambda pairs: convert(_object(pairs))) if convert else _object
    decoder = json.JSONDecoder(object_pairs_hook=hook, parse_constant=_constant)

    def read(text: str) -> Any:
        try:
            return decoder.decode(text)
        except json.JSONDecodeError as error:
            cause = f"{error.msg.removesuffix(' at')} at line {error.lineno}, column {error.colno}"
            raise NotJson(f"{cause}. {_remedy(error)}") from None
        except RecursionError:
            raise NotJson("The JSON is nested far more deeply than any request.") from None
        except ValueError:
            raise NotJson("A number has thousands of digits. Round it.") from None

    return read


def _remedy(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    # From Python 3.13, the error is at the comma and not at the bracket.
    if re.match(r",\s*[\]}]", rest) or (before.endswith(",") and rest.startswith(("]", "}"))):
        return "Remove the comma before the closing bracket."
    if rest.startswith(("//", "/*", "#")):
        return "JSON has no comments. Remove this one."
    if rest.startswith("```"):
        return "Remove the lines that begin with ```."
    return "Correct the JSON there."


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        short = key[:LONGEST_KEY].encode(errors="replace").decode()
        quoted = json.dumps(short + "..." * (len(key) > LONGEST_KEY), ensure_ascii=False)
        raise NotJson(f"The key {quoted} appears twice in one object. Keep one.")
    return found


def _constant(name: str) -> NoReturn:
    raise NotJson(f"{name} is not JSON. Send a finite number, or leave the field out.")
