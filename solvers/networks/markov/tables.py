"""From a plan to the columns of a state and the tables of moves between states."""

import itertools

import numpy as np

from solvers.model.distributions.absorption import Phases
from solvers.model.distributions.base import Distribution
from solvers.networks.markov import records
from solvers.networks.markov.records import NONE, Block, IfFull, Kind, Rules, Table
from solvers.networks.markov.stops import Aim, Plan, only

_IF_FULL: dict[str | None, IfFull] = {
    "after_service": IfFull.WAIT,
    "before_service": IfFull.WAIT,
    "repeat_random": IfFull.REPEAT,
    "repeat_fixed": IfFull.REPEAT,
}

Outcome = tuple[int, int, int, float]


class Tables:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        size = len(plan.stops)
        self.width = len(Block) * size
        self.serving: list[list[int]] = [[] for _ in plan.stops]
        self.held = [[Block.BLOCKED * size + stop] for stop in range(size)]
        self._moves: list[tuple[int, int, int, int, int, int, float]] = []
        self._draws: list[list[Outcome]] = [[] for _ in plan.stops]
        self._holds: list[tuple[int, int, int]] = []
        self._streams: list[int] = []
        for index, stop in enumerate(plan.stops):
            self._add_service(index)
            if stop.arrivals:
                self._add_arrivals(index, _phases(stop.arrivals))

    def rules(self) -> Rules:
        plan = self.plan
        starts = itertools.accumulate((len(stop.factors) for stop in plan.stops), initial=0)
        stops = [
            (s.servers, s.capacity, _IF_FULL.get(s.rule, IfFull.LEAVE), len(f), len(s.factors), at)
            for s, f, at in zip(plan.stops, plan.feeders, starts, strict=False)
        ]
        feeders = np.zeros((len(stops), len(stops)), np.int64)
        for row, sources in zip(feeders, plan.feeders, strict=True):
            row[: len(sources)] = sources
        return Rules(
            stops=np.array(stops, records.STOP),
            moves=np.array(self._moves, records.MOVE),
            outcomes=np.array([*itertools.chain(*self._draws)], records.OUTCOME),
            draws=np.cumsum([0, *map(len, self._draws)]),
            holds=np.array(self._holds, records.HOLD),
            factors=np.array([factor for stop in plan.stops for factor in stop.factors], float),
            feeders=feeders,
            rest=plan.rest,
        )

    def first_state(self) -> Table:
        """An empty network, or a population that fills the stops from the last."""
        plan, row = self.plan, np.zeros(self.width, np.int32)
        unplaced = plan.population
        for stop in reversed(range(len(plan.stops))):
            row[stop] = min(unplaced, plan.most(stop))
            unplaced -= int(row[stop])
        for stop in range(len(plan.stops)):
            column, guard, held, _ = self._draws[stop][0]
            waits = guard != NONE and int(row[guard]) == plan.stops[guard].capacity
            row[held if waits else column] = min(int(row[stop]), plan.seats(stop))
        row[self._streams] = 1
        return row

    def _add_service(self, stop: int) -> None:
        plan = self.plan
        phases = _phases(plan.stops[stop].service)
        columns = {aim: self._add_phases(stop, phases) for aim in plan.aims(stop)}
        draws = {aim: self._add_draw(own, phases) for aim, own in columns.items()}
        for aim, own in columns.items():
            self.serving[stop] += own
            for phase in np.flatnonzero(phases.exits):
                self._add_completions(stop, aim, own[phase], phases.exits[phase], draws)
        guards = {only(guard): guard for guard in plan.guards(stop)}
        for aim, share in plan.first_aims(stop).items():
            guard, held = guards.get(aim, NONE), NONE
            if guard != NONE:
                (held,) = self._add_columns(1)
                self.held[stop].append(held)
                self._holds.append((held, guard, draws[aim]))
            self._draws[stop] += [
                (column, guard, held, share * chance)
                for column, _, _, chance in self._draws[draws[aim]]
            ]

    def _add_completions(
        self, stop: int, aim: Aim, column: int, rate: float, draws: dict[Aim, int]
    ) -> None:
        plan = self.plan
        repeating = plan.bound_by(stop, "repeat_random", "repeat_fixed")
        for target, chance in aim:
            again = draws[plan.aim_after(stop, target)] if target in repeating else NONE
            feeders = [] if target == NONE else plan.feeders[target]
            digit = feeders.index(stop) if stop in feeders else NONE
            self._moves.append((column, Kind.COMPLETION, stop, target, again, digit, rate * chance))

    def _add_arrivals(self, stop: int, phases: Phases) -> None:
        columns = self._add_phases(NONE, phases)
        again = self._add_draw(columns, phases)
        self._streams.append(self._draws[again][0][0])
        self._moves += [
            (columns[phase], Kind.ARRIVAL, NONE, stop, again, NONE, phases.exits[phase])
            for phase in np.flatnonzero(phases.exits)
        ]

    def _add_phases(self, stop: int, phases: Phases) -> list[int]:
        columns = self._add_columns(len(phases.exits))
        self._moves += [
            (columns[old], Kind.PHASE, stop, columns[new], NONE, NONE, phases.generator[old, new])
            for old, new in np.argwhere(phases.generator > 0)
        ]
        return columns

    def _add_draw(self, columns: list[int], phases: Phases) -> int:
        starts = np.flatnonzero(phases.initial)
        self._draws.append([(columns[at], NONE, NONE, phases.initial[at]) for at in starts])
        return len(self._draws) - 1

    def _add_columns(self, count: int) -> list[int]:
        self.width += count
        return list(range(self.width - count, self.width))


def _phases(time: Distribution) -> Phases:
    if time.is_exponential:
        return Phases(np.ones(1), np.array([[-time.rate]]), np.array([time.rate]))
    return time.representation
