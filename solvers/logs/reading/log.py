"""Each customer's arrival, start, end and service time, from whichever of them the log gives."""

import re
from typing import NamedTuple

import numpy as np

from solvers.logs.reading.headers import topics_of, words_of
from solvers.logs.reading.moments import read_moments
from solvers.logs.reading.numbers import read_durations
from solvers.logs.reading.options import SECONDS, LogOptions
from solvers.logs.reading.table import Mask, SkippedLine, Table, nothing_usable, read_table
from solvers.model.fields import Floats
from solvers.work import Progress, unwatched

# Seconds by which two clocks of one system may disagree.
_SLIP = 2.0
# Words may be run together, as in "callerhangup", but "changed" and "dismissed" do not count.
_GAVE_UP = re.compile(
    r"(?<!not.)aband|(?<!c)hang|hung|reneg|(?<!dis)missed"
    r"|unanswered|no.?answer|not.answered|gave.up"
)


class Log(NamedTuple):
    """Arrays of one length, in order of arrival. Each is None if the file does not determine it."""

    arrivals: Floats | None
    starts: Floats | None
    """NaN for a customer who was never served."""
    ends: Floats | None
    """For a customer who was never served, when it gave up, or NaN if the log does not say."""
    services: Floats | None
    """NaN for a customer who was never served."""
    origin: str | None
    """The local midnight from which times count. In a log with no dates, that of 1970-01-01."""
    has_clock: bool
    rows: int
    """The rows that were used."""
    skipped: list[SkippedLine]
    columns: dict[str, str]
    warnings: list[str]


def read_log(options: LogOptions, progress: Progress = unwatched) -> Log:
    table = read_table(options, progress)
    times, origin = read_moments(table, options)
    for role in ("service", "wait", "gap"):
        if role in table.texts:
            times[role] = read_durations(table, role, options.time_unit)
    second = 1 / SECONDS[options.time_unit] if origin else 0.0
    if "gap" in times:
        times["arrival"] = np.where(np.isnan(times["gap"]), np.nan, np.nancumsum(times["gap"]))
    unserved = _never_served(times, table)
    _complete_starts(times, table, unserved)
    _complete_services(times, table, second, options.service is not None)
    _check_order(times, table, second)
    _record_departures(times, table, unserved)
    if not table.kept.any():
        raise nothing_usable(table.skipped)
    known = [times.get(role) for role in ("arrival", "start", "end", "service")]
    order = np.flatnonzero(table.kept)
    if "arrival" in times or "start" in times:
        keys = [column[order] for column in reversed(known) if column is not None]
        order = order[np.lexsort(keys)]
    arrivals, starts, ends, services = (None if part is None else part[order] for part in known)
    return Log(
        arrivals,
        starts,
        ends,
        services,
        origin=origin,
        has_clock=origin is not None,
        rows=len(order),
        skipped=sorted(table.skipped, key=lambda skipped: skipped["line"]),
        columns=table.headers,
        warnings=table.warnings,
    )


def _never_served(times: dict[str, Floats], table: Table) -> Mask:
    gave_up = _said_to_give_up(table)
    nothing = np.full(len(gave_up), np.nan)
    start, end, service = (times.get(role, nothing) for role in ("start", "end", "service"))
    if "start" in times:
        unserved = (np.isnan(start) & ~(service > 0)) | (gave_up & ~(end > start) & ~(service > 0))
        unserved |= np.isnan(start) & gave_up
    elif "service" in times:
        unserved = np.isnan(service) | gave_up
    else:
        return gave_up if "end" in times or "wait" in times else np.zeros_like(gave_up)
    if "joined" in times:
        table.skip(unserved & np.isnan(times["joined"]), "It left before it joined the queue.")
    if "arrival" in times:
        table.warn(unserved & np.isfinite(times["arrival"]), "Some customers were never served")
    else:
        table.skip(unserved, "It has no service.")
    return unserved


def _said_to_give_up(table: Table) -> Mask:
    if "outcome" not in table.texts:
        return np.zeros(len(table.lines), dtype=bool)
    header, words = table.headers["outcome"], _GAVE_UP
    if "outcome" not in (topics := topics_of(header)):
        yes_means_gave_up = ("abandon" in topics) != ("not" in words_of(header))
        words = re.compile("true|y|1" if yes_means_gave_up else "false|n|0")
    said = (bool(words.search(text)) for batch in table.batches("outcome") for text in batch)
    return np.fromiter(said, bool)


def _fill(times: dict[str, Floats], role: str, values: Floats) -> None:
    times[role] = np.where(np.isnan(times[role]), values, times[role]) if role in times else values


def _complete_starts(times: dict[str, Floats], table: Table, unserved: Mask) -> None:
    if "wait" in times and "arrival" in times:
        _fill(times, "left", times["arrival"] + times["wait"])
        _fill(times, "start", times["arrival"] + times["wait"])
    if "end" in times and "service" in times:
        _fill(times, "start", times["end"] - times["service"])
    if "wait" in times and "start" in times:
        _fill(times, "arrival", times["start"] - times["wait"])
    for role in times.keys() & {"start", "service"}:
        times[role] = np.where(unserved, np.nan, times[role])
    if "start" in times and "queue" in topics_of(table.headers.get("arrival", "")):
        direct = np.isnan(times["arrival"]) & np.isfinite(times["start"])
        table.warn(direct, "Customers who never queued were taken to arrive as service began")
        _fill(times, "arrival", times["start"])
    if "arrival" in times:
        table.skip(np.isnan(times["arrival"]), "It has no arrival time.")
    if "start" in times:
        table.skip(np.isnan(times["start"]) & ~unserved, "It has no start of service.")


def _complete_services(
    times: dict[str, Floats], table: Table, second: float, service_is_named: bool
) -> None:
    if "start" not in times:
        if times.keys() == {"service"} and len(services := times["service"]) > 5:
            is_sum = np.isclose(services[-1], np.nansum(services[:-1]), rtol=1e-6, atol=0)
            last = table.lines == table.lines[-1]
            table.skip(last & is_sum & (services > 0), "It is the total of the rows above.")
        return
    start = times["start"]
    if "end" in times:
        elapsed = times["end"] - start
        if "service" in times:
            to_the_minute = second and not np.any(np.round(elapsed / second) % 60 > 0)
            rounding = second * (60 if to_the_minute else _SLIP) or 0.02 * abs(elapsed)
            differs = abs(times["service"] - elapsed) > rounding
            used = "the former" if service_is_named else "the latter"
            table.warn(
                differs, f"{table.headers['service']!r} is not end minus start, and {used} was used"
            )
            if not service_is_named:
                times["service"][differs] = np.nan
        _fill(times, "service", elapsed)
    if "service" in times:
        table.skip(np.isfinite(start) & np.isnan(times["service"]), "Its service has no end.")
        times["end"] = np.where(np.isnan(start), times.get("end", np.nan), start + times["service"])


def _check_order(times: dict[str, Floats], table: Table, second: float) -> None:
    hint = " If the clocks changed, set timezone." if second else ""
    if "service" in times:
        table.skip(times["service"] < 0, f"Its service ends before it starts.{hint}")
    if "arrival" not in times:
        return
    arrival = times["arrival"]
    if "start" in times:
        early = arrival - times["start"]
        rounding = 1e-12 * abs(arrival)
        # An agent may pick up a caller who is still in the phone menu.
        slip = np.fmax(_SLIP * second, arrival - times.get("entry", arrival))
        table.skip(early > slip + rounding, f"It is served before it arrives.{hint}")
        table.warn(
            early > rounding, "Service that starts just before the arrival was read as no wait"
        )
        times["arrival"] = np.fmin(arrival, times["start"])
    elif "end" in times:
        table.skip(times["end"] < arrival, f"It ends before it arrives.{hint}")


def _record_departures(times: dict[str, Floats], table: Table, unserved: Mask) -> None:
    """Put down as the end of a customer who was never served the moment when it left the line."""
    if "arrival" not in times or "end" not in times:
        return
    left = times.get("left", times["end"])
    left = np.where(np.isnan(left), times["end"], left)
    times["end"] = np.where(
        unserved, np.where(left >= times["arrival"], left, np.nan), times["end"]
    )
    if "service" not in times and unserved.any() and "start" not in times:
        table.warn(unserved, "Some customers gave up, and their ends are not ends of service")
    table.skip(~unserved & np.isnan(times["end"]), "It has no end.")
