"""How many states a network's chain has, without building it.

The stops are taken in turn. Partial states are grouped by what later stops must know of them: which
destinations are full, and how many wait for each that has several feeders.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NoReturn

import numpy as np
from scipy.special import binom

from solvers.model.errors import TooLarge
from solvers.model.fields import Floats
from solvers.model.network import ResolvedNetwork
from solvers.networks.markov.records import Block
from solvers.networks.markov.stops import Plan, phase_count, plan_of

MOST_STATES = 500_000
MOST_STOPS = 100
MOST_PHASES = 500
# Of all the states' rows together, at 4 bytes each.
MOST_CELLS = 100_000_000
MOST_STEPS = 8_000
PRODUCTS_IN_A_STEP = 50_000
CEILING = 1e100

ROOMY = -1
# By destination: ROOMY, or if it is full, the customers in its line whose order counts.
Known = dict[int, int]


def count_states(network: ResolvedNetwork) -> int:
    """A close upper bound on the states, for a network that `markov_chain` fits.

    Raises `TooLarge` past the method's limits.
    """
    if len(network.classes[0].service) > MOST_STOPS:
        refuse(f"more than {MOST_STOPS} stations")
    plan = plan_of(network)
    _require_small_parts(plan)
    streams = math.prod(phase_count(stop.arrivals) for stop in plan.stops if stop.arrivals)
    count = _Census(plan).total() * streams
    if count > MOST_STATES:
        about = f"about {count:.3g}" if count < CEILING else "countless"
        refuse(f"{about} states, and the limit is {MOST_STATES:,}")
    if count * row_width(plan) > MOST_CELLS:
        refuse(f"{count:,.0f} states with too many stations and phases to hold in memory")
    for stop, feeders in enumerate(plan.feeders):
        longest = sum(map(plan.seats, feeders))
        if plan.population:
            longest = min(longest, plan.population - plan.most(stop))
        if feeders and longest * math.log2(len(feeders)) > 31:
            refuse("too many orders in which the blocked can stand")
    return round(count)


def row_width(plan: Plan) -> int:
    return sum(
        len(Block)
        + len(plan.aims(index)) * phase_count(stop.service)
        + len(plan.guards(index))
        + (phase_count(stop.arrivals) if stop.arrivals else 0)
        for index, stop in enumerate(plan.stops)
    )


def refuse(size: str) -> NoReturn:
    raise TooLarge(
        f"The Markov chain of this network has {size}. Lower the capacities, the population or "
        "the numbers of phases, or use /v1/simulate."
    )


def _require_small_parts(plan: Plan) -> None:
    if max(plan.population, *map(plan.most, range(len(plan.stops)))) > MOST_STATES:
        refuse(f"room for more than {MOST_STATES:,} customers")
    times = [time for stop in plan.stops for time in (stop.service, stop.arrivals) if time]
    if max(map(phase_count, times)) > MOST_PHASES:
        refuse(f"a time of more than {MOST_PHASES} phases")


class _Census:
    """Counts are arrays by the number of customers placed, or of one total in an open network."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.steps = 0.0

    def total(self) -> float:
        plan = self.plan
        groups: dict[tuple[tuple[int, int], ...], Floats] = {(): np.ones(1)}
        needed_until = {at: max(at, *feeders) for at, feeders in enumerate(plan.feeders) if feeders}
        for stop in range(len(plan.stops)):
            earlier, groups = groups, {}
            for known, counts in earlier.items():
                for later, ways in self._extensions(stop, dict(known)):
                    key = tuple(sorted(it for it in later.items() if needed_until[it[0]] > stop))
                    groups[key] = _added(groups.get(key), self._joined(counts, ways))
        counts = groups[()]
        return float(counts[plan.population]) if plan.population < len(counts) else 0.0

    def _joined(self, counts: Floats, ways: Floats) -> Floats:
        population = self.plan.population
        self.steps += 1 + len(ways) * (len(counts) + 100) / PRODUCTS_IN_A_STEP
        if self.steps > MOST_STEPS:
            refuse("too many states to count")
        joined = np.convolve(counts, ways)[: population + 1] if population else counts * ways.sum()
        return np.minimum(joined, CEILING)

    def _extensions(self, stop: int, known: Known) -> Iterator[tuple[Known, Floats]]:
        """Each case of what is known after a stop, with the stop's own states by number present."""
        plan = self.plan
        targets = plan.bound_by(stop, "after_service", "before_service")
        unknown = [at for at in (stop, *targets) if plan.feeders[at] and at not in known]
        present = np.arange(plan.most(stop) + 1)
        taken = np.minimum(present, plan.seats(stop))
        for guesses in itertools.product((ROOMY, 0), repeat=len(unknown)):
            case = known | dict(zip(unknown, guesses, strict=True))
            full = [target for target in targets if case[target] != ROOMY]
            shared = [target for target in full if len(plan.feeders[target]) > 1]
            kinds = self._server_states(stop, full)
            fits = stop not in case or (present == present[-1]) == (case[stop] != ROOMY)
            for blocked in _splits(plan.seats(stop), len(shared)):
                lines = {at: case[at] + more for at, more in zip(shared, blocked, strict=True)}
                orders = math.prod(binom(lines[at], case[at]) for at in shared)
                others = taken - sum(blocked)
                ways = np.minimum(binom(np.maximum(others, 0) + kinds - 1, kinds - 1), CEILING)
                yield case | lines, ways * min(orders, CEILING) * (fits & (others >= 0))

    def _server_states(self, stop: int, full: list[int]) -> int:
        """What one taken server can be doing, apart from waiting in a line of several feeders."""
        plan = self.plan
        phases, guards = phase_count(plan.stops[stop].service), plan.guards(stop)
        kinds = len(plan.aims(stop)) * phases
        for target in full:
            alone = len(plan.feeders[target]) == 1
            kinds += alone + (target in guards)
            if alone and target in guards and self._keeps_room(stop, target):
                kinds -= phases + 1
        return kinds

    def _keeps_room(self, stop: int, target: int) -> bool:
        """Whether room that the only feeder saw before a service is still there after it."""
        plan = self.plan
        others_come = plan.stops[target].arrivals or plan.seats(stop) > 1
        return not (others_come or plan.bound_by(stop, "repeat_random"))


def _splits(most: int, parts: int) -> Iterator[tuple[int, ...]]:
    """Every list of so many counts whose sum is at most `most`."""
    if not parts:
        yield ()
        return
    for first in range(most + 1):
        for rest in _splits(most - first, parts - 1):
            yield first, *rest


def _added(total: Floats | None, counts: Floats) -> Floats:
    return counts if total is None else total + counts
