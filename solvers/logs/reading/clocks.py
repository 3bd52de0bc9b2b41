"""Clock readings to elapsed time: midnight, times that mean "never", and clock changes."""

import numpy as np

from solvers.logs.reading.options import DAY, HOUR
from solvers.logs.reading.table import Mask, Table
from solvers.model.fields import Floats


def blank_placeholders(clocks: dict[str, Floats], table: Table, may_skip_queue: bool) -> None:
    """Make NaN of each 0:00:00 that means "never": all but those that fit a real midnight."""
    first, *later = clocks
    midnight = {role: clock == 0 for role, clock in clocks.items()}
    near = (clocks[first] > DAY - HOUR) | midnight[first]
    never = {role: midnight[role] & ~near for role in later if role != "arrival"}
    if "start" in never and "end" in clocks:
        never["start"] |= midnight["start"] & ~(clocks["end"] > 0)
    elif "start" in never and "service" in table.texts:
        never["start"] |= midnight["start"] & (np.strings.strip(table.texts["service"], "0:") == "")
    if "start" in clocks and "end" in never:
        started = np.isfinite(clocks["start"]) & ~never.get("start", np.False_)
        never["end"] = midnight["end"] & ~(started & (clocks["start"] > DAY / 2))
    if "joined" in never and "left" in never:
        for role in ("joined", "left"):
            never[role] |= midnight["joined"] & midnight["left"]
    if may_skip_queue and "arrival" in clocks and "start" in clocks:
        soon = np.fmax(clocks["start"], clocks.get("left", 0))
        never["arrival"] = midnight["arrival"] & ~((soon > 0) & (soon < HOUR))
    for role, rows in never.items():
        clocks[role][rows] = np.nan
    if never:
        table.warn(np.any(list(never.values()), axis=0), '0:00:00 was read as "never"')


def count_days(clock: Floats, table: Table) -> Floats:
    """The day of each row of a log without dates, from the order of its rows."""
    days = np.zeros(len(clock))
    rows = np.flatnonzero(np.isfinite(clock) & table.kept)
    steps = np.diff(clock[rows])
    if not len(steps) or clock[rows].max() > DAY:
        return days
    direction = 1 if np.sum(steps > 0) >= np.sum(steps < 0) else -1
    steps *= direction
    # One row out of place steps back and forth again; a new day stays behind the old one.
    before, after = np.append(0, steps[:-1]), np.append(steps[1:], 0)
    turns = (steps < -4 * HOUR) & (np.maximum(before, after) < -steps)
    if np.sum(steps < -HOUR) <= max(0.1 * len(steps), steps.min() < -DAY / 2):
        days[rows[1:]] = direction * np.cumsum(turns)
        days[rows] -= days[rows].min()
    else:
        ordered = np.sort(clock[rows])
        if np.diff(ordered).max() > DAY / 2:
            days[clock <= ordered[np.diff(ordered).argmax()]] = 1
        table.warnings.append(
            "The log has no dates and its rows are out of order, so it was taken to cover at "
            "most 24 hours. If it covers more, add a column with the date."
        )
        return days
    table.warn(days > 0, "The log has no dates, so a new day was begun where the clock falls back")
    return days


def following(clock: Floats, previous: Floats) -> Floats:
    """The local time at which a clock shows this, on the day of `previous` or across midnight."""
    ahead = (clock - previous) % DAY
    # More than 21 hours ahead is likelier a little behind: a slip, or a clock that was put back.
    days = np.round((previous + ahead - clock) / DAY) - (ahead > DAY - 3 * HOUR)
    overnight = (clock < previous % DAY) & (ahead > 16 * HOUR) & (ahead <= DAY - 3 * HOUR)
    return clock + (days - overnight) * DAY


def instants(local: Floats, previous: Floats | None, zone: str) -> Floats:
    """Seconds since 1970 UTC. In an hour that comes twice, the order of events decides."""
    summer, winter = (local - _offsets(local, zone, is_summer) for is_summer in (True, False))
    early, late = np.minimum(summer, winter), np.maximum(summer, winter)
    if previous is not None:
        return np.where(early < previous - 60, late, early)
    twice = np.flatnonzero(early < late)
    for day in np.unique(local[twice] // DAY):
        rows = twice[local[twice] // DAY == day]
        second_pass = np.logical_or.accumulate(np.diff(local[rows], prepend=-np.inf) < -HOUR / 6)
        early[rows[second_pass]] = late[rows[second_pass]]
    return early


def comes_twice(local: Floats, zone: str) -> Mask:
    return abs(_offsets(local, zone, True) - _offsets(local, zone, False)) > 0


def _offsets(local: Floats, zone: str, is_summer: bool) -> Floats:
    """Seconds ahead of UTC, or NaN for a time that the clocks skipped."""
    import pandas as pd

    minutes, where = np.unique(np.nan_to_num(local) // 60, return_inverse=True)
    naive = pd.to_datetime(minutes.astype(np.int64) * 60, unit="s")
    placed = naive.tz_localize(zone, ambiguous=np.full(len(naive), is_summer), nonexistent="NaT")
    return (naive - placed.tz_convert(None)).total_seconds().to_numpy()[where]
