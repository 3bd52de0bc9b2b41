"""Rounds of replications, until one measure's interval is as narrow as was asked."""

import bisect
import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from solvers.model.errors import InvalidRequest, keys_of
from solvers.model.result import Result
from solvers.model.simulate_request import MOST_REPLICATIONS, Precision, SimulationOptions
from solvers.model.validation import echo, suggestion
from solvers.work import More, Part

# With no `max_replications`, the budget is this much estimated work, or so many first rounds.
BUDGET_SECONDS = 60.0
FEWEST_ROUNDS = 10
GROWTH = 1.25
# An interval from few replications says little about how many are needed.
LONGEST_LEAP = 10


class Rounds(NamedTuple):
    """Which replications each round makes. They grow, so that a long search takes few."""

    ends: list[int]
    """The replications made by the end of each."""

    def replications(self, part: Part) -> range:
        number, within = divmod(part.number, part.out_of)
        first = self.ends[number - 1] if number else 0
        count = self.ends[number] - first
        return range(*(first + count * n // part.out_of for n in (within, within + 1)))

    def more(self, target: Precision, result: Result) -> More | None:
        """The rounds to add. If the budget has ended first, the result gets a warning."""
        done = result["run"]["replications"]
        value, half_width = _reading(result, target.measure)
        wanted = target.half_width_for(value or 0.0)
        if half_width is not None and half_width <= wanted:
            return None
        if done < self.ends[-1]:
            excess = half_width / wanted if half_width and wanted else 2
            needed = min(done * min(excess, LONGEST_LEAP) ** 2, done * LONGEST_LEAP, self.ends[-1])
            return More(max(bisect.bisect_left(self.ends, needed) - self.ends.index(done), 1))
        reached = "no interval" if half_width is None else f"a half-width of {half_width:.3g}"
        result["warnings"].append(
            f"The `precision` was not reached: {target.measure} has {reached}, not {wanted:.3g}, "
            f"when the budget of {done:,} replications ends. Raise `max_replications` in "
            "`precision`, or make the runs longer."
        )
        return None


def rounds(options: SimulationOptions, seconds_each: float, most_affordable: float) -> Rounds:
    """`most_affordable` bounds a budget that the request does not state."""
    ends = [options.replications]
    if not options.precision:
        return Rounds(ends)
    wished = max(BUDGET_SECONDS / seconds_each, FEWEST_ROUNDS * ends[0])
    budget = options.precision.max_replications or min(wished, most_affordable, MOST_REPLICATIONS)
    step = 2 if options.antithetic else 1
    budget = int(budget) // step * step
    while ends[-1] < budget:
        ends.append(min(ends[0] * math.ceil(GROWTH * ends[-1] / ends[0]), budget))
    return Rounds(ends)


def require_measure(target: Precision, pointers: Iterable[str]) -> None:
    known = dict.fromkeys(pointers)
    if target.measure not in known:
        raise InvalidRequest(
            f"This simulation gives no number at {echo(target.measure)}. "
            f"{suggestion(target.measure, known)}",
            pointer="/precision/measure",
        )


def _reading(result: Result, pointer: str) -> tuple[float | None, float | None]:
    """The number that a pointer leads to, and its half-width."""
    value: Any = result
    widths: Any = None
    for key in keys_of(pointer):
        own = value.get("half_widths") if isinstance(value, dict) and key != "classes" else None
        value, widths = _member(value, key), _member(own or widths, key)
    return value, widths if isinstance(widths, float) else None


def _member(within: Any, key: str) -> Any:
    if isinstance(within, list):
        return within[int(key)]
    return within.get(key) if isinstance(within, dict) else None
