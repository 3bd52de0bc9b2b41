"""Orders of service that leave the number present as it is under first come, first served.

An order that neither preempts nor looks at service times only relabels the customers. With
exponential service, so does one that preempts or shares.
"""

from collections.abc import Sequence

from solvers.method import Method, Solution
from solvers.model.features import Feature
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.model.result import Accuracy
from solvers.queues.disciplines.twin import OF_NUMBER_PRESENT, PREEMPTIVE, Twin
from solvers.work import Progress

_BLIND = {Feature.LCFS, Feature.RANDOM, Feature.PROCESSOR_SHARING, Feature.LCFS_PREEMPTIVE}
# With these, who is served next changes how many are present.
_ORDER_MATTERS = {
    Feature.GENERAL_PATIENCE,
    Feature.PRIORITY,
    Feature.PRIORITY_RESUME,
    Feature.PRIORITY_RESTART,
    Feature.SHORTEST_JOB,
    Feature.SHORTEST_REMAINING,
}


def invariance_methods(methods: Sequence[Method[Queue]]) -> tuple[Method[Queue], ...]:
    """One entry that draws on the exact among these methods, and one on the approximate."""
    return (
        _entry("order_invariance", "exact", methods),
        _entry("order_invariance_approximate", "approximate", methods),
    )


def _entry(name: str, accuracy: Accuracy, methods: Sequence[Method[Queue]]) -> Method[Queue]:
    twin = Twin([m for m in methods if m.accuracy == accuracy])

    def objection(queue: Queue) -> str | None:
        if reason := _order_matters(queue):
            return reason
        if not twin.fitting(queue):
            return f"no {accuracy} method takes the same model under `fcfs`"
        return None

    def solve(queue: Queue, request: SolveRequest, progress: Progress) -> Solution:
        solution = twin.solve(queue, request, progress)
        solution.two_moments_suffice &= queue.order not in PREEMPTIVE
        return solution

    covered = frozenset(_BLIND).union(*(method.covers for method in twin.methods))
    return Method(
        name=name,
        accuracy=accuracy,
        kind=Queue,
        needs=(
            "`lcfs` or `random` order, or exponential service under `processor_sharing` or "
            f"`lcfs_preemptive`, in a model that an {accuracy} method takes under `fcfs`"
        ),
        gives="that method's means and measures of the number present",
        literature="Little (1961); Kingman (1962)",
        covers=covered - _ORDER_MATTERS,
        objection=objection,
        extras=OF_NUMBER_PRESENT,
        withheld=twin.withheld,
        cost=twin.cost,
        compiled=twin.compiled,
        solve=solve,
    )


def _order_matters(queue: Queue) -> str | None:
    if queue.order == "fcfs":
        return "it needs a `discipline` other than `fcfs`"
    if queue.order not in PREEMPTIVE:
        return None
    if not queue.service.is_exponential or queue.first_service:
        return f"under `{queue.order}` it needs the same exponential service for everyone"
    if queue.vacation and (queue.patience or queue.servers != 1):
        return f"under `{queue.order}` it takes a `vacation` only with one server and no `patience`"
    return None
