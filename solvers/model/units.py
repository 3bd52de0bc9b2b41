"""Times and rates that are written with a unit, such as "250ms" and "120/h"."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from solvers.model.fields import Dimension

LONGEST = 80

_SPELLINGS = {
    "1e-9": "ns nsec nanosecond",
    "1e-6": "us \N{MICRO SIGN}s \N{GREEK SMALL LETTER MU}s usec microsecond",
    "1e-3": "ms msec millisecond",
    "1": "s sec second",
    "60": "m min minute",
    "3600": "h hr hour",
    "86400": "d day",
    "604800": "w wk week",
}
_SECONDS = {
    word + plural: Decimal(seconds)
    for seconds, words in _SPELLINGS.items()
    for word in words.split()
    for plural in ("", "s" * (len(word) > 1 and not word.endswith("s")))
}
_FREQUENCIES = {"hz": "s", "rps": "s", "qps": "s", "tps": "s", "rpm": "min"}

_NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?"
_WORD = r"[^\W\d_]+"
_TERM = re.compile(rf"({_NUMBER})\s*({_WORD})\s*")
_TIME = re.compile(rf"(-?)((?:{_TERM.pattern}){{1,4}})")
_RATE = re.compile(rf"(-?{_NUMBER})\s*(?:/|per\b)\s*({_NUMBER})?\s*({_WORD})")
_PLAIN = re.compile(rf"[-+]?{_NUMBER}")
_FORMS = {Dimension.TIME: '"250ms" or "3 min"', Dimension.RATE: '"120/h" or "5 per s"'}


class UnitError(ValueError):
    """Why a string is not the time or the rate that belongs there."""


def has_unit(text: str) -> bool:
    """Whether a string sets out to be a number and something more."""
    text = text.strip()
    return len(text) <= LONGEST and bool(_PLAIN.match(text)) and not _PLAIN.fullmatch(text)


def in_discrete_time(model: Mapping[str, Any]) -> bool:
    """Whether a model, as sent, counts slots or steps, whatever its `time_unit`."""
    return bool(model.get("slotted")) or model.get("time") == "discrete"


def convert(text: str, wanted: Dimension, unit: str) -> float:
    """The number that `text` comes to in `unit`. Decimals keep "0.1 h" at exactly 360 s."""
    found, amount, per = _read(text.strip(), wanted)
    if found is not wanted:
        raise UnitError(
            f"This is a {found}, and a {wanted} belongs here, such as {_FORMS[wanted]}."
        )
    scale = _SECONDS[unit]
    return float(amount / scale if found is Dimension.TIME else amount * scale / per)


def _read(text: str, wanted: Dimension) -> tuple[Dimension, Decimal, Decimal]:
    """A time in seconds, or a count and the seconds in which it comes."""
    if rate := _RATE.fullmatch(text):
        count, multiple, word = rate.groups()
        if per := Decimal(multiple or 1) * _seconds(word):
            return Dimension.RATE, Decimal(count), per
    elif time := _TIME.fullmatch(text):
        sign, terms = Decimal(time[1] + "1"), _TERM.findall(time[2])
        if len(terms) == 1 and (word := _FREQUENCIES.get(terms[0][1].lower())):
            return Dimension.RATE, sign * Decimal(terms[0][0]), _SECONDS[word]
        seconds = sum(Decimal(number) * _seconds(word) for number, word in terms)
        return Dimension.TIME, sign * seconds, Decimal(1)
    raise UnitError(f"This cannot be read as a {wanted}. Give a number, or write {_FORMS[wanted]}.")


def _seconds(word: str) -> Decimal:
    # A capital M often means months.
    if word == "M" or word.lower() not in _SECONDS:
        raise UnitError(f'There is no unit "{word}". Use one of: ns, us, ms, s, min, h, d, week.')
    return _SECONDS[word.lower()]
