"""Percentiles and tails of an open network: at each station, and from end to end."""

from collections.abc import Iterator, Sequence

from solvers.method import Solution
from solvers.model.fields import Floats
from solvers.model.network import ResolvedNetwork
from solvers.model.request import SolveRequest
from solvers.model.result import Measures
from solvers.model.validation import echo
from solvers.networks.jackson.journeys import response_cost, whole_response, whole_wait
from solvers.networks.jackson.paths import NotExact, Paths
from solvers.networks.jackson.stations import Alone
from solvers.networks.solution import station_names
from solvers.pace import stage
from solvers.queues.percentiles import (
    NO_DELAY,
    Delay,
    Delays,
    as_delay,
    delay_measures,
    evaluations,
    mixture,
)
from solvers.work import Progress

_WAY_OUT = "/v1/simulate can estimate them."

# Delays, and the sets of measures that they belong to.
Task = tuple[Delays, list[Measures]]


def add_tails(
    solution: Solution,
    network: ResolvedNetwork,
    stations: Sequence[Alone],
    flows: Floats,
    request: SolveRequest,
    progress: Progress,
) -> None:
    """`flows` is by class and station. What is not exact is left out, with a warning."""
    tasks = [
        *_at_stations(solution, network, stations, flows),
        *_end_to_end(solution, network, stations),
    ]
    for done, (delays, places) in enumerate(tasks):
        advance = stage(progress, done / len(tasks), (done + 1) / len(tasks))
        found = delay_measures(request, *delays, advance)
        for measures in places:
            measures.update(found)


def tails_cost(network: ResolvedNetwork, request: SolveRequest) -> float:
    seconds = sum(
        6e-6 if not node.station.load_factors and not node.is_delay else 1e-4
        for node in network.stations
    )
    finder = Paths(network)
    for customers in network.classes:
        try:
            seconds += response_cost(network, finder.of(customers)) * min(len(network.classes), 2)
        except NotExact:
            continue
    return 5e-5 * len(network.stations) + seconds * evaluations(request)


def _at_stations(
    solution: Solution, network: ResolvedNetwork, stations: Sequence[Alone], flows: Floats
) -> Iterator[Task]:
    lacking = []
    for index, station in enumerate(stations):
        if not flows[:, index].any():
            continue
        measures = solution.stations[station.node.name]
        by_class = list(measures.get("classes", {}).values())
        if station.node.is_delay:
            stays = [as_delay(c.service[index]) for c in network.visitors(index)]
            weights = flows[[index in c.service for c in network.classes], index].tolist()
            yield (NO_DELAY, mixture(weights, stays)), [measures]
            yield from (
                ((NO_DELAY, stay), [own]) for stay, own in zip(stays, by_class, strict=False)
            )
            continue
        delays = station.delays()
        yield delays, [measures, *by_class]
        if None in delays:
            lacking.append(index)
    if lacking:
        names = station_names(network, lacking, most=1)
        solution.warnings.append(
            f"Percentiles or tails are left out at station {names}: under its "
            f"`discipline` or `load_factors`, they depend on who arrives later. {_WAY_OUT}"
        )


def _end_to_end(
    solution: Solution, network: ResolvedNetwork, stations: Sequence[Alone]
) -> Iterator[Task]:
    finder, waits, responses = Paths(network), [], []
    for customers in network.classes:
        whose = f" for class {echo(customers.name)} and the system" if customers.name else ""
        try:
            paths = finder.of(customers)
        except NotExact as reason:
            solution.warnings.append(
                f"End-to-end percentiles and tails are left out{whose}: {reason}. {_WAY_OUT}"
            )
            continue
        responses.append(whole_response(customers, paths, stations))
        if wait := whole_wait(paths, stations):
            waits.append(wait)
        else:
            solution.warnings.append(
                f"Percentiles and tails of the end-to-end wait are left out{whose}: waits at "
                f"queues in a row are dependent, though response times are not. {_WAY_OUT}"
            )
        if customers.name and len(network.classes) > 1:
            yield (wait, responses[-1]), [solution.classes[customers.name]]
    rates = [customers.arrival_rate for customers in network.classes]

    def of_all(delays: list[Delay]) -> Delay | None:
        return mixture(rates, delays) if len(delays) == len(rates) else None

    only_class = list(solution.classes.values()) if len(rates) == 1 else []
    yield (of_all(waits), of_all(responses)), [solution.system, *only_class]
