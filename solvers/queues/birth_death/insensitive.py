"""Stations where no one waits, whose number present depends on the mean times alone."""

from collections.abc import Callable

from solvers.method import Solution
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.queues.birth_death import infinite_servers, open_queue, state_dependent
from solvers.queues.means import poisson_by_assumption
from solvers.queues.percentiles import NO_DELAY, Delay, delay_measures, evaluations, wants_delays
from solvers.work import Progress


def objection(model: Queue) -> str | None:
    if model.has_line and (model.population or 0) not in range(1, int(model.server_count) + 1):
        return "it needs a station where no one waits, such as one with `capacity` = `servers`"
    if not (model.population or model.arrivals.is_exponential):
        return "it needs Poisson arrivals or a `population`"
    if model.population and model.arrivals.is_discrete and model.service.is_discrete:
        return "with discrete times both away and in service, customers may stay in step for ever"
    return None


def solve(model: Queue, request: SolveRequest, progress: Progress) -> Solution:
    solution = _exponential_twin(model)(model, _without_delays(request), progress)
    response = Delay(lambda time: float(model.service.survival(time)), model.service.mean)
    solution.system |= delay_measures(request, NO_DELAY, response, progress)
    poisson = model.population is not None or not poisson_by_assumption(model)
    solution.two_moments_suffice = poisson and not wants_delays(request)
    return solution


def cost(model: Queue, request: SolveRequest) -> float:
    estimate = state_dependent.cost if model.population else open_queue.closed_form_cost
    return estimate(model, _without_delays(request)) + 3e-5 * evaluations(request)


def _exponential_twin(model: Queue) -> Callable[[Queue, SolveRequest, Progress], Solution]:
    """A solver that reads only the means of the model's times."""
    if model.population:
        return state_dependent.solve
    return infinite_servers.solve if model.servers == "infinite" else open_queue.solve


def _without_delays(request: SolveRequest) -> SolveRequest:
    return request.model_copy(update={"percentiles": [], "thresholds": []})
