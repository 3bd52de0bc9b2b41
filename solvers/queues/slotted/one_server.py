"""Geo/G/1 and Geo[X]/G/1.

A late arrival is an early arrival of the next slot. Times count from the first slot in which
service could start, and customers are counted inside a slot, so both forms have the same measures.
"""

from solvers.method import FORMULA, Extra, Method, Solution
from solvers.model.features import Feature
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.queues.percentiles import wants_delays
from solvers.queues.slotted import distributions, moments
from solvers.work import Progress

_SECONDS_PER_PRODUCT = 1.3e-10


def _products(queue: Queue, request: SolveRequest) -> float:
    products = distributions.delay_products(queue, request) if wants_delays(request) else 0.0
    if request.state_probabilities:
        products += distributions.state_products(queue, request.state_probabilities)
    return products


def _cost(queue: Queue, request: SolveRequest) -> float:
    listing = 5e-4 + 1.5e-7 * count if (count := request.state_probabilities) else 0.0
    return 4 * FORMULA + listing + _SECONDS_PER_PRODUCT * _products(queue, request)


def _solve(queue: Queue, request: SolveRequest, progress: Progress) -> Solution:
    expected, done = _products(queue, request), 0

    def spend(products: int) -> None:
        nonlocal done
        done += products
        progress(min(done / expected, 1.0))

    system = moments.means(queue)
    if wants_delays(request):
        system |= distributions.delay_measures(queue, request, spend)
    if request.state_probabilities:
        states = distributions.state_probabilities(queue, request.state_probabilities, spend)
        system["state_probabilities"] = states.tolist()
    return Solution(system)


SLOTTED_QUEUE = Method(
    name="slotted_queue",
    accuracy="exact",
    kind=Queue,
    needs="slotted time, geometric gaps between arrivals or batches, and one server (Geo[X]/G/1)",
    gives="means, variances, state probabilities, and percentiles and tails in whole slots",
    literature="Meisling (1958); Bruneel and Kim (1993); Takagi (1993)",
    covers=frozenset({Feature.SLOTTED, Feature.GENERAL_SERVICE, Feature.BATCHES}),
    objection=lambda queue: None if queue.slotted else "it needs `slotted` time",
    extras=frozenset({Extra.PERCENTILES, Extra.THRESHOLDS, Extra.STATE_PROBABILITIES}),
    cost=_cost,
    solve=_solve,
)
