"""Decimal times as whole numbers of ticks, so that 0.1 + 0.2 ties with 0.3 and nothing else does.

Doubles add whole numbers exactly. Times that do not fit are left as they are, less an origin.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from solvers.model.fields import Floats
from solvers.simulation.replay.script import Script, Stop

MOST_TICKS = 2**53
MOST_PLACES = 15


class Clock(NamedTuple):
    origin: Fraction
    """The caller's time at tick 0."""
    scale: int
    """Ticks to the caller's unit."""

    def time(self, ticks: Floats) -> Floats:
        offset = self.origin * self.scale
        if offset.denominator == 1 and offset < MOST_TICKS:
            return (ticks + float(offset)) / self.scale
        whole = math.floor(self.origin)
        return float(whole) + (ticks + float(offset - whole * self.scale)) / self.scale


def in_ticks(script: Script) -> tuple[Script, Clock]:
    """The script in ticks, with arrival times in place of gaps, and the way back."""
    from_start = script.gaps or script.initial_customers
    origin = script.start if from_start else float(script.arrivals[0])
    lists = [np.array([origin]), script.arrivals, *(stop.service_times for stop in script.stops)]
    places = [_decimal_places(times) for times in lists]
    if max(places) <= MOST_PLACES:
        last = (
            script.arrivals.sum() if script.gaps else script.arrivals.max(initial=origin) - origin
        )
        longest = max(1.0, float(last) + sum(map(_longest_work, script.stops)))
        exact = _speed_factor(script)
        for factor in (exact, 1):
            if (scale := 10 ** max(places) * factor) < MOST_TICKS / longest:
                clock = Clock(Fraction(repr(origin)), scale)
                return _counted(script, clock, places[1:], factor == exact), clock
    if script.gaps:
        arrivals = np.cumsum(script.arrivals)
    else:
        # Taking off a multiple of the coarsest spacing rounds no arrival.
        origin -= 0 if from_start else origin % math.ulp(script.arrivals[-1])
        arrivals = script.arrivals - origin
    shifted = replace(script, arrivals=arrivals, gaps=False, start=script.start - origin)
    return shifted, Clock(Fraction(origin), 1)


def _decimal_places(times: Floats) -> int:
    """The fewest that write every time, or more than `MOST_PLACES`."""
    largest = times.max(initial=0)
    for places in range(MOST_PLACES + 1):
        unit = 10.0**places
        fits = (np.array_equal(np.rint(part * unit) / unit, part) for part in (times[:64], times))
        if largest * unit < MOST_TICKS / 2 and all(fits):
            return places
    return MOST_PLACES + 1


def _longest_work(stop: Stop) -> float:
    return float(stop.service_times.sum()) / min(stop.fields.get("speeds") or [1])


def _speeds(stop: Stop) -> list[Fraction]:
    return [Fraction(repr(speed)) for speed in stop.fields.get("speeds") or ()]


def _speed_factor(script: Script) -> int:
    """By how much finer ticks must be for every time over every speed to be whole."""
    factor = 1
    for speed in (speed for stop in script.stops for speed in _speeds(stop)):
        factor = math.lcm(factor, speed.numerator)
        if max(factor, speed.denominator) >= MOST_TICKS:
            return MOST_TICKS
    return factor


def _counted(script: Script, clock: Clock, places: list[int], whole_speeds: bool) -> Script:
    def count(times: Floats, digits: int, origin: Fraction = Fraction(0)) -> Floats:
        whole, rest = divmod(origin * 10**digits, 1)
        step = clock.scale // 10**digits
        return (np.rint(times * 10.0**digits) - float(whole)) * step - float(rest * step)

    stops = []
    for stop, digits in zip(script.stops, places[1:], strict=True):
        fields: dict[str, Any] = dict(stop.fields)
        times, speeds = count(stop.service_times, digits), _speeds(stop)
        if speeds and whole_speeds:
            common = math.lcm(*(speed.denominator for speed in speeds))
            times, fields["speeds"] = times * common, [float(speed * common) for speed in speeds]
        stops.append(Stop(times, fields))
    if script.gaps:
        arrivals = np.cumsum(count(script.arrivals, places[0]))
    else:
        arrivals = count(script.arrivals, places[0], clock.origin)
    start = float((Fraction(repr(script.start)) - clock.origin) * clock.scale)
    return replace(script, stops=stops, arrivals=arrivals, gaps=False, start=start)
