"""Stations whose rates depend on the number present, summed state by state."""

from typing import NamedTuple

import numpy as np

from solvers.method import Solution
from solvers.model.errors import TooLarge
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.model.result import Measures
from solvers.queues.birth_death import delays
from solvers.queues.birth_death.open_queue import closed_form_cost
from solvers.queues.birth_death.window import MOST_STATES, BirthDeath, Rates, Window
from solvers.queues.percentiles import delay_measures, evaluations, wants_delays
from solvers.work import Progress


class _Station(NamedTuple):
    offered: Rates
    """The rate at which customers come, whether or not they join."""
    process: BirthDeath
    """Its births are the customers who join."""


def _station(model: Queue) -> _Station:
    population, servers = model.population or 0, model.server_count
    top = min(population, model.capacity or population)
    arrival_rate, service_rate = model.arrivals.rate, model.service.rate

    def offered(present: Floats) -> Floats:
        return arrival_rate * (population - present)

    process = BirthDeath(
        births=lambda present: offered(present) * (present < top),
        deaths=lambda present: service_rate * np.minimum(present, servers),
        top=top,
    )
    return _Station(offered, process)


def cost(model: Queue, request: SolveRequest) -> float:
    window = _station(model).process.window()
    if window.size > MOST_STATES:
        raise TooLarge(
            f"The number present ranges over {window.size:,} values, and the limit is "
            f"{MOST_STATES:,}. So large a source is all but Poisson: leave `population` out, and "
            "give the total rate of arrivals.",
            pointer="/model/population",
        )
    seconds = 1e-4 + 8e-8 * window.size + closed_form_cost(model, request)
    if wants_delays(request) and window.last > model.server_count:
        most = window.last - int(model.server_count)
        seconds += delays.stages_cost(min(window.size, most), most, evaluations(request))
    return seconds


def solve(model: Queue, request: SolveRequest, progress: Progress) -> Solution:
    station = _station(model)
    window = station.process.window()
    present, shares = window.states(), station.process.probabilities(window)
    offered = shares * station.offered(present)
    joining = shares * station.process.births(present)
    throughput = float(joining.sum())
    found_on_joining = joining / throughput
    in_service = np.minimum(present, model.server_count)
    in_system = float((shares * present).sum())
    in_queue = float((shares * (present - in_service)).sum())
    system: Measures = {}
    if model.servers != "infinite":
        system["utilization"] = float((shares * in_service).sum()) / model.servers
    system |= {
        "throughput": throughput,
        "mean_in_system": in_system,
        "mean_in_queue": in_queue,
        "mean_response_time": in_system / throughput,
        "mean_wait": in_queue / throughput,
        "prob_wait": float(found_on_joining[present >= model.server_count].sum()),
        "prob_loss": float((offered - joining).sum() / offered.sum()),
        "prob_empty": float(shares[0]) if window.first == 0 else 0.0,
    }
    if wants_delays(request):
        system |= delay_measures(request, *_delays(model, window, found_on_joining), progress)
    if request.state_probabilities:
        system["state_probabilities"] = _from_zero(window, shares, request.state_probabilities)
    return Solution(system)


def _delays(model: Queue, window: Window, found_on_joining: Floats) -> delays.Delays:
    servers = int(min(model.server_count, window.last + 1))
    free = max(servers - window.first, 0)
    at_once, chances = float(found_on_joining[:free].sum()), found_on_joining[free:]
    if not chances.any():
        return delays.without_waiting(model.service.rate)
    fewest = window.first + free - servers + 1
    return delays.with_stages(servers, model.service.rate, at_once, fewest, chances)


def _from_zero(window: Window, shares: Floats, count: int) -> list[float]:
    found = np.zeros(count)
    overlap = found[window.first : window.last + 1]
    overlap[:] = shares[: len(overlap)]
    return found.tolist()
