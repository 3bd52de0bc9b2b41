"""What one cell holds: nothing, a number, a time of day, a date, or both."""

import re
import unicodedata
from functools import lru_cache
from math import nan

BLANKS = frozenset(
    ["", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "na", "n/a", "#n/a", "nan", "nat", "null"]
) | {"none", "never", "\\n", "0000-00-00 00:00:00"}

NUMBER = re.compile(r"[-+]?(?:\d[\d.,]*|[.,]\d+|\d{1,3}(?:[ '\u2019]\d{3})+[.,]?\d*)(?:e[-+]?\d+)?")
_DATE = (
    r"\d{1,4}[-/.] ?\d\d?[-/.] ?\d{1,4}|\d{8}|\d{6}"
    r"|\d\d?\.?[-/ ]?[^\W\d]{3,9}\.?[-/ ,]*\d\d(?:\d\d)?|[^\W\d]{3,9}\.? \d\d?,? \d{4}"
)
_MOMENT = re.compile(
    rf"(?:(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?({_DATE})(?:$|t|,? +(?:at )?|[:_]))?"
    r"(?:(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?|60(?:\.0+)?))?"
    r" ?(?:([ap])\.?m\.?)? ?(z|utc|gmt|(?:utc|gmt)?[-+]\d\d(?::?\d\d)?)?)?"
)
_SPAN = re.compile(r"(?:(\d+)(?: days?,? |\.))??(?:(\d+):)?(\d+):([0-5]\d(?:[.,]\d+)?|60\.0+)")
_ISO_SPAN = re.compile(
    r"p(?=.*\d)(?:{0}w)?(?:{0}d)?(?:t(?:{0}h)?(?:{0}m)?(?:{0}s)?)?".format(r"(\d+(?:[.,]\d+)?)")
)
_ISO_SECONDS = (604800, 86400, 3600, 60, 1)
_SPELLED = re.compile(r"(?:\d+(?:\.\d+)? ?[a-z]+ ?){1,4}")


def tidy(cell: str) -> str:
    """The cell in lower case, without padding, and empty if it stands for no value."""
    text = cell.strip().lower()
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text)
        text = " ".join(text.replace("\N{MINUS SIGN}", "-").strip("\ufeff\u200b").split())
    return "" if text in BLANKS else text.lstrip("'")[:100]


def is_value(text: str) -> bool:
    return bool(text and (NUMBER.fullmatch(text) or moment(text) or span(text) >= 0))


def moment(text: str) -> tuple[str, float, float] | None:
    """The date as written, the seconds since midnight and the offset from UTC, where given."""
    match = _MOMENT.fullmatch(text)
    if match is None:
        return None
    date, hours, minutes, seconds, half, zone = match.groups()
    if hours is None:
        return date or "", nan, nan
    hour = int(hours)
    if (half and hour > 12) or (date and hour > 24):
        return None
    if half:
        hour = hour % 12 + 12 * (half == "p")
    clock = 3600 * hour + 60 * int(minutes) + (float(seconds.replace(",", ".")) if seconds else 0)
    return date or "", clock, _offset(zone) if zone else nan


@lru_cache(maxsize=64)
def _offset(zone: str) -> float:
    digits = re.sub(r"\D", "", zone).ljust(4, "0")
    return (-1 if "-" in zone else 1) * (3600 * int(digits[:2]) + 60 * int(digits[2:]))


def span(text: str) -> float:
    """The seconds in 0:03:12, 3:12, 3 min 12 s or PT3M12S, or NaN."""
    if match := _SPAN.fullmatch(text):
        days, hours, minutes, seconds = match.groups("0")
        whole = 86400 * int(days) + 3600 * int(hours) + 60 * int(minutes)
        return whole + float(seconds.replace(",", "."))
    # pandas misreads these: PT1.5H as five hours and a second, and P1M as a minute.
    if match := _ISO_SPAN.fullmatch(text):
        parts = zip(match.groups("0"), _ISO_SECONDS, strict=True)
        return sum(float(count.replace(",", ".")) * seconds for count, seconds in parts)
    text = text.replace("\N{GREEK SMALL LETTER MU}", "u")
    if not _SPELLED.fullmatch(text):
        return nan
    import pandas as pd

    try:
        spelled = re.sub(r"(?<=[\d ])d\b", "D", text)
        return pd.Timedelta(re.sub(r"(?<=[\d ])(min|sec|hr)s\b", r"\1", spelled)).total_seconds()
    except (ValueError, OverflowError):
        return nan
