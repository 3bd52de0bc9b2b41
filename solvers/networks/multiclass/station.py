"""One station, given the number of closed customers at it. The open ones are summed out."""

import math

import numpy as np
from scipy import special

from solvers.model.fields import Floats
from solvers.model.network import Node
from solvers.networks.multiclass import wide
from solvers.networks.multiclass.series import Series
from solvers.networks.product_form import settling_point
from solvers.pace import Meter


def head_length(node: Node, closed: int, is_mixed: bool) -> int:
    """How many speeds must be taken one by one."""
    return settling_point(node) if is_mixed else min(settling_point(node), closed + 1)


class Occupancy:
    """Arrays are by the number of closed customers present, from 0 to `closed`."""

    def __init__(self, node: Node, open_work: float, closed: int, meter: Meter) -> None:
        self._node, self._open_work = node, open_work
        self._series = Series(np.array([closed]), np.ones(1), open_work, meter)
        self._unit = wide.widen(np.append(1.0, np.zeros(closed)))
        self._speeds = node.speeds(head_length(node, closed, open_work > 0) + 1)
        self.weights = self._weighted(np.ones_like(self._speeds), slope=0.0)

    def capacities(self) -> Floats:
        """The speed that 1, 2, ... closed customers get. The last holds for any more."""
        changing = min(len(self._speeds) - 1, len(self.weights)) - 1
        head = wide.ratio(self.weights[:changing], self.weights[1 : changing + 1])
        return np.append(head, self._speeds[-1] - self._open_work)

    def prospects(self) -> Floats:
        """What awaits an arrival: a row for each field of a `Sight`."""
        servers, speeds = self._node.servers, self._speeds
        present = np.arange(1.0, len(speeds) + 1)
        growth = 1 / speeds[-1]
        rows = (
            (np.maximum(present - servers, 0) / speeds, growth * (servers < math.inf)),
            (np.minimum(present, servers) / speeds, growth * (servers == math.inf)),
            ((present > servers).astype(float), 0.0),
        )
        return np.array([wide.ratio(self._weighted(*row), self.weights) for row in rows])

    def with_open(self, chances: Floats, states: int) -> Floats:
        """The chances of 0, 1, ... present in all, from those of the closed customers."""
        found = np.zeros(states)
        if not self._open_work:
            found[: len(chances)] = chances[:states]
            return found
        counts = np.arange(states)
        factorials = special.gammaln(counts + 1)
        together = factorials - wide.logarithm(wide.running_products(self._node.speeds(states - 1)))
        opened = counts * math.log(self._open_work) - factorials
        weights = wide.logarithm(self.weights[:states])
        for closed in np.flatnonzero(chances[:states]):
            logs = together[closed:] + opened[: states - closed]
            found[closed:] += chances[closed] * np.exp(logs - factorials[closed] - weights[closed])
        return found

    def _weighted(self, values: Floats, slope: float) -> wide.Wide:
        """The sum over the open customers of each state's weight times its value.

        `values` is by the number present in all, and goes on rising by `slope` past its end.
        """
        series, unit, speeds = self._series, self._unit, self._speeds
        rising = wide.product(series.geometric(unit, speeds[-1]), wide.widen(np.array([slope])))
        tail = series.geometric(series.horner(unit, rising, speeds[-1:], values[-1:]), speeds[-1])
        return series.horner(unit, tail, speeds[:-1], values[:-1])
