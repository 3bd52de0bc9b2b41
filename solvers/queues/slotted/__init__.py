"""Stations in discrete time."""

from solvers.queues.slotted.one_server import SLOTTED_QUEUE

METHODS = (SLOTTED_QUEUE,)
