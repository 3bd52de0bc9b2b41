"""Stops a run that keeps stepping but comes no nearer to its end."""

import math

from solvers.model.errors import Unstable
from solvers.simulation.events.records import Sim

# A few seconds of work, and enough for a cycle of some ten million visits.
MOST_IDLE_STEPS = 2**27


class Watchdog:
    """For one advance. `weight` is what a step costs, in servers looked at."""

    def __init__(self, weight: int) -> None:
        self._weight = weight
        self._least_left = math.inf
        self._idle_steps = 0.0

    def check(self, sim: Sim) -> None:
        control = sim.control[0]
        if control["until"] < math.inf:
            return
        to_come = max(int(control["most_count"] - control["count"]), 0)
        left = int(sim.levels["present"][0]) if control["draining"] else to_come
        self._idle_steps += control["steps"] * (1 + self._weight / 100)
        if left < self._least_left:
            self._least_left, self._idle_steps = left, 0.0
        if self._idle_steps <= MOST_IDLE_STEPS:
            return
        if control["draining"]:
            cause = "the last customers never leave. See that each station goes on serving them"
        elif to_come:
            cause = "no one arrives or ends a cycle. Look for a starved class, or give a `duration`"
        else:
            cause = "the system hardly ever empties. Use `replications` or `batch_means`"
        raise Unstable(f"The simulation cannot reach its end: {cause}.", pointer="/model")
