"""From the text of a flag to the value of a field. Whether it suits is for the request to say."""

import math
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from service.cli.errors import Misuse

MOST_IN_RANGE = 1_000_000
# The flags that make the query of the log routes.
OF_LOGS = (
    *("servers", "arrival", "start", "end", "service", "date"),
    *("time_unit", "date_order", "timezone"),
)

_LISTS = ("percentiles", "thresholds", "times")
_WORDS = {"null": None, "true": True, "false": False}
# Without leading zeros, so that the second half of 1,000 is not taken for a number.
_WHOLE = re.compile(r"-?(0|[1-9][0-9]{0,30})")
_REAL = re.compile(r"-?((0|[1-9][0-9]*)(\.[0-9]+)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_SHARE = re.compile(r"/(prob_\w+|probability|utilization|blocked_share|state_probabilities/\d+)$")


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


class Flags:
    """A command's parameters. Each is taken once, and those that are left set fields."""

    def __init__(self, parameters: Mapping[str, Any]) -> None:
        self._left = dict(parameters)

    def take(self, name: str) -> Any:
        return self._left.pop(name, None)

    def each(self, name: str) -> list[str]:
        """The values of a flag that may repeat."""
        return list(self.take(name) or ())

    def text(self, name: str) -> str | None:
        """The value of a flag that may not."""
        given = self.each(name)
        if len(given) > 1:
            raise Misuse(f"{flag_of(name)} is given more than once. Keep one.")
        return given[0] if given else None

    def field(self, name: str) -> Any:
        """The value for the field of this name, or None if the flag was not given."""
        if isinstance(self._left.get(name), bool):
            return self.take(name) or None
        if name in _LISTS:
            return [value_of(item) for text in self.each(name) for item in text.split(",")] or None
        text = self.text(name)
        return None if text is None else value_of(text)

    def left(self) -> list[str]:
        return list(self._left)


def value_of(text: str) -> int | float | str:
    """A number, or else the text itself, such as "20s" or "auto"."""
    text = text.strip()
    if _WHOLE.fullmatch(text):
        return int(text)
    return float(text) if _REAL.fullmatch(text) and math.isfinite(float(text)) else text


def assignment(flag: str, text: str, example: str, under: str = "") -> tuple[str, str]:
    """The pointer and the value in NAME=VALUE. A name without a leading slash lies `under`."""
    name, _, value = (part.strip() for part in text.rpartition("="))
    if not (name and value):
        raise Misuse(f"{flag} {text}: Give a name and a value, such as {flag} {example}.")
    return name if name.startswith("/") else f"{under}/{name}", value


def limit_of(flag: str, measure: str, text: str) -> int | float | str:
    """A target's limit. That on a share may be a percentage, and 20 is never taken for one."""
    if not _SHARE.search(measure):
        return value_of(text)
    limit = value_of(text.removesuffix("%"))
    if isinstance(limit, str):
        return text
    if text.endswith("%"):
        limit = float(Decimal(str(limit)) / 100)
    if not 0 <= limit <= 1:
        raise Misuse(f"{flag}: A share lies from 0 to 1. Write a fifth as 0.2 or 20%.")
    return limit


def values_of(text: str) -> list[Any]:
    """The values of a sweep: 1,2,4 or 1..4 or 90/h,120/h or 10,null."""
    if re.search(r"[\[\]{}]", text):
        raise Misuse(f"--vary {text}: Objects and lists go in the file, under `vary`.")
    values: list[Any] = []
    for item in map(str.strip, text.split(",")):
        if not item or re.fullmatch("0[0-9]+", item):
            raise Misuse(f'--vary {text}: Commas part the values, and "{item}" is not one.')
        values += _range(item) if ".." in item else [_WORDS.get(item, value_of(item))]
    return values


def bounds_of(text: str) -> tuple[Any, Any]:
    """The two ends of MIN..MAX."""
    least, _, most = text.partition("..")
    if not (least and most) or "..." in text:
        raise Misuse(f"--vary {text}: Give the least and the most, such as 1..100.")
    return value_of(least), value_of(most)


def _range(text: str) -> list[int]:
    first, last = bounds_of(text)
    if not (isinstance(first, int) and isinstance(last, int) and 0 <= last - first < MOST_IN_RANGE):
        raise Misuse(
            f"--vary {text}: A range rises by 1 through at most {MOST_IN_RANGE:,} whole numbers, "
            "such as 9..12. List other values, such as 0.5,0.6."
        )
    return list(range(first, last + 1))
