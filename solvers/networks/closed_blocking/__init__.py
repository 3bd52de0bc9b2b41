"""Approximations for closed networks with finite buffers."""

from solvers.networks.closed_blocking.methods import METHODS

__all__ = ["METHODS"]
