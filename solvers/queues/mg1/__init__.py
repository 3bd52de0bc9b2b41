"""One server, Poisson arrivals and general service."""

from solvers.queues.mg1.methods import METHODS

__all__ = ["METHODS"]
