"""The `simulate` operation: independent replications, grouped into parts."""

import secrets
import time
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict

from solvers import checks
from solvers.model.errors import TooLarge
from solvers.model.limits import Limits
from solvers.model.result import Result, Run
from solvers.model.simulate_request import SEEDS, SimulateRequest
from solvers.simulation import output, pointers, precision, report, transient
from solvers.simulation.adequacy import adequacy_warnings
from solvers.simulation.caveats import caveats
from solvers.simulation.experiment import Experiment, Replication
from solvers.simulation.output import Estimates
from solvers.simulation.run import Observation
from solvers.work import More, Part, Progress

SLICE_SECONDS = 0.1
MOST_PARTS = 1000
# Every part repeats the pilot runs, so it does at least so many times their work.
PILOTS_IN_A_PART = 25
# What all the replications together may hand to the merge: entries of lists, and sets of sums.
MOST_ENTRIES = 2_000_000
MOST_SUMS = 400_000


class Outcome(TypedDict):
    replications: list[Replication]
    warmup: float
    settled: bool
    cpu_seconds: float


class Meter:
    """Turns customers drawn into a report of progress, once in each slice of time."""

    def __init__(self, expected: float, progress: Progress) -> None:
        self._expected, self._progress = max(expected, 1), progress
        self._drawn = 0
        self._due = 0.0

    def tick(self, customers: int) -> None:
        if time.monotonic() >= self._due:
            self._progress(min(self._drawn / self._expected, 0.99))
            self._due = time.monotonic() + SLICE_SECONDS
        self._drawn += customers


class Simulation:
    """An experiment, as work to be split and merged."""

    instant = False
    compiled = True

    def __init__(self, request: SimulateRequest, limits: Limits) -> None:
        seed = secrets.randbelow(SEEDS) if request.seed is None else request.seed
        self.request, self.experiment = request, Experiment(request, seed)
        self.drawn: Mapping[str, Any] = {"seed": seed} if request.seed is None else {}
        each, pilots = self.experiment.seconds_each, self.experiment.pilot_seconds
        affordable = min(0.9 * limits.max_work_seconds / each, self._most_replications())
        self.rounds = precision.rounds(request, each, affordable)
        self._require_room(self.rounds.ends[-1])
        limits.require_affordable(
            pilots + self.rounds.ends[-1] * each, "Ask for fewer replications, or shorter ones."
        )
        if request.precision:
            known = pointers.numbers(self.experiment.layout, request)
            precision.require_measure(request.precision, known)
        self.cost = pilots + request.replications * each
        slices = int(self.cost / max(SLICE_SECONDS, PILOTS_IN_A_PART * pilots))
        self.parts = max(1, min(slices, request.replications, MOST_PARTS))

    def run(self, part: Part, progress: Progress) -> Outcome:
        began = time.thread_time()
        experiment, numbers = self.experiment, self.rounds.replications(part)
        meter = Meter(len(numbers) * experiment.length, progress)
        warmup, settled = experiment.start(lambda customers: meter.tick(0))
        return Outcome(
            replications=[experiment.replicate(number, warmup, meter.tick) for number in numbers],
            warmup=warmup if self.request.duration else int(warmup),
            settled=settled,
            cpu_seconds=time.thread_time() - began,
        )

    def merge(self, outcomes: Sequence[Outcome]) -> Result | More:
        result, target = self.result(outcomes), self.request.precision
        return (self.rounds.more(target, result) if target else None) or result

    def estimates(self, outcomes: Sequence[Outcome]) -> Estimates:
        """By place and measure, with a row of residuals for each independent observation."""
        observations = _observations(outcomes)
        if not observations:
            return {place: {} for place in pointers.places(self.experiment.layout)}
        found = output.estimates(self.experiment.layout, observations)
        if not self.request.antithetic:
            return found
        return {at: {name: output.paired(e) for name, e in found[at].items()} for at in found}

    def result(self, outcomes: Sequence[Outcome]) -> Result:
        """The answer from the replications so far, however precise."""
        request, experiment = self.request, self.experiment
        replications = [each for outcome in outcomes for each in outcome["replications"]]
        found, observations = self.estimates(outcomes), _observations(outcomes)
        places = {place: report.measures(estimates, request) for place, estimates in found.items()}
        if request.times:
            paths = [each["path"] for each in replications]
            for place, measures in places.items():
                transient.add_to(measures, transient.snapshots(paths, place, request))
        result = report.assemble(places)
        result["run"] = Run(
            seed=experiment.seed,
            replications=len(replications),
            engine=experiment.engine.name,
            warmup=outcomes[0]["warmup"],
            customers=sum(int(seen["/system"]["sums"]["offered"]) for seen in observations),
            cpu_seconds=sum(outcome["cpu_seconds"] for outcome in outcomes),
        )
        warnings = result["warnings"]
        if experiment.no_long_run:
            warnings.append(f"Only `transient` is given. {experiment.no_long_run}")
        else:
            if station := report.bottleneck(experiment.layout, found):
                result["system"]["bottleneck"] = station
            runs = [each["observations"] for each in replications]
            warnings += caveats(request, experiment.layout, observations, found)
            warnings += adequacy_warnings(experiment, runs, found, settled=outcomes[0]["settled"])
        warnings += request.percent_warnings() + request.gamma_warnings()
        return checks.check(result)

    def _most_replications(self) -> int:
        experiment, request = self.experiment, self.request
        sums = experiment.places * max(len(experiment.course.lengths), 1)
        # The states at a moment are counted in the merge, one place and one time after another.
        entries = max(experiment.list_entries, request.state_probabilities, 1)
        if len(request.times) * request.state_probabilities * experiment.places > MOST_ENTRIES:
            raise TooLarge(
                f"The result would have over {MOST_ENTRIES:,} state probabilities. Ask for fewer, "
                "or for fewer `times`.",
                pointer="/state_probabilities",
            )
        return min(MOST_ENTRIES // entries, MOST_SUMS // sums)

    def _require_room(self, replications: int) -> None:
        if replications > (most := self._most_replications()):
            first = self.request.replications > most
            raise TooLarge(
                f"With so many places, percentiles, tails, states and times to report, there is "
                f"room for {most:,} replications. Ask for fewer of any of these.",
                pointer="/replications" if first else "/precision/max_replications",
            )


def _observations(outcomes: Sequence[Outcome]) -> list[Observation]:
    return [
        seen
        for outcome in outcomes
        for replication in outcome["replications"]
        for seen in replication["observations"]
    ]
