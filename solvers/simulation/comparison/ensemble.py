"""Several simulations in step: the same seed, the same replications and one warm-up."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from solvers.model.errors import SojournError, pointer_to
from solvers.model.limits import Limits
from solvers.model.simulate_request import SimulationOptions
from solvers.model.validation import echo
from solvers.simulation.experiment import Start
from solvers.simulation.output import Estimate, Estimates
from solvers.simulation.run import Tick
from solvers.simulation.simulation import Meter, Outcome, Simulation, divide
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
        self.members = members
        experiments = [member.simulation.experiment for member in members]
        each = more_seconds_each + sum(experiment.seconds_each for experiment in experiments)
        pilots = sum(m.simulation.experiment.pilot_seconds for m in members if m.has_say)
        self.rounds, self.cost, self.parts = divide(
            experiments, options, limits, seconds_each=each, pilot_seconds=pilots
        )
        stretches = {len(experiment.course.lengths) for experiment in experiments} - {0}
        self._stretches_pair = options.analysis != "regenerative" and len(stretches) < 2

    def run(self, part: Part, progress: Progress) -> list[Outcome]:
        """One outcome for each member."""
        numbers = self.rounds.replications(part)
        length = sum(member.simulation.experiment.length for member in self.members)
        meter = Meter(len(numbers) * length, progress)
        starts = [_start(member, meter.hold) for member in self.members]
        warmup = max(start.warmup for start in starts)
        outcomes = []
        for member, start in zip(self.members, starts, strict=True):
            with blamed_on(member.name):
                shared = start._replace(warmup=warmup)
                outcomes.append(member.simulation.outcome(numbers, shared, meter.tick))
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


def _start(member: Member, tick: Tick) -> Start:
    with blamed_on(member.name):
        return member.simulation.experiment.start(tick) if member.has_say else Start(0)


def _by_replication(estimate: Estimate, count: int) -> Estimate:
    """Where two models cut their runs at different customers, only whole runs pair."""
    value, residuals = estimate
    if residuals is None or count < 2:
        return Estimate(value, None)
    return Estimate(value, residuals.reshape(count, -1, *residuals.shape[1:]).mean(axis=1))
