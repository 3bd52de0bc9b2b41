"""Dates as written, to days since 1970."""

import datetime as dt
import re
from math import nan

import numpy as np

from solvers.model.errors import UnreadableLog
from solvers.model.fields import Floats

_MONTHS = (
    "jan|ene feb|f[eé]v m[aä]r|mrz apr|avr|abr ma[yi] jun|juin jul|juil aug|ao[uû]|ago sep o[ck]t "
    "nov d[eéi][cz]"
)
_SPREADSHEET_1970 = 25569


def day_numbers(dates: list[str], date_order: str | None, warnings: list[str]) -> Floats:
    """Read all of a file's dates in one order of day, month and year. NaN for what is no date."""
    orders = [date_order] if date_order else ["dmy", "mdy", "ymd"]
    readings = {order: np.array([_day(date, order) for date in dates]) for order in orders}
    valid = {order: np.isfinite(days).sum() for order, days in readings.items()}
    best = [order for order in orders if valid[order] == max(valid.values())]
    for rival in best[1:]:
        differing = np.flatnonzero(np.nan_to_num(readings[best[0]] - readings[rival], nan=0))
        if not len(differing):
            continue
        date = dates[differing[0]]
        if rival == "ymd" and re.search("[/.]", date):
            continue
        if best[0] == "dmy" and "." in date:
            warnings.append(f"Dates such as {date} were read day first. If not, set date_order.")
            break
        raise UnreadableLog(
            f"The order of day and month in {date!r} is ambiguous, and no other date settles it. "
            f"Add {' or '.join(f'date_order={order}' for order in best)} to the query.",
            pointer="/date_order",
        )
    return readings[best[0]]


def _day(date: str, order: str) -> float:
    if date.isdigit() and len(date) == 5:
        return int(date) - _SPREADSHEET_1970
    parts = re.findall(r"\d+|[^\W\d]+", date)
    if date.isdigit():
        parts, order = _unpacked(date, order)
    if len(parts) != 3:
        return nan
    if not (parts[0].isdigit() and parts[1].isdigit()):
        order = "dmy" if parts[0].isdigit() else "mdy"
    elif len(parts[0]) == 4:
        order = "ymd"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    if len(year) not in (2, 4) or len(day) > 2:
        return nan
    try:
        century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
        found = dt.date(century + int(year), _month(month), int(day))
    except ValueError:
        return nan
    return (found - dt.date(1970, 1, 1)).days if 1899 <= found.year < 2200 else nan


def _unpacked(digits: str, order: str) -> tuple[list[str], str]:
    if len(digits) == 8 and digits[:2] in ("19", "20") and int(digits[4:6]) <= 12:
        return [digits[:4], digits[4:6], digits[6:]], "ymd"
    return [digits[:2], digits[2:4], digits[4:]], order


def _month(name: str) -> int:
    for number, pattern in enumerate(_MONTHS.split(), 1):
        if re.match(pattern, name):
            return number
    return int(name)
