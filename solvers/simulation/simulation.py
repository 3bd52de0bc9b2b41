"""The `simulate` operation: independent replications, grouped into parts."""

import time
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypedDict

from solvers import checks
from solvers.model.errors import TooLarge
from solvers.model.limits import Limits
from solvers.model.result import Result, Run
from solvers.model.simulate_request import SimulateRequest, SimulationOptions
from solvers.pace import SLICE_SECONDS
from solvers.seeds import given_or_drawn
from solvers.simulation import output, pointers, precision, report, transient
from solvers.simulation.adequacy import adequacy_warnings
from solvers.simulation.caveats import caveats
from solvers.simulation.experiment import Experiment, Replication, Start
from solvers.simulation.output import Estimates
from solvers.simulation.run import Observation, Tick
from solvers.work import More, Part, Progress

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

    def hold(self, customers: int) -> None:
        """The tick of pilot runs, which can be stopped but count for no progress."""
        self.tick(0)


class Division(NamedTuple):
    """How the replications are shared out."""

    rounds: precision.Rounds
    cost: float
    """Of the first round."""
    parts: int


def divide(
    experiments: Sequence[Experiment],
    options: SimulationOptions,
    limits: Limits,
    *,
    seconds_each: float,
    pilot_seconds: float,
) -> Division:
    """Share out replications that each run all the experiments, or refuse them as too many."""
    sums = sum(each.places * max(len(each.course.lengths), 1) for each in experiments)
    # The states at a moment are counted in the merge, one place and one time after another.
    entries = max(sum(each.list_entries for each in experiments), options.state_probabilities, 1)
    room = min(MOST_ENTRIES // entries, MOST_SUMS // sums)
    affordable = min(0.9 * limits.max_work_seconds / seconds_each, room)
    rounds, count = precision.rounds(options, seconds_each, affordable), len(experiments)
    if rounds.ends[-1] > room:
        raise TooLarge(
            f"This takes {count} simulations, which together have room for {room:,} replications. "
            "Ask for fewer, and make them longer."
            if count > 1
            else "With so many places, percentiles, tails, states and times to report, there is "
            f"room for {room:,} replications. Ask for fewer of any of these.",
            pointer="/replications" if rounds.ends[0] > room else "/precision/max_replications",
        )
    limits.require_affordable(
        pilot_seconds + rounds.ends[-1] * seconds_each,
        f"It takes {count} simulations. " * (count > 1)
        + "Ask for fewer replications, or shorter ones.",
    )
    cost = pilot_seconds + options.replications * seconds_each
    slices = int(cost / max(SLICE_SECONDS, PILOTS_IN_A_PART * pilot_seconds))
    return Division(rounds, cost, max(1, min(slices, options.replications, MOST_PARTS)))


class Simulation:
    """An experiment, as work to be split and merged."""

    instant = False
    compiled = True

    def __init__(self, request: SimulateRequest, limits: Limits) -> None:
        seed = given_or_drawn(request.seed)
        experiment = Experiment(request, seed)
        self.request, self.experiment = request, experiment
        self.drawn: Mapping[str, Any] = {"seed": seed} if request.seed is None else {}
        if len(request.times) * request.state_probabilities * experiment.places > MOST_ENTRIES:
            raise TooLarge(
                f"The result would have over {MOST_ENTRIES:,} state probabilities. Ask for fewer, "
                "or for fewer `times`.",
                pointer="/state_probabilities",
            )
        each, pilots = experiment.seconds_each, experiment.pilot_seconds
        self.rounds, self.cost, self.parts = divide(
            [experiment], request, limits, seconds_each=each, pilot_seconds=pilots
        )
        if request.precision:
            known = pointers.numbers(experiment.layout, request)
            precision.require_measure(request.precision, known)

    def run(self, part: Part, progress: Progress) -> Outcome:
        numbers = self.rounds.replications(part)
        meter = Meter(len(numbers) * self.experiment.length, progress)
        return self.outcome(numbers, self.experiment.start(meter.hold), meter.tick)

    def outcome(self, numbers: range, start: Start, tick: Tick) -> Outcome:
        """Make these replications."""
        began = time.thread_time()
        return Outcome(
            replications=[self.experiment.replicate(n, start.warmup, tick) for n in numbers],
            warmup=start.warmup if self.request.duration else int(start.warmup),
            settled=start.settled,
            cpu_seconds=start.cpu_seconds + time.thread_time() - began,
        )

    def merge(self, outcomes: Sequence[Outcome]) -> Result | More:
        result, target = self.result(outcomes), self.request.precision
        return (self.rounds.more(target, result) if target else None) or result

    def estimates(self, outcomes: Sequence[Outcome]) -> Estimates:
        """By place and measure, with a row of residuals for each independent observation."""
        observations = _observations(outcomes)
        if not observations:
            return {place: {} for place in self.experiment.layout.places}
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
            paths = paths_of(outcomes)
            for place, measures in places.items():
                transient.add_to(measures, transient.estimates(paths, place, request), request)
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
            report.name_bottleneck(experiment.layout, result)
            runs = [each["observations"] for each in replications]
            warnings += caveats(request, experiment.layout, observations, found)
            warnings += adequacy_warnings(experiment, runs, found, settled=outcomes[0]["settled"])
        warnings += request.percent_warnings() + request.gamma_warnings()
        return checks.check(result)


def paths_of(outcomes: Iterable[Outcome]) -> list[transient.Path]:
    return [replication["path"] for outcome in outcomes for replication in outcome["replications"]]


def _observations(outcomes: Sequence[Outcome]) -> list[Observation]:
    return [
        seen
        for outcome in outcomes
        for replication in outcome["replications"]
        for seen in replication["observations"]
    ]
