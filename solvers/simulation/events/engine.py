"""The event engine as output analysis sees it."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

from solvers.kernels import warm_up
from solvers.model.distributions import Exponential
from solvers.model.errors import TooLarge
from solvers.model.queue import Queue
from solvers.simulation.events import cost, loop, upkeep
from solvers.simulation.events.blueprint import Blueprint
from solvers.simulation.events.deadlock import require_no_deadlock
from solvers.simulation.events.observer import Observer, gauges
from solvers.simulation.events.plain import is_plain
from solvers.simulation.events.records import UNLIMITED, Halt, Records
from solvers.simulation.events.start import at_time_zero
from solvers.simulation.events.supply import Filler, Supply
from solvers.simulation.events.watchdog import Watchdog
from solvers.simulation.layout import Layout
from solvers.simulation.placement import placements
from solvers.simulation.run import Instant, Observation, Tick, Wanted
from solvers.simulation.sampling.streams import Streams

# What one call of the loop may do, counting a step once for each server that it may look at.
MOST_STEPS = 2**20
# The clock is set back once it passes so many of the model's shortest mean time.
LONGEST_CLOCK = 4096


class Events:
    name = "events"

    def __init__(self, layout: Layout, *, traced: bool = False) -> None:
        self.layout, self.blueprint = layout, Blueprint(layout, traced=traced)
        self.gauges, self.placements = gauges(layout), placements(layout.network)
        self._present = sum(placement.customers for placement in self.placements)
        if self._present > 0.9 * upkeep.MOST_TOKENS:
            raise TooLarge(
                f"This starts with {self._present:,} customers, and the event engine takes "
                f"{0.9 * upkeep.MOST_TOKENS:,.0f}. Make the model smaller, or solve it.",
                pointer="/model",
            )
        stations = self.blueprint.stations
        scanning = stations["preemptive"] | stations["named_servers"] | (stations["desks"] > 1)
        scanning |= stations["factor_count"] > 0
        self.scan = int(min(stations["servers"][scanning].max(initial=1), 1e4))
        """How many servers one step may look at."""

    @property
    def seconds_to_start(self) -> float:
        return cost.seconds_to_start(self.blueprint, self._present)

    @cached_property
    def seconds_per_visit(self) -> float:
        return cost.seconds_per_visit(self.blueprint)

    def start(self, streams: Streams, wanted: Wanted, tick: Tick) -> "EventRun":
        fillers = [source.filler(streams) for source in self.blueprint.sources]
        return EventRun(self, fillers, wanted, tick)


class EventRun:
    """`fillers` feed the blueprint's sources, in order.

    With a `trace`, the arrivals' source gives times and not gaps, a lost customer draws nothing,
    a repeated service takes its time again, the clock is never set back, and `trace` is handed
    every stay that ends and every loss (`records.STAY`). `wanted` must then be empty.
    """

    def __init__(
        self,
        engine: Events,
        fillers: Sequence[Filler],
        wanted: Wanted,
        tick: Tick,
        trace: Callable[[Records], None] | None = None,
    ) -> None:
        self._engine, self._tick, self._trace = engine, tick, trace
        self._supply = Supply(fillers)
        self._observer = Observer(engine.gauges, wanted, engine.blueprint.shortest_time)
        self.sim = at_time_zero(engine.blueprint, engine.placements, self._supply, wanted.states)
        self._control = self.sim.control[0]
        self._control["logging"] = self._observer.keeps_delays or trace is not None
        self._control["given_times"] = trace is not None
        self._control["plain"] = is_plain(self.sim)
        self._observed_at = 0.0
        self._calls = 0
        self._timed = False

    def advance_customers(self, count: int, *, until_empty: bool = False) -> bool:
        self._timed = False
        return self._advance(self._control["count"] + count, math.inf, until_empty) == Halt.REACHED

    def advance_time(self, length: float) -> None:
        self._timed = True
        self._advance(UNLIMITED, self._control["now"] + length, False)
        self._control["now"] = max(self._control["now"], self._control["until"])

    def observe(self, *, drain: bool = False) -> Observation:
        if drain and not self._timed:
            self._drain()
        loop.credit_all(self.sim)
        time, self._observed_at = self._control["now"] - self._observed_at, self._control["now"]
        observation = self._observer.over_time(self.sim, float(time))
        if drain and self._timed:
            self._drain()
        self._observer.add_customers(self.sim, observation)
        return observation

    def instant(self) -> dict[str, Instant]:
        return self._observer.instant(self.sim)

    def _drain(self) -> None:
        self._control["draining"] = True
        upkeep.lift_thresholds(self.sim)
        self._advance(UNLIMITED, math.inf, False)

    def _advance(self, most_count: int, until: float, until_empty: bool) -> int:
        control = self._control
        control["most_count"], control["until"] = most_count, until
        control["until_empty"] = until_empty
        halt: int = Halt.UPKEEP
        watchdog = Watchdog(self._engine.scan)
        while halt == Halt.UPKEEP:
            self._prepare()
            before = int(control["count"])
            halt = loop.run(self.sim, max(MOST_STEPS // self._engine.scan, 1024))
            if self._trace or halt != Halt.UPKEEP or 2 * control["stays"] > len(self.sim.stays):
                self._pass_on_stays()
            self._calls += 1
            if halt != Halt.UPKEEP or self._calls % 32 == 0:
                require_no_deadlock(self.sim, self._engine.layout)
            if halt == Halt.UPKEEP:
                watchdog.check(self.sim)
            self._tick(int(control["count"]) - before)
        return halt

    def _prepare(self) -> None:
        self._supply.refill()
        self.sim = upkeep.with_spare_tokens(self.sim, self._engine.layout)
        self.sim = upkeep.with_spare_slots(self.sim)
        self._control["upkeep"] = False
        late = self._control["now"] > LONGEST_CLOCK * self._engine.blueprint.shortest_time
        # It touches every token, so a large pool waits its turn.
        if late and not self._trace and self._calls % (1 + len(self.sim.tokens) // 1024) == 0:
            self._observed_at -= upkeep.set_clock_back(self.sim)

    def _pass_on_stays(self) -> None:
        stays = self.sim.stays[: self._control["stays"]]
        if len(stays) and self._observer.keeps_delays:
            self._observer.add_stays(stays)
        if len(stays) and self._trace:
            self._trace(stays)
        self._control["stays"] = 0


@warm_up
def _example() -> None:
    queue = Queue(arrivals=Exponential(mean=2), service=Exponential(mean=1))
    run = Events(Layout(queue)).start(Streams(0, 0), Wanted(), lambda customers: None)
    run.advance_customers(1)
    run.observe()
