"""The columns that say when something happened, on one axis of time."""

import datetime as dt
from math import nan
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from solvers.logs.reading import cells, clocks
from solvers.logs.reading.dates import day_numbers
from solvers.logs.reading.headers import topics_of, unit_of
from solvers.logs.reading.numbers import holds_numbers, in_unit, read_numbers
from solvers.logs.reading.options import DAY, SECONDS, LogOptions
from solvers.logs.reading.table import Table, nothing_usable
from solvers.model.errors import UnreadableLog
from solvers.model.fields import Floats

# In the order in which they happen to a customer.
_EVENTS = ("entry", "arrival", "joined", "left", "start", "end")
_DATES = ("date", "arrival_date", "start_date", "end_date")
# Seconds since 1970 that fall between 1995 and 2100.
_EPOCH = (8e8, 4.1e9)


class Moments(NamedTuple):
    times: dict[str, Floats]
    """By role, in the unit asked for, and NaN for what never happened."""
    origin: str | None


class _Stamps(NamedTuple):
    day: Floats
    clock: Floats
    offset: Floats


def read_moments(table: Table, options: LogOptions) -> Moments:
    roles = [role for role in _EVENTS if role in table.texts]
    filled = [role for role in roles if (table.texts[role] != "").any()]
    numeric = [role for role in filled if holds_numbers(table, role)]
    if 0 < len(numeric) < len(filled):
        written = next(role for role in filled if role not in numeric)
        raise UnreadableLog(
            f"{table.headers[numeric[0]]!r} holds plain numbers and {table.headers[written]!r} "
            "does not, so they cannot both say when something happened. Name the columns in the "
            "query: arrival=, start= and end= for moments, service= for a length of time."
        )
    if len(numeric) == len(filled):
        return _from_numbers(table, roles, options)
    return _from_stamps(table, roles, options)


def _from_numbers(table: Table, roles: list[str], options: LogOptions) -> Moments:
    numbers = {role: read_numbers(table, role) for role in roles}
    for role, values in numbers.items():
        table.reject((table.texts[role] != "") & np.isnan(values), role, "a number")
    scales = {role: _epoch_scale(values[table.kept]) for role, values in numbers.items()}
    if roles and scales[roles[0]]:
        seconds = {
            role: np.where(values > 0, values / (scales[role] or 1), nan)
            for role, values in numbers.items()
        }
        for role, values in seconds.items():
            table.reject((values < _EPOCH[0] / 2) | (values > 2 * _EPOCH[1]), role, "an epoch time")
        return _since_midnight(seconds, ZoneInfo(options.timezone or "UTC"), table, options)
    times = {
        role: in_unit(values, unit_of(table.headers[role]), options.time_unit)
        for role, values in numbers.items()
    }
    if roles and "date" in table.texts:
        raise UnreadableLog(
            f"{table.headers['date']!r} holds dates, but {table.headers[roles[0]]!r} holds plain "
            "numbers. Write the times of day as 9:30:00, or remove the dates."
        )
    if roles and options.time_unit != "d" and _like_serial_dates(table, roles[0], numbers):
        table.warnings.append(
            f"{table.headers[roles[0]]!r} was read as plain numbers. If they are a spreadsheet's "
            "dates, format them as dates, or add (days) to the headers."
        )
    if options.timezone or options.date_order:
        table.warnings.append("The log has no dates, so timezone and date_order have no effect.")
    for role in roles[1:]:
        never = (times[role] <= 0) & (times[roles[0]] > 0)
        table.warn(never, f'0 or less under {table.headers[role]!r} was read as "never"')
        times[role][never] = nan
    return Moments(times, None)


def _like_serial_dates(table: Table, role: str, numbers: dict[str, Floats]) -> bool:
    values = numbers[role][np.isfinite(numbers[role])]
    in_our_time = np.all((values > 36_000) & (values < 55_000))
    return bool(in_our_time and np.any(values % 1) and not unit_of(table.headers[role]))


def _epoch_scale(values: Floats) -> float | None:
    """How many of these make a second, if they count from 1970."""
    typical = np.median(values[values > 0]) if (values > 0).any() else 0
    scales = (1, 1e3, 1e6, 1e9)
    if not (values > _EPOCH[0]).any() or np.quantile(values[values > 0], 0.1) < 0.8 * typical:
        return None
    return next((scale for scale in scales if _EPOCH[0] < typical / scale < _EPOCH[1]), None)


def _from_stamps(table: Table, roles: list[str], options: LogOptions) -> Moments:
    stamps = _read_stamps(table, roles + [role for role in _DATES if role in table.texts], options)
    undated = {role: stamps[role].clock for role in roles if np.isnan(stamps[role].day).all()}
    if undated:
        may_skip_queue = "queue" in topics_of(table.headers.get("arrival", ""))
        clocks.blank_placeholders(undated, table, may_skip_queue)
    local = _local_times(table, roles, stamps)
    offsets = np.concatenate([stamps[role].offset for role in roles])
    stated = offsets[np.isfinite(offsets)]
    zone: dt.tzinfo = dt.UTC
    if options.timezone:
        zone = ZoneInfo(options.timezone)
    elif len(stated):
        earliest = np.nanargmin(np.concatenate(list(local.values()))[np.isfinite(offsets)])
        zone = dt.timezone(
            dt.timedelta(seconds=stated[earliest] % DAY - DAY * (stated[earliest] < 0))
        )
    seconds: dict[str, Floats] = {}
    previous = None
    for role, times in local.items():
        placed = times - stated[0] if len(stated) else times
        if options.timezone:
            placed = clocks.instants(times, previous, options.timezone)
            if previous is None:
                table.warn(
                    clocks.comes_twice(times, options.timezone) & np.isnan(stamps[role].offset),
                    "Times in the hour that came twice were placed by the order of the rows",
                )
        offset = stamps[role].offset
        seconds[role] = np.where(np.isnan(offset), placed, times - offset)
        table.reject(np.isfinite(times) & np.isnan(seconds[role]), role, f"a time in {zone}")
        previous = seconds[role] if previous is None else np.fmax(previous, seconds[role])
    return _since_midnight(seconds, zone, table, options)


def _read_stamps(table: Table, roles: list[str], options: LogOptions) -> dict[str, _Stamps]:
    codes = {"": 0}
    raw = {}
    for role in roles:
        pieces = []
        for batch in table.batches(role):
            read = [
                (text, nan, nan) if role in _DATES and text.isdigit() else cells.moment(text)
                for text in batch
            ]
            dates, clock, offset = zip(*(parts or ("", nan, nan) for parts in read), strict=True)
            coded = [codes.setdefault(date, len(codes)) for date in dates]
            pieces.append(np.array([coded, clock, offset]))
        raw[role] = np.concatenate(pieces, axis=1)
    days = day_numbers(list(codes), options.date_order, table.warnings)
    stamps = {}
    for role, (code, reading, ahead) in raw.items():
        day = days[code.astype(int)]
        if role in _DATES:
            faulty = np.isnan(day)
        else:
            faulty = (np.isnan(day) & (code > 0)) | ((code == 0) & np.isnan(reading))
            reading[np.isnan(reading) & np.isfinite(day)] = 0
            # Day zero of a spreadsheet goes with a time that has no date.
            day[day < -25_000] = nan
        faulty &= (table.texts[role] != "") & (table.texts[role] != "0")
        table.reject(faulty, role, "a date" if role in _DATES else "a time")
        stamps[role] = _Stamps(day, reading, ahead)
    return stamps


def _local_times(table: Table, roles: list[str], stamps: dict[str, _Stamps]) -> dict[str, Floats]:
    """Seconds since 1970 on the local clock. A time without a date follows the one before it."""
    first = stamps[roles[0]]
    if "date" in stamps:
        days = stamps["date"].day
    elif np.isfinite(first.day).any():
        days = first.day
    else:
        days = clocks.count_days(first.clock, table)
        if any(np.isfinite(stamps[role].day).any() for role in stamps):
            raise UnreadableLog(
                f"{table.headers[roles[0]]!r} has no dates, though a later column has. Name the "
                "column with its dates in the query, as date=.",
                pointer="/date",
            )
    previous = np.full(len(days), nan)
    local = {}
    for role in roles:
        day, clock, _ = stamps[role]
        if f"{role}_date" in stamps:
            day = np.where(np.isnan(day), stamps[f"{role}_date"].day, day)
        implied = np.where(
            np.isnan(previous), days * DAY + clock, clocks.following(clock, previous)
        )
        local[role] = np.where(np.isnan(day), implied, day * DAY + clock)
        table.skip(np.isfinite(clock) & np.isnan(local[role]), "It has no date.")
        previous = np.fmax(previous, local[role])
    return local


def _since_midnight(
    seconds: dict[str, Floats], zone: dt.tzinfo, table: Table, options: LogOptions
) -> Moments:
    earliest = min(np.fmin.reduce(times[table.kept], initial=np.inf) for times in seconds.values())
    if np.isinf(earliest):
        raise nothing_usable(table.skipped)
    midnight = dt.datetime.fromtimestamp(earliest, zone).replace(
        hour=0, minute=0, second=0, microsecond=0
    )
    # A double holds a present-day time to a quarter of a microsecond.
    times = {
        role: np.round(values - midnight.timestamp(), 6) / SECONDS[options.time_unit]
        for role, values in seconds.items()
    }
    return Moments(times, midnight.replace(tzinfo=None).isoformat())
