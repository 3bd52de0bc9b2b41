"""The recursion of a line of FCFS stations, with the derivatives of its times.

A slope is the derivative by the logarithm of one station's service times. A customer who waits
inherits the slopes of the departure that it waits for (Ho and Cao; Suri and Zazanis).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import inner, kernel, warm_up


class Servers(NamedTuple):
    """The servers of all the stations. Only the last may have several, so no one overtakes."""

    free: NDArray[np.float64]
    """When each is next free, counted from the latest arrival."""
    slopes: NDArray[np.float64]
    """Of those times, by server and station."""
    heap: NDArray[np.int64]
    """The servers of the last station, the earliest free first."""


def idle(stations: int, last_servers: int) -> Servers:
    count = stations - 1 + last_servers
    return Servers(np.zeros(count), np.zeros((count, stations)), np.arange(stations - 1, count))


@kernel
def serve(
    servers: Servers,
    gaps: NDArray[np.float64],
    services: NDArray[np.float64],
    waits: NDArray[np.float64],
) -> None:
    """Add to each station's row of `waits` the customers' waits there, and then their slopes."""
    free, slopes, heap = servers
    stations = len(services)
    carried = np.zeros(stations)
    arrival = 0.0
    for customer in range(len(gaps)):
        arrival += gaps[customer]
        now = arrival
        for station in range(stations):
            server = station if station < stations - 1 else heap[0]
            carried[station] = 0.0
            if free[server] > now:
                waits[station, 0] += free[server] - now
                now = free[server]
                for field in range(station + 1):
                    waits[station, 1 + field] += slopes[server, field] - carried[field]
                    carried[field] = slopes[server, field]
            now += services[station, customer]
            carried[station] += services[station, customer]
            free[server] = now
            for field in range(station + 1):
                slopes[server, field] = carried[field]
        _sink_first(heap, free)
    for server in range(len(free)):
        free[server] -= arrival


@inner
def _sink_first(heap: NDArray[np.int64], free: NDArray[np.float64]) -> None:
    server, place, child = heap[0], 0, 1
    while child < len(heap):
        if child + 1 < len(heap) and free[heap[child + 1]] < free[heap[child]]:
            child += 1
        if free[heap[child]] >= free[server]:
            break
        heap[place] = heap[child]
        place, child = child, 2 * child + 1
    heap[place] = server


@warm_up
def _example() -> None:
    serve(idle(1, 1), np.ones(1), np.ones((1, 1)), np.zeros((1, 2)))
