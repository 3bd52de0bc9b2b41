"""The course of one replication: a warm-up, then the stretches that are observed."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from solvers.model.errors import NotConverged
from solvers.model.simulate_request import SimulationOptions
from solvers.simulation.run import Observation, Run
from solvers.simulation.traffic import Traffic

# All the replications together are cut into at least so many batches, or groups of cycles.
FEWEST_BATCHES = 24


class Course(NamedTuple):
    """What every replication of a request does."""

    options: SimulationOptions
    lengths: list[float]
    """Of each stretch that is observed."""
    timed: bool
    """Whether those are times. If not, they count customers."""

    def follow(self, run: Run, warmup: float) -> list[Observation]:
        options = self.options
        regenerative = options.analysis == "regenerative"
        if warmup:
            _advance(run, warmup, timed=options.duration is not None)
        if regenerative:
            _to_regeneration(run)
        if warmup or regenerative:
            run.observe()
        observations = []
        for length in self.lengths:
            if regenerative and not self.timed:
                _to_regeneration(run, int(length))
            else:
                _advance(run, length, timed=self.timed)
            if regenerative and self.timed:
                _to_regeneration(run)
            observations.append(run.observe(drain=options.finite_horizon))
        return observations


def plan(options: SimulationOptions, traffic: Traffic) -> Course:
    """A model that repeats is measured over whole periods, as near as may be to the length."""
    count = 1
    if options.analysis != "replications":
        count = max(math.ceil(FEWEST_BATCHES / options.replications), 2)
    period, duration = traffic.period, options.duration
    if period and not options.finite_horizon:
        periods = (duration or options.customers / traffic.rate) / period
        rate_is_known = all(customers.is_open for customers in traffic.network.classes)
        if is_whole(periods) if duration else rate_is_known:
            whole = _split(max(round(periods), 1), count)
            return Course(options, [period * length for length in whole], timed=True)
    if duration:
        return Course(options, [duration / count] * count, timed=True)
    return Course(options, list(_split(options.customers, count)), timed=False)


def is_whole(periods: float) -> bool:
    return math.isclose(periods, round(periods), rel_tol=1e-9)


def _split(total: int, most: int) -> Iterator[int]:
    count = min(total, most)
    return ((total + index) // count for index in range(count))


def _advance(run: Run, length: float, *, timed: bool) -> None:
    if timed:
        run.advance_time(length)
    else:
        run.advance_customers(int(length))


def _to_regeneration(run: Run, customers: int = 1) -> None:
    if not run.advance_customers(customers, until_empty=True):
        raise NotConverged("The run ended within a cycle. Use `replications`.", pointer="/analysis")
