"""Whether the runs were long enough to show the long run."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from solvers.networks.solution import unvisited_warnings
from solvers.simulation.course import is_whole
from solvers.simulation.experiment import Experiment
from solvers.simulation.output import Estimates
from solvers.simulation.run import Observation
from solvers.simulation.stability import growth_warnings

LONGER = "Raise `customers` or `duration`."
# With fewer of the slowest line's memories in all the runs, its mean is too skewed for Student's t.
FEWEST_MEMORIES = 30
FEWEST_MEMORIES_IN_A_BATCH = 3
# Independent batches show a correlation so many standard errors above 0 about once in 500 times.
CORRELATED = 2.9
# A part of a period matters little among so many whole ones.
ENOUGH_PERIODS = 1000


def adequacy_warnings(
    experiment: Experiment,
    runs: Sequence[Sequence[Observation]],
    found: Estimates,
    *,
    settled: bool,
) -> Iterator[str]:
    """`runs` are the stretches of each replication."""
    request, memory = experiment.request, experiment.relaxation.memory
    yield from unvisited_warnings(experiment.layout.network)
    if request.finite_horizon:
        yield from _stranded_warnings(experiment, runs)
        return
    yield from growth_warnings(experiment.layout, runs)
    if not settled:
        yield (
            "The runs are too short for this model to settle, so the estimates may lean toward "
            f"its start, by more than their half-widths. {LONGER}"
        )
    elif experiment.measured * len(runs) < FEWEST_MEMORIES * memory:
        yield (
            f"The runs are too short for the estimates to settle: a line takes about {memory:,.0f} "
            "customers to forget its length, so the intervals may miss more often than they claim. "
            f"Measure at least {FEWEST_MEMORIES * memory:,.0f} customers in all."
        )
    if request.analysis == "batch_means" and _batches_are_short(experiment, len(runs), found):
        yield (
            "The batches are too short to be independent, so the half-widths may be too narrow. "
            f"{LONGER}"
        )
    yield from _timetable_warnings(experiment, runs)


def _stranded_warnings(
    experiment: Experiment, runs: Sequence[Sequence[Observation]]
) -> Iterator[str]:
    layout, network = experiment.layout, experiment.layout.network
    places = [
        layout.place(at, group)
        for group, customers in enumerate(network.classes)
        if customers.is_open
        for at in customers.service
    ]
    sums = (run[0][place]["sums"] for run in runs for place in places)
    if (left := sum(s["offered"] - s["lost"] - s["stays"] for s in sums)) > 0:
        yield (
            f"In all the runs, {left:,.0f} customers were left waiting for a server that never "
            "came. The waits and response times leave them out."
        )


def _batches_are_short(experiment: Experiment, runs: int, found: Estimates) -> bool:
    size = experiment.measured / len(experiment.course.lengths)
    if size < FEWEST_MEMORIES_IN_A_BATCH * experiment.relaxation.memory:
        return True
    layout = experiment.layout
    lines = [found[layout.place(at)] for at in range(len(layout.network.stations))]
    series = [
        residuals.reshape(runs, -1)
        for line in lines
        if "mean_in_system" in line and (residuals := line["mean_in_system"].residuals) is not None
    ]
    # Neighbours' correlation at the station that varies most.
    widest = max(series, key=np.var, default=np.zeros((1, 1)))
    products = widest[:, 1:] * widest[:, :-1]
    spread = widest.var()
    return bool(spread > 1e-18 and products.sum() > CORRELATED * spread * math.sqrt(products.size))


def _timetable_warnings(
    experiment: Experiment, runs: Sequence[Sequence[Observation]]
) -> Iterator[str]:
    traffic = experiment.traffic
    if traffic.last_change and experiment.request.warmup == "auto":
        yield (
            "A schedule or shift plan with no `period` stays in its last stretch, from time "
            f"{traffic.last_change:g}, and only that was measured. To measure from time 0, give a "
            '`duration`, with "warmup": 0.'
        )
    if traffic.period:
        periods = sum(seen["/system"]["sums"]["time"] for seen in runs[0]) / traffic.period
        if periods < ENOUGH_PERIODS and not is_whole(periods):
            yield (
                f"A run spans {periods:.4g} periods, so some times of the period count more than "
                f"others. Give a `duration` that is a multiple of {traffic.period:g}."
            )
