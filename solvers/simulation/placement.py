"""Where the customers are who are present at time 0."""

import math
from typing import NamedTuple

import numpy as np

from solvers.model.errors import InvalidRequest
from solvers.model.network import ResolvedNetwork


class Placement(NamedTuple):
    station: int | None
    """None for customers who begin with their think time."""
    group: int
    customers: int


def placements(network: ResolvedNetwork) -> list[Placement]:
    """`initial_customers` are of the first class that has them to give. The rest of a population
    thinks, or else is spread evenly over its stations, as far as there is room."""
    unplaced = [math.inf if c.is_open else c.population for c in network.classes]
    room = np.array([node.capacity or math.inf for node in network.stations])
    found: list[Placement] = []

    def place(station: int | None, group: int, most: float) -> int:
        count = int(min(most, unplaced[group], math.inf if station is None else room[station]))
        if count:
            found.append(Placement(station, group, count))
            unplaced[group] -= count
        if station is not None:
            room[station] -= count
        return count

    for index, node in enumerate(network.stations):
        wanted = node.station.initial_customers
        for group, customers in enumerate(network.classes):
            wanted -= place(index, group, wanted * (index in customers.service))
        if wanted:
            raise InvalidRequest(
                "The classes that visit this station have too few customers for this. Lower it.",
                pointer=f"{node.pointer}/initial_customers",
            )
    for group, customers in enumerate(network.classes):
        if customers.think_time:
            place(None, group, math.inf)
        while not customers.is_open and unplaced[group]:
            stations = [index for index in customers.service if room[index]]
            if not stations:
                raise InvalidRequest(
                    "The stations have no room for so many. Lower it, or raise a capacity.",
                    pointer=customers.origin.pointer("population"),
                )
            share = math.ceil(unplaced[group] / len(stations))
            for index in stations:
                place(index, group, share)
    return found
