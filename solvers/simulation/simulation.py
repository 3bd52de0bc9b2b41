"""The `simulate` operation: independent replications, grouped into parts."""

import secrets
import time
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict

from solvers import checks
from solvers.model.errors import TooLarge
from solvers.model.limits import Limits
from solvers.model.result import Result, Run
from solvers.model.simulate_request import MOST_REPLICATIONS, SEEDS, SimulateRequest
from solvers.simulation import engines, output, replication, warmup
from solvers.simulation.feed import Feed
from solvers.simulation.replication import Observation
from solvers.simulation.sampling.streams import BLOCK, Streams
from solvers.work import Part, Progress

SLICE_SECONDS = 0.1
MOST_PARTS = 1000
# The most entries of lists that all the replications together may hand to the merge.
MOST_ENTRIES = 2_000_000


class Outcome(TypedDict):
    observations: list[Observation]
    warmup: float
    settled: bool
    cpu_seconds: float


class Meter:
    """Turns customers drawn into a report of progress, once in each slice of time."""

    def __init__(self, expected: float, progress: Progress) -> None:
        self._expected, self._progress = expected, progress
        self._drawn = 0
        self._due = 0.0

    def tick(self, customers: int) -> None:
        if time.monotonic() >= self._due:
            self._progress(min(self._drawn / self._expected, 0.99))
            self._due = time.monotonic() + SLICE_SECONDS
        self._drawn += customers


class Simulation:
    """A model with the engine chosen for it."""

    instant = False
    compiled = True

    def __init__(self, request: SimulateRequest, limits: Limits) -> None:
        self.request = request
        self._engine = engines.choose(request)
        queue = self._engine.queue
        if request.warmup != 0:
            queue.require_stable()
        self._seed = secrets.randbelow(SEEDS) if request.seed is None else request.seed
        self.drawn: Mapping[str, Any] = {"seed": self._seed} if request.seed is None else {}

        per_unit = warmup.arrival_rate(queue) if request.duration else 1
        self._measured = per_unit * (request.duration or request.customers)
        if request.warmup == "auto":
            self._length = self._measured + warmup.expected(queue, self._measured) + BLOCK
        else:
            self._length = self._measured + per_unit * request.warmup + BLOCK
        if request.duration:
            # Bursts bring up to so many more arrivals than the rate does (Lorden's inequality).
            self._length += queue.arrivals.scv * (queue.population or 1)
        self.cost = self._estimate_cost()
        limits.require_affordable(self.cost, "Ask for fewer replications, or shorter ones.")
        self.parts = max(1, min(int(self.cost / SLICE_SECONDS), request.replications, MOST_PARTS))

    def run(self, part: Part, progress: Progress) -> Outcome:
        began = time.thread_time()
        request, engine = self.request, self._engine
        first, last = (
            request.replications * n // part.out_of for n in (part.number, part.number + 1)
        )
        meter = Meter(max(last - first, 1) * self._length, progress)

        def feed(number: int) -> Feed:
            return Feed(engine.run(Streams(self._seed, number)), meter.tick)

        if request.warmup == "auto":
            found = warmup.choose(
                engine.queue, self._measured, lambda n: feed(MOST_REPLICATIONS + n)
            )
            length, settled = found.time if request.duration else found.customers, found.settled
        else:
            length, settled = request.warmup, True
        observations = [
            replication.replicate(request, engine.queue, feed(number), length)
            for number in range(first, last)
        ]
        return Outcome(
            observations=observations,
            warmup=length if request.duration else int(length),
            settled=settled,
            cpu_seconds=time.thread_time() - began,
        )

    def merge(self, outcomes: Sequence[Outcome]) -> Result:
        observations = [seen for outcome in outcomes for seen in outcome["observations"]]
        system, warnings = output.summarize(self.request, self._engine.queue, observations)
        if not outcomes[0]["settled"]:
            warnings.append(
                "The runs are too short for this queue to settle, so the estimates may lean toward "
                "its empty start, by more than their half-widths. Raise `customers` or `duration`."
            )
        result = Result(
            method={"name": "simulation", "accuracy": "simulated"},
            system=system,
            run=Run(
                seed=self._seed,
                replications=len(observations),
                engine=self._engine.name,
                warmup=outcomes[0]["warmup"],
                customers=sum(int(seen["sums"]["offered"]) for seen in observations),
                cpu_seconds=sum(outcome["cpu_seconds"] for outcome in outcomes),
            ),
            warnings=warnings + self.request.percent_warnings() + self.request.gamma_warnings(),
        )
        return checks.check(result)

    def _estimate_cost(self) -> float:
        request, engine = self.request, self._engine
        entries = request.state_probabilities + 2 * len(request.percentiles + request.thresholds)
        if entries * request.replications > MOST_ENTRIES:
            raise TooLarge(
                f"Each replication would report {entries:,} percentiles, tails and states, and the "
                f"limit for all together is {MOST_ENTRIES:,}. Ask for fewer of either.",
                pointer="/replications",
            )
        per_customer = engine.seconds_per_customer + replication.seconds_per_customer(request)
        fixed = engine.seconds_to_start + 1e-3 * bool(request.percentiles) + 1e-7 * entries
        cost = request.replications * (fixed + self._length * per_customer)
        if request.warmup == "auto":
            pilot = engine.seconds_to_start + warmup.SHORTEST_PILOT * engine.seconds_per_customer
            cost += warmup.PILOTS * pilot + 3e-3
        return cost
