"""Customers who wait for ever: Erlang C, for all the intervals at once.

Service that is not exponential scales the waits by (1 + scv) / 2, after Allen and Cunneen.
"""

import math

import numpy as np
from scipy.special import gammaincc, gammaln

from solvers.model.fields import Floats
from solvers.model.result import MethodUsed
from solvers.queues.birth_death import poisson
from solvers.queues.birth_death.erlang import erlang_b
from solvers.staffing.request import StaffingRequest
from solvers.staffing.targets import Columns, meets, round_up
from solvers.work import Progress


class Patient:
    """Loads are above 0."""

    def __init__(self, request: StaffingRequest) -> None:
        self._target, service = request.target, request.service
        self._residual = service.mean * (1 + service.scv) / 2
        self.method = MethodUsed(name="erlang_c", accuracy="exact")
        self.warnings: list[str] = []
        if not service.is_exponential:
            self.method = MethodUsed(name="allen_cunneen", accuracy="approximate")
            self.warnings.append(
                "Service is not exponential, so the waits are those of Erlang C times "
                "(1 + scv) / 2. `verify` simulates the service time as given."
            )

    def cost(self, loads: Floats) -> float:
        # The spare servers grow as the root of the load, until they clear a line soon enough.
        times = (self._target.within, self._target.max_mean_wait)
        soon = min((time for time in times if time is not None), default=math.inf)
        steps = np.minimum(np.sqrt(loads), 1 + self._residual / soon if soon else math.inf)
        large = np.count_nonzero(loads > 0.9 * poisson.LARGE)
        return float(2e-8 * steps.sum() + 3e-5 * steps.max(initial=0) + 1e-5 * large)

    def measures(self, servers: Floats, loads: Floats, progress: Progress) -> Columns:
        blocking, stable = np.ones_like(loads), servers > loads
        blocking[stable] = _blocking(servers[stable], loads[stable])
        return self._from_blocking(np.maximum(servers, loads), loads, blocking)

    def staff(self, loads: Floats, progress: Progress) -> tuple[Floats, Columns, Columns]:
        """The fewest servers that meet the target, their measures, and those of one fewer."""
        servers, before = self._fewest(loads)
        enough = self._from_blocking(servers, loads, _one_more(servers, loads, before))
        before[servers - 1 <= loads] = 1
        return servers, enough, self._from_blocking(np.maximum(servers - 1, loads), loads, before)

    def _fewest(self, loads: Floats) -> tuple[Floats, Floats]:
        """From the least stable count, add a server wherever the target is still missed.

        It also gives Erlang B with one server fewer than were found.
        """
        least = round_up(loads / (self._target.max_utilization or 1))
        servers = np.maximum(np.floor(loads) + 1, least)
        short, blocking = np.arange(len(loads)), _blocking(servers - 1, loads)
        found, before = np.empty((2, len(loads)))
        while len(short):
            found[short], before[short] = servers, blocking
            blocking = _one_more(servers, loads, blocking)
            missed = ~meets(self._target, self._from_blocking(servers, loads, blocking))
            short, loads, servers = short[missed], loads[missed], servers[missed] + 1
            blocking = blocking[missed]
        return found, before

    def _from_blocking(self, servers: Floats, loads: Floats, blocking: Floats) -> Columns:
        spare = servers - loads
        total = spare + loads * blocking
        prob_wait = np.minimum(servers * blocking / total, 1)
        in_time = -np.expm1(-spare * ((self._target.within or 0) / self._residual))
        mean_wait = np.full_like(loads, math.inf)
        np.divide(prob_wait * self._residual, spare, out=mean_wait, where=spare > 0)
        return {
            "service_level": np.minimum(spare * (1 - blocking) / total + prob_wait * in_time, 1),
            "prob_wait": prob_wait,
            "mean_wait": mean_wait,
            "utilization": loads / servers,
        }


def _one_more(servers: Floats, loads: Floats, blocking: Floats) -> Floats:
    """Erlang B, from its value with one server fewer."""
    overflow = loads * blocking
    return overflow / (servers + overflow)


def _blocking(servers: Floats, loads: Floats) -> Floats:
    """Erlang B, for servers above the load less 1: a Poisson term over the sum up to it."""
    term = np.exp(np.minimum(servers * np.log(loads) - loads - gammaln(servers + 1), 0))
    blocking: Floats = term / gammaincc(servers + 1, loads)
    for index in np.flatnonzero(servers >= poisson.LARGE).tolist():
        blocking[index] = erlang_b(int(servers[index]), float(loads[index]))
    return blocking
