"""Queues whose rate of arrivals or number of servers changes with time."""

from solvers.queues.varying.pointwise import pointwise_method

__all__ = ["pointwise_method"]
