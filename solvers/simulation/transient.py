"""The state at given times after the start, over the replications."""

from collections.abc import Iterator, Sequence
from typing import cast

import numpy as np

from solvers.model.result import Measures, Snapshot
from solvers.model.simulate_request import SimulationOptions
from solvers.simulation import report
from solvers.simulation.output import Ratio, paired, ratio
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


def snapshots(paths: Sequence[Path], place: str, options: SimulationOptions) -> list[Snapshot]:
    states = np.array([path[place] for path in paths])
    found = []
    for index, time in enumerate(options.times):
        estimates = {
            name: paired(ratio(tops, bottoms)) if options.antithetic else ratio(tops, bottoms)
            for name, tops, bottoms in ratios(states[:, index], options.state_probabilities)
            if bottoms.any()
        }
        found.append(cast(Snapshot, {"time": time, **report.measures(estimates, options)}))
    return found


def add_to(measures: Measures, found: Sequence[Snapshot]) -> None:
    """Each snapshot has its half-widths, and the place's `half_widths` has them in its shape."""
    measures["transient"] = list(found)
    if all("half_widths" in snapshot for snapshot in found):
        measures.setdefault("half_widths", {})["transient"] = [
            cast(Snapshot, {"time": snapshot["time"], **snapshot["half_widths"]})
            for snapshot in found
        ]


def _row(now: Instant) -> list[float]:
    counts = now["present"], now["waiting"], now.get("serving", 0), now.get("staffed", 0)
    return [float(count) for count in counts]


def ratios(rows: np.ndarray, states: int) -> Iterator[Ratio]:
    present, waiting, serving, staffed = rows.T
    each = np.ones(len(rows))
    yield "utilization", np.minimum(serving, staffed), staffed
    yield "mean_in_system", present, each
    yield "mean_in_queue", waiting, each
    yield "prob_empty", (present == 0) * 1.0, each
    if states:
        yield "state_probabilities", np.equal.outer(present, np.arange(states)) * 1.0, each
