"""Several simulations in step: the same seed, the same replications and one warm-up."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from solvers.model.errors import SojournError, TooLarge, pointer_to
from solvers.model.limits import Limits
from solvers.model.simulate_request import SimulationOptions
from solvers.model.validation import echo
from solvers.simulation import precision, simulation
from solvers.simulation.experiment import Start
from solvers.simulation.output import Estimate, Estimates
from solvers.simulation.run import Tick
from solvers.simulation.simulation import Meter, Outcome, Simulation
from solvers.work import Part, Progress


class Member(NamedTuple):
    simulation: Simulation
    name: str | None = None
    """Its key in the request's `models`, if it has one."""
    has_say: bool = True
    """Whether its own pilot runs bear on the warm-up."""


class Ensemble:
    def __init__(
        self,
        members: Sequence[Member],
        options: SimulationOptions,
        limits: Limits,
        more_seconds_each: float = 0.0,
    ) -> None:
        self.members, self._options = members, options
        experiments = [member.simulation.experiment for member in members]
        each = more_seconds_each + sum(experiment.seconds_each for experiment in experiments)
        pilots = sum(m.simulation.experiment.pilot_seconds for m in members if m.has_say)
        stretches = [len(experiment.course.lengths) for experiment in experiments]
        sums = sum(
            e.places * max(count, 1) for e, count in zip(experiments, stretches, strict=True)
        )
        entries = max(sum(experiment.list_entries for experiment in experiments), 1)
        room = min(simulation.MOST_SUMS // sums, simulation.MOST_ENTRIES // entries)
        self.rounds = precision.rounds(
            options, each, min(0.9 * limits.max_work_seconds / each, room)
        )
        if self.rounds.ends[-1] > room:
            first = options.replications > room
            raise TooLarge(
                f"This takes {len(members)} simulations, which together have room for {room:,} "
                "replications. Ask for fewer, and make them longer.",
                pointer="/replications" if first else "/precision/max_replications",
            )
        limits.require_affordable(
            pilots + self.rounds.ends[-1] * each,
            f"It takes {len(members)} simulations. Ask for fewer replications, or shorter ones.",
        )
        self.cost = pilots + options.replications * each
        least = max(simulation.SLICE_SECONDS, simulation.PILOTS_IN_A_PART * pilots)
        self.parts = max(
            1, min(int(self.cost / least), options.replications, simulation.MOST_PARTS)
        )
        self._stretches_pair = options.analysis != "regenerative" and len(set(stretches) - {0}) < 2

    def run(self, part: Part, progress: Progress) -> list[Outcome]:
        """One outcome for each member."""
        numbers = self.rounds.replications(part)
        length = sum(member.simulation.experiment.length for member in self.members)
        meter = Meter(len(numbers) * length, progress)
        starts = [_start(member, lambda customers: meter.tick(0)) for member in self.members]
        warmup = max(start.warmup for start, _ in starts)
        outcomes = []
        for member, (start, seconds) in zip(self.members, starts, strict=True):
            began, experiment = time.thread_time(), member.simulation.experiment
            with blamed_on(member.name):
                replications = [experiment.replicate(n, warmup, meter.tick) for n in numbers]
            outcome = Outcome(
                replications=replications,
                warmup=warmup if self._options.duration else int(warmup),
                settled=start.settled,
                cpu_seconds=seconds + time.thread_time() - began,
            )
            outcomes.append(outcome)
        return outcomes

    def estimates(self, index: int, outcomes: Sequence[Sequence[Outcome]]) -> Estimates:
        """Those of one member, with rows of residuals that pair with any other member's."""
        own = [outcome[index] for outcome in outcomes]
        found = self.members[index].simulation.estimates(own)
        if self._stretches_pair:
            return found
        count = sum(len(outcome["replications"]) for outcome in own)
        return {
            place: {name: _by_replication(estimate, count) for name, estimate in measures.items()}
            for place, measures in found.items()
        }


def difference(later: Estimate, first: Estimate) -> Estimate:
    if later.residuals is None or first.residuals is None:
        return Estimate(later.value - first.value, None)
    return Estimate(later.value - first.value, later.residuals - first.residuals)


@contextmanager
def blamed_on(name: str | None) -> Iterator[None]:
    """Make an error about a request's `model` name, and point into, one of its `models`."""
    try:
        yield
    except SojournError as error:
        if name is not None:
            error.detail = f"Model {echo(name)}: {error.detail}"
            for fault in error.faults:
                if f"{fault['pointer']}/".startswith("/model/"):
                    within = fault["pointer"].removeprefix("/model")
                    fault["pointer"] = pointer_to(("models", name)) + within
        raise


def _start(member: Member, tick: Tick) -> tuple[Start, float]:
    """The warm-up that a member needs, and the seconds that it took to find."""
    began = time.thread_time()
    with blamed_on(member.name):
        start = member.simulation.experiment.start(tick) if member.has_say else Start(0)
    return start, time.thread_time() - began


def _by_replication(estimate: Estimate, count: int) -> Estimate:
    """Where two models cut their runs at different customers, only whole runs pair."""
    value, residuals = estimate
    if residuals is None or count < 2:
        return Estimate(value, None)
    return Estimate(value, residuals.reshape(count, -1, *residuals.shape[1:]).mean(axis=1))
