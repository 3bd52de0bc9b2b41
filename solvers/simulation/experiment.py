"""A model with its engine and its options: what one replication costs, and how it is made."""

import math
import time
from typing import NamedTuple, NotRequired, TypedDict

from solvers.model.chain import BirthDeath, Chain
from solvers.model.errors import NoMethod, Unstable
from solvers.model.simulate_request import MOST_REPLICATIONS, SimulateRequest
from solvers.simulation import course, engines, regeneration, stability, transient, warmup
from solvers.simulation.events.engine import Events
from solvers.simulation.events.observer import require_within_memory
from solvers.simulation.layout import Layout
from solvers.simulation.relaxation import relaxation
from solvers.simulation.run import Observation, Tick, Wanted
from solvers.simulation.sampling.streams import BLOCK, Streams
from solvers.simulation.traffic import Traffic

SECONDS_TO_OBSERVE_A_PLACE = 5e-5


class Replication(TypedDict):
    observations: list[Observation]
    """One, or one for each batch or group of cycles. Empty where only `times` can be answered."""
    path: NotRequired[transient.Path]


class Start(NamedTuple):
    warmup: float
    """In the unit of the run length."""
    settled: bool = True
    cpu_seconds: float = 0.0
    """What it took to choose."""


class Experiment:
    def __init__(self, request: SimulateRequest, seed: int) -> None:
        if isinstance(request.model, Chain | BirthDeath):
            raise NoMethod(
                "Queues and networks can be simulated, and a chain cannot. Send it to /v1/solve, "
                "which answers exactly.",
                pointer="/model/kind",
            )
        self.request, self.seed, self.layout = request, seed, Layout(request.model)
        self.traffic = Traffic(self.layout.network)
        if self.traffic.ends and request.warmup == "auto":
            # There is no long run to warm up to.
            self.request = request = request.model_copy(update={"warmup": 0})
        self.no_long_run = self._why_no_long_run()
        """Why only the request's `times` are answered, if so."""
        if request.analysis == "regenerative":
            regeneration.require_regeneration(self.layout, self.traffic)
        self.engine = engines.engine_for(self.layout, request.engine)
        self.places = len(self.layout.places)
        self.relaxation = relaxation(self.traffic)
        self.course = course.Course(request, [], timed=False)
        self.wanted = Wanted(request.percentiles, request.thresholds, request.state_probabilities)
        if not self.no_long_run:
            self.course = course.plan(request, self.traffic)
            if isinstance(self.engine, Events):
                require_within_memory(self.engine.gauges, self.wanted)
        length = math.fsum(self.course.lengths)
        self.measured = self.traffic.arrivals_in(length) if self.course.timed else length
        """About how many customers one replication measures."""

    @property
    def has_pilots(self) -> bool:
        request = self.request
        return request.warmup == "auto" and request.analysis != "regenerative" and self.measured > 0

    @property
    def length(self) -> float:
        """About how many customers one replication simulates."""
        request, arrivals_in = self.request, self.traffic.arrivals_in
        if request.warmup == "auto":
            skipped = warmup.expected(self.measured, self.relaxation.start) * self.has_pilots
        else:
            skipped = arrivals_in(request.warmup) if request.duration else request.warmup
        return self.measured + skipped + (arrivals_in(max(request.times)) if request.times else 0)

    @property
    def seconds_each(self) -> float:
        """The estimated cost of one replication."""
        request, engine = self.request, self.engine
        lists = 1.5e-8 * bool(request.percentiles) + 8e-10 * len(request.thresholds)
        lists += 2e-8 * bool(request.state_probabilities)
        if request.percentiles or request.thresholds:
            # Each stay is then logged, and sorted to its places.
            lists += min(2 * engine.seconds_per_visit, 2e-7)
        per_customer = self.traffic.visits_per_customer * (engine.seconds_per_visit + lists)
        by_events = isinstance(engine, Events)
        histogram = 7e-4 if by_events else 3e-4
        per_look = SECONDS_TO_OBSERVE_A_PLACE + histogram * bool(request.percentiles)
        looks = (1 + len(self.course.lengths)) * per_look
        looks += len(request.times) * SECONDS_TO_OBSERVE_A_PLACE
        fixed = engine.seconds_to_start * (1 + bool(request.times)) + self.places * looks
        # A recursion serves a block of customers ahead of the clock.
        served = self.length if by_events else self.length + BLOCK / 8
        return fixed + 1e-7 * self.list_entries + served * per_customer

    @property
    def pilot_seconds(self) -> float:
        visits = warmup.SHORTEST_PILOT * self.traffic.visits_per_customer
        looks = warmup.BATCHES * self.places * SECONDS_TO_OBSERVE_A_PLACE
        each = self.engine.seconds_to_start + visits * self.engine.seconds_per_visit + looks
        return warmup.PILOTS * each * self.has_pilots

    @property
    def list_entries(self) -> int:
        """The percentiles, tails, states and moments that one replication reports."""
        request = self.request
        lists = request.state_probabilities + 2 * len(request.percentiles + request.thresholds)
        return self.places * (len(self.course.lengths) * lists + len(request.times))

    def start(self, tick: Tick) -> Start:
        """The warm-up: the request's own, or what pilot runs choose."""
        request, layout = self.request, self.layout
        if not self.has_pilots:
            return Start(0 if request.warmup == "auto" else request.warmup)
        began = time.thread_time()
        found = warmup.choose(
            self.measured,
            self.relaxation.start,
            [layout.place(at) for at in range(len(layout.network.stations))],
            lambda n: self.engine.start(Streams(self.seed, MOST_REPLICATIONS + n), Wanted(), tick),
        )
        length: float = found.customers
        if request.duration is not None:
            traffic, period = self.traffic, self.traffic.period
            length = max(found.time or found.customers / traffic.rate, traffic.last_change)
            length = period * math.ceil(length / period) if period else length
        return Start(length, found.settled, time.thread_time() - began)

    def streams(self, number: int) -> Streams:
        if self.request.antithetic:
            return Streams(self.seed, number // 2, mirrored=bool(number % 2))
        return Streams(self.seed, number)

    def replicate(self, number: int, warmup: float, tick: Tick) -> Replication:
        request, streams = self.request, self.streams(number)
        found = Replication(observations=[])
        if request.times:
            run = self.engine.start(streams, Wanted(), tick)
            found["path"] = transient.follow(run, request.times)
        if request.analysis == "regenerative":
            tick = regeneration.bounded(tick, self.length + BLOCK * len(self.course.lengths))
        if self.course.lengths:
            run = self.engine.start(streams, self.wanted, tick)
            found["observations"] = self.course.follow(run, warmup)
        return found

    def _why_no_long_run(self) -> str | None:
        request = self.request
        if request.finite_horizon:
            return None
        if self.traffic.ends and request.analysis != "replications":
            raise NoMethod(
                "The arrivals come to an end, so there is no long run to cut into batches or "
                "cycles. Use `replications`, or give the schedule a `period`.",
                pointer="/analysis",
            )
        try:
            stability.require_stable(self.layout)
        except Unstable as error:
            if not request.times:
                raise
            return error.detail
        return None
