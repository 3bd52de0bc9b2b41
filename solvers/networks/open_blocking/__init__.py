"""Approximations for open networks with finite buffers."""

from solvers.networks.open_blocking.methods import METHODS

__all__ = ["METHODS"]
