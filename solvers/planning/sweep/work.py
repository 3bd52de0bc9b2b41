"""A sweep as work: its cost from a sample of the points, which are then dealt out to parts."""

import statistics
import time
from collections.abc import Mapping, Sequence
from typing import Any

from solvers.analysis import INSTANT_SECONDS
from solvers.model.errors import SojournError, TooLarge
from solvers.model.limits import Limits
from solvers.pace import REPORT_SECONDS
from solvers.planning.sweep import mistakes, size
from solvers.planning.sweep.grid import Grid
from solvers.planning.sweep.mistakes import Tried
from solvers.planning.sweep.request import SweepRequest
from solvers.planning.wrapped import seeded
from solvers.simulation.simulation import MOST_PARTS
from solvers.work import Part, Progress, run_whole

# To validate a point, choose its method and check its result: for each, and for each of its values.
POINT_SECONDS, ENTRY_SECONDS = 8e-5, 8e-6
SAMPLE, SAMPLE_SECONDS = 16, 0.02
# Every part repeats the sample, so it does at least so many times that work.
SAMPLES_IN_A_PART = 10
PART_SECONDS = 0.25
MOST_ENTRIES = 10_000_000
_WAY_OUT = "Vary fewer values, or ask for less at each."


class Sweep:
    def __init__(self, request: SweepRequest, limits: Limits) -> None:
        self._limits = limits
        wrapped, self.drawn = seeded(request.verb, request.wrapped)
        self._grid = grid = Grid(request.verb, wrapped, request.vary, limits)
        limits.require(
            "max_grid_points", grid.size, "The grid has {} points", "Vary fewer values.", "/vary"
        )
        mistakes.require_distinct_fields(grid, grid.point(0))

        self._varied = sum(map(size.mean_entries, request.vary.values()))
        self._overhead = POINT_SECONDS + ENTRY_SECONDS * (size.entries(wrapped) + self._varied)
        count = max(2, min(SAMPLE, int(SAMPLE_SECONDS / self._overhead)))
        tried = self._estimate(count)
        # The caller waits only if no point at all is slow.
        if self.instant and len(tried) < grid.size:
            tried = self._estimate(grid.size)
        mistakes.require_valid_options(grid, tried)
        mistakes.require_known_names(grid, tried, most_tries=SAMPLE * count)
        self._require_room(tried)
        limits.require_affordable(self.cost, _WAY_OUT)
        least = max(PART_SECONDS, SAMPLES_IN_A_PART * count * self._overhead)
        self.parts = max(1, min(int(self.cost / least), grid.size, MOST_PARTS))

    def run(self, part: Part, progress: Progress) -> list[Mapping[str, Any]]:
        """Parts take the points in turn, since neighbours tend to cost alike."""
        numbers = range(part.number, self._grid.size, part.out_of)
        meter, spent = _Meter(len(numbers), progress), 0.0
        answers: list[Mapping[str, Any]] = []
        for number in numbers:
            meter.finished = len(answers)
            meter(0)
            work = mistakes.attempt(self._grid, self._grid.point(number))
            if isinstance(work, SojournError):
                answers.append({"error": work.problem()})
                continue
            # The sample may have missed the costly points.
            self._limits.require_affordable(spent := spent + work.cost, _WAY_OUT)
            try:
                answers.append({"result": run_whole(work, meter)})
            except SojournError as error:
                answers.append({"error": error.problem()})
        return answers

    def merge(self, outcomes: Sequence[Any]) -> Mapping[str, Any]:
        parts = len(outcomes)
        rows = [
            {"values": self._grid.point(number), **outcomes[number % parts][number // parts]}
            for number in range(self._grid.size)
        ]
        return {"rows": rows}

    def _estimate(self, count: int) -> Tried:
        grid = self._grid
        tried = [(point, mistakes.attempt(grid, point)) for point in grid.sample(count)]
        works = [work for _, work in tried if not isinstance(work, SojournError)]
        self.cost = grid.size * (self._overhead + sum(work.cost for work in works) / len(tried))
        self.compiled = any(work.compiled for work in works)
        quick = self.cost < INSTANT_SECONDS and all(work.instant for work in works)
        self.instant = quick and grid.verb == "solve"
        return tried

    def _require_room(self, tried: Tried) -> None:
        grid = self._grid
        results = statistics.fmean(
            size.MEANS if isinstance(work, SojournError) else size.result_entries(grid.document(at))
            for at, work in tried
        )
        if (entries := grid.size * (results + self._varied)) > MOST_ENTRIES:
            raise TooLarge(
                f"The rows would hold about {entries:,.0f} numbers, and there is room for "
                f"{MOST_ENTRIES:,}. {_WAY_OUT}",
                pointer="/vary",
            )


class _Meter:
    """Turns the progress of one point into that of all, once in each slice of time."""

    def __init__(self, points: int, progress: Progress) -> None:
        self._points, self._progress = points, progress
        self._due = self._share = 0.0
        self.finished = 0

    def __call__(self, share: float) -> None:
        if time.monotonic() >= self._due:
            self._share = max(self._share, (self.finished + share) / self._points)
            self._progress(self._share)
            self._due = time.monotonic() + REPORT_SECONDS
