"""The state at given times after the start, over the replications."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import cast

import numpy as np

from solvers.model.result import Measures, Snapshot
from solvers.model.simulate_request import SimulationOptions
from solvers.simulation import report
from solvers.simulation.output import Estimate, Ratio, paired, ratio
from solvers.simulation.run import Instant, Run

# By place: for each of the request's times, those present, waiting, serving and on duty.
Path = dict[str, list[list[float]]]


def follow(run: Run, times: Sequence[float]) -> Path:
    seen: dict[float, dict[str, Instant]] = {}
    now = 0.0
    for time in sorted(set(times)):
        run.advance_time(time - now)
        seen[time], now = run.instant(), time
    return {place: [_row(seen[time][place]) for time in times] for place in seen[now]}


def estimates(
    paths: Sequence[Path], place: str, options: SimulationOptions
) -> Iterator[dict[str, Estimate]]:
    """By measure, for one of the request's times after another."""
    for rows in np.array([path[place] for path in paths]).swapaxes(0, 1):
        yield {
            name: paired(ratio(tops, bottoms)) if options.antithetic else ratio(tops, bottoms)
            for name, tops, bottoms in _ratios(rows, options.state_probabilities)
            if bottoms.any()
        }


def add_to(
    measures: Measures, moments: Iterable[Mapping[str, Estimate]], options: SimulationOptions
) -> None:
    """Each snapshot has its half-widths, and the place's `half_widths` has them in its shape."""
    found = measures["transient"] = [
        cast(Snapshot, {"time": time, **report.measures(moment, options)})
        for time, moment in zip(options.times, moments, strict=True)
    ]
    if all("half_widths" in snapshot for snapshot in found):
        measures.setdefault("half_widths", {})["transient"] = [
            cast(Snapshot, {"time": snapshot["time"], **snapshot["half_widths"]})
            for snapshot in found
        ]


def _row(now: Instant) -> list[float]:
    counts = now["present"], now["waiting"], now.get("serving", 0), now.get("staffed", 0)
    return [float(count) for count in counts]


def _ratios(rows: np.ndarray, states: int) -> Iterator[Ratio]:
    present, waiting, serving, staffed = rows.T
    each = np.ones(len(rows))
    yield "utilization", np.minimum(serving, staffed), staffed
    yield "mean_in_system", present, each
    yield "mean_in_queue", waiting, each
    yield "prob_empty", (present == 0) * 1.0, each
    if states:
        yield "state_probabilities", np.equal.outer(present, np.arange(states)) * 1.0, each
