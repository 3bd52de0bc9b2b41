"""A model of several stations: as callers write it, and as solvers read it."""

from solvers.model.network.resolved import CustomerClass, Node, ResolvedNetwork
from solvers.model.network.schema import Network

__all__ = ["CustomerClass", "Network", "Node", "ResolvedNetwork"]
