"""For methods that hand a simpler queue, a stand-in for the model, to one of some other methods."""

from collections.abc import Iterable

from solvers.method import Extra, Method
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest


def fitting(methods: Iterable[Method[Queue]], queue: Queue) -> list[Method[Queue]]:
    features = queue.features()
    return [method for method in methods if method.fits(queue, features)]


def extras_of(methods: Iterable[Method[Queue]], queue: Queue) -> frozenset[Extra]:
    """What any of the methods that fit can give."""
    return frozenset().union(*(method.extras_for(queue) for method in fitting(methods, queue)))


def choosing_cost(request: SolveRequest) -> float:
    """Seconds to choose a method for a stand-in. With `times`, that builds its chain."""
    return 1e-3 if request.times else 2e-4
