"""The delays of M/M/c under LCFS and random order, and of M/M/1 under processor sharing."""

from solvers.method import Extra, Method, Solution
from solvers.model.features import Feature
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.queues.disciplines import spectra, symmetric
from solvers.queues.percentiles import delay_measures, evaluations, wants_delays
from solvers.work import Progress

_EXTRAS = frozenset({Extra.PERCENTILES, Extra.THRESHOLDS, Extra.STATE_PROBABILITIES})


def _cost(queue: Queue, request: SolveRequest) -> float:
    each = 2.5e-5 if queue.order == "processor_sharing" else 1e-4
    return (
        symmetric.cost(queue, request) + 2e-4 * wants_delays(request) + each * evaluations(request)
    )


def _solve_orders(queue: Queue, request: SolveRequest, progress: Progress) -> Solution:
    """While every server is busy, the line is that of M/M/1 at their joint rate."""
    system = symmetric.solve(queue, request, progress).system
    servers, prob_wait, wait = queue.server_count, system["prob_wait"], system["mean_wait"]
    load, spare = queue.offered_load / servers, queue.spare_servers / servers
    joint_rate, last_first = servers * queue.service.rate, queue.order == "lcfs"
    square_in_order = 2 * wait / (joint_rate * spare)
    variance = square_in_order / (spare if last_first else 1 - load / 2) - wait**2
    system["wait_variance"] = variance
    system["response_time_variance"] = variance + queue.service.mean**2
    if wants_delays(request):
        rates, weights, _ = (spectra.busy_period if last_first else spectra.random_turn)(
            load, spare
        )
        waits = spectra.Mixture(joint_rate * rates, prob_wait * weights, 1 - prob_wait)
        response = waits.then_served(queue.service.rate)
        system |= delay_measures(request, waits.delay(), response, progress)
    return Solution(system)


def _solve_sharing(queue: Queue, request: SolveRequest, progress: Progress) -> Solution:
    system = symmetric.solve(queue, request, progress).system
    load = queue.offered_load
    system["response_time_variance"] = system["mean_response_time"] ** 2 * (2 + load) / (2 - load)
    if wants_delays(request):
        rates, weights, _ = spectra.random_turn(load, queue.spare_servers)
        response = spectra.Mixture(queue.service.rate * rates, weights)
        system |= delay_measures(request, None, response.delay(), progress)
    return Solution(system)


ERLANG_C_ORDERS = Method(
    name="erlang_c_orders",
    accuracy="exact",
    kind=Queue,
    needs="M/M/c under `lcfs` or `random` order",
    gives="means, variances, state probabilities, and percentiles and tails of both delays",
    literature="Vaulot (1946, 1954); Pollaczek (1946); Flatto (1997)",
    covers=frozenset({Feature.SEVERAL_SERVERS, Feature.LCFS, Feature.RANDOM}),
    objection=lambda queue: "it needs `lcfs` or `random` order" if queue.order == "fcfs" else None,
    extras=_EXTRAS,
    cost=_cost,
    solve=_solve_orders,
)

EXPONENTIAL_SHARING = Method(
    name="exponential_sharing",
    accuracy="exact",
    kind=Queue,
    needs="M/M/1 under `processor_sharing`",
    gives="means, state probabilities, and the variance, percentiles and tail of the response time",
    literature="Coffman, Muntz and Trotter (1970); Morrison (1985)",
    covers=frozenset({Feature.PROCESSOR_SHARING}),
    objection=lambda queue: "it needs `processor_sharing`" if queue.order == "fcfs" else None,
    extras=_EXTRAS,
    cost=_cost,
    solve=_solve_sharing,
)
