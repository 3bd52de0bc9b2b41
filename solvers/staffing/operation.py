"""Staffing as work: the formulas alone, or with a simulation of the day."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict

import numpy as np

from solvers.analysis import INSTANT_SECONDS
from solvers.model.errors import InvalidRequest, TooLarge
from solvers.model.limits import Limits
from solvers.seeds import given_or_drawn
from solvers.simulation.sampling.streams import Streams
from solvers.simulation.simulation import Meter
from solvers.staffing.day import Day, estimates
from solvers.staffing.request import DayCheck, StaffingRequest
from solvers.staffing.result import SimulatedDay, StaffingResult
from solvers.staffing.roster import Roster
from solvers.work import Part, Progress, Work

# Intervals times replications: the merge is handed the sums of each.
MOST_CELLS = 1_000_000
# By default, replications are cut to keep within about so many seconds, and half of those cells.
USUAL_SECONDS = 10


def staffing(request: StaffingRequest, limits: Limits) -> Work:
    intervals = len(request.volumes)
    limits.require(
        "max_grid_points", intervals, "There are {} intervals", "Split them.", "/volumes"
    )
    work = VerifiedStaffing(request) if request.verify else Staffing(request)
    limits.require_affordable(work.cost, "Send fewer intervals, or ask for fewer replications.")
    return work


class Staffing:
    compiled = False
    parts = 1

    def __init__(self, request: StaffingRequest) -> None:
        self._roster = Roster(request)
        self.cost = self._roster.cost
        self.instant = self.cost < INSTANT_SECONDS
        self.drawn: Mapping[str, Any] = {}

    def run(self, part: Part, progress: Progress) -> StaffingResult:
        return self._roster.result(progress)

    def merge(self, outcomes: Sequence[StaffingResult]) -> StaffingResult:
        return outcomes[0]


class Outcome(TypedDict):
    result: StaffingResult | None
    """From the first part."""
    sums: list[list[list[float]]]
    """By replication, measure and interval."""


class VerifiedStaffing:
    """Every part finds the servers again, and simulates its share of the replications."""

    instant = False
    compiled = True

    def __init__(self, request: StaffingRequest) -> None:
        self._request, self._roster = request, Roster(request)
        self._check = check = request.verify if isinstance(request.verify, DayCheck) else DayCheck()
        self._seed = given_or_drawn(check.seed)
        seeded = check.model_dump(exclude_unset=True) | {"seed": self._seed}
        self.drawn: Mapping[str, Any] = {"verify": seeded} if check.seed is None else {}
        self._customers, intervals = float(self._roster.volumes.sum()), len(request.volumes)
        each = 1e-3 + 4e-7 * self._customers + 2e-6 * intervals
        usual = int(min(USUAL_SECONDS / each, MOST_CELLS / 2 / intervals, 200))
        self._replications = check.replications or max(usual, 10)
        self._require_simulable()
        simulating = self._replications * each
        self.cost = self._roster.cost + simulating
        slices = int(simulating / max(0.5, 5 * self._roster.cost))
        self.parts = max(1, min(slices, self._replications, 100))

    def run(self, part: Part, progress: Progress) -> Outcome:
        share = self._roster.cost / self.cost
        result = self._roster.result(lambda done: progress(share * done))
        day = Day(self._request, [interval["servers"] for interval in result["intervals"]])
        first, stop = (self._replications * (part.number + end) // part.out_of for end in (0, 1))
        meter = Meter(
            (stop - first) * self._customers, lambda done: progress(share + (1 - share) * done)
        )
        sums = [day.replicate(Streams(self._seed, n), meter.tick) for n in range(first, stop)]
        return Outcome(result=None if part.number else result, sums=[s.tolist() for s in sums])

    def merge(self, outcomes: Sequence[Outcome]) -> StaffingResult:
        assert outcomes[0]["result"]
        result = outcomes[0]["result"].copy()
        sums = np.array([each for outcome in outcomes for each in outcome["sums"]])
        names, confidence = self._roster.quality, self._check.confidence
        result["verification"] = SimulatedDay(
            intervals=estimates(sums, names, confidence),
            totals=estimates(sums.sum(axis=2, keepdims=True), names, confidence)[0],
            seed=self._seed,
            replications=self._replications,
            confidence=confidence,
        )
        staffed = (interval["servers"] > 0 for interval in result["intervals"])
        if sum(is_open for is_open, _ in itertools.groupby(staffed)) > 1:
            result["warnings"] = [
                *result["warnings"],
                "In the simulation, customers still waiting when the servers drop to 0 wait on "
                "until servers return. If closing clears the line, verify each opening alone.",
            ]
        return result

    def _require_simulable(self) -> None:
        request = self._request
        if not self._customers or (request.servers is not None and not np.any(request.servers)):
            raise InvalidRequest(
                "A day with no arrivals or no servers has nothing to simulate. Leave this out.",
                pointer="/verify",
            )
        if self._replications > (most := MOST_CELLS // len(request.volumes)):
            raise TooLarge(
                f"With so many intervals there is room for {most:,} replications. Ask for fewer.",
                pointer="/verify/replications",
            )
