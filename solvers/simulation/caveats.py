"""What to know before relying on a simulation's estimates."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from solvers.model.simulate_request import SimulationOptions
from solvers.model.validation import first_few
from solvers.simulation.layout import Layout
from solvers.simulation.long_tails import long_tail_warnings
from solvers.simulation.output import Estimates
from solvers.simulation.run import Observation
from solvers.simulation.stalls import stall_warnings
from solvers.simulation.traffic import Traffic

# An observation's percentile is biased if fewer customers than this lie beyond it.
FEWEST_BEYOND = 20


def caveats(
    options: SimulationOptions,
    layout: Layout,
    observations: Sequence[Observation],
    found: Estimates,
) -> Iterator[str]:
    visited = {place: found[place] for place in _visited_places(layout)}
    stalls = list(stall_warnings(layout))
    yield from stalls
    if not stalls:
        yield from _thin_percentiles(options, observations, visited)
    yield from long_tail_warnings(Traffic(layout.network))
    if not stalls:
        yield from _unseen(options, visited)
    yield from _withheld_percentiles(options, visited)
    yield from _withheld_losses(layout)
    yield from _shared_forks(layout)
    yield from _without_intervals(options, visited)


def _visited_places(layout: Layout) -> Iterable[str]:
    places = {"/system": None}
    for group, customers in enumerate(layout.network.classes):
        if customers.is_open or customers.population:
            for at in (None, *customers.service):
                places |= dict.fromkeys((layout.place(at), layout.place(at, group)))
    return places


def _thin_percentiles(
    options: SimulationOptions, observations: Sequence[Observation], found: Estimates
) -> Iterator[str]:
    if not options.percentiles:
        return
    percent = min(options.percentiles, key=lambda percent: min(percent, 100 - percent))
    needed = 100 * FEWEST_BEYOND / min(percent, 100 - percent)
    if thin := [
        place
        for place in found
        if np.mean([seen[place]["sums"]["stays"] for seen in observations]) < needed
    ]:
        yield (
            f"Each replication or batch has fewer than {FEWEST_BEYOND} customers beyond percentile "
            f"{percent:.10g} at {first_few(thin)}, so that estimate may be biased. Make the runs "
            "longer."
        )


def _unseen(options: SimulationOptions, found: Estimates) -> Iterator[str]:
    expected = ["throughput", "mean_response_time", "mean_wait"]
    expected += ["wait_tail", "response_time_tail"] * bool(options.thresholds)
    expected += ["state_probabilities"] * bool(options.state_probabilities)
    places = [place for place in found if not found[place].keys() >= set(expected)]
    if names := [name for name in expected if any(name not in found[at] for at in places)]:
        yield (
            f"The runs were too short to observe {', '.join(names)} at {first_few(places)}. "
            "Make them longer."
        )


def _withheld_percentiles(options: SimulationOptions, found: Estimates) -> Iterator[str]:
    if not options.percentiles:
        return
    places = [place for place in found if "wait_percentiles" not in found[place]]
    if unseen := [place for place in places if "mean_wait" not in found[place]]:
        yield f"There are no percentiles at {first_few(unseen)}, since no stay was observed there."
    if withheld := [place for place in places if "mean_wait" in found[place]]:
        yield (
            f"Percentiles from end to end are left out at {first_few(withheld)}, since some cycles "
            "visit no station. Use the stations' percentiles, or give a `routing`."
        )


def _withheld_losses(layout: Layout) -> Iterator[str]:
    if places := [pointer for pointer, place in layout.places.items() if place.loses_copies]:
        yield (
            f"`prob_loss` from end to end is left out at {first_few(places)}, since with "
            "`multiplication` one customer can be lost several times over. Use the stations' own."
        )


def _shared_forks(layout: Layout) -> Iterator[str]:
    network = layout.network
    if places := [
        layout.place(at)
        for at, node in enumerate(network.stations)
        if node.branches and node.order == "processor_sharing" and network.visited[at]
    ]:
        yield (
            f"The slowdown from sharing is not counted as wait at {first_few(places)}, since a "
            "fork's sub-jobs are in service while they share. Judge it by its response time."
        )


def _without_intervals(options: SimulationOptions, found: Estimates) -> Iterator[str]:
    given = {
        f"{place}/{name}": residuals is not None
        for place, estimates in found.items()
        for name, (_, residuals) in estimates.items()
    }
    if bare := [pointer for pointer, has_interval in given.items() if not has_interval]:
        which = first_few(bare) if any(given.values()) else "any measure"
        yield (
            f"There is no confidence interval for {which}: that takes observations from at least "
            f"{4 if options.antithetic else 2} `replications`."
        )
