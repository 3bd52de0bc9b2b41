"""Orders of service other than first come, first served."""

from solvers.queues.disciplines.by_size import SHORTEST_JOB, SHORTEST_REMAINING
from solvers.queues.disciplines.exponential import ERLANG_C_ORDERS, EXPONENTIAL_SHARING
from solvers.queues.disciplines.invariance import invariance_methods
from solvers.queues.disciplines.preemptive_lcfs import PREEMPTIVE_LCFS
from solvers.queues.disciplines.random_order import RANDOM_ORDER
from solvers.queues.disciplines.symmetric import SYMMETRIC_QUEUE

__all__ = ["METHODS", "invariance_methods"]

METHODS = (
    ERLANG_C_ORDERS,
    EXPONENTIAL_SHARING,
    RANDOM_ORDER,
    PREEMPTIVE_LCFS,
    SYMMETRIC_QUEUE,
    SHORTEST_JOB,
    SHORTEST_REMAINING,
)
